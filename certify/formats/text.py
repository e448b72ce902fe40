"""The one place where a file is opened, unpacked and decoded."""

import codecs
import gzip
import io
import os
import re
import unicodedata
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from gmpy2 import mpq

from certify.errors import InputError, bad_input, place
from certify.limits import enforce, limit
from certify.notation import printable
from certify.parsing.numbers import parse_number, quoted

_CHUNK, _BLOCK = 2**20, 2**13
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's, with which it begins
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_KINDS = (
    (b"PK\x03\x04", "a zip archive or a workbook", "Unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook", "Save the sheet as CSV"),
    (b"\x93NUMPY", "a single NumPy array", "Save a model's arrays together with numpy.savez"),
    (b"MATLAB ", "a MATLAB file", "Read it with scipy.io.loadmat and save it with numpy.savez"),
    (b"\xfd7zXZ\x00", "packed with xz", "Unpack it, or pack it with gzip"),
    (b"BZh91AY", "packed with bzip2", "Unpack it, or pack it with gzip"),
    (b"\x80\x04\x95", "a pickle, which is never opened", "Save the arrays with numpy.savez"),
    (b"\x80\x05\x95", "a pickle, which is never opened", "Save the arrays with numpy.savez"),
)
# Windows-1252, with the five bytes that it leaves undefined read as Latin-1.
_WESTERN = {b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(0x80, 0xA0)}


def read_bytes(path: str) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    try:
        with open(path, "rb") as stream:
            data = _within_limit(stream, path)
    except (OSError, ValueError) as error:
        cause = f"cannot read the file ({getattr(error, 'strerror', None) or error})"
        raise bad_input(printable(path[:300]), None, cause, "Check the path") from error
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return _within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)), path)
    except (OSError, EOFError, zlib.error) as error:
        cause = f"the gzip data is damaged ({error})"
        raise bad_input(path, None, cause, "Copy or pack the file again") from error


def _within_limit(stream: io.BufferedIOBase, path: str) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        enforce("FILE_BYTES", size, f"{path}: the file holds at least {size:,} bytes")
        chunks.append(chunk)
    return b"".join(chunks)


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


def read_text(path: str) -> Text:
    return decode(read_bytes(path), path)


def decode(data: bytes, path: str) -> Text:
    for magic, kind, remedy in _OTHER_KINDS:
        if data.startswith(magic):
            raise bad_input(path, None, f"this is {kind}", remedy)
    encoding = _marked_encoding(data)
    notices: tuple[str, ...] = ()
    try:
        content = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        # One label in two encodings would become two states.
        if encoding or not data[: error.start].isascii() or _has_utf8_line(data):
            cause = f"the text is not valid {(encoding or 'utf-8').removesuffix('-sig').upper()}"
            raise bad_input(path, line, cause, "Save the file as UTF-8") from error
        content = data.decode("latin-1").translate(_WESTERN)
        notices = (
            f"{path} is not UTF-8 (line {line}) and was read as Windows-1252. "
            "If its labels look wrong, save it as UTF-8.",
        )
    if "\0" in content:
        line = content.count("\n", 0, content.index("\0")) + 1
        raise bad_input(path, line, "this is not text: it has a NUL byte", "Save it as UTF-8 text")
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


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) * 4 > len(head) > 20 * head[others::2].count(0):
            return encoding
    return None


def _has_utf8_line(data: bytes) -> bool:
    lines = (line for line in io.BytesIO(data) if not line.isascii())
    return any("\ufffd" not in line.decode("utf-8", "replace") for line in lines)


def path_of(source: object) -> str | None:
    """`source` as a path, if it is one."""
    return os.fsdecode(source) if isinstance(source, str | os.PathLike) else None
