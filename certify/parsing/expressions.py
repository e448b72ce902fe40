"""Irrational rewards such as 2√3 or (1 + pi)/2, read without running the user's text.

SymPy can work for ever on a short expression, so it is given only small steps, and few of them.
"""

import re
from typing import NoReturn

import sympy
from gmpy2 import mpq

from certify.errors import InputError
from certify.parsing.combinations import Combination, Reward, terms_of
from certify.parsing.irrationals import from_sympy, is_square_root, sign, to_sympy
from certify.parsing.numbers import ONE, parse_number, quoted, tidy

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|[a-z]+|\*\*|\S")
_SPELLINGS = {"**": "^", "×": "*", "·": "*", "π": "pi", "ln": "log"}
_NAMES = ("pi", "e", "sqrt", "exp", "log")
_CHARACTERS, _DEPTH, _STEPS, _TERMS, _BITS = 500, 30, 2000, 32, 4096
_POWER, _ROOT = 100, 12  # the greatest numerator and denominator of an exponent
_MINUS = mpq(-1)


def parse_expression(value: object, what: str) -> Reward:
    """Text, or a SymPy expression, as a rational if it is one and otherwise as a Combination."""
    if isinstance(value, str):
        result = _Parser(value, what).whole()
    else:
        result = _Arithmetic(what).rebuilt(value, 0)
    rational = _as_rational(result)
    return result if rational is None else rational


def _as_rational(number: Combination) -> mpq | None:
    return number.terms.get(1, mpq(0)) if number.terms.keys() <= {1} else None


def _constant(number: mpq) -> Combination:
    return Combination(terms_of(number))


class _Arithmetic:
    """The operations, each refusing what is not real or would take long."""

    def __init__(self, what: str) -> None:
        self.what, self.steps = what, 0

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(
            f"{self.what} {cause}. Write a number, or a short expression such as 2*sqrt(3) "
            "in + - * / ^, sqrt, pi, e, exp and log."
        )

    def spend(self, steps: int, depth: int = 0) -> None:
        self.steps += steps
        if self.steps > _STEPS or depth > _DEPTH:
            self.refuse("is too complicated")

    def small(self, number: Combination) -> Combination:
        if len(number.terms) > _TERMS:
            self.refuse("has too many terms")
        for term, c in number.terms.items():
            if max(c.numerator.bit_length(), c.denominator.bit_length()) > _BITS:
                self.refuse("has too many digits")
            for factor in () if term == 1 else sympy.Mul.make_args(term):
                base, exponent = factor.as_base_exp()
                self.check_power(base, mpq(exponent.p, exponent.q))
        return number

    def check_power(self, base: sympy.Expr, exponent: mpq) -> None:
        if abs(exponent.numerator) > _POWER or exponent.denominator > _ROOT:
            self.refuse("has too high a power or root")
        # SymPy factors what stands under a root.
        largest = 10**30 if exponent.denominator == 2 else 10**6
        if exponent.denominator > 1 and base.is_Rational and abs(base.p) * base.q > largest:
            self.refuse("has too many digits under a root")

    def product(self, left: Combination, right: Combination) -> Combination:
        self.spend(len(left.terms) * len(right.terms))
        total = Combination({})
        for one, a in left.terms.items():
            for other, b in right.terms.items():
                total += from_sympy(sympy.Mul(one, other)) * (a * b)
        return self.small(total)

    def inverse(self, number: Combination) -> Combination:
        self.spend(20)
        if not sign(number):
            self.refuse("divides by zero, or by a number that cannot be told from zero")
        terms = list(number.terms.items())
        if len(terms) == 2 and all(term == 1 or is_square_root(term) for term, _ in terms):
            conjugate = Combination(dict(terms[:1])) + Combination(dict(terms[1:])) * _MINUS
            if norm := _as_rational(self.product(number, conjugate)):
                return self.small(conjugate * (1 / norm))
        # With its first coefficient made 1, a sum's multiples share one term.
        factor = min(terms, key=lambda item: str(item[0]))[1]
        return self.small(from_sympy(1 / to_sympy(number * (1 / factor))) * (1 / factor))

    def power(self, base: Combination, exponent: Combination) -> Combination:
        rational = self.rational(exponent, "an exponent")
        self.check_power(sympy.pi, rational)
        if rational.denominator > 1:
            base = self.root(base, int(rational.denominator))
        if rational < 0:
            base = self.inverse(base)
        result = _constant(ONE)
        for _ in range(abs(rational.numerator)):
            result = self.product(result, base)
        return result

    def root(self, base: Combination, degree: int) -> Combination:
        self.spend(50)
        if not base.terms:
            return base
        if sign(base) != 1:
            self.refuse("takes a root of a number that is not provably positive")
        radicand = to_sympy(base)
        for factor in (radicand.as_content_primitive()[0], *sympy.Mul.make_args(radicand)):
            inner, exponent = factor.as_base_exp()
            self.check_power(inner, mpq(exponent.p, exponent.q * degree))
        return self.small(from_sympy(radicand ** sympy.Rational(1, degree)))

    def rational(self, number: Combination, where: str) -> mpq:
        rational = _as_rational(number)
        if rational is None:
            self.refuse(f"has an irrational number in {where}")
        return rational

    def function(self, name: str, argument: Combination) -> Combination:
        if name == "sqrt":
            return self.root(argument, 2)
        if name == "exp":
            return self.power(from_sympy(sympy.E), argument)
        self.spend(50)
        number = self.rational(argument, "a logarithm")
        if number <= 0 or number.numerator * number.denominator > 10**15:
            self.refuse("takes the logarithm of a number that is not positive, or has many digits")
        primes = sympy.factorrat(to_sympy(number)).items()
        return Combination({sympy.log(prime): mpq(int(power)) for prime, power in primes})

    def rebuilt(self, expression: object, depth: int) -> Combination:
        """A user's SymPy expression, put through the same operations as text."""
        self.spend(1, depth)
        if not isinstance(expression, sympy.Expr):
            self.refuse(f"is {quoted(expression)}")
        if expression.is_Number:
            return self.small(_constant(parse_number(expression, self.what)))
        if expression in (sympy.pi, sympy.E):
            return from_sympy(expression)
        if expression == sympy.GoldenRatio:
            return from_sympy((1 + sympy.sqrt(5)) / 2)
        if not isinstance(expression, sympy.Add | sympy.Mul | sympy.Pow | sympy.exp | sympy.log):
            self.refuse(f"contains SymPy's {type(expression).__name__}")
        first, *others = (self.rebuilt(argument, depth + 1) for argument in expression.args)
        if isinstance(expression, sympy.exp | sympy.log):
            result = self.function(type(expression).__name__, first)
            for base in others:
                result = self.product(result, self.inverse(self.function("log", base)))
            return result
        if expression.is_Pow:
            return self.power(first, others[0])
        for other in others:
            first = self.small(first + other) if expression.is_Add else self.product(first, other)
        return first


