"""The problem, its predicates, and what a legal firing is."""

from __future__ import annotations

import itertools
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from .common import Rejected, natural, require
from .formulas import (
    FALSE,
    TRUE,
    Formula,
    Marking,
    Terms,
    at_risk,
    combined,
    compare,
    conjuncts,
    holds,
    negated,
    variables,
)

CONSTANT = -1  # In a sum that is being read, the key of the constant.
SYNONYMS = {"||": "or", "&&": "and", "!": "not", "==": "=", "≤": "<=", "≥": ">=", "≠": "!="}
TOKEN = re.compile(r"'(?:[^']|'')*'|\d+(?:\.\d*)?|->|[<>=!]=|&&|\|\||[^\s<>=!&|≤≥≠+*(),'-]+|\S")


class Parser:
    """Reads a predicate. Each rule gives a formula, or a sum as Terms."""

    def __init__(self, text: str, problem: Problem, names: dict[str, int]) -> None:
        self.tokens = [SYNONYMS.get(token, token) for token in reversed(TOKEN.findall(text))]
        self.problem, self.names = problem, names
        self.formula = self.truth(self.implication())
        require(not self.tokens, f"cannot read the predicate {text!r}")

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in wanted else ""

    def name(self, names: dict[str, int]) -> int:
        token = self.tokens.pop()
        return names[token[1:-1].replace("''", "'") if token.startswith("'") else token]

    def truth(self, value: Formula | Terms) -> Formula:
        if isinstance(value, dict):
            raise Rejected("a predicate has a quantity where a condition is needed")
        return value

    def quantity(self, value: Formula | Terms) -> Terms:
        if not isinstance(value, dict):
            raise Rejected("a predicate has a condition where a quantity is needed")
        return value

    def add(self, first: Formula | Terms, times: int, second: Formula | Terms) -> Terms:
        total = self.quantity(first)
        for variable, weight in self.quantity(second).items():
            total[variable] = total.get(variable, 0) + times * weight
        return total

    def implication(self) -> Formula | Terms:
        parts = [self.joined("or")]
        while self.take("->"):
            parts[-1:] = [negated(self.truth(parts[-1])), self.joined("or")]
        return parts[0] if len(parts) == 1 else combined("or", [self.truth(part) for part in parts])

    def joined(self, word: str) -> Formula | Terms:
        parts: list[Formula | Terms] = []
        while not parts or self.take(word):
            parts.append(self.joined("and") if word == "or" else self.comparison())
        return parts[0] if len(parts) == 1 else combined(word, [self.truth(part) for part in parts])

    def comparison(self) -> Formula | Terms:
        if self.take("not"):
            return negated(self.truth(self.comparison()))
        left, parts = self.sum(), []
        while relation := self.take("<=", "<", "=", "!=", ">=", ">"):
            right = self.sum()
            difference = self.add(left, -1, right)
            constant = -difference.pop(CONSTANT, 0)
            parts.append(compare(difference, relation, constant))
            left = right
        return combined("and", parts) if parts else left

    def sum(self) -> Formula | Terms:
        total = self.product()
        while sign := self.take("+", "-"):
            total = self.add(total, 1 if sign == "+" else -1, self.product())
        return total

    def product(self) -> Formula | Terms:
        total = self.factor()
        while self.take("*"):
            factors = self.quantity(total), self.quantity(self.factor())
            scale, scaled = factors if set(factors[0]) == {CONSTANT} else factors[::-1]
            require(set(scale) == {CONSTANT}, "a predicate is not linear")
            total = self.add({}, scale[CONSTANT], scaled)
        return total

    def factor(self) -> Formula | Terms:
        if sign := self.take("+", "-"):
            return self.add({}, 1 if sign == "+" else -1, self.factor())
        if self.take("("):
            inner = self.implication()
            require(self.take(")"), "a predicate lacks a )")
            return inner
        if word := self.take("true", "false"):
            return TRUE if word == "true" else FALSE
        if number := re.fullmatch(r"([0-9]+)(\.0*)?", self.tokens[-1]):
            self.tokens.pop()
            return {CONSTANT: int(number[1])}
        is_call = self.tokens[-2:-1] == ["("]
        if self.names is self.problem.places and (word := self.take("deadlock", *["enabled", "stuck"] * is_call)):
            return self.about_firing(word)
        return {self.name(self.names): 1}

    def about_firing(self, word: str) -> Formula:
        transitions = self.problem.net
        if word == "deadlock":
            return negated(combined("or", [transition.enabling() for transition in transitions]))
        require(self.take("("), f"{word} lacks a (")
        if word == "stuck":
            require(self.take(")"), "stuck lacks a )")
            # Every marking of a solution keeps "always", so what this says of any other does not matter.
            return negated(combined("or", map(self.problem.firing, range(len(transitions)))))
        parts: list[Formula] = []
        while not parts or self.take(","):
            parts.append(transitions[self.name(self.problem.transitions)].enabling())
        require(self.take(")"), f"{word} lacks a )")
        return combined("or", parts)


