"""What verified claims about a target hold and say, with every figure worked out by hand."""

from fractions import Fraction

import pytest
from support import changed, sample
from test_target_rules import (
    BEST,
    GAMBLE,
    HALF,
    INF,
    LEAKY,
    R_MIN,
    RETRY,
    WORSE,
    audit,
    claimed,
    enclosure,
    final,
    header,
    proved,
)

from certify.checker.statements import qualifications, statement

LEAST = "for the least expected reward until reaching 'goal'."
GREATEST = LEAST.replace("least", "greatest")
AT_S = "In the initial state 's' the optimum is"
TIGHT, VAGUE, FAR = ([0], (-11, -9)), ([0], (-25, -9)), ([1], (-21, -19))
COIN = {
    "variants": ["mixed"],
    "mixtures": [{"probabilities": ["1/2", "1/2"], "written": None}],
    "state_mixtures": [None, None, 0],
}


def test_an_optimum():
    claim = proved(sample("v2/target-final-least-total"))
    assert (claim.version, claim.exit_code, claim.model.initial) == (2, 0, (0,))
    assert (claim.goal.criterion, claim.goal.target, claim.goal.avoid) == (
        "total",
        {"goal": [1]},
        {},
    )
    optimum = claim.optimum
    assert (optimum.policy, optimum.values) == ([0, 0, 0], [4, 0, None])
    assert (optimum.lost, optimum.best) == ([False, False, True], [True, False, True, True])
    assert list(map(optimum.q, range(4))) == [4, None, 0, None]


def test_a_run():
    claim = proved(sample("v2/target-run-greatest-probability"))
    assert (claim.version, claim.policies) == (2, ([0, 0, 0], [1, 0, 0]))
    assert (claim.goal.targets, claim.goal.stops) == ({2}, {1, 2})
    assert list(map(claim.optimum.q, range(4))) == [0, Fraction(1, 3), 0, 1]


def test_an_audit():
    claim = proved(sample("v2/target-audit-greatest-total"))
    assert (claim.version, claim.exit_code, claim.trace) == (2, 1, ([1, 0], [0, 0]))
    policy, values = claim.policy, claim.values
    assert (policy.policy, policy.own.values, policy.mixture) == ([0, 0], [1, 0], None)
    assert (policy.epsilon, policy.losses, policy.max_loss) == (0, [None, 0], None)
    assert (values.claimed, values.max_error, values.passed) == ([None, 0], 0, True)
    assert (values.tolerance, values.rounding) == ([0, 0], [0, 0])
    assert claim.illegal_step.reason == (
        "state '0', action 'leave' is not the best: its Q-value is 1, "
        "and state '0', action 'wait' has infinity"
    )


def test_an_audit_by_enclosures():
    claim = proved(enclosure(R_MIN, TIGHT, FAR, passed=False, values=claimed("0", INF, "1")))
    assert (claim.version, claim.criterion.name, claim.criterion.gamma) == (2, "total", None)
    assert (claim.criterion.threshold, claim.criterion.above_threshold) == (None, False)
    assert claim.settled == claim.own_lost == [False, True, False]
    assert (claim.claimed_infinite, claim.values.open_states) == ({1}, (2,))
    assert claim.value_bounds.at(2) == (Fraction(9, 10), Fraction(11, 10))
    assert claim.own_bounds.at(2) == (Fraction(-21, 10), Fraction(-19, 10))
    assert (claim.policy.policy, claim.policy.endless_states) == ([0, 0, 1], ())
    alone = proved(
        enclosure(R_MIN, TIGHT, passed=True, values=claimed("0", INF, "1", rounding="1"))
    )
    assert (alone.policy, alone.own_bounds, alone.own_lost) == (None, None, [])


def test_where_states_are_unsettled_a_loss_may_still_be_proved():
    head = header("Pmax", [*GAMBLE, (0, {0: Fraction(1, 4), 1: Fraction(3, 4)})])
    best, asked = ([1], (2, 6)), {"unsettled": [2], "passed": False}
    assert proved(enclosure(head, ([1], (0, 6)), ([0], (0, 0)), **asked)).policy.optimal is False
    assert proved(enclosure(head, best, ([2], (1, 4)), **asked | {"passed": None})).exit_code == 3
    head = header("Rmin", [(1, {0: 1}), (1, {0: HALF, 2: HALF}), (3, {0: 1})], ranks=[0])
    claim = proved(enclosure(head, ([0], (-20, -9)), ([2], (-31, -29)), **asked))
    assert claim.policy.optimal is False and claim.policy.losses.low[2] == 9


@pytest.mark.parametrize(("pairs", "value", "optimal"), [(RETRY, 2, True), (None, "3/2", False)])
def test_a_mixed_policy_is_judged_by_all_that_it_may_draw(pairs, value, optimal):
    head = (header("Rmin", pairs, ranks=[0]) if pairs else R_MIN) | COIN
    best = ([1], [2]) if pairs else BEST
    claim = proved(audit(head, optimal, best, ([2], [value]), policy=[2]))
    assert claim.policy.max_loss == (0 if optimal else HALF) and "mixed" in qualifications(claim)
    if not pairs:
        enclosed = proved(enclosure(head, TIGHT, ([2], (-16, -14)), passed=False))
        assert enclosed.policy.optimal is False and "mixed" in qualifications(enclosed)


