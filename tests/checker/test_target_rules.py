"""Certificates about a target, written out here, each of which breaks one rule and no other."""

from fractions import Fraction

import oracle
import pytest
from support import assert_fails, outcome

from certify.checker.statements import statement

INF = "infinity"
GOAL, TRAP = [(0, {0: 1})], [(0, {1: 1})]  # states 0 and 1 of every model here
HALF = Fraction(1, 2)
WAIT = (0, {2: 1})
GAMBLE = [WAIT, (0, {0: HALF, 1: HALF})]
LEAVE = [WAIT, (1, {0: 1})]
RETRY = [WAIT, (1, {0: HALF, 2: HALF})]
TWO_WAYS = [(1, {0: 1}), (2, {0: 1})]
QUESTIONS = {"Pmax": ("reach", False), "Pmin": ("reach", True)}
QUESTIONS |= {"Rmax": ("total", False), "Rmin": ("total", True)}


def header(question, *others, ranks=None, avoid=(), kind="final"):
    """Each state is a list of (reward, {next state: probability}) pairs."""
    states = [GOAL, TRAP, *others]
    flat = [move for own in states for move in own]
    totals = [max((Fraction(p).denominator for p in row.values()), default=1) for _, row in flat]
    pairs, (criterion, minimize) = list(range(len(flat))), QUESTIONS[question]
    model = {
        "states": ["goal", "trap", "s", "t", "u"][: len(states)],
        "initial": [2],
        "action_lists": [list("abc"[: len(own)]) for own in states],
        "state_actions": list(range(len(states))),
        "rewards": [str(reward) for reward, _ in flat],
        "pair_rewards": pairs,
        "distributions": [
            {"weights": [int(p * total) for p in row.values()], "total": total}
            for (_, row), total in zip(flat, totals, strict=True)
        ],
        "row_distributions": pairs,
        "row_states": [state for _, row in flat for state in row],
        "pair_rows": pairs,
        "minimize": minimize,
        "graph": False,
        "symbolic": False,
        "probabilities": "leak" if any(sum(row.values()) < 1 for _, row in flat) else "repair",
        "repairs": [],
    }
    return {
        "format": "hpi-certificate",
        "version": 2,
        "kind": f"target-{kind}",
        "variants": [],
        "criterion": criterion,
        "target": {"goal": [0]},
        "avoid": {"bad": list(avoid)} if avoid else {},
        "ranks": None if ranks is None else [0, 1, *ranks],
        "model": model,
    }


def step(head, number, policy, values):
    ends = ["1", "0"] if head["criterion"] == "reach" else ["0", INF]
    return {"step": number, "policy": [0, 0, *policy], "values": [*ends, *map(str, values)]}


def final(head, policy, values):
    return [head, step(head, 0, policy, values), {"conclusion": {"policy": [0, 0, *policy]}}]


def run(head, *steps):
    lines = [step(head, number, *own) for number, own in enumerate(steps)]
    conclusion = {"iterations": len(lines) - 1, "policy": lines[-1]["policy"]}
    return [head | {"kind": "target-run"}, *lines, {"conclusion": conclusion}]


def claimed(*values, tolerance="0", rounding="0"):
    n = len(values)
    return {"claimed": list(values), "tolerance": [tolerance] * n, "rounding": [rounding] * n}


def audit(head, passed, *steps, policy=None, epsilon="0", values=None, trace=()):
    keys = {"kind": "target-audit", "policy": policy and [0, 0, *policy], "epsilon": epsilon}
    keys |= {"values": values, "trace": [[0, 0, *own] for own in trace]}
    lines = [step(head, number, *own) for number, own in enumerate(steps)]
    return [head | keys, *lines, {"conclusion": {"passed": passed}}]


