"""What is said about another solver's policy, values or trace."""

from collections.abc import Iterator
from fractions import Fraction
from statistics import median_low

from gmpy2 import mpfr, mpq

from certify.checker.statements import of_other_rule
from certify.notation import INFINITY, decimal, is_infinite, many, some
from certify.results.blocks import Block, Label, Sentence, Strong, Text, labels, summary, table
from certify.results.types import Audit, IllegalStep, Improvement
from certify.results.wording import common, enclosures, targets

COMPARED = {"q": "Q-value", "gain": "next gain", "bias": "bias Q-value"}
EFFECTS = {
    "improves": "It still improves the policy",
    "ties": "It changes no value",
    "worsens": "It makes things worse in some state",
}


@summary.register
def _audit(result: Audit) -> Iterator[Block]:
    judged = "passes" if result.passed else "is wrong"
    if result.verdict == "undecided":
        judged = "may or may not pass"
    verdict = targets.audit_verdict if result.target else common.verdict
    yield from verdict(result, f"the audited output {judged} {common.setting(result)}")
    yield from _trace(result)
    if result.exact:
        if result.optimal is not None:
            yield from _policy(result)
            if result.target:
                yield from targets.failure(result)
            yield from _ties(result)
        if result.values_right is not None:
            yield from _values(result)
    else:
        if result.optimal or (result.endless_states and not result.target):
            yield from _policy(result)
        yield from enclosures.audit(result)
        if result.policy is not None:
            yield from _ties(result)
    yield from _mixture(result)
    yield from common.bounds(result)


def _mixture(result: Audit) -> Iterator[Block]:
    mixture = result.mixture or {}

    def row(entry: tuple[str, str]) -> list[Text]:
        state, action = entry
        return [Label(state), Label(action), decimal(mixture[state][action])]

    if entries := [(state, action) for state, own in mixture.items() for action in own]:
        headers, caption = ["state", "action", "probability"], "The policy mixes these actions:"
        yield table("mixture", headers, entries, row, most=10, caption=caption)


def _trace(result: Audit) -> Iterator[Block]:
    if result.trace_legal:
        yield Sentence(("Every step of the trace is a ", Strong("legal"), " Howard step."))
    if step := result.illegal_step:
        which = f"The step from policy {step.step} to policy {step.step + 1} (from 0) is "
        yield Sentence((which, Strong("not Howard's"), ":"))
        yield Sentence(f"{step.reason}.", "detail")
        yield Sentence(f"{_effect(result, step)}.", "detail")
        if result.rule and step.legal_under:
            advice = f"To judge by that, give --rule {step.legal_under}."
            yield Sentence(f"{of_other_rule(result.rule, step.legal_under)} {advice}")


def _effect(result: Audit, step: IllegalStep) -> str:
    if step.effect is None:
        return "Neither policy terminates"
    if result.criterion == "blackwell":
        return f"{EFFECTS[step.effect]}, {common.setting(result)}"
    if step.keeps_gains and step.effect == "improves":
        return "It keeps every gain, and is a step up in the old policy's bias Q-values"
    if step.keeps_gains:
        return "It keeps every gain"
    return EFFECTS[step.effect]


def _policy(result: Audit) -> Iterator[Block]:
    if result.optimal:
        word = "gain-optimal" if result.criterion == "average" else "optimal"
        yield Sentence(("The policy is ", Strong(word), "."))
        return
    opening = "The policy is ", Strong("not optimal")
    if result.max_loss is None or result.losses is None:
        states = labels(result.endless_states)
        yield Sentence((opening, ": it never terminates from: ", states, "."))
        return
    worst = Label(next(s for s, loss in result.losses.items() if loss == result.max_loss))
    loss = Strong(common.number(result.max_loss)), common.units(result)
    size = f"Its greatest loss of {common.measure(result)} is ", loss, ", in state ", worst, "."
    if result.criterion == "blackwell" and result.worst_state is not None:
        near_one = ". Near 1 it loses most in state ", Label(result.worst_state), "."
        yield Sentence((opening, near_one))
        yield Sentence(size)
    else:
        yield Sentence((opening, ". ", size))
    if result.epsilon:
        side = "within" if result.max_loss <= result.epsilon else "beyond"
        accepted = decimal(result.epsilon) + common.units(result)
        yield Sentence(f"That is {side} the accepted loss of {accepted}.")
    if small := float_rounding(result):
        yield Sentence(small)
    yield Sentence(f"It loses in {many(len(result.losses), 'state')}.")
    if result.improvements:
        name = COMPARED[result.improvements[0].compared]
        headers = ["state", "action", name, "better action", name, "difference"]
        caption = "It can be improved in these:"
        found = result.improvements
        yield table("improvements", headers, found, _improvement, most=20, caption=caption)


