"""The exact solution of a sparse integer system, from one factorisation in floats.

It is long division. Floats guess the next digit of every unknown, and the remainder is kept
exactly, so a poor digit is made good by the next. Once there are twice as many digits as a
denominator has, a continued fraction finds it. Nothing is returned until it solves the system.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice, pairwise, repeat
from operator import mul

import numpy as np
from gmpy2 import mpz
from numpy.typing import NDArray
from scipy.sparse import csr_array, identity, vstack

from certify import progress
from certify.errors import ImpreciseError
from certify.solver.enclosures.linear import Equations

Digits = NDArray[np.int64]

WIDTHS = (24, 8)  # bits of a digit; narrow ones leave floats more room for a poor condition
SEEN_BITS = 96  # of the remainder, from which a digit is guessed
ERROR_BITS = 4  # the digits so far are within 2^this of the truth, in the last place
SURE_BITS = 32  # to spare, before a fraction is worth testing
LEADING_BITS = 2048  # on which Euclid's steps are tried out, many at a time


@dataclass(frozen=True)
class IntegerSystem:
    """Equation i has `entries[starts[i]:starts[i + 1]]` in those `columns`, the diagonal first."""

    starts: list[int]
    columns: list[int]
    entries: list[int]
    sides: list[mpz]

    @property
    def size(self) -> int:
        return len(self.sides)

    def equations(self) -> Iterator[tuple[list[int], list[int]]]:
        for start, end in pairwise(self.starts):
            yield self.columns[start:end], self.entries[start:end]

    def is_solved_by(self, numerators: list[mpz], denominator: mpz) -> bool:
        return all(
            sum(map(mul, entries, map(numerators.__getitem__, columns))) == side * denominator
            for (columns, entries), side in zip(self.equations(), self.sides, strict=True)
        )


def _split(numbers: list[int], count: int, width: int) -> NDArray[np.int32]:
    """Line j has the j-th digit of each number, from the highest, with that number's sign."""
    each = width // 8
    raw = b"".join(abs(number).to_bytes(count * each, "big") for number in numbers)
    octets = np.frombuffer(raw, np.uint8).reshape(len(numbers), count, each)
    digits = np.zeros((count, len(numbers)), np.int32)
    for place in range(each):
        digits <<= 8
        digits |= octets[:, :, place].T
    digits *= np.array([-1 if number < 0 else 1 for number in numbers], np.int32)
    return digits


