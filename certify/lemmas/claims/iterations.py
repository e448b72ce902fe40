"""Bounds on the iterations under discounting: Scherrer's, and the paper's main theorem."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from math import isqrt

from flint import arb

from certify import api
from certify.lemmas.claim import Argument, Claim
from certify.lemmas.claims import cases
from certify.lemmas.evidence import Enumeration, Obligation, Property
from certify.lemmas.reference.discounted import horizon, howard_run, threshold_gap, values
from certify.lemmas.reference.mdp import Mdp, Policy, bit_size, to_model
from certify.lemmas.sampling import Case
from certify.lemmas.smt import equal, reals
from certify.lemmas.theorems import theorems

EXPONENT_RANGE = 48

_RUNS = cases.stochastic("policy", "gamma")


def spare_actions(mdp: Mdp) -> int:
    """m - n."""
    return sum(len(row) - 1 for row in mdp)


def within_scherrer(mdp: Mdp, policy: Policy, gamma: Fraction) -> bool:
    iterations = len(howard_run(mdp, policy, gamma)) - 1
    return iterations <= spare_actions(mdp) * horizon(gamma, iterations)


def _loss_contracts(mdp: Mdp, policy: Policy, gamma: Fraction, rate: int = 1) -> bool:
    run = [values(mdp, p, gamma) for p in howard_run(mdp, policy, gamma)]
    losses = [max(best - x for best, x in zip(run[-1], v, strict=True)) for v in run]
    return all(loss <= (gamma / rate) ** k * losses[0] for k, loss in enumerate(losses))


def _scherrer() -> Claim:
    return Claim(
        "scherrer-bound",
        "Theorem 3.1, with constants",
        theorems("scherrer_bound", "runs_exist"),
        [
            Property(
                "the loss after k iterations is at most γ^k times the first, in stochastic models.",
                _RUNS,
                _loss_contracts,
                "(γ/4)^k",
                partial(_loss_contracts, rate=4),
            ),
            Property(
                "the bound itself, in stochastic models.",
                _RUNS,
                within_scherrer,
                "no policy improves twice",
                lambda mdp, policy, gamma: len(howard_run(mdp, policy, gamma)) <= 2,
            ),
        ],
    )


def _within_main_bound(mdp: Mdp, gamma: Fraction, most: int | None = None) -> bool:
    gap = threshold_gap(len(mdp), bit_size(mdp))
    bound = spare_actions(mdp) * gap * gap.bit_length() if most is None else most
    iterations = api.solve(to_model(mdp), gamma, engine="sturm").iterations
    return iterations is not None and iterations <= bound


def _main_theorem() -> Claim:
    return Claim(
        "main-theorem",
        "Theorem 1.2, with constants",
        theorems("iteration_bound"),
        [
            Property(
                "the runs of `certify.solve`. At these sizes the bound is far from tight.",
                cases.deterministic("gamma"),
                _within_main_bound,
                "one iteration is enough",
                partial(_within_main_bound, most=1),
            ),
        ],
    )


def _sizes() -> Iterator[Case]:
    for n in range(2, EXPONENT_RANGE + 1):
        yield from ({"n": n, "b": b} for b in range(1, EXPONENT_RANGE + 1))


def _exponent(n: int, b: int, base: int | None = None) -> arb:
    """u, as an interval that surely holds it. A comparison is true only if it is certain."""
    logarithm = (arb(n) / b).log() / (1 if base is None else arb(base).log())
    return arb(n * b).sqrt() * logarithm + b


def _exponent_is_positive() -> Claim:
    n, y, log_y, b, u = reals("n y log_y b u")
    return Claim(
        "exponent-positive",
        "Theorem 1.2",
        "With the natural logarithm, u = √(nb) log(n/b) + b is at least b/4, although log(n/b) "
        "is negative for b > n. The base matters: with base 2, u < 0 when 4n < b < 16n.",
        [
            Argument(
                "Put b = n y², so that u = b - 2 n y log y.",
                [
                    Obligation(
                        "exponent-positive",
                        "u is at least a quarter of b.",
                        [
                            (n > 0) & (y > 0) & (8 * log_y <= 3 * y),
                            equal(b, n * y * y) & equal(u, b - 2 * n * y * log_y),
                        ],
                        4 * u >= b,
                        u >= b,
                    )
                ],
                assumes="log y <= y/e < 3y/8; and y - 2 log2 y is convex, with zeros 2 and 4.",
            ),
            Enumeration(
                f"every n from 2 and b from 1, up to {EXPONENT_RANGE}, in interval arithmetic.",
                _sizes,
                lambda n, b: (
                    bool(4 * _exponent(n, b) > b)
                    and bool(_exponent(n, b, 2) < 0) == (4 * n < b < 16 * n)
                ),
                "u is never negative with base 2",
                lambda n, b: not _exponent(n, b, 2) < 0,
            ),
        ],
    )


def _within_rate(n: int, b: int, factor: int = 30) -> bool:
    logarithm = max(0, (n // b).bit_length() - 1)
    return threshold_gap(n, b) <= 1 << factor * (isqrt(n * b) * logarithm + b)


def _rate() -> Claim:
    return Claim(
        "main-theorem-rate",
        "Theorem 1.2, with constants",
        theorems("iteration_rate"),
        [
            Enumeration(
                "U <= 2^rate, for n <= 24 and four bit-sizes.",
                lambda: ({"n": n, "b": b} for n in range(1, 25) for b in (1, 2, 8, 48)),
                _within_rate,
                "3 for the constant 30",
                partial(_within_rate, factor=3),
            )
        ],
    )


CLAIMS = [_scherrer(), _main_theorem(), _rate(), _exponent_is_positive()]
