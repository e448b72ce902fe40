"""Checking a large certificate while another process is still writing it.

The checker runs here, on the very bytes that go into the file. The other process is trusted no more
than the solver is. If it fails, the caller does the work alone, and so meets any error itself.
"""

import io
import pickle
from collections.abc import Callable
from typing import TYPE_CHECKING, BinaryIO, cast

from certify import processes, progress
from certify.checker import Outcome
from certify.solver import records

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

    from certify.solver.plans import Plan

WORTH_A_PROCESS = 30 * 10**6  # bytes, which take longer to write than Python takes to start
PIPE_BYTES = 2**16


class _Copying(io.RawIOBase):
    """Whatever is read from `source` is also written to `copy`."""

    def __init__(self, source: io.BufferedReader, copy: BinaryIO) -> None:
        self.source, self.copy = source, copy

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        count = self.source.readinto1(buffer)
        self.copy.write(memoryview(buffer)[:count])
        if self.copy.tell() > records.LARGE:
            progress.warn(records.TOO_LARGE)
        return count


def checked_while_written(
    plan: "Plan", stream: BinaryIO, check: Callable[[BinaryIO], Outcome], *, packed: bool
) -> Outcome | None:
    """The verdict on what is now in `stream`; or None, with `stream` left empty."""
    if plan.size < WORTH_A_PROCESS or not processes.spare_cores():
        return None
    writer = processes.start("certify.solver.writer", "packed" if packed else "plain")
    if writer is None:
        return None
    to_writer = cast(io.BufferedWriter, writer.stdin)
    copying = _Copying(cast(io.BufferedReader, writer.stdout), stream)
    try:
        pickle.dump(plan, to_writer)
        to_writer.flush()
        outcome = check(io.BufferedReader(copying, PIPE_BYTES))
        # A writer that stops early leaves a certificate that is rejected.
        if outcome.verdict == "undecided" or (outcome.verdict == "verified" and writer.wait() == 0):
            return outcome
    except BrokenPipeError:
        pass
    finally:
        processes.stop(writer)
    stream.seek(0)
    stream.truncate()
    return None