def failed_bias_test(states: list[str]) -> str:
    return f"The policy is gain-optimal, though it fails the bias test in: {some(states)}."


def float_rounding(result: Audit) -> str | None:
    """For a policy that fails by no more than floats can tell: that, and what would accept it."""
    takes_epsilon = result.criterion != "blackwell" and not common.units(result)
    if not takes_epsilon or result.max_loss is None or result.max_loss <= result.epsilon:
        return None
    if result.losses is None or result.optimal_values is None or is_infinite(result.max_loss):
        return None
    # Each state is measured by its own value or a typical one, and never by the largest.
    # Long fractions are slow to compare, and leading digits are enough for advice.
    values = result.optimal_values.items()
    sizes = {s: abs(mpfr(value if is_infinite(value) else mpq(value))) for s, value in values}
    typical = median_low(size for size in sizes.values() if size != INFINITY)
    share = mpq(common.FLOAT_ROUNDING)
    if any(mpq(loss) > share * max(sizes[s], typical) for s, loss in result.losses.items()):
        return None
    return common.float_rounding(result.max_loss)


def _distance(one: Fraction, other: Fraction) -> Fraction:
    return INFINITY if INFINITY in (one, other) else abs(one - other)


def _improvement(found: Improvement) -> list[Text]:
    return [
        Label(found.state),
        Label(found.action),
        decimal(found.q),
        Label(found.better_action),
        decimal(found.better_q),
        decimal(_distance(found.better_q, found.q), 3),
    ]


def _ties(result: Audit) -> Iterator[Block]:
    """Only below discount 1 is any mix of the tied actions optimal."""
    if result.target:
        shared = "several actions of the best Q-value, of which some may never reach the target"
    elif result.gamma is None:
        shared = "several actions that are best in both gain and anchored bias"
    elif result.gamma == 1:
        shared = "several actions of the best Q-value, of which some may never terminate"
    else:
        shared = "several optimal actions"

    def row(state: str) -> list[Text]:
        return [Label(state), labels(result.ties[state])]

    if result.ties:
        caption = f"These states have {shared}:"
        yield table("ties", ["state", "actions"], result.ties, row, most=5, caption=caption)


def _values(result: Audit) -> Iterator[Block]:
    noun = "gains" if result.criterion == "average" else "values"
    error = f": their greatest error is {decimal(result.max_error or 0, 3)}{common.units(result)}."
    if result.values_right:
        yield Sentence((f"The {noun} are ", Strong("within the tolerance"), error))
        return
    opening = "The policy is right, but the" if result.optimal else "The"
    yield Sentence((f"{opening} {noun} are ", Strong("wrong"), error))

    def row(state: str) -> list[Text]:
        given, best = result.wrong_values[state], (result.optimal_values or {})[state]
        tolerance = result.tolerances[state] if result.tolerances else result.tolerance or 0
        sizes = decimal(_distance(given, best), 3), decimal(tolerance, 3)
        return [Label(state), decimal(given, 12), decimal(best, 12), *sizes]

    headers = ["state", "given", "optimal", "error", "tolerance"]
    yield table("wrong-values", headers, result.wrong_values, row, most=10)
    yield Sentence("--tolerance sets one tolerance for all states.", "note")
