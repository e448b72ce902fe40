"""Exact numbers and users' labels, written for people."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import inf, isqrt
from typing import TypeAlias, cast

from gmpy2 import mpq, mpz

Rational: TypeAlias = Fraction | mpq | int
INFINITY = cast(Fraction, inf)  # an expected total may be, and is then this float in a result
SHORT = 24  # the most characters in a closed form


def is_infinite(number: object) -> bool:
    return isinstance(number, float) and number == inf


def exact(number: Rational) -> str:
    """ "p/q", at any length: Python's own conversion stops at 4,300 digits."""
    return "infinity" if is_infinite(number) else str(mpq(number))


def _magnitude(size: mpq) -> int:
    """The greatest e with 10^e <= size."""
    exponent: int = size.numerator.num_digits() - size.denominator.num_digits() + 1
    while mpq(10) ** exponent > size:
        exponent -= 1
    return exponent


def power_of_ten_above(size: Rational) -> mpq:
    """The least power of ten that is at least this positive number."""
    power = mpq(10) ** _magnitude(mpq(size))
    return power if power == mpq(size) else power * 10


def decimal(number: Rational, digits: int = 8) -> str:
    """Rounded to so many significant digits, whatever the size."""
    if is_infinite(number):
        return "infinity"
    value = mpq(number)
    if value == 0:
        return "0"
    exponent: int = _magnitude(abs(value))
    figures = str(mpz((abs(value) * mpq(10) ** (digits - 1 - exponent) * 2 + 1) // 2))
    exponent += len(figures) - digits
    figures = figures.rstrip("0")
    if not -5 < exponent < max(digits, 9):
        text = f"{figures[0]}.{figures[1:]}".rstrip(".") + f"e{exponent}"
    elif exponent < 0:
        text = "0." + "0" * (-exponent - 1) + figures
    else:
        text = f"{figures[: exponent + 1]:0<{exponent + 1}}.{figures[exponent + 1 :]}".rstrip(".")
    return f"-{text}" if value < 0 else text


def rational(number: Rational) -> str:
    """Exact if that is short, and otherwise marked as rounded."""
    if is_infinite(number):
        return "infinity"
    value = mpq(number)
    if value.numerator.num_digits() + value.denominator.num_digits() <= SHORT:
        return str(value)
    return f"about {decimal(value)}"


def near_one(number: Rational) -> str:
    """A discount as a decimal, or by its distance from 1 where nines would hide that."""
    gap = 1 - mpq(number)
    if 0 < gap < mpq(1, 10**5):
        return f"1 - {decimal(gap, 2)}"
    text = decimal(number, 10)
    # "0.1" would pass for exact, so a number that is only close to it gets more digits.
    return decimal(number, 28) if len(text) < 9 and mpq(text) != number else text


def discount(number: Rational) -> str:
    """A rational discount: exact if that is short."""
    text = rational(number)
    return f"about {near_one(number)}" if text.startswith("about") else text


def count(number: int) -> str:
    """An integer bound, as a power of two once its digits say little."""
    return f"{number:,}" if number < 10**12 else f"about 2^{(number * number).bit_length() // 2}"


def many(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def settled_digits(low: Rational, high: Rational) -> str:
    """The decimal digits, at most 45, that all numbers from `low` to `high` in [0, 1] share."""
    if low == high == 1:
        return "1"
    bottom = int(mpq(low) * 10**45 // 1)
    top = bottom if low == high else -int(-mpq(high) * 10**45 // 1) - 1  # the root is below `high`
    ends = [f"{end:045}" for end in (bottom, top)]
    shared = next((i for i, (a, b) in enumerate(zip(*ends, strict=False)) if a != b), 45)
    digits = ends[0][:shared].rstrip("0") if low == high else ends[0][:shared]
    return f"0.{digits}".rstrip(".")


def polynomial(coefficients: Sequence[int], most: int | None = None) -> str:
    """Constant term first, cut after `most` terms."""
    terms = []
    for power, c in enumerate(coefficients):
        if c:
            size = "" if abs(c) == 1 and power else exact(abs(c))
            name = "" if power == 0 else "γ" if power == 1 else f"γ^{power}"
            terms.append(f"{'-' if c < 0 else '+'} {size}{name}")
    if most is not None and len(terms) > most:
        terms[most - 1 : -1] = ["+ ..."]
    text = " ".join(terms) or "+ 0"
    return text[2:] if text[0] == "+" else "-" + text[2:]


def _quadratic_root(c: int, b: int, a: int, upper: bool) -> str:
    square = b * b - 4 * a * c
    outside = max(k for k in range(1, isqrt(square) + 1) if square % (k * k) == 0)
    common = max(k for k in range(1, outside + 1) if outside % k == b % k == 2 * a % k == 0)
    outside, inside, b, a = outside // common, square // outside**2, b // common, 2 * a // common
    root = f"{outside if outside > 1 else ''}√{inside}"
    text = root if b == 0 else f"{root} - {b}" if b > 0 else f"{-b} {'+' if upper else '-'} {root}"
    return text if a == 1 else f"{text}/{a}" if b == 0 else f"({text})/{a}"


def algebraic(coefficients: Sequence[int], low: Rational, high: Rational) -> str:
    """A number of [0, 1]: a closed form if there is a short one, or else a polynomial's root."""
    if low == high:
        text = discount(low)
        return text if "/" not in text else f"{text} ({near_one(low)})"
    degree, lead = len(coefficients) - 1, coefficients[-1]
    if max(map(abs, coefficients)) < 10**4:
        c, b, a = (*coefficients, 0)[:3]
        if degree == 2 and isqrt(b * b - 4 * a * c) ** 2 != b * b - 4 * a * c:
            return f"{_quadratic_root(c, b, a, 2 * a * mpq(low) > -b)} ≈ {near_one(low)}"
        if degree > 2 and not any(coefficients[1:-1]):
            return f"({mpq(-coefficients[0], lead)})^(1/{degree}) ≈ {near_one(low)}"
    return f"{near_one(low)}, a root of {polynomial(coefficients, 8)}"


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a terminal cannot act on them."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def shortened(text: str, most: int) -> str:
    """Printable, and cut in the middle, since long labels tend to differ at their ends."""
    text = printable(text if len(text) <= 2 * most else text[:most] + text[-most:])
    if len(text) <= most:
        return text
    return f"{text[: most // 2]}…{text[len(text) - (most - 1) // 2 :]}"


def some(labels: Iterable[str], most: int = 10) -> str:
    """A list of labels for a message, cut if it is long."""
    names = list(labels)
    shown = ", ".join(printable(name[:60]) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
