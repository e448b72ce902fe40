"""An experiment, as its specification defines it."""

from dataclasses import dataclass
from fractions import Fraction

TASKS = ("run", "final", "threshold", "sweep", "audit")  # the kinds of certificate
DEFAULT_BUDGET = 1_000_000  # stored archives hold it, so it stays if the verb's default changes


@dataclass(frozen=True)
class Reading:
    """How a file is read: the options of the same names."""

    format: str | None = None
    rewards: tuple[str, ...] = ()
    probabilities: str = "repair"
    encoding: str | None = None
    numbered_from: int | None = None


@dataclass(frozen=True)
class Input:
    """A file that the specification names. Each way of reading it has a copy of its own."""

    path: str  # as written, relative to the specification
    copy: str  # its place in the archive
    reading: Reading


@dataclass(frozen=True, kw_only=True)
class Case:
    """One claim to certify, with every default filled in."""

    task: str
    family: str | None
    parameters: tuple[tuple[str, int], ...]
    model: Input | None
    minimize: bool
    criterion: str | None
    gamma: Fraction | None
    policy: Input | None
    solver: str | None
    max_iterations: int | None
    epsilon: Fraction | None
    digits: int | None = None
    start: Input | None = None
    rule: str = "two-phase"
    compact: bool = False
    budget: int | None = None
    target: tuple[str, ...] = ()
    avoid: tuple[str, ...] = ()
    values: Input | None = None
    tolerance: Fraction | None = None

    @property
    def inputs(self) -> list[Input]:
        return list(filter(None, (self.model, self.values, self.policy, self.start)))


@dataclass(frozen=True)
class Specification:
    text: str
    title: str
    timeout: Fraction | None  # in seconds, for each case
    cases: tuple[Case, ...]  # numbered from 1

    @property
    def models(self) -> list[Input]:
        return list(dict.fromkeys(case.model for case in self.cases if case.model))

    @property
    def policies(self) -> list[Input]:
        """And files of values: every input that is no model."""
        named = (given for case in self.cases for given in (case.policy, case.start, case.values))
        return list(dict.fromkeys(filter(None, named)))
