"""Certificates by enclosures, written out here, each of which breaks one rule and no other."""

from fractions import Fraction

import oracle
import pytest
from support import assert_fails, changed, made, outcome

import certify

HALF, THIRD = Fraction(1, 2), Fraction(1, 3)
# At γ = 1/2 resting is worth 2 and working 4.
LOOPS = [("s", "rest", "s", 1), ("s", "work", "s", 2)]
# At γ = 1/2, a is worth 2/3, which no decimal is.
THIRDS = [("a", "on", "a", THIRD)]
QUIT = [("s", "wait", "s", 0), ("s", "quit", "end", -5)]
# At γ = 1/2: s and t are worth 2 and 4, and the hall chooses between them.
ROOMS = [("hall", "s", "s", 0), ("hall", "t", "t", 0), ("s", "on", "s", 1), ("t", "on", "t", 2)]
TWINS = [*ROOMS[:3], ("t", "on", "t", 1)]
# The gain is 1, and the bias of b is -1 where that of a is 0.
CYCLE = [("a", "on", "b", 2), ("b", "on", "a", 0)]
TWO_CYCLES = [*CYCLE, ("c", "on", "d", 4), ("d", "on", "c", 0)]


def box(*intervals, blocks=None):
    low, widths = [low for low, _ in intervals], [high - low for low, high in intervals]
    return {"low": low, "widths": widths, "blocks": blocks}


def written(rows, gamma, policy, *, unsettled=(), **line):
    """An `enclosure` whose ends are in tenths."""
    question = {"criterion": "average"} if gamma is None else {"gamma": gamma}
    header = made(certify.solve, certify.Model(rows), digits=1, **question)[1][0]
    step = {"step": 0, "policy": policy, **line}
    return [header | {"denominator": 10}, step, {"conclusion": {"unsettled": list(unsettled)}}]


def audited(records, passed, *steps, policy=None, epsilon="0", values=None):
    keys = {"kind": "enclosure-audit", "policy": policy, "epsilon": epsilon, "values": values}
    conclusion = records[-1]["conclusion"] | {"passed": passed}
    return [records[0] | keys, records[1], *steps, {"conclusion": conclusion}]


def proved(records):
    found = outcome(records)
    assert found.verdict == "verified", found.message
    oracle.confirm(records)
    return found.claim


def test_an_interval_may_be_a_point():
    claim = proved(written(LOOPS, HALF, [1], values=box((40, 40))))
    assert claim.value_bounds.at(0) == (4, 4) and claim.exit_code == 0


@pytest.mark.parametrize("inwards", [(7, 7), (6, 6), (7, 9), (4, 6)])
def test_rounding_inwards_is_rejected(inwards):
    proved(written(THIRDS, HALF, [0], values=box((6, 7))))
    assert_fails(written(THIRDS, HALF, [0], values=box(inwards)), "enclosure", "state 'a'")


def test_a_residual_is_not_the_error():
    """At γ = 9/10 the value is 10, and 9 has a residual of only 1/10."""
    loop = [("s", "on", "s", 1)]
    proved(written(loop, "9/10", [0], values=box((80, 100))))
    assert_fails(written(loop, "9/10", [0], values=box((89, 91))), "enclosure")


def test_a_width_is_not_negative():
    assert_fails(written(LOOPS, HALF, [1], values=box((40, 39))), "type", "a width is negative")


def test_an_endless_policy_has_no_values():
    proved(written(QUIT, 1, [1, 0], values=box((-50, -50), (0, 0))))
    assert_fails(written(QUIT, 1, [0, 0], values=box((70, 70), (0, 0))), "termination", "'s'")


@pytest.mark.parametrize("end", [10, -10])
def test_a_terminal_state_is_worth_nothing(end):
    shifted = box((end - 50, end - 50), (end, end))
    assert_fails(written(QUIT, 1, [1, 0], values=shifted), "terminal-value", "'end'")


def test_a_terminal_state_has_no_other_exact_value():
    forged = box((-60, -40), (-10, 10), blocks=["-4", "1"])
    assert_fails(written(QUIT, 1, [1, 0], values=forged), "exact-value", "'end'")


def test_a_poor_policy_cannot_pass_for_unsettled():
    """Its own intervals would miss the optimum."""
    assert_fails(written(LOOPS, HALF, [0], values=box((19, 21)), unsettled=[0]), "ceiling", "work")
    claim = proved(written(LOOPS, HALF, [0], values=box((19, 40)), unsettled=[0]))
    assert (claim.exit_code, claim.optimum.most_loss) == (3, Fraction(21, 10))


def test_an_open_comparison_cannot_be_hidden():
    assert_fails(written(LOOPS, HALF, [0], values=box((19, 40))), "conclusion", "unsettled")


def test_touching_intervals_do_not_make_an_action_worse():
    values = box((10, 10), (20, 20), (20, 20))
    assert proved(written(TWINS, HALF, [0, 0, 0], values=values, unsettled=[0])).exit_code == 3


