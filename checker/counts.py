"""The proof over the counts: the state equation allows only listed vectors, and some that cannot fire."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any, NamedTuple

from .common import counted, natural, require
from .formulas import TRUE, Formula, Terms, combined, compare
from .problem import Problem
from .results import Claim, describe
from .smt import is_satisfiable, join, numeral, smt, smt_sum


class Stage(NamedTuple):
    """A moment of a sequence: terms for what has fired by then, and for the marking that this gives."""

    counts: list[str]
    marking: list[str]


class Relaxation:
    """Facts that every solution within the claim's limits satisfies."""

    def __init__(self, claim: Claim) -> None:
        problem = self.problem = claim.problem
        self.variables: list[str] = []
        self.facts: list[str] = []
        tokens = [str(row[0]) if len(set(row)) == 1 else self.variable() for row in zip(*problem.sources)]
        start = Stage(["0"] * len(problem.net), tokens)
        self.facts.append(join("or", (join("and", map("(= {} {})".format, tokens, m)) for m in problem.sources)))
        self.facts.append(smt(problem.always, tokens))
        self.end = self.stage(start, problem.target)
        self.length = join("+", self.end.counts)
        self.segments, before = [(start, self.end)], start
        for waypoint in problem.waypoints:
            met = self.stage(start, waypoint)
            self.facts.append(f"(< {join('+', before.counts)} {join('+', met.counts)})")
            self.segments += [(before, met), (met, self.end)]
            before = met if problem.ordered else start
        if problem.after:
            under_way, fired = self.stage(start, TRUE), Counter(problem.after)
            self.facts += [f"(= {count} {fired[t]})" for t, count in enumerate(under_way.counts)]
            self.segments.append((under_way, self.end))
        for earlier, later in self.segments:
            self.facts += map("(<= {} {})".format, earlier.counts, later.counts)
        self.facts.append(smt(problem.counts, self.end.counts))
        for event in set(problem.events.values()):
            showing = (self.end.counts[t] for t, own in problem.events.items() if own == event)
            self.facts.append(f"(= {join('+', showing)} {problem.word.count(event)})")
        if claim.most_steps < math.inf:
            self.facts.append(f"(<= {self.length} {claim.most_steps})")
        if claim.most_cost < math.inf:
            cost = smt_sum(dict(enumerate(problem.costs)), self.end.counts)
            self.facts.append(f"(<= {cost} {numeral(int(claim.most_cost))})")

    def variable(self) -> str:
        self.variables.append(f"x{len(self.variables)}")
        return self.variables[-1]

    def stage(self, start: Stage, wanted: Formula) -> Stage:
        """The state equation."""
        counts, rows = [self.variable() for _ in self.problem.net], [Terms() for _ in start.marking]
        for t, transition in enumerate(self.problem.net):
            for place, change in transition.effect.items():
                rows[place][t] = change
        marking = [f"(+ {tokens} {smt_sum(row, counts)})" for tokens, row in zip(start.marking, rows)]
        self.facts += [f"(>= {tokens} 0)" for tokens in marking]
        self.facts += [smt(wanted, marking), smt(self.problem.always, marking)]
        return Stage(counts, marking)

    def add_cut(self, cut: dict[str, Any]) -> None:
        """A siphon: places that are `below` or `at_least` some tokens hold up the transitions that need otherwise, so
        if one of those fires, one that is not held up eases a place first. A trap: if `places` end empty and
        one that feeds them fires, then later one takes from them without feeding them."""
        places, net = self.problem.places, list(enumerate(self.problem.net))
        if cut["kind"] == "trap":
            trap = {places[name] for name in cut["places"]}
            premise = compare(dict.fromkeys(trap, 1), "<=", 0)
            waiting = {t for t, arcs in net if any(arcs.post[place] for place in trap & arcs.post.keys())}
            easing = {t for t, arcs in net if trap & arcs.pre.keys()}
        else:
            below, above = ([(places[name], natural(n)) for name, n in cut[key]] for key in ("below", "at_least"))
            blocks = [compare({p: 1}, "<", n) for p, n in below] + [compare({p: 1}, ">=", n) for p, n in above]
            premise = combined("and", blocks)
            waiting = {t for t, arcs in net for p, n in below if arcs.pre.get(p, -1) >= n}
            waiting |= {t for t, arcs in net for p, n in above if arcs.inhibit.get(p, math.inf) <= n}
            easing = {t for t, arcs in net for p, _ in below if arcs.effect.get(p, 0) > 0}
            easing |= {t for t, arcs in net for p, _ in above if arcs.effect.get(p, 0) < 0}
        releasing = {self.problem.transitions[name] for name in cut["releasing"]}
        require(easing - waiting <= releasing, "a cut is invalid: it leaves out a transition that releases it")
        for earlier, later in self.segments:
            marking = later.marking if cut["kind"] == "trap" else earlier.marking
            waits, releases = (any_fires(group, earlier, later) for group in (waiting, releasing))
            self.facts.append(f"(=> (and {smt(premise, marking)} {waits}) {releases})")

    def exclude(self, vector: Terms, with_all_above: bool) -> None:
        """Any other vector has a smaller count somewhere, or else is longer."""
        ways_out = [f"(< {self.end.counts[t]} {count})" for t, count in vector.items()]
        if not with_all_above:
            ways_out.append(f"(> {self.length} {sum(vector.values())})")
        self.facts.append(join("or", ways_out))


def any_fires(transitions: set[int], earlier: Stage, later: Stage) -> str:
    before, after = (join("+", (stage.counts[t] for t in sorted(transitions))) for stage in (earlier, later))
    return f"(< {before} {after})"


def can_fire(problem: Problem, vector: Terms) -> bool:
    """Whether some order of exactly these firings ends in a goal. It tries them all."""
    transitions = list(vector)
    seen = {(start, tuple(vector.values())) for start in problem.starts()}
    stack = list(seen)
    while stack:
        state, left = stack.pop()
        if not any(left) and problem.is_goal(state):
            return True
        for index, t in enumerate(transitions):
            if left[index] and (after := problem.fire(state, t)):
                pair = after, (*left[:index], left[index] - 1, *left[index + 1 :])
                if pair not in seen:
                    seen.add(pair)
                    stack.append(pair)
    return False


def check_counts(claim: Claim, proof: dict[str, Any]) -> str:
    problem, relaxation = claim.problem, Relaxation(claim)
    for cut in proof["cuts"]:
        relaxation.add_cut(cut)
    for vector in claim.listed:
        relaxation.exclude(vector, with_all_above=claim.mode == "minimal")
    for vector in (problem.terms(named, problem.transitions) for named in proof["refuted"]):
        require(not can_fire(problem, vector), f"a vector that the proof refutes can fire: {describe(problem, vector)}")
        relaxation.exclude(vector, with_all_above=False)
    is_open = is_satisfiable(relaxation.variables, relaxation.facts)
    require(not is_open, "cvc5 found a vector that is neither listed nor ruled out")
    cuts, refuted = counted(proof["cuts"], "cut"), counted(proof["refuted"], "refuted vector")
    return f"the state equation, {cuts} and {refuted}, with cvc5"
