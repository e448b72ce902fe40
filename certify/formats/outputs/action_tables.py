"""A number for each state and action, such as a probability or a Q-value, put in the model's order.

An unnamed column stands for the action with its number, and never for the action in that position
of a state that lacks some.
"""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.errors import place
from certify.formats.outputs.containers import is_ordered
from certify.formats.outputs.listings import Array, Listing, Table
from certify.formats.outputs.policies import NO_CHOICE, Actions, action_label
from certify.formats.outputs.sheets import Probabilities, QValues
from certify.formats.outputs.values import is_blank, respellings, sign_of_infinity
from certify.notation import some
from certify.parsing.labels import whole_number
from certify.parsing.numbers import ONE, ZERO, parse_number, quoted

Indices = NDArray[numpy.intp]
_TERM = r" *([0-9]*\.[0-9]+(?:[eE]-?[0-9]+)?|[0-9]+(?:/[0-9]+)?) *: *([^+:]*)"
_PRISM_MIXTURE = re.compile(rf"{_TERM}(?:\+{_TERM})*+")
_NAME_THEM = "Head each column with its action, or give a mapping {state: {action: number}}"


@dataclass(frozen=True)
class ActionTable:
    """The cells in no order, each with its state and its action."""

    placed: Listing  # by state, for messages
    cells: Array  # as the user wrote them
    numbers: Array  # NumPy's, or exact; NaN where the cell is blank
    owners: Indices  # ascending
    positions: Indices  # of the action among its state's own, or -1 if the state lacks it
    labels: Array  # of the action
    declared: type | None = None  # Probabilities or QValues, if the source says which


def has_rows(listing: Listing, actions: Actions) -> bool:
    """Whether some item is a row of numbers, and not one action or value."""
    kinds = set(map(type, listing.items))
    if kinds <= {int, float, type(None)}:
        return False
    # Text is a row only if it has several terms: 1:0 alone may be a state and its action.
    items = (item for item in listing.items if not isinstance(item, str) or "+" in item)
    return any(_row_of(item, actions) is not None for item in items)


def _row_of(item: Any, actions: Actions) -> Mapping[object, object] | list[object] | None:
    if isinstance(item, str):
        if ":" not in item or item in actions.states.actions or not _PRISM_MIXTURE.fullmatch(item):
            return None
        terms = re.findall(_TERM, item)
        row = Probabilities((action.strip(), p) for p, action in terms)
        return row if len(row) == len(terms) else None
    if not is_ordered(item) or (isinstance(item, tuple) and _is_label(item, actions)):
        return None
    if isinstance(item, Mapping):
        return item
    return dict(item.items()) if hasattr(item, "items") else list(item)


def _is_label(item: tuple[object, ...], actions: Actions) -> bool:
    return any(label.startswith("(") for label in actions.states.actions) and (
        actions.states.is_action(item) or not any(isinstance(cell, float) for cell in item)
    )


def of_rows(placed: Listing, actions: Actions) -> ActionTable:
    """From a row for each state, where a lone action is one that is taken for certain."""
    rows = {state: _row_of(placed.items[state], actions) for state in actions.states.live}
    unnamed = [row for row in rows.values() if isinstance(row, list)]
    columns = _numbered_columns(max(map(len, unnamed)), placed, actions) if unnamed else []
    cells: list[object] = []
    owners, positions, labels = [], [], []
    declared: type | None = None
    for state, row in rows.items():
        if row is None:
            label = action_label(placed.items[state])
            if label is None or (
                label.lower() in NO_CHOICE and label not in actions.states.actions
            ):
                continue
            row = Probabilities({label: 1})
        if isinstance(row, Probabilities | QValues):
            declared = type(row)
        pairs = zip(columns, row, strict=False) if isinstance(row, list) else row.items()
        for action, cell in pairs:
            labels.append(action_label(action) or "")
            position = actions.find(state, labels[-1])
            positions.append(-1 if position is None else position)
            owners.append(state)
            cells.append(cell)
    return _table(
        placed,
        _objects(cells),
        numpy.array(owners, numpy.intp),
        numpy.array(positions, numpy.intp),
        _objects(labels),
        actions,
        declared,
    )


def _objects(items: Iterable[object]) -> Array:
    return numpy.fromiter(items, dtype=object)


