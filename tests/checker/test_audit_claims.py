"""What an exact audit hands on, on models small enough to work out by hand."""

import pytest
from by_hand import at, holds, proved, stated_model, to, written
from support import assert_fails, made

import certify
from certify.checker import model_format_2, near_one

# In a and b each action ends the run at once, and pays its own number.
AT_ONCE = stated_model([to(2, 0), to(2, 1)], [to(2, 0), to(2, 1)], [to(2)])
BEST = [1, 1, 0]


def audit(model, gamma, steps, conclusion, **keys):
    keys = {"threshold": None, "policy": None, "epsilon": "0", "values": None, "trace": []} | keys
    closing = {"max_loss": None, "max_error": None, "illegal_step": None, "passed": False}
    return written("audit", model, steps, closing | conclusion, **at(gamma), **keys)


def by_average(policy, trace=(), **conclusion):
    """Every gain is 0, and a bias is the reward."""
    steps = [
        {"policy": own, "choices": BEST, "gains": ["0"] * 3, "biases": list(map(str, own))}
        for own in (BEST, *trace, policy)
    ]
    conclusion = {"max_loss": "0"} | conclusion
    return proved(audit(AT_ONCE, None, steps, conclusion, policy=policy, trace=list(trace)))


def test_a_step_up_in_one_bias_and_down_in_another_ties():
    claim = by_average(BEST, [[0, 1, 0], [1, 0, 0]], illegal_step=0)
    holds(claim.illegal_step, effect="ties", keeps_gains=True)


def test_where_no_gain_can_rise_a_switch_is_by_bias():
    found = by_average([1, 0, 0], passed=True).policy
    (switch,) = found.switches
    holds(switch, state=1, pair=2, score=0, better_pair=3, better_score=1, compared="bias")
    assert found.worst_state is None


def test_the_state_with_a_loss_of_one_is_the_worst():
    steps = [
        {"policy": own, "choices": BEST, "values": list(map(str, own))} for own in (BEST, [1, 0, 0])
    ]
    claim = proved(audit(AT_ONCE, "1", steps, {"max_loss": "1"}, policy=[1, 0, 0]))
    assert claim.policy.worst_state == 1


def test_the_values_of_one_state():
    def lines(rounding):
        values = {"claimed": ["0"], "tolerance": ["0"], "rounding": rounding}
        step = {"policy": [0], "choices": [0], "values": ["0"]}
        closing = {"max_error": "0", "passed": True}
        return audit(stated_model([to(0)]), "1/2", [step], closing, values=values)

    assert proved(lines(["0"])).passed
    assert_fails(lines(["0", "0"]), "length", "rounding: expected 1")


def test_an_endless_mixture_is_handed_on():
    model = stated_model([to(0), to(0), to(1)], [to(1)])
    steps = [{"policy": [2, 0], "choices": [2, 0], "values": ["0", "0"]}, {"policy": [3, 0]}]
    mixtures = [{"probabilities": ["1/2", "1/2", "0"], "written": None}]
    keys = {"variants": ["mixed"], "mixtures": mixtures, "state_mixtures": [0, None]}
    found = proved(audit(model, "1", steps, {}, policy=[3, 0], **keys)).policy
    assert found.endless_states == (0,) and found.mixture.chances == {0: [0.5, 0.5, 0]}


@pytest.mark.parametrize(
    ("losses", "worst"), [((0, 0), None), ((1, 1), 0), ((1, 2), 1), ((2, 1), 0), ((0, 1), 1)]
)
def test_the_first_state_to_lose_most_near_one(losses, worst):
    states = [[to(2), to(2, loss)] for loss in losses]
    model = model_format_2.read(stated_model(*states, [to(2)]))
    assert near_one.worst_state(model, BEST, [0, 0, 0]) == worst


@pytest.mark.parametrize(("more", "worst"), [(1, 0), (3, 1)])
def test_a_stochastic_model_is_judged_near_one_by_its_value_functions(more, worst):
    """Near 1, flipping is worth 2 in place of 4."""
    rows = [("a", "flip", state, 1, "1/2") for state in ("a", "end")]
    rows += [("a", "take", "end", 4, 1), ("b", "less", "end", 0, 1), ("b", "more", "end", more, 1)]
    trace = [{"a": "take", "b": "less"}, {"a": "flip", "b": "less"}]
    model = certify.Model(rows, states=["a", "b", "end"])
    claim = proved(made(certify.audit, model, trace=trace, criterion="blackwell")[1])
    assert (claim.illegal_step.effect, claim.policy.worst_state) == ("worsens", worst)
