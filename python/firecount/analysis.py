"""The whole state space of a net."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from .results import Pump, _whole


@dataclass(frozen=True)
class Witness:
    """A replayed way to a marking that shows a bad property."""

    marking: dict[str, int]
    source: dict[str, int]
    sequence: list[str]
    transition: str | None = None
    """For "not_live", one that can never fire again."""


@dataclass(frozen=True)
class Analysis:
    """What is not settled is `None`. An `unbounded` net's answer is complete with that alone."""

    complete: bool
    stopped_by: str | None
    bounded: bool | None
    markings: int | None
    firings: int | None
    most_in_a_place: int | None
    most_in_a_marking: int | None
    bounds: dict[str, int] | None = field(repr=False)
    dead_markings: int | None
    dead_transitions: list[str] | None
    live: bool | None
    reversible: bool | None
    cannot_finish: int | None
    sound: bool | None
    """As a workflow, where the target is the final marking of the net's file."""
    depth: int | None
    witnesses: dict[str, Witness] = field(repr=False)
    """Under "dead", "not_live", "not_reversible", "cannot_finish" and "leftover_tokens"."""
    unbounded: Pump | None = field(repr=False)
    text: str = field(repr=False)
    _json: str = field(repr=False, compare=False)

    def to_json(self) -> str:
        """The text of `firecount analyse --format json`."""
        return self._json

    def __str__(self) -> str:
        return self.text


def _analysis(as_json: str, text: str) -> Analysis:
    data = json.loads(as_json)
    plain = ["stopped_by", "bounded", "bounds", "dead_transitions", "live", "reversible", "sound", "depth"]
    values: dict[str, Any] = {key: data.get(key) for key in plain}
    for key in ["markings", "firings", "most_in_a_place", "most_in_a_marking", "dead_markings", "cannot_finish"]:
        values[key] = None if data.get(key) is None else _whole(str(data[key]))
    pump = data["witnesses"].pop("unbounded", None)
    return Analysis(
        complete=data["status"] == "complete",
        witnesses={name: Witness(**witness) for name, witness in data["witnesses"].items()},
        unbounded=Pump(**pump) if pump else None,
        text=text,
        _json=as_json,
        **values,
    )
