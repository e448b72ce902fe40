"""The kinds of check behind a claim. Each must accept the claim and refuse a false variant."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import sympy

from certify.errors import RejectedError, UndecidedError
from certify.lemmas import smt
from certify.lemmas.counterexamples import Slip
from certify.lemmas.findings import Finding
from certify.lemmas.sampling import Case, Sampling, Source

Predicate = Callable[..., bool]

# A false variant gets this many cases whatever --examples says. The search ends at the first catch.
VARIANT_EXAMPLES = 5000


@dataclass(frozen=True)
class Query:
    file: str
    text: str
    expected: str


@dataclass(frozen=True)
class Obligation:
    """An implication for z3, with two companions that must be satisfiable."""

    name: str
    says: str
    hypotheses: Sequence[smt.Term]
    conclusion: smt.Term
    false_conclusion: smt.Term
    logic: str = "QF_NRA"

    def queries(self) -> Iterator[Query]:
        for suffix, role, extra, expected in (
            ("", "The conclusion is negated, so unsat is a proof.", [~self.conclusion], "unsat"),
            (".sat", "The hypotheses alone: sat shows that they can be met.", [], "sat"),
            (".false", "A false conclusion, negated: sat.", [~self.false_conclusion], "sat"),
        ):
            text = smt.script([self.says, role], self.logic, [*self.hypotheses, *extra], expected)
            yield Query(f"{self.name}{suffix}.smt2", text, expected)

    def run(self, sampling: Sampling) -> Finding:
        for query in self.queries():
            answer = smt.decide(query.text, self.logic)
            if answer != query.expected:
                return Finding(
                    "undecided" if answer == "unknown" else "rejected",
                    f"z3 answers {answer} to {query.file}, where {query.expected} is needed.",
                )
        return Finding("verified", f"z3: {self.says}")


@dataclass(frozen=True)
class Identity:
    """left = right, by SymPy, which must not find the same of `false_right`."""

    says: str
    left: sympy.Expr
    right: sympy.Expr
    false_right: sympy.Expr

    def _reduces(self, right: sympy.Expr) -> bool:
        difference = self.left - right
        if difference.has(sympy.binomial, sympy.factorial):
            return bool(sympy.gammasimp(sympy.expand(difference / self.left)) == 0)
        return bool(sympy.expand(sympy.numer(sympy.together(sympy.expand(difference)))) == 0)

    def run(self, sampling: Sampling) -> Finding:
        # An expression that SymPy cannot reduce may be 0 all the same.
        if not self._reduces(self.right):
            return Finding("undecided", f"SymPy does not confirm: {self.says}")
        if self._reduces(self.false_right):
            return Finding("rejected", f"SymPy also confirms the false variant of: {self.says}")
        return Finding("verified", f"SymPy: {self.says}")


@dataclass(frozen=True)
class Enumeration:
    """An exact computation on every one of finitely many cases."""

    says: str
    cases: Callable[[], Iterable[Case]]
    holds: Predicate
    variant: str
    variant_holds: Predicate

    def run(self, sampling: Sampling) -> Finding:
        count, caught = 0, False
        for case in self.cases():
            if not self.holds(**case):
                return Finding("rejected", f"This fails: {self.says}", case)
            count += 1
            caught = caught or not self.variant_holds(**case)
        if not caught:
            return Finding("rejected", f"No case catches the false variant: {self.variant}.")
        cases = f"{count:,} case{'s' * (count != 1)}"
        return Finding("verified", f"Computed, {cases}: {self.says} Caught: {self.variant}.")


@dataclass(frozen=True)
class Property:
    """A test on generated cases."""

    says: str
    source: Source
    holds: Predicate
    variant: str
    variant_holds: Predicate
    cost: int = 1  # a slow test takes one in so many of the examples asked for

    def _passes(self, case: Case) -> bool:
        try:
            return self.holds(**case)
        except RejectedError:
            return False

    def run(self, sampling: Sampling) -> Finding:
        tested = 0
        for key, case in self.source.cases(sampling.seed):
            if not self._passes(case):
                smallest = self.source.shrunk(key, case, self._passes)
                return Finding("rejected", f"This fails: {self.says}", smallest)
            if (tested := tested + 1) >= sampling.examples // self.cost:
                break
        tries = islice(self.source.cases(sampling.seed), VARIANT_EXAMPLES)
        if all(self.variant_holds(**case) for _, case in tries):
            return Finding(
                "undecided",
                f"{VARIANT_EXAMPLES:,} cases missed the false variant: {self.variant}. "
                "Try another seed.",
            )
        text = f"Tested on {tested:,} generated case{'s' * (tested != 1)}: {self.says}"
        return Finding("verified", f"{text} Caught: {self.variant}.", tested=tested)


Check = Obligation | Identity | Enumeration | Property | Slip


def attempt(check: Check, sampling: Sampling) -> Finding:
    try:
        return check.run(sampling)
    except UndecidedError as error:
        return Finding("undecided", str(error))
    except RejectedError as error:
        return Finding("rejected", str(error))