def enclosure(head, *steps, unsettled=(), passed=..., **keys):
    """Each step is a policy and its intervals, in tenths. With `passed`, it is an audit."""
    prize = 0 if head["criterion"] == "total" else -10 if head["model"]["minimize"] else 10
    lines = []
    for number, (policy, *ends) in enumerate(steps):
        ends = [(prize - 1, prize + 1), (-1, 1), *ends]
        box = {"low": [a for a, _ in ends], "widths": [b - a for a, b in ends], "blocks": None}
        lines.append({"step": number, "policy": [0, 0, *policy], "values": box})
    head, conclusion = head | {"kind": "target-enclosure", "denominator": 10}, {}
    if passed is not ...:
        policy = lines[1]["policy"] if len(lines) > 1 else None
        head |= {"kind": "target-enclosure-audit", "policy": policy, "epsilon": "0", "values": None}
        conclusion["passed"] = passed
    return [head | keys, *lines, {"conclusion": {"unsettled": list(unsettled), **conclusion}}]


def proved(records):
    found = outcome(records)
    assert found.verdict == "verified", found.message
    oracle.confirm(records)
    return found.claim


DOOMED = [(1, {0: HALF, 1: HALF}), WAIT], [(1, {0: HALF, 2: HALF}), (0, {3: 1})]
LEAKY = [(1, {0: HALF})]
TRUE = [
    final(header("Pmax", GAMBLE), [1], [HALF]),
    final(header("Pmin", GAMBLE), [0], [0]),
    final(header("Pmin", [(0, {0: 1}), (0, {0: HALF, 1: HALF})]), [1], [HALF]),
    final(header("Pmin", [(0, {0: HALF, 3: HALF}), WAIT], [(0, {0: 1})]), [1, 0], [0, 1]),
    final(header("Pmin", [(0, {0: 1}), (0, {})]), [1], [0]),
    final(header("Pmax", GAMBLE, avoid=[0, 2]), [1], [0]),
    final(header("Pmax", [(0, {3: 1})], [(0, {0: 1})], avoid=[3]), [0, 0], [0, 0]),
    final(header("Rmax", LEAVE), [0], [INF]),
    final(header("Rmax", TWO_WAYS), [1], [2]),
    final(header("Rmax", [*TWO_WAYS, *LEAKY]), [2], [INF]),
    final(header("Rmax", [(-1, {0: 1})], avoid=[2]), [0], [INF]),
    final(header("Rmin", RETRY, ranks=[0]), [1], [2]),
    final(header("Rmin", [(0, {1: 1}), (5, {0: 1})], ranks=[0]), [1], [5]),
    final(header("Rmin", [*LEAKY, (5, {0: 1})], ranks=[0]), [1], [5]),
    final(header("Rmin", *DOOMED, ranks=[2, 3]), [0, 0], [INF, INF]),
    final(header("Rmin", LEAKY, ranks=[1]), [0], [INF]),
    final(header("Rmin", LEAVE, ranks=[1], avoid=[2]), [1], [INF]),
    run(header("Pmax", GAMBLE), ([0], [0]), ([1], [HALF])),
    run(header("Rmin", LEAVE, ranks=[0]), ([0], [INF]), ([1], [1])),
    enclosure(header("Pmin", [(0, {0: 1}), (0, {0: HALF, 1: HALF})]), ([1], (-6, -4))),
    enclosure(header("Rmin", [(0, {1: 1}), (5, {0: 1})], ranks=[0]), ([1], (-51, -49))),
    enclosure(
        header("Rmin", [(0, {1: 1}), (1, {0: 1}), (1, {0: HALF, 2: HALF})], ranks=[0]),
        ([1], (-20, -9)),
        unsettled=[2],
    ),
]
P_MAX, R_MIN = header("Pmax", GAMBLE), header("Rmin", TWO_WAYS, ranks=[0])
BEST, WORSE = ([0], [1]), ([1], [2])
FALSE = [
    # A loop satisfies its own equation with any value.
    (final(P_MAX, [0], [1]), "lost", "do not give state 's' this value"),
    (final(P_MAX, [0], [HALF]), "lost", "state 's'"),
    (final(P_MAX, [0], [INF]), "lost", "state 's'"),
    (final(header("Rmin", LEAVE, ranks=[0]), [0], [0]), "lost", "state 's'"),
    (final(header("Rmax", LEAVE), [1], [INF]), "lost", "state 's'"),
    (final(header("Rmax", [(1, {0: HALF, 1: HALF})]), [0], [1]), "lost", "state 's'"),
    (final(header("Rmax", LEAKY), [0], [1]), "lost", "state 's'"),
    (final(header("Pmax", [(0, {0: 1})], avoid=[2]), [0], [1]), "lost", "state 's'"),
    (final(P_MAX, [1], ["2/3"]), "bellman", "the value is 2/3, but its equation gives 1/2"),
    (
        final(P_MAX, [0], [0]),
        "optimal",
        "is not the best: its Q-value is 0, and state 's', action 'b' has 1/2",
    ),
    (final(R_MIN, *WORSE), "optimal", "action 'a' has 1"),
    (final(header("Rmax", [(9, {0: 1}), (0, {1: 1})]), [0], [9]), "optimal", "has infinity"),
    # No action improves on any of these.
    (final(header("Pmin", GAMBLE), [1], [HALF]), "settled", "only the optimum is 0 in state 's'"),
    (
        final(header("Rmax", LEAVE), [1], [1]),
        "settled",
        "only the optimum is infinite in state 's'",
    ),
    (
        final(header("Rmin", RETRY, ranks=[0]), [0], [INF]),
        "settled",
        "only the policy's value is infinite",
    ),
    (run(header("Pmin", GAMBLE), ([1], [HALF])), "settled", "state 's'"),
    (audit(header("Rmax", LEAVE), True, ([1], [1]), policy=[1]), "settled", "state 's'"),
    (enclosure(P_MAX, ([0], (0, 0))), "settled", "only the policy's value is 0"),
    (enclosure(header("Pmin", GAMBLE), ([1], (-6, -4))), "settled", "state 's'"),
    (final(header("Rmin", RETRY, ranks=[1]), [0], [INF]), "ranks", "action 'b' neither keeps"),
    (final(header("Rmin", RETRY, ranks=[2]), [0], [INF]), "ranks", "action 'b'"),
    (final(header("Rmin", LEAVE, ranks=[2]), [0], [INF]), "ranks", "action 'b'"),
    (
        final(
            header("Rmin", [(0, {3: 1})], [(0, {2: 1}), (1, {0: HALF, 2: HALF})], ranks=[2, 3]),
            [0, 0],
            [INF, INF],
        ),
        "ranks",
        "state 's', action 'a'",
    ),
    (
        final(header("Rmin", *DOOMED, ranks=[2, 2]), [0, 0], [INF, INF]),
        "ranks",
        "state 't', action 'a'",
    ),
    (final(R_MIN | {"ranks": [1, 1, 0]}, *BEST), "ranks", "state 'goal' is a target"),
    (final(R_MIN | {"ranks": None}, *BEST), "type", "ranks"),
    (final(R_MIN | {"ranks": [0, 1]}, *BEST), "length", "ranks"),
    (final(P_MAX | {"ranks": [0, 1, 0]}, [1], [HALF]), "ranks", "only the least total"),
    (final(P_MAX | {"criterion": "average"}, [1], [HALF]), "criterion", "takes no target"),
    (final(P_MAX | {"target": {}}, [1], [HALF]), "target", "no target is named"),
    (final(P_MAX | {"target": {"goal": [0, 0]}}, [1], [HALF]), "target", "must ascend"),
    (final(P_MAX | {"target": {"\ud800": [0]}}, [1], [HALF]), "labels", "Unicode"),
    (final(P_MAX | {"avoid": {"bad": [3]}}, [1], [HALF]), "index", "avoid"),
    (final(P_MAX | {"avoid": []}, [1], [HALF]), "type", "expected an object"),
    (final(header("Pmax", LEAVE), [1], [1]), "rewards", "has no rewards"),
    (
        final(P_MAX | {"model": P_MAX["model"] | {"symbolic": True}}, [1], [HALF]),
        "rewards",
        "has no rewards",
    ),
    (final(header("Rmax", [("-1/2", {0: 1})]), [0], ["-1/2"]), "rewards", "negative reward"),
    (
        final(R_MIN | {"model": R_MIN["model"] | {"graph": True, "initial": []}}, *BEST),
        "criterion",
        "a graph",
    ),
    (run(R_MIN, WORSE), "optimal", "the run ends while an action improves"),
    (run(R_MIN, WORSE, WORSE, BEST), "howard", "is not the best"),
    (
        run(
            header("Rmin", TWO_WAYS, [(1, {0: 1})] * 2, ranks=[0, 0]),
            ([1, 0], [2, 1]),
            ([0, 1], [1, 1]),
        ),
        "howard",
        "replaces an action that is as good",
    ),
    (audit(R_MIN, True, BEST), "audit", "nothing is audited"),
    (audit(R_MIN, False, BEST, policy=[0], epsilon="-1/2"), "audit", "epsilon is negative"),
    (
        audit(R_MIN, True, BEST, values=claimed("0", INF, "1"), epsilon="1"),
        "audit",
        "an epsilon needs a policy",
    ),
    (
        audit(R_MIN, True, BEST, BEST, values=claimed("0", INF, "1"), trace=[[0]]),
        "audit",
        "a trace needs a policy",
    ),
    (
        audit(
            R_MIN | {"variants": ["mixed"], "mixtures": [], "state_mixtures": []},
            True,
            BEST,
            values=claimed("0", INF, "1"),
        ),
        "audit",
        "a mixture needs a policy",
    ),
    (
        audit(R_MIN, True, BEST, values=claimed("0", INF, "1", tolerance="-1/2", rounding="1")),
        "audit",
        "is negative",
    ),
    (
        audit(R_MIN, True, BEST, values=claimed("0", INF, "1", tolerance="1", rounding="-1/2")),
        "audit",
        "is negative",
    ),
    (audit(R_MIN, True, BEST, BEST, policy=[1]), "audited-policy", "not the policy in the header"),
    (audit(R_MIN, True, BEST, WORSE, policy=[1]), "conclusion", "passed"),
    (enclosure(P_MAX, ([1], (6, 7))), "enclosure", "state 's'"),
    (enclosure(P_MAX, ([1], (4, 6)), denominator=0), "type", "must be positive"),
    (enclosure(P_MAX, ([1], (4, 6)), denominator=20), "terminal-value", "misses 1"),
    (enclosure(R_MIN, ([1], (-21, -19)), unsettled=[2]), "ceiling", "action 'a'"),
    (
        enclosure(R_MIN, ([0], (-11, -9)), ([1], (-21, -19)), passed=True, policy=[0, 0, 0]),
        "audited-policy",
        "header",
    ),
]


