"""Formulas as text for cvc5. Only numbers and names made up here get into it."""

from __future__ import annotations

import subprocess
import time
from collections.abc import Iterable, Mapping

from .common import Clock, Undecided
from .formulas import Formula


def numeral(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


def join(symbol: str, parts: Iterable[str]) -> str:
    parts = list(parts)
    if len(parts) > 1:
        return f"({symbol} {' '.join(parts)})"
    return parts[0] if parts else {"and": "true", "or": "false", "+": "0"}[symbol]


def smt_sum(terms: Mapping[int, int], values: list[str]) -> str:
    return join(
        "+", (values[v] if weight == 1 else f"(* {numeral(weight)} {values[v]})" for v, weight in terms.items())
    )


def smt(formula: Formula, values: list[str]) -> str:
    if formula.kind in ("and", "or"):
        return join(formula.kind, (smt(part, values) for part in formula.parts))
    return f"({formula.kind} {smt_sum(formula.terms, values)} {numeral(formula.constant)})"


def is_satisfiable(names: list[str], facts: Iterable[str]) -> bool:
    text = "".join(f"(declare-const {name} Int)\n" for name in names) + "".join(f"(assert {it})\n" for it in facts)
    try:
        text, left = f"(set-logic QF_LIA)\n{text}(check-sat)\n", Clock.deadline - time.monotonic()
        cvc5 = subprocess.run(["cvc5", "--lang=smt2"], input=text, capture_output=True, text=True, timeout=left)
    except subprocess.TimeoutExpired:
        raise Undecided("the time ran out") from None
    except OSError as error:
        raise Undecided(f"this proof needs cvc5, which cannot be run: {error}") from None
    if cvc5.stdout.strip() not in ("sat", "unsat") or cvc5.returncode != 0:
        raise Undecided(f"cvc5 gave no answer: {(cvc5.stdout + cvc5.stderr)[:300]!r}")
    return cvc5.stdout.strip() == "sat"
