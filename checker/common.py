"""What every part uses: the two ways to end early, and reading files that are not trusted."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sized
from contextlib import contextmanager
from pathlib import Path
from typing import Any


class Clock:
    deadline = math.inf


class Rejected(Exception):
    pass


class Undecided(Exception):
    pass


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Rejected(otherwise)


def natural(value: Any) -> int:
    require(type(value) is int and value >= 0, f"{value!r} is not a natural number")
    return int(value)


def counted(things: Sized, noun: str) -> str:
    return f"{len(things)} {noun}{'' if len(things) == 1 else 's'}"


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Whatever does not have the shape that the code inside expects is rejected."""
    try:
        yield
    except KeyError as error:
        raise Rejected(f"{name} is malformed: the key or name {error} is missing or unknown") from error
    except (OSError, ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        raise Rejected(f"{name} is missing or malformed: {error}") from error


def load(file: Path) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), f"{file.name} has a key twice")
        return dict(pairs)

    return json.loads(file.read_bytes(), object_pairs_hook=unique)
