"""A model checker's model from arrays, as DRN, UMB and stormpy give it. No loop runs over pairs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from gmpy2 import mpq

from certify.errors import bad_input
from certify.formats.models.numbered_choices import GIVE_IT_A_LOOP, NO_NAME, action_labels
from certify.model import ragged
from certify.model.mdp import Mdp
from certify.model.ragged import Indices
from certify.parsing.bulk import Transitions, build
from certify.parsing.numbers import ZERO

T = TypeVar("T")


@dataclass(frozen=True)
class Coded(Generic[T]):
    """A long list with few distinct entries: entry i is `values[codes[i]]`."""

    values: Sequence[T]
    codes: Indices

    def listed(self) -> list[T]:
        return list(map(self.values.__getitem__, self.codes.tolist()))


def constant(value: T, length: int) -> Coded[T]:
    return Coded([value], np.zeros(length, np.int64))


def summed(terms: Sequence[Coded[mpq]], length: int) -> Coded[mpq]:
    """Entry by entry, with one addition for each distinct combination."""
    total = terms[0] if terms else constant(ZERO, length)
    for term in terms[1:]:
        width = len(term.values)
        both, codes = np.unique(total.codes * width + term.codes, return_inverse=True)
        sums = [total.values[code // width] + term.values[code % width] for code in both.tolist()]
        total = Coded(sums, codes)
    return total


@dataclass(frozen=True)
class ChoiceArrays:
    """State s has the choices from `first[s]` on, and choice c the branches from `starts[c]` on."""

    first: Indices
    names: Coded[str]  # by choice; empty if it has none
    starts: Indices
    targets: Indices  # by branch
    probabilities: Coded[mpq]
    state_rewards: Sequence[Coded[mpq]] = ()  # all of these add up
    choice_rewards: Sequence[Coded[mpq]] = ()
    branch_rewards: Sequence[Coded[mpq]] = ()
    state_lines: Indices | None = None
    choice_lines: Indices | None = None


def mdp_from_arrays(arrays: ChoiceArrays, source: str | None, reading: str) -> Mdp:
    size, pairs = len(arrays.first) - 1, len(arrays.starts) - 1
    by_state = summed(arrays.state_rewards, size)
    _refuse_stranded_rewards(arrays, by_state, source)
    inherited = Coded(by_state.values, by_state.codes[ragged.owners(arrays.first)])
    rewards = summed([inherited, *arrays.choice_rewards], pairs)
    earned = summed(arrays.branch_rewards, len(arrays.targets))
    transitions = Transitions(
        starts=arrays.starts,
        targets=arrays.targets,
        chances=arrays.probabilities.codes,
        numbers=arrays.probabilities.values,
        earned=earned.codes if arrays.branch_rewards else None,
        amounts=earned.values,
        lines=arrays.choice_lines,
    )
    states = list(map(str, range(size)))
    return build(states, _actions(arrays), rewards.listed(), transitions, source, reading)


def _refuse_stranded_rewards(arrays: ChoiceArrays, rewards: Coded[mpq], source: str | None) -> None:
    """The tools give a state without choices a loop, which would earn its reward for ever."""
    for state in np.flatnonzero(np.diff(arrays.first) == 0).tolist():
        if rewards.values[rewards.codes[state]]:
            line = None if arrays.state_lines is None else int(arrays.state_lines[state])
            cause = f"state {state} has a reward but no action"
            raise bad_input(source, line, cause, GIVE_IT_A_LOOP)


def _actions(arrays: ChoiceArrays) -> list[list[str]]:
    first, codes = arrays.first, arrays.names.codes
    names = ["" if name == NO_NAME else name for name in arrays.names.values]
    leaders, kinds = ragged.distinct_lists(first, codes)
    lists = [
        action_labels([names[code] for code in codes[first[state] : first[state + 1]].tolist()])
        for state in leaders.tolist()
    ]
    return Coded(lists, kinds).listed()
