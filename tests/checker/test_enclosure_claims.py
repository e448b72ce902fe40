"""What a claim by enclosures hands on, field by field. Ends are in tenths, and found by hand."""

import pytest
from by_hand import at, box, holds, proved, stated_model, to, undecided, written
from gmpy2 import mpq, mpz
from support import assert_fails

from certify.checker import model_format_2
from certify.checker.claims import Criterion
from certify.checker.enclosures.blocks import CONSTANT, Blocks, gain_key
from certify.checker.enclosures.gains import EnclosedGains
from certify.checker.enclosures.intervals import Intervals, Setting
from certify.checker.enclosures.values import EnclosedValues

# At γ = 1/2 the actions of a are worth 2 and 4 for ever, and b is worth nothing.
LOOPS = stated_model([to(0, 1), to(0, 2)], [to(1)])
QUIT = stated_model([to(0), to(1, -5)], [to(1)])
NIL = (0, 0)


def values(policy, *intervals, blocks=None):
    return {"policy": policy, "values": box(*intervals, blocks=blocks)}


def gains(policy, anchors, own, biases=None):
    biases = biases or box(*[NIL] * len(policy))
    return {"policy": policy, "anchors": anchors, "gains": own, "biases": biases}


def enclosure(model, gamma, step, unsettled=(), **keys):
    keys = {"denominator": 10} | at(gamma) | keys
    return written("enclosure", model, [step], {"unsettled": list(unsettled)}, **keys)


def audit(model, gamma, steps, passed, unsettled=(), **keys):
    keys = {"denominator": 10, "policy": None, "epsilon": "0", "values": None} | at(gamma) | keys
    conclusion = {"unsettled": list(unsettled), "passed": passed}
    return written("enclosure-audit", model, steps, conclusion, **keys)


def setting(model, gamma=1, denominator=10):
    return Setting(model_format_2.read(model), mpq(gamma), mpz(denominator))


def test_intervals():
    intervals = Intervals([1, 3], [6, 4], 10)
    holds(intervals, greatest=(mpq(3, 10), mpq(6, 10)), widest=mpq(1, 2))
    assert intervals.negated() == Intervals([-6, -4], [-1, -3], 10)


def test_an_optimum_loses_a_width_unless_it_is_settled():
    claim = proved(enclosure(LOOPS, "1/2", values([1, 0], (3, 5), NIL), [0], denominator=1))
    holds(claim.optimum, policy=[1, 0], tied=[False, True, True], most_loss=2)
    claim = proved(enclosure(LOOPS, "1/2", values([1, 0], (39, 41), NIL)))
    holds(claim, exit_code=0, criterion=Criterion("discounted", mpq(1, 2), None, False))
    holds(claim.optimum, policy=[1, 0], tied=[False, True, True], most_loss=0)


def test_costs_are_handed_on_as_costs():
    model, step = LOOPS | {"minimize": True}, values([0, 0], (-21, -19), NIL)
    assert proved(enclosure(model, "1/2", step)).value_bounds == Intervals([19, 0], [21, 0], 10)
    claimed = {"claimed": ["2", "0"], "tolerance": ["1", "0"], "rounding": ["0", "0"]}
    assert proved(audit(model, "1/2", [step], True, values=claimed)).passed


@pytest.mark.parametrize(
    ("changes", "rule", "words"),
    [
        ({"low": [40]}, "length", "values: expected 2"),
        ({"widths": [0]}, "length", "values: expected 2"),
        ({"widths": [0, -1]}, "type", "a width is negative"),
    ],
)
def test_a_box_has_an_interval_for_each_state(changes, rule, words):
    step = values([1, 0], (40, 40), NIL)
    step["values"] |= changes
    assert_fails(enclosure(LOOPS, "1/2", step), rule, words)


def test_a_step_is_numbered_and_at_discount_one_terminates():
    assert_fails(enclosure(LOOPS, "1/2", values([1, 0], (40, 40), NIL) | {"step": 1}), "numbering")
    assert_fails(enclosure(QUIT, "1", values([0, 0], NIL, NIL)), "termination", "from state 'a'")


@pytest.mark.parametrize(
    "model", [stated_model([(0, [0], [1], 2)]), stated_model([], graph=True)], ids=["leak", "empty"]
)
def test_a_model_with_no_gains(model):
    assert_fails(enclosure(model, None, {}), "criterion", "a state, and rows that sum to 1")


