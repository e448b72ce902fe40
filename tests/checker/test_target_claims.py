"""What a claim about a target hands on, field by field. All is worked out by hand."""

from dataclasses import replace
from fractions import Fraction

import pytest
from by_hand import holds, proved
from support import assert_fails
from test_target_rules import (
    GAMBLE,
    HALF,
    INF,
    LEAVE,
    TWO_WAYS,
    audit,
    claimed,
    enclosure,
    final,
    header,
    run,
)

from certify.checker.claims import Criterion
from certify.checker.enclosures.intervals import Intervals
from certify.checker.statements import qualifications, statement
from certify.checker.targets.goals import Goal

TOTAL = Goal("total", {"goal": [0]}, {})
LEAST = header("Rmin", TWO_WAYS, ranks=[0])
BEST, WORSE = ([0], [1]), ([1], [2])


def mixed(head, *chances):
    mixtures = [{"probabilities": list(map(str, chances)), "written": None}]
    return head | {"variants": ["mixed"], "mixtures": mixtures, "state_mixtures": [None, None, 0]}


def test_a_run_and_its_last_policy():
    claim = proved(run(LEAST, WORSE, BEST))
    holds(claim, goal=TOTAL, policies=([0, 0, 1], [0, 0, 0]))
    assert claim.model.minimize
    assert claim.optimum.values == proved(final(LEAST, *BEST)).optimum.values == [0, None, 1]


def test_q_values_are_in_the_users_units():
    claim = proved(final(header("Pmax", GAMBLE), [1], [HALF]))
    assert [claim.optimum.q(pair) for pair in range(4)] == [1, 0, HALF, HALF]


def test_what_a_target_state_does_is_of_no_account():
    head = header("Rmin", TWO_WAYS, [(1, {1: 1}), (3, {0: 1})], ranks=[0, 0])
    head["target"] = {"goal": [0, 3]}
    assert proved(final(head, [0, 0], [1, 0])).optimum.best[4:] == [True, True]


def test_only_a_pair_that_leaks_is_infinite():
    head = header("Rmin", [*TWO_WAYS, (0, {0: HALF})], ranks=[0])
    assert [proved(final(head, *BEST)).optimum.q(pair) for pair in (2, 3, 4)] == [1, 2, None]


def test_a_rank_may_fall_by_the_lowest_successor():
    head = header("Rmin", [(0, {1: HALF, 3: HALF})], [(0, {3: 1})], ranks=[2, 3])
    assert proved(final(head, [0, 0], [INF, INF])).optimum.lost == [False, True, True, True]


@pytest.mark.parametrize(
    ("changes", "rule", "words"),
    [({"step": 1}, "numbering", ""), ({"values": ["0", INF]}, "length", "values: expected 3")],
)
def test_the_form_of_a_step(changes, rule, words):
    records = final(LEAST, *BEST)
    records[1] |= changes
    assert_fails(records, rule, words)


