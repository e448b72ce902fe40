"""What is said about reaching a target, beyond what is said under every criterion."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from gmpy2 import mpq

from certify.checker import statements
from certify.checker.mixtures import LABEL as MIXED
from certify.notation import INFINITY, decimal, exact
from certify.results.blocks import Block, Label, Sentence, Strong, Text, labels, table
from certify.results.types import Audit, Interval, Solution
from certify.results.wording import common

MOST_INITIAL = 5
LONGEST_FRACTION = 200  # characters, of the value that the summary leads with
DIGITS = 12
EVERY_EQUATION = (
    "Each of the policy's actions has the best Q-value, so the optimal values satisfy all its "
    "equations. It fails because those actions form a loop that never reaches the target."
)


def _exactly(value: Fraction) -> str:
    if value == INFINITY:
        return "infinite"
    if len(text := exact(value)) > LONGEST_FRACTION:
        return f"about {decimal(value)}"
    return f"{text} ({decimal(value)})" if "/" in text else text


def _between(ends: Interval) -> str:
    if ends[0] == ends[1]:
        return _exactly(ends[0])
    return "between {} and {}".format(*statements.outwards(mpq(ends[0]), mpq(ends[1]), DIGITS))


def _optimum(result: Solution | Audit, state: str) -> Text:
    values = result.values if isinstance(result, Solution) else result.optimal_values
    number = _exactly(values[state]) if values else _between((result.value_bounds or {})[state])
    return Strong(number), common.units(result)


def _own(result: Audit, state: str) -> Text:
    if result.policy_values:
        return Strong(_exactly(result.policy_values[state]))
    return Strong(_between((result.policy_bounds or {})[state]))


def _starts(result: Solution | Audit) -> Iterator[tuple[str, Text]]:
    """The states whose values come first, each with what it is called."""
    for state in result.initial_states[:MOST_INITIAL]:
        yield state, ("the initial state ", Label(state))
    if not result.initial_states:
        values = result.values if isinstance(result, Solution) else result.optimal_values
        for state in islice(values or result.value_bounds or (), 1):
            yield state, ("the first state, ", Label(state))


def _more_starts(result: Solution | Audit) -> Iterator[Block]:
    if (more := len(result.initial_states) - MOST_INITIAL) > 0:
        yield Sentence(f"... and {more:,} more initial states.", "detail")


def solution_verdict(result: Solution) -> Iterator[Block]:
    (first, called), *others = _starts(result)
    opening = f"{result.verdict.capitalize()}: from ", called, f", {common.question(result)} is "
    yield Sentence((opening, _optimum(result, first), "."), "verdict")
    for state, called in others:
        yield Sentence(("From ", called, ", it is ", _optimum(result, state), "."))
    yield from _more_starts(result)
    yield from (Sentence(text, "qualification") for text in result.qualifications.values())
    standing = "is" if result.verdict == "verified" else "may or may not be"
    yield Sentence(f"This policy {standing} optimal in every state.")


def audit_verdict(result: Audit, claim: str) -> Iterator[Block]:
    verdict, *qualifications = common.verdict(result, claim)
    yield verdict
    for state, called in _starts(result):
        own = () if result.policy is None else (", and the policy's value is ", _own(result, state))
        yield Sentence(("From ", called, ", the optimum is ", _optimum(result, state), own, "."))
    yield from _more_starts(result)
    yield from qualifications


def failure(result: Audit) -> Iterator[Block]:
    """Where a policy goes wrong in a way that its own Q-values may not show."""
    if states := result.endless_states:
        fault = "never reaches the target, though another policy can"
        if result.criterion == "total":
            fault = "can miss the target, though another policy is sure to reach it"
        yield Sentence((f"From these states it {fault}: ", labels(states), "."))
    own, best = result.policy or {}, result.optimal_policy or {}
    if result.improvements or not result.losses:
        return

    def row(state: str) -> list[Text]:
        values = (result.policy_values or {})[state], (result.optimal_values or {})[state]
        actions = Label(own[state]) if state in own else MIXED, Label(best[state])
        return [Label(state), actions[0], decimal(values[0]), actions[1], decimal(values[1])]

    differing = [state for state in result.losses if own.get(state) != best[state]]
    headers = ["state", "action", "value", "optimal action", "optimal value"]
    caption = "No action has a better Q-value under it, but an optimal policy differs in these:"
    yield table("optimal-actions", headers, differing, row, most=20, caption=caption)