class _Parser(_Arithmetic):
    """Recursive descent, with a product of adjacent factors as in 2√3 and 2pi."""

    def __init__(self, text: str, what: str) -> None:
        super().__init__(f"{what} {quoted(text)}")
        if len(text) > _CHARACTERS:
            self.refuse("is too long")
        tokens = _TOKEN.findall(tidy(text).lower())
        self.tokens = ["", *(_SPELLINGS.get(token, token) for token in reversed(tokens))]
        self.open_ended = False  # the last factor ended in a root or an exponent without brackets

    def take(self, *tokens: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in tokens else None

    def unexpected(self) -> NoReturn:
        token = self.tokens[-1]
        self.refuse(f"has {quoted(token)} where it cannot stand" if token else "ends too early")

    def whole(self) -> Combination:
        result = self.sum(0)
        if self.tokens[-1]:
            self.unexpected()
        return result

    def sum(self, depth: int) -> Combination:
        result = self.term(depth)
        while operator := self.take("+", "-"):
            result = self.small(result + self.term(depth) * (ONE if operator == "+" else _MINUS))
        return result

    def term(self, depth: int) -> Combination:
        result, divided = self.factor(depth), False
        while True:
            operator = self.take("*", "/")
            if not operator and self.tokens[-1] not in ("√", "(", *_NAMES):
                return result
            # People read 1/2pi and √2pi in both ways.
            if not operator and (divided or self.open_ended):
                self.refuse("can be read in two ways without brackets or a *")
            factor, divided = self.factor(depth), operator == "/"
            result = self.product(result, self.inverse(factor) if divided else factor)

    def factor(self, depth: int) -> Combination:
        self.spend(1, depth)
        if operator := self.take("+", "-"):
            signed: Combination = self.factor(depth + 1) * (ONE if operator == "+" else _MINUS)
            return signed
        base = self.atom(depth)
        if not self.take("^"):
            return base
        bracketed = self.tokens[-1] == "("
        result = self.power(base, self.factor(depth + 1))
        self.open_ended |= not bracketed
        return result

    def atom(self, depth: int) -> Combination:
        self.spend(1, depth)
        if self.take("√"):
            bracketed = self.tokens[-1] == "("
            result = self.root(self.atom(depth + 1), 2)
            self.open_ended = not bracketed
            return result
        if name := self.take("pi", "e"):
            result = from_sympy(sympy.pi if name == "pi" else sympy.E)
        elif name := self.take("sqrt", "exp", "log"):
            result = self.function(name, self.bracketed(depth))
        elif re.match(r"\.?[0-9]", self.tokens[-1]):
            result = self.small(_constant(parse_number(self.tokens.pop(), self.what)))
        else:
            result = self.bracketed(depth)
        self.open_ended = False
        return result

    def bracketed(self, depth: int) -> Combination:
        if not self.take("("):
            self.unexpected()
        result = self.sum(depth + 1)
        if not self.take(")"):
            self.unexpected()
        return result
