"""The model that a verb is given, and what a verb may require of it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from certify.errors import InputError, RewardChoiceError
from certify.formats.models.loading import load
from certify.formats.models.state_labels import unused_labels
from certify.model.endings import playable
from certify.model.mdp import Mdp
from certify.parsing.numbers import quoted
from certify.public_model import mdp_of

RewardNames = str | Sequence[str] | None


def read_model(
    model: object,
    format: str | None,
    minimize: bool,
    rewards: RewardNames,
    probabilities: str,
    encoding: str | None,
    criterion: object = None,
) -> Mdp:
    """As it is written. A probability needs no choice among reward structures."""
    read = partial(
        load, format=format, minimize=minimize, probabilities=probabilities, encoding=encoding
    )
    try:
        return mdp_of(read(model, rewards=rewards))
    except RewardChoiceError as choice:
        if criterion != "reach":
            raise
        return mdp_of(read(model, rewards=choice.first))


def problem_of(
    model: object,
    format: str | None,
    minimize: bool,
    rewards: RewardNames,
    probabilities: str,
    encoding: str | None,
) -> Mdp:
    return without_target(read_model(model, format, minimize, rewards, probabilities, encoding))


def without_target(mdp: Mdp) -> Mdp:
    """The playable model, for a question in which its labels play no part."""
    if notices := unused_labels(mdp):
        mdp = replace(mdp, notices=mdp.notices + notices)
    return playable(mdp)


def initial_of(mdp: Mdp) -> tuple[str, ...]:
    """The states that the file marks, which a certificate of format 1 does not hold."""
    return tuple(mdp.states[state] for state in sorted(set(mdp.initial)))


def require_a_cycle(problem: Mdp) -> None:
    if not problem.n:
        raise InputError(
            "the graph is acyclic, so no walk goes on for ever and no node has a value. "
            "`solve --criterion average` certifies that."
        )


def require_sign_polynomials(problem: Mdp, purpose: str) -> None:
    require_a_cycle(problem)
    if not problem.deterministic:
        pair = next(p for p in range(len(problem.rewards)) if problem.successor(p) is None)
        state = problem.owner[pair]
        action = problem.actions[state][pair - problem.first[state]]
        raise InputError(
            f"{purpose} rests on sign polynomials, which only deterministic models have, and the "
            f"action {quoted(action)} of state {quoted(problem.states[state])} has probabilities. "
            "Solve or audit this model with --gamma or with --criterion average."
        )
