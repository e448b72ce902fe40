"""The lines of a DRN body, each split into its leading number and its shape.

`state 7 [1] goal` is the number 7 and the shape `state 0 [1] goal`, and `12 : 1/2` is 12 and
`0 : 1/2`. A million lines have few shapes, so NumPy takes out the numbers and Python parses each
shape once. A number that is oddly placed or very long stays in its shape, and 0 is taken out.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from certify.model.ragged import Indices

_BLOCK = 2**20  # characters, so that the work stays in the cache and blank lines never pile up
_MOST_INDENT, _MOST_DIGITS = 16, 12
_KEYWORD = b"state "
_PADDING = b"\n" * (_MOST_INDENT + len(_KEYWORD) + _MOST_DIGITS + 1)


@dataclass(frozen=True)
class Lines:
    """The lines that are not empty."""

    places: Indices  # each one's line number
    numbers: Indices
    codes: Indices  # the place of its shape in `shapes`
    shapes: list[str]  # in order of first use

    def first_uses(self) -> Indices:
        """By shape, the number of the first line that has it."""
        return self.places[np.diff(np.maximum.accumulate(self.codes), prepend=-1) > 0]


def split_lines(content: str, start: int, line: int) -> Lines:
    """The lines of `content` from the character `start`, with which line number `line` begins."""
    code_of: defaultdict[bytes, int] = defaultdict(count().__next__)
    places, numbers, codes = ([np.zeros(0, np.int64)] for _ in range(3))
    for block in _blocks(content, start):
        if not block.isspace():
            own, found, shapes = _split(block)
            places.append(own + line)
            numbers.append(found)
            codes.append(np.fromiter(map(code_of.__getitem__, shapes), np.int64, len(own)))
        line += block.count(b"\n") + 1
    return Lines(
        np.concatenate(places),
        np.concatenate(numbers),
        np.concatenate(codes),
        [shape.decode() for shape in code_of],
    )


def _blocks(content: str, start: int) -> Iterator[bytes]:
    while start < len(content):
        end = content.find("\n", start + _BLOCK)
        end = len(content) if end < 0 else end
        yield content[start:end].encode()
        start = end + 1


def _split(block: bytes) -> tuple[Indices, Indices, Iterator[bytes]]:
    data = np.frombuffer(block + _PADDING, np.uint8).copy()
    starts = np.append(0, np.flatnonzero(data[: len(block)] == ord("\n")) + 1)
    filled = np.flatnonzero(data[starts] != ord("\n"))
    at = starts[filled]
    for _ in range(_MOST_INDENT):
        character = data[at]
        blank = (character == ord("\t")) | (character == ord(" "))
        if not blank.any():
            break
        at += blank
    keyed = np.arange(len(at))
    for offset, letter in enumerate(_KEYWORD):
        keyed = keyed[data[at[keyed] + offset] == letter]
    at[keyed] += len(_KEYWORD)

    numbers, lengths = np.zeros(len(at), np.int64), np.zeros(len(at), np.int64)
    going = np.arange(len(at))
    for offset in range(_MOST_DIGITS + 1):
        digits = data[at[going] + offset] - np.uint8(ord("0"))  # all else wraps round past 9
        going, digits = going[digits <= 9], digits[digits <= 9]
        numbers[going] = 10 * numbers[going] + digits
        lengths[going] += 1
    numbers[going] = lengths[going] = 0

    # One 0 stands for the number. Its other digits become NUL, which no text has, and are dropped.
    for offset in range(int(lengths.max(initial=0))):
        data[at[lengths > offset] + offset] = 0 if offset else ord("0")
    return filled, numbers, filter(None, data.tobytes().translate(None, b"\0").split(b"\n"))
