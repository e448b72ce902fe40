import math

import pytest
import sympy
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from certify import InputError, Model
from certify.parsing.irrationals import to_sympy
from certify.parsing.rewards import parse_reward
from certify.public_model import mdp_of

ROOT = sympy.sqrt(2)


def loops(*rewards, **options):
    return Model([(0, action, 0, reward) for action, reward in enumerate(rewards)], **options)


@pytest.mark.parametrize(
    ("rewards", "integers", "shift", "scale"),
    [
        (("2√3", "3*sqrt(3)", "sqrt(75)"), [0, 1, 3], "2*sqrt(3)", "sqrt(3)"),
        (("π", "e"), [1, 0], "E", "pi - E"),
        (("-pi", "-3pi", "0"), [2, 0, 3], "-3*pi", "pi"),
        (("1/(1+√2)", "√2 - 1", "√2"), [0, 0, 1], "-1 + sqrt(2)", "1"),
        (("log(4)", "ln(2)", "log(8)"), [1, 0, 2], "log(2)", "log(2)"),
        (("(1+√2)^2", "3", "3 + √2/2"), [4, 0, 1], "3", "sqrt(2)/2"),
        (("2^(1/3)", "4**(2/3)", "0"), [1, 2, 0], "0", "2**(1/3)"),
        ((0.5 * ROOT, sympy.sqrt(8), 0), [1, 4, 0], "0", "sqrt(2)/2"),
        (("√2", "√2"), [0, 0], "sqrt(2)", "1"),
        # Floats cannot tell these apart.
        (("√(10^20 + 1)", "1e10"), [1, 0], "10000000000", f"-{10**10} + sqrt({10**20 + 1})"),
    ],
)
def test_rewards_become_integers(rewards, integers, shift, scale):
    mdp = mdp_of(loops(*rewards))
    assert (mdp.rewards, mdp.symbolic) == (integers, (shift, scale))
    assert "integer rewards" in mdp.notices[-1]


def test_minimising_does_not_negate():
    assert mdp_of(loops("√2", "3√2", minimize=True)).rewards == [0, 1]


@pytest.mark.parametrize("end", [[], [(1, 0, 1, 0)]], ids=["terminal", "absorbing"])
def test_an_end_keeps_the_value_zero(end):
    mdp = mdp_of(Model([(0, 0, 1, "-2√3"), (0, 1, 1, "4√3"), *end]))
    assert (mdp.rewards[:2], mdp.symbolic) == ([-1, 2], ("0", "2*sqrt(3)"))


def test_only_expected_rewards_matter():
    model = Model([(0, 0, 0, "1 + pi", 0.5), (0, 0, 1, "1 - pi", 0.5), (1, 0, 1, "sqrt(9)")])
    assert (mdp_of(model).rewards, mdp_of(model).symbolic) == ([1, 3], None)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda: loops(1, "√2", "√3"), r"no finite bit-size: .* 1, sqrt\(2\) and sqrt\(3\)"),
        (lambda: Model([(0, 0, 1, "pi"), (0, 1, 1, 1)]), "no finite bit-size: .* 0, pi and 1"),
        (lambda: loops(1, "pi", "e"), "cannot be decided"),
        (lambda: loops("1+√2", "sqrt(3+2√2)"), "cannot be decided whether .* are equal"),
    ],
)
def test_rewards_without_a_bit_size_are_named(model, message):
    with pytest.raises(InputError, match=message):
        model()


@pytest.mark.parametrize(
    ("reward", "message"),
    [
        ("__import__('os').pi", "where it cannot stand"),
        ("2024-01-03", "Write a number such as"),
        ("(5)", "Write a number such as"),
        ("1/2pi", "two ways"),
        ("√2pi", "two ways"),
        ("sqrt(-1)", "not provably positive"),
        ("pi/(√2 - √2)", "divides by zero"),
        ("log(0)", "logarithm"),
        ("sqrt(2", "ends too early"),
        ("pi^9^9^9", "too high a power"),
        ("exp(exp(exp(9)))", "irrational number in an exponent"),
        ("((9^99)^99)^99*pi", "too many digits"),
        ("sqrt(1e99 + 1)", "under a root"),
        ("(1+√2+√3+√5+pi+e)^100", "too many terms"),
        ("(" * 200 + "pi" + ")" * 200, "too complicated"),
        ("pi+" * 200 + "1", "too long"),
        (sympy.Symbol("x"), "Symbol"),
        (sympy.I, "ImaginaryUnit"),
        (sympy.oo, "infinite"),
    ],
)
def test_refused_expressions(reward, message):
    with pytest.raises(InputError, match=f"^row 1: the reward .*{message}"):
        loops(reward)


def _joined(parts):
    return st.one_of(
        st.tuples(parts, st.sampled_from(["+", "-", "*", "/", "*-"]), parts).map("".join),
        parts.map("({})".format),
        parts.map("({})**-2".format),
        parts.map("sqrt({})".format),
    )


ATOMS = st.sampled_from(["2", "0.75", "pi", "e", "sqrt(6)", "log(12)", "exp(1/2)", "2**3**2"])


@settings(derandomize=True, max_examples=80, deadline=None)
@given(st.recursive(ATOMS, _joined, max_leaves=5))
def test_expressions_mean_what_they_do_in_python(text):
    try:
        reward = parse_reward(f"pi+{text}", "the reward")
    except InputError:
        reject()
    scope = dict(vars(math))
    exec(f"value = pi+{text}", scope)
    assert float(to_sympy(reward)) == pytest.approx(scope["value"], rel=1e-9, abs=1e-9)
