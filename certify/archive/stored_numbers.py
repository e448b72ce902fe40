"""The numbers in results.csv. Archives are checked against these digits, so they never change."""

from fractions import Fraction

from gmpy2 import mpq, mpz, remove

from certify.notation import is_infinite
from certify.results import Algebraic

DIGITS = 6


def _cut(size: mpq) -> tuple[mpz, int]:
    """The first digits of a positive number, and the power of ten that the last stands for."""
    power = size.numerator.num_digits() - size.denominator.num_digits() + 2 - DIGITS
    while (figures := mpz(size / mpq(10) ** power // 1)) < 10 ** (DIGITS - 1):
        power -= 1
    return figures, power


def _positional(figures: mpz, power: int) -> str:
    text = str(figures * 10 ** max(power, 0)).rjust(1 - power, "0")
    return text if power >= 0 else f"{text[:power]}.{text[power:]}".rstrip("0").rstrip(".")


def figure(number: Fraction | mpq | int) -> str:
    """An integer below 10^15 in full, and any other number cut off after six digits."""
    if is_infinite(number):
        return "infinity"
    value = mpq(number)
    if value.denominator == 1 and abs(value) < 10**15:
        return str(value)
    figures, power = _cut(abs(value))
    sign, exponent = "-" if value < 0 else "", power + DIGITS - 1
    if -4 <= exponent < DIGITS:
        return sign + _positional(figures, power)
    return f"{sign}{_positional(figures, 1 - DIGITS)}e{exponent}"


def exactly(number: Fraction) -> str:
    """A number that is not negative, as a decimal if it has one and as p/q if not."""
    odd, twos = remove(number.denominator, 2)
    rest, fives = remove(odd, 5)
    if rest != 1:
        return str(mpq(number))
    places = max(twos, fives)
    return _positional(mpz(mpq(number) * 10**places), -places)


def _sign(polynomial: tuple[int, ...], x: mpq) -> int:
    total, scale = mpz(0), mpz(1)
    for coefficient in reversed(polynomial):
        total, scale = total * x.numerator + coefficient * scale, scale * x.denominator
    return int(total > 0) - int(total < 0)


def gap(root: Algebraic) -> str:
    """`figure(1 - root)`, whichever polynomial and interval the certificate gives for the root."""
    low, high = mpq(root.low), mpq(root.high)
    below = _sign(root.polynomial, low)
    while low < high:
        figures, power = _cut(1 - low)
        boundary = 1 - figures * mpq(10) ** power  # the digits are the same from `low` up to it
        if high <= boundary:
            return figure(1 - boundary)
        # Trying the boundary ends the search even where the root lies exactly on it.
        for cut in (boundary, (boundary + high) / 2):
            if low < cut < high:
                side = _sign(root.polynomial, cut)
                low, high = (cut if side != -below else low), (cut if side != below else high)
        if low == boundary < high and high - low < mpq(10) ** (power - 1):
            return figure(1 - high)
    return figure(1 - low)
