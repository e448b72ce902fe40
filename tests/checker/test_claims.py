"""What a verified certificate hands on: results are built from it. All is worked out by hand."""

import io
from fractions import Fraction

import pytest
from gmpy2 import mpq
from support import as_bytes, assert_fails, made, outcome, sample

import certify
from certify import checker
from certify.checker import Options, model_format_1
from certify.checker.algebraic import Root
from certify.checker.evaluation import average
from certify.checker.vectors import vector_of


def proved(records, engine="sturm"):
    found = outcome(records, engine)
    assert (found.verdict, found.rule, found.message) == ("verified", None, None)
    return found.claim


def holds(found, **expected):
    assert {key: getattr(found, key) for key in expected} == expected


def exactly(*parts):
    return Root.exactly(mpq(*parts))


def test_a_run_without_signs():
    """Two spare pairs, and (1/2)^2 is the first power below 1/2."""
    claim = proved(sample("run-repaired"))
    holds(
        claim.criterion, name="discounted", gamma=mpq(1, 2), threshold=None, above_threshold=False
    )
    holds(claim, signs=None, version=1, compact=False)
    assert list(claim.policies) == [[1, 1], [1, 0], [0, 0]]
    holds(claim.optimum, policy=[0, 0], biases=None, best=[True, False, True, False])
    assert list(claim.iteration_bounds) == [
        ("iterations, Scherrer at this discount", 2, 4),
        ("iterations, all policies", 2, 3),
    ]
    assert claim.model.dead_ends == ()


def test_a_run_on_a_graph():
    """Two nodes remain, and the rewards have three bits."""
    claim = proved(sample("run-graph"))
    holds(claim.model, dead_ends=("3", "4"), states=["1", "2"], actions=[["1", "2"], ["1"]])
    holds(claim.optimum, values=[2, 2], biases=[0, -1])
    assert list(claim.iteration_bounds) == [
        ("iterations, average reward", 1, 2 * (4 * 8) ** 2 - 1),
        ("iterations, all policies", 1, 1),
    ]


@pytest.mark.parametrize("name", ["run-episodic", "run-average"])
def test_a_run_that_only_the_number_of_policies_bounds(name):
    assert [bound[0] for bound in proved(sample(name)).iteration_bounds] == [
        "iterations, all policies"
    ]


@pytest.mark.parametrize(("gamma", "above"), [("1/3", False), ("1/2", False), ("3/4", True)])
def test_a_run_with_signs(gamma, above):
    """The specification's example. 1 - gamma_q_upper is 1 / (4 · 5 · C(4, 2) · 12)."""
    model = certify.Model([("a", "stay", "a", 1), ("a", "go", "b", 0), ("b", "stay", "b", 2)])
    claim = proved(made(certify.solve, model, gamma)[1])
    holds(claim.criterion, threshold=exactly(1, 2), above_threshold=above)
    # ln(1440) / -ln(1 - 1/1440) is 10,468.6.
    assert claim.iteration_bounds[1] == (
        "iterations, the paper at any discount",
        int(above),
        10_469,
    )


def test_scherrers_bound_allows_for_a_row_that_sums_to_more_than_one():
    """At exactly 1/2 the horizon is 2, and just below it is 1."""
    lines = sample("run-repaired")
    header, gamma, total = lines[0], Fraction(499_999, 10**6), Fraction(100_001, 10**5)
    header["gamma"] = str(gamma)
    header["model"] |= {"states": ["s"], "actions": [["x", "y"]], "rewards": ["0", "0"], "bits": 1}
    header["model"] |= {"successors": [[[0, str(total)]], 0], "inexact_rows": 1}
    header["model"] |= {"repairs": [], "largest_repair": "0"}
    step = {"step": 0, "policy": [0], "values": ["0"], "q": ["0", "0"], "choices": [0]}
    claim = proved([header, step, {"conclusion": {"iterations": 0, "policy": [0]}}])
    assert claim.iteration_bounds[0] == ("iterations, Scherrer at this discount", 0, 2)


def test_a_threshold():
    claim = proved(sample("threshold-exact"))
    holds(claim, gamma_bw=exactly(1, 3), gamma_q_lower=exactly(1, 2))
    holds(claim, gamma_q_upper=1 - mpq(1, 1440), walk_pairs=6)
    holds(claim.witness, policy=[1, 0], state=0, actions=(0, 1))
    assert list(claim.iteration_bounds) == [
        ("iterations, the paper at any discount", None, 2 * 10_469),
        ("iterations, all policies", None, 3),
    ]


