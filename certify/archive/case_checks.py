"""Checking one case of an unpacked archive. No case depends on another."""

from dataclasses import dataclass, field
from pathlib import Path

from certify import progress
from certify.api.checking import run_checker, without_collection
from certify.api.comparing import repairs_of
from certify.archive import (
    claims,
    first_figures,
    inputs,
    layout,
    results_table,
    specification,
    targets,
)
from certify.archive.cases import Case, Input, Specification
from certify.archive.findings import Findings, notices_of
from certify.archive.rejection import Rejection
from certify.errors import InputError
from certify.parsing.numbers import quoted
from certify.public_model import Model, mdp_of
from certify.results import making
from certify.results.making.checks import with_repairs


def read_specification(bag: Path, version: int) -> Specification:
    try:
        text = (bag / layout.SPECIFICATION).read_bytes().decode()
        return specification.parse(text, layout.SPECIFICATION, version)
    except (InputError, UnicodeError) as error:
        raise Rejection("specification", str(error)) from None


def require_unpacked(rule: str, path: Path) -> None:
    """A gzip inside the zip would escape the limit on the unpacked size."""
    with path.open("rb") as stream:
        if stream.read(2) == b"\x1f\x8b":
            raise Rejection(rule, f"{path} is gzipped, and an archive's files are not")


class _Silence:
    """One bar counts the cases, in place of one for each certificate."""

    def advance(self, stage: str, done: int, total: int | None) -> None: ...

    def warn(self, text: str) -> None: ...


@dataclass(frozen=True)
class CaseChecker:
    bag: Path
    version: int
    engine: str
    experiment: Specification
    models: dict[Input, Model] = field(default_factory=dict)  # those read so far

    def findings(self, number: int) -> Findings:
        """What the case's certificate proves, or else the record of its failure."""
        certificate = self.bag / layout.certificate(number)
        try:
            if not certificate.exists():
                return self._unfinished(self.bag / layout.unfinished(number))
            with progress.listening(_Silence()), without_collection():
                return self._verified(self.experiment.cases[number - 1], certificate)
        except Rejection as failure:
            message = f"case {number}: {failure.message}"
            raise Rejection(failure.rule, message, failure.verdict) from None

    def model(self, given: Input) -> Model:
        """From its copy, and never from the path in the specification."""
        if given not in self.models:
            try:
                self.models[given] = inputs.stored_model(given, self.bag)
            except InputError as error:
                raise Rejection("inputs", str(error)) from None
        return self.models[given]

    def _verified(self, case: Case, certificate: Path) -> Findings:
        require_unpacked("certificate", certificate)
        outcome = run_checker(certificate, self.engine)
        checked = making.check_of(outcome)
        if outcome.claim is None or checked.result is None or checked.verdict != "verified":
            message = f"{certificate} is {checked.verdict} ({checked.rule}): {checked.message}"
            raise Rejection("certificate", message, checked.verdict)
        if outcome.claim.version > self.version:
            raise Rejection("certificate", f"{certificate} is of a later format than the archive")
        claims.require_same_size(case, outcome.claim)
        try:
            mdp = targets.posed_for(case, mdp_of(inputs.model_of_case(case, self.model)))
        except InputError as error:
            raise Rejection("inputs", str(error)) from None
        claims.require_same_model(outcome.claim, mdp)
        claims.require_same_claim(case, outcome.claim, mdp, self.bag)
        cells = {"status": "verified", **results_table.outcomes(checked.result, mdp)}
        if self.version == 1:
            cells = first_figures.restated(cells, outcome.claim.model)
        qualifications = with_repairs(checked.result.qualifications, outcome.claim, repairs_of(mdp))
        return Findings(
            cells, qualifications, notices_of(mdp, self.bag, has_target=bool(case.target))
        )

    def _unfinished(self, record: Path) -> Findings:
        status = record.read_bytes().partition(b"\n")[0].decode("ascii", "replace")
        if status not in layout.UNFINISHED:
            raise Rejection("status", f"{record} begins {quoted(status)}, not failed or timed-out")
        if status == "timed-out" and self.experiment.timeout is None:
            raise Rejection("status", "it is recorded as timed out, but there is no timeout")
        return Findings({"status": status})
