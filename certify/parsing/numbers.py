"""Users' numbers as exact rationals: text as typed, and a float as its shortest decimal."""

import numbers
import re
from decimal import Decimal
from typing import Any

from gmpy2 import mpq, mpz

from certify.errors import InputError
from certify.limits import enforce
from certify.notation import printable, rational

ZERO, ONE = mpq(0), mpq(1)
DECIMAL = re.compile(r"([-+]?)(?=\.?[0-9])([0-9]*+)(?:\.([0-9]*+))?(?:[eE]([-+]?[0-9]++))?")
_FRACTION = re.compile(r"([-+]?)([0-9]++) *+/ *+([0-9]++)")
_NAN = re.compile(r"[-+]?s?nan", re.IGNORECASE)
_INFINITY = re.compile(r"[-+]?(inf|infinity|∞|oo)", re.IGNORECASE)
_ASCII = str.maketrans("−–－＋．／０１２３４５６７８９", "---+./0123456789")
_SHORT = 40  # so few digits cost nothing, so the limit is not looked up


def quoted(value: object) -> str:
    """A user's value for a message: short, and harmless to a terminal."""
    if isinstance(value, str):
        return f"'{printable(value[:60])}{'...' * (len(value) > 60)}'"
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return rational(mpq(int(value.numerator), int(value.denominator)))
    if value is None or isinstance(value, bool | float):
        return str(value)
    return f"of type {type(value).__name__}"


def tidy(text: str) -> str:
    """A number's text without the spaces around it, and with ASCII digits and signs."""
    return text.strip() if text.isascii() else text.strip().translate(_ASCII)


def rational_in(text: str, what: str) -> mpq | None:
    """The decimal or fraction that `text` spells, or None if it is neither."""
    if len(text) > _SHORT:
        enforce("DIGITS", len(text), f"{what} has {len(text):,} characters")
    text = tidy(text)
    if found := DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent = found.groups("")
        power = -len(decimals)
        if exponent:
            size = int(exponent.lstrip("+-0")[:30] or "0")
            if size > _SHORT:
                enforce("EXPONENT", size, f"{what} has the exponent {quoted(exponent)}")
            power += -size if exponent[0] == "-" else size
        digits = -mpz(whole + decimals) if sign == "-" else mpz(whole + decimals)
        return mpq(digits, mpz(10) ** -power) if power < 0 else mpq(digits * mpz(10) ** power)
    if found := _FRACTION.fullmatch(text):
        sign, above, below = found.groups()
        if not mpz(below):
            raise InputError(f"{what} is {quoted(text)}, a division by zero. Correct it.")
        return mpq(-mpz(above) if sign == "-" else mpz(above), mpz(below))
    if _NAN.fullmatch(text):
        raise InputError(f"{what} is NaN, not a number. Mend the step that produced it.")
    if _INFINITY.fullmatch(text):
        raise InputError(f"{what} is infinite. Give a finite number.")
    return None


def parse_number(value: object, what: str) -> mpq:
    """`value` exactly. `what` opens the message if it is no finite rational number."""
    if isinstance(value, str):
        number = rational_in(value, what)
    elif isinstance(value, float):
        number = rational_in(float.__repr__(value), what)
    elif isinstance(value, bool):
        number = None
    elif isinstance(value, numbers.Rational):
        number = mpq(int(value.numerator), int(value.denominator))
    elif is_sympy(value):
        number = _from_sympy(value, what)
    elif isinstance(value, Decimal | numbers.Real):
        number = rational_in(_shortest(value), what)
    else:
        number = None
    if number is None:
        found = "empty" if isinstance(value, str) and not value.strip() else quoted(value)
        raise InputError(f"{what} is {found}. Write a number such as 3, -0.25, 1/3 or 2e-5.")
    return number


def _shortest(value: Any) -> str:
    if type(value).__module__ != "numpy":
        return str(value)
    import numpy

    # Unlike str, this does not depend on NumPy's print options.
    if isinstance(value, numpy.floating):
        return numpy.format_float_scientific(value, unique=True)
    return str(value)


def is_sympy(value: object) -> bool:
    return type(value).__module__.startswith("sympy.")


def _from_sympy(value: Any, what: str) -> mpq | None:
    if not getattr(value, "is_Number", False):
        return None
    is_double = value.is_Float and value._prec == 53 and 1e-300 < abs(value) < 1e300
    return rational_in(repr(float(value)) if is_double else str(value), what)


def parse_discount(value: object, what: str) -> mpq:
    gamma = parse_number(value, what)
    if not 0 <= gamma <= 1:
        raise InputError(f"{what} is {rational(gamma)}. Give a discount from 0 to 1.")
    return gamma
