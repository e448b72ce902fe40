"""The model that a verb is given, and what a verb may require of it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from certify.errors import InputError, RewardChoiceError
from certify.formats.models.loading import load
from certify.formats.models.state_labels import unused_labels
from certify.model.endings import playable
from certify.model.mdp import Mdp
from certify.notation import many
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
    if problem.inexact_rows and not problem.leaks:
        raise InputError(
            f"{purpose} is about discounts up to 1, where the slightest error in a sum of "
            f"probabilities decides the answer, and {many(problem.inexact_rows, 'row')} as written "
            "would not sum to 1. Use --probabilities repair, or leak if missing mass ends the run."
        )
    if not problem.deterministic:
        from certify.solver.value_functions.sizes import require_within_reach

        require_within_reach(problem, purpose)
