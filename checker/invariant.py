"""The proof by a formula that holds at the sources, survives every legal firing, and misses the target."""

from __future__ import annotations

from typing import Any

from .common import counted, require
from .formulas import at_risk, combined, conjuncts, holds, negated
from .results import Claim
from .smt import is_satisfiable, smt


def check_invariant(claim: Claim, proof: dict[str, Any]) -> str:
    problem = claim.problem
    invariant = problem.predicate(proof["invariant"], problem.places)
    require(all(holds(invariant, start.marking) for start in problem.starts()), "a source breaks the invariant")
    tokens = [f"m{place}" for place in range(problem.size)]
    known = [f"(>= {name} 0)" for name in tokens] + [smt(problem.always, tokens), smt(invariant, tokens)]
    require(not is_satisfiable(tokens, [*known, smt(problem.target, tokens)]), "the invariant allows the target")
    ways_out = combined(
        "or",
        (
            combined("and", [problem.firing(t), negated(at_risk(invariant, it.effect))])
            for t, it in enumerate(problem.net)
        ),
    )
    require(not is_satisfiable(tokens, [*known, smt(ways_out, tokens)]), "a firing breaks the invariant")
    return f"an inductive invariant of {counted(conjuncts(invariant), 'clause')}, with cvc5"
