"""Roots in (0, 1) of integer polynomials, as exact numbers."""

from collections.abc import Iterator
from itertools import pairwise

from flint import fmpq, fmpq_poly, fmpz_poly
from gmpy2 import mpq, mpz

X_MINUS_1, X_PLUS_1 = fmpz_poly([-1, 1]), fmpz_poly([1, 1])
LONG = 600  # coefficients, from which Descartes' rule is worth sparing
MOST_WAITING = 2000
DIGITS = 32  # of an isolating interval's ends, unless a root needs more


def coefficients(f: fmpz_poly) -> list[int | str]:
    """As a certificate holds them."""
    small = list(map(int, f.coeffs()))
    if f.height_bits() <= 53:
        return list(small)
    return [c if abs(c) < 2**53 else str(mpz(c)) for c in small]


def variations(f: fmpz_poly, low: fmpq, high: fmpq) -> int:
    """Descartes' bound on the roots strictly between `low` and `high`."""
    on_unit = fmpq_poly(f)(fmpq_poly([low, high - low])).numer()
    signs = [c > 0 for c in fmpz_poly(on_unit.coeffs()[::-1])(X_PLUS_1).coeffs() if c]
    return sum(a != b for a, b in pairwise(signs))


def _has_mixed_signs(f: fmpz_poly) -> bool:
    terms = f.coeffs()
    return bool(min(terms) < 0 < max(terms))


class Number:
    """A root of an irreducible polynomial. An irrational one lies in a cell of repeated halving."""

    def __init__(self, polynomial: fmpz_poly, low: fmpq, high: fmpq) -> None:
        self.polynomial, self.low, self.high = polynomial, low, high
        self.rising = polynomial(high) > 0

    @staticmethod
    def rational(x: fmpq) -> "Number":
        return Number(fmpz_poly([-x.p, x.q]), x, x)

    def halve(self) -> None:
        middle = (self.low + self.high) / 2
        if (self.polynomial(middle) > 0) == self.rising:
            self.high = middle
        else:
            self.low = middle

    def __lt__(self, other: "Number") -> bool:
        if self.polynomial == other.polynomial:  # cells are nested, for equal roots, or apart
            return bool(self.high <= other.low and self.low < other.high)
        while self.high > other.low and other.high > self.low:
            max(self, other, key=lambda number: number.high - number.low).halve()
        return bool(self.high <= other.low)

    def record(self) -> dict[str, object]:
        """With decimal ends, which do not depend on how far the cell had been halved."""
        low, high, digits = self.low, self.high, DIGITS
        while low != high:
            scale = 10**digits
            while (self.high * scale).ceil() - (cell := (self.low * scale).floor()) > 1:
                self.halve()
            low, high = fmpq(cell, scale), fmpq(cell + 1, scale)
            if 10**6 < cell < scale - 10**6 and variations(self.polynomial, low, high) == 1:
                break
            digits += DIGITS
        ends = {"low": low, "high": high}
        text = {key: str(mpq(int(end.p), int(end.q))) for key, end in ends.items()}
        return {"polynomial": coefficients(self.polynomial), **text}


def roots(f: fmpz_poly, floor: fmpq | int = 0) -> Iterator[tuple[Number, int]]:
    """A non-zero f's roots in (0, 1), with multiplicities. Some up to `floor` may be left out."""
    for factor, multiplicity in f.factor()[1]:
        if factor.degree() == 1:
            if 0 < (root := fmpq(-factor[0], factor[1])) < 1:
                yield Number.rational(root), multiplicity
            continue
        cells = [(fmpq(0), fmpq(1))] if _has_mixed_signs(factor) else []
        while cells:
            low, high = cells.pop()
            if high <= floor:
                continue
            is_wide = high - low > 2 * (1 - floor)  # most of it would be counted in vain
            count = 2 if is_wide else variations(factor, low, high)
            if count == 1:
                yield Number(factor, low, high), multiplicity
            elif count > 1:
                cells += [(low, (low + high) / 2), ((low + high) / 2, high)]


