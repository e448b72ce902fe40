import csv
import hashlib
import runpy
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy

from certify import InputError, Model, UndecidedError, generate
from certify.families import FAMILIES
from certify.families.counter import COFACTORS

MODELS = Path(__file__).parent / "cases" / "models"


def numbered_rows(model):
    return [
        [state, str(model.actions(state).index(action)), target, str(reward)]
        for state, action, target, reward, _ in model.transitions()
    ]


@pytest.mark.parametrize(
    ("file", "family", "parameters"),
    [
        ("ring-2", "ring", {"m": 2}),
        ("ladder-8", "ladder", {"states": 8}),
        ("gridworld", "gridworld", {}),
        ("near-one-33", "near-one", {"order": 5}),
        ("near-one-257", "near-one", {"order": 8}),
    ],
)
def test_families_give_the_reference_models(file, family, parameters):
    expected = list(csv.reader((MODELS / f"{file}.csv").read_text().splitlines()))[1:]
    assert numbered_rows(generate(family, **parameters)) == expected


@pytest.mark.parametrize("order", [3, 4, 6])
def test_near_one_pays_the_coefficients_of_its_polynomial(order):
    x = sympy.Symbol("x")
    p = sympy.prod(1 - x ** (2**i) for i in range(order)) - (1 - x) ** (order - 1)
    rewards = [row[3] for row in generate("near-one", order=order).transitions()]
    assert rewards[1:-1] == sympy.Poly(p, x).all_coeffs()[::-1]


def test_a_larger_gridworld_keeps_its_two_jumps_and_its_walls():
    rows = generate("gridworld", size=8).transitions()
    assert {(s, t, r) for s, _, t, r, _ in rows if r > 0} == {("1", "57", 10), ("6", "38", 5)}
    assert sum(r == -1 for *_, r, _ in rows) == 4 * 8 - 2


def test_the_random_stream_is_shake_256():
    # printf 'random 10 2 4 1 0 0' | openssl dgst -shake256 -xoflen 20
    # gives bb dbb6b3a6436aa0a2 be  d0 6a622495e5d2f55d 46
    assert numbered_rows(generate("random"))[:2] == [
        ["0", "0", str(0xDBB6B3A6436AA0A2 % 10), str(0xBB % 16)],
        ["0", "1", str(0x6A622495E5D2F55D % 10), str(0xD0 % 16)],
    ]


@pytest.mark.parametrize(
    ("parameters", "digest"),
    [
        ({}, "f3ba1046b5ee322b0536a329cc8dcfd9"),
        (
            {"states": 50, "actions": 3, "bits": 70, "seed": 2**64 - 1},
            "f357f7a52d6fae106ee331b534c9a0bb",
        ),
        ({"states": 20, "bits": 3, "seed": 7, "successors": 3}, "d5aad328d967a86f5318a95cfa406ffb"),
    ],
)
def test_random_models_are_frozen(parameters, digest):
    # Archives regenerate models from their parameters. Never update these digests.
    rows = generate("random", **parameters).transitions()
    text = "\n".join(" ".join(map(str, row)) for row in rows)
    assert hashlib.sha256(text.encode()).hexdigest()[:32] == digest


def test_random_rewards_and_successors_are_spread_evenly():
    rows = generate("random", states=4, actions=1000, bits=2).transitions()
    counts = Counter((target, reward) for _, _, target, reward, _ in rows)
    assert len(counts) == 16
    assert all(175 < count < 325 for count in counts.values())  # 250, within five deviations


@pytest.mark.parametrize("successors", [2, 5])
def test_stochastic_models_have_distinct_successors_and_simple_probabilities(successors):
    model = generate("random", states=5, actions=30, successors=successors)
    totals, counts = Counter(), Counter()
    for state, action, _, _, probability in model.transitions():
        assert probability.denominator <= 4 * successors
        totals[state, action] += probability
        counts[state, action] += 1
    assert set(totals.values()) == {Fraction(1)}
    assert set(counts.values()) == {successors}
    assert not model.notices


