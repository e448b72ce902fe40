"""The lines that the checker read, set aside until its verdict is known.

Reading the certificate again could show lines that were never checked, and keeping them all could
fill the memory. So they wait in a nameless temporary file, and nothing looks into them before then.
"""

import marshal
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from certify.checker.reading import Record
from certify.errors import bad_input
from certify.results.making.step_lines import Line, line_of


@contextmanager
def _needing_space() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"cannot write a temporary file ({error.strerror or error})"
        raise bad_input(None, None, cause, "Set TMPDIR to a folder with free space") from error


class Transcript:
    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._ends = stream, [0]

    def keep(self, line: Record) -> None:
        with _needing_space():
            self._ends.append(self._ends[-1] + self._stream.write(marshal.dumps(line)))
            self._stream.flush()

    def _line(self, number: int) -> Record:
        self._stream.seek(self._ends[number])
        line: Record = marshal.loads(self._stream.read(self._ends[number + 1] - self._ends[number]))
        return line

    @property
    def steps(self) -> int:
        """How many lines stand between the header and the closing line."""
        return len(self._ends) - 3

    def step(self, number: int) -> Line:
        return line_of(self._line(number + 1))


@contextmanager
def transcribing() -> Iterator[Transcript]:
    with _needing_space():
        stream = tempfile.TemporaryFile()  # noqa: SIM115
    try:
        yield Transcript(stream)
    finally:
        with _needing_space():
            stream.close()
