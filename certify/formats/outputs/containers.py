"""Policies and values in Python's, NumPy's and pandas' containers. Pandas is never imported."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy

from certify.errors import bad_input
from certify.formats.cells import role_of
from certify.formats.outputs import sheets
from certify.formats.outputs.listings import Array, Listing, Role, Table
from certify.formats.outputs.state_matching import States
from certify.notation import some
from certify.parsing.numbers import quoted


def is_ordered(given: object) -> bool:
    unordered = isinstance(given, str | bytes | set | frozenset)
    return isinstance(given, Iterable) and not unordered and getattr(given, "ndim", 1) != 0


def read(given: Any, role: Role, states: States, source: str | None, what: str) -> Listing | Table:
    """`what` names the container in a message."""
    if hasattr(given, "toarray"):  # one of SciPy's sparse matrices
        given = given.toarray()
    if not is_ordered(given):
        remedy = "Give a path, a mapping from states, or a sequence in the order of the states"
        raise bad_input(source, None, f"what was given as the {what} is {quoted(given)}", remedy)
    if hasattr(given, "iloc"):
        return _from_pandas(given, role, states)
    if hasattr(given, "items"):
        pairs = list(given.items())
        return Listing(source, [item for _, item in pairs], [state for state, _ in pairs])
    if hasattr(given, "__array__"):
        return _from_array(numpy.asarray(given), source)
    items = list(given)
    if _is_rectangular(items, states):
        return _from_array(_stacked(items), source)
    return Listing(source, items)


def steps_of(trace: Any, states: States) -> list[object] | None:
    """The policies in a container of them, or None if it is none. A DataFrame has one a row."""
    if hasattr(trace, "iloc") and trace.ndim == 2:
        names = sheets.row_names(trace.columns.tolist(), states)
        rows = trace.to_numpy(dtype=object).tolist()
        return [row if names is None else dict(zip(names, row, strict=True)) for row in rows]
    return list(trace) if is_ordered(trace) and not hasattr(trace, "items") else None


def items_of(array: Array) -> list[object]:
    """Python's own numbers are quicker, but a shorter float must keep its own precision."""
    if array.dtype.kind == "f" and array.dtype != numpy.float64:
        return list(array)
    items: list[object] = array.tolist()
    return items


def _from_array(array: Array, source: str | None) -> Listing | Table:
    if array.ndim == 1 or array.shape[1:] == (1,):
        return Listing(source, items_of(array.ravel()))
    return Table(Listing(source, range(len(array))), array)


def _is_rectangular(items: list[Any], states: States) -> bool:
    def is_row(item: object) -> bool:
        return isinstance(item, list | tuple | numpy.ndarray) and is_ordered(item)

    if not items or not all(map(is_row, items)) or len(set(map(len, items))) > 1:
        return False
    return not any(map(states.is_action, filter(lambda item: isinstance(item, tuple), items)))


def _stacked(rows: list[Any]) -> Array:
    if all(isinstance(row, numpy.ndarray) for row in rows):
        if len({(row.dtype, row.shape) for row in rows}) == 1:
            return numpy.array(rows)
        rows = [row.tolist() if row.ndim > 1 else list(row) for row in rows]
    cells = numpy.array(rows, dtype=object)
    return cells.astype(float) if set(map(type, cells.flat)) == {float} else cells


def _from_pandas(given: Any, role: Role, states: States) -> Listing | Table:
    if "action" in (role_of(str(name)) for name in given.index.names):
        given = given.reset_index()
    index = given.index.tolist()
    if given.ndim == 1:
        return Listing(None, _column(given), sheets.row_names(index, states))
    names = list(map(str, given.columns))
    roles = [None if name in states.actions else role_of(name) for name in names]
    columns = [given.iloc[:, at] for at in range(len(names))]
    if roles.count("state") == 1:
        at = roles.index("state")
        index = _column(columns.pop(at))
        del names[at], roles[at]
        rows = Listing(None, range(len(index)), index)
    else:
        rows = Listing(None, range(len(index)), sheets.row_names(index, states))
    if len(names) > 1 and sheets.head_actions(names, states):
        return sheets.wide(rows, names, _side_by_side(columns), states)
    if long := sheets.long(rows, names, list(map(_column, columns))):
        return long
    wanted = ("action", "policy") if role == "policy" else ("value",)
    found = [at for at, own in enumerate(roles) if own in wanted] if len(names) > 1 else [0]
    if len(found) != 1 or not names:
        cause = f"it is not clear which of the columns {some(names)} to read"
        remedy = f"Name one column `{wanted[0]}`, or give that column alone"
        raise bad_input(None, None, cause, remedy)
    return Listing(None, _column(columns[found[0]]), rows.states)


def _column(series: Any) -> list[object]:
    """Its items, with None for each of pandas' marks of a missing one that is not a float."""
    items = items_of(series.to_numpy())
    if series.dtype.kind == "f" and isinstance(series.dtype, numpy.dtype):
        return items
    return [None if gap else item for item, gap in zip(items, series.isna(), strict=True)]


def _side_by_side(columns: Sequence[Any]) -> Array:
    kinds = {column.dtype for column in columns}
    if len(kinds) == 1 and isinstance(kinds.pop(), numpy.dtype):
        return numpy.column_stack([column.to_numpy() for column in columns])
    return numpy.array(list(map(_column, columns)), dtype=object).T
