"""Checking an archive. It runs no solver, and nothing that the archive holds."""

import csv
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path

from certify import progress
from certify.api.checking import run_checker
from certify.api.comparing import repairs_of
from certify.archive import (
    bags,
    claims,
    first_figures,
    inputs,
    layout,
    results_table,
    specification,
)
from certify.archive.cases import Case, Input, Specification
from certify.archive.findings import Findings, notices_of
from certify.archive.rejection import Rejection
from certify.checker.signs import ENGINES
from certify.errors import InputError, UndecidedError, bad_input
from certify.files import FilePath
from certify.formats.models.loading import load
from certify.parsing.numbers import quoted
from certify.public_model import Model, mdp_of
from certify.results import making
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
    try:
        text = (bag / layout.SPECIFICATION).read_bytes().decode()
        experiment = specification.parse(text, layout.SPECIFICATION)
    except (InputError, UnicodeError) as error:
        raise Rejection("specification", str(error)) from None
    _require_cases(experiment, names)
    models = _read_inputs(experiment, names, bag)

    found = []
    for number, case in enumerate(experiment.cases, 1):
        progress.advance("checking cases", number - 1, len(experiment.cases))
        try:
            if layout.certificate(number) in names:
                with progress.listening(_Silence()):
                    found.append(_verified(number, case, models, bag, engine, version))
            else:
                found.append(_unfinished(experiment, bag / layout.unfinished(number)))
        except Rejection as failure:
            raise Rejection(
                failure.rule, f"case {number}: {failure.message}", failure.verdict
            ) from None
    derived = results_table.tabulate(experiment, found)
    _require_results((bag / layout.RESULTS).read_bytes(), results_table.csv_bytes(derived))
    if all(row["status"] != "verified" for row in derived.rows):
        raise Rejection("nothing-proved", NOTHING_PROVED, "undecided")
    return derived


class _Silence:
    """One bar counts the cases, in place of one for each certificate."""

    def advance(self, stage: str, done: int, total: int | None) -> None: ...

    def warn(self, text: str) -> None: ...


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


def _read_inputs(experiment: Specification, names: set[str], bag: Path) -> dict[Input, Model]:
    """The models, from their copies and never from the paths in the specification."""
    copies = set(filter(layout.INPUT_FILE.fullmatch, names))
    used = {given.copy for given in (*experiment.models, *experiment.policies)}
    for name in sorted(used - copies):
        raise Rejection("inputs", f"the copy {quoted(name)} is missing")
    for name in sorted(copies):
        _require_unpacked("inputs", bag / name)
    try:
        models = {given: load(bag / given.copy) for given in experiment.models}
    except InputError as error:
        raise Rejection("inputs", str(error)) from None
    for model in models.values():
        used.update(Path(file).relative_to(bag).as_posix() for file in mdp_of(model).files)
    for name in sorted(copies - used):
        raise Rejection("inputs", f"{name} is no part of any model or policy")
    return models


def _require_unpacked(rule: str, path: Path) -> None:
    """A gzip inside the zip would escape the limit on the unpacked size."""
    with path.open("rb") as stream:
        if stream.read(2) == b"\x1f\x8b":
            raise Rejection(rule, f"{path} is gzipped, and an archive's files are not")


def _verified(
    number: int, case: Case, models: dict[Input, Model], bag: Path, engine: str, version: int
) -> Findings:
    certificate = bag / layout.certificate(number)
    _require_unpacked("certificate", certificate)
    outcome = run_checker(certificate, engine)
    checked = making.check_of(outcome)
    if outcome.claim is None or checked.result is None or checked.verdict != "verified":
        message = f"{certificate} is {checked.verdict} ({checked.rule}): {checked.message}"
        raise Rejection("certificate", message, checked.verdict)
    claims.require_same_size(case, outcome.claim)
    mdp = mdp_of(inputs.model_of_case(case, models.__getitem__))
    claims.require_same_model(outcome.claim, mdp)
    claims.require_same_claim(case, outcome.claim, mdp, bag)
    cells = {"status": "verified", **results_table.outcomes(checked.result, mdp)}
    if version == 1:
        cells = first_figures.restated(cells, outcome.claim.model)
    qualifications = {**checked.result.qualifications, **dict(repairs_of(mdp))}
    return Findings(cells, qualifications, notices_of(mdp, bag))


def _unfinished(experiment: Specification, record: Path) -> Findings:
    status = record.read_bytes().partition(b"\n")[0].decode("ascii", "replace")
    if status not in layout.UNFINISHED:
        raise Rejection("status", f"{record} begins {quoted(status)}, not failed or timed-out")
    if status == "timed-out" and experiment.timeout is None:
        raise Rejection("status", "it is recorded as timed out, but there is no timeout")
    return Findings({"status": status})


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
