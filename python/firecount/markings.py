"""The markings in which solutions end, or that they pass through."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from . import _native
from ._values import Settings
from .errors import InputError
from .results import Pump, Solution, _solution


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

    @property
    def markings(self) -> list[dict[str, int]]:
        native: _native.Markings | None = self.__dict__.get("_native")
        if native is None:
            return [way.marking for way in self.ways]
        markings: list[dict[str, int]] = []
        while (marking := native.marking(len(markings))) is not None:
            markings.append(dict(marking))
        return markings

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
        return {it.name: getattr(self, it.name) for it in fields(self)}

    def __str__(self) -> str:
        return self.text


class Observer:
    """Where the plant can be after the events so far. Neither its memory nor the time for an event grows with them."""

    def __init__(self, native: _native.Observer, settings: Settings) -> None:
        self._native, self._settings = native, settings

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


def _markings(native: _native.Markings) -> Markings:
    stop, pump = native.stop(), native.unbounded()
    unbounded = Pump(pump[0], dict(pump[1]), pump[2], pump[3]) if pump else None
    stopped_by = stop[0] if stop else None
    found = Markings(native.count(), stop is None, stopped_by, dict(native.fired()), [], native.words(), unbounded)
    # With the field gone, the first look at it builds it.
    del found.__dict__["ways"]
    found.__dict__["_native"] = native
    return found
