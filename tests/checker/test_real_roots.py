"""The checker's root counts and sign proofs against SymPy's, and against each other."""

import random
from itertools import combinations, pairwise
from types import SimpleNamespace

import pytest
import sympy
from gmpy2 import mpq

from certify.checker import polynomials, signs, smt
from certify.checker.algebraic import ONE, ZERO, Root, compare, narrowing
from certify.checker.errors import Rejected, Undecided

X = sympy.Symbol("x")
FACTORS = [
    X,
    X - 1,
    2 * X - 1,
    3 * X - 1,
    4 * X - 3,
    X**2 + X - 1,
    2 * X**2 - 1,
    5 * X**2 - 5 * X + 1,
    X**2 + 1,
]
POINTS = [sympy.Rational(p) for p in ("0", "1/3", "1/2", "3/4", "1")]
IRRATIONAL = [r for f in FACTORS[5:8] for r in sympy.Poly(f).real_roots() if 0 < r < 1]
ROOMY_MODEL = SimpleNamespace(states=range(50), bits=60)


def some_polynomial(seed):
    """Often with repeated roots, and with roots at the points that intervals end on."""
    draw = random.Random(seed)
    f = sympy.Poly(
        [draw.choice([-3, -1, 1, 2])] + [draw.randint(-4, 4) for _ in range(draw.randint(0, 4))], X
    )
    for _ in range(draw.randint(0, 3)):
        f *= sympy.Poly(draw.choice(FACTORS) ** draw.randint(1, 3), X)
    return f


def listed(f):
    return [int(c) for c in f.all_coeffs()[::-1]]


def root(number, width=10**30, times=1):
    if number.is_Rational:
        return Root.exactly(mpq(str(number)))
    low = mpq(int(sympy.floor(number * width)), width)
    return Root(
        listed(sympy.Poly(sympy.minimal_polynomial(number, X) * times, X)), low, low + mpq(1, width)
    )


@pytest.mark.parametrize("seed", range(60))
def test_counts_between_rationals(seed):
    f = some_polynomial(seed)
    chain = polynomials.remainders(listed(f), polynomials.derivative(listed(f)))
    roots = f.real_roots()
    for low, high in combinations(POINTS, 2):
        ends = mpq(str(low)), mpq(str(high))
        count = f.count_roots(low, high) - (f.eval(low) == 0) - (f.eval(high) == 0)
        assert (
            polynomials.sturm_count(chain, *ends)
            == polynomials.count_roots(listed(f), *ends)
            == count
        )
        spare = polynomials.descartes_bound(listed(f), *ends) - sum(
            bool(low < r < high) for r in roots
        )
        assert spare >= 0 and spare % 2 == 0


@pytest.mark.parametrize("seed", range(60))
def test_every_engine_between_algebraic_numbers(seed, monkeypatch):
    monkeypatch.setattr(signs, "ALLOWANCE", 0)
    monkeypatch.setattr(signs, "DEFINING_ALLOWANCE", 0)
    f, draw = some_polynomial(seed) * sympy.Poly(X - 1), random.Random(seed)
    roots = f.real_roots()
    for _ in range(3):
        low, high = sorted(draw.sample(POINTS + IRRATIONAL, 2))
        width = draw.choice([10, 10**30])  # a wide interval may hold other roots of f
        span = signs.Span(root(low, width), root(high, width))
        constant = not any(low < r < high for r in roots)
        sign = int(sympy.sign(f.eval(sympy.Rational(((low + high) / 2).evalf(20)))))
        assert signs.sturm_finds_no_root(listed(f), span) == constant
        for claimed in (1, -1):
            assert smt.keeps_sign(listed(f), claimed, span.low, span.high) == (
                constant and claimed == sign
            )
        for engine in signs.ENGINES:
            span.facts.clear()
            prover = signs.Prover(ROOMY_MODEL, engine)
            if constant:
                fact = prover.prove(listed(f), span)
                assert (fact.sign, fact.multiplicity) == (sign, roots.count(1))
                assert (fact.root_at_low, fact.root_at_high) == (
                    low in roots,
                    high in roots and high != 1,
                )
            else:
                with pytest.raises(Rejected, match="constant-sign"):
                    prover.prove(listed(f), span)


def test_the_tail_bound_stops_short_of_a_root_at_its_very_edge(monkeypatch):
    monkeypatch.setattr(signs, "ALLOWANCE", 0)
    monkeypatch.setattr(signs, "DEFINING_ALLOWANCE", 0)
    f = listed(sympy.Poly((X - 1) * (4 * X - 3)))

    def method(low):
        return signs.Prover(ROOMY_MODEL, "auto").prove(f, signs.Span(Root.exactly(low), ONE)).method

    assert (method(mpq(76, 100)), method(mpq(3, 4))) == ("tail", "descartes")
    with pytest.raises(Rejected, match="constant-sign"):
        method(mpq(3, 4) - mpq(1, 10**50))


