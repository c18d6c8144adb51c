"""The proof by a decision diagram that holds the sources, is closed under firing, and misses the target."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from .common import counted, natural, require
from .formulas import Formula, Marking, Terms
from .problem import Problem
from .results import Claim

NOWHERE = -1  # In place of a node: the empty set.
MET, MISSED = 0, 1  # The numbers of the conditions that are decided.


class Diagram:
    """A set of markings. Each level is a place, and each of its nodes maps tokens to a node of the next level.
    Node 0 of the first level is the whole set, and node 0 below the last level is the end."""

    def __init__(self, problem: Problem, levels: list[dict[str, Any]]) -> None:
        self.places = [problem.places[level["place"]] for level in levels]
        require(sorted(self.places) == list(range(problem.size)), "the diagram does not have each place once")
        self.level_of = {place: level for level, place in enumerate(self.places)}
        self.nodes = [[{natural(n): natural(to) for n, to in node} for node in level["nodes"]] for level in levels]
        self.widths = [len(nodes) for nodes in self.nodes] + [1]
        for nodes, width in zip(self.nodes, self.widths[1:]):
            require(
                all(to < width for node in nodes for to in node.values()), "an edge of the diagram leads to no node"
            )
        self.most_tokens = [max((tokens for node in nodes for tokens in node), default=0) for nodes in self.nodes]

    def has(self, marking: Marking) -> bool:
        node = 0 if self.widths[0] else NOWHERE
        for place, nodes in zip(self.places, self.nodes):
            if node != NOWHERE:
                node = nodes[node].get(marking[place], NOWHERE)
        return node != NOWHERE


class Condition(NamedTuple):
    """A formula over the levels. Its parts are numbers of other conditions, and its terms are in order of level."""

    top: int  # The first level that it looks at.
    kind: str
    parts: frozenset[int] = frozenset()
    terms: tuple[tuple[int, int], ...] = ()
    constant: int = 0


class Conditions:
    """What is left of formulas once the tokens on the upper levels are known. Each is numbered once."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self.all = [Condition(len(diagram.places), "and"), Condition(len(diagram.places), "or")]
        self.numbers = {self.all[MET]: MET, self.all[MISSED]: MISSED}
        self.steps: dict[tuple[int, int], int] = {}

    def numbered(self, condition: Condition) -> int:
        if condition not in self.numbers:
            self.numbers[condition] = len(self.all)
            self.all.append(condition)
        return self.numbers[condition]

    def of(self, formula: Formula) -> int:
        if formula.kind in ("and", "or"):
            return self.joined(formula.kind, map(self.of, formula.parts))
        terms = sorted((self.diagram.level_of[place], weight) for place, weight in formula.terms.items())
        return self.compared(formula.kind, tuple(terms), formula.constant)

    def joined(self, kind: str, parts: Iterable[int]) -> int:
        neutral, deciding = (MET, MISSED) if kind == "and" else (MISSED, MET)
        left = frozenset(parts) - {neutral}
        if deciding in left:
            return deciding
        if len(left) <= 1:
            return min(left, default=neutral)
        return self.numbered(Condition(min(self.all[part].top for part in left), kind, left))

    def compared(self, kind: str, terms: tuple[tuple[int, int], ...], constant: int) -> int:
        extremes = [weight * self.diagram.most_tokens[level] for level, weight in terms]
        least, most = sum(it for it in extremes if it < 0), sum(it for it in extremes if it > 0)
        if constant < least or (kind == "=" and constant > most):
            return MISSED
        if constant >= most and (kind == "<=" or least == most):
            return MET
        return self.numbered(Condition(terms[0][0], kind, frozenset(), terms, constant))

    def below(self, number: int, level: int, tokens: int) -> int:
        top, kind, parts, terms, constant = self.all[number]
        if top > level:
            return number
        if (number, tokens) not in self.steps:
            if terms:
                rest = self.compared(kind, terms[1:], constant - terms[0][1] * tokens)
            else:
                rest = self.joined(kind, [self.below(part, level, tokens) for part in parts])
            self.steps[number, tokens] = rest
        return self.steps[number, tokens]


class Closure:
    """Follows pairs of nodes: the members of the first that meet a condition must, once changed, be in the second."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram, self.conditions = diagram, Conditions(diagram)
        # By level, the pairs that were followed with no condition and no change left. Any failure ends the check.
        self.included: list[set[tuple[int, int, int]]] = [set() for _ in diagram.places]

    def is_left(self, formula: Formula, effect: Terms | None) -> bool:
        """Whether a member that keeps the formula is outside after the effect; without one, whether there is any."""
        diagram, conditions = self.diagram, self.conditions
        changes = {diagram.level_of[place]: change for place, change in (effect or {}).items()}
        first = conditions.of(formula)
        # The levels above stay as they are, so each node here must be closed by itself.
        top, bottom = min([conditions.all[first].top, *changes]), max(changes, default=-1)
        starts = range(diagram.widths[top] if first != MISSED and diagram.widths[0] else 0)
        pairs = {(node, NOWHERE if effect is None else node, first) for node in starts}
        for level in range(top, len(diagram.places)):
            if level > bottom:
                pairs = {pair for pair in pairs if pair[0] != pair[1]} - self.included[level]
                self.included[level].update(pair for pair in pairs if pair[2] == MET)
            if not pairs:
                return False
            pairs = self.step(pairs, level, changes.get(level, 0))
        return any(other == NOWHERE for _, other, _ in pairs)

    def step(self, pairs: set[tuple[int, int, int]], level: int, change: int) -> set[tuple[int, int, int]]:
        nodes, conditions, following = self.diagram.nodes[level], self.conditions, set()
        for node, other, condition in pairs:
            others = nodes[other] if other != NOWHERE else {}
            is_asked = conditions.all[condition].top == level
            for tokens, child in nodes[node].items():
                rest = conditions.below(condition, level, tokens) if is_asked else condition
                if rest != MISSED:
                    following.add((child, others.get(tokens + change, NOWHERE), rest))
        return following


def check_diagram(claim: Claim, proof: dict[str, Any]) -> str:
    problem = claim.problem
    diagram = Diagram(problem, proof["levels"])
    require(all(diagram.has(start.marking) for start in problem.starts()), "a source is not in the diagram")
    closure = Closure(diagram)
    for part in problem.target.parts if problem.target.kind == "or" else [problem.target]:
        require(not closure.is_left(part, None), "the diagram has a marking of the target")
    for t, transition in enumerate(problem.net):
        require(not closure.is_left(problem.firing(t), transition.effect), "a firing leaves the diagram")
    return f"a decision diagram of {counted(range(sum(diagram.widths)), 'node')}, with no solver"
