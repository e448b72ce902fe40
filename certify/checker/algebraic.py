"""Real algebraic numbers in [0, 1], each a polynomial and an isolating interval.

The interval holds exactly one root, and the polynomial changes sign there. So halving it keeps the
root, and two different numbers come apart after finitely many halvings. Equal numbers never do, and
are recognised by a common factor of their polynomials that has a root in the interval.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from gmpy2 import gcd, mpq

from .errors import brief, limit, past_limit, require
from .polynomials import Polynomial, count_roots, remainders, sign_at
from .reading import fields, integers, rational

WIDTH = mpq(1, 10**30)


@dataclass(frozen=True)
class Root:
    """`low` if that equals `high`; else the one root between them, where the sign changes."""

    polynomial: Polynomial
    low: mpq
    high: mpq

    @staticmethod
    def exactly(x: mpq) -> "Root":
        return Root([-int(x.numerator), int(x.denominator)], x, x)

    def is_root_of(self, f: Polynomial) -> bool:
        if self.low == self.high:
            return sign_at(f, self.low) == 0
        common_factor = remainders(self.polynomial, f)[-1]
        return count_roots(common_factor, self.low, self.high) > 0

    def halved(self) -> "Root":
        middle = (self.low + self.high) / 2
        side = sign_at(self.polynomial, middle)
        if side == 0:
            return Root.exactly(middle)
        if side == sign_at(self.polynomial, self.low):
            return Root(self.polynomial, middle, self.high)
        return Root(self.polynomial, self.low, middle)

    def __str__(self) -> str:
        if self.low == self.high:
            return brief(self.low)
        return f"the root just above {brief(self.low)}"


ZERO, ONE = Root.exactly(mpq(0)), Root.exactly(mpq(1))


def read_root(value: object, what: str, n: int) -> Root:
    record = fields(value, "polynomial", "low", "high")
    p = integers(record["polynomial"], what)
    root = Root(p, rational(record["low"], what), rational(record["high"], what))
    message = f"{what}: the polynomial must be primitive, lead positive, of degree 1 to {2 * n}"
    require(2 <= len(p) <= 2 * n + 1 and p[-1] > 0 and gcd(*p) == 1, "algebraic", message)
    # Narrow even beside its distance from 0 and from 1, so that either end can stand for it.
    widest = min(WIDTH, root.low / 10**6, (1 - root.high) / 10**6)
    message = f"{what}: the interval must lie in [0, 1], well inside, and be at most 1e-30 wide"
    require(0 <= root.high - root.low <= widest, "algebraic", message)
    if root.low == root.high or len(p) == 2:
        message = f"{what}: a rational p/q must have the polynomial [-p, q] and be both ends"
        require(root == Root.exactly(root.low), "algebraic", message)
    else:
        _check_isolation(root, what)
    return root


def _check_isolation(root: Root, what: str) -> None:
    roots = count_roots(root.polynomial, root.low, root.high)
    require(roots == 1, "isolation", f"{what}: the interval holds {roots} roots, not one")
    changes = sign_at(root.polynomial, root.low) * sign_at(root.polynomial, root.high) < 0
    require(changes, "isolation", f"{what}: the signs at the interval's ends are not opposite")


def narrowing(a: Root, b: Root) -> Iterator[tuple[Root, Root]]:
    """The same two numbers in ever narrower intervals. This never ends without raising."""
    for halvings in range(limit("HALVINGS") + 1):
        if halvings.bit_count() <= 1:  # at 0 and at powers of two
            yield a, b
        a, b = a.halved(), b.halved()
    raise past_limit("HALVINGS", "the number of halvings that tell two roots apart")


def compare(a: Root, b: Root) -> int:
    """The sign of a - b."""
    overlap = a.low <= b.high and b.low <= a.high
    shared = overlap and a.is_root_of(b.polynomial)
    for narrow, other in narrowing(a, b):
        if narrow.high < other.low:
            return -1
        if other.high < narrow.low:
            return 1
        if shared and (b.low == b.high or b.low <= narrow.low <= narrow.high <= b.high):
            break  # a is a root of b's polynomial in b's interval, and there is only one
    return 0