def test_comparison_of_algebraic_numbers():
    numbers = [
        (x, root(x, width, times))
        for x in POINTS + IRRATIONAL
        for width, times in ((10, 1), (10**30, X + 2))
    ]
    for x, one in numbers:
        for y, other in numbers:
            assert compare(one, other) == (0 if x == y else 1 if x > y else -1)


def test_a_rational_root_of_a_reducible_polynomial_is_found():
    half = Root(listed(sympy.Poly((2 * X - 1) * (X + 1))), mpq(1, 4), mpq(3, 4))
    assert compare(half, Root.exactly(mpq(1, 2))) == 0 and compare(ZERO, half) == -1
    third = Root(listed(sympy.Poly((3 * X - 1) * (X + 1))), mpq(1, 4), mpq(1, 2))
    assert compare(third, Root.exactly(mpq(1, 3))) == compare(Root.exactly(mpq(1, 3)), third) == 0
    assert compare(third, Root.exactly(mpq(2, 5))) == -1


def test_past_the_degree_limit_only_the_cheapest_tests_run(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_DEGREE", "2")
    assert polynomials.descartes_bound([1] * 50, mpq(0), mpq(1)) == 0
    assert polynomials.descartes_bound([-1] + [0] * 9 + [2], mpq(0), mpq(1)) == 1
    with pytest.raises(Undecided, match="a fifth of the degree 11"):
        polynomials.descartes_bound([-1] + [0] * 10 + [2], mpq(0), mpq(1))
    with pytest.raises(Undecided, match="a remainder's degree, 3,"):
        polynomials.remainders([1, 2, 3, 5, 7, 11], [3, 1, 4, 1, 5])
    f, span = [1, 0, 0, -1], signs.Span(ZERO, ONE)
    with pytest.raises(Undecided, match="the degree 3"):
        signs.Prover(ROOMY_MODEL, "z3").prove(f, span)
    assert signs.Prover(ROOMY_MODEL, "auto").prove(f, span).method == "tail"


def golden(low, high):
    """0.618..., between two decimals."""
    return Root([-1, 1, 1], mpq(low), mpq(high))


def exactly(x):
    return Root.exactly(mpq(x))


def test_whether_an_irrational_number_is_a_root():
    number = Root([-2, 1, 3, 1], mpq(1, 2), mpq(3, 4))  # (x² + x - 1)(x + 2)
    assert number.is_root_of([1, -2, 0, 1])  # (x² + x - 1)(x - 1)
    assert not number.is_root_of([-2, 3])  # 2/3 is in the interval
    assert not number.is_root_of([-4, 4, 3])  # (3x - 2)(x + 2)


@pytest.mark.parametrize(
    ("less", "more"),
    [
        (golden("0.6", "0.65"), Root([-1, 0, 2], mpq("0.5"), mpq(1))),  # one inside the other
        (golden("0.5", "1"), Root([-1, 0, 2], mpq("0.7"), mpq("0.75"))),
        # 0.276... and 0.723..., the roots of one polynomial
        (Root([1, -5, 5], mpq("0.25"), mpq("0.7")), Root([1, -5, 5], mpq("0.3"), mpq(1))),
    ],
)
def test_different_numbers_whose_intervals_overlap(less, more):
    assert (compare(less, more), compare(more, less)) == (-1, 1)


@pytest.mark.parametrize(("most", "halvings"), [(0, [0]), (3, [0, 1, 2]), (4, [0, 1, 2, 4])])
def test_narrowing_pauses_at_powers_of_two_up_to_its_limit(most, halvings, monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_HALVINGS", str(most))
    widths = []
    with pytest.raises(Undecided, match=f"past the limit of {most}; .*CERTIFY_MAX_HALVINGS"):
        for number, _ in narrowing(golden(0, 1), ONE):
            widths.append(number.high - number.low)
    assert widths == [mpq(1, 2**count) for count in halvings]


@pytest.mark.parametrize(
    ("low", "high"),
    [
        (ZERO, ONE),
        (golden("1/2", "2/3"), exactly("2/3")),
        (exactly("1/3"), exactly(mpq(1, 3) + mpq(1, 10**20))),
    ],
)
def test_the_rationals_in_and_around_a_span(low, high):
    span, near = signs.Span(low, high), mpq(1, 1000)
    assert span.low.high < span.inside < span.high.low
    assert max(0, span.low.low - near) <= span.floor <= span.low.low
    assert span.high.high <= span.ceiling <= min(1, span.high.high + near)


@pytest.mark.parametrize(
    ("f", "constant"),
    [([-61, 100], True), ([-62, 100], False), ([-3, 4], False), ([-1, 1, 1], True)],
)
def test_a_root_beside_an_irrational_end(f, constant):
    span = signs.Span(golden("0.6", "0.7"), ONE)
    assert signs.sturm_finds_no_root(f, span) is constant
    assert smt.keeps_sign(f, 1, span.low, span.high) is constant


def test_descartes_rule_on_an_interval_inside_the_unit_one():
    """The roots are 1/3 and 3/4."""
    f = [3, -13, 12]
    ends = [("1/4", "1/2"), ("2/5", "1/2"), ("2/5", "4/5"), ("1/4", "4/5"), ("4/5", "9/10")]
    assert [polynomials.descartes_bound(f, mpq(a), mpq(b)) for a, b in ends] == [1, 0, 1, 2, 0]


@pytest.mark.parametrize("seed", range(20))
def test_descartes_bound_is_that_of_its_definition(seed):
    """On wide intervals, and on narrow ones, where most polynomials are plainly monotone."""
    f = some_polynomial(seed)
    for point in POINTS[1:]:
        for below, above in (("1/3", 0), ("1/8", "1/8"), ("1/999", "1/99"), (0, "1/999")):
            low, high = point - sympy.Rational(below), point + sympy.Rational(above)
            mapped = f.transform(sympy.Poly(low * X + high, X), sympy.Poly(X + 1, X))
            positive = [c > 0 for c in mapped.coeffs()]
            changes = sum(a != b for a, b in pairwise(positive))
            assert polynomials.descartes_bound(listed(f), mpq(str(low)), mpq(str(high))) == changes


def test_what_the_degree_limit_admits(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_DEGREE", "3")
    for sign in (1, -1):
        assert polynomials.descartes_bound([0] + [sign] * 50, mpq(0), mpq(1)) == 0
    assert polynomials.count_roots([-1, 3, 1, 4, 1, 5, 9, 2], mpq(0), mpq(1)) == 1
    chain = polynomials.remainders([1, 2, 3, 5, 7, 11], [3, 1, 4, 1, 5])
    assert [len(f) - 1 for f in chain] == [5, 4, 3, 2, 1, 0]


def test_zero_is_a_root_only_of_a_polynomial_with_no_constant_term():
    prover, span = signs.Prover(ROOMY_MODEL, "sturm"), signs.Span(ZERO, ONE)
    found = [prover.prove(f, span).root_at_low for f in ([0, 1, -1], [1, 0, -1])]
    assert found == [True, False]


def test_auto_asks_both_engines_until_its_allowances_are_spent(monkeypatch):
    """A short polynomial costs 20. Those with a root at either end have their own allowance."""
    monkeypatch.setattr(signs, "ALLOWANCE", 40)
    monkeypatch.setattr(signs, "DEFINING_ALLOWANCE", 40)
    prover, span = signs.Prover(ROOMY_MODEL, "auto"), signs.Span(exactly("1/3"), exactly("1/2"))
    plain = [[1, -1], [1, -1], [2, -2], [3, -3]]  # a repeat is not proved again
    defining = [[1, -4, 3], [1, -3, 2], [-1, 6, -11, 6]]  # with 1/3, with 1/2, and with both
    methods = [prover.prove(f, span).method for f in plain + defining]
    assert methods == [*["sturm+z3"] * 3, "tail", *["sturm+z3"] * 2, "descartes"]


def test_facts_are_forgotten_when_there_are_too_many(monkeypatch):
    monkeypatch.setattr(signs, "MEMORY", 50)
    prover, span = signs.Prover(ROOMY_MODEL, "sturm"), signs.Span(ZERO, ONE)
    for c in range(1, 11):
        assert prover.prove([c, -c], span).sign == 1
        assert 1 <= len(span.facts) <= 3


@pytest.mark.parametrize(("seconds", "milliseconds"), [(0, 1), (7, 7000), (10**9, 2**31)])
def test_z3_is_given_its_time_limit_and_leaves_interrupts_alone(seconds, milliseconds, monkeypatch):
    settings = {}
    monkeypatch.setenv("CERTIFY_MAX_Z3_SECONDS", str(seconds))
    monkeypatch.setattr("z3.Solver.set", lambda solver, **given: settings.update(given))
    assert smt.keeps_sign([1, -1], 1, ZERO, ONE) is True
    assert settings == {"timeout": milliseconds, "ctrl_c": False}


def test_z3_decides_a_high_power():
    assert smt.keeps_sign([1, *[0] * 99, -1], 1, ZERO, ONE) is True


def test_a_number_equals_itself_with_no_halving(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_HALVINGS", "0")
    assert compare(golden("0.6", "0.7"), golden("0.6", "0.7")) == 0
