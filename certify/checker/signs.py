"""Proofs that a sign polynomial keeps its sign strictly between two algebraic numbers.

A polynomial with no root in an interval has one sign there. "No root" is shown in one of four ways:

- tail: near 1, the polynomial without its roots at 1 stays too close to its value at 1 to vanish.
- descartes: on a slightly wider interval, the bound on its roots is used up by roots at the ends.
- sturm: the exact count of roots, once the ends' intervals hold no other root.
- z3: no point of the interval has another sign.

The first two are cheap and may fail to tell. The last two are the *engines*, which always tell.
If any two ways disagree, the verdict is undecided.
"""

from collections import Counter
from itertools import compress, count
from typing import NamedTuple

from gmpy2 import mpq, mpz

from . import smt
from .algebraic import Root, compare, narrowing
from .bounds import PolynomialBounds
from .claims import BoundedSigns, Signs
from .errors import Rejected, Undecided, limit, past_limit, require
from .model import Model
from .polynomials import (
    Polynomial,
    derivative,
    descartes_bound,
    divide_at_one,
    remainders,
    sign_at,
    sturm_count,
)

ENGINES = {"auto": (), "sturm": ("sturm",), "z3": ("z3",), "both": ("sturm", "z3")}
# What "auto" spends on both engines, in roughly 0.1 ms of z3. The polynomials that define a
# threshold have an allowance of their own, so that they come first wherever they stand.
ALLOWANCE, DEFINING_ALLOWANCE = 8_000, 20_000
MEMORY = 4_000_000  # coefficients kept, so that a repeated polynomial is not proved again

Answers = dict[str, bool]  # by engine, whether the sign is constant


class Fact(NamedTuple):
    """What is proved of one polynomial on one span."""

    sign: int
    multiplicity: int  # of the root 1
    method: str
    root_at_low: bool = False
    root_at_high: bool = False  # never at 1
    settled_from: int | None = None  # a K such that it has this sign on all of [1 - 1/K, 1)


TIE = Fact(0, 0, "zero")


def _apart(low: Root, high: Root) -> tuple[Root, Root]:
    """The same two numbers, low < high, in intervals that do not meet."""
    return next((a, b) for a, b in narrowing(low, high) if a.high < b.low)


