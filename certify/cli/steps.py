"""One line of a verified certificate, under the user's labels."""

from typing import Any

from gmpy2 import mpq, mpz

from certify import notation
from certify.api import labelled
from certify.api.step_lines import with_listed_vectors
from certify.checker.claims import Claim
from certify.checker.sweeps import SweepClaim
from certify.cli.terminal import HINT, say, table


def document(claim: Claim, record: dict[str, Any]) -> dict[str, Any]:
    model, record = claim.model, with_listed_vectors(record)
    shown: dict[str, Any] = {"verdict": "verified", **record}
    for key in shown.keys() & {"policy", "choices"}:
        shown[key] = labelled.policy(model, record[key])
    for key in shown.keys() & {"values", "gains", "biases"}:
        shown[key] = dict(zip(model.states, record[key], strict=True))
    for key in shown.keys() & {"q", "polynomials"}:
        shown[key] = {
            label: {labelled.action(model, state, p): record[key][p] for p in model.pairs(state)}
            for state, label in enumerate(model.states)
            if label in shown["policy"]
        }
    if isinstance(claim, SweepClaim):
        piece = claim.pieces[record["piece"]]
        shown["range"] = f"from {labelled.algebraic(piece.low)} to {labelled.algebraic(piece.high)}"
    return shown


def _pair_row(step: dict[str, Any], state: str, action: str) -> list[str]:
    roles = [
        role for role, key in (("now", "policy"), ("next", "choices")) if step[key][state] == action
    ]
    row = [state, action, ", ".join(roles)]
    if "q" in step:
        row.append(notation.decimal(mpq(step["q"][state][action])))
    if "polynomials" in step:
        entry = step["polynomials"][state][action]
        if entry is None:
            return [*row, "", "", ""]
        text = notation.polynomial([mpz(c) for c in entry["coefficients"]], 6)
        row += ["0+-"[entry["sign"]], str(entry["multiplicity"]), text]
    return row


def print_step(step: dict[str, Any]) -> None:
    policy, choices = step["policy"], step.get("choices", step["policy"])
    if "piece" in step:
        say(f"Verified. Piece {step['piece']}: this policy is optimal {step['range']}.")
    elif "choices" not in step:
        say(f"Verified. Step {step['step']}: this policy does not terminate, so it has no values.")
    else:
        switches = sum(policy[state] != choices[state] for state in policy)
        say(f"Verified. Step {step['step']}: {switches:,} of {len(policy):,} states switch.")
    numbers = [key for key in ("values", "gains", "biases") if key in step]
    rows = (
        [s, policy[s], choices[s], *(notation.decimal(mpq(step[key][s])) for key in numbers)]
        for s in policy
    )
    table(["state", "action", "next", *numbers], rows, 40, HINT)
    if by_pair := step.get("q") or step.get("polynomials"):
        headers = ["state", "action", "role", *["Q-value"] * ("q" in step)]
        if "polynomials" in step:
            headers += ["sign", "roots at 1", "sign polynomial of the next action against this"]
        say()
        table(headers, (_pair_row(step, s, a) for s in by_pair for a in by_pair[s]), 100, HINT)
