"""A net with a question, and all that can be asked about it."""

from __future__ import annotations

import json
import numbers
import warnings
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from . import _native, _tables
from ._values import Settings, markings, plain, plain_costs, rounded, to_json, vector
from .analysis import Analysis, _analysis
from .errors import InputError
from .markings import Markings, Observer, _markings
from .net import Net
from .plans import Plan, _each, _plan
from .results import Comparison, Count, Explanation, Invariant, Move, Moves, Proved, Pump, Result, Run, _comparison
from .supervision import Supervision, _supervision

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

MOST_SEQUENCES_AT_ONCE = 1024


class Limits(TypedDict, total=False):
    engine: Literal["auto", "search", "smt-counts", "smt-bv", "smt-int", "ilp"]
    timeout: float | None
    memory: int | None
    threads: int | None


class Problem:
    """A question about a net, under the keys of a spec. A key that is None keeps its default.

    A marking is `{place: tokens}` or a full vector. The target and each waypoint are a marking, a predicate such
    as "done >= 2 and busy = 0", or a list of those for their union. `after` and `observed` may be a `Path` to a
    file with a name a line.

    Each method takes `engine`, `timeout` in seconds, `memory` in bytes and `threads`. It releases the GIL, and
    Ctrl-C stops it. Only `solve`, `count`, `plan`, `moves`, `crosscheck`, `prove` and their kin heed `engine`.
    """

    net: Net
    bound: int
    """Where none was given, the greatest that is supported. Only `solutions="all"` cannot do without one."""

    def __init__(
        self,
        net: Net,
        *,
        bound: int | None = None,
        target: Any = None,
        source: Any = None,
        waypoints: Sequence[Any] | None = None,
        ordered: bool | None = None,
        always: Any = None,
        counts: str | Sequence[str] | None = None,
        costs: Mapping[str, int] | ArrayLike | None = None,
        max_cost: int | None = None,
        solutions: Literal["all", "minimal", "shortest", "cheapest"] | None = None,
        after: Sequence[str] | PathLike[str] | None = None,
        events: Mapping[str, str | None] | Literal["labels"] | None = None,
        observed: Sequence[str] | PathLike[str] | None = None,
        uncontrollable: Sequence[str] | None = None,
        description: str | None = None,
    ) -> None:
        if not isinstance(net, Net):
            raise InputError(f"expected a firecount.Net, but found a {type(net).__name__}")
        places = len(net.places)
        question = {
            "bound": bound,
            "target": markings(plain(net._final_marking if target is None and observed is None else target), places),
            "source": markings(plain(source), places),
            "waypoints": markings(plain(waypoints), places),
            "ordered": ordered.item() if ordered is not None and hasattr(ordered, "item") else ordered,
            "always": _constraints(always, net),
            "counts": counts,
            "costs": vector(plain_costs(costs)),
            "max_cost": plain_costs(max_cost),
            "solutions": solutions,
            "after": None if isinstance(after, PathLike) else after,
            "events": events,
            "observed": [] if isinstance(observed, PathLike) else observed,
            "uncontrollable": uncontrollable,
            "description": description,
        }
        given = {key: value for key, value in question.items() if value is not None}
        # A list of what has fired must fit the word, so it waits for a word that is still to be read.
        later = given.pop("after", None) if isinstance(observed, PathLike) else None
        native = _native.Problem(net._native, to_json(given))
        if isinstance(observed, PathLike):
            native = native.with_observed_from(observed)
        if later is not None:
            word = json.loads(native.to_json())["observed"]
            native = _native.Problem(net._native, to_json(given | {"after": later, "observed": word}))
        if isinstance(after, PathLike):
            native = native.with_after_from(after)
        self._adopt(native, net)

    @classmethod
    def read(cls, path: str | PathLike[str]) -> Problem:
        """Reads a spec. The net's path in it is relative to the spec."""
        native = _native.Problem.read(path)
        return cls._of(native, Net._of(native.net()))

    @classmethod
    def _of(cls, native: _native.Problem, net: Net) -> Problem:
        problem = cls.__new__(cls)
        problem._adopt(native, net)
        return problem

    def _adopt(self, native: _native.Problem, net: Net) -> None:
        self._native, self.net = native, net
        self._question = {key: value for key, value in self.to_spec().items() if key not in ("net", "description")}
        self.bound = native.bound()

    def __getstate__(self) -> tuple[Net, str]:
        return self.net, json.dumps({key: value for key, value in self.to_spec().items() if key != "net"})

    def __setstate__(self, state: tuple[Net, str]) -> None:
        net, question = state
        self._adopt(_native.Problem(net._native, question), net)

    def to_spec(self) -> dict[str, Any]:
        """A spec with the net inline, which `json.dump` can save for the command."""
        return dict(json.loads(self._native.to_json()))

    def replace(self, **changes: Any) -> Problem:
        """The same problem with some keys changed, such as `after` to plan on from where the plant is now."""
        return Problem(self.net, **(self._question | changes))

    def solve(
        self, *, limit: int | None = None, sort: Literal["length", "cost"] = "length", **limits: Unpack[Limits]
    ) -> Result:
        """All solutions, or the first `limit`. A run that a limit stops gives a result that is not `complete`."""
        return self._result(_listing(limit, sort, limits))

    def iter_solutions(
        self, *, limit: int | None = None, sort: Literal["length", "cost"] = "length", **limits: Unpack[Limits]
    ) -> Run:
        """The same as `solve`, lazily."""
        return Run(self._native.run(_listing(limit, sort, limits)), self.bound)

    def sample(self, size: int, *, seed: int = 0, **limits: Unpack[Limits]) -> Result:
        """So many distinct solutions, each subset being equally likely; the same ones for the same seed."""
        return self._result(Settings(sample=size, seed=seed, **limits))

    def plan(self, *, first: bool = False, report: str | PathLike[str] | None = None, **limits: Unpack[Limits]) -> Plan:
        """One solution of the least cost, or the best by the time of a limit. Its page is written to `report`."""
        native = self._native.plan(Settings(first=first, **limits))
        if report is not None:
            Path(report).write_text(native.page(), encoding="utf-8")
        return _plan(native)

    def iter_plans(self, **limits: Unpack[Limits]) -> Generator[Plan, None, None]:
        """Each cheaper plan and each higher bound as it comes, ending with what `plan` gives. `close` stops it."""
        return _each(self._native.improvements(Settings(**limits)))

    def count(self, **limits: Unpack[Limits]) -> Count:
        """How many solutions there are and what they fire, however many that is."""
        return Count(self._native.count(Settings(**limits)), self.bound)

    def markings(
        self,
        *,
        on_the_way: bool = False,
        cannot_finish: bool = False,
        witnesses: bool = True,
        count: bool = False,
        fired: Iterable[str] = (),
        limit: int | None = None,
        **limits: Unpack[Limits],
    ) -> Markings:
        """The markings in which solutions end, all on their way, or the reachable ones that are not; nearest first.

        `count` leaves the list out. Without `witnesses` the order is free, and the list can be far longer.
        """
        if on_the_way and cannot_finish:
            raise InputError("on_the_way and cannot_finish exclude each other")
        names = [fired] if isinstance(fired, str) else list(fired)
        flags = (bool(on_the_way), bool(cannot_finish), bool(count), bool(witnesses))
        found = self._native.markings(flags, names, Settings(limit=limit, **limits))
        return _markings(found, list(self.net.places), is_listed=not count)

    def analyse(self, *, depth: bool = False, **limits: Unpack[Limits]) -> Analysis:
        """All that is reachable under `always`, whatever the bound. `depth` adds the least K that reaches it all."""
        return _analysis(*self._native.analyse(depth, Settings(**limits)))

    def supervise(self, **limits: Unpack[Limits]) -> Supervision:
        """Few constraints that leave exactly the markings `on_the_way`. For a cell, the target is `net.initial`.

        Once it has some, a limit only ends the search for fewer.
        """
        return _supervision(self._native.supervise(Settings(**limits)), self)

    def observer(self, fired: Iterable[str] = (), **limits: Unpack[Limits]) -> Observer:
        """Takes further events one at a time, and watches the transitions in `fired`. The limits are for each event."""
        settings, names = Settings(**limits), [fired] if isinstance(fired, str) else list(fired)
        return Observer(self._native.observer(names, settings), settings)

    def moves(self, after: Iterable[str] | None = None, **limits: Unpack[Limits]) -> Moves:
        """Each transition that can fire next on the way to any solution. Later calls reuse the work of earlier ones.

        `after` is all that has fired, in place of the problem's own.
        """
        if isinstance(after, str):
            raise InputError("after must be a list of transitions, not one text")
        fired = list(self._question.get("after", []) if after is None else after)
        found = json.loads(self._native.moves(fired, Settings(**limits)))
        moves = [Move(it["transition"], it["steps_left"], it["cost_left"]) for it in found["moves"]]
        return Moves(
            moves,
            found["finished"],
            found["marking"],
            found.get("undecided", []),
            found.get("safe"),
            {it["name"]: it["text"] for it in found["withheld"]},
            found.get("stopped_by"),
            Pump(**found["unbounded"]) if "unbounded" in found else None,
            found.get("dropped_sources", []),
            found.get("markings", [found["marking"]]),
        )

    def sequences(self, counts: Mapping[str, int] | ArrayLike, **limits: Unpack[Limits]) -> Iterator[list[str]]:
        """Every legal sequence of one vector, lazily. It raises LimitError if a limit cuts the list short."""
        return _in_batches(self._sequences(counts, limits))

    def count_sequences(self, counts: Mapping[str, int] | ArrayLike, **limits: Unpack[Limits]) -> int:
        """The number of `sequences`, without listing them."""
        return int(self._sequences(counts, limits).total(), 16)

    def explain(self, **limits: Unpack[Limits]) -> Explanation | None:
        """Why there is no solution; None if there is one. More than the default `timeout` of 10 can tell more."""
        limits.setdefault("timeout", 10)
        found = self._native.explain(Settings(**limits))
        if found is None:
            return None
        details = json.loads(found[0])
        return Explanation(details["kind"], details["text"], found[1], details)

    def least_bound(self, **limits: Unpack[Limits]) -> int | None:
        """The least K with a solution, or None if no K has one. Without a `timeout` this may never end."""
        return self._native.least_bound(Settings(**limits))

    def crosscheck(
        self,
        vectors: Iterable[Any] | PathLike[str] | None = None,
        *,
        plan: bool = False,
        engines: Iterable[str] = (),
        **limits: Unpack[Limits],
    ) -> Comparison:
        """Holds your vectors, such as a matrix with one in each row or the `Path` of a file, against the answer.

        With `plan`, each must be a solution of the least cost. Without vectors it compares the `engines`.
        """
        settings, names = Settings(**limits), list(engines)
        file = vectors if isinstance(vectors, PathLike) else None
        rows = None if vectors is None or file else [self._vector(row) for row in _rows(vectors)]
        if vectors is None and len(names) < 2:
            raise InputError("there is nothing to compare: give vectors, or two engines")
        as_json, text, lines, notes = self._native.cross_check((rows, file), names or [settings.engine], plan, settings)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return _comparison(as_json, text, lines)

    def prove(self, folder: str | PathLike[str], *, plan: bool = False, **limits: Unpack[Limits]) -> Proved:
        """Writes a certificate of the answer, or of the `plan`. It raises LimitError if there is none.

        Without a bound the answer is only whether there is a solution: one witness, or that no K has any.
        """
        words, for_every_bound, solutions = self._native.prove(folder, plan, Settings(**limits))
        proved = Proved(words)
        proved.for_every_bound, proved.solutions = for_every_bound, solutions
        return proved

    def export(
        self,
        to: Literal["smt2", "lp", "mps", "pnml", "dot"],
        *,
        objective: bool = True,
        excluding: str | PathLike[str] | None = None,
        monitors: bool = False,
    ) -> str:
        """The problem for another solver, or the net for another tool.

        `objective` and `excluding` go with "smt2". `monitors` gives a net a place for each GMEC of `always`.
        """
        text, notes = self._native.export(to, objective, excluding, monitors)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return text

    def invariants(self, of: Literal["places", "transitions"] = "places") -> list[Invariant]:
        """Those of minimal support. With one source and one target marking, "transitions" is the complemented net's."""
        if of not in ("places", "transitions"):
            raise InputError(f'invariants are of "places" or of "transitions", not {of!r}')
        return [_invariant(it) for it in json.loads(self._native.invariants(of == "places"))]

    def _result(self, settings: Settings) -> Result:
        return Result(self, settings, self._native.answer(settings))

    def _vector(self, counts: Any) -> list[int]:
        counts = vector(_unpacked(counts))
        if isinstance(counts, list) and len(counts) == 1 and isinstance(counts[0], Mapping):
            counts = counts[0]
        if isinstance(counts, Mapping):
            if unknown := counts.keys() - set(self.net.transitions):
                raise InputError(f"unknown transition {unknown.pop()!r}")
            counts = [counts.get(name, 0) for name in self.net.transitions]
        if not isinstance(counts, list | tuple):
            raise InputError(f"expected a vector, but found {counts!r}")
        return [rounded("a count", count) for count in counts]

    def _sequences(self, counts: Any, limits: Limits) -> _native.Sequences:
        vector, names = self._vector(counts), self.net.transitions
        if len(vector) != len(names):
            raise InputError(f"the vector has length {len(vector)}, but the net has {len(names)} transitions")
        return self._native.sequences(list(zip(names, vector)), Settings(**limits))

    def __repr__(self) -> str:
        size = f"{len(self.net.places)} places, {len(self.net.transitions)} transitions"
        scope = f"within {self.bound} steps" if "bound" in self._question else "of any length"
        return f"<Problem: {self._question['solutions']} solutions {scope}; {size}>"