@pytest.mark.parametrize(
    ("records", "sentences"),
    [
        (final(R_MIN, *BEST), [f"The policy is optimal {LEAST}", f"{AT_S} 1."]),
        (
            sample("v2/target-run-greatest-probability"),
            [
                "The policy is optimal for the greatest probability of reaching 'goal' "
                "while avoiding 'bad'.",
                "The run to it is Howard's, and takes 1 iteration.",
            ],
        ),
        (
            sample("v2/target-audit-greatest-total"),
            [
                f"The audited output is wrong {GREATEST}",
                "In the initial state '0' the optimum is infinite.",
                "The step from policy 0 of the trace is not Howard's.",
                "The policy is not optimal: its greatest loss is infinite.",
                "The values are within the tolerance: their greatest error is 0.",
            ],
        ),
        (
            audit(R_MIN, True, BEST, WORSE, BEST, policy=[0], trace=[[1], [0]]),
            [
                f"The audited output passes {LEAST}",
                f"{AT_S} 1.",
                "Every step of the trace is Howard's.",
                "The policy is optimal.",
            ],
        ),
        (
            audit(R_MIN, False, BEST, WORSE, policy=[1], values=claimed("0", INF, "3")),
            [
                f"The audited output is wrong {LEAST}",
                f"{AT_S} 1.",
                "The policy is not optimal: its greatest loss is 1.",
                "The values are wrong: their greatest error is 2.",
            ],
        ),
        (
            enclosure(R_MIN, TIGHT),
            [f"The policy is optimal {LEAST}", f"{AT_S} between 0.9 and 1.1."],
        ),
        (
            enclosure(R_MIN, ([0], (-25, 1)), unsettled=[2]),
            [f"The policy may or may not be optimal {LEAST}", f"{AT_S} at most 2.5."],
        ),
        (
            enclosure(R_MIN, VAGUE, TIGHT, passed=None, unsettled=[2]),
            [
                f"The audited output may or may not pass {LEAST}",
                f"{AT_S} between 0.9 and 2.5.",
                "The policy may or may not be optimal: its greatest loss is at most 0.2.",
            ],
        ),
        (
            enclosure(R_MIN, TIGHT, passed=True, values=claimed("0", INF, "1", tolerance="1")),
            [
                f"The audited output passes {LEAST}",
                f"{AT_S} between 0.9 and 1.1.",
                "The values are within the tolerance: their greatest error is at most 0.1.",
            ],
        ),
        (
            enclosure(header("Rmax", RETRY), ([0], (0, 0)), ([1], (19, 21)), passed=False),
            [
                f"The audited output is wrong {GREATEST}",
                f"{AT_S} infinite.",
                "The policy is not optimal: its greatest loss is infinite.",
            ],
        ),
        (
            enclosure(header("Pmin", GAMBLE), ([0], (-1, 1))),
            ["The policy is optimal for the least probability of reaching 'goal'.", f"{AT_S} 0."],
        ),
    ],
)
def test_statements(records, sentences):
    assert list(statement(proved(records))) == sentences


def test_qualifications_of_a_target():
    leaky = proved(final(header("Rmax", LEAKY, avoid=[0, 1]), [0], [INF]))
    assert qualifications(leaky) == {
        "leak": "In 1 row of probabilities, the mass that is missing misses the target.",
        "target": "The target is 1 state ('goal'), and the run fails in 1 state ('trap').",
        "missing": "A policy that can miss the target has an infinite total.",
    }
    least = qualifications(proved(enclosure(header("Pmin", GAMBLE, avoid=[0]), ([0], (0, 0)))))
    assert least == {
        "minimize": "The probability is minimised.",
        "target": "The target is 1 state ('goal'), and the run fails in no state.",
        "enclosures": "The optimal values are given by intervals, whose width is 0.",
    }
    allowing = {"policy": [0], "epsilon": "1", "values": claimed("0", INF, "1")}
    names = qualifications(proved(audit(R_MIN, True, BEST, **allowing))).keys()
    assert names == {"minimize", "target", "missing", "epsilon", "tolerance"}
    assert qualifications(proved(final(header("Pmax", GAMBLE), [1], [HALF]))).keys() == {"target"}


@pytest.mark.parametrize(
    ("count", "names", "states"),
    [
        (3, "'a' or 'b' or 'c'.", "3 states ('goal', 's', 't')."),
        (4, "'a' or 'b' or 'c' or 1 other.", "4 states ('goal', 's', 't', ...)."),
    ],
)
def test_many_names_are_counted(count, names, states):
    target = dict(list({"a": [0], "b": [2], "c": [3], "d": [4]}.items())[:count])
    head = header("Pmax", *[[(0, {0: 1})]] * 3) | {"target": target}
    claim = proved(final(head, [0] * 3, [1] * 3))
    assert next(statement(claim)).endswith(f"reaching {names}")
    assert qualifications(claim)["target"] == f"The target is {states}"


def test_the_target_is_stated_by_its_states_whatever_its_name():
    records = changed("v2/target-final-least-total", {"0.target": {"Paris": [1]}})
    assert qualifications(proved(records))["target"] == "The target is 1 state ('1')."
