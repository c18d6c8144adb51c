"""The markings in which solutions end, or that they pass through."""

from __future__ import annotations

from dataclasses import dataclass, field

from . import _native
from ._values import Settings
from .results import Solution, _solution


@dataclass(frozen=True)
class Markings:
    """`ways` has a shortest witness for each of `markings`. If it is not `complete`, `count` is a lower bound.

    `fired` says "always", "sometimes" or "never" for each transition that was asked about, if there is a solution.
    """

    count: int
    complete: bool
    stopped_by: str | None
    fired: dict[str, str]
    ways: list[Solution] = field(repr=False)
    text: str = field(repr=False)

    @property
    def markings(self) -> list[dict[str, int]]:
        return [way.marking for way in self.ways]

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


def _markings(found: _native._Markings) -> Markings:
    stop, count, ways, fired, text = found
    return Markings(count, stop is None, stop[0] if stop else None, dict(fired), [_solution(it) for it in ways], text)
