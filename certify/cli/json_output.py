"""Results as JSON: the same names as in Python, with rationals and large integers as strings."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction

from certify.cli.terminal import Document
from certify.notation import exact, is_infinite
from certify.results import Algebraic, Audit, Result, Solution, Sweep, Thresholds
from certify.results.archives import ArchiveCheck
from certify.results.policies import Policies
from certify.results.steps import EnclosedStep, Step

KINDS = {Solution: "solution", Audit: "audit", Thresholds: "threshold", Sweep: "sweep"}


def _plain(value: object) -> object:
    if (
        isinstance(value, Fraction)
        or is_infinite(value)
        or (type(value) is int and abs(value) >= 2**53)
    ):
        return exact(value)
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, tuple | Policies):
        return [_plain(entry) for entry in value]
    if isinstance(value, Algebraic):
        return _fields(value) | {"decimal": value.decimal}
    return _fields(value) if is_dataclass(value) else value


def _fields(record: object) -> Document:
    names = [field.name for field in fields(record)] if is_dataclass(record) else []
    return {name: _plain(getattr(record, name)) for name in names}


def of_result(result: Result) -> Document:
    document = {"kind": KINDS[type(result)], **_fields(result)}
    if isinstance(result, Solution):
        del document["values" if result.criterion == "average" else "gains"]
    return document


def of_step(step: Step | EnclosedStep) -> Document:
    """With the keys of the certificate's line, and none for what that lacks."""
    stated = {name: value for name, value in _fields(step).items() if value is not None}
    for name in ("place", "next_gain"):  # these only serve the wording
        stated.pop(name, None)
    if isinstance(step, EnclosedStep):
        del stated["bounds"]
        return {"verdict": "verified", **stated, **{k: _plain(v) for k, v in step.bounds.items()}}
    del stated["vectors"]
    return {"verdict": "verified", **stated, **{str(k): v for k, v in step.vectors.items()}}


def of_archive(checked: ArchiveCheck) -> Document:
    statuses = Counter(row["status"] for row in checked.rows)
    counts = {key.replace("-", "_"): statuses[key] for key in ("verified", "failed", "timed-out")}
    return {
        "title": checked.title,
        "cases": counts,
        "results": list(checked.rows),
        "qualifications": _plain(checked.qualifications),
        "notices": _plain(checked.notices),
    }