@pytest.mark.parametrize("records", TRUE)
def test_true_claims_verify(records):
    assert proved(records).kind == records[0]["kind"]


@pytest.mark.parametrize(("records", "rule", "words"), FALSE, ids=[row[1] for row in FALSE])
def test_each_rule_rejects(records, rule, words):
    assert_fails(records, rule, words)


def test_a_target_has_its_own_value():
    for head, values in ((P_MAX, ["2", "0", "1"]), (R_MIN, ["1", INF, "2"])):
        records = final(head, [int(head is P_MAX)], [0])
        records[1]["values"] = values
        assert_fails(records, "terminal-value", "state 'goal' is a target")


def test_rows_that_are_kept_as_written_have_no_probability():
    records = final(header("Pmax", [(0, {0: Fraction(999_999, 10**6)})]), [0], ["999999/1000000"])
    proved(records)
    records[0]["model"]["probabilities"] = "as-written"
    assert_fails(records, "criterion", "must sum to 1")


@pytest.mark.parametrize(("epsilon", "passed"), [("1", True), ("99/100", False)])
def test_a_loss_of_epsilon_passes(epsilon, passed):
    claim = proved(audit(R_MIN, passed, BEST, WORSE, policy=[1], epsilon=epsilon))
    assert (claim.policy.losses, claim.exit_code) == ([0, 0, 1], int(not passed))


