"""The process that solves and checks cases, one after another, and can be killed at any time."""

import ctypes
import gzip
import io
import os
import pickle
import platform
import queue
import shutil
import signal
import sys
import tempfile
import threading
from fractions import Fraction
from functools import cache
from pathlib import Path

from certify import api
from certify.api.precision import NO_DIGITS
from certify.archive import inputs, results_table, targets
from certify.archive.cases import DEFAULT_BUDGET, Case
from certify.archive.findings import notices_of
from certify.archive.specification_keys import with_keys_named
from certify.errors import CertifyError, InputError, UndecidedError, bad_input
from certify.experiments import other_solvers
from certify.experiments.jobs import PACKAGES, Finished, Job, version
from certify.model.mdp import Mdp, Policy
from certify.public_model import Model, mdp_of
from certify.results import Result

STARTED = "started"  # sent when a case's time begins to count
_PR_SET_PDEATHSIG = 1


def _labels(mdp: Mdp, positions: Policy) -> list[str | None]:
    """The verbs get labels and not the file, whose values an audit would judge too."""
    return [own[at] if own else None for own, at in zip(mdp.actions, positions, strict=True)]


def _audit(case: Case, model: Model, folder: Path, output: Path) -> Result:
    mdp, epsilon = mdp_of(model), case.epsilon or Fraction(0)
    if case.policy is not None:
        positions = inputs.stored_policy(case.policy, mdp, folder, is_new=True)
    else:
        gamma = case.gamma or Fraction(0)
        positions = other_solvers.policy(str(case.solver), mdp, gamma, epsilon, case.max_iterations)
    return api.audit(
        model,
        _labels(mdp, positions),
        gamma=case.gamma,
        criterion=case.criterion,
        target=list(case.target) or None,
        avoid=list(case.avoid) or None,
        values=case.values and folder / case.values.copy,
        tolerance=case.tolerance,
        encoding=case.values.reading.encoding if case.values else None,
        epsilon=epsilon,
        digits=case.digits,
        output=output,
    )


def _certify(case: Case, model: Model, folder: Path, output: Path) -> Result:
    if case.task == "audit":
        return _audit(case, model, folder, output)
    if case.task == "threshold":
        budget = DEFAULT_BUDGET if case.budget is None else case.budget
        return api.threshold(model, budget=budget, output=output)
    if case.task == "sweep":
        return api.sweep(model, output=output)
    final, mdp, start = case.task == "final", mdp_of(model), None
    if case.start is not None:
        start = _labels(mdp, inputs.stored_policy(case.start, mdp, folder, is_new=True))
    found = api.solve(
        model,
        case.gamma,
        criterion=case.criterion,
        target=list(case.target) or None,
        avoid=list(case.avoid) or None,
        start=start,
        final=final,
        compact=case.compact,
        rule=case.rule,
        digits=case.digits,
        output=output,
    )
    if not final and not found.exact:
        raise UndecidedError(
            'the exact values of this run are past the limits. Use task = "final".'
        )
    if not final and start is None and (case.gamma == 1 or case.target):
        first = {s: own[0] for s in model.states if (own := model.actions(s))}
        if found.policies[0] != first:
            fault = "it may stall from those" if case.target else "those never terminate"
            raise InputError(
                f"a run starts from every state's first action, and here {fault}. "
                'Give a start, or use task = "final".'
            )
    return found


def _require_what_was_asked(result: Result) -> None:
    """Enclosures can prove less than an archive needs."""
    if result.verdict != "verified":
        raise UndecidedError("the enclosures leave the verdict open.")
    if NO_DIGITS in result.notices:
        raise UndecidedError(NO_DIGITS)


@cache
def _prepare(solver: str | None) -> tuple[str, ...]:
    """Load what a case will need, and name the versions."""
    import z3  # noqa: F401

    import certify.solver.roots  # noqa: F401

    if solver is not None:
        other_solvers.warm_up(solver)
    packages = PACKAGES if solver is None else (*PACKAGES, solver.partition("-")[0])
    return (f"python {platform.python_version()}", *(f"{p} {version(p)}" for p in packages))


def _reason(error: Exception, case: Case, folder: Path) -> str:
    """In the specification's terms: its keys, and its names of files."""
    kind = "" if isinstance(error, CertifyError) else f"{type(error).__name__}: "
    reason = f"{kind}{error}"
    for given in case.inputs:
        reason = reason.replace(str(folder / given.copy), given.path)
    return with_keys_named(reason.replace(f"{folder}{os.sep}", "")[:2000])


def perform(job: Job) -> Finished:
    """Raises only where the machine is at fault, which says nothing about the case."""
    versions = _prepare(job.case.solver)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        output = folder / "certificate.jsonl"
        inputs.write(job.files, folder)
        try:
            model = inputs.model_of_case(job.case, lambda given: inputs.stored_model(given, folder))
            result = _certify(job.case, model, folder, output)
            _require_what_was_asked(result)
            mdp = targets.posed_for(job.case, mdp_of(model))
            outcomes = results_table.outcomes(result, mdp)
        except Exception as error:
            if isinstance(error.__cause__, OSError):
                raise error.__cause__ from None
            return Finished("failed", _reason(error, job.case, folder), versions=versions)
        packed = io.BytesIO()
        with output.open("rb") as source, gzip.GzipFile("", "wb", 1, packed, mtime=0) as target:
            shutil.copyfileobj(source, target)
    qualifications = dict(result.qualifications)
    notices = notices_of(mdp, folder, has_target=bool(job.case.target))
    return Finished("verified", "", outcomes, versions, packed.getvalue(), qualifications, notices)


def _listen(jobs: "queue.SimpleQueue[Job]") -> None:
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)  # the parent is gone


def main() -> None:
    """Pickled jobs come on standard input, and the replies leave by standard output."""
    if sys.platform == "linux":  # `_listen` cannot act while a C library holds the interpreter
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    # A batch system signals all of a job's processes, and that is no failure of the case.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # solvers print

    def reply(message: object) -> None:
        pickle.dump(message, replies)
        replies.flush()

    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    while True:
        job = jobs.get()
        try:
            _prepare(job.case.solver)
            reply(STARTED)
            reply(perform(job))
        except OSError as error:
            cause = f"a worker cannot write its files ({error.strerror or error})"
            reply(bad_input(None, None, cause, "Free some space and run the same command again"))
        except Exception as error:
            reply(InputError(f"a worker cannot begin: {error}"))
