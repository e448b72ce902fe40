"""The plain values that results hold: they cannot be changed, and they print at any length."""

import numbers
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import NamedTuple, NoReturn, TypeVar, cast

from gmpy2 import mpq

from certify.notation import exact

V = TypeVar("V")

_PRINTABLE_BITS = 14_280  # Python refuses to print an integer of more than 4,300 digits


def literal(value: object) -> str:
    """What `repr` would give, if Python printed integers of any length."""
    if type(value) is int:
        return exact(value)
    if isinstance(value, Fraction):
        return f"Fraction({exact(value.numerator)}, {exact(value.denominator)})"
    if isinstance(value, tuple):
        comma = "," if len(value) == 1 else ""
        return f"({', '.join(map(literal, value))}{comma})"
    if isinstance(value, Mapping):
        entries = (f"{key!r}: {literal(entry)}" for key, entry in value.items())
        return f"{{{', '.join(entries)}}}"
    if is_dataclass(value):
        entries = (f"{field.name}={literal(getattr(value, field.name))}" for field in fields(value))
        return f"{type(value).__name__}({', '.join(entries)})"
    return repr(value)


class Frozen(dict[str, V]):
    """A dict that cannot be changed, and unlike a mapping proxy can be pickled."""

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        raise TypeError("a result cannot be changed; copy it with dict()")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[object, ...]:
        return Frozen, (dict(self),)

    def __repr__(self) -> str:
        return literal(self)


@numbers.Rational.register
class _Reduced(NamedTuple):
    """Fraction takes a Rational as it is, and so skips a slow gcd of huge integers."""

    numerator: int
    denominator: int


class _LongFraction(Fraction):
    """A Fraction that is too long for Python's own printing."""

    __slots__ = ()

    def __mpq__(self) -> mpq:
        # gmpy2 knows Fraction by its name, and so takes no subclass without this.
        return mpq(self.numerator, self.denominator)

    def __repr__(self) -> str:
        return literal(self)

    def __str__(self) -> str:
        return exact(self)


def fraction(number: mpq) -> Fraction:
    above, below = int(number.numerator), int(number.denominator)
    is_long = max(above.bit_length(), below.bit_length()) > _PRINTABLE_BITS
    kind = _LongFraction if is_long else Fraction
    return kind(cast(numbers.Rational, _Reduced(above, below)))


def optional(number: mpq | None) -> Fraction | None:
    return None if number is None else fraction(number)
