"""Worker processes, one for each thread that asks. Only a kill stops work inside a C library.

They are plain subprocesses, since a Dask worker may have no children of `multiprocessing`.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import islice
from typing import IO, cast

from certify.archive.stored_numbers import exactly
from certify.errors import CertifyError, InputError
from certify.experiments.jobs import Finished, Job, Results

_BOOT = (
    "import sys; sys.path[:] = sys.argv[1:]; from certify.experiments.worker import main; main()"
)
# With one thread, sums of floats come out the same every time.
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}


class _Process:
    def __init__(self, scratch: str) -> None:
        self.folder = tempfile.TemporaryDirectory(dir=scratch, ignore_cleanup_errors=True)
        self.child = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD | {"TMPDIR": self.folder.name},
            start_new_session=True,  # Ctrl-C must not look like a case that failed
        )
        self.jobs = cast(IO[bytes], self.child.stdin)
        self.replies = cast(IO[bytes], self.child.stdout)
        self.expired = False

    def _receive(self) -> object:
        try:
            reply = pickle.load(self.replies)
        except (EOFError, pickle.UnpicklingError):
            return None
        if isinstance(reply, CertifyError):
            raise reply
        return reply

    def _expire(self) -> None:
        self.expired = True
        self.child.kill()

    def run(self, job: Job) -> Finished:
        with suppress(BrokenPipeError):
            pickle.dump(job, self.jobs)
            self.jobs.flush()
        if self._receive() is None:
            raise InputError(
                f"a worker process ended with code {self.child.wait()} before it began its case. "
                "Check the free memory and the installation, and run the same command again."
            )
        timer = threading.Timer(float(job.timeout or 0), self._expire)
        if job.timeout is not None:
            timer.start()
        try:
            reply = self._receive()
        finally:
            timer.cancel()
            if job.timeout is not None:
                timer.join()
        if isinstance(reply, Finished):
            return reply
        code = self.child.wait()
        if self.expired and job.timeout is not None:
            return Finished("timed-out", f"it was stopped after {exactly(job.timeout)} seconds")
        return Finished("failed", f"its process ended with code {code}, perhaps out of memory")

    def stop(self) -> None:
        self.child.kill()
        self.child.wait()
        for pipe in (self.jobs, self.replies):
            with suppress(OSError):
                pipe.close()
        self.folder.cleanup()


class Crew:
    """On Linux a process dies with the thread that started it, so no two threads share one."""

    def __init__(self, scratch: str) -> None:
        self.scratch, self.lock, self.dismissed = scratch, threading.Lock(), False
        self.processes: dict[int, _Process] = {}

    def run(self, job: Job) -> Finished:
        thread = threading.get_ident()
        with self.lock:
            if self.dismissed:
                raise InputError("the experiment was stopped.")
            process = self.processes.get(thread)
            if process is not None and (process.expired or process.child.poll() is not None):
                process.stop()
                process = None
            if process is None:
                process = self.processes[thread] = _Process(self.scratch)
        return process.run(job)

    def dismiss(self) -> None:
        with self.lock:
            self.dismissed = True
            for process in self.processes.values():
                process.stop()


def run_locally(jobs: Iterable[tuple[int, Job]], width: int, scratch: str) -> Results:
    """Each job's number and result, as they finish."""
    crew, pool, waiting = Crew(scratch), ThreadPoolExecutor(width), iter(jobs)
    try:
        running = {pool.submit(crew.run, job): n for n, job in islice(waiting, 2 * width)}
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
                running |= {pool.submit(crew.run, job): n for n, job in islice(waiting, 1)}
    finally:
        crew.dismiss()
        pool.shutdown(cancel_futures=True)
