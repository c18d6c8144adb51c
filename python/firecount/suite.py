"""Named properties of a net, and the verdicts on them."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._values import Settings, markings, plain, to_json
from .analysis import Witness
from .errors import InputError
from .net import Net
from .problem import Limits, _constraints
from .results import Pump

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Suite:
    """Properties of all that a net can reach from its `source` under `always`.

    `properties` maps names to texts, or lists texts, or is the `Path` of a contest or LoLA file. A text is
    "AG" predicate, "EF" predicate, "AG EF" predicate, "bounded", "live" or "reversible".
    """

    def __init__(
        self,
        net: Net,
        properties: Mapping[str, str] | Iterable[str] | PathLike[str],
        *,
        source: Any = None,
        always: Any = None,
    ) -> None:
        if not isinstance(net, Net):
            raise InputError(f"expected a firecount.Net, but found a {type(net).__name__}")
        question = {"source": markings(plain(source), len(net.places)), "always": _constraints(always, net)}
        if isinstance(properties, Mapping):
            question["properties"] = properties
        elif not isinstance(properties, PathLike):
            question["properties"] = {
                text: text for text in ([properties] if isinstance(properties, str) else properties)
            }
        self._native = _native.Suite(net._native, to_json({key: it for key, it in question.items() if it is not None}))
        if isinstance(properties, PathLike):
            self._native = self._native.require_from(properties)

    @classmethod
    def read(cls, path: str | PathLike[str]) -> Suite:
        """Reads a spec with its `properties`."""
        suite = cls.__new__(cls)
        suite._native = _native.Suite.read(path)
        return suite

    def check(self, **limits: Unpack[Limits]) -> Verdicts:
        """Decides each for every K. Without a `timeout` this may never end on an unbounded net."""
        return Verdicts(self._native.check(Settings(**limits)))


@dataclass(frozen=True)
class Verdict:
    name: str
    holds: bool | None
    """None if it is undecided."""
    witness: Witness | Pump | None
    """A counterexample, or for EF an example."""
    text: str
    """That in words, or what proved it."""


class Verdicts:
    """A `Verdict` for each property, in order and by name. It is true only if all hold."""

    def __init__(self, native: _native.Verdicts) -> None:
        self._native = native
        self._json, self._junit, self._words = native.texts()
        self._all = [_verdict(it) for it in json.loads(self._json)["properties"]]

    def write_certificates(self, folder: str | PathLike[str], **limits: Unpack[Limits]) -> dict[str, Path]:
        """Writes one for each AG and EF verdict that it can, and gives their folders. A warning names each other."""
        written = {}
        for verdict, (own, cause) in zip(self, self._native.write_certificates(folder, Settings(**limits))):
            if own is None:
                warnings.warn(f"{verdict.name!r} has no certificate: {cause}", stacklevel=2)
            else:
                written[verdict.name] = Path(own)
        return written

    def to_json(self) -> str:
        """The text of `firecount check --format json`."""
        return self._json

    def to_junit(self) -> str:
        return self._junit

    def __getitem__(self, key: int | str) -> Verdict:
        return self._all[key] if isinstance(key, int) else {it.name: it for it in self}[key]

    def __iter__(self) -> Iterator[Verdict]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)

    def __bool__(self) -> bool:
        return all(verdict.holds for verdict in self)

    def __str__(self) -> str:
        return self._words

    def __repr__(self) -> str:
        return f"<Verdicts: {self._words.splitlines()[-1]}>"


def _verdict(data: dict[str, Any]) -> Verdict:
    witness = data["witness"] and (Pump if "repeat" in data["witness"] else Witness)(**data["witness"])
    return Verdict(data["name"], {"holds": True, "violated": False}.get(data["verdict"]), witness, data["text"])
