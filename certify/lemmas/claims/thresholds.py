"""Sections 4.1 and 4.4: the threshold gamma_q, as mended, and what is constant above it."""

from fractions import Fraction
from functools import partial

from certify import api
from certify.lemmas.claim import Claim
from certify.lemmas.claims import cases
from certify.lemmas.evidence import Enumeration, Property
from certify.lemmas.reference.discounted import howard_run, threshold_gap
from certify.lemmas.reference.mdp import (
    Mdp,
    Policy,
    all_dmdps,
    bit_size,
    first_policy,
    numbered,
    to_model,
)
from certify.lemmas.reference.polynomials import Root
from certify.lemmas.reference.thresholds import gamma_bw, gamma_q
from certify.lemmas.theorems import theorems
from certify.results import Algebraic

_SMALL = cases.small(normalise=True)


def same_number(reported: Algebraic, root: Root) -> bool:
    """Whether the product's algebraic number is the reference's."""
    inside = Root.at(reported.low) <= root <= Root.at(reported.high)
    return inside and root.is_root_of(tuple(reported.polynomial))


def _run_is_fixed(mdp: Mdp, policy: Policy, gamma: Fraction, above_bw: bool = False) -> bool:
    low = (gamma_bw(mdp) if above_bw else gamma_q(mdp)).just_above()
    return howard_run(mdp, policy, low) == howard_run(mdp, policy, low + (1 - low) * gamma)


def _blackwell_run_is_that_run(mdp: Mdp, at: Fraction | None = None) -> bool:
    solution = api.solve(to_model(mdp), criterion="blackwell", engine="sturm")
    threshold = gamma_q(mdp)
    run = howard_run(mdp, first_policy(mdp), threshold.just_above() if at is None else at)
    return (
        [numbered(policy) for policy in solution.policies] == run
        and solution.gamma_run is not None
        and Root.at(solution.gamma_run.low) <= threshold
    )


def _trajectory() -> Claim:
    return Claim(
        "same-trajectory",
        "§4.4, mended",
        theorems("above_gamma_q"),
        [
            Property(
                "with one tie rule, the same run just above gamma_q and at a higher discount.",
                cases.small("policy", "gamma", normalise=True),
                _run_is_fixed,
                "the same run above gamma_bw",
                partial(_run_is_fixed, above_bw=True),
            ),
            Property(
                "it is the Blackwell run of `certify.solve`, whose gamma_run is at most gamma_q.",
                _SMALL,
                _blackwell_run_is_that_run,
                "so is the run at γ = 0",
                partial(_blackwell_run_is_that_run, at=Fraction(0)),
            ),
        ],
    )


def _ordered(mdp: Mdp) -> bool:
    return gamma_bw(mdp) <= gamma_q(mdp)


def _equal(mdp: Mdp) -> bool:
    return gamma_bw(mdp) == gamma_q(mdp)


def _product_agrees(mdp: Mdp, swap: int = 1) -> bool:
    found = api.threshold(to_model(mdp))
    lower, upper = (gamma_bw(mdp), gamma_q(mdp))[::swap]
    return (
        found.gamma_q is not None
        and same_number(found.gamma_bw, lower)
        and same_number(found.gamma_q, upper)
        and found.gamma_q_upper == 1 - Fraction(1, threshold_gap(len(mdp), bit_size(mdp)))
    )


def _order() -> Claim:
    return Claim(
        "threshold-order",
        "Lemma 4.1, mended",
        theorems("above_gamma_q"),
        [
            Enumeration(
                "gamma_bw <= gamma_q, in every model of at most 3 states, 2 actions and 1 bit.",
                lambda: ({"mdp": mdp} for n in (1, 2, 3) for mdp in all_dmdps(n, 1)),
                _ordered,
                "they are equal",
                _equal,
            ),
            Property("larger models.", _SMALL, _ordered, "they are equal", _equal),
            Property(
                "`certify.threshold` gives these two numbers, and the 1 - 1/U of threshold-bound.",
                _SMALL,
                _product_agrees,
                "it gives each under the other's name",
                partial(_product_agrees, swap=-1),
                cost=4,
            ),
        ],
    )


def _below_bound(mdp: Mdp, ignore_states: bool = False) -> bool:
    gap = 2 ** bit_size(mdp) if ignore_states else threshold_gap(len(mdp), bit_size(mdp))
    return gamma_q(mdp) <= Root.at(1 - Fraction(1, gap))


def _bound() -> Claim:
    return Claim(
        "threshold-bound",
        "§4.4, with constants",
        theorems("threshold_bound", "signs_constant", "steps_constant"),
        [
            Property(
                "with gamma_q found from all policies.",
                _SMALL,
                _below_bound,
                "U = 2^b",
                partial(_below_bound, ignore_states=True),
            ),
        ],
    )


CLAIMS = [_trajectory(), _order(), _bound()]