@pytest.mark.parametrize("blocks", [[0, 1, 1], [0, 2, 2], [0, "2", "2"], ["1", "2", "2"]])
def test_blocks_settle_a_true_tie(blocks):
    values = box((5, 25), (10, 50), (10, 50), blocks=blocks)
    assert proved(written(TWINS, HALF, [0, 0, 0], values=values)).optimum.tied == [True] * 4


@pytest.mark.parametrize(
    ("blocks", "rule"),
    [
        ([0, 1, 1], "partition"),  # the rewards differ
        ([0, 0, 0], "partition"),
        ([0, "2", 1], "partition"),  # an exact state leads no block
        ([0, "2", "2"], "exact-value"),
        (["1", 1, 2], "exact-value"),  # true, but it rests on a state that is not exact
        ([0, 3, 3], "index"),
        ([0, True, 1], "index"),
    ],
)
def test_false_blocks_cannot_make_a_poor_policy_optimal(blocks, rule):
    values = box((5, 25), (10, 50), (10, 50), blocks=blocks)
    assert_fails(written(ROOMS, HALF, [0, 0, 0], values=values), rule)


def test_a_leader_leads_itself():
    values = box((5, 25), (10, 50), (10, 50), blocks=[0, 2, 1])
    assert_fails(written(TWINS, HALF, [0, 0, 0], values=values, unsettled=[0]), "partition")


def test_equal_rewards_do_not_make_a_block():
    rows = [("a", "on", "c", 1), ("b", "on", "d", 1), ("c", "on", "c", 0), ("d", "on", "d", 2)]
    order = certify.Model(rows).states
    blocks = [order.index("a" if state == "b" else state) for state in order]
    values = box(*[(0, 40)] * 4, blocks=blocks)
    assert_fails(written(rows, HALF, [0] * 4, values=values), "partition", "'b'")


def cycle(**changes):
    line = {"anchors": [0], "gains": box((9, 11), (9, 11)), "biases": box((0, 0), (-11, -9))}
    return written(CYCLE, None, [0, 0], **line | changes)


def test_gains_are_enclosed():
    assert proved(cycle()).value_bounds.at(1) == (Fraction(9, 10), Fraction(11, 10))


WIDE = box((0, 0), (-20, 0))


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"gains": box((11, 12), (11, 12)), "biases": WIDE}, "gain-enclosure"),
        ({"gains": box((8, 9), (8, 9)), "biases": WIDE}, "gain-enclosure"),
        ({"gains": box((9, 11), (8, 11)), "biases": WIDE}, "gain-enclosure"),  # E[L] is below L
        ({"gains": box((9, 11), (9, 12)), "biases": WIDE}, "gain-enclosure"),
        ({"biases": box((0, 0), (-10, -9))}, "enclosure"),
        ({"biases": box((0, 0), (-11, -10))}, "enclosure"),
        ({"biases": box((5, 5), (-6, -4))}, "bias-anchor"),
        ({"biases": box((-5, -5), (-16, -14))}, "bias-anchor"),
        ({"anchors": [0, 1], "biases": box((0, 0), (-20, 0))}, "anchors"),
        (
            {"anchors": [], "gains": box((10, 10), (10, 10)), "biases": box((9, 9), (-1, -1))},
            "anchors",
        ),
        ({"gains": box((9, 11), (9, 11), blocks=["11/10"] * 2)}, "exact-value"),
        ({"gains": box((9, 11), (9, 11), blocks=[1, 1])}, "partition"),
        ({"biases": box((0, 0), (-11, -9), blocks=[0, 1])}, "exact-value"),
    ],
)
def test_false_gains_and_biases_are_rejected(changes, rule):
    assert_fails(cycle(**changes), rule)


def test_an_exact_gain_needs_the_equation_of_its_anchor():
    def solved(gain, bias):
        gains = box((9, 11), (9, 11), blocks=[gain, gain])
        return cycle(gains=gains, biases=box((0, 0), (-11, -9), blocks=["0", bias]))

    assert proved(solved("1", "-1")).value_bounds.at(0) == (1, 1)
    assert_fails(solved("11/10", "-11/10"), "exact-value", "needs exact biases")


@pytest.mark.parametrize(
    ("anchors", "blocks", "rule"),
    [
        ([0, 2], [0, 0, 0, 0], "partition"),
        ([0, 2], [0, 2, 2, 0], "partition"),  # each anchor leads a block, but they interlock
        ([0, 1], None, "anchors"),
        ([2, 0], None, "anchors"),
    ],
)
def test_two_classes_cannot_be_given_one_gain(anchors, blocks, rule):
    def two(anchors, blocks):
        gains = box((10, 10), (10, 10), (20, 20), (20, 20), blocks=blocks)
        biases = box((0, 0), (-10, -10), (0, 0), (-20, -20))
        return written(TWO_CYCLES, None, [0] * 4, anchors=anchors, gains=gains, biases=biases)

    proved(two([0, 2], [0, 0, 2, 2]))
    assert_fails(two(anchors, blocks), rule)


