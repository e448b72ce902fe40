"""The values that a specification's keys take. An error here does not yet name its place."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction

from certify.errors import InputError
from certify.formats.encodings import checked_encoding
from certify.parsing.numbers import parse_number, quoted
from certify.results.frozen import fraction

LONGEST = 1000  # characters of a text, and digits of a number

# From a key, and its value as TOML gives it.
Reader = Callable[[str, object], str | int | Fraction | tuple[str, ...]]


@dataclass(frozen=True)
class Typed:
    """A TOML float as it was typed, since 0.1 is 1/10."""

    text: str


def shown(value: object) -> str:
    if isinstance(value, Typed):
        return value.text[:60]
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a table"
    return str(value).lower() if isinstance(value, bool) else quoted(value)


def choose_from(word: object, choices: Collection[str]) -> str:
    close = isinstance(word, str) and get_close_matches(word[:60].lower(), choices, 1, 0.75)
    return f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(choices)}."


def one_of(choices: Collection[str]) -> Reader:
    def read(key: str, value: object) -> str:
        if not isinstance(value, str) or value not in choices:
            raise InputError(f"{key} is {shown(value)}. {choose_from(value, choices)}")
        return value

    return read


def file_name(key: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{key} is {shown(value)}. Give the name of a file, in quotes.")
    return text(key, value)


def text(key: str, value: object) -> str:
    if type(value) is int:
        raise InputError(f"{key} is {shown(value)}, a number. Write it in quotes.")
    if not isinstance(value, str) or not 0 < len(value) <= LONGEST:
        raise InputError(f"{key} is {shown(value)}. Give 1 to {LONGEST} characters in quotes.")
    if re.search(r"[\x00-\x1f\x7f-\x9f]", value):
        raise InputError(
            f"{key} is {shown(value)}, with a control character. "
            "Keep to one line, and in a path write / between folders."
        )
    return value


def names(key: str, value: object) -> tuple[str, ...]:
    """One name, or several that belong together: a list within the key's list."""
    given = tuple(text(key, name) for name in (value if isinstance(value, list) else [value]))
    if not given or len(set(given)) < len(given):
        raise InputError(f'{key} has an empty list or a name twice. Write [["one", "other"]].')
    return given


def encoding(key: str, value: object) -> str:
    name = text(key, value)
    checked_encoding(name)
    return name


def zero_or_one(key: str, value: object) -> int:
    if type(value) is not int or value not in (0, 1):
        raise InputError(f"{key} is {shown(value)}. Give 0 or 1.")
    return value


def switch(key: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} is {shown(value)}. Write true or false, without quotes.")
    return value


def whole(key: str, value: object) -> int:
    if type(value) is not int or not 0 <= value < 2**64:
        raise InputError(
            f"{key} is {shown(value)}. Give a whole number below 2^64, without quotes."
        )
    return value


def positive_whole(key: str, value: object) -> int:
    if (number := whole(key, value)) == 0:
        raise InputError(f"{key} is 0. Give at least 1.")
    return number


def size(key: str, value: object) -> Fraction:
    """A rational that is not negative."""
    if not isinstance(value, Typed | str | int) or isinstance(value, bool):
        raise InputError(f'{key} is {shown(value)}. Give a number, such as 0.9 or "9/10".')
    number = parse_number(value.text.replace("_", "") if isinstance(value, Typed) else value, key)
    if max(abs(number.numerator), number.denominator) >= 10**LONGEST:
        raise InputError(f"{key} has more than {LONGEST} digits. Give a shorter number.")
    if number < 0:
        raise InputError(f"{key} is {shown(value)}. Give a number that is not negative.")
    return fraction(number)


def discount(key: str, value: object) -> Fraction:
    if (gamma := size(key, value)) > 1:
        raise InputError(f"{key} is {shown(value)}. Give a discount from 0 to 1.")
    return gamma


def seconds(key: str, value: object) -> Fraction:
    if not 0 < (time := size(key, value)) <= 4 * 10**6:  # the longest wait on Windows
        raise InputError(f"{key} is {shown(value)}. Give seconds, above 0 and up to 4,000,000.")
    return time


def axis(key: str, value: object, most: int) -> Sequence[object]:
    """What a key runs through: one value, a list, or a range with both its ends."""
    if isinstance(value, dict):
        if value.keys() != {"from", "to"}:
            raise InputError(f"{key} is a table. Write a range as {{ from = 1, to = 10 }}.")
        first, last = whole(f"{key}.from", value["from"]), whole(f"{key}.to", value["to"])
        if last - first >= most:
            raise InputError(f"{key} takes more than {most:,} values. Split the experiment.")
        value = range(first, last + 1)
    values = value if isinstance(value, list | range) else [value]
    if not values:
        raise InputError(f"{key} takes no value, which would leave no case. Give at least one.")
    return values
