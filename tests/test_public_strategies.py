import importlib.util
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import HealthCheck, find, given, settings
from hypothesis import strategies as st

from certify import InputError, Model, strategies

quick = settings(
    max_examples=30,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


def smallest(strategy, condition):
    search = settings(quick, max_examples=2000)
    return find(strategy, condition, settings=search, random=random.Random(0))


@pytest.mark.parametrize(
    ("least", "most", "actions", "bits", "stochastic"),
    [(1, 1, 1, 1, False), (3, 3, 2, 1, False), (7, 8, 2, 64, True), (1, 6, 1, 2, False)],
)
def test_models_keep_their_bounds(least, most, actions, bits, stochastic):
    models = strategies.models(
        min_states=least, max_states=most, max_actions=actions, max_bits=bits, stochastic=stochastic
    )

    @quick
    @given(models)
    def bounded(model):
        assert least <= len(model.states) <= most
        assert all(1 <= len(model.actions(state)) <= actions for state in model.states)
        assert model.bits <= bits
        assert stochastic or model.deterministic
        assert not model.notices

    bounded()


@pytest.mark.parametrize(("degree", "height"), [(0, 1), (1, 1), (5, 1), (30, 2**40)])
def test_polynomials_keep_their_bounds(degree, height):
    @quick
    @given(strategies.polynomials(max_degree=degree, max_height=height))
    def bounded(p):
        assert p[-1] != 0
        assert len(p) <= degree + 1
        assert max(map(abs, p)) <= height

    bounded()


@quick
@given(strategies.discounts())
def test_discounts_are_exact_and_below_one(gamma):
    assert isinstance(gamma, Fraction)
    assert 0 <= gamma < 1


@quick
@given(st.data())
def test_policies_leave_out_terminal_states(data):
    model = Model([("a", "stay", "a", 1), ("a", "go", "end", 2)])
    assert data.draw(strategies.policies(model)) in ({"a": "stay"}, {"a": "go"})


def test_everything_shrinks_to_the_simplest_case():
    assert smallest(strategies.models(), lambda _: True) == Model([(0, 0, 0, 0)])
    assert smallest(strategies.discounts(), lambda _: True) == Fraction(1, 2)
    assert smallest(strategies.discounts(), lambda gamma: gamma == 0) == 0
    assert smallest(strategies.polynomials(), lambda _: True) == (1,)
    assert (
        len(smallest(strategies.models(stochastic=True), lambda m: not m.deterministic).states) == 2
    )


def test_a_model_shrinks_out_of_the_shape_that_made_it():
    # Only the built shapes are likely to pay the top reward, and most of them need three states.
    model = smallest(strategies.models(), lambda m: any(row[3] == 15 for row in m.transitions()))
    assert model == Model([(0, 0, 0, 15)])


def test_the_hard_cases_are_reached_more_often_than_by_uniform_sampling():
    path = Path(__file__).parents[1] / "benchmarks" / "strategy_reach.py"
    spec = importlib.util.spec_from_file_location("strategy_reach", path)
    benchmark = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(benchmark)
    shares = benchmark.reach(400)
    assert len(shares) == 8
    for (_, case), (reached, uniform) in shares.items():
        # Uniform models are as good at long runs.
        assert reached > (0 if "iterations" in case else uniform), case


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: strategies.models(min_states=5, max_states=4), "max_states is 4.*from 5"),
        (lambda: strategies.models(max_bits=0), "max_bits is 0"),
        (lambda: strategies.models(max_actions=2.0), "whole number"),
        (lambda: strategies.models(stochastic="no"), "True or False"),
        (lambda: strategies.polynomials(max_height=0), "max_height is 0"),
        (lambda: strategies.policies(strategies.models()), "Draw the model first"),
    ],
)
def test_bad_arguments_are_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_without_hypothesis_the_error_names_the_extra():
    code = "import sys; sys.modules['hypothesis'] = None; import certify.strategies"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "InputError: certify.strategies needs the 'lemmas' extra" in result.stderr
