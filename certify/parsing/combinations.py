"""A reward as it is read: a rational, or a rational combination of irrational terms."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from gmpy2 import mpq

from certify.parsing.numbers import ZERO

if TYPE_CHECKING:
    from sympy import Expr

Term: TypeAlias = "Expr | int"  # a SymPy expression, or 1


@dataclass(frozen=True)
class Combination:
    """The sum of coefficient * term, over SymPy terms that include 1."""

    terms: dict[Term, mpq]

    def __add__(self, other: "Reward") -> "Combination":
        terms = dict(self.terms)
        for term, coefficient in terms_of(other).items():
            terms[term] = terms.get(term, ZERO) + coefficient
        return Combination({term: c for term, c in terms.items() if c})

    def __mul__(self, factor: mpq) -> "Combination":
        return Combination({term: c * factor for term, c in self.terms.items() if factor})

    __radd__ = __add__


Reward: TypeAlias = mpq | Combination


def terms_of(reward: Reward) -> dict[Term, mpq]:
    """The non-zero coefficients of a reward. The rational part belongs to the term 1."""
    return reward.terms if isinstance(reward, Combination) else {1: reward} if reward else {}
