"""Where rows do not sum to 1, adding a number to every reward can change the optimal policy."""

import pytest
from support import assert_fails, made

import certify

pytestmark = pytest.mark.parametrize("reading", ["leak", "as-written"])
GAMMA = "0.999999"  # the short action then earns for half as long as the long one


def table(folder, low, high):
    path = folder / "model.csv"
    header = "state,action,next_state,reward,probability"
    path.write_text(f"{header}\ns,long,s,{low},1\ns,short,s,{high},0.999999\n")
    return path


def test_irrational_rewards_that_need_a_shift_are_refused(tmp_path, reading):
    with pytest.raises(certify.InputError, match="a shift changes the optimum"):
        certify.load(table(tmp_path, "sqrt(2)", "1 + sqrt(2)"), probabilities=reading)


def test_those_that_need_none_are_only_scaled(tmp_path, reading):
    # Shifted to 0 and 1, the short action would win.
    path = table(tmp_path, "2*sqrt(2)", "3*sqrt(2)")
    assert certify.solve(path, GAMMA, probabilities=reading).policy == {"s": "long"}


def test_a_certificate_of_the_shifted_model_is_not_about_the_users(tmp_path, reading):
    path = tmp_path / "run.jsonl"
    certify.solve(table(tmp_path, 0, "sqrt(2)"), GAMMA, probabilities=reading, output=path)
    other = table(tmp_path, "2*sqrt(2)", "3*sqrt(2)")
    assert certify.check(path, model=other, probabilities=reading).rule == "other-model"
    with pytest.raises(certify.InputError, match="a shift changes the optimum"):
        certify.check(path, model=table(tmp_path, "sqrt(2)", "1 + sqrt(2)"), probabilities=reading)


@pytest.mark.parametrize(
    "changes",
    [
        {"rewards": ["2", "7/2"]},
        {"rewards": ["1/2", "7/2"]},
        {"distributions": [{"weights": [1], "total": 1}] * 2},
    ],
)
def test_the_checker_takes_only_integers_and_only_for_such_rows(tmp_path, reading, changes):
    path = table(tmp_path, "2*sqrt(2)", "3*sqrt(2)")
    _, records = made(certify.solve, path, GAMMA, probabilities=reading)
    records[0]["model"] |= changes
    assert_fails(records, "normal-form")
