"""Times a step of the control loop in Python against starting the program for it: control_loop.py [SPEC]"""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import firecount

ROUNDS = 10


def seconds_per_step(start: Callable[[], Callable[[list[str]], str | None]]) -> float:
    """Each round is a whole job with a fresh problem, so its first step pays for all that the later ones keep."""
    steps, started = 0, time.perf_counter()
    for _ in range(ROUNDS):
        choose, fired = start(), list[str]()
        while move := choose(fired):
            fired.append(move)
        steps += len(fired) + 1
    return (time.perf_counter() - started) / steps


def main() -> None:
    spec = sys.argv[1] if len(sys.argv) > 1 else str(Path(__file__).parents[1] / "specs/cell.json")
    program = str(Path(firecount.__file__).with_name("firecount"))

    def in_python() -> Callable[[list[str]], str | None]:
        problem = firecount.Problem.read(spec)

        def choose(fired: list[str]) -> str | None:
            moves = problem.moves(after=fired)
            return None if moves.finished else min(moves, key=lambda move: move.cost_left).transition

        return choose

    def by_program(fired: list[str]) -> str | None:
        moves = json.loads(
            subprocess.check_output([program, "moves", spec, "--after", json.dumps(fired), "--format=json"])
        )
        return None if moves["finished"] else min(moves["moves"], key=lambda move: move["cost_left"])["transition"]

    inside, outside = seconds_per_step(in_python), seconds_per_step(lambda: by_program)
    print(f"A step takes {inside * 1e3:.2f} ms in Python, and {outside / inside:.0f} times that by the program.")


if __name__ == "__main__":
    main()
