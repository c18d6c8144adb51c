"""Weighted sums of tokens that show the target to be too far away."""

from __future__ import annotations

import math
import operator
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .common import natural, require
from .formulas import Formula, Marking, Terms, combined, conjuncts
from .problem import Problem

Key = tuple[tuple[int, int], ...]  # A weighted sum, with weights that have no common divisor.
Box = dict[Key, int]  # For some sums, the most that they can be.


def key_of(terms: Mapping[int, int], divisor: int) -> Key:
    return tuple(sorted((place, weight // divisor) for place, weight in terms.items()))


def boxes(formula: Formula) -> list[Box]:
    """Boxes that together hold every marking of the formula. Leaving a part of an "and" out only adds markings."""
    if formula.kind == "or":
        return [box for part in formula.parts for box in boxes(part)]
    if formula.kind == "and":
        found: list[Box] = [{}]
        for others in map(boxes, formula.parts):
            if len(found) == 1 or len(others) <= 1 or len(found) * len(others) <= 64:
                found = [both for box in found for other in others if (both := common(box, other)) is not None]
        return found
    divisor = math.gcd(*formula.terms.values())
    sides = [divisor, -divisor] if formula.kind == "=" else [divisor]
    return [{key_of(formula.terms, side): formula.constant // side for side in sides}]


def common(box: Box, other: Box) -> Box | None:
    """None if that is plainly empty."""
    both = box.copy()
    for key, most in other.items():
        both[key] = min(most, both.get(key, most))
        if both[key] < -both.get(key_of(dict(key), -1), math.inf):
            return None
    return both


def ceiling(box: Box, weights: Terms, sums: list[tuple[Terms, int]]) -> int | None:
    """What the weighted sum is at most in the box. It is so many times each of the `sums`, plus single places."""
    rest, total = Counter(weights), 0
    for terms, times in sums:
        rest.subtract({place: times * weight for place, weight in terms.items()})
    singles = [({place: 1 if weight > 0 else -1}, abs(weight)) for place, weight in rest.items() if weight]
    for terms, times in sums + singles:
        most = box.get(key_of(terms, 1), 0 if max(terms.values()) < 0 else None)
        if most is None:
            return None
        total += times * most
    return total


def out_of_reach_test(
    problem: Problem, potentials: list[dict[str, Any]], prices: Sequence[int]
) -> Callable[[Marking, float], bool]:
    """No firing lowers a potential by more than its price times the `step`. So a box on which it is at most some
    ceiling cannot be reached for a price of n from where it is above ceiling + n * step."""
    target: list[Box] = [{}]
    if potentials:
        legal = boxes(combined("and", [part for part in conjuncts(problem.always) if not part.parts]))
        target = [both for box in boxes(problem.target) for it in legal if (both := common(box, it)) is not None]
    walls: list[list[tuple[list[int], int, int]]] = [[] for _ in target]
    for number, potential in enumerate(potentials, 1):
        weights, step = problem.terms(potential["weights"], problem.places, operator.index), natural(potential["step"])
        for transition, price in zip(problem.net, prices):
            change = sum(weights.get(place, 0) * tokens for place, tokens in transition.effect.items())
            require(change >= -step * price, f"potential {number} is false: a firing lowers it by more than its step")
        sums = [
            (problem.terms(it["weights"], problem.places, operator.index), natural(it["times"]))
            for it in potential.get("sums", [])
        ]
        dense = [weights.get(place, 0) for place in range(problem.size)]
        for box, own in zip(target, walls):
            if (most := ceiling(box, weights, sums)) is not None:
                own.append((dense, most, step))

    def is_out_of_reach(marking: Marking, room: float) -> bool:
        def bars(weights: list[int], most: int, step: int) -> bool:
            return bool(sum(map(operator.mul, weights, marking)) - most > (room * step if step else 0))

        return room < 0 or all(any(bars(*wall) for wall in own) for own in walls)

    return is_out_of_reach
