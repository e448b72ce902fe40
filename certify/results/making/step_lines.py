"""The step lines of a verified certificate, in one form for those who show them."""

from typing import TypedDict, cast

from gmpy2 import mpq, mpz

from certify.checker.model import Model
from certify.checker.reading import Record
from certify.results.steps import SignPolynomial


class StatedFunctions(TypedDict):
    denominator: list[int | str]
    numerators: list[list[int | str]]


class Line(TypedDict, total=False):
    """A step or a piece. Which keys it has depends on the kind and the criterion."""

    step: int
    piece: int
    policy: list[int]
    choices: list[int]
    values: list[str]
    gains: list[str]
    biases: list[str]
    q: list[str]
    polynomials: list[SignPolynomial | None]
    functions: StatedFunctions
    high: object


def line_of(record: Record) -> Line:
    """With a rational for each state, where the record has numerators over one denominator."""
    listed = dict(record)
    for key in ("values", "gains", "biases"):
        if isinstance(record.get(key), dict):
            denominator = mpz(record[key]["denominator"])
            listed[key] = [str(mpq(mpz(top), denominator)) for top in record[key]["numerators"]]
    return cast(Line, listed)


def next_gain(model: Model, line: Line, pair: int) -> mpq:
    return sum(p * mpq(line["gains"][target]) for target, p in model.row(pair))