@pytest.mark.parametrize(
    ("low", "widths", "denominator"),
    [([3000, 0], [0, 0], 1), ([-3000, 0], [0, 0], 1), ([0, 0], [3000, 0], 1), (NIL, NIL, 3000)],
)
def test_the_longest_number_counts_for_the_limit(low, widths, denominator, monkeypatch):
    own = setting(LOOPS, "1/30", denominator)
    monkeypatch.setenv("CERTIFY_MAX_PAIR_DIGITS", "1")
    with undecided("a size of 6 digits"):
        own.read({"low": list(low), "widths": list(widths), "blocks": None}, "values")


def test_a_fixed_state_has_nothing_to_choose():
    own = setting(stated_model([to(0), to(0, -5), to(0, 5)]))
    found = EnclosedValues(own, [0], box((5, 5)), {0: mpq(1, 2)})
    for pair in (1, 2):
        assert found.ties(0, pair) and found.is_capped(0, pair) and not found.is_worse(0, pair)
        assert found.least_advantage(0, pair) == (0,)


# Blocks


def test_the_successors_in_one_block_add_up():
    model = stated_model([to(1), (0, [1, 2], [1, 1], 2)], [to(1, 1)], [to(2, 1)])
    step = values([0, 0, 0], (10, 10), (20, 20), (20, 20), blocks=[0, 1, 1])
    assert proved(enclosure(model, "1/2", step)).optimum.tied == [True] * 4


def test_a_pair_ties_by_the_equation_of_its_leader():
    model = stated_model([to(2, 1)], [to(0), to(2, 1)], [to(2)])
    step = values([0, 0, 0], (10, 10), (10, 10), NIL, blocks=[0, 0, "0"])
    assert proved(enclosure(model, "1", step)).optimum.tied == [True] * 4


@pytest.mark.parametrize(("blocks", "name"), [(["1", 0], "b"), ([1, 0], "a")])
def test_a_leader_has_an_unknown_of_its_own(blocks, name):
    step = gains([0, 0], [0, 1], box((10, 10), (10, 10), blocks=blocks))
    records = enclosure(stated_model([to(0, 1)], [to(1, 1)]), None, step)
    assert_fails(records, "partition", f"do not give state '{name}' this block")


def test_the_unknowns_of_gains_are_apart_from_all_others():
    keys = set(map(gain_key, range(4)))
    assert len(keys) == 4 and max(keys) < CONSTANT


@pytest.mark.parametrize(("blocks", "work"), [(None, 2 * 10**4), (["1" * 20_000], 2 * 20_000)])
def test_the_work_of_a_form_is_limited(blocks, work, monkeypatch):
    """The terms of E[x] and one more count, at 10,000 digits or the longest exact value."""

    def form(most):
        monkeypatch.setenv("CERTIFY_MAX_WORK_DIGITS", str(most))
        own = setting(stated_model([to(0, 1)]))
        return Blocks(own, [0], blocks, lambda *_: {CONSTANT: 1}).own_form(0)

    assert form(work) == {CONSTANT: 1}
    with undecided("the work of comparing forms"):
        form(work - 1)


# Average reward


@pytest.mark.parametrize(("low", "unsettled"), [(11, []), (10, [0])])
def test_a_loop_that_pays_less_is_worse_below_the_low_end(low, unsettled):
    model = stated_model([to(0, 2), to(0, 1), to(0, 2)])
    claim = proved(enclosure(model, None, gains([0], [0], box((low, 20))), unsettled))
    assert claim.optimum.tied == [True, False, True]
    assert claim.criterion == Criterion("average", None, None, False)


def test_equal_biases_and_touching_gains_settle_nothing():
    model = stated_model([to(0, 1), to(1, 1)], [to(1, 1)])
    step = gains([0, 0], [0, 1], box((10, 10), (10, 10)), box(NIL, NIL, blocks=["0", "0"]))
    assert proved(enclosure(model, None, step, [0])).optimum.tied == [True, False, True]


@pytest.mark.parametrize(
    ("blocks", "bias", "rule", "words"),
    [
        (["2"], NIL, "exact-value", "the exact gain of state 'a' needs exact biases"),
        (None, (1, 1), "bias-anchor", "the anchor state 'a'"),
    ],
)
def test_what_an_anchor_needs(blocks, bias, rule, words):
    step = gains([0], [0], box((20, 20), blocks=blocks), box(bias))
    assert_fails(enclosure(stated_model([to(0, 2)]), None, step), rule, words)


