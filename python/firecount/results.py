"""What the questions give."""

from __future__ import annotations

import html
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, overload

from . import _native

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray

    from ._native import Problem as NativeProblem
    from ._values import Settings
    from .net import Net


class _Question(Protocol):
    """What a result needs of its problem."""

    net: Net
    bound: int
    _native: NativeProblem


@dataclass(frozen=True)
class Solution:
    """A firing count vector, with a witness that has been replayed in exact integers. Zeros are left out."""

    counts: dict[str, int]
    sequence: list[str] = field(repr=False)
    source: dict[str, int] = field(repr=False)
    length: int
    cost: int
    minimal: bool
    waypoint_steps: list[int] = field(repr=False)
    marking: dict[str, int] = field(default_factory=dict, repr=False)
    """Where the witness ends."""


def _whole(digits: str) -> int:
    """`int` alone refuses more than some thousand digits."""
    return int(Decimal(digits))


def _solution(fields: _native._Fields) -> Solution:
    counts, sequence, source, cost, minimal, waypoint_steps, marking = fields
    return Solution(dict(counts), sequence, dict(source), len(sequence), cost, minimal, waypoint_steps, dict(marking))


class _Ending:
    complete: bool
    """Whether nothing is left out. If a limit stopped the run, it is false."""
    stopped_by: str | None
    """What stopped it, such as "timeout", "limit", "memory" or "sample"."""
    complete_to_length: int
    """Nothing up to this length is left out; -1 if no length is settled."""

    def _end(self, stop: _native._Stop, bound: int) -> None:
        self.stopped_by, length = stop or (None, bound)
        self.complete, self.complete_to_length = stop is None, -1 if length is None else length


class Result(_Ending):
    """The solutions of a run. A notebook shows its page."""

    sufficient_bound: int | None
    """For a complete list without a bound, the least K that gives the same."""

    def __init__(self, problem: _Question, settings: Settings, answer: _native.Answer) -> None:
        self._problem, self._settings, self._answer = problem, settings, answer
        self._end(answer.stop(), problem.bound)
        self.sufficient_bound = answer.sufficient_bound()

    def __getstate__(self) -> tuple[_Question, Settings, str]:
        return self._problem, self._settings, self._answer.to_snapshot()

    def __setstate__(self, state: tuple[_Question, Settings, str]) -> None:
        problem, settings, snapshot = state
        Result.__init__(self, problem, settings, problem._native.answer_from_snapshot(settings, snapshot))

    @cached_property
    def solutions(self) -> list[Solution]:
        return [_solution(fields) for fields in map(self._answer.solution, range(len(self))) if fields]

    def matrix(self) -> NDArray[numpy.int64]:
        """A row for each solution, and a column for each of the net's transitions."""
        import numpy

        columns = {name: column for column, name in enumerate(self._problem.net.transitions)}
        matrix = numpy.zeros((len(self), len(columns)), dtype=numpy.int64)
        for row, solution in enumerate(self.solutions):
            for name, count in solution.counts.items():
                matrix[row, columns[name]] = count
        return matrix

    def to_json(self) -> str:
        """The text of `firecount solve --format json`, which `firecount verify` can check."""
        return self._answer.to_json()

    def report(self, path: str | PathLike[str] | None = None) -> str:
        """The self-contained HTML page, which is also written to `path` if that is given."""
        page = self._answer.page()
        if path is not None:
            Path(path).write_text(page, encoding="utf-8")
        return page

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 720px; border: 0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(self.report())}"></iframe>'

    def __len__(self) -> int:
        return self._answer.size()

    def __iter__(self) -> Iterator[Solution]:
        return iter(self.solutions)

    def __str__(self) -> str:
        return self._answer.words()

    def __repr__(self) -> str:
        return f"<Result: {self}>"


class Run(_Ending):
    """Solutions as they are found. It also ends at a limit, so look at `complete` afterwards.

    `close`, or the end of a `with` block, stops the engines.
    """

    def __init__(self, run: _native.Run, bound: int) -> None:
        self._run: _native.Run | None = run
        self._bound = bound
        self.complete, self.stopped_by, self.complete_to_length = False, None, -1

    def __iter__(self) -> Run:
        return self

    def __next__(self) -> Solution:
        try:
            fields = self._run.next() if self._run else None
        except KeyboardInterrupt:
            self.close()
            raise
        if fields is None:
            self.close()
            raise StopIteration
        return _solution(fields)

    def close(self) -> None:
        run, self._run = self._run, None
        if run:
            self._end(run.finish(), self._bound)

    def __enter__(self) -> Run:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Run: {'under way' if self._run else self.stopped_by or 'complete'}>"


@dataclass(frozen=True)
class TransitionUse:
    """A transition's least and greatest count in any solution, and how many solutions fire it."""

    least: int
    most: int
    solutions: int


