"""The lemmas' reference code, against answers that a separate program computed."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import certify
from certify.lemmas.reference import average, discounted, polynomials, thresholds
from certify.lemmas.reference.mdp import (
    all_dmdps,
    all_policies,
    bit_size,
    first_policy,
    from_model,
    normalised,
)
from certify.lemmas.reference.polynomials import Root

MODELS = Path(__file__).parents[1] / "cases" / "models"
SMALL = [
    "golden-ratio",
    "height-attained",
    "ladder-8",
    "near-one-33",
    "permanent-tie",
    "printed-threshold-fails",
    "ring-2",
    "shared-root",
    "touching-root",
    "twin-roots",
]


def case(name):
    expected = json.loads((MODELS / f"{name}.expected.json").read_text())
    rows = certify.load(MODELS / f"{name}.csv").transitions()
    states = sorted({row[0] for row in rows}, key=int)
    return from_model(certify.Model(rows, states=states)), expected


@pytest.mark.parametrize("name", SMALL)
def test_runs_values_gains_and_bits(name):
    mdp, expected = case(name)
    assert bit_size(mdp) == expected["bits"]
    for gamma in ("1/2", "9/10"):
        run = discounted.howard_run(mdp, first_policy(mdp), Fraction(gamma))
        assert [list(policy) for policy in run] == expected[gamma]["policies"]
        values = discounted.values(mdp, run[-1], Fraction(gamma))
        if name not in ("near-one-33", "twin-roots"):  # their long values are not recorded
            assert [str(v) for v in values] == expected[gamma]["values"]
    run, ended = average.run(
        first_policy(mdp), lambda p: average.switches(mdp, *average.evaluate(mdp, p))
    )
    assert ended
    assert [str(g) for g in average.evaluate(mdp, run[-1])[0]] == expected["gains"]


@pytest.mark.parametrize("name", SMALL)
@pytest.mark.parametrize("threshold", ["gamma_bw", "gamma_q"])
def test_thresholds(name, threshold):
    mdp, expected = case(name)
    root = getattr(thresholds, threshold)(normalised(mdp))
    digits = Fraction(expected[threshold]["decimal"])
    assert Root.at(digits) <= root < Root.at(digits + Fraction(1, 10**45))
    assert root < Root.at(root.just_above()) < Root.at(1)


@pytest.mark.parametrize("name", ["printed-threshold-fails", "golden-ratio", "touching-root"])
def test_the_printed_threshold_agrees_with_its_definition_on_a_grid(name):
    mdp, _ = case(name)
    grid = [Fraction(i, 40) for i in range(40)]
    largest = 0
    for policy in all_policies(mdp):
        q = [discounted.q_values(mdp, policy, gamma) for gamma in grid]
        for s, row in enumerate(mdp):
            for a, b in ((a, b) for a in range(len(row)) for b in range(len(row))):
                ahead = [table[s][a] > table[s][b] for table in q]
                first = next(i for i in range(40) if not ahead[i] or all(ahead[i:]))
                largest = max(largest, grid[first])
    assert Root.at(largest - Fraction(1, 40)) < thresholds.printed_gamma_q(mdp) <= Root.at(largest)


def test_the_multiplicity_bound_at_height_four():
    assert [polynomials.most_multiplicity(2 * n, 4) for n in (10, 100)] == [10, 36]


def test_conjugate_roots_differ_and_a_refined_root_is_the_same():
    low, high = polynomials.real_roots((1, -8, 8))  # (2 ± √2)/4
    assert Root.at(Fraction(14, 100)) < low < Root.at(Fraction(15, 100)) < high
    assert low != high
    assert high.halved().halved() == high


def test_the_enumeration_has_one_model_of_each_kind():
    # Burnside: of the 10 x 10 models with two states, swapping the states fixes 10.
    assert len(list(all_dmdps(2, 1))) == (100 + 10) // 2
