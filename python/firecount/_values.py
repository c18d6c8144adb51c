"""Turning Python's values into those of the native half."""

import json
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from . import _tables
from .errors import InputError

NOT_WHOLE = "is not exactly a whole number"


def to_json(fields: Mapping[str, Any]) -> str:
    """A truth value stays one only as a whole field. Anywhere within one, it is 0 or 1."""
    given = {key: value if isinstance(value, bool) else plain(value) for key, value in fields.items()}
    return json.dumps(given, ensure_ascii=False)


def plain(value: Any) -> Any:
    """Takes NumPy's arrays and numbers, SciPy's sparse matrices, pandas's tables, and pm4py's markings."""
    # One sparse format is a mapping too.
    if hasattr(value, "toarray"):
        return plain(value.toarray())
    if _tables.is_table(value):
        return plain(_tables.entries(value))
    if isinstance(value, Mapping):
        named = {str(getattr(key, "name", key)): plain(item) for key, item in value.items()}
        if len(named) != len(value):
            raise InputError("two keys of a mapping have the same name")
        return named
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, float):
        if not value.is_integer() or abs(value) > 2**53:
            raise InputError(f"{value} {NOT_WHOLE}")
        return int(value)
    if value is None or isinstance(value, str | int):
        return value
    raise InputError(f"firecount cannot take a {type(value).__name__}: {value!r}")


def plain_costs(value: Any) -> Any:
    try:
        return plain(value)
    except InputError as error:
        if not str(error).endswith(NOT_WHOLE):
            raise
        advice = "multiply all costs, and max_cost, by 10 or 100 to count in a smaller unit"
        raise InputError(f"{error}; {advice}") from None


def vector(value: Any) -> Any:
    """A matrix of one row or one column as a list, and anything else as it is."""
    if not isinstance(value, list) or not value or not all(isinstance(row, list) for row in value):
        return value
    if len(value) == 1:
        return value[0]
    return [row[0] for row in value] if all(len(row) == 1 for row in value) else value


def markings(value: Any, places: int) -> Any:
    """Plain markings, with each column vector as a list. With one place, a column is a list of markings."""
    if not isinstance(value, list) or places == 1:
        return value
    is_column = all(isinstance(row, list) and len(row) == 1 and isinstance(row[0], int) for row in value)
    if is_column and len(value) == places:
        return vector(value)
    return [markings(item, places) for item in value]


def whole(name: str, value: object, least: int = 0) -> int:
    if not isinstance(value, numbers.Integral) or not least <= int(value) < 2**63:
        raise InputError(f"{name} must be a whole number from {least} to 2^63, not {value!r}")
    return int(value)


def rounded(name: str, value: Any) -> int:
    """A count from a solver, which may be a little off."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, float) and math.isfinite(value) and abs(value - round(value)) <= 1e-5:
        value = round(value)
    return whole(name, value)


@dataclass
class Settings:
    engine: str = "auto"
    timeout: float | None = None
    memory: int | None = None
    threads: int | None = None
    limit: int | None = None
    first: bool = False
    by_cost: bool = False
    sample: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.timeout is not None and not self.timeout >= 0:
            raise InputError(f"timeout must be a number of seconds, not {self.timeout!r}")
        for name in ("memory", "threads", "limit", "sample"):
            if getattr(self, name) is not None:
                whole(name, getattr(self, name), least=1)
        whole("seed", self.seed)
