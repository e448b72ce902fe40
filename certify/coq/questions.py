"""What Coq is asked about one certificate, and the file that asks it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from certify.coq.problems import Problem
from certify.coq.terms import Definitions

PREAMBLE = """\
(* Written by `certify check --coq`. CheckerStatements.v says what `certified` means.
   To check it again: coqc -Q LIBRARY Certify FILE.v, where LIBRARY is proofs/coq after `make`.
   States and actions are numbered from 0, in the order of their labels. *)
From Coq Require Import NArith List String.
From Bignums Require Import BigQ.
From Certify Require Import CheckerStatements CheckerTies CheckerEnclosures CheckerPositive Checker.
Import ListNotations.
Local Notation concat := List.concat.
Local Open Scope bigQ_scope.
Local Open Scope list_scope.
"""


@dataclass(frozen=True)
class Claim:
    name: str  # of its theorem
    term: str  # of the type `claim`
    hint: str  # which Coq checks, and so does not trust
    sentence: str


@dataclass
class Question:
    problem: Problem
    definitions: Definitions = field(default_factory=Definitions)
    claims: list[Claim] = field(default_factory=list)
    uncovered: list[str] = field(default_factory=list)  # parts of the claim; any means undecided
    left_aside: list[str] = field(default_factory=list)  # what else the certificate holds

    def __post_init__(self) -> None:
        self.definitions.problem(self.problem)

    def claim(self, name: str, term: str, hint: str, sentence: str) -> None:
        self.claims.append(Claim(name, term, hint, sentence))

    def checks(self) -> Iterator[str]:
        """The data, and for each claim a command that prints the checker's answer."""
        yield from self.definitions.lines
        for claim in self.claims:
            name = claim.name
            arguments = f"model ({claim.term}) {name}_hint"
            yield f"\nDefinition {name}_hint := {claim.hint}."
            yield f"Definition {name}_check := check {arguments}."
            yield (
                f'Eval vm_compute in (if {name}_check then "accepted"\n'
                f'  else if too_deep {arguments} then "open" else "refused")%string.'
            )

    def theorems(self) -> Iterator[str]:
        """The kernel runs the checker at each Qed, and remembers its answer from above."""
        for claim in self.claims:
            name = claim.name
            yield f"\nTheorem {name} : certified model ({claim.term})."
            yield f"Proof. exact (checker_sound (eq_refl true <: {name}_check = true)). Qed."

    def source(self) -> str:
        return "\n".join([PREAMBLE, *self.checks(), *self.theorems()]) + "\n"
