"""Checking an archive. It runs no solver, and nothing that the archive holds."""

import csv
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path

from certify import progress
from certify.archive import bags, layout, results_table, spare_cores
from certify.archive.case_checks import CaseChecker, read_specification, require_unpacked
from certify.archive.cases import Specification
from certify.archive.rejection import Rejection
from certify.checker.signs import ENGINES
from certify.errors import InputError, UndecidedError, bad_input
from certify.files import FilePath
from certify.parsing.numbers import quoted
from certify.public_model import mdp_of
from certify.results.archives import ArchiveCheck

NOTHING_PROVED = "every case is recorded as failed or timed out, so the archive proves nothing"


def check_archive(path: FilePath, engine: str = "auto") -> ArchiveCheck:
    """Verify the checksums and every certificate, and derive the results again."""
    if engine not in ENGINES:
        raise InputError(f"the engine is {engine!r}. Choose {', '.join(ENGINES)}.")
    with _scratch() as bag:
        try:
            return _check(path, bag, engine)
        except Rejection as failure:
            verdict, rule, message = failure.verdict, failure.rule, failure.message
        except UndecidedError as error:
            verdict, rule, message = "undecided", "limit", str(error)
        return ArchiveCheck(verdict, rule, message.replace(f"{bag}{os.sep}", ""))


@contextmanager
def _scratch() -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(prefix="certify-") as folder:
            yield Path(folder).resolve()
    except OSError as error:
        cause = f"cannot unpack the archive ({error.strerror or error})"
        raise bad_input(None, None, cause, "Set TMPDIR to a folder with free space") from error


def _check(path: FilePath, bag: Path, engine: str) -> ArchiveCheck:
    try:
        stream = open(path, "rb")  # noqa: SIM115
    except OSError as error:
        cause = f"cannot read the file ({error.strerror or error})"
        raise bad_input(os.fspath(path), None, cause, "Name an archive") from error
    with stream:
        version, names = bags.unpack(stream, bag)
    experiment = read_specification(bag, version)
    _require_cases(experiment, names)
    checker = CaseChecker(bag, version, engine, experiment)
    _require_inputs(checker, names)

    found = []
    with spare_cores.sharing(checker) as cases:
        for number in range(1, len(experiment.cases) + 1):
            progress.advance("checking cases", number - 1, len(experiment.cases))
            found.append(cases.findings(number))
    derived = results_table.tabulate(experiment, found)
    _require_results((bag / layout.RESULTS).read_bytes(), results_table.csv_bytes(derived))
    if all(row["status"] != "verified" for row in derived.rows):
        raise Rejection("nothing-proved", NOTHING_PROVED, "undecided")
    return derived


def _require_cases(experiment: Specification, names: set[str]) -> None:
    left = set(filter(layout.CASE_FILE.fullmatch, names))
    for number in range(1, len(experiment.cases) + 1):
        own = left & {layout.certificate(number), layout.unfinished(number)}
        if len(own) != 1:
            has = "both a certificate and" if own else "neither a certificate nor"
            raise Rejection("cases", f"case {number} has {has} a record of failure")
        left -= own
    for name in sorted(left):
        raise Rejection("cases", f"{name} belongs to no case of the specification")


def _require_inputs(checker: CaseChecker, names: set[str]) -> None:
    experiment, bag = checker.experiment, checker.bag
    copies = set(filter(layout.INPUT_FILE.fullmatch, names))
    used = {given.copy for given in (*experiment.models, *experiment.policies)}
    for name in sorted(used - copies):
        raise Rejection("inputs", f"the copy {quoted(name)} is missing")
    for name in sorted(copies):
        require_unpacked("inputs", bag / name)
    for given in experiment.models:
        files = mdp_of(checker.model(given)).files
        used.update(Path(file).relative_to(bag).as_posix() for file in files)
    for name in sorted(copies - used):
        raise Rejection("inputs", f"{name} is no part of any model or policy")


def _require_results(stated: bytes, derived: bytes) -> None:
    if stated == derived:
        return
    ours = derived.split(b"\n")
    lines = enumerate(zip_longest(stated.split(b"\n", len(ours)), ours), 1)
    number, (theirs, own) = next((n, pair) for n, pair in lines if pair[0] != pair[1])
    where = f"results.csv, line {number}"
    for column, one, other in zip(_cells(ours[0]), _cells(theirs), _cells(own), strict=False):
        if one != other:
            message = f"{column} is stated as {quoted(one)} but is {quoted(other)}"
            raise Rejection("results", f"{where}: {message}")
    raise Rejection("results", f"{where}: the rows are not written as the certificates give them")


def _cells(line: bytes | None) -> list[str]:
    text = (line or b"")[: 10**5].decode(errors="replace").replace("\r", "")
    return next(csv.reader([text]))
