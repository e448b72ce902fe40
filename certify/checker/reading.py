"""Strict JSON Lines, and the types of a certificate's fields.

This is the only place where a value has no known type. Each reader below either returns a value of
the type that it names or rejects the certificate. Python holds True equal to 1, and they do not.
"""

import gzip
import json
import re
import zlib
from collections.abc import Callable, Sequence
from io import BufferedReader
from typing import Any, NoReturn, TypeVar

from gmpy2 import mpq, mpz

from .errors import Rejected, brief, limit, past_limit, require

Record = dict[str, Any]
Observer = Callable[[Record], None]
Ordered = TypeVar("Ordered", int, str)

INTEGER = re.compile(r"-?[1-9][0-9]*")
RATIONAL = re.compile(r"(0|-?[1-9][0-9]*)(?:/([1-9][0-9]*))?")
LARGE = 2**53  # JSON readers that use floats are exact below this


def _record(pairs: list[tuple[str, Any]]) -> Record:
    record = dict(pairs)
    require(len(record) == len(pairs), "syntax", "a key is repeated")
    return record


def _no_float(text: str) -> NoReturn:
    raise Rejected("syntax", f"{brief(text)} is a float, and a certificate has none")


def _parse(line: bytes) -> Record:
    try:
        record = json.loads(
            line.decode(),
            object_pairs_hook=_record,
            parse_float=_no_float,
            parse_constant=_no_float,
        )
    except ValueError as error:
        raise Rejected("syntax", f"the line is not UTF-8 JSON ({error})") from None
    if not isinstance(record, dict):
        raise Rejected("syntax", "the line is not a JSON object")
    return record


class Lines:
    """A certificate's lines, one at a time. `observe` sees each before it is verified."""

    def __init__(self, stream: BufferedReader, observe: Observer | None) -> None:
        self.packed = stream.peek(2)[:2] == b"\x1f\x8b"
        self.stream = gzip.GzipFile(fileobj=stream, mode="rb") if self.packed else stream
        self.observe = observe
        self.number = 0  # of the line in hand
        self.size = 0  # in bytes, so far
        self.place = ""  # for a message
        self.may_hold_booleans = True  # of the line in hand

    def _read(self, most: int) -> bytes:
        self.number += 1
        self.place = f"line {self.number}"
        try:
            return self.stream.readline(most)
        except (gzip.BadGzipFile, zlib.error, EOFError) as error:
            raise Rejected("syntax", f"the gzip data is damaged ({error})") from None

    def next(self) -> Record:
        line = self._read(limit("LINE_BYTES") + 1)
        require(line != b"", "incomplete", "the certificate ends before its closing line")
        self.size += len(line)
        if len(line) > limit("LINE_BYTES"):
            raise past_limit("LINE_BYTES", "the length of the line")
        if self.packed and self.size > limit("UNPACKED_BYTES"):
            raise past_limit("UNPACKED_BYTES", "the unpacked size")
        record = _parse(line)
        self.may_hold_booleans = b"true" in line or b"false" in line
        if self.observe is not None:
            self.observe(record)
        return record

    def numbered(self, record: Record, unit: str, *keys: str) -> None:
        """The line just read must be the next step or piece, with these keys."""
        number = index(fields(record, unit, *keys)[unit], unit)
        require(number == self.number - 2, "numbering", f"{unit} {number} is out of place")
        self.place += f", {unit} {number}"

    def conclusion(self, *keys: str) -> Record:
        """The next line must be a conclusion with these keys."""
        closing = fields(self.next(), "conclusion")
        return fields(closing["conclusion"], *keys)

    def conclude(self, proved: Record) -> None:
        """The next line must state exactly what was proved."""
        require_stated(self.conclusion(*proved), proved, "conclusion")

    def finish(self) -> None:
        require(self._read(1) == b"", "trailing-text", "there is text after the closing line")


def fields(value: object, *keys: str) -> Record:
    if not isinstance(value, dict) or value.keys() != set(keys):
        found = sorted(value) if isinstance(value, dict) else value
        raise Rejected("keys", f"expected the keys {sorted(keys)}, found {brief(found)}")
    return value


def require_stated(record: Record, true: Record, rule: str) -> None:
    for key, value in true.items():
        if repr(record[key]) != repr(value):  # as text, since Python holds True equal to 1
            raise Rejected(rule, f"{key} is stated as {brief(record[key])} but is {brief(value)}")


def items(value: object, what: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list):
        raise Rejected("type", f"{what}: expected a list, found {brief(value)}")
    if length is not None and len(value) != length:
        expected = brief(mpz(length))  # a count of policies can be too long for `str`
        raise Rejected("length", f"{what}: expected {expected} entries, found {len(value)}")
    return value


def index(value: object, what: str, end: int = LARGE) -> int:
    if type(value) is not int or not 0 <= value < end:
        raise Rejected("index", f"{what}: expected an integer in [0, {end}), found {brief(value)}")
    return value


def indices(value: object, what: str, end: int, length: int | None = None) -> list[int]:
    numbers = items(value, what, length)
    if numbers and not (all_of_type(numbers, int) and min(numbers) >= 0 and max(numbers) < end):
        for number in numbers:
            index(number, what, end)  # names the first that is wrong
    return numbers


def all_of_type(values: Sequence[object], kind: type) -> bool:
    return set(map(type, values)) <= {kind}


def ascends(values: Sequence[Ordered]) -> bool:
    """Strictly."""
    return list(values) == sorted(set(values))


def boolean(value: object, what: str) -> bool:
    if not isinstance(value, bool):
        raise Rejected("type", f"{what} must be true or false")
    return value


def _rational(text: object, what: str, most_digits: int) -> mpq:
    parts = RATIONAL.fullmatch(text) if isinstance(text, str) else None
    if parts is None:
        raise Rejected("type", f'{what}: expected "p" or "p/q", found {brief(text)}')
    if parts.end() > most_digits:
        raise past_limit("DIGITS", f"the length of a number in {what}")
    denominator = mpz(parts[2] or 1)
    number = mpq(mpz(parts[1]), denominator)
    if number.denominator != denominator or parts[2] == "1":
        raise Rejected("type", f"{what}: {brief(text)} is not in lowest terms")
    return number


def rational(value: object, what: str) -> mpq:
    return _rational(value, what, limit("DIGITS"))


def rationals(value: object, what: str, length: int | None = None) -> list[mpq]:
    """Each distinct text is converted once."""
    texts = items(value, what, length)
    most_digits = limit("DIGITS")
    numbers: dict[str, mpq] = {}
    for text in texts:
        if type(text) is not str or text not in numbers:
            numbers[text] = _rational(text, what, most_digits)
    return [numbers[text] for text in texts]


def _integer(entry: object, what: str, most_digits: int) -> mpz:
    if type(entry) is int and abs(entry) < LARGE:
        return mpz(entry)
    if type(entry) is str and INTEGER.fullmatch(entry):
        if len(entry) > most_digits:
            raise past_limit("DIGITS", f"the length of a number in {what}")
        number = mpz(entry)
        if abs(number) >= LARGE:
            return number
    raise Rejected("type", f"{what}: {brief(entry)} is not an integer in its proper form")


def big_integers(value: object, what: str, length: int | None = None) -> list[mpz]:
    """JSON integers below 2^53 in size, and strings from there on."""
    most_digits = limit("DIGITS")
    return [_integer(entry, what, most_digits) for entry in items(value, what, length)]


def integers(value: object, what: str) -> list[int]:
    """The same as Python's own integers."""
    return list(map(int, big_integers(value, what)))
