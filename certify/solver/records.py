"""The lines of a certificate, and writing them."""

import gzip
import json
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from typing import BinaryIO, TypedDict

from gmpy2 import mpq

from certify import progress
from certify.model.mdp import Mdp
from certify.solver import stated_model, vectors
from certify.solver.howard import Step

Record = dict[str, object]

LARGE = 10**9  # bytes
TOO_LARGE = (
    "The certificate may pass 1 GB, and takes room on disk even without -o. "
    "For a deterministic model, `solve --compact` proves the same in a small file. "
    "With `solve --final`, only the last policy is certified."
)


@dataclass(frozen=True)
class Verbatim:
    """A record's last value, which is JSON already."""

    text: bytes


class CriterionKeys(TypedDict):
    criterion: str
    gamma: str | None
    threshold: Record | None


def header(
    kind: str, problem: Mdp, *, variants: Iterable[str] = (), version: int = 1, **claim: object
) -> Record:
    """The first line, in the earliest format from `version` on that suits the model."""
    names = sorted(variants)
    version = max(version, 2 if names else 1, stated_model.version_for(problem))
    start = {"format": "hpi-certificate", "version": version, "kind": kind}
    if version == 1:
        return {**start, **claim, "model": stated_model.in_format_1(problem)}
    return {**start, "variants": names, **claim, "model": stated_model.in_format_2(problem)}


def rule_variants(rule: str) -> list[str]:
    return [] if rule == "two-phase" else [rule]


def criterion_keys(
    criterion: str, gamma: mpq | None, threshold: Record | None = None
) -> CriterionKeys:
    return {"criterion": criterion, "gamma": text(gamma), "threshold": threshold}


def text(number: mpq | None) -> str | None:
    return None if number is None else str(number)


def texts(numbers: list[mpq]) -> list[str]:
    return list(map(str, numbers))


def step_line(problem: Mdp, number: int, step: Step, *, q: bool, polynomials: bool) -> Record:
    record: Record = {"step": number, "policy": step.policy}
    version = 1 if problem.deterministic else stated_model.version_for(problem)
    if step.biases is None:
        record["values"] = vectors.stated(step.values, version)
    else:
        record["gains"] = vectors.stated(step.values, version)
        record["biases"] = vectors.stated(step.biases, version)
    if q:
        record["q"] = [str(step.q(pair)) for pair in range(len(problem.rewards))]
    record["choices"] = step.choices
    if polynomials:
        record["polynomials"] = _polynomials(problem, step)
    return record


def _polynomials(problem: Mdp, step: Step) -> list[Record | None]:
    from certify.solver.polynomial_entries import Entries  # FLINT is slow to load

    entries: list[Record | None] = json.loads(Entries(problem).of_step(step.policy, step.choices))
    return entries


def _encoded(record: Record) -> bytes:
    key = next(reversed(record))
    if not isinstance(last := record[key], Verbatim):
        return json.dumps(record, separators=(",", ":"), check_circular=False).encode()
    return b"".join([_encoded(record | {key: None}).removesuffix(b"null}"), last.text, b"}"])


def write(stream: BinaryIO, records: Iterable[Record], *, packed: bool) -> None:
    """The same records give the same bytes: gzip gets neither a name nor a time."""
    size = 0
    with gzip.GzipFile("", "wb", 4, stream, mtime=0) if packed else nullcontext(stream) as target:
        for record in records:
            line = _encoded(record)
            size += len(line)
            if size > LARGE:
                progress.warn(TOO_LARGE)
            target.write(line)
            target.write(b"\n")