class Span:
    """An open interval within (0, 1), and what has been proved on it."""

    def __init__(self, low: Root, high: Root) -> None:
        require(compare(low, high) < 0, "order", f"{low} is not below {high}")
        self.low, self.high = _apart(low, high)
        # Short rationals keep the cheap tests cheap: one inside, and one just outside each end.
        width = self.high.low - self.low.high
        grid = mpq(1, 2 ** (16 + mpz(1 // width).bit_length()))
        self.inside = (self.low.high + self.high.low) / 2 // grid * grid
        self.floor = max(mpq(0), (self.low.low // grid - 1) * grid)
        self.ceiling = min(mpq(1), (self.high.high // grid + 1) * grid)
        self.reach = 1 - self.floor
        self.short_tail = int(1 // self.reach)
        # The size of the ends, for the cost of an engine.
        self.terms = max(len(low.polynomial), len(high.polynomial))
        numbers = (*low.polynomial, *high.polynomial, low.low, low.high, high.low, high.high)
        self.bits = max(x.numerator.bit_length() + x.denominator.bit_length() for x in numbers)
        self.facts: dict[tuple[int, ...], Fact] = {}
        self.stored = 0
        self.low_attained = self.low.high == 0


def sturm_finds_no_root(f: Polynomial, span: Span) -> bool:
    chain = remainders(f, derivative(f))
    for low, high in narrowing(span.low, span.high):
        outer = sturm_count(chain, low.low, high.high)
        if outer == 0:
            return True
        ends_counted = [end for end in (low, high) if end.low < end.high and end.is_root_of(f)]
        if outer == len(ends_counted):
            return True
        if sturm_count(chain, low.high, high.low) > 0:
            break
    return False


def _without_power_of_x(f: Polynomial) -> Polynomial:
    if f[0] != 0:
        return f
    return f[next(compress(count(), f)) :]


class Prover:
    """Proves signs and bounds for the polynomials of one certificate, and counts them by method."""

    def __init__(self, model: Model, engine: str) -> None:
        self.bounds = PolynomialBounds(model)
        self.demanded: tuple[str, ...] = ENGINES[engine]
        self.allowance = {False: ALLOWANCE, True: DEFINING_ALLOWANCE}
        self.bits = model.bits
        self.methods: Counter[str] = Counter()

    def prove(self, f: Polynomial, span: Span) -> Fact:
        fact = self.fact(f, span)
        self.methods[fact.method] += 1
        return fact

    def fact(self, f: Polynomial, span: Span) -> Fact:
        """The same, for a caller that does the counting."""
        key = tuple(f)
        fact = span.facts.get(key)
        if fact is None:
            if span.stored > MEMORY:
                span.facts.clear()
                span.stored = 0
            fact = self._decide(f, span) if f else TIE
            span.facts[key] = fact
            span.stored += len(f) + 20
            span.low_attained |= fact.root_at_low
        return fact

    def summary(self) -> Signs:
        seen = self.bounds
        return BoundedSigns(
            degree=seen.degree,
            max_degree=seen.max_degree,
            height=seen.height,
            max_height=seen.max_height,
            multiplicity=seen.multiplicity,
            max_multiplicity=seen.max_multiplicity,
            gamma_q_upper=seen.gamma_q_upper,
            methods=tuple(sorted(self.methods.items())),
        )

    def _decide(self, f: Polynomial, span: Span) -> Fact:
        fact = self._try_cheaply(f, span)
        engines = self._engines_for(f, span, defining=fact.root_at_low or fact.root_at_high)
        if engines or not fact.method:
            fact = self._confirm(fact, engines or ENGINES["sturm"], f, span)
        if f[0] == 0 and span.low.high == 0:  # the root 0, which the cheap tests divide out
            fact = fact._replace(root_at_low=True)
        return fact

    def _try_cheaply(self, f: Polynomial, span: Span) -> Fact:
        """Check the bounds. If no cheap test tells, the method is empty and the sign unproved."""
        core = _without_power_of_x(f)
        z, g, value, tail = divide_at_one(core)
        size = abs(value)
        self.bounds.check(len(f) - 1, core, z, size, tail)
        settled = tail // size + 2  # so tail / settled < size, and 1 - 1 / settled > 0
        if settled <= span.short_tail or span.reach * tail <= size:
            sign = 1 if (value > 0) == (z % 2 == 0) else -1
            return Fact(sign, z, "tail", False, False, settled)
        roots = descartes_bound(g, span.floor, span.ceiling)
        at_low = roots > 0 and span.low.is_root_of(g)
        at_high = roots > 0 and span.high.is_root_of(g)
        method = "descartes" if roots == at_low + at_high else ""
        return Fact(sign_at(f, span.inside), z, method, at_low, at_high)

    def _engines_for(self, f: Polynomial, span: Span, defining: bool) -> tuple[str, ...]:
        """Those that the user demands, or else both for as long as the allowance lasts."""
        if self.demanded:
            return self.demanded
        cost = 20 + max(len(f), span.terms) ** 3 // 400
        cost *= (1 + self.bits // 128 + span.bits // 1024) ** 2  # long numbers slow z3 too
        if cost > self.allowance[defining] or len(f) > limit("DEGREE"):
            return ()
        self.allowance[defining] -= cost
        return ENGINES["both"]

    def _confirm(self, fact: Fact, engines: tuple[str, ...], f: Polynomial, span: Span) -> Fact:
        answers = self._ask(engines, f, fact.sign, span)
        opinions = set(answers.values())
        if fact.method:
            opinions.add(True)
        if len(opinions) > 1:
            cheap = fact.method or "no other"
            raise Undecided("engines", f"the methods disagree: {answers}, {cheap}")
        if False in opinions:
            raise Rejected("constant-sign", f"there is a root between {span.low} and {span.high}")
        return fact._replace(method="+".join(answers))

    def _ask(self, engines: tuple[str, ...], f: Polynomial, sign: int, span: Span) -> Answers:
        if len(f) - 1 > limit("DEGREE"):
            raise past_limit("DEGREE", f"the degree {len(f) - 1}")
        answers = {}
        if "sturm" in engines:
            answers["sturm"] = sturm_finds_no_root(f, span)
        if "z3" in engines:
            answer = smt.keeps_sign(f, sign, span.low, span.high)
            if answer is not None:
                answers["z3"] = answer
            elif self.demanded:
                raise Undecided("engines", "z3 gave no answer within CERTIFY_MAX_Z3_SECONDS")
        return answers
