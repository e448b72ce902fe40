"""The variant `value-functions`: sign polynomials for any model, from values stated for every γ.

A line states a policy's values as integer polynomials N over one denominator D. If N = D r + γ P N
holds as polynomials, and D is positive on all of [0, 1), then N / D solves the policy's equations
at each discount there. They have only one solution, as no row sums to more than 1.

So a difference of Q-values, times D, is a polynomial with the same sign and the same roots in
[0, 1). None of those roots is D's own. At 1, D may vanish, and nothing is claimed there.
"""

from collections.abc import Iterable, Iterator
from itertools import zip_longest

from gmpy2 import gcd, mpq, mpz

from .certificate import Certificate
from .errors import require
from .model import Model, Policy
from .polynomials import Polynomial, count_roots, sign_below_one, trimmed
from .reading import big_integers, fields, items
from .vectors import limit_size

VARIANT = "value-functions"


def has_functions(certificate: Certificate) -> bool:
    """Whether the certificate is of this variant, whose demands on the header are checked here."""
    if VARIANT not in certificate.variants:
        return False
    model = certificate.model
    require(certificate.variants == (VARIANT,), "format", f"{VARIANT} allows no other variant")
    message = "value functions need rows that sum to 1, or else leak"
    require(model.inexact_rows == 0 or model.reading == "leak", "criterion", message)
    return True


def _combination(terms: Iterable[tuple[int, Polynomial]]) -> Polynomial:
    """The sum of each factor times its polynomial."""
    scaled = ([factor * c for c in f] for factor, f in terms)
    return trimmed(list(map(sum, zip_longest(*scaled, fillvalue=0))))


def _product(f: Polynomial, g: Polynomial) -> Polynomial:
    return _combination((c, [0] * power + g) for power, c in enumerate(f))


def _read_polynomial(value: object, what: str, most_terms: int) -> Polynomial:
    f = big_integers(value, what)
    message = f"{what} must have a degree below {most_terms}, and no leading zero"
    require(len(f) <= most_terms and f[-1:] != [0], "function-degree", message)
    return f


class ValueFunctions:
    """A policy's values at every discount in [0, 1). Making one verifies them."""

    def __init__(self, value: object, model: Model, policy: Policy) -> None:
        n = len(model.states)
        record = fields(value, "denominator", "numerators")
        self.model = model
        self.policy = policy
        self.sense = -1 if model.minimize else 1
        self.ahead: dict[int, Polynomial] = {}  # by row, as many pairs may share a long one
        self.denominator = _read_polynomial(record["denominator"], "the denominator", n + 1)
        self.numerators = [
            _read_polynomial(entry, "a numerator", n)
            for entry in items(record["numerators"], "numerators", n)
        ]
        stated = [self.denominator, *self.numerators]
        longest = max((mpz(c).num_digits() for f in stated for c in f), default=0)
        limit_size(model, longest * max(map(len, stated)))
        self._check_denominator()
        self._check_equations()

    def _check_denominator(self) -> None:
        d = self.denominator
        positive = bool(d) and d[0] > 0 and count_roots(d, mpq(0), mpq(1)) == 0
        require(positive, "denominator", "the denominator is not positive from 0 to just below 1")

    def _check_equations(self) -> None:
        for state, pair in enumerate(self.model.pairs_of(self.policy)):
            q, scale = self.q(pair)
            holds = q == [scale * c for c in self.numerators[state]]
            message = f"{self.model.name_pair(pair)}: N = D r + γ E[N] does not hold"
            require(holds, "value-function", message)

    def q(self, pair: int) -> tuple[Polynomial, int]:
        """The pair's Q-value times D and a positive integer; and that integer."""
        rows, row = self.model.rows, self.model.pair_rows[pair]
        reward, distribution = self.model.rewards[pair], rows.distribution(row)
        if row not in self.ahead:
            numerators = map(self.numerators.__getitem__, rows.successors(row))
            self.ahead[row] = [0, *_combination(zip(distribution.weights, numerators, strict=True))]
        now = reward.numerator * distribution.total, self.denominator
        later = reward.denominator, self.ahead[row]
        return _combination([now, later]), reward.denominator * distribution.total

    def sign_polynomial(
        self, one: tuple[Polynomial, int], other: tuple[Polynomial, int]
    ) -> Polynomial:
        """Of two results of `q`. It is positive where the first is better, and has no content."""
        (f, scale), (g, other_scale) = one, other
        gap = _combination([(self.sense * other_scale, f), (-self.sense * scale, g)])
        content = gcd(*gap)
        return [c // content for c in gap]

    def comparisons(self, choices: Policy) -> Iterator[Polynomial | None]:
        """By pair, the polynomial of its state's choice against it; None for the choice itself."""
        for state, choice in enumerate(self.model.pairs_of(choices)):
            chosen = self.q(choice)
            for pair in self.model.pairs(state):
                yield None if pair == choice else self.sign_polynomial(chosen, self.q(pair))


# Two policies near 1. Where both take the same action, their values differ by γ times an average
# of other states' differences. So the greatest and the least difference, unless they are 0, are
# found only in states where the policies differ.


def _gaps(one: ValueFunctions, other: ValueFunctions) -> Iterator[tuple[int, Polynomial]]:
    """By how much `one` is better in those states, times both denominators."""
    for state, (action, other_action) in enumerate(zip(one.policy, other.policy, strict=True)):
        if action != other_action:
            own = _product(one.numerators[state], other.denominator)
            rival = _product(other.numerators[state], one.denominator)
            yield state, _combination([(one.sense, own), (-one.sense, rival)])


def changes(old: ValueFunctions, new: ValueFunctions) -> set[int]:
    """It holds 1 if `new` is better than `old` in some state near 1, and -1 if worse in some."""
    return {sign_below_one(gap) for _, gap in _gaps(new, old)}


def worst_state(optimal: ValueFunctions, audited: ValueFunctions) -> int | None:
    """The first state where `audited` loses most near 1, or None if it loses nowhere."""
    worst = None
    greatest: Polynomial = []
    for state, gap in _gaps(optimal, audited):
        if sign_below_one(_combination([(1, gap), (-1, greatest)])) > 0:
            worst, greatest = state, gap
    return worst
