"""Results as JSON: the same names as in Python, with rationals and large integers as strings."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from certify.notation import exact
from certify.results import Algebraic, Audit, Result, Solution, Sweep, Thresholds

KINDS = {Solution: "solution", Audit: "audit", Thresholds: "threshold", Sweep: "sweep"}


def _plain(value: Any) -> Any:
    if isinstance(value, Fraction) or (type(value) is int and abs(value) >= 2**53):
        return exact(value)
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, tuple):
        return [_plain(entry) for entry in value]
    if is_dataclass(value):
        record = {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
        return record | {"decimal": value.decimal} if isinstance(value, Algebraic) else record
    return value


def of_result(result: Result) -> dict[str, Any]:
    document = {"kind": KINDS[type(result)], **_plain(result)}
    if isinstance(result, Solution):
        del document["values" if result.values is None else "gains"]
    return document
