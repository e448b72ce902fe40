"""Terms that print as SMT-LIB, the same bytes whichever z3 is installed, and z3's answer."""

from collections.abc import Sequence
from dataclasses import dataclass

import z3

TIMEOUT_MS = 120_000  # running out gives "unknown", and so "undecided"


@dataclass(frozen=True)
class Term:
    text: str
    declarations: frozenset[str] = frozenset()

    def __add__(self, other: "Operand") -> "Term":
        return apply("+", self, other)

    def __radd__(self, other: int) -> "Term":
        return apply("+", other, self)

    def __sub__(self, other: "Operand") -> "Term":
        return apply("-", self, other)

    def __rsub__(self, other: int) -> "Term":
        return apply("-", other, self)

    def __mul__(self, other: "Operand") -> "Term":
        return apply("*", self, other)

    def __rmul__(self, other: int) -> "Term":
        return apply("*", other, self)

    def __neg__(self) -> "Term":
        return apply("-", self)

    def __lt__(self, other: "Operand") -> "Term":
        return apply("<", self, other)

    def __le__(self, other: "Operand") -> "Term":
        return apply("<=", self, other)

    def __gt__(self, other: "Operand") -> "Term":
        return apply(">", self, other)

    def __ge__(self, other: "Operand") -> "Term":
        return apply(">=", self, other)

    def __and__(self, other: "Term") -> "Term":
        return apply("and", self, other)

    def __or__(self, other: "Term") -> "Term":
        return apply("or", self, other)

    def __invert__(self) -> "Term":
        return apply("not", self)

    def __bool__(self) -> bool:
        # Python would read a <= b <= c as b <= c alone, and silently drop a hypothesis.
        raise TypeError("a term has no truth value: use &, | and ascending()")


Operand = Term | int


def apply(operator: str, *operands: Operand) -> Term:
    terms = [
        x if isinstance(x, Term) else Term(str(x) if x >= 0 else f"(- {-x})") for x in operands
    ]
    return Term(
        f"({operator} {' '.join(term.text for term in terms)})",
        frozenset().union(*(term.declarations for term in terms)),
    )


def variables(names: str, sort: str) -> list[Term]:
    return [Term(name, frozenset([f"(declare-fun {name} () {sort})"])) for name in names.split()]


def reals(names: str) -> list[Term]:
    return variables(names, "Real")


def integers(names: str) -> list[Term]:
    return variables(names, "Int")


def equal(left: Operand, right: Operand) -> Term:
    return apply("=", left, right)


def implies(premise: Term, conclusion: Term) -> Term:
    return apply("=>", premise, conclusion)


def ascending(*operands: Operand) -> Term:
    return apply("<=", *operands)


def within(x: Term, bound: Term) -> Term:
    return ascending(-bound, x, bound)


def every(terms: Sequence[Term]) -> Term:
    return apply("and", *terms) if len(terms) > 1 else terms[0]


def some(terms: Sequence[Term]) -> Term:
    return apply("or", *terms) if len(terms) > 1 else terms[0]


def script(comments: Sequence[str], logic: str, assertions: Sequence[Term], status: str) -> str:
    declarations = sorted(frozenset().union(*(term.declarations for term in assertions)))
    lines = [
        *(f"; {comment}" for comment in comments),
        "(set-info :smt-lib-version 2.6)",
        f"(set-logic {logic})",
        f"(set-info :status {status})",
        *declarations,
        *(f"(assert {term.text})" for term in assertions),
        "(check-sat)",
    ]
    return "\n".join(lines) + "\n"


def decide(text: str, logic: str) -> str:
    """ "sat", "unsat" or "unknown", from the very text that goes into the file."""
    # A context of its own keeps one query's running time from depending on those before it.
    context = z3.Context()
    solver = z3.SolverFor(logic, ctx=context)
    solver.set("timeout", TIMEOUT_MS)
    solver.add(z3.parse_smt2_string(text, ctx=context))
    return str(solver.check())
