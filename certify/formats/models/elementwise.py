"""mdpsolver's elementwise form, in lists or in its two files.

A transition is a row [state, action, next, probability], and a reward [state, action, reward].
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from certify.errors import CertifyError
from certify.formats.cells import role_of, rows_of
from certify.formats.models.array_entries import Access, Matrix, Namer, Values, objects, shape_of
from certify.formats.models.array_pairs import Pairs
from certify.formats.text import Text
from certify.limits import limit
from certify.model import ragged
from certify.model.ragged import Indices
from certify.parsing.numbers import DECIMAL, quoted

_TRANSITION = ("state", "action", "next_state", "probability")
_REWARD = ("state", "action", "reward")
_MOST_ACTIONS = 10**9


@dataclass(frozen=True)
class _Rows:
    """Rows of numbers that begin with a state and an action."""

    access: Access
    cells: Values  # a line for each row
    name: Namer

    def indices(self, column: int, size: int) -> Indices:
        what = _TRANSITION[column].replace("_", " ")
        return self.access.indices(
            self.cells[:, column], lambda row: f"the {what} in {self.name(row)}", size
        )

    def keys(self) -> Indices:
        """By row, a number for its pair."""
        states = self.indices(0, min(limit("STATES"), _MOST_ACTIONS))
        return states * _MOST_ACTIONS + self.indices(1, _MOST_ACTIONS)


def are_rows(array: Any, rewards: Any, access: Access) -> bool:
    """Whether these are elementwise transitions, and not the matrix of a chain of four states."""
    shape = shape_of(array)
    if shape[1:] != (4,) or (shape_of(rewards)[1:] == (4,) and shape[0] <= shape_of(rewards)[0]):
        return False
    if shape != (4, 4):
        return True
    try:
        rows = _of_array(array, "P", _TRANSITION, access)
        rows.keys()  # a chain's matrix seldom begins with two whole numbers in every row
        return max(sum(map(float, row)) for row in rows.cells) > 1.5
    except (CertifyError, TypeError, ValueError, OverflowError):
        return False


def pairs_of_arrays(rewards: Any, transitions: Any, access: Access) -> Pairs:
    states, actions, chances = _transitions(_of_array(transitions, "P", _TRANSITION, access))
    return _pairs(states, actions, chances, rewards_by_pair(rewards, states, actions, access))


def rewards_by_pair(rewards: Any, states: Indices, actions: Indices, access: Access) -> Values:
    """From R[state][action], or else from elementwise rows. The pairs are in ascending order."""
    counts = np.bincount(states)
    shape = shape_of(rewards)
    # Where three columns are three actions, elementwise rows would be three times as many.
    if shape == (len(states), 3):
        return _rewards(_of_array(rewards, "R", _REWARD, access), states, actions)
    values, lengths = access.table(rewards, "R", len(counts))
    starts = ragged.starts_of(lengths)
    for state in np.flatnonzero(lengths != counts)[:1].tolist():
        cause = f"R[{state}] has {lengths[state]:,} entries, where {counts[state]:,} are needed"
        raise access.error(cause)
    for pair in np.flatnonzero(actions >= lengths[states])[:1].tolist():
        cause = f"state {states[pair]}, action {actions[pair]} has no reward"
        raise access.error(cause, "Number each state's actions from 0")
    return values.take(starts[states] + actions)


def _check_names(names: Sequence[object], roles: Sequence[str], access: Access) -> None:
    """Columns count by their places, so their names must not say otherwise."""
    for name, role in zip(map(str, names), roles, strict=False):
        if role_of(name) in {*_TRANSITION, *_REWARD} - {role}:
            cause = f"the column {quoted(name)} stands where mdpsolver has the {role}"
            raise access.error(cause, f"Order the columns as {', '.join(roles)}")


def _of_array(array: Any, name: str, roles: Sequence[str], access: Access) -> _Rows:
    _check_names(list(getattr(array, "columns", ())), roles, access)
    values, lengths = access.table(array, name, None)
    for row in np.flatnonzero(lengths != len(roles))[:1].tolist():
        cause = f"{name}[{row}] has {lengths[row]} entries"
        raise access.error(cause, f"Give each row as [{', '.join(roles)}]")
    return _Rows(access, values.reshape(-1, len(roles)), f"{name}[{{}}]".format)


def pairs_of_files(transitions: Text, rewards: Text) -> Pairs:
    states, actions, chances = _transitions(_of_file(transitions, _TRANSITION))
    return _pairs(states, actions, chances, _rewards(_of_file(rewards, _REWARD), states, actions))


def _of_file(text: Text, roles: Sequence[str]) -> _Rows:
    rows = list(rows_of(text, ",", 1))
    for line, cells in rows:
        if len(cells) != len(roles):
            raise text.error(line, f"the row has {len(cells)} cells", f"Give {','.join(roles)}")
    if len(rows) < 2 or DECIMAL.fullmatch(rows[0][1][-1].strip()):
        cause = "the file is not a header with rows below it, and mdpsolver skips the first line"
        raise text.error(1, cause, f"Begin it with the line {','.join(roles)}")
    access = Access(text.path)
    _check_names(rows[0][1], roles, access)
    values = objects(cell for _, cells in rows[1:] for cell in cells)
    return _Rows(access, values.reshape(-1, len(roles)), lambda row: f"line {rows[row + 1][0]}")


def _transitions(rows: _Rows) -> tuple[Indices, Indices, Matrix]:
    keys = rows.keys()
    pairs, counts = np.unique(keys, return_counts=True)
    states, actions = np.divmod(pairs, _MOST_ACTIONS)
    order = np.argsort(keys, kind="stable")
    targets = rows.indices(2, int(states[-1]) + 1)
    return states, actions, Matrix(ragged.starts_of(counts), targets[order], rows.cells[order, 3])


def _rewards(rows: _Rows, states: Indices, actions: Indices) -> Values:
    keys, wanted = rows.keys(), states * _MOST_ACTIONS + actions
    order = np.argsort(keys, kind="stable")
    faults = (
        (keys[order][1:][np.diff(keys[order]) == 0], "has two rewards", "Remove one"),
        (np.setdiff1d(wanted, keys), "has no reward", "Add a row for it"),
        (np.setdiff1d(keys, wanted), "has a reward but no transition", "Add one, or remove it"),
    )
    for found, fault, remedy in faults:
        if len(found):
            state, action = divmod(int(found[0]), _MOST_ACTIONS)
            raise rows.access.error(f"state {state}, action {action} {fault}", remedy)
    return rows.cells[:, 2].take(order)


def _pairs(states: Indices, actions: Indices, chances: Matrix, rewards: Values) -> Pairs:
    return Pairs(
        int(states[-1]) + 1,
        states,
        actions,
        chances,
        rewards,
        lambda pair: f"P[{states[pair]}][{actions[pair]}]",
        lambda pair: f"the reward of state {states[pair]}, action {actions[pair]}",
    )
