"""The last step of every reader: terminal states named, and irrational rewards made integers."""

from collections.abc import Sequence
from typing import cast

from gmpy2 import mpq

from certify.errors import InputError, bad_input
from certify.model.mdp import Mdp
from certify.model.rows import Rows
from certify.model.sharing import shared
from certify.notation import some
from certify.parsing.combinations import Combination, Reward


def complete(
    states: list[str],
    actions: list[list[str]],
    rewards: Sequence[Reward],
    rows: Rows,
    source: str | None,
    reading: str = "repair",
    notices: tuple[str, ...] = (),
) -> Mdp:
    """The model with these pairs, whose equal rewards and lists of actions are shared."""
    if not rewards:
        raise no_transitions(source)
    if not all(actions):
        terminal = [state for state, own in zip(states, actions, strict=True) if not own]
        kind = "state" if len(terminal) == 1 else "states"
        notices = (f"Terminal {kind}, with no action and value 0: {some(terminal)}.", *notices)
    irrational = Combination in set(map(type, rewards))
    rational = [] if irrational else shared(cast("Sequence[mpq]", rewards))
    mdp = Mdp(states, shared(actions, tuple), rational, rows, reading=reading, notices=notices)
    if not irrational:
        return mdp
    from certify.parsing.symbolic import with_integer_rewards

    return with_integer_rewards(mdp, rewards, source)


def no_transitions(source: str | None) -> InputError:
    return bad_input(source, None, "the model has no transitions", "Give it at least one")
