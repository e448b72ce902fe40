"""A claim: what it states, and the evidence that is offered for it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from certify.lemmas.counterexamples import Counterexample, Slip
from certify.lemmas.evidence import Check, Enumeration, Identity, Obligation, Property
from certify.lemmas.theorems import Theorems


@dataclass(frozen=True)
class Argument:
    """Steps that a machine checks, joined by words that no machine checks."""

    words: str
    steps: Sequence[Obligation | Identity | Enumeration]
    assumes: str = ""  # facts from outside the ledger
    uses: tuple[str, ...] = ()  # earlier claims
    size: str = ""  # how far it reaches; empty if it covers the whole statement


@dataclass(frozen=True)
class Claim:
    name: str
    place: str  # in the paper
    statement: str | Theorems  # words, or theorems: never both
    evidence: Sequence[Argument | Enumeration | Property | Slip]

    @property
    def text(self) -> str:
        return self.statement if isinstance(self.statement, str) else self.statement.text()

    @property
    def theorems(self) -> tuple[str, ...]:
        return self.statement.names if isinstance(self.statement, Theorems) else ()

    @property
    def arguments(self) -> list[Argument]:
        return [item for item in self.evidence if isinstance(item, Argument)]

    @property
    def counterexample(self) -> Slip | None:
        return next((item for item in self.evidence if isinstance(item, Counterexample)), None)

    def checks(self) -> Iterator[Check]:
        for item in self.evidence:
            yield from item.steps if isinstance(item, Argument) else [item]
