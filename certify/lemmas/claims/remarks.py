"""Omissions and loose wording: edge cases that the paper leaves to its reader."""

from fractions import Fraction

import sympy

from certify import notation
from certify.lemmas.claim import Claim
from certify.lemmas.claims.iterations import within_scherrer
from certify.lemmas.claims.multiplicity import inequality_holds, rate_holds
from certify.lemmas.claims.roots import keeps_distance
from certify.lemmas.counterexamples import Exhibit, Remark, solving
from certify.lemmas.reference.discounted import howard_run
from certify.lemmas.reference.mdp import Mdp, dmdp, first_policy, numbered, written
from certify.lemmas.reference.polynomials import (
    Polynomial,
    Root,
    degree,
    height,
    most_multiplicity,
    split_at_one,
    value,
)
from certify.lemmas.reference.thresholds import (
    comparisons,
    gamma_q,
    sign_polynomial,
)
from certify.results import Solution

# An O(·) fails only in a case that no constant covers.
_ANY_CONSTANT = sympy.Symbol("C", positive=True)


def _first_polynomials(mdp: Mdp) -> list[Polynomial]:
    return [sign_polynomial(*pair) for pair in comparisons(mdp, first_policy(mdp))]


def _multiplicity_rate(mdp: Mdp, found: Solution) -> Exhibit:
    (f,) = _first_polynomials(mdp)
    n, h, z = degree(f), height(f), split_at_one(f)[0]
    printed = _ANY_CONSTANT * sympy.sqrt(n * sympy.log(h))
    return Exhibit(
        not (z - printed).is_positive,
        z <= most_multiplicity(n, h) and rate_holds(n, h),
        f"f = {notation.polynomial(f)} has H = {h} and z = {z}, where the formula gives {printed}.",
    )


def _root_theorem(mdp: Mdp, found: Solution) -> Exhibit:
    polynomials = _first_polynomials(mdp)
    others = [f for f in polynomials if f]
    return Exhibit(
        all(value(f, 0) != 0 for f in polynomials),
        all(keeps_distance(f) and inequality_holds(f) for f in others),
        f"The polynomials of state 0 are {'; '.join(map(notation.polynomial, polynomials))}. "
        "Every τ is a root of 0, and log |a_0| is not defined where a_0 = 0.",
    )


def _tie_rule(mdp: Mdp, found: Solution) -> Exhibit:
    start, low, high = first_policy(mdp), Fraction(1, 2), Fraction(3, 4)
    first, last = howard_run(mdp, start, low), howard_run(mdp, start, high, last_of_ties=True)
    return Exhibit(
        first == last or Root.at(low) <= gamma_q(mdp),
        first == howard_run(mdp, start, high) == [numbered(p) for p in found.policies],
        f"gamma_q is {gamma_q(mdp)}, yet {written(first)} is a run at {low}, and "
        f"{written(last)} is a run at {high}.",
    )


def _scherrer(mdp: Mdp, found: Solution) -> Exhibit:
    horizon = 1 / (1 - sympy.Rational(found.gamma))
    printed = _ANY_CONSTANT * sum(map(len, mdp)) * horizon * sympy.log(horizon)
    return Exhibit(
        not (len(found.policies) - printed).is_positive,
        found.gamma is not None and within_scherrer(mdp, first_policy(mdp), found.gamma),
        f"At γ = {found.gamma} the run has {len(found.policies)} policies, and the formula gives "
        f"{printed}.",
    )


CLAIMS = [
    Claim(
        "printed-multiplicity-rate",
        "Theorem 4.2",
        "In z = O(√(n log H)), log H stands for 1 + log H. That matters only at H = 1.",
        [
            Remark(
                dmdp([(1, 1), (2, 0)], [(2, 1)], [(2, 0)]),
                solving("blackwell"),
                _multiplicity_rate,
                "The theorem's own proof has 1 + log H.",
                ("multiplicity-rate",),
            )
        ],
    ),
    Claim(
        "printed-root-theorem",
        "§4.3, §4.4",
        "Theorem 4.2 tacitly takes a polynomial other than 0, and its use of Theorem 4.5 one with "
        "a_0 != 0. A sign polynomial need be neither.",
        [
            Remark(
                dmdp([(1, 0), (2, 0), (2, 0)], [(2, 1)], [(2, 0)]),
                solving("blackwell"),
                _root_theorem,
                "Leave out the zero polynomial, and divide the others by their power of γ.",
                ("root-distance-case-2", "multiplicity-bound"),
            )
        ],
    ),
    Claim(
        "printed-tie-rule",
        "§2.2, §4.4",
        "The run is the same at every γ above gamma_q if ties are broken alike, which the paper "
        "leaves unsaid.",
        [
            Remark(
                dmdp([(0, 0), (0, 1), (0, 1)]),
                solving("blackwell"),
                _tie_rule,
                "It is the set of legal steps that does not depend on γ. The main theorem needs no "
                "more, and no tie rule.",
                ("same-trajectory",),
            )
        ],
    ),
    Claim(
        "printed-scherrer-bound",
        "Theorem 3.1, §4.4",
        "The bound O(nk/(1 - γ) · log(1/(1 - γ))) is meant for γ near 1. At γ = 0, which gamma_q "
        "can be, its formula is 0.",
        [
            Remark(
                dmdp([(0, 0), (0, 1)]),
                solving(Fraction(0)),
                _scherrer,
                "Count iterations, and take a whole number K >= 1 of them for each action.",
                ("scherrer-bound",),
            )
        ],
    ),
]
