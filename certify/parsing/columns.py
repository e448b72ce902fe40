"""Labelled transitions, held by column as tables and `Model` give them, made into an `Mdp`."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from gmpy2 import mpq

from certify.errors import bad_input, place
from certify.model.mdp import Mdp
from certify.model.rows import Rows
from certify.parsing.assembly import Choice, assemble
from certify.parsing.combinations import Reward
from certify.parsing.completion import complete
from certify.parsing.labels import can_iterate, label_of, lookalikes, state_order
from certify.parsing.numbers import ONE, parse_number, quoted
from certify.parsing.rewards import parse_reward

_SHAPE = "Give (state, action, next_state, reward) or that with a probability at the end"


@dataclass(frozen=True)
class Columns:
    source: str | None
    lines: Sequence[int]
    states: Sequence[str]
    actions: Sequence[str]
    next_states: Sequence[str]
    rewards: Sequence[Reward]
    probabilities: Sequence[mpq] | None


def columns_of(transitions: Iterable[object]) -> Columns:
    """The columns of 4-tuples and 5-tuples."""
    rows = []
    stochastic = False
    for line, transition in enumerate(transitions, 1):
        ordered = can_iterate(transition) and not isinstance(
            transition, str | bytes | dict | set | frozenset
        )
        cells = tuple(transition) if ordered else ()  # type: ignore[arg-type]
        if len(cells) not in (4, 5):
            found = f"has {len(cells)} entries" if ordered else f"is {quoted(transition)}"
            raise bad_input(None, line, f"the transition {found}", _SHAPE)
        stochastic |= len(cells) == 5
        at = place(None, line)
        rows.append(
            (
                label_of(cells[0], f"{at}the state"),
                label_of(cells[1], f"{at}the action"),
                label_of(cells[2], f"{at}the next state"),
                parse_reward(cells[3], f"{at}the reward"),
                parse_number(cells[4], f"{at}the probability") if len(cells) == 5 else ONE,
            )
        )
    states, actions, targets, rewards, chances = zip(*rows, strict=True) if rows else [()] * 5
    lines = range(1, len(rows) + 1)
    return Columns(None, lines, states, actions, targets, rewards, chances if stochastic else None)


def mdp_from(columns: Columns, declared: list[str] | None, reading: str) -> Mdp:
    """The model of the columns. `declared` lists its states, if the user did."""
    if declared is None:
        states = state_order(columns.states, columns.next_states)
        notices = _check_spelling(columns, states)
    else:
        _check_declared(columns, declared)
        states, notices = declared, ()
    number = {state: i for i, state in enumerate(states)}.__getitem__
    origins, targets = list(map(number, columns.states)), list(map(number, columns.next_states))
    if columns.probabilities is None:
        mdp = _deterministic(columns, states, origins, targets)
    else:
        choices: dict[tuple[int, str], Choice] = {}
        for row, pair in enumerate(zip(origins, columns.actions, strict=True)):
            if pair not in choices:
                choices[pair] = Choice(*pair, columns.lines[row])
            choices[pair].add(targets[row], columns.probabilities[row], columns.rewards[row])
        mdp = assemble(states, choices.values(), columns.source, reading)
    return replace(mdp, notices=notices + mdp.notices)


def _deterministic(
    columns: Columns, states: list[str], origins: list[int], targets: list[int]
) -> Mdp:
    actions: list[list[str]] = [[] for _ in states]
    for state, action in zip(origins, columns.actions, strict=True):
        actions[state].append(action)
    if sum(map(len, map(set, actions))) < len(origins):
        _refuse_repeat(columns)
    rewards, successors = list(columns.rewards), targets
    if origins != sorted(origins):
        rows = sorted(range(len(origins)), key=origins.__getitem__)
        rewards, successors = [rewards[row] for row in rows], [targets[row] for row in rows]
    return complete(states, actions, rewards, Rows.certain(successors), columns.source)


def _refuse_repeat(columns: Columns) -> None:
    first: dict[tuple[str, str], int] = {}
    for row, (state, action) in enumerate(zip(columns.states, columns.actions, strict=True)):
        if first.setdefault((state, action), row) != row:
            raise bad_input(
                columns.source,
                columns.lines[row],
                f"state {quoted(state)}, action {quoted(action)} is given twice (first on "
                f"{'line' if columns.source else 'row'} {columns.lines[first[state, action]]})",
                "Remove one, or if the action has several outcomes give each a probability",
            )


def _check_spelling(columns: Columns, states: list[str]) -> tuple[str, ...]:
    """Refuse a terminal state that looks like a slip for another, and mention other lookalikes."""
    pairs = lookalikes(states)
    acting = set(columns.states) if pairs else set()
    for one, other in pairs:
        if (one in acting) != (other in acting):
            meant, slip = (one, other) if one in acting else (other, one)
            raise bad_input(
                columns.source,
                columns.lines[columns.next_states.index(slip)],
                f"the next state {quoted(slip)} has no row of its own, so it would be terminal, "
                f"but it looks like the state {quoted(meant)}",
                "Spell the two alike, or give the terminal state a different name",
            )
    return tuple(
        f"The labels {quoted(one)} and {quoted(other)} look alike but are different states."
        for one, other in pairs[:3]
    )


def _check_declared(columns: Columns, declared: list[str]) -> None:
    known = Counter(declared)
    if len(known) < len(declared):
        cause = f"'states' lists {quoted(known.most_common(1)[0][0])} twice"
        raise bad_input(columns.source, None, cause, "List each state once")
    for column in (columns.states, columns.next_states):
        for line, state in zip(columns.lines, column, strict=True):
            if state not in known:
                cause = f"the state {quoted(state)} is not in 'states'"
                raise bad_input(columns.source, line, cause, "Add it there, or correct it")