def test_the_longest_value_counts_for_the_limit(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_PAIR_DIGITS", "4")
    assert_fails(final(LEAST, *BEST), "limit", f"of {len(INF)} digits", verdict="undecided")


def test_right_values_do_not_excuse_a_wrong_policy():
    values = claimed("0", INF, "1", tolerance="1", rounding="2")
    steps = BEST, BEST, WORSE, WORSE
    claim = proved(audit(LEAST, False, *steps, policy=[1], values=values, trace=[[0], [1]]))
    assert claim.trace == ([0, 0, 0], [0, 0, 1]) and "not the best" in claim.illegal_step.reason
    claim = proved(audit(LEAST, False, BEST, WORSE, policy=[1], values=values))
    holds(claim.values, claimed=[0, None, 1], tolerance=[1] * 3, rounding=[2] * 3)
    holds(claim.policy, policy=[0, 0, 1], mixture=None)


@pytest.mark.parametrize("key", ["claimed", "tolerance", "rounding"])
def test_each_state_has_its_claim(key):
    values = claimed("0", INF, "1") | {key: ["0"]}
    bounded = enclosure(LEAST, ([0], (-11, -9)), passed=True, values=values)
    for records in (audit(LEAST, True, BEST, values=values), bounded):
        assert_fails(records, "length", f"{key}: expected 3")


def test_a_mixture_has_the_average_total():
    head = mixed(LEAST, HALF, HALF)
    claim = proved(audit(head, False, BEST, ([2], [Fraction(3, 2)]), policy=[2]))
    found = claim.policy
    assert (
        "mixed" in qualifications(claim)
        and found.max_loss == HALF
        and found.mixture.chances == {2: [HALF, HALF]}
    )


@pytest.mark.parametrize(
    ("count", "names", "states"),
    [(3, "'a' or 'b' or 'c'.", "'s')."), (5, "'c' or 2 others.", "'s', ...).")],
)
def test_three_names_and_three_states_of_a_target_are_given(count, names, states):
    claim = proved(final(header("Pmax", *[[(0, {0: 1})]] * 3), [0] * 3, [1] * 3))
    goal = Goal("reach", {name: [state] for state, name in enumerate("abcde"[:count])}, {})
    claim = replace(claim, goal=goal)
    assert next(statement(claim)).endswith(names)
    assert qualifications(claim)["target"].endswith(states)


def test_a_leak_misses_the_target():
    claim = proved(final(header("Pmax", [(0, {0: HALF})]), [0], [HALF]))
    said = qualifications(claim)["leak"]
    assert said.startswith("In 1 row of") and said.endswith("misses the target.")


# Enclosures


def test_an_enclosure():
    records = enclosure(LEAST, ([0], (-2, 0)), denominator=1, unsettled=[2])
    claim = proved(records)
    holds(claim, goal=TOTAL, settled=[False, True, False])
    holds(claim, criterion=Criterion("total", None, None, False))
    assert claim.value_bounds == Intervals([0, 0, 0], [0, 0, 2], 1)
    records[1]["step"] = 1
    assert_fails(records, "numbering")


def test_enclosed_probabilities_are_not_negated():
    values = claimed("1", "0", "1/2")
    head = header("Pmax", GAMBLE[1:])
    claim = proved(enclosure(head, ([0], (4, 6)), passed=None, values=values))
    holds(claim, claimed_infinite=set(), criterion=Criterion("reach", None, None, False))


@pytest.mark.parametrize(
    ("pairs", "interval", "optimal"),
    [([(1, {0: 1})] * 2, (-11, -9), True), (TWO_WAYS, (-16, -14), False)],
)
def test_an_enclosed_mixture(pairs, interval, optimal):
    head = mixed(header("Rmin", pairs, ranks=[0]), HALF, HALF)
    found = proved(enclosure(head, ([0], (-11, -9)), ([2], interval), passed=optimal)).policy
    holds(found, policy=[0, 0, 2], optimal=optimal, endless_states=())
    assert found.mixture.chances == {2: [HALF, HALF]}


def test_an_enclosed_mixture_that_can_miss_the_target():
    head = mixed(header("Rmin", [LEAVE[1], (0, {1: 1})], ranks=[0]), HALF, HALF)
    steps = ([0], (-11, -9)), ([2], (0, 0))
    claim = proved(enclosure(head, *steps, passed=False, epsilon="9"))
    holds(claim.policy, policy=[0, 0, 2], epsilon=9, optimal=False, endless_states=(2,))
    assert claim.own_lost == [False, True, True] and claim.policy.mixture.chances.keys() == {2}


@pytest.mark.parametrize(
    ("best", "own", "unsettled", "optimal"),
    [
        ((0, 6), ([1], (0, 0)), [2], False),  # it never arrives
        ((4, 6), ([2], (0, 9)), [], False),  # it takes a pair that is worse
        ((3, 13), ([2], (1, 2)), [2], False),  # it loses a tenth at least
        ((2, 9), ([2], (1, 2)), [2], None),
    ],
)
def test_why_an_enclosed_policy_is_not_optimal(best, own, unsettled, optimal):
    """The actions arrive with probability 1/2, 0 and 1/7."""
    eighth = Fraction(1, 8)
    head = header("Pmax", [(0, {0: HALF}), (0, {1: 1}), (0, {0: eighth, 2: eighth})])
    found = proved(enclosure(head, ([0], best), own, passed=optimal, unsettled=unsettled)).policy
    assert found.optimal is optimal and found.losses is not None
