"""The proof that nothing is cheap enough: states with what a way to each costs at least, and potentials."""

from __future__ import annotations

import math
from typing import Any

from .common import counted, natural, require
from .potentials import out_of_reach_test
from .problem import State
from .results import Claim


def check_costs(claim: Claim, proof: dict[str, Any]) -> str:
    """By induction, a way that can still end within the most cost is at a listed state, and has cost at least what is
    listed. Without any state, a potential is the dual of the state equation's linear program."""
    problem = claim.problem
    least = {problem.state(it): natural(it["cost"]) for it in proof["states"]}
    is_out_of_reach = out_of_reach_test(problem, proof["potentials"], problem.costs)

    def arrive(state: State, cost: int) -> None:
        is_covered = least.get(state, math.inf) <= cost or is_out_of_reach(state.marking, claim.most_cost - cost)
        require(is_covered, "a state is missing from the proof, or is reached for less than it says")

    for start in problem.starts():
        arrive(start, 0)
    for state, cost in least.items():
        require(cost > claim.most_cost or not problem.is_goal(state), "the target is among the states")
        for t, after in problem.successors(state):
            arrive(after, cost + problem.costs[t])
    return f"{counted(least, 'state')} with their costs and {counted(proof['potentials'], 'potential')}, with no solver"