class Count(_Ending):
    """The set of solutions, described. If it is not complete, it is exact up to `complete_to_length`."""

    total: int
    by_length: dict[int, int]
    cost_range: tuple[int, int] | None
    transitions: dict[str, TransitionUse]
    """Those that some solution fires."""
    sufficient_bound: int | None
    """For a complete count without a bound, the least K that gives the same."""

    def __init__(self, totals: _native._Totals, bound: int) -> None:
        stop, self._words, by_length, self.cost_range, uses, self._json = totals
        self.by_length = {length: int(solutions, 16) for length, solutions in by_length}
        self.sufficient_bound = json.loads(self._json).get("sufficient_bound")
        self.total = sum(self.by_length.values())
        self.transitions = {name: TransitionUse(least, most, int(firing, 16)) for name, least, most, firing in uses}
        self._end(stop, bound)

    def to_json(self) -> str:
        """The text of `firecount count --format json`."""
        return self._json

    def __str__(self) -> str:
        return self._words

    def __repr__(self) -> str:
        return f"<Count: {self._words.splitlines()[0]}>"


class Proved(str):
    """What a certificate proves, in words."""

    for_every_bound: bool
    """Whether the claim rests on no K."""
    solutions: int
    """How many it lists."""


@dataclass(frozen=True)
class Pump:
    """From `source`, after `sequence`, `repeat` can fire again and again while `place` grows."""

    place: str
    source: dict[str, int]
    sequence: list[str]
    repeat: list[str]


@dataclass(frozen=True)
class Move:
    """A transition that may fire next. Both figures are the least possible, each on its own, with the move."""

    transition: str
    steps_left: int
    cost_left: int


@dataclass(frozen=True)
class Moves(Sequence[Move]):
    """The moves, as a sequence. `finished` says that what has fired is a solution itself.

    If a limit came first, `undecided` has the transitions that may be moves too.
    """

    moves: list[Move]
    finished: bool
    marking: dict[str, int]
    undecided: list[str]
    safe: bool | None = None
    """Only where some transitions are uncontrollable, and no limit came first."""
    withheld: dict[str, str] = field(default_factory=dict, repr=False)
    """Why each other enabled transition is no move."""
    stopped_by: str | None = field(default=None, repr=False)
    unbounded: Pump | None = field(default=None, repr=False)
    dropped_sources: list[int] = field(default_factory=list, repr=False)
    """The indices of the sources from which what has fired broke `always`."""
    markings: list[dict[str, int]] = field(default_factory=list, repr=False)
    """One for each source that fits what has fired; `marking` is the first."""

    @property
    def complete(self) -> bool:
        return not self.undecided and self.stopped_by is None

    @overload
    def __getitem__(self, index: int) -> Move: ...
    @overload
    def __getitem__(self, index: slice) -> list[Move]: ...
    def __getitem__(self, index: int | slice) -> Move | list[Move]:
        return self.moves[index]

    def __len__(self) -> int:
        return len(self.moves)


@dataclass(frozen=True)
class Explanation:
    """Why there is no solution. `details` is what a JSON result has under "why_empty"."""

    kind: str
    text: str
    for_every_bound: bool
    details: dict[str, Any] = field(repr=False)

    @property
    def least_bound(self) -> int | None:
        """The least K that has a solution, if that was found."""
        return int(self.details["least_bound"]) if self.details.get("exact") else None

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Difference:
    """One thing that is wrong with an answer, under the keys of `firecount crosscheck --format json`."""

    answer: str
    kind: str
    cause: str | None
    counts: dict[str, int]
    sequence: list[str] | None
    text: str
    data: dict[str, Any] = field(repr=False)
    """All of its keys, such as the "marking" that it ends in, or the "constraints" that it breaks."""


@dataclass(frozen=True)
class Comparison:
    """Each difference says which side is wrong. `agrees` needs every answer to be whole, and none to differ."""

    agrees: bool
    differences: list[str]
    text: str = field(repr=False)
    details: list[Difference] = field(default_factory=list, repr=False)
    """The differences as data."""
    _json: str = field(default="", repr=False, compare=False)

    def to_json(self) -> str:
        """The text of `firecount crosscheck --format json`."""
        return self._json

    def __bool__(self) -> bool:
        return self.agrees

    def __str__(self) -> str:
        return self.text


def _comparison(as_json: str, text: str, differences: list[str]) -> Comparison:
    data = json.loads(as_json)
    keys = ["answer", "kind", "cause", "counts", "sequence", "text"]
    details = [Difference(**{key: it[key] for key in keys}, data=it) for it in data["differences"]]
    return Comparison(data["verdict"] == "agree", differences, text, details, as_json)


@dataclass(frozen=True)
class Invariant:
    """Weights by place or by transition, without zeros."""

    weights: dict[str, int]
    tokens: list[int]
    """For places, the sum in each source."""
    complementary: int | None
    """In the complemented net, how often it fires the complementary transition."""
