"""A policy's values as polynomials N over one denominator D, and their sign polynomials.

D is det(I - γP), found modulo primes as a characteristic polynomial. N = D r + γ P N then gives
the coefficients of N one power at a time, so no system of polynomials is ever eliminated.
"""

from collections.abc import Iterator
from functools import cache
from itertools import count
from math import lcm, prod
from operator import mul
from typing import NamedTuple

from flint import fmpz_poly, nmod_mat
from gmpy2 import next_prime

from certify.model.mdp import Mdp, Policy
from certify.solver.records import Record
from certify.solver.roots import coefficients
from certify.solver.series import Sign, sign_below_one

VARIANT = "value-functions"


class Row(NamedTuple):
    targets: list[int]
    weights: tuple[int, ...]
    total: int


def _row(problem: Mdp, pair: int) -> Row:
    own = problem.weights(pair)
    return Row(problem.targets(pair), own.weights, own.total)


@cache
def _prime(number: int) -> int:
    """Different primes that fit a machine word."""
    return int(next_prime(2**61 + (number << 20)))


def _determinant(rows: list[Row]) -> list[int]:
    """det(I - γP) times the product of the rows' totals, which makes it whole."""
    n, scale = len(rows), prod(row.total for row in rows)
    found, modulus = [0] * (n + 1), 1
    primes = (p for p in map(_prime, count()) if scale % p)
    while modulus <= scale << (n + 1):  # each row's entries sum to at most twice its total
        p = next(primes)
        matrix = nmod_mat(n, n, p)
        for state, row in enumerate(rows):
            inverse = pow(row.total, -1, p)
            for target, weight in zip(row.targets, row.weights, strict=True):
                matrix[state, target] = weight * inverse % p
        factor, inverse = scale % p, pow(modulus, -1, p)
        for power, residue in enumerate(reversed(matrix.charpoly().coeffs())):
            found[power] += modulus * ((int(residue) * factor - found[power]) * inverse % p)
        modulus *= p
    return [c - modulus if 2 * c > modulus else c for c in found]


def _numerators(rows: list[Row], rewards: list[int], determinant: list[int]) -> list[fmpz_poly]:
    """By Cramer's rule they are whole too, so each division is exact."""
    by_power = [[determinant[0] * reward for reward in rewards]]
    for c in determinant[1:-1]:
        before = by_power[-1].__getitem__
        by_power.append(
            [
                c * reward + sum(map(mul, weights, map(before, targets))) // total
                for (targets, weights, total), reward in zip(rows, rewards, strict=True)
            ]
        )
    return [fmpz_poly(list(own)) for own in zip(*by_power, strict=True)]


def _common_factor(denominator: fmpz_poly, numerators: list[fmpz_poly]) -> fmpz_poly:
    """Positive at 0, so that the denominator stays so."""
    common = denominator
    for numerator in numerators:
        common = common.gcd(numerator)
    return common if common[0] > 0 else -common


class PolicyFunctions:
    """The values and Q-values of one policy, in lowest terms and in the user's units."""

    def __init__(self, problem: Mdp, policy: Policy) -> None:
        self.problem, self.policy = problem, policy
        chosen = problem.chosen(policy)
        rows = [_row(problem, pair) for pair in chosen]
        unit = lcm(*(int(problem.rewards[pair].denominator) for pair in chosen))
        rewards = [int(problem.rewards[pair] * unit) for pair in chosen]
        determinant = _determinant(rows)
        denominator = fmpz_poly(determinant) * unit
        numerators = _numerators(rows, rewards, determinant)
        common = _common_factor(denominator, numerators)
        self.denominator = denominator // common
        self.numerators = [numerator // common for numerator in numerators]
        self._known = {pair: (f, 1) for pair, f in zip(chosen, self.numerators, strict=True)}

    def _q(self, pair: int) -> tuple[fmpz_poly, int]:
        """The Q-value times the denominator and a positive integer; and that integer."""
        if pair not in self._known:
            targets, weights, total = _row(self.problem, pair)
            above, below = map(int, self.problem.rewards[pair].as_integer_ratio())
            later = sum(map(mul, weights, map(self.numerators.__getitem__, targets)), fmpz_poly())
            q = self.denominator * (above * total) + later.left_shift(1) * below
            self._known[pair] = q, below * total
        return self._known[pair]

    def sign_polynomial(self, pair: int, other: int) -> fmpz_poly:
        """Positive where the first pair is the better."""
        (f, scale), (g, other_scale) = self._q(pair), self._q(other)
        gap = f * other_scale - g * scale
        if self.problem.minimize:
            gap = -gap
        return gap // gap.content() if gap else gap

    def greedy(self, sign: Sign = sign_below_one, preferred: Policy | None = None) -> Policy:
        """Howard's choices when `sign` compares Q-values."""
        choices = []
        for state, start in enumerate(self.problem.chosen(preferred or self.policy)):
            best = start
            for pair in self.problem.pairs(state):
                if pair != start and sign(self.sign_polynomial(pair, best)) > 0:
                    best = pair
            choices.append(best - self.problem.first[state])
        return choices

    def against(self, choices: Policy) -> Iterator[tuple[int, fmpz_poly]]:
        """Each pair that is not chosen, with the sign polynomial of the choice against it."""
        for state, choice in enumerate(self.problem.chosen(choices)):
            for pair in self.problem.pairs(state):
                if pair != choice:
                    yield pair, self.sign_polynomial(choice, pair)

    def record(self) -> Record:
        numerators = list(map(coefficients, self.numerators))
        return {"denominator": coefficients(self.denominator), "numerators": numerators}


def run(start: PolicyFunctions, sign: Sign = sign_below_one) -> Iterator[PolicyFunctions]:
    """Howard's policy iteration under `sign`, up to an optimal policy."""
    functions = start
    yield functions
    while (choices := functions.greedy(sign)) != functions.policy:
        functions = PolicyFunctions(start.problem, choices)
        yield functions