def test_a_budget_raises_the_limit_on_walks_and_progress_is_told(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_WALK_PAIRS", "0")
    told, seen, lines = [], [], sample("threshold-exact")
    options = Options("sturm", 6, lambda *progress: told.append(progress))
    found = checker.check(io.BufferedReader(io.BytesIO(as_bytes(lines))), options, seen.append)
    assert found.verdict == "verified" and seen == lines
    assert told == sorted(told) and told[-1] == (6, 6)
    lines[-1]["conclusion"]["walk_pairs"] = 1
    assert_fails(lines, "limit", "pairs of walks, 1,", verdict="undecided")


def test_the_pieces_of_a_sweep():
    """Going is worth 2γ / (1 - γ), and staying 1 / (1 - γ)."""
    model = certify.Model([("a", "stay", "a", 1), ("a", "go", "b", 0), ("b", "stay", "b", 2)])
    pieces = proved(made(certify.sweep, model)[1]).pieces
    assert [(piece.low, piece.high, piece.policy) for piece in pieces] == [
        (exactly(0), exactly(1, 2), [0, 0]),
        (exactly(1, 2), exactly(1), [1, 0]),
    ]
    assert [piece.inside for piece in pieces] == [{0, 2}, {1, 2}]
    assert [piece.at_low for piece in pieces] == [{0, 2}, {0, 1, 2}]


def test_an_audit():
    found = proved(sample("audit-discounted"))
    holds(found, trace=(), illegal_step=None)
    holds(found.policy, policy=[0, 1, 0], losses=[17, 0, 0], worst_state=0, epsilon=1)
    (switch,) = found.policy.switches
    holds(switch, state=0, pair=0, score=10, better_pair=1, better_score=27, compared="q")
    holds(found.values, wrong_states=(1,), tolerance=[mpq(1, 10**4)] * 3, rounding=[0] * 3)
    holds(proved(sample("audit-endless")).policy, max_loss=None, endless_states=(0,), switches=())


@pytest.mark.parametrize(("epsilon", "passed"), [("17", True), ("16999/1000", False)])
def test_a_loss_of_exactly_epsilon_passes(epsilon, passed):
    lines = sample("audit-discounted")
    lines[0] |= {"epsilon": epsilon, "values": None}
    lines[-1]["conclusion"] |= {"max_error": None, "passed": passed}
    assert proved(lines).passed is passed
    lines[-1]["conclusion"]["passed"] = not passed
    assert_fails(lines, "conclusion", f"passed is stated as {not passed}")


@pytest.mark.parametrize("claimed", ["61/2", "59/2"])
@pytest.mark.parametrize(
    ("tolerance", "rounding", "passed"),
    [("1/4", "1/4", True), ("0", "1/2", True), ("1/2", "0", True), ("1/4", "1/5", False)],
)
def test_a_value_may_be_out_by_the_tolerance_and_its_rounding(claimed, tolerance, rounding, passed):
    header, optimum, *_ = sample("audit-discounted")
    values = {"claimed": ["27", claimed, "0"], "rounding": ["9", rounding, "0"]}
    header |= {"policy": None, "epsilon": "0", "values": {**values, "tolerance": tolerance}}
    closing = {"max_loss": None, "max_error": "1/2", "illegal_step": None, "passed": passed}
    claim = proved([header, optimum, {"conclusion": closing}])
    assert claim.passed is passed and claim.values.rounding[0] == 9


def audit_of(gamma, rewards, successors, steps, illegal, *, minimize=False, max_loss="0"):
    """One state with these actions, and an end. `steps` are the optimum and the trace.

    The rewards include 0 and 1, and none is less than 0. The audited policy is the optimum.
    """
    header, sense = sample("audit-endless")[0], -1 if minimize else 1
    header |= {"criterion": "discounted" if gamma else "average", "gamma": gamma}
    header |= {"policy": steps[0]["policy"], "trace": [step["policy"] for step in steps[1:]]}
    header["model"] |= {
        "actions": [[str(a) for a in range(len(rewards))], [None]],
        "rewards": [str(sense * r) for r in (*rewards, 0)],
        "successors": [*successors, 1],
        **{"minimize": minimize, "shift": "0", "bits": max(rewards).bit_length()},
    }
    lines = [{"step": i, **step} for i, step in enumerate([*steps, steps[0]])]
    closing = {"max_loss": max_loss, "max_error": None, "illegal_step": illegal}
    return [header, *lines, {"conclusion": {**closing, "passed": illegal is None}}]


@pytest.mark.parametrize("minimize", [False, True])
@pytest.mark.parametrize("gamma", ["1", None])
@pytest.mark.parametrize(
    ("trace", "number", "effect", "words"),
    [
        ([0, 1], 0, "improves", "is not the best"),
        ([1, 0], 0, "worsens", "is not the best"),
        ([1, 1], 0, "ties", "is not the best"),
        ([0, 2, 3, 0], 1, "ties", "replaces an action that is as good"),
        ([0, 3, 3, 1], 2, "worsens", "is not the best"),
    ],
)
def test_the_effect_of_an_illegal_step(trace, number, effect, words, gamma, minimize):
    """Each action ends at once, so its reward is the value, or the bias under a gain of 0."""
    rewards = [0, 1, 2, 2]

    def step(action):
        worth = [str(-rewards[action] if minimize else rewards[action]), "0"]
        numbers = {"values": worth} if gamma else {"gains": ["0", "0"], "biases": worth}
        return {"policy": [action, 0], "choices": [max(action, 2), 0], **numbers}

    lines = audit_of(gamma, rewards, [1] * 4, [*map(step, [2, *trace])], number, minimize=minimize)
    found = proved(lines).illegal_step
    if gamma is None and effect == "worsens":
        effect = "ties"  # every gain stays 0
    assert (found.step, found.effect, found.keeps_gains) == (number, effect, gamma is None)
    assert words in found.reason


def test_an_illegal_step_that_raises_the_gain_improves_whatever_the_biases():
    """Ending pays 3 once, and the loops pay 1 and 2 for ever."""

    def step(action, gain, bias):
        numbers = {"gains": [gain, "0"], "biases": [bias, "0"]}
        return {"policy": [action, 0], "choices": [2, 0], **numbers}

    steps = [step(2, "2", "0"), step(1, "1", "0"), step(0, "0", "3")]
    lines = audit_of(None, [3, 1, 2], [1, 0, 0], steps, 0)
    assert proved(lines).illegal_step.effect == "worsens"
    lines = audit_of(None, [3, 1, 2], [1, 0, 0], [steps[0], steps[2], steps[1]], 0)
    assert proved(lines).illegal_step.effect == "improves"


@pytest.mark.parametrize(
    ("trace", "effect", "words"),
    [
        ([0, 1], "improves", "does not terminate"),
        ([0, 0], None, "does not terminate"),
        ([1, 0], "worsens", "replaces an action that is as good"),
    ],
)
def test_a_trace_with_a_policy_that_never_ends(trace, effect, words):
    steps = [{"policy": [0, 0]}, {"policy": [1, 0], "values": ["1", "0"], "choices": [1, 0]}]
    lines = audit_of("1", [0, 1], [0, 1], [steps[action] for action in (1, *trace)], 0)
    found = proved(lines).illegal_step
    assert (found.step, found.effect) == (0, effect) and words in found.reason


def test_a_loss_is_positive_under_costs():
    """The slow way costs 5, and trying costs 2."""
    header, optimum, _, closing = sample("audit-endless")
    header["policy"] = [1, 0]
    slow = {"step": 1, "policy": [1, 0], "values": ["5", "0"], "choices": [2, 0]}
    closing["conclusion"]["max_loss"] = "3"
    assert proved([header, optimum, slow, closing]).policy.losses == [3, 0]
    closing["conclusion"] |= {"max_loss": "0", "passed": True}
    assert_fails([header, optimum, slow, closing], "conclusion", "stated as '0' but is '3'")


def test_right_values_do_not_excuse_a_wrong_policy():
    lines = sample("audit-discounted")
    lines[0]["values"]["claimed"][1] = "30"
    lines[-1]["conclusion"]["max_error"] = "0"
    assert proved(lines).passed is False
    lines[-1]["conclusion"]["passed"] = True
    assert_fails(lines, "conclusion", "passed is stated as True but is False")


def test_an_evaluation_that_compares_gains_keeps_its_biases():
    header, step, *_ = sample("run-average")
    gains, biases = (list(map(mpq, step[key])) for key in ("gains", "biases"))
    model = model_format_1.read(header["model"])
    found = average(
        model, step["policy"], vector_of(model, gains), vector_of(model, biases), "two-phase"
    )
    assert (found.compared, found.values.numbers, found.biases.numbers) == ("gain", gains, biases)


def test_integer_rewards_start_at_zero():
    stated = sample("run-repaired")[0]["model"]
    stated |= {"rewards": ["-1", "2", "8", "2"], "shift": "-1", "scale": "3"}
    assert model_format_1.read(stated).integer_rewards == [0, 1, 3, 1]
