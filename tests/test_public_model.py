import copy
import json
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from certify import InputError, Model, load
from certify.public_model import mdp_of

CASES = Path(__file__).parent / "cases" / "models"
COIN = [("b", "flip", "a", 4, 0.25), ("b", "flip", "end", 0, "3/4"), ("a", "go", "b", 0.1)]


def loops(*rewards, **options):
    return Model([(0, action, 0, reward) for action, reward in enumerate(rewards)], **options)


def test_members():
    model = Model(COIN, gamma=0.9, minimize=True)
    assert model.states == ("b", "a", "end")
    assert (model.actions("b"), model.actions("end")) == (("flip",), ())
    assert model.transitions() == (
        ("b", "flip", "a", 1, Fraction(1, 4)),
        ("b", "flip", "end", 1, Fraction(3, 4)),
        ("a", "go", "b", Fraction(1, 10), 1),
    )
    assert (model.gamma, model.minimize, model.deterministic) == (Fraction(9, 10), True, False)
    assert model.notices == ("Terminal state, with no action and value 0: end.",)
    public = {name for name in dir(model) if not name.startswith("_")}
    assert public == {
        *("states", "actions", "transitions", "bits"),
        *("deterministic", "gamma", "minimize", "notices"),
    }


@pytest.mark.parametrize(
    ("moves", "order"),
    [
        ([(10, 2), (2, -1)], ("-1", "2", "10")),
        ([(10.0, 2.0), (2.0, 10.0)], ("2.0", "10.0")),
        ([(10, "x"), (2, 10)], ("10", "2", "x")),
        ([("10", "01"), ("01", "10")], ("10", "01")),
        ([("2,1", "1"), ("1", "1")], ("2,1", "1")),
        ([((np.int64(0), 1), (0, 1))], ("(0, 1)",)),
    ],
)
def test_state_order(moves, order):
    assert Model([(state, "a", target, 0) for state, target in moves]).states == order


def test_declared_states_fix_the_order_and_may_be_unreachable():
    model = Model([(0, "a", 1, 5), (1, "b", 0, 7)], states=[1, "spare", 0])
    assert model.states == ("1", "spare", "0")
    assert [row[:4] for row in model.transitions()] == [("1", "b", "0", 7), ("0", "a", "1", 5)]


def test_repeated_successors_merge_and_impossible_ones_go():
    model = Model([(0, "a", 0, 1, 0.5), (0, "a", 0, 4, 0.5), (0, "a", 1, 99, 0), (1, "a", 1, 0)])
    assert model.deterministic
    assert model.transitions()[0] == ("0", "a", "0", Fraction(5, 2), 1)


@pytest.mark.parametrize(
    ("transitions", "options", "message"),
    [
        ([], {}, "no transitions"),
        ("model.csv", {}, "certify.load"),
        ([(0, 0, 0)], {}, "row 1: the transition has 3 entries"),
        (["abcd"], {}, "row 1: the transition is 'abcd'"),
        ([(0, 0, 0, 1), (0, 0, 1, 1)], {}, r"row 2: .*given twice \(first on row 1\)"),
        ([((10**5000,), 0, 0, 1)], {}, "row 1: the state cannot be written"),
        ([np.array(1)], {}, "row 1: the transition is of type ndarray"),
        ([(0, 0, 0, 1)], {"states": np.array(0)}, "in order"),
        ([(0, 0, None, 1)], {}, "row 1: the next state is None"),
        ([(0, 0, 0, float("nan"))], {}, "row 1: the reward is NaN"),
        ([(0, 0, 0, 1, 1.5), (0, 0, 1, 1, -0.5)], {}, "negative probability -0.5"),
        ([(1, 0, 1.0, 1)], {}, "'1.0' has no row of its own.*looks like the state '1'"),
        ([("Home", 0, "home ", 1)], {}, "looks like the state 'Home'"),
        ([(0, 0, 1, 1)], {"states": [0]}, "'1' is not in 'states'"),
        ([(0, 0, 0, 1)], {"states": [0, "0"]}, "lists '0' twice"),
        ([(0, 0, 0, 1)], {"states": {0}}, "in order"),
        ([(0, 0, 0, 1)], {"gamma": 1.5}, "from 0 to 1"),
        ([(0, 0, 0, 1)], {"minimize": "no"}, "True or False"),
    ],
)
def test_refusals(transitions, options, message):
    with pytest.raises(InputError, match=message):
        Model(transitions, **options)


def test_lookalikes_that_both_act_get_a_notice():
    assert "'a' and 'A' look alike" in Model([("a", 0, "A", 1), ("A", 0, "a", 1)]).notices[0]


def test_unknown_state():
    with pytest.raises(InputError, match="no state 'c'"):
        Model(COIN).actions("c")


def test_is_a_value():
    model = Model(COIN, gamma="1/2")
    assert pickle.loads(pickle.dumps(model)) == copy.deepcopy(model) == model
    assert hash(Model(model.transitions(), gamma=0.5)) == hash(model)
    assert model not in (Model(COIN), Model(COIN, gamma=0.5, minimize=True), COIN)
    with pytest.raises(AttributeError, match="immutable"):
        model.gamma = 1


@pytest.mark.parametrize(
    "model",
    [
        Model(COIN, gamma=0.9, minimize=True),
        Model([(1, "it's", 0, -3), (0, "a", 1, 2)], states=[1, 0]),
        loops("1 + 2√3", "1 + 5√3"),
    ],
)
def test_repr_can_be_pasted_back(model):
    scope = {"Model": Model}
    exec(f"pasted = {model!r}", scope)
    assert scope["pasted"] == model


def test_repr_of_a_large_model_is_a_summary():
    assert repr(loops(*range(100))) == "<Model: deterministic, 1 state, 100 state-action pairs>"


@pytest.mark.parametrize(
    ("model", "form"),
    [
        (loops(2, 3, 5), (2, 1, 2)),
        (loops(-0.8, -0.7, -0.5), ("-4/5", "1/10", 2)),
        (loops(2, 3, 6, minimize=True), (-6, 1, 3)),
        (loops("1/2", "1/3"), ("1/3", "1/6", 1)),
        (loops(7, 7), (7, 1, 1)),
        (Model([(0, 0, 0, 6), (0, 1, 1, 8)]), (0, 2, 3)),
    ],
)
def test_normal_form(model, form):
    assert mdp_of(model).normal_form == tuple(map(Fraction, form))


@pytest.mark.parametrize("path", sorted(CASES.glob("*.csv")), ids=lambda path: path.stem)
def test_bits_of_the_reference_models(path):
    assert load(path).bits == json.loads(path.with_suffix(".expected.json").read_text())["bits"]
