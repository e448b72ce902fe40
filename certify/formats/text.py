"""The one place where a file is opened, unpacked and decoded."""

import os
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from gmpy2 import mpq

from certify.errors import InputError, bad_input, place
from certify.formats.binary_kinds import refuse_known_binary
from certify.formats.encodings import characters, checked_encoding
from certify.formats.unpacking import read_within_limit, unpacked
from certify.limits import enforce, limit
from certify.notation import printable
from certify.parsing.numbers import parse_number, quoted

_BLOCK = 2**13


def read_bytes(path: str) -> bytes:
    """A file's content, unpacked if it is compressed or a tar of one file."""
    try:
        with open(path, "rb") as stream:
            data = read_within_limit(stream, path)
    except (OSError, ValueError) as error:
        cause = f"cannot read the file ({getattr(error, 'strerror', None) or error})"
        raise bad_input(printable(path[:300]), None, cause, "Check the path") from error
    return unpacked(data, path)


@dataclass(frozen=True)
class Text:
    """A decoded file, each of whose lines ends in a line feed."""

    path: str
    content: str
    notices: tuple[str, ...] = ()

    def lines(self, comment: str | None = None) -> Iterator[tuple[int, str]]:
        """Each line that is not blank or a comment, trimmed, with its number."""
        for number, untrimmed in self.untrimmed_lines():
            if (line := untrimmed.strip()) and not (comment and line.startswith(comment)):
                yield number, line

    def untrimmed_lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, though blank ones may be left out."""
        number, start = 1, 0
        # By the block, so that a file of blank lines never becomes a list of them.
        while start < len(self.content):
            end = self.content.find("\n", start + _BLOCK)
            end = len(self.content) if end < 0 else end
            block = self.content[start:end]
            if not block.isspace():
                yield from enumerate(block.split("\n"), number)
            number += block.count("\n") + 1
            start = end + 1

    def error(self, line: int | None, cause: str, remedy: str) -> InputError:
        return bad_input(self.path, line, cause, remedy)

    @cached_property
    def _numbers(self) -> dict[str, mpq]:
        return {}

    def number(self, word: str, line: int | None, what: str) -> mpq:
        """A word as an exact number. Files repeat theirs, so each is parsed once."""
        number = self._numbers.get(word)
        if number is None:
            number = self._numbers[word] = parse_number(word, f"{place(self.path, line)}{what}")
        return number

    def count(self, word: str, line: int | None, what: str, bound: str | None = None) -> int:
        """A whole number, within the limit named `bound`."""
        if not (word.isascii() and word.isdigit()):
            raise self.error(line, f"{what} is {quoted(word)}", "Write a whole number")
        count = int(word.lstrip("0")[:30] or "0")
        if bound:
            enforce(bound, count, f"{place(self.path, line)}{what} is {word[:30]}")
        return count

    def index(self, word: str, line: int, what: str, size: int, first: int = 0) -> int:
        """The position, from 0, of one of `size` things that the file numbers from `first`."""
        if word.isascii() and word.isdigit() and len(word) < 19 and 0 <= int(word) - first < size:
            return int(word) - first
        remedy = f"Give a whole number from {first} to {first + size - 1}"
        raise self.error(line, f"{what} is {quoted(word)}", remedy)


def read_text(path: str, encoding: str | None = None) -> Text:
    return decode(read_bytes(path), path, encoding)


def decode(data: bytes, path: str, encoding: str | None = None) -> Text:
    """`data` as text. `encoding` is the user's name for it, which a byte-order mark overrules."""
    refuse_known_binary(data, path)
    content, notices = characters(data, path, checked_encoding(encoding))
    if "\0" in content:
        line = content.count("\n", 0, content.index("\0")) + 1
        cause = "this is not text: it has a NUL byte, so it is binary or damaged"
        raise bad_input(path, line, cause, "Export it again, as text")
    if "\r" in content:
        content = re.sub(r"\r\r?\n?", "\n", content)
    content = content.replace("\ufeff", "").removesuffix("\x1a")
    if content.startswith("```") and content.rstrip().endswith("\n```"):
        content = "\n" + content.rstrip().partition("\n")[2][:-3]  # pasted with its Markdown fence
    # An accent written in both of Unicode's ways would make two labels that look like one.
    if not content.isascii():
        # Piece by piece, since Python sorts a run of accents in quadratic time.
        content = re.sub("[A-Za-z]?[^\0-\x7f]{1,200}", _composed, content)
    if not content or content.isspace():
        raise bad_input(path, None, "the file is empty", "Check the step that wrote it")
    if len(content) > limit("LINE_BYTES"):
        longest = max(len(line) for _, line in Text(path, content).untrimmed_lines())
        enforce("LINE_BYTES", longest, f"{path}: a line has {longest:,} characters")
    return Text(path, content, notices)


def _composed(found: re.Match[str]) -> str:
    return unicodedata.normalize("NFC", found[0])


def path_of(source: object) -> str | None:
    """`source` as a path, if it is one."""
    return os.fsdecode(source) if isinstance(source, str | os.PathLike) else None
