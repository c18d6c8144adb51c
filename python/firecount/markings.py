"""The markings in which solutions end, or that they pass through."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from . import _native
from ._values import Settings
from .errors import InputError, LimitError
from .results import Pump, Solution, _solution, _whole

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray


@dataclass(frozen=True)
class Markings:
    """`ways` has a shortest witness for each of `markings`. If it is not `complete`, `count` is a lower bound.

    `fired` says "always", "sometimes" or "never" for each transition that was asked about, if there is a solution.
    The markings and their witnesses are built only when they are read.
    """

    count: int
    complete: bool
    stopped_by: str | None
    fired: dict[str, str]
    ways: list[Solution] = field(repr=False)
    text: str = field(repr=False)
    unbounded: Pump | None = field(default=None, repr=False)
    """What shows that the net is unbounded, if the search has met that."""
    places: list[str] = field(default_factory=list, repr=False)

    @property
    def markings(self) -> list[dict[str, int]]:
        native: _native.Markings | None = self.__dict__.get("_native")
        if native is None:
            return list(self.__dict__.get("_bare", [way.marking for way in self.ways]))
        markings: list[dict[str, int]] = []
        while (marking := native.marking(len(markings))) is not None:
            markings.append(dict(marking))
        return markings

    def matrix(self) -> NDArray[numpy.int64]:
        """A row for each marking, and a column for each of `places`. It needs NumPy."""
        import numpy

        native: _native.Markings | None = self.__dict__.get("_native")
        if native is None:
            rows = [[marking.get(place, 0) for place in self.places] for marking in self.markings]
            return numpy.array(rows, dtype=numpy.int64).reshape(len(rows), len(self.places))
        shape = (self.count if self.__dict__["_is_listed"] else 0, len(self.places))
        try:
            matrix = numpy.empty(shape, dtype=numpy.int64)
        except (MemoryError, OverflowError, ValueError):
            raise LimitError(f"{self.count} markings do not fit in memory; give a limit") from None
        # A little at a time, so that Ctrl-C gets through.
        step = 1 + 1_000_000 // (1 + len(self.places))
        for start in range(0, len(matrix), step):
            part = matrix[start : start + step]
            part[:] = numpy.frombuffer(native.rows(start, start + len(part)), dtype=numpy.int64).reshape(part.shape)
        return matrix

    def to_json(self) -> str:
        """The text of `firecount markings --format json`. A copy or a pickle has lost what that takes."""
        if "_native" not in self.__dict__:
            raise InputError("only the result of `markings` itself has JSON, and not a copy of it")
        return str(self.__dict__["_native"].to_json())

    def iter_ways(self) -> Iterator[Solution]:
        """The same as `ways`, without keeping them."""
        if "ways" in self.__dict__:
            yield from self.ways
            return
        taken = 0
        while batch := self.__dict__["_native"].ways_from(taken):
            yield from map(_solution, batch)
            taken += len(batch)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name != "ways" or "_native" not in self.__dict__:
                raise AttributeError(name)
            return self.__dict__.setdefault("ways", list(self.iter_ways()))

    def __getstate__(self) -> dict[str, Any]:
        state = {it.name: getattr(self, it.name) for it in fields(self)}
        return state if self.ways else state | {"_bare": self.markings}

    def __str__(self) -> str:
        return self.text


class Observer:
    """Where the plant can be after the events so far. Neither its memory nor the time for an event grows with them."""

    def __init__(self, native: _native.Observer, settings: Settings) -> None:
        self._native, self._settings = native, settings

    def __copy__(self) -> Observer:
        """A copy goes its own way, as to try an event out."""
        return Observer(self._native.copy(), self._settings)

    def __deepcopy__(self, memo: dict[int, object]) -> Observer:
        return self.__copy__()

    def see(self, event: str) -> bool:
        """Takes the next event, and says whether the word can have happened."""
        return self._native.see(event, self._settings)

    @property
    def markings(self) -> list[dict[str, int]]:
        return [dict(marking) for marking in self._native.markings()]

    @property
    def fired(self) -> dict[str, str]:
        """As for `Markings`."""
        return dict(self._native.fired())


def _markings(native: _native.Markings, places: list[str], is_listed: bool) -> Markings:
    stop, pump = native.stop(), native.unbounded()
    unbounded = Pump(pump[0], dict(pump[1]), pump[2], pump[3]) if pump else None
    stopped_by = stop[0] if stop else None
    count = _whole(native.count())
    found = Markings(count, stop is None, stopped_by, dict(native.fired()), [], native.words(), unbounded, places)
    # With the field gone, the first look at it builds it.
    del found.__dict__["ways"]
    found.__dict__.update(_native=native, _is_listed=is_listed)
    return found
