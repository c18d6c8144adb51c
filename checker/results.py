"""The result: every vector in it is a solution, and the list fits its mode."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from .common import Rejected, require
from .formulas import Terms
from .problem import Problem, State


class Packing:
    """Count vectors as single numbers, with a field for each transition and a spare bit on top of each."""

    def __init__(self, problem: Problem) -> None:
        self.width, self.fields = int(min(problem.bound, 1 << 62)).bit_length() + 1, len(problem.net)
        self.spare = self.pack(dict.fromkeys(range(self.fields), 1 << self.width - 1))

    def pack(self, vector: Mapping[int, int]) -> int:
        return sum(count << t * self.width for t, count in vector.items())

    def unpack(self, packed: int) -> Terms:
        return {t: packed >> t * self.width & (1 << self.width) - 1 for t in range(self.fields)}

    def is_at_or_above_any(self, packed: int, others: Iterable[int]) -> bool:
        """Subtracting a greater count borrows the field's spare bit."""
        raised, spare = packed | self.spare, self.spare
        return any(raised - other & spare == spare for other in others)


def replay(problem: Problem, solution: dict[str, Any]) -> Terms:
    sequence = [problem.transitions[name] for name in solution["sequence"]]
    states = [State(problem.marking(solution["source"]), frozenset())]
    require(states[0] in problem.starts(), "it does not start in a legal source")
    for step, t in enumerate(sequence, 1):
        after = problem.fire(states[-1], t)
        if after is None:
            raise Rejected(f"step {step} of its witness is not legal")
        states.append(after)
    vector = dict(Counter(sequence))
    require(problem.is_goal(states[-1]), "its witness misses a waypoint or the target")
    require(len(sequence) <= problem.bound, "it is longer than the bound")
    require(problem.keeps_counts(vector), "it breaks a constraint on the counts")
    require(problem.cost(vector) <= problem.max_cost, "it costs more than max_cost")
    require(problem.terms(solution["counts"], problem.transitions) == vector, "its counts are not its witness's")
    require(solution["length"] == len(sequence), "its length is not its witness's")
    require(solution["cost"] == problem.cost(vector), "its cost is not its witness's")
    if "marking" in solution:
        require(problem.marking(solution["marking"]) == states[-1].marking, "its marking is not its witness's")
    met_at = [min(step for step, state in enumerate(states) if w in state.met) for w in range(len(problem.waypoints))]
    require(solution["waypoint_steps"] == met_at, "its waypoint_steps are not its witness's")
    return vector


class Claim(NamedTuple):
    """What is left to prove: every solution within these limits is listed or, for "minimal", above a listed one."""

    problem: Problem
    listed: list[Terms]
    most_steps: float
    most_cost: float
    mode: str


def check_list(problem: Problem, result: dict[str, Any], for_every_bound: bool) -> Claim:
    require(result["status"] == "complete", "the result is not marked as complete")
    require(result["complete_to_length"] == result["problem"]["bound"] == problem.bound, "the bounds differ")
    require(result["problem"]["solutions"] == problem.mode, "the result lists another kind of solutions")
    check_why_empty(result, for_every_bound)
    listed = []
    for number, solution in enumerate(result["solutions"], 1):
        try:
            listed.append(replay(problem, solution))
        except Rejected as cause:
            raise Rejected(f"solution {number}: {cause}") from None
    require(not (listed and for_every_bound), "it lists a solution, and says that there is none")
    packing, lengths, costs = Packing(problem), [sum(v.values()) for v in listed], set(map(problem.cost, listed))
    require(len(set(map(packing.pack, listed))) == len(listed), "a vector is listed twice")
    require(lengths == sorted(lengths), "the solutions are not in order of length")
    minimal: list[int] = []
    for number, (solution, packed) in enumerate(zip(result["solutions"], map(packing.pack, listed)), 1):
        is_minimal = not packing.is_at_or_above_any(packed, minimal)
        require(is_minimal or problem.mode != "minimal", f"solution {number} is not minimal")
        require(solution["minimal"] is is_minimal, f"solution {number} has the wrong flag for minimal")
        minimal += [packed] * is_minimal
    most_steps, most_cost = math.inf if for_every_bound else problem.bound, problem.max_cost
    if listed and problem.mode == "shortest":
        require(lengths[0] == lengths[-1], "not all solutions are shortest")
        most_steps = lengths[0]
    if listed and problem.mode == "cheapest":
        require(len(costs) == 1, "not all solutions are cheapest")
        most_cost = min(costs)
    return Claim(problem, listed, most_steps, most_cost, problem.mode)


def check_why_empty(result: dict[str, Any], for_every_bound: bool) -> None:
    says_impossible = result.get("why_empty", {}).get("kind") == "impossible"
    require(says_impossible == for_every_bound, "the result and the proof differ on whether any K has a solution")


def cost_of_plan(problem: Problem, result: dict[str, Any]) -> int:
    try:
        return problem.cost(replay(problem, result["solution"]))
    except Rejected as cause:
        raise Rejected(f"the plan: {cause}") from None


def check_plan(problem: Problem, result: dict[str, Any], for_every_bound: bool) -> Claim:
    """What is left is that nothing is cheaper. That is an empty list, and so an empty list of minimal solutions."""
    require(result["status"] == "complete", "the result is not marked as complete")
    require(result["problem"].get("bound", math.inf) == problem.bound, "the bounds differ")
    most_cost = problem.max_cost
    if result["solution"] is None:
        require(result["lower_bound"] is None, "it has a lower_bound, but no plan")
        check_why_empty(result, for_every_bound)
    else:
        most_cost = cost_of_plan(problem, result) - 1
        require(result["lower_bound"] == most_cost + 1, "its lower_bound is not the plan's cost")
    return Claim(problem, [], math.inf if for_every_bound else problem.bound, most_cost, "minimal")


def describe(problem: Problem, vector: Terms) -> str:
    ids = {t: name for name, t in problem.transitions.items() if vector.get(t)}
    return json.dumps({ids[t]: vector[t] for t in sorted(ids)})
