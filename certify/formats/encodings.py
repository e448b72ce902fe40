"""From bytes to characters: by the file's own mark, by the user's word, or by a stated guess."""

import codecs
import io
import re
from contextlib import suppress

from certify.errors import InputError, bad_input
from certify.parsing.numbers import quoted

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's, with which it begins
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Windows-1252, with the five bytes that it leaves undefined read as Latin-1.
_WESTERN = {b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(0x80, 0xA0)}
_CODE_PAGES = ("gbk", "cp932", "cp1251")  # Windows' Chinese, Shift JIS and Cyrillic
_NOT_FOR_FILES = ("idna", "punycode", "undefined", "utf-7", "unicode-escape", "raw-unicode-escape")
_CONTROLS = re.compile(rb"[\0-\x08\x0e-\x19]")


def checked_encoding(name: object) -> str | None:
    """`name`, if it is None or names an encoding of text files."""
    if name is None:
        return None
    with suppress(LookupError, ValueError):
        if isinstance(name, str) and codecs.lookup(name).name not in _NOT_FOR_FILES:
            "a".encode(name)  # fails for codecs such as hex
            return name
    raise InputError(
        f"the encoding is {quoted(name)}. Name one such as utf-8, gbk, shift_jis or cp1251."
    )


def characters(data: bytes, path: str, named: str | None) -> tuple[str, tuple[str, ...]]:
    """The text of `data`, and a notice if it could also be read otherwise."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return _strictly(data, path, encoding, "Save the file again, as UTF-8"), ()
    if wide := _unmarked_utf16(data):
        with suppress(UnicodeError):
            return data.decode(wide), ()
    if named:
        return _as_named(data, path, named)
    try:
        return data.decode(), ()
    except UnicodeDecodeError as error:
        return _guessed(data, path, error.start)


def _strictly(data: bytes, path: str, encoding: str, remedy: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = f"the text is not valid {encoding.removesuffix('-sig').upper()}"
        raise bad_input(path, line, cause, remedy) from error


def _as_named(data: bytes, path: str, named: str) -> tuple[str, tuple[str, ...]]:
    remedy = "Give --encoding the one that it was saved in"
    try:
        unicode = data.decode()
    except UnicodeError:
        return _strictly(data, path, named, remedy), ()
    try:
        content = data.decode(named)
    except UnicodeError:
        return unicode, ()  # one name serves all of a command's files, and some may be UTF-8
    notice = (
        f"{path} was read as {named}, but is also valid UTF-8. "
        "If its labels look wrong, leave out --encoding."
    )
    return content, (notice,) if content != unicode else ()


def _guessed(data: bytes, path: str, fault: int) -> tuple[str, tuple[str, ...]]:
    if _CONTROLS.search(data):
        cause = "this is a binary file of an unknown kind, not text"
        raise bad_input(path, None, cause, "Export it as CSV from the program that wrote it")
    line = data.count(b"\n", 0, fault) + 1
    start = data.rfind(b"\n", 0, fault) + 1
    readings = []
    for page in _CODE_PAGES:
        with suppress(UnicodeError):
            data.decode(page)
            sample = data[start : start + 2000].decode(page, "ignore")
            if word := re.search(r"[A-Za-z]{0,8}[^\0-\x7f]\w{0,8}", sample):
                readings.append(f"{page} gives {quoted(word[0])}")
    advice = "name its encoding with --encoding" + f" ({', '.join(readings)})" * bool(readings)
    # One label in two encodings would become two states.
    if not data[:fault].isascii() or _has_utf8_line(data):
        remedy = f"If it mixes encodings, save all of it as UTF-8, and otherwise {advice}"
        raise bad_input(path, line, "the text is not valid UTF-8", remedy)
    notice = (
        f"{path} is not UTF-8 (line {line}) and was read as Windows-1252. "
        f"If its labels look wrong, {advice}."
    )
    return data.decode("latin-1").translate(_WESTERN), (notice,)


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:2000]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) * 4 > len(head) > 20 * head[others::2].count(0):
            return encoding
    return None


def _has_utf8_line(data: bytes) -> bool:
    lines = (line for line in io.BytesIO(data) if not line.isascii())
    return any("\ufffd" not in line.decode("utf-8", "replace") for line in lines)
