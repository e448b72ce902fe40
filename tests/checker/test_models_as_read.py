"""The model that a claim hands on, and the limits on its size. All is worked out by hand."""

import pytest
from by_hand import rejected, stated_model, to, undecided
from gmpy2 import mpq
from support import assert_fails, changed, sample

from certify.checker import model_format_1, model_format_2, vectors
from certify.checker.model import Repairs, Rows

HALVES = [[0, "1/2"], [1, "1/2"]]
NEARLY = [999_999], 10**6


def first_format(successors, **changes):
    """States a and b have one action each, which pays nothing."""
    stated = sample("run-repaired")[0]["model"]
    stated |= {"states": ["a", "b"], "actions": [["x"], ["x"]], "rewards": ["0", "0"], "bits": 1}
    stated |= {"successors": successors, "repairs": [], "largest_repair": "0"}
    return model_format_1.read(stated | changes)


def second_format(*states, **changes):
    return model_format_2.read(stated_model(*states, **changes))


def test_a_plain_model_of_format_1():
    model = first_format([1, 0])
    assert (model.reading, model.whole_graph) == ("repair", None)
    assert model.repairs == Repairs(0, 0, 0, 0)
    assert model.rows == Rows(model.rows.distributions, [0, 0], [0, 1, 2], [0, 1])


def test_one_inexact_row_makes_format_1_as_written_and_it_does_not_leak():
    model = first_format([[[0, "999999/1000000"]], 0], inexact_rows=1)
    assert model.reading == "as-written" and not model.leaks(0)


def test_what_is_said_of_a_row_of_format_1():
    with rejected("index", r"a successor: expected an integer in \[0, 2\), found 2"):
        first_format([HALVES, 2])
    with rejected("probabilities", r"\[\[1, '1/2'\], \[0, '1/2'\]\] is not a distribution"):
        first_format([HALVES[::-1], 0])
    with rejected("probabilities", r"\[\[0, '1/2'\]\] is not a distribution"):
        first_format([HALVES[:1], 0])


def test_one_distribution_may_be_repaired_from_two_rows():
    repairs = [[0, ["1/2", "499999/1000000"]], [1, ["1/2", "499997/1000000"]]]
    model = first_format([HALVES, HALVES], repairs=repairs, largest_repair="3/1000000")
    assert model.repairs == Repairs(2, mpq(3, 10**6), 0, 0)
    repairs[1][1][1] = "1/3"
    with rejected("repair", "is not a small repair"):
        first_format([HALVES, HALVES], repairs=repairs, largest_repair="1/1000000")


def test_the_repairs_of_format_2_add_up():
    dust = "-1/1000000"
    repairs = [{"distribution": i, "written": "999999/1000000", "dust": dust} for i in (0, 1)]
    model = second_format([to(0), to(0)], repairs=repairs)
    assert model.repairs == Repairs(2, mpq(1, 10**6), 2, mpq(1, 10**6))


def test_a_loop_that_leaks_is_not_absorbing():
    assert second_format([("0", [0], [1], 2)], [to(1)]).absorbing_states == [1]


def test_a_graph_is_numbered_again_without_its_dead_ends():
    model = second_format([], [to(0), to(2)], [to(1), to(2)], graph=True)
    assert (model.first, model.successors) == ([0, 1, 3], [1, 0, 1])
    assert second_format([], graph=True).dead_ends == ("a",)


def test_a_policy_holds_no_boolean():
    with rejected("index", "found False"):
        first_format([1, 0]).read_policy([0, False], "policy")


def test_symbolic_rewards_have_a_scale_only_beside_an_inexact_row():
    def symbolic(rewards, row):
        return second_format([(rewards[0], [0], *row), to(0, rewards[1])], symbolic=True)

    assert symbolic(["2", "4"], NEARLY).normal_form.scale == 2
    for rewards, row in (
        (["2", "4"], ([1], 1)),
        (["0", "1/2"], NEARLY),
        (["1/2", "3/2"], ([1], 1)),
    ):
        with rejected("normal-form"):
            symbolic(rewards, row)


def test_format_2_must_list_its_variants():
    lines = sample("v2/final-leak")
    del lines[0]["variants"]
    assert_fails(lines, "keys", "'variants'")


def test_a_threshold_of_one_is_out_of_order():
    one = {"polynomial": [-1, 1], "low": "1", "high": "1"}
    assert_fails(changed("final-blackwell", {"0.threshold": one}), "order", "1 is not below 1")


def test_the_limit_on_the_rewards_and_weights_of_a_model(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_PAIR_DIGITS", "7")
    with undecided("4 digits for each of 2 pairs"):
        second_format([to(0, "1"), to(0, "1000")])
    with undecided("4 digits for each of 2 weights"):
        first_format([[[0, "1/3000"], [1, "2999/3000"]], 0])


@pytest.mark.parametrize(
    ("states", "held"),
    [
        ([[("0", [0], [1], 3000), to(0), to(0), to(0)]], "4 rows"),
        ([[("0", [0], [1], 3000)], [to(0)], [to(0)]], "3 rows"),
    ],
)
def test_the_limit_counts_states_and_actions_that_share_rows(states, held, monkeypatch):
    pairs = sum(map(len, states))
    shared = {"distributions": [{"weights": [1], "total": 3000}, {"weights": [1], "total": 1}]}
    shared |= {"row_distributions": [0, 1], "row_states": [0, 0]}
    model = second_format(*states, **shared, pair_rows=[0] + [1] * (pairs - 1))
    monkeypatch.setenv("CERTIFY_MAX_PAIR_DIGITS", "1")
    vector = {"numerators": [10] * len(states), "denominator": 3}
    with undecided(f"{2 + 1 + 5 + 4} digits for each of {held}"):
        vectors.read_vector(vector, "values", model, 2, 5)


def test_a_unit_that_leaves_a_fraction_changes_no_number():
    assert [vectors._times(mpq(2, 3), unit) for unit in (3, 4, 5)] == [2, mpq(8, 3), mpq(10, 3)]
    assert [vectors.unscaled(mpq, unit)(6) for unit in (1, 2, 3)] == [6, 3, 2]


def test_symbolic_rewards_of_format_1_have_no_scale():
    with rejected("normal-form", "their integer model"):
        first_format([1, 0], rewards=["0", "2"], scale="2", symbolic=True)


def test_a_kind_with_no_variant_knows_none():
    records = changed("v2/enclosure-exact", {"0.variants": ["mixed"]})
    assert_fails(records, "format", "knows no variant 'mixed'")