def of_array(table: Table, placed: Listing, actions: Actions) -> ActionTable:
    """From an array, whose rows `placed` has given to their states."""
    width = table.cells.shape[1]
    columns = table.columns or _numbered_columns(width, placed, actions)
    if len(set(columns)) < width:
        raise placed.error(None, f"two of the columns {some(columns)} are the same", "Remove one")
    states = [state for state in actions.states.live if placed.items[state] is not None]
    cells = table.cells[numpy.array([placed.items[state] for state in states], numpy.intp)]
    known: dict[tuple[str, ...], int] = {}  # most states have the same actions
    layouts: list[list[int]] = []
    chosen = []
    for state in states:
        own = tuple(actions.mdp.actions[state])
        if own not in known:
            known[own] = len(layouts)
            found = (actions.find(state, column) for column in columns)
            layouts.append([-1 if position is None else position for position in found])
        chosen.append(known[own])
    positions = numpy.array(layouts, numpy.intp).reshape(-1, width)[chosen].ravel()
    owners = numpy.repeat(numpy.array(states, numpy.intp), width)
    labels = numpy.tile(_objects(columns), len(states))
    read = _table(placed, cells.ravel(), owners, positions, labels, actions, None)
    if table.columns is None:
        _refuse_other_columns(read, width, actions)
    return read


def _numbered_columns(width: int, placed: Listing, actions: Actions) -> list[str]:
    if actions.by_position:
        first, needed = 0, max(map(len, actions.mdp.actions))
    else:
        numbers = {whole_number(label) for label in actions.states.actions}
        counted = [number for number in numbers if number is not None and number >= 0]
        if len(counted) < len(numbers):
            cause = "the rows have a number for each action, and the model's actions have no order"
            raise placed.error(None, cause, _NAME_THEM)
        first = 1 if min(counted) > 0 and max(counted) == width else 0
        needed = max(counted) + 1 - first
    if width < needed:
        cause = f"the rows have {width} entries, but the model's actions need {needed:,} columns"
        raise placed.error(None, cause, _NAME_THEM)
    return [str(first + column) for column in range(width)]


def _refuse_other_columns(table: ActionTable, width: int, actions: Actions) -> None:
    """An unnamed column may be something else: the states, or a finite horizon's stages."""
    numbers = table.numbers.reshape(-1, width)
    remedy = "Give only the policy or the values, or head the columns with `state` and the actions"
    for column in numpy.flatnonzero((table.positions.reshape(-1, width) < 0).all(axis=0)):
        if any(0 < abs(number) < math.inf for number in numbers[:, column]):
            cause = f"column {column}, counting from 0, has numbers and stands for no action"
            raise table.placed.error(None, cause, remedy)
    states = table.owners[::width]
    firsts = numpy.sort(numbers[:, 0])
    lists_states = (firsts == states).all() or (firsts == states + 1).all()
    if lists_states and (len(states) > 2 or not (numbers.sum(axis=1) == 1).all()):
        raise table.placed.error(None, "the first column may be the states, or an action", remedy)


def _table(
    placed: Listing,
    cells: Array,
    owners: Indices,
    positions: Indices,
    labels: Array,
    actions: Actions,
    declared: type | None,
) -> ActionTable:
    if cells.dtype.kind in "biuf":
        numbers = cells.astype(numpy.int8) if cells.dtype.kind == "b" else cells
        return ActionTable(placed, numbers, numbers, owners, positions, labels, declared)
    states, written = owners.tolist(), cells.tolist()
    lines = {c: placed.line(s) for c, s in zip(written, states, strict=True) if isinstance(c, str)}
    plain = respellings(placed, lines)
    written = [plain.get(cell, cell) if isinstance(cell, str) else cell for cell in written]
    known: dict[object, mpq | float] = {}
    exact = []
    for cell, state, label in zip(written, states, labels, strict=True):
        key = (type(cell), cell) if isinstance(cell, str | int | float) else id(cell)
        if key not in known:
            what = f"{place(placed.source, placed.line(state))}the entry of "
            what += f"{actions.states.named(state)} for action {quoted(label)}"
            known[key] = _number(cell, what)
        exact.append(known[key])
    return ActionTable(
        placed, _objects(written), _objects(exact), owners, positions, labels, declared
    )


def _number(cell: object, what: str) -> mpq | float:
    word = str(cell).lower() if isinstance(cell, str | bool | float | numpy.generic) else ""
    if is_blank(cell) or word in ("nan", "na"):
        return math.nan
    if word in ("true", "false"):
        return ONE if word == "true" else ZERO
    if sign := sign_of_infinity(cell):
        return sign * math.inf
    return parse_number(cell, what)