def test_a_transient_state_is_no_anchor():
    rows = [("s", "go", "t", 1), ("t", "on", "t", 1)]
    line = {"gains": box((10, 10), (10, 10)), "biases": box((0, 0), (0, 0))}
    proved(written(rows, None, [0, 0], anchors=[1], **line))
    assert_fails(written(rows, None, [0, 0], anchors=[0], **line), "anchors")


def test_a_worse_bias_does_not_excuse_a_better_gain():
    rows = [("s", "stay", "s", 1), ("s", "go", "t", -9), ("t", "on", "t", 2)]
    line = {"anchors": [0, 1], "gains": box((10, 10), (20, 20)), "biases": box((0, 0), (0, 0))}
    assert_fails(written(rows, None, [0, 0], **line), "ceiling", "'go'")


BEST = {"policy": [1], "values": box((39, 41))}
RESTING = {"step": 1, "policy": [0], "values": box((19, 21))}


@pytest.mark.parametrize(
    ("epsilon", "passed"),
    [("0", False), ("17/10", False), ("9/5", None), ("21/10", None), ("11/5", True)],
)
def test_a_loss_is_judged_by_both_its_ends(epsilon, passed):
    for stated in (True, False, None):
        records = audited(
            written(LOOPS, HALF, **BEST), stated, RESTING, policy=[0], epsilon=epsilon
        )
        if stated is passed:
            assert proved(records).exit_code == {True: 0, False: 1, None: 3}[passed]
        else:
            assert_fails(records, "conclusion", "passed")


@pytest.mark.parametrize(
    ("claimed", "passed"),
    [
        ("2", False),
        ("29/10", None),
        ("31/10", True),
        ("49/10", True),
        ("51/10", None),
        ("6", False),
    ],
)
def test_a_value_is_judged_by_both_ends(claimed, passed):
    values = {"claimed": [claimed], "tolerance": ["1/2"], "rounding": ["1/2"]}
    assert proved(audited(written(LOOPS, HALF, **BEST), passed, values=values)).passed is passed


def test_a_settled_optimum_refutes_a_policy_whatever_its_intervals():
    vague = RESTING | {"values": box((0, 90))}
    claim = proved(audited(written(LOOPS, HALF, **BEST), False, vague, policy=[0]))
    assert claim.policy.optimal is False and claim.policy.better_pairs == ()


def test_the_audited_policy_is_the_one_enclosed():
    records = audited(written(LOOPS, HALF, **BEST), True, {"step": 1, **BEST}, policy=[0])
    assert_fails(records, "audited-policy")


@pytest.mark.parametrize(
    ("name", "changes", "rule", "words"),
    [
        ("partition", {"0.denominator": 0}, "type", "must be positive"),
        ("partition", {"0.criterion": "blackwell"}, "criterion", "has no enclosures"),
        ("average", {"0.gamma": "1"}, "criterion", "takes no discount"),
        ("audit-average", {"0.policy": None}, "audit", "nothing is audited"),
        ("audit-average", {"0.epsilon": "-1"}, "audit", "epsilon is negative"),
        ("audit-discounted", {"0.policy": None}, "audit", "needs a policy"),
        ("audit-discounted", {"0.values.rounding.0": "-1"}, "audit", "tolerance is negative"),
    ],
)
def test_the_header_asks_a_question(name, changes, rule, words):
    assert_fails(changed(f"v2/enclosure-{name}", changes), rule, words)


def test_the_work_on_ties_is_limited(monkeypatch):
    """Many pairs can share one long row, so a short file can ask for much."""
    monkeypatch.setenv("CERTIFY_MAX_WORK_DIGITS", "50000")
    assert_fails(changed("v2/enclosure-partition", {}), "limit", "forms", verdict="undecided")


@pytest.mark.parametrize("blocks", [[0, 1], [0, 1, 2, 2]])
def test_blocks_are_given_for_every_state(blocks):
    values = box((5, 25), (10, 50), (10, 50), blocks=blocks)
    assert_fails(written(TWINS, HALF, [0, 0, 0], values=values, unsettled=[0]), "length")


@pytest.mark.parametrize(("own", "better"), [((19, 21), (1,)), ((10, 24), (1,)), ((10, 25), ())])
def test_an_action_is_better_only_if_its_low_end_is_above_the_high_end(own, better):
    resting = RESTING | {"values": box(own)}
    claim = proved(audited(written(LOOPS, HALF, **BEST), False, resting, policy=[0]))
    assert claim.policy.better_pairs == better


def test_an_unknown_does_not_cancel_a_reward():
    """The form of s is 1 + t/2 - 3/2, which is 0 only if the unknown t is taken for a number."""
    rows = [("s", "on", "t", 1), ("t", "on", "t", 2)]
    values = box((25, 35), (35, 45), blocks=["3/2", 1])
    assert_fails(written(rows, HALF, [0, 0], values=values), "exact-value", "'s'")