@pytest.mark.parametrize(
    ("gain", "advantages"),
    [
        ((9, 11), [(0, 15), (-2, 0), (9, 0), (-1, 0)]),
        ((10, 10), [(0, 16), (0, 1), (10, 0), (0, 0)]),
    ],
)
def test_the_least_advantage_is_in_gain_or_else_in_bias(gain, advantages):
    """The state a loops with 1. It could loop with 3 or 1.5, or leave for a gain of 2 or of 1."""
    choices = [to(0, 1), to(0, 3), to(0, "3/2"), to(1, 9), to(2, 9)]
    own = setting(stated_model(choices, [to(1, 2)], [to(2, 1)]))
    line = gains([0] * 3, [0, 1, 2], box(gain, (20, 20), (10, 10)), box((-2, 2), NIL, NIL))
    found = EnclosedGains(own, [0] * 3, line)
    assert [found.least_advantage(0, pair) for pair in (1, 2, 3, 4)] == advantages


def test_an_anchor_need_not_be_the_lowest_state_of_its_class():
    step = gains([0, 0], [1], box((10, 10), (10, 10)), box((10, 10), NIL))
    assert proved(enclosure(stated_model([to(1, 2)], [to(0)]), None, step)).exit_code == 0


# Audits


@pytest.mark.parametrize(
    ("policy", "gain", "bias", "loss", "better"),
    [([1, 0], 20, -20, 0, ()), ([0, 1], 10, 0, 10, (2,))],
)
def test_only_a_recurrent_state_must_take_a_tied_pair(policy, gain, bias, loss, better):
    model = stated_model([to(1, 1), to(1, 0)], [to(1, 2), to(1, 1)])

    def step(policy, gain, bias):
        own = box((gain, gain), (gain, gain), blocks=[1, 1])
        return gains(policy, [1], own, box((bias, bias), NIL))

    steps = [step([0, 0], 20, -10), step(policy, gain, bias)]
    found = proved(audit(model, None, steps, loss == 0, policy=policy)).policy
    holds(found, policy=policy, epsilon=0, optimal=loss == 0, endless_states=(), mixture=None)
    holds(found, losses=Intervals([loss] * 2, [loss] * 2, 10), better_pairs=better)


@pytest.mark.parametrize(
    ("policy", "low", "passed", "better"),
    [([0, 0], 21, False, (1,)), ([0, 0], 20, None, ()), ([1, 0], 20, None, ())],
)
def test_an_unsettled_optimum_refutes_only_by_a_loss(policy, low, passed, better):
    steps = [values([1, 0], (low, 40), NIL), values([0, 0], (20, 20), NIL)][: 2 - policy[0]]
    found = proved(audit(LOOPS, "1/2", steps, passed, [0], policy=policy)).policy
    holds(found, optimal=passed, better_pairs=better)


def mixing(*chances):
    mixtures = [{"probabilities": list(chances), "written": None}]
    return {"variants": ["mixed"], "mixtures": mixtures, "state_mixtures": [0, None]}


def test_a_mixture_of_optimal_actions_is_optimal():
    model = stated_model([to(0, 2), to(0, 2), to(0, 1)], [to(1)])
    steps = [values([action, 0], (40, 40), NIL) for action in (0, 3)]
    keys = mixing("1/2", "1/2", "0") | {"policy": [3, 0]}
    found = proved(audit(model, "1/2", steps, True, **keys)).policy
    assert found.optimal and found.mixture.chances == {0: [mpq(1, 2), mpq(1, 2), 0]}


def test_an_endless_mixture_fails_whatever_epsilon():
    model = stated_model([to(0), to(1, -5), to(0)], [to(1)])
    keys = mixing("1/2", "0", "1/2") | {"policy": [3, 0], "epsilon": "99"}
    found = proved(audit(model, "1", [values([1, 0], (-50, -50), NIL)], False, **keys)).policy
    holds(found, policy=[3, 0], epsilon=99, optimal=False, endless_states=(0,), losses=None)
    assert found.mixture.chances == {0: [mpq(1, 2), 0, mpq(1, 2)]}


def judged(claimed, tolerance, passed):
    keys = {"claimed": claimed, "tolerance": tolerance, "rounding": ["0", "1/10"]}
    return audit(LOOPS, "1/2", [values([1, 0], (39, 41), (-2, 2))], passed, values=keys)


def test_values_that_are_wrong_and_values_that_may_be():
    found = proved(judged(["5", "0"], ["1/2", "0"], False)).values
    holds(found, claimed=[5, 0], tolerance=[mpq(1, 2), 0], rounding=[0, mpq(1, 10)])
    holds(found, max_error=(mpq(9, 10), mpq(11, 10)), wrong_states=(0,), open_states=(1,))
    assert_fails(judged(["4"], ["1", "1"], True), "length", "claimed: expected 2")
