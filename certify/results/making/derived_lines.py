"""The step lines that a verified compact run leaves out, derived by the checker's own code."""

from gmpy2 import mpz

from certify.checker import derived
from certify.checker.polynomials import Polynomial, divide_at_one, sign_below_one
from certify.checker.reading import LARGE, Record
from certify.checker.runs import RunClaim
from certify.checker.walks import comparisons
from certify.results.steps import SignPolynomial


def _entry(f: Polynomial) -> SignPolynomial:
    return {
        "coefficients": [c if abs(c) < LARGE else str(mpz(c)) for c in f],
        "sign": sign_below_one(f),
        "multiplicity": divide_at_one(f)[0] if f else 0,
    }


def derived_line(claim: RunClaim, number: int) -> Record:
    """As a full certificate of the same run has it."""
    model, policies = claim.model, claim.policies
    policy, choices = policies[number], policies[min(number + 1, len(policies) - 1)]
    found = derived.evaluate(model, claim.criterion, policy)
    line: Record = {"step": number, "policy": policy, "choices": choices}
    line["values" if found.biases is None else "gains"] = list(map(str, found.values.numbers))
    if found.biases is not None:
        line["biases"] = list(map(str, found.biases.numbers))
    line["q"] = [str(found.q(pair)) for pair in range(len(model.rewards))]
    if claim.signs is not None:
        polynomials = comparisons(model, policy, choices)
        line["polynomials"] = [None if f is None else _entry(f) for f in polynomials]
    return line
