"""Models on which a sentence of the paper, taken to the letter, fails."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, Literal, TypeVar

from certify import api
from certify.files import FilePath
from certify.lemmas.findings import Finding
from certify.lemmas.reference.mdp import Mdp, to_model
from certify.lemmas.sampling import Sampling
from certify.public_model import Model
from certify.results import Solution, Thresholds

Found = TypeVar("Found")
Task = Callable[[Model, FilePath | None], Found]  # certifies a model, into a file if one is named


def thresholds(model: Model, output: FilePath | None) -> Thresholds:
    return api.threshold(model, output=output)


def solving(goal: Literal["blackwell", "average"] | Fraction) -> Task[Solution]:
    """A run under a criterion, or at a discount."""
    if isinstance(goal, Fraction):
        return lambda model, output: api.solve(model, goal, output=output)
    return lambda model, output: api.solve(model, criterion=goal, output=output)


@dataclass(frozen=True)
class Exhibit:
    """What a counterexample's computation found."""

    printed_holds: bool
    mended_holds: bool
    text: str


@dataclass(frozen=True)
class Counterexample(Generic[Found]):
    """A model on which the printed statement fails and the mended one holds."""

    mdp: Mdp
    task: Task[Found]
    examine: Callable[[Mdp, Found], Exhibit]  # takes the checked result of `task`
    mended: str
    mended_claims: tuple[str, ...]

    def certified(self, output: FilePath | None = None) -> Found:
        return self.task(to_model(self.mdp), output)

    def run(self, sampling: Sampling) -> Finding:
        exhibit = self.examine(self.mdp, self.certified())
        if exhibit.printed_holds or not exhibit.mended_holds:
            fault = "printed form holds" if exhibit.printed_holds else "mended form fails"
            return Finding("rejected", f"The {fault} here. {exhibit.text}", {"mdp": self.mdp})
        return Finding("verified", exhibit.text)


class Remark(Counterexample[Found]):
    """An edge case that the paper leaves to its reader. It refutes nothing that the paper means."""


Slip = Counterexample[Solution] | Counterexample[Thresholds]
