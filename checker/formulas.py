"""Linear comparisons over natural numbers, joined by "and" and "or"."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

Terms = dict[int, int]  # A number for some of the places, or of the transitions.
Marking = tuple[int, ...]


class Formula(NamedTuple):
    kind: str  # "and" or "or" of the parts; or "<=" or "=" between the terms' sum and the constant.
    parts: tuple[Formula, ...] = ()
    terms: Mapping[int, int] = {}
    constant: int = 0


TRUE, FALSE = Formula("and"), Formula("or")


def combined(kind: str, parts: Iterable[Formula]) -> Formula:
    """The "and" or the "or" of the parts. It is flat and without constants, so that alike formulas are equal."""
    flat: list[Formula] = []
    for part in parts:
        if part.kind == kind:
            flat += part.parts
        elif part in (TRUE, FALSE):
            return part
        else:
            flat.append(part)
    return flat[0] if len(flat) == 1 else Formula(kind, tuple(flat))


def compare(terms: Mapping[int, int], relation: str, constant: int) -> Formula:
    terms = {variable: weight for variable, weight in terms.items() if weight}
    opposite = {variable: -weight for variable, weight in terms.items()}
    if relation == "!=":
        return combined("or", [compare(terms, "<", constant), compare(terms, ">", constant)])
    if relation in (">=", ">"):
        return compare(opposite, relation.replace(">", "<"), -constant)
    if relation == "<":
        return compare(terms, "<=", constant - 1)
    if not terms:
        return TRUE if constant == 0 or (constant > 0 and relation == "<=") else FALSE
    if constant < 0 < min(terms.values()):
        return FALSE
    if relation == "<=" and constant >= 0 > max(terms.values()):
        return TRUE
    if relation == "=" and (constant > 0 > max(terms.values()) or constant % math.gcd(*terms.values())):
        return FALSE
    return Formula(relation, (), terms, constant)


def negated(formula: Formula) -> Formula:
    if formula.kind in ("and", "or"):
        return combined("or" if formula.kind == "and" else "and", [negated(part) for part in formula.parts])
    return compare(formula.terms, ">" if formula.kind == "<=" else "!=", formula.constant)


def shifted(formula: Formula, effect: Terms) -> Formula:
    """What must hold now for the formula to hold once the effect is added."""
    if formula.kind in ("and", "or"):
        return combined(formula.kind, [shifted(part, effect) for part in formula.parts])
    change = sum(weight * effect.get(place, 0) for place, weight in formula.terms.items())
    return compare(formula.terms, formula.kind, formula.constant - change)


def at_risk(formula: Formula, effect: Terms) -> Formula:
    """Like `shifted`, for where the formula is known to hold now. So what the effect leaves alone is left out."""
    if formula.kind == "and":
        return combined("and", [at_risk(part, effect) for part in formula.parts])
    after = shifted(formula, effect)
    return TRUE if after == formula else after


def holds(formula: Formula, values: Sequence[int]) -> bool:
    if formula.kind in ("and", "or"):
        return (all if formula.kind == "and" else any)(holds(part, values) for part in formula.parts)
    total = sum(weight * values[variable] for variable, weight in formula.terms.items())
    return total <= formula.constant if formula.kind == "<=" else total == formula.constant


def conjuncts(formula: Formula) -> Sequence[Formula]:
    return formula.parts if formula.kind == "and" else [formula]


def variables(formula: Formula) -> set[int]:
    return set(formula.terms).union(*map(variables, formula.parts))
