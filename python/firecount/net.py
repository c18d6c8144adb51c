"""Nets, from files, dicts, matrices and pm4py."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from . import _native, _pm4py, _tables
from ._values import plain, to_json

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
        """Takes a row for each place and a column for each transition, named p1.. and t1.. by default.

        The labels of a pandas table name the nodes, and say which entry is whose.
        """
        initial = _tables.as_series(initial)
        places = _tables.names_of([pre, post, initial], 0) if places is None else plain(list(places))
        transitions = _tables.names_of([pre, post], 1) if transitions is None else plain(list(transitions))
        pre = _tables.arranged("pre", pre, [places, transitions])
        post = _tables.arranged("post", post, [places, transitions])
        initial = _tables.arranged("initial", initial, [places])
        given = {"pre": pre, "post": post, "initial": initial, "places": places, "transitions": transitions}
        return cls._of(_native.Net.from_json(to_json({key: it for key, it in given.items() if it is not None})))

    @classmethod
    def from_pm4py(cls, net: Any, marking: Any, final_marking: Any = None, *, ignore: Collection[str] = ()) -> Net:
        """Takes a pm4py net, with its nodes in the order of their names. `final_marking` is the default target.

        As in a file, an empty final marking is none, and a label names a node too where no other has it. Reset arcs
        are refused, and so are "time", "priorities" and "guards", unless they are in `ignore`.
        """
        made = cls._of(_native.Net.from_json(to_json(_pm4py.inline(net, marking, ignore))))
        tokens = {} if final_marking is None else plain(final_marking)
        made._final_marking = tokens if any(tokens.values() if isinstance(tokens, dict) else tokens) else None
        return made

    @property
    def initial(self) -> dict[str, int]:
        """The initial marking, without its empty places."""
        return dict(self._native.initial())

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

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_native": self._native.to_snapshot()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _native=_native.Net.from_snapshot(state["_native"]))

    def __repr__(self) -> str:
        return f"<Net: {len(self.places)} places, {len(self.transitions)} transitions>"
