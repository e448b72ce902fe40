"""The model that a verb is given, and what a verb may require of it."""

from collections.abc import Sequence

from certify.errors import InputError
from certify.formats.models.loading import load
from certify.parsing.numbers import quoted
from certify.public_model import mdp_of
from certify.solver.problem import Problem

RewardNames = str | Sequence[str] | None


def problem_of(
    model: object,
    format: str | None,
    minimize: bool,
    rewards: RewardNames,
    probabilities: str,
    encoding: str | None,
) -> Problem:
    read = load(
        model, format=format, minimize=minimize, rewards=rewards, probabilities=probabilities
    )
    return Problem(mdp_of(read))


def require_a_cycle(problem: Problem) -> None:
    if not problem.n:
        raise InputError(
            "the graph is acyclic, so no walk goes on for ever and no node has a value. "
            "`solve --criterion average` certifies that."
        )


def require_sign_polynomials(problem: Problem, purpose: str) -> None:
    require_a_cycle(problem)
    if not problem.deterministic:
        pair = next(p for p, row in enumerate(problem.successors) if not isinstance(row, int))
        state = problem.owner[pair]
        action = problem.actions[state][pair - problem.first[state]]
        raise InputError(
            f"{purpose} rests on sign polynomials, which only deterministic models have, and the "
            f"action {quoted(action)} of state {quoted(problem.states[state])} has probabilities. "
            "Solve or audit this model with --gamma or with --criterion average."
        )