def test_no_epsilon_accepts_an_infinite_loss():
    head = header("Rmin", LEAVE, ranks=[0])
    claim = proved(audit(head, False, ([1], [1]), ([0], [INF]), policy=[0], epsilon="1000"))
    assert claim.policy.max_loss is None
    assert list(statement(claim))[1:] == [
        "In the initial state 's' the optimum is 1.",
        "The policy is not optimal: its greatest loss is infinite.",
    ]


@pytest.mark.parametrize(
    ("values", "wrong", "error"),
    [
        (("0", INF, "7/4"), (), Fraction(3, 4)),
        (("0", INF, "1/5"), (2,), Fraction(4, 5)),
        (("0", "0", "1"), (1,), None),
        ((INF, INF, "1"), (0,), None),
    ],
)
def test_values_are_judged_with_infinity(values, wrong, error):
    stated = claimed(*values, tolerance="1/2", rounding="1/4")
    judged = proved(audit(R_MIN, not wrong, BEST, values=stated)).values
    assert (judged.wrong_states, judged.max_error) == (wrong, error)
    if error is None:
        enclosed = proved(enclosure(R_MIN, ([0], (-11, -9)), passed=False, values=stated))
        assert enclosed.values.wrong_states == wrong
        assert list(statement(enclosed))[-1].endswith("greatest error is infinite.")