def first_derivative_at_one(f: fmpz_poly) -> tuple[int, fmpz_poly]:
    """Of a non-zero f: its sign just below 1, and its first derivative that is not 0 at 1."""
    sign = 1
    while not (value := f(1)):
        f, sign = f.derivative(), -sign
    return (sign if value > 0 else -sign), f


def at_one(f: fmpz_poly) -> tuple[int, int, fmpz_poly]:
    """Of a non-zero f: its sign just below 1, its multiplicity at 1, and the quotient."""
    multiplicity = 0
    while not (value := f(1)):
        f, multiplicity = f // X_MINUS_1, multiplicity + 1
    return (1 if (value > 0) == (multiplicity % 2 == 0) else -1), multiplicity, f


def _outweighed_at_one(g: fmpz_poly, gap: fmpq) -> bool:
    """Whether g(1) outweighs the terms against it in g(1 - t), for every t up to `gap`."""
    first, *others = g(-X_MINUS_1).coeffs()
    against = fmpq_poly([0, *(abs(c) if (c > 0) != (first > 0) else 0 for c in others)])
    return bool(against(gap) < abs(first))


def root_free_bits(f: fmpz_poly) -> int:
    """A k such that a non-zero f has no root within 2^-k below 1."""
    g = at_one(f)[2]
    slope = g // X_MINUS_1
    return int(len(slope).bit_length() + slope.height_bits() - g(1).bit_length() + 1)


def _below_a_root(g: fmpz_poly, floor: fmpq) -> fmpq:
    """A point near 1 and above `floor` where g has not its sign at 1; or else `floor`."""
    for bits in range(root_free_bits(g), 0, -1):
        point = 1 - fmpq(1, 2**bits)
        if point <= floor:
            break
        if g(point) * g(1) < 0:
            return point
    return floor


class LargestRoot:
    """The largest root in (0, 1) of all the polynomials offered, or 0."""

    def __init__(self) -> None:
        self.number = Number.rational(fmpq(0))
        self.floor, self.gap = fmpq(0), fmpq(1)
        self.waiting: list[fmpz_poly] = []

    def offer_soon(self, f: fmpz_poly) -> None:
        """A long polynomial waits for `settle`, since a root near 1 makes the others cheap."""
        if len(f) <= LONG:
            self.offer(f)
            return
        self.waiting.append(f)
        if len(self.waiting) >= MOST_WAITING:
            self.settle()

    def settle(self) -> None:
        for f in sorted(self.waiting, key=root_free_bits, reverse=True):
            self.offer(f)
        self.waiting.clear()

    def offer(self, f: fmpz_poly) -> bool:
        """Whether f raises the largest root."""
        if not f:
            return False
        # By Rolle's theorem, f has no root where that derivative has none. Dividing is slower.
        leading = first_derivative_at_one(f)[1]
        if self.gap * (len(leading) ** 2 << leading.height_bits()) <= abs(leading(1)):
            return False
        g = at_one(f)[2]
        slope = g // X_MINUS_1
        if self.gap * (len(slope) << slope.height_bits()) <= abs(g(1)):
            return False
        if not _has_mixed_signs(g) or (len(g) > LONG and _outweighed_at_one(g, self.gap)):
            return False
        floor = _below_a_root(g, self.floor) if len(g) > LONG else self.floor
        if floor == self.floor and not variations(g, floor, fmpq(1)):
            return False
        top = max((root for root, _ in roots(g, floor)), default=self.number)
        if not self.number < top:
            return False
        while (top.high - top.low) * 1024 > 1 - top.high:
            top.halve()
        scale = 2 ** (12 + int((1 / (1 - top.low)).floor()).bit_length())
        self.number, self.floor = top, fmpq((top.low * scale).floor(), scale)
        self.gap = 1 - self.floor
        return True

    def simple_discount_above(self) -> mpq:
        """The first of 1/2, 9/10, 99/100, ... that exceeds the root."""
        gap = fmpq(1, 2)
        while not self.number < Number.rational(1 - gap):
            gap = fmpq(1, 10) if gap == fmpq(1, 2) else gap / 10
        return 1 - mpq(1, int(gap.q))
