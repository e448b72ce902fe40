"""The index and the arrays of a UMB file. Every declared size is held against the bytes there."""

import unicodedata
from itertools import pairwise

import numpy as np
from gmpy2 import mpq

from certify.errors import InputError, bad_input
from certify.formats.exact_json import parse_json
from certify.formats.models.choice_arrays import Coded, constant
from certify.formats.models.numbered_choices import not_numbers
from certify.formats.text import decode
from certify.limits import enforce
from certify.model.ragged import Indices
from certify.parsing.numbers import ZERO, parse_number, quoted

Record = dict[str, object]  # an object of the index, with its numbers as text


class Archive:
    def __init__(self, members: dict[str, memoryview], path: str) -> None:
        self.members, self.path = members, path
        self.text = decode(bytes(members["index.json"]), f"{path}: index.json")
        self.index = self.record(parse_json(self.text), "the index")
        self.omitted: list[str] = []  # declared arrays that are absent, and so all 0

    def damaged(self, cause: str) -> InputError:
        return bad_input(self.path, None, cause, "Export the model again")

    def record(self, value: object, what: str) -> Record:
        if not isinstance(value, dict):
            raise self.damaged(f"in index.json, {what} is missing or is not an object")
        return value

    def part(self, record: Record, key: str) -> Record:
        """The object under `key`, which may be left out."""
        return self.record(record.get(key, {}), quoted(key))

    def count(
        self, record: Record, key: str, bound: str | None = None, default: str | None = None
    ) -> int:
        word = record.get(key, default)
        if not isinstance(word, str):
            raise self.damaged(f"in index.json, {key} is missing or is not a number")
        return self.text.count(word, None, key, bound)

    def sized(self, name: str, size: int) -> memoryview:
        if name not in self.members:
            raise self.damaged(f"{quoted(name)} is missing")
        if (found := len(self.members[name])) != size:
            raise self.damaged(f"{quoted(name)} has {found:,} bytes, but the index needs {size:,}")
        return self.members[name]

    def indices(self, name: str, length: int, bound: int, width: int = 8) -> Indices:
        """`length` whole numbers of `width` bytes, each below `bound`."""
        entries = np.frombuffer(self.sized(name, length * width), f"<u{width}")
        if length and (greatest := int(entries.max())) >= bound:
            raise self.damaged(f"{quoted(name)} has the entry {greatest:,}, past {bound - 1:,}")
        return entries.astype(np.int64)

    def starts(self, name: str, length: int, total: int) -> Indices:
        """Where each of `length` lists begins among `total` entries. By default each has one."""
        if name not in self.members and length == total:
            return np.arange(length + 1)
        starts = self.indices(name, length + 1, total + 1)
        if starts[0] != 0 or starts[-1] != total or (np.diff(starts) < 0).any():
            raise self.damaged(f"{quoted(name)} does not rise from 0 to {total:,}")
        return starts

    def states_in(self, name: str, size: int) -> Indices:
        """The states of a bit set."""
        if name not in self.members:
            return np.zeros(0, np.int64)
        words = np.frombuffer(self.sized(name, (size + 63) // 64 * 8), np.uint8)
        states = np.flatnonzero(np.unpackbits(words, bitorder="little"))
        if len(states) and states[-1] >= size:
            raise self.damaged(f"{quoted(name)} marks state {states[-1]:,}, past {size - 1:,}")
        return states

    def strings(self, folder: str, length: int) -> list[str]:
        data = self.members.get(f"{folder}/strings.bin", memoryview(b""))
        self.sized(f"{folder}/string-mapping.bin", 8 * (length + 1))
        starts = self.starts(f"{folder}/string-mapping.bin", length, len(data)).tolist()
        try:
            names = [str(data[start:end], "utf-8") for start, end in pairwise(starts)]
        except UnicodeError as error:
            raise self.damaged(f"{folder}/strings.bin is not valid UTF-8") from error
        # As in text files, whose policies must match; the bound spares Python's quadratic sort.
        return [unicodedata.normalize("NFC", name) if len(name) < 200 else name for name in names]

    def numbers(self, name: str, length: int, declared: object) -> Coded[mpq]:
        """`length` numbers of the declared type. A double is read as its shortest decimal."""
        number_type = self.record(declared, f"the type of {quoted(name)}")
        kind = number_type.get("type")
        if isinstance(kind, str) and kind.endswith("-interval"):
            raise not_numbers(self.path)
        bits = self.count(number_type, "size", default="64" if kind == "double" else "128")
        if (kind, bits) != ("double", 64) and not (kind == "rational" and bits and bits % 128 == 0):
            raise self.damaged(f"{quoted(name)} has the type {quoted(kind)} of {bits:,} bits")
        enforce("DIGITS", bits // 3, f"{self.path}: a number has up to {bits // 3:,} digits")
        if name not in self.members:
            self.omitted.append(name)
            return constant(ZERO, length)
        data = self.sized(name, length * bits // 8)
        if kind == "double":
            doubles, codes = np.unique(np.frombuffer(data, "<f8"), return_inverse=True)
            what = f"{self.path}: a number of {quoted(name)}"
            return Coded([parse_number(double, what) for double in doubles.tolist()], codes)
        entries, codes = np.unique(np.frombuffer(data, f"V{bits // 8}"), return_inverse=True)
        return Coded([self._rational(entry, name) for entry in entries.tolist()], codes)

    def _rational(self, entry: bytes, name: str) -> mpq:
        half = len(entry) // 2
        denominator = int.from_bytes(entry[half:], "little")
        if not denominator:
            raise self.damaged(f"{quoted(name)} has a fraction with the denominator 0")
        return mpq(int.from_bytes(entry[:half], "little", signed=True), denominator)
