"""What all claims share. Each kind's own claim stands in the module of its rules.

A claim is made only once every rule has passed, and it is all that leaves the checker. It is about
`model`, whose fields hold the qualifications: repairs, inexact rows, integer units, dead ends.
States and pairs are given by number, and numbers are in the user's units.
"""

from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

from gmpy2 import mpq

from .algebraic import Root
from .model import Model, Policy

Rule = Literal["two-phase", "lexicographic"]  # Howard's, under average reward


@dataclass(frozen=True)
class Claim:
    kind: ClassVar[str]
    version: int  # of the certificate's format
    model: Model

    @property
    def exit_code(self) -> int:
        """0; or 1 if an audited output is proved wrong, or 3 if only bounds are proved."""
        return 0


@dataclass(frozen=True)
class Criterion:
    """What "optimal" means. At γ = 1 it is among the policies that terminate."""

    name: Literal["discounted", "blackwell", "average", "reach", "total"]
    gamma: mpq | None  # under Blackwell's, only the discount at which numbers are given
    threshold: Root | None  # above it, each comparison in the certificate keeps its sign
    above_threshold: bool  # γ is, so the optimum is Blackwell-optimal
    rule: Rule = "two-phase"


@dataclass(frozen=True)
class Optimum:
    """A policy that is optimal in every state."""

    policy: Policy
    values: list[mpq]  # under average reward, the gains
    biases: list[mpq] | None  # anchored: 0 at the lowest state of each recurrent class
    best: list[bool]  # by pair: whether its score equals that of the policy's pair


class Bound(NamedTuple):
    name: str
    seen: int | None  # the greatest value in the certificate
    most: int


@dataclass(frozen=True)
class Signs:
    methods: tuple[tuple[str, int], ...]  # how many sign polynomials each method decided


@dataclass(frozen=True)
class BoundedSigns(Signs):
    """The greatest figures among the polynomials of walks, each with the bound that it obeys."""

    degree: int
    max_degree: int
    height: int
    max_height: int
    multiplicity: int  # of the root 1
    max_multiplicity: int
    gamma_q_upper: mpq


@dataclass(frozen=True)
class OptimumClaim(Claim):
    """A claim that includes an exact optimum under one criterion."""

    criterion: Criterion
    optimum: Optimum
    signs: Signs | None  # if the criterion has a threshold
