"""One line of a verified certificate under the user's labels, with its numbers as stated."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypedDict

from gmpy2 import mpq

from certify.results.types import Interval, Policy

Vector = Literal["values", "gains", "biases"]
VECTORS: tuple[Vector, ...] = ("values", "gains", "biases")


class SignPolynomial(TypedDict):
    coefficients: list[int | str]
    sign: int
    multiplicity: int


@dataclass(frozen=True)
class PlaceInAudit:
    """Which of an audit's policies a step is about."""

    role: Literal["optimal", "best found", "trace", "audited"]
    audit_fails: bool
    in_trace: int | None = None
    is_illegal: bool = False  # the trace's step from it


@dataclass(frozen=True, kw_only=True)
class Step:
    """A step of a run or an audit, or a piece of a sweep. What its line lacks is None."""

    step: int | None
    piece: int | None
    range: str | None  # of a piece, in words
    high: object  # its upper end, as stated
    criterion: str | None
    gamma: Fraction | None
    policy: Policy
    choices: Policy | None
    vectors: Mapping[Vector, Mapping[str, str]]
    q: Mapping[str, Mapping[str, str]] | None  # by state, and then by action
    polynomials: Mapping[str, Mapping[str, SignPolynomial | None]] | None
    qualifications: Mapping[str, str]
    place: PlaceInAudit | None = None
    next_gain: Callable[[str, str], mpq] | None = None  # of a state's action, if the gains differ


@dataclass(frozen=True, kw_only=True)
class EnclosedStep:
    """A policy with intervals around its own values, or its gains and biases."""

    step: int
    criterion: str
    gamma: Fraction | None
    policy: Policy
    anchors: tuple[str, ...] | None  # the states whose biases are 0
    bounds: Mapping[str, Mapping[str, Interval]]  # by what they hold, and then by state
    qualifications: Mapping[str, str]
    place: PlaceInAudit | None = None
