"""A pm4py net as an inline net, read as its PNML file would be."""

from collections.abc import Collection, Mapping
from typing import Any

from ._values import plain
from .errors import InputError


def inline(net: Any, marking: Any, ignore: Collection[str]) -> dict[str, Any]:
    for kind, nodes in (("places", net.places), ("transitions", net.transitions)):
        if len({str(node.name) for node in nodes}) != len(nodes):
            raise InputError(f"two {kind} of the pm4py net have the same name")
    _refuse_unmodelled(net.transitions, {ignore} if isinstance(ignore, str) else set(ignore))
    tokens = plain(marking)
    places = {name: tokens.pop(name, 0) for name in sorted(str(place.name) for place in net.places)}
    if tokens:
        raise InputError(f"the marking has a place that the net has not: {next(iter(tokens))!r}")
    transitions = sorted(net.transitions, key=lambda transition: str(transition.name))
    place_labels = {place.name: place.properties.get("place_name_tag") for place in net.places}
    labels = {
        "places": {name: str(label) for name, label in place_labels.items() if label},
        "transitions": {it.name: str(it.label) for it in transitions if it.label},
    }
    return {"places": places, "transitions": {it.name: _arcs(it) for it in transitions}, "labels": labels}


def _refuse_unmodelled(transitions: Collection[Any], ignore: set[str]) -> None:
    guards = {str(it.properties.get("guard", "")).strip().lower() for it in transitions}
    variables = [it.properties.get("stochastic_distribution") for it in transitions]
    priorities = {None if it is None else it.get_priority() for it in variables}
    are_timed = {it is not None and it.get_distribution_type() not in (None, "IMMEDIATE") for it in variables}
    found = {
        "guards": ("a guard", bool(guards - {"", "true"})),
        "time": ("both immediate and timed transitions", len(are_timed) > 1),
        "priorities": ("unequal priorities", len(priorities) > 1),
    }
    if unknown := ignore - found.keys():
        raise InputError(f'only "time", "priorities" and "guards" can be ignored, not {min(unknown)!r}')
    for feature, (what, is_there) in found.items():
        if is_there and feature not in ignore:
            raise InputError(f"the net has {what}, which firecount does not model; ignore=[{feature!r}] drops that")


def _arcs(transition: Any) -> dict[str, dict[str, int]]:
    sides: dict[str, dict[str, int]] = {"pre": {}, "post": {}, "inhibit": {}}
    for arc in [*transition.in_arcs, *transition.out_arcs]:
        is_input = arc.target is transition
        place = str((arc.source if is_input else arc.target).name)
        by_class = {"InhibitorArc": "inhibitor", "ResetArc": "reset"}.get(type(arc).__name__)
        kind = by_class or arc.properties.get("arctype") or "normal"
        if isinstance(arc.weight, Mapping):
            raise InputError(f"{transition.name!r} has an arc with a stochastic weight, which is not modelled")
        # pm4py takes any token to inhibit, whatever the weight, so another weight has two readings.
        if kind == "inhibitor" and is_input and arc.weight == 1:
            sides["inhibit"][place] = 1
        elif kind == "normal":
            side = sides["pre" if is_input else "post"]
            side[place] = side.get(place, 0) + arc.weight
        else:
            raise InputError(f"{transition.name!r} has a {kind} arc of weight {arc.weight}, which is not modelled")
    return sides
