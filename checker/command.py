"""The command: what is claimed, and which kind of proof shows it."""

from __future__ import annotations

import _thread
import argparse
import json
import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .common import Clock, Rejected, Undecided, counted, load, reading, require
from .costs import check_costs
from .counts import check_counts
from .diagram import check_diagram
from .formulas import negated
from .invariant import check_invariant
from .problem import Problem
from .results import Claim, check_list, check_plan, cost_of_plan
from .states import check_states

DESCRIPTION = """Checks that result.json in a folder is exactly the answer to its problem.json.

Exit code 0: accepted. 1: rejected. 3: undecided, as the time ran out or cvc5 gave no answer.

proof.json is not trusted. It only says where to look, and all that it says is checked against the
problem in exact integers. docs/certificates.md has the format, and why the checks are enough.
"""

KINDS = {
    "states": check_states,
    "costs": check_costs,
    "counts": check_counts,
    "invariant": check_invariant,
    "diagram": check_diagram,
}


def words_for(claim: Claim, result: dict[str, Any]) -> str:
    problem = claim.problem
    if result.get("solution"):
        scope = "for any K" if claim.most_steps == math.inf else f"within {problem.bound} steps"
        return f"the plan in result.json is legal and costs {claim.most_cost + 1}, and none is cheaper {scope}."
    if claim.most_steps == math.inf:
        return "problem.json has no solution, for any K."
    if not claim.listed:
        return f"problem.json has no solution within {problem.bound} steps. Nothing is claimed about a larger K."
    kind = "solutions" if problem.mode == "all" else f"{problem.mode} solutions"
    words = f"result.json lists exactly the {kind} of problem.json within {problem.bound} steps, "
    return f"{words}{len(claim.listed)} in all, each with a legal witness."


def property_lines(spec: dict[str, Any], problem: Problem, is_reached: bool) -> Iterator[str]:
    """The problem must ask for just the markings that decide the property."""
    for name, text in spec.get("properties", {}).items():
        quantifier, predicate = text.strip()[:2], problem.predicate(text.strip()[2:], problem.places)
        require(
            problem.target == {"EF": predicate, "AG": negated(predicate)}[quantifier],
            "the target is not the property's",
        )
        narrowing = "bound waypoints counts max_cost after observed"
        require(
            not any(spec.get(key, []) != [] for key in narrowing.split()), "the problem asks less than the property"
        )
        verdict = "holds" if is_reached == (quantifier == "EF") else "is violated"
        yield f"So the property {shortened(name)} {verdict}: {shortened(text)}."


def shortened(value: Any) -> str:
    text = json.dumps(value)
    return text if len(text) <= 300 else text[:300] + " .. (the rest is in problem.json)"


def check(folder: Path, insists: bool) -> str:
    with reading("problem.json"):
        spec = load(folder / "problem.json")
        problem = Problem(spec)
    with reading("proof.json"):
        proof = load(folder / "proof.json")
        require(proof["format"] == 1, "the proof has a format that this checker does not know")
        for_every_bound = proof["for_every_bound"] is True
        require(for_every_bound or not insists, "it claims less than what holds for every K")
        check_kind = None if proof["kind"] == "witness" else KINDS[proof["kind"]]
    with reading("result.json"):
        result = load(folder / "result.json")
        if check_kind is None:
            cost_of_plan(problem, result)
            require(result["lower_bound"] == 0, "a witness shows no lower_bound")
            length = counted(result["solution"]["sequence"], "step")
            words, means = f"problem.json has a solution, of {length}.", "replaying it, with no solver"
        else:
            claim = (check_plan if "solution" in result else check_list)(problem, result, for_every_bound)
            words = words_for(claim, result)
    if check_kind is not None:
        with reading("proof.json"):
            means = check_kind(claim, proof)
    lines = [f"Accepted: {words}", f"  net: {problem.size} places, {len(problem.net)} transitions"]
    for key, value in spec.items():
        if key not in ("description", "net", "bound", "solutions", "properties") and (value or key == "target"):
            lines.append(f"  {key}: {shortened(value)}")
    with reading("problem.json"):
        lines += property_lines(spec, problem, is_reached=result.get("solution") is not None)
    return "\n".join([*lines, f"Shown by {means}."])


def stop(*_: object) -> None:
    raise Undecided("the time ran out" if time.monotonic() > Clock.deadline - 0.1 else "it was interrupted")


def main() -> int:
    parser = argparse.ArgumentParser(description=DESCRIPTION, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="what `firecount prove --out` wrote")
    parser.add_argument("--timeout", type=float, default=600, metavar="SECONDS", help="600 by default")
    parser.add_argument(
        "--for-every-bound", action="store_true", help="reject a certificate whose claim is only for some K"
    )
    arguments = parser.parse_args()
    if not 0 < arguments.timeout < 1e8:
        parser.error("--timeout must be a positive number of seconds")
    sys.setrecursionlimit(5000)
    # Windows has no alarm signal, so a timer acts like Ctrl-C.
    Clock.deadline = time.monotonic() + arguments.timeout
    signal.signal(signal.SIGINT, stop)
    timer = threading.Timer(min(arguments.timeout, threading.TIMEOUT_MAX), _thread.interrupt_main)
    timer.daemon = True
    try:
        timer.start()
        verdict, code = check(arguments.folder, arguments.for_every_bound), 0
    except Rejected as cause:
        verdict, code = f"Rejected: {cause}.", 1
    except (Undecided, MemoryError, RecursionError) as cause:
        verdict, code = f"Undecided: {str(cause) or 'out of memory'}.", 3
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout.write(verdict.encode(sys.stdout.encoding, "backslashreplace").decode(sys.stdout.encoding) + "\n")
    return code
