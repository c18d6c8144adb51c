"""Turning Python's values into those of the native half."""

import json
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .errors import InputError


def to_json(value: Any) -> str:
    return json.dumps(plain(value), ensure_ascii=False)


def plain(value: Any) -> Any:
    """Takes NumPy's arrays and numbers, SciPy's sparse matrices, and pm4py's markings."""
    if isinstance(value, Mapping):
        named = {str(getattr(key, "name", key)): plain(item) for key, item in value.items()}
        if len(named) != len(value):
            raise InputError("two keys of a mapping have the same name")
        return named
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "toarray"):
        return plain(value.toarray())
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, float):
        if not value.is_integer() or abs(value) > 2**53:
            raise InputError(f"{value} is not exactly a whole number")
        return int(value)
    if value is None or isinstance(value, str | int):
        return value
    raise InputError(f"firecount cannot take a {type(value).__name__}: {value!r}")


def whole(name: str, value: object, least: int = 0) -> int:
    if not isinstance(value, numbers.Integral) or not least <= int(value) < 2**63:
        raise InputError(f"{name} must be a whole number from {least} to 2^63, not {value!r}")
    return int(value)


def rounded(name: str, value: Any) -> int:
    """A count from a solver, which may be a little off."""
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
