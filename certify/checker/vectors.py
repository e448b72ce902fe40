"""A number for each state, and its expectation one step on.

The exact values of a stochastic model are long, but they share most of their denominator. So they
are multiplied by a *unit* that makes them integers. A row's expectation is then a sum of products
of integers, and the only gcd is with that row's short total. Every positive unit gives the same
verdict: a value that the unit does not make whole stays a fraction, and only costs more time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from operator import add, mul

from gmpy2 import lcm, mpq, mpz

from .errors import limit, limit_digits, past_limit, require
from .model import Model
from .reading import big_integers, fields, rationals

ByPair = Callable[[int], mpq]


@dataclass(frozen=True)
class Vector:
    scaled: list[mpq]  # by state, the number times `unit`; most are in fact of type mpz
    unit: mpz
    reduced: list[mpq] | None  # the numbers themselves, if they were stated in lowest terms

    @cached_property
    def numbers(self) -> list[mpq]:
        if self.reduced is not None:
            return self.reduced
        return [mpq(numerator, self.unit) for numerator in self.scaled]


def vector_of(model: Model, numbers: list[mpq]) -> Vector:
    if model.deterministic:  # there is no sum to speed up, and each cycle has its own denominator
        return Vector(numbers, mpz(1), numbers)
    unit = _common_unit({number.denominator for number in numbers})
    return Vector([_times(number, unit) for number in numbers], unit, numbers)


def _common_unit(denominators: set[mpz]) -> mpz:
    """A multiple of as many as can be had within about twice the length of the longest."""
    unit = max(denominators)
    most_bits = 2 * unit.bit_length() + 64
    for denominator in denominators:
        if unit % denominator != 0:
            multiple = lcm(unit, denominator)
            if multiple.bit_length() <= most_bits:
                unit = multiple
    return unit


def _times(number: mpq, unit: mpz) -> mpq:
    quotient, remainder = divmod(unit, number.denominator)
    return number.numerator * quotient if remainder == 0 else number * unit


def read_vector(value: object, what: str, model: Model, version: int, extra_digits: int) -> Vector:
    """`extra_digits` is the length of what else enters each Q-value, for the limits."""
    n = len(model.states)
    if version == 1 or not isinstance(value, dict):
        numbers = rationals(value, what, n)
        longest = max(map(len, value), default=0) if isinstance(value, list) else 0
        limit_size(model, longest + extra_digits)
        return vector_of(model, numbers)
    record = fields(value, "numerators", "denominator")
    numerators = big_integers(record["numerators"], what, n)
    (denominator,) = big_integers([record["denominator"]], what)
    require(denominator > 0, "type", f"{what}: the denominator must be positive")
    longest = max((numerator.num_digits() for numerator in numerators), default=0)
    limit_size(model, longest + denominator.num_digits() + extra_digits)
    vector = Vector(numerators, denominator, None)
    return vector_of(model, vector.numbers) if model.deterministic else vector


def limit_size(model: Model, digits: int) -> None:
    """Bound the memory and the time that numbers of this length take."""
    if model.deterministic:
        limit_digits(len(model.rewards), digits)
        return
    rows = model.rows
    digits += max(distribution.total for distribution in rows.distributions).num_digits()
    held = max(len(rows), len(model.states), *model.action_counts)
    limit_digits(held, digits, "rows, states or actions of a state")
    terms = len(rows.states) + len(model.rewards)
    if terms * digits > limit("WORK_DIGITS"):
        raise past_limit("WORK_DIGITS", f"a size of {digits:,} digits for each of {terms:,} terms")


def _expected_by_row(model: Model, scaled: list[mpq]) -> list[mpq]:
    rows = model.rows
    if model.deterministic:
        return [scaled[state] for state in rows.states]
    expected = []
    for number, (start, end) in zip(rows.row_distributions, pairwise(rows.starts), strict=True):
        distribution = rows.distributions[number]
        ahead = map(scaled.__getitem__, rows.states[start:end])
        expected.append(mpq(sum(map(mul, distribution.weights, ahead)), distribution.total))
    return expected


def scaled_expectation(model: Model, x: Vector) -> ByPair:
    """E[x], times the unit of x."""
    by_row = _expected_by_row(model, x.scaled)
    return [by_row[row] for row in model.pair_rows].__getitem__


def scaled_backup(model: Model, gamma: mpq, x: Vector) -> ByPair:
    """r + γ E[x], times the unit of x. In a stochastic model each is made when it is asked for."""
    by_row = _expected_by_row(model, x.scaled)
    if gamma != 1:
        by_row = [gamma * expected for expected in by_row]
    rewards, pair_rows, unit = model.rewards, model.pair_rows, x.unit
    if model.deterministic:
        return list(map(add, rewards, map(by_row.__getitem__, pair_rows))).__getitem__
    return lambda pair: rewards[pair] * unit + by_row[pair_rows[pair]]


def unscaled(scaled: ByPair, unit: mpz) -> ByPair:
    if unit == 1:
        return scaled
    return lambda pair: scaled(pair) / unit
