"""The explicit bounds on sign polynomials and on the length of a run.

Each is a theorem, so no true certificate breaks one. They are checked in order to test the
theorems, and no verdict about optimality rests on them. Only `gamma_q_upper` does.
"""

from bisect import bisect_left
from collections import Counter
from math import comb, prod

from gmpy2 import mpq, mpz

from .claims import Bound
from .errors import Rejected, brief
from .model import Model
from .multiplicity import greatest_multiplicity, meets_plain, meets_weighted
from .polynomials import Polynomial


def root_distance(degree: int, z: int, height: int) -> int:
    """U such that every root below 1 is at most 1 - 1/U."""
    return degree * (degree + 1) * comb(degree, z) * height


def upper_threshold(degree: int, z: int, height: int) -> mpq:
    """1 - 1/U for every multiplicity up to z. The binomial is largest in the middle."""
    return 1 - mpq(1, root_distance(degree, min(z, degree // 2), height))


def horizon(gamma: mpq) -> int:
    """The least K with γ^K < 1 - γ, or where that takes large powers an upper bound on it."""
    span = 1 / (1 - gamma)
    # γ^K <= exp(-K / span), and ln(span) < 0.7 · (the bits of span).
    most = int(span * mpq(7, 10) * mpz(span // 1).bit_length() // 1) + 1
    if most * gamma.denominator.bit_length() > 10**6:
        return most
    return bisect_left(range(most), True, key=lambda k: gamma**k < 1 - gamma)


class PolynomialBounds:
    """Checks each sign polynomial of a model, and keeps the greatest values seen."""

    def __init__(self, model: Model) -> None:
        n = len(model.states)
        # These are within the paper's 2n + 1 and 12 · 2^b, so checking them checks both.
        self.max_degree = 2 * n
        self.max_height = 4 * (2**model.bits - 1)
        self.max_multiplicity = greatest_multiplicity(self.max_degree, self.max_height)
        self.gamma_q_upper = upper_threshold(2 * n, self.max_multiplicity, self.max_height)
        self.degree = self.height = self.multiplicity = 0

    def check(self, degree: int, f: Polynomial, z: int, value: int, tail: int) -> None:
        """f is the polynomial without its power of γ. It has no root within value/tail below 1."""
        height = max(map(abs, f))
        left = len(f) - 1  # the degree that is left
        if degree > self.max_degree:
            raise Rejected("degree-bound", f"the degree {degree} exceeds {self.max_degree}")
        if height > self.max_height:
            message = f"the height {brief(mpz(height))} exceeds {brief(mpz(self.max_height))}"
            raise Rejected("height-bound", message)
        if not (1 <= z <= self.max_multiplicity and meets_plain(f, z) and meets_weighted(f, z)):
            raise Rejected("multiplicity-bound", f"the multiplicity {z} at 1 breaks its bounds")
        if tail > value * root_distance(left, z, height):
            raise Rejected("root-distance", "a root may lie closer to 1 than the bound allows")
        if degree > self.degree or height > self.height or z > self.multiplicity:
            self.degree = max(self.degree, degree)
            self.height = max(self.height, height)
            self.multiplicity = max(self.multiplicity, z)


def iteration_bounds(
    model: Model, iterations: int | None, discounts: dict[str, mpq], average: bool = False
) -> list[Bound]:
    """Scherrer's bound at each named discount, the average-reward bound, and the trivial one.

    Stored archives hold these figures, so they change only with the archive's version.
    """
    n = len(model.states)
    spare = len(model.rewards) - n  # the pairs that a policy leaves unused
    limits = {name: spare * horizon(gamma) for name, gamma in discounts.items()}
    if average and model.deterministic and n:
        limits["average reward"] = n * (n * n * 2**model.bits) ** 2 - 1
    sizes = Counter(map(len, model.actions))
    limits["all policies"] = prod(k**states for k, states in sizes.items()) - 1
    for name, most in limits.items():
        if iterations is not None and iterations > most:
            raise Rejected("iteration-bound", f"{iterations} iterations exceed {most} ({name})")
    return [Bound(f"iterations, {name}", iterations, most) for name, most in limits.items()]