def _invariant(data: dict[str, Any]) -> Invariant:
    """A number that is too large for JSON comes as text."""
    weights = {name: int(weight) for name, weight in data.get("weights", data.get("counts", {})).items()}
    complementary = int(data["complementary"]) if "complementary" in data else None
    return Invariant(weights, [int(tokens) for tokens in data.get("tokens", [])], complementary)


def _unpacked(value: Any) -> Any:
    """An array or a table as lists and dicts. Unlike `plain`, it leaves a solver's inexact numbers."""
    if _tables.is_table(value):
        return _tables.entries(value)
    value = value.toarray() if hasattr(value, "toarray") else value
    return value.tolist() if hasattr(value, "tolist") else value


def _rows(vectors: Any) -> Any:
    """One vector alone, as a solver gives its optimum, is a list of one."""
    rows = _unpacked(vectors)
    is_flat = isinstance(rows, list | tuple) and len(rows) > 0 and isinstance(rows[0], numbers.Real)
    return [rows] if is_flat or isinstance(rows, Mapping) else rows


def _constraints(always: Any, net: Net) -> Any:
    """With the columns of each `L` in the order of the places, and its `b` in the order of its rows."""
    if isinstance(always, list | tuple):
        return [_constraints(item, net) for item in always]
    if not isinstance(always, Mapping) or always.keys() != {"L", "b"}:
        return always
    weights, bounds = always["L"], _tables.as_series(always["b"])
    rows = _tables.names_of([weights], 0) if getattr(weights, "ndim", 0) == 2 else None
    weights = _tables.arranged("L", weights, [net.places] if getattr(weights, "ndim", 0) == 1 else [None, net.places])
    return {"L": weights, "b": vector(plain(_tables.arranged("b", bounds, [rows])))}


def _listing(limit: int | None, sort: str, limits: Limits) -> Settings:
    if sort not in ("length", "cost"):
        raise InputError(f'sort must be "length" or "cost", not {sort!r}')
    return Settings(limit=limit, by_cost=sort == "cost", **limits)


def _in_batches(sequences: _native.Sequences) -> Iterator[list[str]]:
    """The batches grow, so that the first sequence comes at once and the later ones cheaply."""
    size = 1
    while batch := sequences.take(size):
        yield from batch
        size = min(2 * size, MOST_SEQUENCES_AT_ONCE)
