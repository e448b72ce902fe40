"""A certificate's lines and fields. This reader shares nothing with the Python checker's."""

import gzip
import json
import re
import zlib
from collections.abc import Iterator
from typing import NoReturn

from gmpy2 import mpq

from certify.files import FilePath
from certify.limits import enforce, limit

Record = dict[str, object]

RATIONAL = re.compile(r"(0|-?[1-9][0-9]*)(/[1-9][0-9]*)?")


class MalformedError(Exception):
    """The file states no claim that could be put to Coq."""


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise MalformedError(fault)


def _record(pairs: list[tuple[str, object]]) -> Record:
    require(len(dict(pairs)) == len(pairs), "a key is repeated")
    return dict(pairs)


def _no_float(text: str) -> NoReturn:
    raise MalformedError("a certificate holds no float")


def parse(line: bytes) -> Record:
    try:
        found = json.loads(
            line.decode(),
            object_pairs_hook=_record,
            parse_float=_no_float,
            parse_constant=_no_float,
        )
    except (ValueError, RecursionError):
        raise MalformedError("a line is not UTF-8 JSON") from None
    return mapping(found, "a line")


def read_lines(path: FilePath) -> Iterator[Record]:
    with open(path, "rb") as raw:
        stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
        size = 0
        try:
            while line := stream.readline(limit("FILE_BYTES") + 1):
                size += len(line)
                enforce("FILE_BYTES", size, f"The certificate has at least {size:,} bytes")
                yield parse(line)
        except (gzip.BadGzipFile, zlib.error, EOFError):
            raise MalformedError("the gzip data is damaged") from None


def mapping(value: object, what: str) -> Record:
    if not isinstance(value, dict):
        raise MalformedError(f"{what} is not an object")
    return value


def fields(value: object, what: str, *keys: str) -> Record:
    record = mapping(value, what)
    require(record.keys() == set(keys), f"{what} must have the keys {', '.join(keys)}")
    return record


def items(value: object, what: str, length: int | None = None) -> list[object]:
    if not isinstance(value, list):
        raise MalformedError(f"{what} is not a list")
    require(length in (None, len(value)), f"{what} has the wrong length")
    return value


def flag(value: object, what: str) -> bool:
    require(isinstance(value, bool), f"{what} is not a boolean")
    return bool(value)


def label(value: object) -> str:
    require(isinstance(value, str), "a label is not a string")
    return str(value)


def index(value: object, what: str, count: int) -> int:
    if type(value) is not int or not 0 <= value < count:
        raise MalformedError(f"{what} is not an index below {count}")
    return value


def indices(value: object, what: str, count: int, length: int | None = None) -> list[int]:
    return [index(entry, f"an entry of {what}", count) for entry in items(value, what, length)]


def rational(value: object, what: str) -> mpq:
    if not isinstance(value, str) or not RATIONAL.fullmatch(value):
        raise MalformedError(f"{what} is not a rational")
    number = mpq(value)
    require(str(number) == value, f"{what} is not in lowest terms")
    return number


def rationals(value: object, what: str, length: int | None = None) -> list[mpq]:
    return [rational(entry, f"an entry of {what}") for entry in items(value, what, length)]


def integer(value: object, what: str) -> mpq:
    number = mpq(value) if type(value) is int else rational(value, what)
    require(number.denominator == 1, f"{what} is not an integer")
    return number


def integers(value: object, what: str, length: int | None = None) -> list[mpq]:
    return [integer(entry, f"an entry of {what}") for entry in items(value, what, length)]
