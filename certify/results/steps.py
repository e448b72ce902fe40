"""One line of a verified certificate under the user's labels, with its numbers as stated."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypedDict

from certify.results.types import Policy

Vector = Literal["values", "gains", "biases"]
VECTORS: tuple[Vector, ...] = ("values", "gains", "biases")


class SignPolynomial(TypedDict):
    coefficients: list[int | str]
    sign: int
    multiplicity: int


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