def _appended(numbers: list[mpz], digits: Digits, width: int) -> list[mpz]:
    """Each number, followed by its column of digits, which may be negative or too large."""
    for place in range(len(digits) - 1, 0, -1):
        digits[place - 1] += digits[place] >> width
    octets = digits[1:].T.astype(">u4", order="C").view(np.uint8)
    tails = octets.reshape(len(numbers), -1, 4)[:, :, 4 - width // 8 :]
    shift = width * (len(digits) - 1)
    return [
        (((number << width) + head) << shift) + int.from_bytes(tail.tobytes(), "big")
        for number, head, tail in zip(numbers, digits[0].tolist(), tails, strict=True)
    ]


class _Division:
    """The digits of all unknowns. The first `whole` of them stand before the point."""

    def __init__(self, system: IntegerSystem, width: int, *, iterate: bool) -> None:
        self.width, self.size = width, system.size
        rows = [entries for _, entries in system.equations()]
        lengths = [max(map(abs, entries)).bit_length() for entries in rows]
        self.count = -(-max(lengths) // width)
        # Every equation is shifted so that its greatest entry fills the highest digit.
        shifts = [self.count * width - length for length in lengths]
        entries = [entry << shift for row, shift in zip(rows, shifts, strict=True) for entry in row]
        sides = [int(side << shift) for side, shift in zip(system.sides, shifts, strict=True)]
        self.seen = SEEN_BITS // width
        self.whole = max(-(-max(map(abs, sides)).bit_length() // width) - self.count, 0) + self.seen
        self.sides = _split(sides, self.whole + self.count - 1, width)

        def matrix(cells: object) -> csr_array:
            return csr_array((cells, system.columns, system.starts), shape=(self.size, self.size))

        parts = _split(entries, self.count, width).astype(np.int64)
        self.parts = vstack([matrix(part) for part in parts], format="csr")
        self.parts.eliminate_zeros()
        unit = 1 << width * (self.count - 1)
        self.diagonal = np.array([entries[start] / unit for start in system.starts[:-1]])
        self.floats = Equations()
        self.floats.iterating = iterate
        relative = matrix([entry / row[0] for row in rows for entry in row])
        self.floats.use(csr_array(identity(self.size, format="csr") - relative))

    def digits(self) -> Iterator[Digits]:
        held = max(self.count + 1, self.seen)
        incoming = chain(self.sides, repeat(0))
        remainder = np.zeros((held, self.size), np.int64)
        for place in range(held):
            remainder[place] = next(incoming)
        scales = 0.5 ** (self.width * np.arange(self.seen))
        while True:
            with np.errstate(all="ignore"):
                guess = self.floats.solve(scales @ remainder[: self.seen] / self.diagonal)
            if not abs(guess).max() < 2.0 ** (self.width + ERROR_BITS - 1):
                raise ImpreciseError("the digits do not settle")
            digit = np.rint(guess).astype(np.int64)
            yield digit
            remainder[: self.count] -= (self.parts @ digit).reshape(self.count, self.size)
            carry = remainder[1:] >> self.width
            remainder[1:] -= carry << self.width
            remainder[:-1] += carry
            remainder[1] += remainder[0] << self.width
            remainder[:-1] = remainder[1:]
            remainder[-1] = next(incoming)


def _leading_steps(a: mpz, b: mpz) -> tuple[mpz, mpz, mpz, mpz]:
    """The matrix of those of Euclid's steps that the leading bits decide (Lehmer's method)."""
    cut = a.bit_length() - LEADING_BITS
    a, b, floor = a >> cut, b >> cut, mpz(1) << (LEADING_BITS // 2 + SURE_BITS)
    p, q, r, s = mpz(1), mpz(0), mpz(0), mpz(1)
    while b > floor:
        quotient, rest = divmod(a, b)
        a, b, p, q, r, s = b, rest, r, s, p - quotient * r, q - quotient * s
    return p, q, r, s


def denominator_near(number: mpz, bits: int, error: mpz) -> mpz | None:
    """Of a fraction within error / 2^bits of number / 2^bits, if one is too short to be chance."""
    a, b = mpz(1) << bits, number % (mpz(1) << bits)
    before, found = mpz(0), mpz(1)  # times the number, these are a and b modulo 2^bits
    longest = (bits - error.bit_length() - SURE_BITS) // 2
    while found.bit_length() <= longest:
        room = b.bit_length() - found.bit_length() - error.bit_length()
        if room <= 0 and b <= abs(found) * error:
            return abs(found)
        if room > 2 * LEADING_BITS and 0 < a.bit_length() - b.bit_length() < SURE_BITS:
            p, q, r, s = _leading_steps(a, b)
            a, b = p * a + q * b, r * a + s * b
            before, found = p * before + q * found, r * before + s * found
            if a < 0:
                a, before = -a, -before
            if b < 0:
                b, found = -b, -found
        else:
            quotient, rest = divmod(a, b)
            a, b, before, found = b, rest, found, before - quotient * found
    return None


def _fractions(numbers: list[mpz], bits: int) -> tuple[list[mpz], mpz] | None:
    """Numerators and one denominator for the numbers over 2^bits, if there are digits enough."""
    denominator, half = mpz(1), mpz(1) << (bits - 1)
    found = []
    for number in numbers:
        product, error = number * denominator, denominator << ERROR_BITS
        if abs(product - ((product + half) >> bits << bits)) > error:
            factor = denominator_near(product, bits, error)
            if factor is None:
                return None
            product, denominator = product * factor, denominator * factor
        found.append(((product + half) >> bits, denominator))
    return [numerator * (denominator // own) for numerator, own in found], denominator


def _enough_bits(system: IntegerSystem) -> int:
    """Twice Hadamard's bound on the determinant, and some to spare."""
    squares = (sum(map(mul, entries, entries)) for _, entries in system.equations())
    return sum(square.bit_length() for square in squares) + 4 * SURE_BITS


def _divide(system: IntegerSystem, division: _Division, most: int) -> tuple[list[mpz], mpz] | None:
    digits, width = division.digits(), division.width
    numbers, bits, wanted = [mpz(0)] * system.size, -division.whole * width, 4 * SURE_BITS
    while True:
        count = -((bits - wanted) // width)
        numbers = _appended(numbers, np.array(list(islice(digits, count))), width)
        bits += count * width
        found = _fractions(numbers, bits)
        if found is not None and system.is_solved_by(*found):
            return found
        if bits >= most:
            return None
        progress.advance("finding exact values", bits, most)
        wanted = min(bits + max(bits // 3, 4 * SURE_BITS), most + 2 * width)


def lift(system: IntegerSystem, most_bits: int | None = None) -> tuple[list[mpz], mpz] | None:
    """The solution's numerators and denominator; None if floats fail or `most_bits` are too few.

    A system with such a cap may be of any size, so its factors are avoided while that is quick.
    """
    enough = _enough_bits(system)
    for width in WIDTHS:
        try:
            division = _Division(system, width, iterate=most_bits is not None)
            return _divide(system, division, min(enough, most_bits or enough))
        except (ImpreciseError, OverflowError):
            continue
    return None
