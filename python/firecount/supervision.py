"""The constraints that leave a plant exactly its legal markings."""

from __future__ import annotations

import json
import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from . import _native
from .results import Pump, _whole

if TYPE_CHECKING:
    from .problem import Problem


@dataclass(frozen=True)
class Supervision:
    """What is not known is `None`. `complete` says that the closed loop is exact, or that no marking is legal."""

    complete: bool
    stopped_by: str | None
    reachable: int | None
    legal: int | None
    first_bad: int | None
    """How many markings are not legal, but follow a legal one."""
    constraints: list[str] | None
    """To be added to `always`: the GMECs, and then any disjunctions. `None` if there is no supervisor."""
    L: list[list[int]] = field(repr=False)
    """A row for each GMEC, and a column for each place: L m <= b."""
    b: list[int] = field(repr=False)
    linear: bool
    """Whether the GMECs do it alone."""
    least: bool
    """Whether it is shown that no fewer will do."""
    inseparable: dict[str, int] | None = field(repr=False)
    """A bad marking that no GMEC cuts off."""
    average_of: list[tuple[dict[str, int], int]] = field(repr=False)
    """Legal markings, each with a weight, of which that is the average."""
    unbounded: Pump | None = field(repr=False)
    _native: _native.Supervision = field(repr=False, compare=False)
    _plant: Problem = field(repr=False, compare=False)

    def closed_loop(self) -> Problem:
        """The problem with the constraints in its `always`."""
        return self._plant._of(self._native.closed_loop(), self._plant.net)

    def to_pnml(self) -> str:
        """The closed loop as a net, with a monitor place for each GMEC. It raises InputError unless that is all."""
        text, notes = self._native.closed_net()
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return text

    def to_json(self) -> str:
        """The text of `firecount supervise --format json`."""
        return self._native.texts()[0]

    def __str__(self) -> str:
        return self._native.texts()[1]


def _supervision(native: _native.Supervision, plant: Problem) -> Supervision:
    data = json.loads(native.texts()[0])
    counts = {key: None if data[key] is None else _whole(data[key]) for key in ["reachable", "legal", "first_bad"]}
    gmecs = native.gmecs()
    return Supervision(
        complete=data["status"] == "complete",
        stopped_by=data.get("stopped_by"),
        constraints=data["always"],
        L=[weights for weights, _ in gmecs],
        b=[limit for _, limit in gmecs],
        linear=bool(data["linear"]),
        least=data["least"],
        inseparable=data.get("inseparable"),
        average_of=[(it["marking"], int(it["weight"])) for it in data.get("average_of", [])],
        unbounded=Pump(**data["unbounded"]) if "unbounded" in data else None,
        _native=native,
        _plant=plant,
        **counts,
    )
