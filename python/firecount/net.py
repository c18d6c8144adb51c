"""Nets, from files, dicts, matrices and pm4py."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from . import _native
from ._values import plain, to_json
from .errors import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Net:
    """A place/transition net with weights, inhibitor arcs and an initial marking.

    `places` maps each name to its tokens. `transitions` maps each name to its "pre", "post" and "inhibit" arcs,
    each `{place: weight}`. The order of the keys is the order of the vectors.
    """

    places: tuple[str, ...]
    transitions: tuple[str, ...]

    def __init__(self, places: Mapping[str, int], transitions: Mapping[str, Mapping[str, Mapping[str, int]]]) -> None:
        self._adopt(_native.Net.from_json(to_json({"places": places, "transitions": transitions})))

    @classmethod
    def read(cls, path: str | PathLike[str]) -> Net:
        """Reads any format that the command does. What the reader passes over comes as a warning."""
        return cls._of(_native.Net.read(path))

    @classmethod
    def from_matrices(
        cls,
        pre: ArrayLike,
        post: ArrayLike,
        initial: ArrayLike,
        *,
        places: Sequence[str] | None = None,
        transitions: Sequence[str] | None = None,
    ) -> Net:
        """Takes a row for each place and a column for each transition, named p1.. and t1.. by default."""
        given = {"pre": pre, "post": post, "initial": initial, "places": places, "transitions": transitions}
        return cls._of(_native.Net.from_json(to_json({key: it for key, it in given.items() if it is not None})))

    @classmethod
    def from_pm4py(cls, net: Any, marking: Any, final_marking: Any = None) -> Net:
        """Takes a pm4py net, with its nodes in the order of their names. `final_marking` is the default target.

        A transition's label names it too, where no other has it. Reset arcs and guards are refused.
        """
        for kind, nodes in (("places", net.places), ("transitions", net.transitions)):
            if len({str(node.name) for node in nodes}) != len(nodes):
                raise InputError(f"two {kind} of the pm4py net have the same name")
        tokens = plain(marking)
        places = {name: tokens.pop(name, 0) for name in sorted(str(place.name) for place in net.places)}
        if tokens:
            raise InputError(f"the marking has a place that the net has not: {next(iter(tokens))!r}")
        nodes = sorted(net.transitions, key=lambda transition: str(transition.name))
        inline = {
            "places": places,
            "transitions": {transition.name: _arcs(transition) for transition in nodes},
            "labels": {"transitions": {it.name: str(it.label) for it in nodes if it.label}},
        }
        made = cls._of(_native.Net.from_json(to_json(inline)))
        made._final_marking = None if final_marking is None else plain(final_marking)
        return made

    @classmethod
    def _of(cls, native: _native.Net) -> Net:
        net = cls.__new__(cls)
        net._adopt(native)
        return net

    def _adopt(self, native: _native.Net) -> None:
        self._native = native
        self._final_marking: dict[str, int] | None = None
        self.places, self.transitions = tuple(native.places()), tuple(native.transitions())
        for warning in native.warnings():
            warnings.warn(warning, stacklevel=4)

    def __repr__(self) -> str:
        return f"<Net: {len(self.places)} places, {len(self.transitions)} transitions>"


def _arcs(transition: Any) -> dict[str, dict[str, int]]:
    if str(transition.properties.get("guard", "true")).strip().lower() not in ("", "true"):
        raise InputError(f"transition {transition.name!r} has a guard, which firecount does not model")
    sides: dict[str, dict[str, int]] = {"pre": {}, "post": {}, "inhibit": {}}
    for arc in [*transition.in_arcs, *transition.out_arcs]:
        is_input = arc.target is transition
        place = str((arc.source if is_input else arc.target).name)
        by_class = {"InhibitorArc": "inhibitor", "ResetArc": "reset"}.get(type(arc).__name__)
        kind = by_class or arc.properties.get("arctype") or "normal"
        # pm4py takes any token to inhibit, whatever the weight, so another weight has two readings.
        if kind == "inhibitor" and is_input and arc.weight == 1:
            sides["inhibit"][place] = 1
        elif kind == "normal":
            side = sides["pre" if is_input else "post"]
            side[place] = side.get(place, 0) + arc.weight
        else:
            raise InputError(f"{transition.name!r} has a {kind} arc of weight {arc.weight}, which is not modelled")
    return sides
