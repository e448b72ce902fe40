"""What is said about one step of a certificate, or one piece of a sweep."""

from collections.abc import Iterator

from gmpy2 import mpq, mpz

from certify.notation import decimal, discount, polynomial
from certify.results.blocks import Block, Formula, Gap, Label, Sentence, Text, summary, table
from certify.results.steps import PlaceInAudit, Step

MOST_STATES, MOST_PAIRS = 40, 100
ROLES = {
    "optimal": "This is the optimal policy that the audit compares with.",
    "best found": "This is the best policy that was found, which the audit compares with.",
    "audited": "This is the audited policy.",
}


def place_in_audit(place: PlaceInAudit | None) -> Iterator[Block]:
    """A verified step of an audit says nothing of what the audit found."""
    if place is None:
        return
    if place.role != "trace":
        yield Sentence(ROLES[place.role])
    else:
        yield Sentence(f"This is policy {place.in_trace} of the trace.")
    if place.is_illegal:
        yield Sentence("The trace's own step from it is not Howard's.")
    if place.audit_fails:
        yield Sentence("The audit does not pass: `certify check` tells why.")


def _headline(step: Step) -> str:
    if step.piece is not None:
        return f"Piece {step.piece}: this policy is optimal {step.range}."
    if step.choices is None and step.criterion in ("reach", "total"):
        return f"Step {step.step}: these are this policy's own values."
    if step.choices is None:
        return f"Step {step.step}: this policy does not terminate, so it has no values."
    switches = sum(action != step.choices[state] for state, action in step.policy.items())
    verb = "switch" if step.place is None else "would switch by Howard's rule"
    return f"Step {step.step}: {switches:,} of {len(step.policy):,} states {verb}."


def _number(text: str) -> str:
    return text if text == "infinity" else decimal(mpq(text))


@summary.register
def _step(step: Step) -> Iterator[Block]:
    yield Sentence(f"Verified. {_headline(step)}", "verdict")
    yield from place_in_audit(step.place)
    if step.gamma is not None:
        yield Sentence(f"The numbers are those at γ = {discount(step.gamma)}.")
    yield from (Sentence(text, "qualification") for text in step.qualifications.values())
    choices = step.choices or step.policy

    def state_row(state: str) -> list[Text]:
        numbers = (_number(vector[state]) for vector in step.vectors.values())
        return [Label(state), Label(step.policy[state]), Label(choices[state]), *numbers]

    headers = ["state", "action", "next", *step.vectors]
    states = list(step.policy)
    if len(states) > MOST_STATES:  # the switches must not be what is cut off
        states.sort(key=lambda state: choices[state] == step.policy[state])
    yield table("states", headers, states, state_row, most=MOST_STATES)
    yield from _pairs(step)


def _listed_pairs(step: Step) -> list[tuple[str, str]]:
    """In the model's order; but if some will be cut off, the two ends of each switch come first."""
    by_state = step.q or step.polynomials or {}
    pairs = [(state, action) for state, own in by_state.items() for action in own]
    if len(pairs) <= MOST_PAIRS or step.choices is None:
        return pairs
    switches = step.policy.items() ^ step.choices.items()
    return sorted(pairs, key=lambda pair: pair not in switches)


def _pairs(step: Step) -> Iterator[Block]:
    headers = ["state", "action", "role"]
    if step.next_gain is not None:
        headers.append("next gain")
    if step.q is not None:
        headers.append("bias Q-value" if step.criterion == "average" else "Q-value")
    if step.polynomials is not None:
        headers += ["sign", "roots at 1", "sign polynomial of the next action against this"]
    if pairs := _listed_pairs(step):
        yield Gap()
        yield table("pairs", headers, pairs, lambda pair: _pair_row(step, *pair), most=MOST_PAIRS)


def _pair_row(step: Step, state: str, action: str) -> list[Text]:
    policies = {"now": step.policy, "next": step.choices or step.policy}
    roles = [role for role, policy in policies.items() if policy[state] == action]
    row: list[Text] = [Label(state), Label(action), ", ".join(roles)]
    if step.next_gain is not None:
        row.append(decimal(step.next_gain(state, action)))
    if step.q is not None:
        row.append(decimal(mpq(step.q[state][action])))
    if step.polynomials is None:
        return row
    if (entry := step.polynomials[state][action]) is None:
        return [*row, "", "", ""]
    text = polynomial([mpz(c) for c in entry["coefficients"]], 6)
    return [*row, "0+-"[entry["sign"]], str(entry["multiplicity"]), Formula(text)]