class Transition(NamedTuple):
    pre: Terms
    post: Terms
    inhibit: Terms
    effect: Terms

    def enabling(self) -> Formula:
        needs = [compare({place: 1}, ">=", weight) for place, weight in self.pre.items()]
        return combined("and", needs + [compare({place: 1}, "<", weight) for place, weight in self.inhibit.items()])


class State(NamedTuple):
    marking: Marking
    met: frozenset[int]  # The waypoints so far.
    fired: int = 0  # How much of "after" has fired, and how many events were shown since.


def indices(ids: Iterable[str], labels: dict[str, str]) -> dict[str, int]:
    """A node is named by its id, or else by a label that only it has."""
    by_id, uses = {name: index for index, name in enumerate(ids)}, Counter(labels.values())
    return {label: by_id[name] for name, label in labels.items() if uses[label] == 1} | by_id


class Problem:
    def __init__(self, spec: dict[str, Any]) -> None:
        known = "description net bound source target waypoints ordered always counts costs max_cost solutions after"
        known += " events observed uncontrollable properties"  # The last two change no solution.
        net, labels = spec["net"], spec["net"].get("labels", {})
        require(set(spec) <= set(known.split()), "problem.json has a key that this checker does not know")
        require(set(net) <= {"places", "transitions", "labels"}, "the net has a key that this checker does not know")
        self.places = indices(net["places"], labels.get("places", {}))
        self.transitions = indices(net["transitions"], labels.get("transitions", {}))
        self.size = len(net["places"])
        self.net = [self.transition(arcs) for arcs in net["transitions"].values()]
        self.after = [self.transitions[name] for name in spec.get("after", [])]
        named = spec.get("events", {}) if "observed" in spec else {}
        self.events, self.word = {self.transitions[t]: event for t, event in named.items()}, spec.get("observed", [])
        shown = [self.events[t] for t in self.after if t in self.events]
        require(self.word[: len(shown)] == shown, '"after" shows events that were not observed')
        self.unseen = self.word[len(shown) :]
        self.bound = natural(spec["bound"]) if "bound" in spec else math.inf
        self.sources = [self.marking(source) for source in one_or_more(spec.get("source", net["places"]))]
        self.always = combined("and", [self.predicate(text, self.places) for text in spec.get("always", [])])
        self.guards = self.guards_by_transition()
        self.takers = self.takers_by_place()
        self.target = self.marking_set(spec["target"])
        self.waypoints = [self.marking_set(waypoint) for waypoint in spec.get("waypoints", [])]
        self.ordered = {True: True, False: False}[spec.get("ordered", False)]
        self.counts = combined("and", [self.predicate(text, self.transitions) for text in spec.get("counts", [])])
        given = self.terms(spec.get("costs", {}), self.transitions)
        self.costs = [given.get(t, 1) for t in range(len(self.net))]
        self.max_cost = natural(spec["max_cost"]) if "max_cost" in spec else math.inf
        self.mode = spec.get("solutions", "minimal")
        require(self.mode in ("all", "minimal", "shortest", "cheapest"), "the kind of solutions is unknown")

    def terms(self, named: dict[str, Any], names: dict[str, int], read: Callable[[Any], int] = natural) -> Terms:
        terms = {names[name]: read(number) for name, number in named.items()}
        require(len(terms) == len(named), "a node is named twice")
        return terms

    def transition(self, arcs: dict[str, Any]) -> Transition:
        require(set(arcs) <= {"pre", "post", "inhibit"}, "a transition has a key that this checker does not know")
        pre, post, inhibit = (self.terms(arcs.get(side, {}), self.places) for side in ("pre", "post", "inhibit"))
        effect = {place: post.get(place, 0) - pre.get(place, 0) for place in pre | post}
        return Transition(pre, post, inhibit, {place: change for place, change in effect.items() if change})

    def marking(self, named: dict[str, Any]) -> Marking:
        marking = [0] * self.size
        for place, tokens in self.terms(named, self.places).items():
            marking[place] = tokens
        return tuple(marking)

    def state(self, named: dict[str, Any]) -> State:
        return State(self.marking(named["marking"]), frozenset(named["met"]), named["fired"])

    def guards_by_transition(self) -> list[list[Formula]]:
        """The parts of "always" that look at a place which the transition changes. It can break no other."""
        parts = conjuncts(self.always)
        watching: list[set[int]] = [set() for _ in range(self.size)]
        for index, part in enumerate(parts):
            for place in variables(part):
                watching[place].add(index)
        return [[parts[index] for index in sorted({i for p in it.effect for i in watching[p]})] for it in self.net]

    def takers_by_place(self) -> list[list[int]]:
        """Each transition is under one place that it needs a token in, or else in the extra list at the end."""
        uses = Counter(place for transition in self.net for place in transition.pre)
        takers: list[list[int]] = [[] for _ in range(self.size + 1)]
        for t, transition in enumerate(self.net):
            needed = [place for place, weight in transition.pre.items() if weight > 0]
            takers[min(needed, key=uses.__getitem__, default=self.size)].append(t)
        return takers

    def firing(self, t: int) -> Formula:
        """Of the markings that keep "always", those in which the transition can legally fire."""
        keeping = [at_risk(part, self.net[t].effect) for part in self.guards[t]]
        return combined("and", [self.net[t].enabling(), *keeping])

    def predicate(self, text: str, names: dict[str, int]) -> Formula:
        return Parser(text, self, names).formula

    def marking_set(self, members: Any) -> Formula:
        def member(given: Any) -> Formula:
            if isinstance(given, str):
                return self.predicate(given, self.places)
            return combined("and", [compare({place: 1}, "=", n) for place, n in enumerate(self.marking(given))])

        return combined("or", [member(given) for given in one_or_more(members)])

    def starts(self) -> list[State]:
        return [State(source, frozenset()) for source in self.sources if holds(self.always, source)]

    def fire(self, state: State, t: int) -> State | None:
        """None if that is not legal. A waypoint is met at the first chance, which never loses a sequence."""
        pre, _, inhibit, effect = self.net[t]
        is_forced = state.fired < len(self.after)
        if is_forced and t != self.after[state.fired]:
            return None
        shows, seen = not is_forced and t in self.events, state.fired - len(self.after)
        if shows and self.unseen[seen : seen + 1] != [self.events[t]]:
            return None
        for place, weight in pre.items():
            if state.marking[place] < weight:
                return None
        if any(state.marking[place] >= weight for place, weight in inhibit.items()):
            return None
        marking = list(state.marking)
        for place, change in effect.items():
            marking[place] += change
        if not all(holds(part, marking) for part in self.guards[t]):
            return None
        awaited = [w for w in range(len(self.waypoints)) if w not in state.met][: 1 if self.ordered else None]
        met = state.met.union(w for w in awaited if holds(self.waypoints[w], marking))
        return State(tuple(marking), met, state.fired + (is_forced or shows))

    def successors(self, state: State) -> Iterator[tuple[int, State]]:
        for takers in itertools.compress(self.takers, (*state.marking, 1)):
            for t in takers:
                if after := self.fire(state, t):
                    yield t, after

    def is_goal(self, state: State) -> bool:
        is_through = state.fired == len(self.after) + len(self.unseen) and len(state.met) == len(self.waypoints)
        return is_through and holds(self.target, state.marking)

    def cost(self, vector: Mapping[int, int]) -> int:
        return sum(self.costs[t] * count for t, count in vector.items())

    def keeps_counts(self, vector: Mapping[int, int]) -> bool:
        return self.counts == TRUE or holds(self.counts, [vector.get(t, 0) for t in range(len(self.net))])


def one_or_more(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
