"""Running an experiment: the cases that are not finished yet, and then the archive."""

import os
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from certify import processes, progress
from certify.archive import bags, inputs, layout
from certify.archive.cases import Input, Specification
from certify.archive.checking import NOTHING_PROVED
from certify.archive.results_table import settings
from certify.archive.specification import parse
from certify.errors import InputError, bad_input
from certify.experiments import other_solvers, packing, worker_pool
from certify.experiments.cluster import run_on_cluster
from certify.experiments.jobs import Finished, Job, Results, version
from certify.experiments.journal import Journal
from certify.files import refuse_overwriting
from certify.formats.text import read_text
from certify.results.archives import ArchiveCheck

MOST_WARNINGS = 10


def run_experiment(
    path: str, output: str, scheduler: str | None = None, jobs: int | None = None
) -> tuple[ArchiveCheck, int]:
    """The results, as the workers' checker found them, and how many cases an earlier run gave."""
    if scheduler is not None and jobs is not None:
        raise InputError(
            "--jobs counts local cores, and a cluster has its own. Give one of the two."
        )
    source = read_text(path)
    for notice in source.notices:
        progress.warn(notice)
    specification = parse(source.content, path)
    bags.library()
    if scheduler is None:
        for solver in {case.solver for case in specification.cases if case.solver}:
            other_solvers.require(solver)
    gathered, read = inputs.gather(specification, os.path.dirname(path))
    files = packing.documents() | {n: c for own in gathered.values() for n, c in own.items()}
    refuse_overwriting(output, [path, *read])
    target = Path(os.path.realpath(output))
    if target.exists() and not target.is_file():
        raise bad_input(output, None, "this is not a regular file", "Name a file to write")

    journal, keys = Journal(target), _keys(specification, gathered)
    try:
        journal.open()
        try:
            # A failure may have been the machine's, so it is tried again.
            pending = [
                number
                for number, key in enumerate(keys, 1)
                if (earlier := journal.load(key)) is None or earlier.status == "failed"
            ]
            work = ((n, _job(specification, n, gathered)) for n in pending)
            if pending and scheduler is not None:
                _record(run_on_cluster(work, scheduler), journal, keys, len(pending))
            else:
                width, scratch = jobs or processes.cores(), str(journal.scratch)
                _record(worker_pool.run_locally(work, width, scratch), journal, keys, len(pending))
            progress.advance("packing")
            packed, name = journal.scratch / "archive.zip", layout.portable(target.stem).strip(".")
            finished = _finished(journal, keys)
            results = packing.pack(specification, files, finished, packed, name or "archive")
            os.replace(packed, target)
        finally:
            journal.clear_scratch()
            if not any(journal.cases.iterdir()):
                journal.remove()
        journal.remove()
    except OSError as error:
        cause = f"cannot write the archive ({error.strerror or error})"
        remedy = "Choose a folder that exists, is writable and has free space"
        raise bad_input(output, None, cause, remedy) from error
    if all(row["status"] != "verified" for row in results.rows):
        results = replace(
            results, verdict="undecided", rule="nothing-proved", message=NOTHING_PROVED
        )
    return results, len(keys) - len(pending)


def _job(specification: Specification, number: int, gathered: dict[Input, inputs.Files]) -> Job:
    case = specification.cases[number - 1]
    files = {name: data for given in case.inputs for name, data in gathered[given].items()}
    return Job(case, files, specification.timeout)


def _keys(specification: Specification, gathered: dict[Input, inputs.Files]) -> list[str]:
    """A name for all that decides a case's result, so that an edit never meets a stale one."""
    contents = {
        given: [(Path(name).name, sha256(data).hexdigest()) for name, data in files.items()]
        for given, files in gathered.items()
    }
    shared = version("hpi-certify"), layout.VERSION, specification.timeout
    facts = (
        (shared, settings(case), [contents[given] for given in case.inputs])
        for case in specification.cases
    )
    return [sha256(repr(own).encode()).hexdigest() for own in facts]


def _record(results: Results, journal: Journal, keys: list[str], pending: int) -> None:
    done, unfinished = len(keys) - pending, 0
    progress.advance("solving and checking cases", done, len(keys))
    with closing(results):
        for number, finished in results:
            journal.save(keys[number - 1], finished)
            done += 1
            progress.advance("solving and checking cases", done, len(keys))
            if finished.status != "verified" and (unfinished := unfinished + 1) <= MOST_WARNINGS:
                progress.warn(
                    f"case {number} {finished.status.replace('-', ' ')}: {finished.reason}"
                )


def _finished(journal: Journal, keys: list[str]) -> Iterator[Finished]:
    for number, key in enumerate(keys, 1):
        if (finished := journal.load(key)) is None:
            raise InputError(
                f"case {number} has gone from {journal.folder}. "
                "See that no other run has the same output, and run the same command again."
            )
        yield finished
