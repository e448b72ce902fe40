"""The lines that the checker read, set aside until its verdict is known.

Reading the certificate again could show lines that were never checked, and keeping them all could
fill the memory. So they wait in a nameless temporary file, and nothing looks into them before then.
"""

import marshal
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import BinaryIO

from certify.checker.reading import Record
from certify.checker.runs import RunClaim
from certify.errors import bad_input
from certify.report.frames import ends
from certify.results.making.derived_lines import derived_line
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

    def searched(self) -> Iterable[int]:
        """The steps in which to look for polynomials to plot."""
        return range(self.steps)


class DerivedTranscript(Transcript):
    """The lines that a verified compact run stands for."""

    def __init__(self, read: Transcript, claim: RunClaim) -> None:
        self._stream, self._ends, self._claim = read._stream, read._ends, claim

    def step(self, number: int) -> Line:
        return line_of(derived_line(self._claim, number))

    def searched(self) -> Iterable[int]:
        """Deriving every step would take far longer than the check did."""
        return sorted({*ends(self.steps), self._claim.attaining_step or 0})


@contextmanager
def transcribing() -> Iterator[Transcript]:
    with _needing_space():
        stream = tempfile.TemporaryFile()  # noqa: SIM115
    try:
        yield Transcript(stream)
    finally:
        with _needing_space():
            stream.close()
