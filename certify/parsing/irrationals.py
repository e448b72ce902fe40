"""Arithmetic on combinations of irrational terms. Every step is an identity; signs are proved."""

import sympy
from flint import arb, ctx, fmpq
from gmpy2 import mpq

from certify.parsing.combinations import Combination, Reward, Term, terms_of

_PRECISIONS = (128, 1024, 8192)


def to_sympy(reward: Reward) -> sympy.Expr:
    terms = terms_of(reward).items()
    return sympy.Add(*(sympy.Rational(int(c.numerator), int(c.denominator)) * t for t, c in terms))


def from_sympy(expression: sympy.Expr) -> Combination:
    """The sum's terms as they stand, with their rational factors taken out."""
    total = Combination({})
    for part in sympy.Add.make_args(expression):
        factor, term = part.as_coeff_Mul(rational=True)
        total += Combination({1 if term == 1 else term: mpq(factor.p, factor.q)})
    return total


def sign(number: Reward) -> int | None:
    """-1, 0 or 1 as ball arithmetic proves it, or None if the number may be a disguised 0."""
    if not terms_of(number):
        return 0
    expression = to_sympy(number)
    for precision in _PRECISIONS:
        with ctx.workprec(precision):
            ball = _enclosure(expression)
            if ball > 0 or ball < 0:
                return 1 if ball > 0 else -1
    return None


def _enclosure(expression: sympy.Expr) -> arb:
    if expression.is_Rational:
        return arb(fmpq(expression.p, expression.q))
    if expression in (sympy.pi, sympy.E):
        return arb.pi() if expression == sympy.pi else arb(1).exp()
    first, *others = map(_enclosure, expression.args or ())
    if isinstance(expression, sympy.exp | sympy.log):
        return first.exp() if isinstance(expression, sympy.exp) else first.log()
    if expression.is_Pow:
        return first ** (int(expression.exp) if expression.exp.is_Integer else others[0])
    if not (expression.is_Add or expression.is_Mul):
        return arb("nan")  # encloses everything, so it proves nothing
    for other in others:
        first = first + other if expression.is_Add else first * other
    return first


def is_square_root(term: sympy.Expr) -> bool:
    """Whether the term is the root of an integer so small that SymPy took every square out."""
    return bool(
        term.is_Pow and term.exp == sympy.S.Half and term.base.is_Integer and term.base < 2**30
    )


def known_independent(terms: set[Term]) -> bool:
    """Whether a theorem says that no rational combination of these terms is 0.

    Roots of square-free integers are independent, and stay so beside the powers of one
    transcendental number. So are 1 and the logarithms of primes. Of π beside e nothing is known.
    """
    irrational = terms - {1}
    if all(isinstance(term, sympy.log) and term.args[0].is_prime for term in irrational):
        return True
    factors = {factor for term in irrational for factor in sympy.Mul.make_args(term)}
    bases = {factor.as_base_exp()[0] for factor in factors if not is_square_root(factor)}
    return bases <= {sympy.pi} or bases <= {sympy.E}
