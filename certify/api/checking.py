"""Handing certificates to the checker."""

import gc
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from io import BufferedReader
from typing import BinaryIO, cast

from certify import checker, progress, progress_bar
from certify.api.second_core import checked_while_written
from certify.checker import Claim, Options, Outcome
from certify.checker.reading import Observer, Record
from certify.checker.signs import ENGINES
from certify.errors import InputError, RejectedError, UndecidedError, bad_input
from certify.files import FilePath, atomic_output
from certify.public_model import parse_switch
from certify.solver import records
from certify.solver.runs import TwoPassRun

TOO_LARGE_TO_UNPACK = (
    " Or name an output that is not gzipped, or for a deterministic run give --compact."
)


@contextmanager
def without_collection() -> Iterator[None]:
    """Certificates make millions of lists and no cycles, so the cycle collector only costs time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def working(show_progress: bool) -> Iterator[None]:
    """What surrounds the work of every verb."""
    wanted = parse_switch(show_progress, "progress")
    with without_collection(), progress_bar.on_request() if wanted else nullcontext():
        yield


def _require_engine(engine: str) -> None:
    if engine not in ENGINES:
        raise InputError(f"the engine is {engine!r}. Choose {', '.join(ENGINES)}.")


def _check(stream: BinaryIO, engine: str, observe: Observer | None, budget: int = 0) -> Outcome:
    size, header, done = os.fstat(stream.fileno()).st_size, 0, 0

    def watch(record: Record) -> None:
        """The header does not count: it is most of a compact certificate, and little work."""
        nonlocal header, done
        progress.advance("checking", done - header, size - header or None)
        done = stream.tell() if size else 0
        header = header or done
        if observe:
            observe(record)

    def count(pairs: int, total: int) -> None:
        progress.advance("checking gamma_q", pairs, total)

    return checker.check(cast(BufferedReader, stream), Options(engine, budget, count), watch)


def _check_as_it_comes(stream: BinaryIO, steps: int, engine: str) -> Outcome:
    def watch(record: Record) -> None:
        if type(done := record.get("step")) is int:
            progress.advance("writing and checking", done, steps)

    return checker.check(cast(BufferedReader, stream), Options(engine), watch)


def require_path(certificate: object) -> None:
    if not isinstance(certificate, str | os.PathLike):
        kind = type(certificate).__name__
        raise InputError(f"the certificate is a {kind}. Give the path of its file.")


def run_checker(path: FilePath, engine: str = "auto", observe: Observer | None = None) -> Outcome:
    """`observe` sees each line unverified: trust what it kept only if the verdict is verified."""
    _require_engine(engine)
    require_path(path)
    try:
        with open(path, "rb") as stream:
            return _check(stream, engine, observe)
    except OSError as error:
        cause = f"cannot read the file ({error.strerror or error})"
        raise bad_input(os.fspath(path), None, cause, "Name a certificate") from error


@contextmanager
def _scratch() -> Iterator[BinaryIO]:
    try:
        with tempfile.TemporaryFile() as stream:
            yield stream
    except OSError as error:
        cause = f"cannot write a temporary certificate ({error.strerror or error})"
        raise bad_input(None, None, cause, "Set TMPDIR to a folder with free space") from error


def certified(
    lines: Iterable[Record],
    output: FilePath | None,
    inputs: Iterable[object],
    engine: str,
    budget: int = 0,
) -> Claim:
    """Write the lines and check the very bytes written. Only a verified file takes its name."""
    _require_engine(engine)
    with _scratch() if output is None else atomic_output(output, inputs) as stream:
        packed = str(output).endswith(".gz")
        outcome = None
        if isinstance(lines, TwoPassRun):
            lines = plan = lines.plan()
            check = partial(_check_as_it_comes, steps=len(plan.switches) + 1, engine=engine)
            outcome = checked_while_written(plan, stream, check, packed=packed)
        if outcome is None:
            records.write(stream, lines, packed=packed)
            stream.flush()
            stream.seek(0)
            outcome = _check(stream, engine, None, budget)
        if outcome.verdict == "rejected":
            raise RejectedError(
                f"the checker rejected the solver's certificate ({outcome.rule}): "
                f"{outcome.message}. This is a fault in hpi-certify; please report it."
            )
        if outcome.claim is None:
            remedy = TOO_LARGE_TO_UNPACK if "_UNPACKED_BYTES" in str(outcome.message) else ""
            raise UndecidedError(f"the checker could not decide: {outcome.message}.{remedy}")
        return outcome.claim
