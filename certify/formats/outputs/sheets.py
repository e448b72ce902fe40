"""Named columns that hold a number for each action, in a file or in a DataFrame."""

import re
from collections.abc import Sequence
from dataclasses import replace

from certify.formats.cells import role_of
from certify.formats.outputs.listings import Array, Entry, Listing, Table
from certify.formats.outputs.state_matching import States
from certify.parsing.numbers import quoted

_Q_VALUE = re.compile(r"q[ _-]?(val(ue)?s?)?|q\(s, ?a\)", re.IGNORECASE)


class Probabilities(dict[object, object]):
    """A row, by action, whose source says that it holds probabilities."""


class QValues(dict[object, object]):
    """A row, by action, whose source says that it holds Q-values."""


def _counts(names: Sequence[object], form: str, first: int) -> bool:
    return all(str(name) == form.format(n) for n, name in enumerate(names, first))


def row_names(names: Sequence[object], states: States) -> Sequence[object] | None:
    """None for an index that only counts the rows, from 0, and does not name states."""
    if not _counts(names, "{}", 0):
        return names
    labels = list(map(str, names))
    in_order = labels == states.mdp.states
    return None if in_order or not all(map(states.numbers.__contains__, labels)) else names


def only_count(names: Sequence[str]) -> bool:
    """Whether these are the names that pandas or R gives to columns without one."""
    return _counts(names, "{}", 0) or _counts(names, "V{}", 1)


def head_actions(names: Sequence[str], states: States) -> bool:
    return only_count(names) or all(name in states.actions for name in names)


def wide(rows: Listing, names: list[str], cells: Array, states: States) -> Table:
    """A row for each state, and a column for each action."""
    if not only_count(names):
        return Table(rows, cells, names)
    rows = replace(rows, from_one=names[0] == "V1")
    first = int(rows.from_one)
    if not states.fits(len(cells)) and _counts(rows.states or (), "{}", first):
        rows = replace(rows, states=None)  # the rows of a grid
    return Table(rows, cells)


def long(rows: Listing, names: list[str], columns: Sequence[Sequence[object]]) -> Listing | None:
    """A row for each state and action, with a probability or a Q-value. None for other columns."""
    roles = ["q" if _Q_VALUE.fullmatch(name) else role_of(name) for name in names]
    if rows.states is None or roles.count("action") != 1:
        return None
    if len(set(map(str, rows.states))) == len(rows.states):
        return None  # one action for each state, whatever stands beside it
    known = ("probability", "q", "value")
    role = next((role for role in known if roles.count(role) == 1), None)
    if role is None:
        return None
    actions, numbers = columns[roles.index("action")], columns[roles.index(role)]
    by_state: dict[str, Probabilities | QValues] = {}
    entries = []
    for at, (state, action, number) in enumerate(zip(rows.states, actions, numbers, strict=True)):
        row = by_state.get(str(state))
        if row is None:
            row = by_state[str(state)] = Probabilities() if role == "probability" else QValues()
            entries.append(Entry(state, row, rows.line(at)))
        if str(action) in row:
            cause = f"state {quoted(str(state))} has two rows for action {quoted(str(action))}"
            raise rows.error(at, cause, "Remove one")
        row[str(action)] = number
    return Listing.of(rows.source, entries, True, rows.delimiter)
