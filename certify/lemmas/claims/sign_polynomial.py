"""Section 4.2: the Q-difference sign polynomial f."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations

import sympy

from certify.lemmas.claim import Argument, Claim
from certify.lemmas.claims import cases
from certify.lemmas.evidence import Enumeration, Identity, Obligation, Property
from certify.lemmas.reference.discounted import q_values
from certify.lemmas.reference.mdp import Mdp, Policy, all_dmdps, all_policies, bit_size
from certify.lemmas.reference.polynomials import add, degree, height, sign, value
from certify.lemmas.reference.thresholds import (
    comparisons,
    four_parts,
    lasso,
    series_coefficients,
    sign_polynomial,
)
from certify.lemmas.sampling import Case
from certify.lemmas.smt import ascending, integers, within
from certify.lemmas.theorems import theorems

_COMPARED = cases.deterministic("policy", normalise=True)
_G, _P, _OTHER_P, _C, _OTHER_C = sympy.symbols("gamma p other_p c other_c", positive=True)
_TURNS = (1 - _G**_C) * (1 - _G**_OTHER_C)


def _two_state_policies() -> Iterator[Case]:
    return ({"mdp": mdp, "policy": p} for mdp in all_dmdps(2, 1) for p in all_policies(mdp))


def _parts_add_up(mdp: Mdp, policy: Policy, gamma: Fraction, parts: int = 4) -> bool:
    for s, q in enumerate(q_values(mdp, policy, gamma)):
        for a, b in combinations(range(len(q)), 2):
            one, other = lasso(mdp, policy, s, a), lasso(mdp, policy, s, b)
            f = (q[a] - q[b]) * (1 - gamma ** len(one[1])) * (1 - gamma ** len(other[1]))
            if f != value(add(*four_parts(one, other)[:parts]), gamma):
                return False
    return True


def _split() -> Claim:
    path, cycle, other_path, other_cycle = sympy.symbols("path cycle other_path other_cycle")
    q = path + _G**_P / (1 - _G**_C) * cycle
    other_q = other_path + _G**_OTHER_P / (1 - _G**_OTHER_C) * other_cycle
    f1, f2 = path * _TURNS, -other_path * _TURNS
    f3, f4 = _G**_P * cycle * (1 - _G**_OTHER_C), -(_G**_OTHER_P) * other_cycle * (1 - _G**_C)
    return Claim(
        "sign-split",
        "§4.2",
        "f = (Q(s,a) - Q(s,a')) (1 - γ^c) (1 - γ^c') is the paper's f1 + f2 + f3 + f4.",
        [
            Argument(
                "The sums along the two paths and the two cycles are symbols.",
                [
                    Identity(
                        "The split, for symbolic p, p', c and c'.",
                        (q - other_q) * _TURNS,
                        f1 + f2 + f3 + f4,
                        f1 + f2 + f3 - f4,
                    )
                ],
                uses=("path-and-cycle",),
            ),
            Property(
                "against Q-values from the linear system.",
                cases.deterministic("policy", "gamma"),
                _parts_add_up,
                "f = f1 + f2 + f3",
                partial(_parts_add_up, parts=3),
            ),
        ],
    )


def _series_agrees(mdp: Mdp, policy: Policy, direction: int = 1) -> bool:
    return all(
        sign_polynomial(*pair[::direction]) == series_coefficients(*pair, 4 * len(mdp))
        for pair in comparisons(mdp, policy)
    )


def _coefficients() -> Claim:
    delta, i = sympy.Symbol("delta"), sympy.Symbol("i", positive=True)
    first_three = delta * (_G**i - _G ** (i + _C) - _G ** (i + _OTHER_C))
    last = delta * _G ** (i + _C + _OTHER_C)
    return Claim(
        "sign-coefficients",
        "§4.2, observation 1",
        "Let δ_i be the difference of the rewards that a and a' earn at time i, and 0 for i < 0. "
        "The coefficient of γ^i in f is δ_i - δ_(i-c) - δ_(i-c') + δ_(i-c-c'), an integer when "
        "the rewards are integers.",
        [
            Argument(
                "Q(s,a) - Q(s,a') is the series of δ_i γ^i. Multiply it term by term.",
                [
                    Identity(
                        "δ_i γ^i adds to the coefficients of four powers, with signs +, -, -, +.",
                        delta * _G**i * _TURNS,
                        first_three + last,
                        first_three - last,
                    )
                ],
                assumes="Power series that agree on [0, 1) have the same coefficients.",
                uses=("bellman",),
            ),
            Property(
                "the first 4n of these are the coefficients of f1 + f2 + f3 + f4.",
                _COMPARED,
                _series_agrees,
                "f is symmetric in a and a'",
                partial(_series_agrees, direction=-1),
            ),
        ],
    )


def _signs_agree(mdp: Mdp, policy: Policy, gamma: Fraction, at: int | None = None) -> bool:
    return all(
        sign(q[a] - q[b])
        == sign(
            value(
                sign_polynomial(lasso(mdp, policy, s, a), lasso(mdp, policy, s, b)),
                gamma if at is None else at,
            )
        )
        for s, q in enumerate(q_values(mdp, policy, gamma))
        for a, b in combinations(range(len(q)), 2)
    )


def _agreement() -> Claim:
    return Claim(
        "sign-agreement",
        "§4.2",
        theorems("sign_polynomial"),
        [
            Property(
                "against Q-values from the linear system.",
                cases.deterministic("policy", "gamma"),
                _signs_agree,
                "the constant term of f decides",
                partial(_signs_agree, at=0),
            ),
        ],
    )


def _degree_within(mdp: Mdp, policy: Policy, spare: int = 0) -> bool:
    polynomials = [
        p for pair in comparisons(mdp, policy) for p in (sign_polynomial(*pair), *four_parts(*pair))
    ]
    return all(degree(p) <= 2 * len(mdp) - spare for p in polynomials)


def _sum_degree_within(mdp: Mdp, policy: Policy, spare: int) -> bool:
    pairs = comparisons(mdp, policy)
    return all(degree(sign_polynomial(*pair)) <= 2 * len(mdp) - spare for pair in pairs)


def _degree() -> Claim:
    return Claim(
        "sign-degree",
        "§4.2, observation 2, sharpened",
        theorems("sign_polynomial"),
        [
            Enumeration(
                "degree at most 2n, for every policy of the models with two states, two "
                "actions and one bit.",
                _two_state_policies,
                partial(_sum_degree_within, spare=0),
                "degree below 2n",
                partial(_sum_degree_within, spare=1),
            ),
            Property(
                "the degree of f and of each of its four parts.",
                _COMPARED,
                _degree_within,
                "degree below 2n",
                partial(_degree_within, spare=1),
            ),
        ],
    )


def _height_within(mdp: Mdp, policy: Policy, times: int = 4) -> bool:
    top = 2 ** bit_size(mdp) - 1
    return all(height(sign_polynomial(*pair)) <= times * top for pair in comparisons(mdp, policy))


def _three_state_policies() -> Iterator[Case]:
    return ({"mdp": mdp, "policy": p} for mdp in all_dmdps(3, 1) for p in all_policies(mdp))


def _height() -> Claim:
    return Claim(
        "sign-height",
        "§4.2, observation 3, sharpened",
        theorems("sign_polynomial"),
        [
            Enumeration(
                "height at most 4(2^b - 1), for every policy of the models with three states, "
                "two actions and one bit.",
                _three_state_policies,
                _height_within,
                "height at most 3(2^b - 1)",
                partial(_height_within, times=3),
            ),
            Property(
                "larger models.",
                _COMPARED,
                _height_within,
                "height at most 2^b - 1",
                partial(_height_within, times=1),
            ),
        ],
    )


def _parts_within(mdp: Mdp, policy: Policy, times: tuple[int, ...] = (4, 4, 2, 2)) -> bool:
    top = 2 ** bit_size(mdp) - 1
    return all(
        height(sign_polynomial(*pair)) <= 12 * (top + 1)
        and all(height(f) <= k * top for f, k in zip(four_parts(*pair), times, strict=True))
        for pair in comparisons(mdp, policy)
    )


def _height_by_parts() -> Claim:
    top, *rewards = integers("top " + " ".join(f"r{i}" for i in range(12)))
    r = rewards
    f1, f2 = r[0] - r[1] - r[2] + r[3], -(r[4] - r[5] - r[6] + r[7])
    f3, f4 = r[8] - r[9], -(r[10] - r[11])
    return Claim(
        "sign-height-by-parts",
        "§4.2, observation 3",
        "f1 and f2 have height at most 4(2^b - 1), f3 and f4 at most 2(2^b - 1), and f at most "
        "12 · 2^b.",
        [
            Argument(
                "Each part is a polynomial with coefficients in 0..2^b - 1, times one or two "
                "factors 1 - γ^c.",
                [
                    Obligation(
                        "sign-height-by-parts",
                        "With every reward in 0..top, the five bounds hold for each coefficient.",
                        [top >= 1, *(ascending(0, reward, top) for reward in rewards)],
                        (within(f1, 4 * top) & within(f2, 4 * top))
                        & (within(f3, 2 * top) & within(f4, 2 * top))
                        & within(f1 + f2 + f3 + f4, 12 * (top + 1)),
                        within(f1, top),
                        "QF_LIA",
                    )
                ],
                uses=("sign-split",),
            ),
            Property(
                "all five bounds.",
                _COMPARED,
                _parts_within,
                "each part has height at most 2^b - 1",
                partial(_parts_within, times=(1, 1, 1, 1)),
            ),
        ],
    )


CLAIMS = [_split(), _coefficients(), _agreement(), _degree(), _height_by_parts(), _height()]
