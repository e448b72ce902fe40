"""The process that writes a planned certificate, while the one that started it checks."""

import pickle
import sys
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from typing import BinaryIO, cast

from certify.solver import records
from certify.solver.plans import Plan

AHEAD = 4  # writes that may wait for the reader; a line takes two


class _Outbox:
    """A pipe holds far less than a line, so a thread waits on it while the next line is made."""

    def __init__(self, pipe: BinaryIO, thread: ThreadPoolExecutor) -> None:
        self.pipe, self.thread = pipe, thread
        self.waiting: deque[Future[None]] = deque()

    def _send(self, piece: bytes) -> None:
        self.pipe.write(piece)
        self.pipe.flush()

    def write(self, piece: bytes) -> None:
        self.waiting.append(self.thread.submit(self._send, piece))
        self.wait(AHEAD)

    def wait(self, left: int) -> None:
        while len(self.waiting) > left:
            self.waiting.popleft().result()


def main(form: str) -> None:
    plan: Plan = pickle.load(sys.stdin.buffer)
    # Python's own output may be unbuffered, and a write to that can stop short.
    with open(sys.stdout.fileno(), "wb", closefd=False) as pipe, ThreadPoolExecutor(1) as thread:
        outbox = _Outbox(pipe, thread)
        records.write(cast(BinaryIO, outbox), plan, packed=form == "packed")
        outbox.wait(0)
