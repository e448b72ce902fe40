"""From columns of transitions to an `Mdp`. Exact arithmetic is done once for each distinct row."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from gmpy2 import mpq, sign
from numpy.typing import NDArray

from certify.errors import bad_input
from certify.model import ragged
from certify.model.mdp import Mdp
from certify.model.ragged import Indices
from certify.model.rows import Rows, Weights
from certify.parsing.combinations import Reward
from certify.parsing.completion import complete, no_transitions
from certify.parsing.numbers import ZERO, quoted
from certify.parsing.probabilities import RefusedRowError, RowReader, merged, notices_about

Column = Sequence[int] | NDArray[np.integer]


@dataclass(frozen=True)
class Transitions:
    """Pair p has the transitions from `starts[p]` up to `starts[p + 1]`, as they were written.

    Pairs come state by state. A pair's successors may come in any order, repeat, or have
    probability 0. The targets must be states of the model.
    """

    starts: Column
    targets: Column
    chances: Column  # by transition, the place of its probability in `numbers`
    numbers: Sequence[mpq]
    earned: Column | None = None  # by transition, the place of its own reward in `amounts`
    amounts: Sequence[Reward] = ()
    lines: Column | None = None  # by pair, for messages; 0 if it has no line


def build(
    states: list[str],
    actions: list[list[str]],
    rewards: Sequence[Reward],
    transitions: Transitions,
    source: str | None,
    reading: str,
) -> Mdp:
    """The model. `rewards` are by pair, and the transitions' own rewards are added to them."""
    if not rewards:
        raise no_transitions(source)
    entries = _Entries(transitions, len(states))
    # Rows with one pattern have the same numbers, and the same places where a successor repeats.
    marks = 2 * entries.chances + entries.repeats
    firsts, pattern_of = ragged.distinct_lists(entries.starts, marks, entries.dust_kinds())
    del marks
    reader = RowReader(transitions.numbers, reading)
    patterns = []
    for pair in firsts.tolist():
        try:
            patterns.append(reader.read(entries.of(pair, entries.chances), entries.dust_of(pair)))
        except RefusedRowError as refusal:
            cause = refusal.cause.format(_name(states, actions, pair))
            line = None if transitions.lines is None else int(transitions.lines[pair]) or None
            raise bad_input(source, line, cause, refusal.remedy) from None
    if entries.earned is not None:
        expected = _expected(entries, entries.earned, transitions.amounts, patterns, pattern_of)
        if any(rewards):
            expected = [own + more for own, more in zip(rewards, expected, strict=True)]
        rewards = expected
    rows = _rows(entries, firsts, patterns, pattern_of)
    uses = np.bincount(np.asarray(rows.weights_of)[np.asarray(rows.row_of)]).tolist()
    notices = notices_about(zip(rows.weights, uses, strict=True), reading)
    if entries.earned is not None and reading == "leak" and any(w.mass < 1 for w in rows.weights):
        notices += ("A transition's reward counts by its probability: the missing mass earns 0.",)
    return complete(states, actions, rewards, rows, source, reading, notices)


class _Entries:
    """The transitions of positive probability, each pair's in the order of their successors."""

    def __init__(self, given: Transitions, size: int) -> None:
        self.starts = np.asarray(given.starts, np.int64)
        self.targets = np.asarray(given.targets, np.int64)
        self.chances = np.asarray(given.chances, np.int64)
        self.earned = None if given.earned is None else np.asarray(given.earned, np.int64)
        signs = np.array(list(map(sign, given.numbers)), np.int8)
        signs = signs[self.chances]
        negative = np.flatnonzero(signs < 0)
        self.dust, self.dust_starts = self.chances[negative], np.searchsorted(negative, self.starts)
        if not (signs > 0).all():
            self.starts = ragged.starts_after(self.starts, signs > 0)
            self._select(np.flatnonzero(signs > 0))
        keys = ragged.owners(self.starts) * size + self.targets
        if (keys[1:] < keys[:-1]).any():
            order = np.argsort(keys, kind="stable")
            keys = keys[order]
            self._select(order)
        self.repeats = np.zeros(len(keys), np.bool_)
        self.repeats[1:] = keys[1:] == keys[:-1]

    def _select(self, places: Indices) -> None:
        self.targets, self.chances = self.targets[places], self.chances[places]
        if self.earned is not None:
            self.earned = self.earned[places]

    def of(self, pair: int, column: Indices | NDArray[np.bool_]) -> list[int]:
        own: list[int] = column[self.starts[pair] : self.starts[pair + 1]].tolist()
        return own

    def dust_of(self, pair: int) -> list[int]:
        own: list[int] = self.dust[self.dust_starts[pair] : self.dust_starts[pair + 1]].tolist()
        return own

    def dust_kinds(self) -> Indices | None:
        return ragged.distinct_lists(self.dust_starts, self.dust)[1] if len(self.dust) else None


def _name(states: list[str], actions: list[list[str]], pair: int) -> str:
    first = [0, *accumulate(map(len, actions))]
    state = bisect_right(first, pair) - 1
    return f"state {quoted(states[state])}, action {quoted(actions[state][pair - first[state]])}"


def _expected(
    entries: _Entries,
    earned: Indices,
    amounts: Sequence[Reward],
    patterns: list[Weights],
    pattern_of: Indices,
) -> list[Reward]:
    """By pair, its transitions' rewards weighted by their probabilities as read."""
    firsts, kinds = ragged.distinct_lists(entries.starts, earned, pattern_of)
    sums: list[Reward] = []
    for pair in firsts.tolist():
        total: Reward = ZERO
        pattern = patterns[pattern_of[pair]]
        for code, weight in zip(entries.of(pair, earned), pattern.weights, strict=True):
            total = amounts[code] * mpq(weight) + total
        sums.append(total * mpq(1, pattern.total))
    return list(map(sums.__getitem__, kinds.tolist()))


def _rows(entries: _Entries, firsts: Indices, patterns: list[Weights], pattern_of: Indices) -> Rows:
    starts, targets = entries.starts, entries.targets
    if entries.repeats.any():
        starts, targets = ragged.starts_after(starts, ~entries.repeats), targets[~entries.repeats]
        repeats = (entries.of(pair, entries.repeats) for pair in firsts.tolist())
        patterns = [
            merged(pattern, own) if any(own) else pattern
            for pattern, own in zip(patterns, repeats, strict=True)
        ]
    weights: dict[Weights, int] = {}
    weights_of = np.array([weights.setdefault(own, len(weights)) for own in patterns])[pattern_of]
    pairs, row_of = ragged.distinct_lists(starts, targets, weights_of)
    places, starts = ragged.gather(starts, pairs)
    return Rows(
        row_of=ragged.packed(row_of),
        starts=ragged.packed(starts),
        targets=ragged.packed(targets[places]),
        weights_of=ragged.packed(weights_of[pairs]),
        weights=list(weights),
    )