@pytest.mark.parametrize(
    ("question", "trace", "effect"),
    [
        ("Rmin", [2, 0], None),
        ("Rmin", [2, 1, 2], "improves"),
        ("Rmin", [0, 2], "worsens"),
        ("Rmin", [1, 1], "ties"),
        ("Rmax", [1, 0], "worsens"),
        ("Rmax", [0, 1], "improves"),
    ],
)
def test_the_first_illegal_step_is_named(question, trace, effect):
    ranks, best = ([0], 0) if question == "Rmin" else (None, 2)
    head = header(question, [*TWO_WAYS, (0, {1: 1})], ranks=ranks)
    steps = [([action], [(1, 2, INF)[action]]) for action in (best, *trace)]
    asked = {"policy": [best], "trace": [[action] for action in trace]}
    found = proved(audit(head, effect is None, *steps, **asked)).illegal_step
    assert (found and (found.step, found.effect, found.keeps_gains)) == (
        effect and (0, effect, False)
    )


def test_enclosed_policies_are_judged():
    best, worse, vague = ([0], (-11, -9)), ([1], (-21, -19)), ([0], (-25, -9))
    assert proved(enclosure(R_MIN, best, best, passed=True)).policy.optimal is True
    claim = proved(enclosure(R_MIN, best, worse, passed=False))
    assert claim.policy.losses.greatest == (Fraction(8, 10), Fraction(12, 10))
    assert claim.value_bounds.at(0) == claim.own_bounds.at(0) == (0, 0)
    assert proved(enclosure(R_MIN, best, worse, passed=True, epsilon="6/5")).policy.optimal is False
    assert proved(enclosure(R_MIN, vague, best, passed=None, unsettled=[2])).policy.optimal is None
    looping = enclosure(P_MAX, ([1], (0, 6)), ([0], (0, 0)), passed=False)
    assert proved(looping).policy.endless_states == (2,)
    leaving = enclosure(header("Rmax", LEAVE), ([0], (0, 0)), ([1], (9, 11)), passed=False)
    assert proved(leaving).policy.losses is None
