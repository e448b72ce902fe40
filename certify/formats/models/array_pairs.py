"""From the state-action pairs of arrays, in whatever layout they came, to an `Mdp`."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.formats.models.array_entries import Access, Matrix, Namer, Values, is_numeric
from certify.formats.models.options import Options
from certify.model import ragged
from certify.model.mdp import Mdp
from certify.model.ragged import Indices
from certify.parsing.bulk import Transitions, build
from certify.parsing.numbers import ZERO, parse_number
from certify.parsing.rewards import parse_reward

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Pairs:
    """Everything is by pair, in the user's order."""

    size: int  # the number of states
    states: Indices
    actions: Indices
    chances: Matrix
    rewards: Values | Matrix  # the second if each transition has its own
    row_name: Namer
    reward_name: Namer


def mdp_of_pairs(pairs: Pairs, access: Access, options: Options) -> Mdp:
    """An action is absent if its reward is infinitely bad, or its probabilities are all 0."""
    access.check_size(pairs.size, len(pairs.states))
    barred, notices = _barred(pairs, access, options)
    kept = _in_order(pairs, np.flatnonzero(~barred), access)
    whole = np.array_equal(kept, np.arange(len(barred)))
    chances = pairs.chances if whole else pairs.chances.rows(kept)

    def entry_name(row_name: Namer) -> Namer:
        return lambda i: _in_row(row_name(kept[chances.row_at(i)]), chances.columns[i])

    numbers, codes = access.exact(chances.values, _parse_probability, entry_name(pairs.row_name))
    filled = np.array(list(map(bool, numbers)), np.bool_)[codes]
    if not filled.all():
        starts = ragged.starts_after(chances.starts, filled)
        chances = Matrix(starts, chances.columns[filled], chances.values[filled])
        codes = codes[filled]
    empty = np.diff(chances.starts) == 0
    if empty.any():
        notices += _about_empty_rows(pairs, kept, empty, access, options)
        chances = replace(chances, starts=np.unique(chances.starts))
        kept = kept[~empty]

    transitions = Transitions(chances.starts, chances.columns, codes, numbers)
    if isinstance(pairs.rewards, Matrix):
        values = pairs.rewards.rows(kept).at_entries_of(chances, pairs.size)
        amounts, earned = access.exact(values, parse_reward, entry_name(pairs.reward_name))
        transitions = replace(transitions, earned=earned, amounts=amounts)
        rewards = [ZERO] * len(kept)
    else:
        values = pairs.rewards[kept]
        amounts, earned = access.exact(values, parse_reward, lambda i: pairs.reward_name(kept[i]))
        rewards = list(map(amounts.__getitem__, earned.tolist()))
    states = list(map(str, range(pairs.size)))
    actions = _action_lists(pairs, kept)
    mdp = build(states, actions, rewards, transitions, access.source, options.probabilities)
    return replace(mdp, notices=notices + mdp.notices)


def _in_row(row: str, column: int) -> str:
    return row.replace(":", str(column)) if ":" in row else f"{row}[{column}]"


def _parse_probability(value: object, what: str) -> mpq:
    # A Boolean array is a natural way to write deterministic moves.
    return mpq(int(value)) if isinstance(value, np.bool_) else parse_number(value, what)


def _equal_to(values: Values, number: float) -> Flags:
    if is_numeric(values):
        return np.asarray(values == number)
    real = float | int | np.number
    return np.array([isinstance(x, real) and x == number for x in values], np.bool_)


def _having(pairs: Pairs, infinity: float) -> Flags:
    """By pair, whether it earns this reward, on a transition that can happen."""
    if not isinstance(pairs.rewards, Matrix):
        return _equal_to(pairs.rewards, infinity)
    having = np.zeros(len(pairs.states), np.bool_)
    if _equal_to(pairs.rewards.values, infinity).any():
        met = _equal_to(pairs.rewards.at_entries_of(pairs.chances, pairs.size), infinity)
        having[ragged.owners(pairs.chances.starts)[met & ~_equal_to(pairs.chances.values, 0)]] = 1
    return having


def _barred(pairs: Pairs, access: Access, options: Options) -> tuple[Flags, tuple[str, ...]]:
    below, above = _having(pairs, -inf), _having(pairs, inf)
    if above.any() and not options.minimize:
        raise access.error(
            f"{pairs.reward_name(int(above.argmax()))} is infinite",
            "Give a finite number, or -inf for an absent action. If these are costs, and inf "
            "marks an absent action, give minimize=True (--minimize on the command line)",
        )
    notices: tuple[str, ...] = ()
    if below.any() and options.minimize:
        notices = (f"A cost of -inf was read as an absent action: {_some(pairs, below)}.",)
    return below | above, notices


def _some(pairs: Pairs, chosen: Flags | Indices) -> str:
    states, actions = pairs.states[chosen], pairs.actions[chosen]
    more = f", and {len(states) - 1:,} more" if len(states) > 1 else ""
    return f"state {states[0]}, action {actions[0]}{more}"


def _in_order(pairs: Pairs, kept: Indices, access: Access) -> Indices:
    """The kept pairs by state and then action, if each is there once and each state has one."""
    if idle := np.flatnonzero(np.bincount(pairs.states[kept], minlength=pairs.size) == 0).tolist():
        raise access.error(f"state {idle[0]} has no action", "If it is terminal, give it a loop")
    kept = kept[np.lexsort((pairs.actions[kept], pairs.states[kept]))]
    again = (np.diff(pairs.states[kept]) == 0) & (np.diff(pairs.actions[kept]) == 0)
    if again.any():
        raise access.error(f"{_some(pairs, kept[1:][again][:1])} is listed twice", "Remove one")
    return kept


def _about_empty_rows(
    pairs: Pairs, kept: Indices, empty: Flags, access: Access, options: Options
) -> tuple[str, ...]:
    """The notice, unless a row of zeros could also be an action that ends the run."""
    acting = np.zeros(pairs.size, np.bool_)
    acting[pairs.states[kept[~empty]]] = True
    zeros = kept[empty]
    last = zeros[~acting[pairs.states[zeros]]]
    if not isinstance(pairs.rewards, Matrix):
        values = pairs.rewards[last]
        amounts, codes = access.exact(values, parse_reward, lambda i: pairs.reward_name(last[i]))
        paid = last[np.array(list(map(bool, amounts)), np.bool_)[codes]]
        if len(paid):
            raise access.error(
                f"every row of state {pairs.states[paid[0]]} is all zeros, as if it were terminal, "
                f"but {pairs.reward_name(paid[0])} is not 0",
                "Make that reward 0, or to earn it once lead the state to an added one that has "
                "a loop of reward 0",
            )
    if options.probabilities in ("leak", "strict") and len(last) < len(zeros):
        raise access.error(
            f"the probabilities of {_some(pairs, np.setdiff1d(zeros, last)[:1])} are all 0, so "
            "the action may be absent or may end the run",
            f"If it is absent, make its reward {'inf' if options.minimize else '-inf'}. "
            "If it ends the run, lead it to a state that has a loop of reward 0",
        )
    return (f"A row of zeros was read as an absent action: {_some(pairs, zeros)}.",)


def _action_lists(pairs: Pairs, kept: Indices) -> list[list[str]]:
    starts = ragged.starts_of(np.bincount(pairs.states[kept], minlength=pairs.size))
    actions = pairs.actions[kept]
    firsts, kinds = ragged.distinct_lists(starts, actions)
    lists = [list(map(str, actions[starts[s] : starts[s + 1]].tolist())) for s in firsts]
    return list(map(lists.__getitem__, kinds.tolist()))
