"""Labels of states and actions: their text, their order, and slips in typing them."""

import numbers
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from gmpy2 import mpz

from certify.errors import InputError
from certify.parsing.numbers import DECIMAL, quoted, rational_in

_PLAIN_INTEGERS = re.compile(r"(?:(?:0|-?[1-9][0-9]{0,17}),)*+")
# As a float column prints a whole number: 3.0, or 3.000000000000000000e+00.
_AS_FLOAT = re.compile(r"-?(?:0|[1-9][0-9]{0,17})(?:\.0*|(?:\.[0-9]{1,30})?[eE][-+][0-9][0-9])?")


def can_iterate(value: object) -> bool:
    """NumPy's arrays without axes claim to be iterable, and are not."""
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) != 0


def label_of(value: object, what: str) -> str:
    """The text that stands for a state or an action given in Python."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(mpz(int(value)))
    try:
        # NumPy's scalars would otherwise show their type inside a tuple.
        text = str(tuple(map(_native, value)) if isinstance(value, tuple) else value)
    except ValueError as error:
        raise InputError(f"{what} cannot be written as text. Give it a short name.") from error
    if value is None or not text.strip() or (isinstance(value, float) and value != value):
        raise InputError(f"{what} is {quoted(value)}. Give it a name or a number.")
    if not text.isascii() and any("\ud800" <= c <= "\udfff" for c in text):
        raise InputError(f"{what} is {quoted(text)}, which is not valid Unicode. Rename it.")
    return text


def _native(value: Any) -> object:
    return (
        value.item()
        if type(value).__module__ == "numpy" and getattr(value, "ndim", 1) == 0
        else value
    )


def whole_number(label: str) -> int | None:
    """The integer that a label spells, plainly or as a float would print it."""
    number = rational_in(label, "a label") if _AS_FLOAT.fullmatch(label) else None
    return int(number) if number is not None and number.denominator == 1 else None


def are_plain_integers(labels: Sequence[str]) -> bool:
    joined = ",".join(labels) + ","
    return joined.count(",") == len(labels) and bool(_PLAIN_INTEGERS.fullmatch(joined))


def state_order(origins: Iterable[str], targets: Iterable[str]) -> list[str]:
    """Numeric if all are whole numbers; else by first row of their own, terminal states last."""
    labels = list(dict.fromkeys(chain(origins, targets)))
    if are_plain_integers(labels):
        return sorted(labels, key=int)
    if all(whole_number(label) is not None for label in labels):
        return sorted(labels, key=lambda label: whole_number(label) or 0)
    return labels


def likeness(label: str) -> str:
    """What is left of a label without its case, spacing, quotes and way of writing a number."""
    text = unicodedata.normalize("NFKC", label[:200]).casefold() + label[200:]
    text = "".join(c for c in text if c.isprintable() and c not in " '\"")
    number = re.sub(r",(0+)$", r".\1", text)
    if len(number) < 40 and (found := DECIMAL.fullmatch(number)) and len(found[4] or "") < 4:
        return str(rational_in(number, "a label"))
    return text.rstrip(".") or text


def lookalikes(labels: Sequence[str]) -> list[tuple[str, str]]:
    """Pairs of labels, the earlier first, that may be two spellings of one."""
    if are_plain_integers(labels):
        return []
    first: dict[str, str] = {}
    pairs = ((first.setdefault(likeness(label), label), label) for label in labels)
    return [(one, other) for one, other in pairs if one != other]
