"""What is said about one step of a certificate, or one piece of a sweep."""

from collections.abc import Iterator

from gmpy2 import mpq, mpz

from certify.notation import decimal, discount, polynomial
from certify.results.blocks import Block, Formula, Gap, Label, Sentence, Text, summary, table
from certify.results.steps import Step


def _headline(step: Step) -> str:
    if step.piece is not None:
        return f"Piece {step.piece}: this policy is optimal {step.range}."
    if step.choices is None and step.criterion in ("reach", "total"):
        return f"Step {step.step}: these are this policy's own values."
    if step.choices is None:
        return f"Step {step.step}: this policy does not terminate, so it has no values."
    switches = sum(action != step.choices[state] for state, action in step.policy.items())
    return f"Step {step.step}: {switches:,} of {len(step.policy):,} states switch."


def _number(text: str) -> str:
    return text if text == "infinity" else decimal(mpq(text))


@summary.register
def _step(step: Step) -> Iterator[Block]:
    yield Sentence(f"Verified. {_headline(step)}", "verdict")
    if step.gamma is not None:
        yield Sentence(f"The numbers are those at γ = {discount(step.gamma)}.")
    yield from (Sentence(text, "qualification") for text in step.qualifications.values())
    choices = step.choices or step.policy

    def state_row(state: str) -> list[Text]:
        numbers = (_number(vector[state]) for vector in step.vectors.values())
        return [Label(state), Label(step.policy[state]), Label(choices[state]), *numbers]

    headers = ["state", "action", "next", *step.vectors]
    yield table("states", headers, step.policy, state_row, most=40)
    yield from _pairs(step)


def _pairs(step: Step) -> Iterator[Block]:
    headers = ["state", "action", "role"]
    if step.q is not None:
        headers.append("Q-value")
    if step.polynomials is not None:
        headers += ["sign", "roots at 1", "sign polynomial of the next action against this"]
    by_state = step.q or step.polynomials or {}
    if pairs := [(state, action) for state, own in by_state.items() for action in own]:
        yield Gap()
        yield table("pairs", headers, pairs, lambda pair: _pair_row(step, *pair), most=100)


def _pair_row(step: Step, state: str, action: str) -> list[Text]:
    policies = {"now": step.policy, "next": step.choices or step.policy}
    roles = [role for role, policy in policies.items() if policy[state] == action]
    row: list[Text] = [Label(state), Label(action), ", ".join(roles)]
    if step.q is not None:
        row.append(decimal(mpq(step.q[state][action])))
    if step.polynomials is None:
        return row
    if (entry := step.polynomials[state][action]) is None:
        return [*row, "", "", ""]
    text = polynomial([mpz(c) for c in entry["coefficients"]], 6)
    return [*row, "0+-"[entry["sign"]], str(entry["multiplicity"]), Formula(text)]
