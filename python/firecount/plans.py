"""One best plan."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, field

from . import _native
from .results import Solution, _solution


@dataclass(frozen=True)
class Plan:
    """The cheapest solution found. None costs less than `lower_bound`.

    It is `complete` if the solution costs that much, or if there is none; then the bound is None too.
    """

    solution: Solution | None
    lower_bound: int | None
    complete: bool
    stopped_by: str | None
    text: str = field(repr=False)
    _json: str = field(default="", repr=False, compare=False)

    def to_json(self) -> str:
        """The text of `firecount plan --format json`."""
        return self._json

    def __str__(self) -> str:
        return self.text


def _plan(native: _native.Plan) -> Plan:
    found, stop = native.solution(), native.stop()
    solution = _solution(found) if found else None
    stopped_by = stop[0] if stop else None
    return Plan(solution, native.lower_bound(), stop is None, stopped_by, native.words(), native.to_json())


def _each(improvements: _native.Improvements) -> Generator[Plan, None, None]:
    latest = None
    try:
        while native := improvements.next():
            yield (latest := _plan(native))
    finally:
        last = improvements.finish()
    # The last one says how the run has ended.
    if last and _plan(last) != latest:
        yield _plan(last)
