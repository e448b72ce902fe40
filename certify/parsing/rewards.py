"""A reward as it is read: a rational, or a rational combination of irrational terms."""

import re
from dataclasses import dataclass
from typing import Any, TypeAlias

from gmpy2 import mpq

from certify.parsing.numbers import ZERO, is_sympy, parse_number, rational_in

# Arithmetic on rationals alone is not read: 2024-01-03 is a mangled cell, and (5) may mean -5.
_IRRATIONAL = re.compile(
    r"[√π]|(?<![a-z])(sqrt|pi|exp|log|ln)(?![a-z])|(?<![\w.])e(?!\w)|(\^|\*\*) *\(", re.IGNORECASE
)


@dataclass(frozen=True)
class Combination:
    """The sum of coefficient * term, over SymPy terms that include 1."""

    terms: dict[Any, mpq]

    def __add__(self, other: "Reward") -> "Combination":
        terms = dict(self.terms)
        for term, coefficient in terms_of(other).items():
            terms[term] = terms.get(term, ZERO) + coefficient
        return Combination({term: c for term, c in terms.items() if c})

    def __mul__(self, factor: mpq) -> "Combination":
        return Combination({term: c * factor for term, c in self.terms.items() if factor})

    __radd__ = __add__


Reward: TypeAlias = mpq | Combination


def terms_of(reward: Reward) -> dict[Any, mpq]:
    """The non-zero coefficients of a reward. The rational part belongs to the term 1."""
    return reward.terms if isinstance(reward, Combination) else {1: reward} if reward else {}


def parse_reward(value: Any, what: str) -> Reward:
    if isinstance(value, str):
        if (number := rational_in(value, what)) is not None:
            return number
        symbolic = bool(_IRRATIONAL.search(value))
    else:
        symbolic = is_sympy(value) and not getattr(value, "is_Number", False)
    if not symbolic:
        return parse_number(value, what)
    from certify.parsing.expressions import parse_expression

    return parse_expression(value, what)
