"""pandas's Series and DataFrame, which go by their labels. An axis that is numbered 0, 1, .. goes by position."""

import sys
from collections.abc import Sequence
from typing import Any

from .errors import InputError


def is_table(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def labels(axis: Any) -> list[str] | None:
    if list(axis) == list(range(len(axis))):
        return None
    names = [str(getattr(label, "name", label)) for label in axis]
    if len(set(names)) != len(names):
        raise InputError("a pandas table has the same label twice")
    return names


def entries(table: Any) -> Any:
    """A Series as a dict or a list, and a DataFrame as a list of those, by row. One labelled column is a Series."""
    if table.ndim == 2 and table.shape[1] == 1 and _is_named(table.index):
        table = table.iloc[:, 0]
    if table.ndim == 2:
        return [_labelled(table.columns, list(row)) for row in table.astype(object).to_numpy()]
    values = table.tolist()
    # Texts, such as the transitions that have fired, are a list whatever their index.
    return values if any(isinstance(value, str) for value in values) else _labelled(table.index, values)


def as_series(table: Any) -> Any:
    """A DataFrame of one column or one row as a Series, and anything else as it is."""
    if not is_table(table) or table.ndim == 1 or 1 not in table.shape:
        return table
    return table.iloc[:, 0] if table.shape[1] == 1 else table.iloc[0]


def names_of(tables: Sequence[Any], axis: int) -> list[str] | None:
    """The labels of the first that has any on this axis."""
    found = (labels(table.axes[axis]) for table in tables if is_table(table) and table.ndim > axis)
    return next((names for names in found if names is not None), None)


def arranged(what: str, table: Any, names: Sequence[Sequence[str] | None]) -> Any:
    """The numbers of a table, with each labelled axis in the order of its `names`. Anything else is left as it is."""
    if not is_table(table):
        return table
    numbers = table.astype(object).to_numpy()
    for axis, (own, wanted) in enumerate(zip(map(labels, table.axes), names)):
        if own is None or wanted is None:
            continue
        if odd := set(own) ^ set(wanted):
            raise InputError(f"the labels of {what} do not match the net's names: {min(odd)!r} is in only one of them")
        positions = {name: position for position, name in enumerate(own)}
        numbers = numbers.take([positions[name] for name in wanted], axis=axis)
    return numbers


def _is_named(axis: Any) -> bool:
    return any(not isinstance(label, int) for label in axis)


def _labelled(axis: Any, values: list[Any]) -> Any:
    names = labels(axis)
    return values if names is None else dict(zip(names, values))
