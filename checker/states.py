"""The proof over the states: no solution leaves them, and each way within them fits the claim."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from .common import Rejected, counted, require
from .formulas import TRUE
from .potentials import out_of_reach_test
from .problem import State
from .results import Claim, Packing, describe


def check_states(claim: Claim, proof: dict[str, Any]) -> str:
    problem = claim.problem
    given = set(map(problem.state, proof["states"]))
    is_out_of_reach = out_of_reach_test(problem, proof["potentials"], [1] * len(problem.net))
    states: list[State] = []
    numbers: dict[State, int] = {}
    depths: list[int] = []

    def arrive(state: State, depth: int) -> int | None:
        """Breadth first, so `depth` is the least in which a solution can come here."""
        if state not in given:
            require(is_out_of_reach(state.marking, claim.most_steps - depth), "a state is missing from the proof")
        elif state not in numbers:
            numbers[state] = len(states)
            states.append(state)
            depths.append(depth)
        return numbers.get(state)

    roots = [number for start in problem.starts() if (number := arrive(start, 0)) is not None]
    edges: list[list[tuple[int, int]]] = []
    for state, depth in zip(states, depths):  # Both lists grow on the way.
        successors = problem.successors(state) if depth < claim.most_steps else []
        edges.append([(t, to) for t, after in successors if (to := arrive(after, depth + 1)) is not None])
    goals = {number for number, state in enumerate(states) if problem.is_goal(state)}
    require(not goals or claim.most_steps < math.inf, "the target is among the states")
    for packed in solutions_on(claim, edges, roots, goals):
        raise Rejected(f"a solution is not listed: {describe(problem, Packing(problem).unpack(packed))}")
    return f"{counted(states, 'state')} and {counted(proof['potentials'], 'potential')}, with no solver"


def solutions_on(claim: Claim, edges: list[list[tuple[int, int]]], roots: list[int], goals: set[int]) -> Iterator[int]:
    """Follows all ways along the edges, as pairs of a state and a vector. Gives the solutions that the claim lacks."""
    problem, packing = claim.problem, Packing(claim.problem)
    arriving: list[list[int]] = [[] for _ in edges]
    for state, leaving in enumerate(edges):
        for _, to in leaving:
            arriving[to].append(state)
    steps_left, queue = dict.fromkeys(goals, 0), list(goals)
    for state in queue:
        for before in arriving[state]:
            if before not in steps_left:
                steps_left[before] = steps_left[state] + 1
                queue.append(before)
    listed, units = set(map(packing.pack, claim.listed)), [packing.pack({t: 1}) for t in range(len(problem.net))]
    earlier: list[list[int]] = [[] for _ in edges]
    length, layer = 0, {(root, 0): 0 for root in roots if claim.most_cost >= 0}
    while layer:
        following = {}
        for (state, packed), cost in layer.items():
            if claim.mode == "minimal":
                # Whatever follows is above a listed solution, or above the same way on from an earlier pair.
                if packing.is_at_or_above_any(packed, listed) or packing.is_at_or_above_any(packed, earlier[state]):
                    continue
                if problem.counts == TRUE:
                    earlier[state].append(packed)
            if state in goals and packed not in listed and problem.keeps_counts(packing.unpack(packed)):
                yield packed
            for t, to in edges[state]:
                is_in_time = to in steps_left and length + 1 + steps_left[to] <= claim.most_steps
                if is_in_time and cost + problem.costs[t] <= claim.most_cost:
                    following[to, packed + units[t]] = cost + problem.costs[t]
        length, layer = length + 1, following