@pytest.mark.parametrize("name", FAMILIES)
def test_the_size_that_limits_see_is_the_models(name):
    model, family = generate(name), FAMILIES[name]
    assert family.size(**family.defaults) == (len(model.states), len(model.transitions()))


@pytest.mark.parametrize(
    ("name", "parameters"), [*((name, {}) for name in FAMILIES), ("random", {"successors": 4})]
)
def test_generated_models_pass_the_validation_that_they_skip(name, parameters):
    model = generate(name, **parameters)
    assert Model(model.transitions(), states=model.states) == model


def test_numpy_integers_are_whole_numbers():
    assert generate("random", seed=np.int64(3)) == generate("random", seed=3) != generate("random")


@pytest.mark.parametrize(
    ("family", "parameters", "message"),
    [
        ("rings", {}, "no family 'rings'. Choose from random, ring"),
        (["ring"], {}, "no family"),
        ("ring", {"states": 3}, "no parameter 'states'. It takes m"),
        ("ring", {"m": 0}, "m is 0. Give at least 1"),
        ("ring", {"m": 2.0}, "Give a whole number"),
        ("ring", {"m": True}, "Give a whole number"),
        ("ring", {"m": 10**5000}, "Give at most"),
        ("random", {"seed": -1}, "Give at least 0"),
        ("random", {"states": 2, "successors": 3}, "only 2 states"),
        ("gridworld", {"size": 3}, "Give at least 4"),
        ("near-one", {"order": 10**9}, "Give at most 40"),
    ],
)
def test_bad_parameters_are_explained(family, parameters, message):
    with pytest.raises(InputError, match=message):
        generate(family, **parameters)


def test_limits_refuse_a_model_before_it_is_built():
    with pytest.raises(UndecidedError, match="CERTIFY_MAX_STATES"):
        generate("near-one", order=40)
    with pytest.raises(UndecidedError, match="CERTIFY_MAX_TRANSITIONS"):
        generate("random", actions=10**12)


@pytest.mark.parametrize(
    ("family", "parameters", "digest"),
    [
        ("counter", {"order": 4}, "774823922e2f6cb264b37c5afd94e57b"),
        ("counter-product", {"m": 2}, "9e10e4ee809c1f333436be4a72cda29e"),
        ("counter-lattice", {"order": 3}, "c6741bfc0fef054ac647f993e74598f9"),
        ("quadratic", {"order": 5}, "6c28b75cd3b18d624756d60a93a15d1d"),
    ],
)
def test_the_slow_families_are_frozen(family, parameters, digest):
    # Never update these digests either.
    rows = generate(family, **parameters).transitions()
    text = "\n".join(" ".join(map(str, row)) for row in rows)
    assert hashlib.sha256(text.encode()).hexdigest()[:32] == digest


def test_counters_have_the_published_numbers_of_states():
    assert [len(generate("counter", order=d).states) for d in (3, 10)] == [363, 1189]
    assert FAMILIES["counter-product"].size(m=2)[0] == 4849


@pytest.mark.parametrize("d", COFACTORS)
def test_the_stored_polynomials_meet_the_conditions_of_theorem_1_2(d):
    x = sympy.Symbol("x")
    cofactor = sympy.Poly(COFACTORS[d][::-1], x)
    flat = cofactor * sympy.Poly(1 - x, x) ** (2 * d)
    assert cofactor.eval(1) > 0
    assert max(flat.degree(), *map(abs, flat.all_coeffs())) <= 3 * d**2


def test_lattice_reduction_finds_the_stored_polynomials():
    search = runpy.run_path(str(MODELS.parents[2] / "proofs/experiments/lattice_search.py"))
    assert {d: search["cofactor"](d) for d in COFACTORS} == COFACTORS
