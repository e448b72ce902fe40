"""Users' arguments, validated and put in the solver's terms."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from certify.errors import InputError
from certify.formats.models.loading import load
from certify.formats.outputs import reading
from certify.notation import rational, some
from certify.parsing.numbers import parse_discount, parse_number, quoted
from certify.public_model import mdp_of
from certify.solver import episodes
from certify.solver.audits import Audited
from certify.solver.problem import Policy, Problem

Number = Fraction | int | float | Decimal | str
CRITERIA = ("discounted", "blackwell", "average")


def problem_of(model: Any) -> Problem:
    return Problem(mdp_of(load(model)))


def _require_a_cycle(problem: Problem) -> None:
    if not problem.n:
        raise InputError(
            "the graph is acyclic, so no walk goes on for ever and no node has a value. "
            "`solve --criterion average` certifies that."
        )


def require_sign_polynomials(problem: Problem, purpose: str) -> None:
    _require_a_cycle(problem)
    if not problem.deterministic:
        pair = next(p for p, row in enumerate(problem.successors) if not isinstance(row, int))
        state = problem.owner[pair]
        action = problem.actions[state][pair - problem.first[state]]
        raise InputError(
            f"{purpose} rests on sign polynomials, which only deterministic models have, and the "
            f"action {quoted(action)} of state {quoted(problem.states[state])} has probabilities. "
            "Solve or audit this model with --gamma or with --criterion average."
        )


def criterion_of(
    problem: Problem, criterion: str | None, gamma: Number | None
) -> tuple[str, mpq | None]:
    if criterion not in (None, *CRITERIA):
        raise InputError(f"the criterion is {quoted(criterion)}. Choose {', '.join(CRITERIA)}.")
    if criterion in ("blackwell", "average"):
        if gamma is not None:
            raise InputError(f"the {criterion} criterion takes no discount. Leave out --gamma.")
        if criterion == "blackwell":
            require_sign_polynomials(problem, "Blackwell's criterion")
        discount = None
    else:
        discount = problem.mdp.gamma if gamma is None else parse_discount(gamma, "the discount")
        if discount is None:
            raise InputError(
                "neither a discount nor a criterion is given. Choose --gamma G (from 0 to 1), "
                "--criterion blackwell or --criterion average."
            )
        _require_a_cycle(problem)
        if discount == 1 and problem.mdp.shifted:  # the shift could make a state look terminal
            raise InputError(
                "at discount 1 every state needs a way to a terminal state, and this model has "
                "none. Use a discount below 1 or the average criterion, or add an absorbing state "
                "of reward 0."
            )
    if problem.inexact_rows and (discount in (None, 1) or discount * problem.largest_sum >= 1):
        raise InputError(
            f"{problem.inexact_rows:,} rows do not sum to 1 as written, and then values exist only "
            f"at a discount below {rational(1 / problem.largest_sum)}. "
            "Use such a discount, or --probabilities repair."
        )
    return criterion or "discounted", discount


def sweep_discount(problem: Problem, gamma: Number | None) -> mpq | None:
    if gamma is None:
        return None if problem.mdp.gamma == 1 else problem.mdp.gamma
    if (discount := parse_discount(gamma, "the discount")) == 1:
        raise InputError("a sweep covers the discounts below 1. Give one of those, or none.")
    return discount


def _without_dead_ends(problem: Problem, policy: Policy) -> Policy:
    if problem.kept is None:
        return policy
    kept = []
    for state, node in enumerate(problem.kept):
        arc = problem.mdp.actions[node][policy[node]]
        if arc not in problem.actions[state]:
            raise InputError(
                f"at node {quoted(problem.states[state])} the policy takes {quoted(arc)}, which "
                f"reaches no cycle. Choose among: {some(problem.actions[state])}."
            )
        kept.append(problem.actions[state].index(arc))
    return kept


def policy_of(problem: Problem, source: Any) -> Policy:
    return _without_dead_ends(problem, reading.read_policy(source, problem.mdp))


def endless_start(problem: Problem, start: Policy, *, chosen_by_user: bool) -> str:
    """The notice that the default start was changed. A user's own start is never changed."""
    states = some(episodes.endless(problem, start))
    if chosen_by_user:
        raise InputError(
            f"at discount 1 the start must terminate, and it never does from these states: "
            f"{states}. Change it there, or leave out --start."
        )
    return f"The first actions never terminate from these states, so others start: {states}."


def _size(value: Number, what: str) -> mpq:
    if (size := parse_number(value, what)) < 0:
        raise InputError(f"{what} is {rational(size)}. Give a number that is not negative.")
    return size


def audited(
    problem: Problem,
    policy: Any,
    values: Any,
    trace: Any,
    epsilon: Number,
    tolerance: Number | None,
    has_scale: bool,
) -> Audited:
    _require_a_cycle(problem)
    if policy is None and values is None and trace is None:
        raise InputError("there is nothing to audit. Give --policy, --values or --trace.")
    accepted = _size(epsilon, "epsilon")
    if not has_scale and (values is not None or accepted):
        raise InputError(
            "under Blackwell's criterion, and with irrational rewards, there are no exact values "
            "in your units to measure against. Leave out --values and --epsilon."
        )
    if accepted and policy is None and trace is None:
        raise InputError("--epsilon is about a policy's loss. For values, use --tolerance.")
    if tolerance is not None and values is None:
        raise InputError("--tolerance is about values. For a policy's loss, use --epsilon.")
    steps = [] if trace is None else reading.read_trace(trace, problem.mdp)
    steps = [_without_dead_ends(problem, step) for step in steps]
    judged = policy_of(problem, policy) if policy is not None else steps[-1] if steps else None
    claimed = None
    if values is not None:
        numbers, rounding = reading.read_values(values, problem.mdp)
        claimed = problem.of_kept_states(numbers), problem.of_kept_states(rounding)
    allowed = None if tolerance is None else _size(tolerance, "the tolerance")
    return Audited(judged, accepted, steps, claimed, allowed)
