"""Each rule of a compact run broken alone, and forged steps judged against brute force."""
# ruff: noqa: E501  (one case of the table on each line)

from fractions import Fraction
from itertools import product

import oracle
import oracle_compact
import pytest
from support import assert_fails, changed, made, outcome, random_model, rational, sample

import certify
from certify.checker import walks

# fmt: off
BROKEN = [
    ("blackwell", {"0.variants": []}, "keys", "'model', 'threshold', 'variants', 'version'], found"),
    ("blackwell", {"0.variants": ["compact", "value-functions"]}, "format", "allows no other variant"),
    ("blackwell", {"0.kind": "final"}, "format", "knows no variant 'compact' of this kind"),
    ("blackwell", {"0.start": [0, 0]}, "length", "start: expected 3 entries"),
    ("blackwell", {"0.start": [0, 0, 1]}, "index", "start: expected an integer in [0, 1)"),
    ("blackwell", {"1.policy": [0, 0, 0]}, "keys", "expected the keys ['step', 'switches']"),
    ("blackwell", {"2.step": 2}, "numbering", "step 2 is out of place"),
    ("blackwell", {"1.switches": {}}, "type", "switches: expected a list"),
    ("blackwell", {"1.switches": [[1, 1, 1]]}, "length", "a switch: expected 2 entries"),
    ("blackwell", {"1.switches": [[3, 0]]}, "index", "a switch's state: expected an integer in [0, 3)"),
    ("blackwell", {"1.switches": [[-2, 1]]}, "index", "found -2"),
    ("blackwell", {"1.switches": [[1, 2]]}, "index", "a switch's action: expected an integer in [0, 2)"),
    ("blackwell", {"1.switches": [[1, True]]}, "index", "found True"),
    ("blackwell", {"1.switches": [[0, 0], [1, 1]]}, "switches", "a switch keeps its state's action"),
    ("blackwell", {"1.switches": [[1, 1], [1, 1]]}, "switches", "the states that switch must ascend"),
    ("lexicographic", {"1.switches": [[1, 1], [0, 1]]}, "switches", "the states that switch must ascend"),
    ("blackwell", {"1.switches": []}, "howard", "step 0: state 'b', action 'on' is better than the choice"),
    ("blackwell", {"1.switches": [[0, 1], [1, 1]]}, "howard", "step 0: state 'a', action 'stay' is better"),
    ("blackwell", {"2.switches": []}, "howard", "step 1: state 'a', action 'go' is better"),
    ("blackwell", {"3.switches": [[1, 0]]}, "howard", "step 2: state 'b', action 'on' is better"),
    ("tie", {"2.switches": [[0, 2]]}, "howard", "state 'a', action 'now' is replaced, but is as good"),
    ("tie", {"0.gamma": "51/100"}, "howard", "state 'a', action 'wait' is better"),
    ("lexicographic", {"0.variants": ["compact"]}, "howard", "replaces an action that is as good"),
    ("tie", {"0.threshold": rational(2, 3)}, "attained", "no sign polynomial has a root"),
    ("tie", {"0.threshold": rational(1, 3)}, "constant-sign", "state 'a', action 'wait': there is a root"),
    ("tie", {"0.threshold": None}, "keys", "expected the keys ['high', 'low', 'polynomial']"),
    ("blackwell", {"0.gamma": "1/2"}, "criterion", "is not above the threshold"),
    ("blackwell", {"4.conclusion.iterations": 3}, "conclusion", "iterations is stated as 3 but is 2"),
    ("blackwell", {"4.conclusion.policy": [0, 1, 0]}, "conclusion", "policy is stated as [0, 1, 0]"),
    ("lexicographic", {"0.variants": ["compact"], "0.criterion": "discounted", "0.gamma": "1"}, "termination", "never terminates"),
]
# fmt: on


@pytest.mark.parametrize(("name", "changes", "rule", "words"), BROKEN)
def test_each_rule_of_a_compact_run(name, changes, rule, words):
    assert_fails(changed(f"v2/run-compact-{name}", changes), rule, words)


def test_a_model_with_probabilities_has_no_compact_run():
    header, *_, closing = sample("v2/run-rescaled")
    header |= {"variants": ["compact"], "start": closing["conclusion"]["policy"]}
    closing["conclusion"]["iterations"] = 0
    assert_fails([header, {"step": 0, "switches": []}, closing], "compact", "deterministic")


def test_a_run_ends_with_its_one_step_that_has_no_switch():
    *lines, last, closing = sample("v2/run-compact-blackwell")
    assert_fails([*lines, closing], "keys", "found ['conclusion']")
    assert_fails([*lines, last, {"step": 3, "switches": []}, closing], "keys", "['conclusion']")


def test_either_of_two_best_actions_may_be_taken():
    other = {"1.switches": [[0, 2]], "3.conclusion.policy": [2, 0, 0]}
    assert outcome(changed("v2/run-compact-tie", other)).claim.optimum.policy == [2, 0, 0]


@pytest.mark.parametrize("gamma", ["0", "1/2", "999999/1000000", None])
@pytest.mark.parametrize("seed", range(8))
def test_every_forged_step_is_judged_as_brute_force_judges_it(seed, gamma):
    """At each step of a run, since a later step reuses what the earlier ones proved."""
    criterion = "average" if gamma is None else "discounted"
    model = random_model(seed, most_states=5)
    _, (header, *steps, _) = made(certify.solve, model, gamma, criterion=criterion, compact=True)
    if gamma is not None:
        header["threshold"] = rational(99999, 100000)  # so that only Howard's rule can fail
    mdp, policy = oracle.mdp_of(header["model"]), header["start"]
    discount = gamma and Fraction(gamma)
    for number, step in enumerate(steps):
        scores = oracle._scores(mdp, oracle_compact.numbers(mdp, policy, discount), discount)
        for choices in product(*(range(len(own)) for own in mdp.moves)):
            switches = [[s, action] for s, action in enumerate(choices) if action != policy[s]]
            found = outcome([header, *steps[:number], {"step": number, "switches": switches}])
            assert found.rule == (
                "incomplete" if oracle._legal(scores, policy, choices) else "howard"
            )
        policy = [dict(step["switches"]).get(s, action) for s, action in enumerate(policy)]


def test_a_switch_is_seen_from_the_far_end_of_a_chain():
    rows = [("start", "rest", "start", 1), ("start", "go", 0, 0)]
    rows += [(link, "on", link + 1, 0) for link in range(5)]
    rows += [(5, "idle", 5, 0), (5, "work", 5, 9)]
    _, (header, first, second, _, closing) = made(
        certify.solve, certify.Model(rows), "0.9", compact=True
    )
    assert second["switches"] == [[0, 1]]
    closing["conclusion"] = {"iterations": 1, "policy": [0] * 6 + [1]}
    assert_fails([header, first, {"step": 1, "switches": []}, closing], "howard", "'go' is better")


@pytest.mark.parametrize("name", ["blackwell", "lexicographic"])
def test_derived_numbers_are_limited_as_stated_ones_are(name, monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_PAIR_DIGITS", "9")
    assert_fails(sample(f"v2/run-compact-{name}"), "limit", "PAIR_DIGITS", verdict="undecided")


def test_forgetting_numerators_changes_no_polynomial(monkeypatch):
    _, records = made(certify.solve, certify.generate("random", states=12, seed=3), "0.9")
    monkeypatch.setattr(walks, "MEMORY", 10)
    assert outcome(records).verdict == "verified"


@pytest.mark.parametrize("gamma", ["0", "1/2", "2/3", "3/4", "9/10"])
def test_a_sign_is_taken_from_near_1_only_where_it_is_settled(gamma):
    """Waiting wins above 3/4. Coming late loses, but at γ = 0 that does not show."""
    rows = [("a", "now", "end", 3), ("a", "wait", "b", 0), ("b", "pay", "end", 4)]
    rows += [("c", "late", "end", 0), ("c", "paid", "b", 0)]
    _, (header, *_) = made(certify.solve, certify.Model(rows), gamma, compact=True)
    header["threshold"] = rational(99999, 100000)
    legal = [[0, 1]] * (Fraction(gamma) > Fraction(3, 4)) + [[2, 1]] * (gamma != "0")
    for switches in ([], [[0, 1]], [[2, 1]], [[0, 1], [2, 1]]):
        rule = outcome([header, {"step": 0, "switches": switches}]).rule
        assert rule == ("incomplete" if switches == legal else "howard")


def test_what_a_compact_run_claims():
    claim = outcome(sample("v2/run-compact-blackwell")).claim
    run = [[0, 0, 0], [0, 1, 0], [1, 1, 0]]
    assert claim.compact and claim.policies.switches == ({1: 1}, {0: 1})
    assert list(claim.policies) == [claim.policies[number] for number in range(3)] == run
    assert (len(claim.policies), claim.policies[-2]) == (3, run[1])
    # c is worth 3 / (1 - 9/10), and b and a are one and two moves before it.
    assert claim.optimum.values == [Fraction(243, 10), 27, 30]
    assert claim.optimum.best == [False, True, False, True, True]
    # Only once b leads to c does a compare 1 with 3γ².
    assert claim.attaining_step == 1
    assert sum(count for _, count in claim.signs.methods) == 6  # two in each step
    assert outcome(sample("v2/run-compact-tie")).claim.attaining_step == 0


def test_numbers_are_derived_round_a_cycle_that_is_entered_past_its_first_state():
    rows = [("in", "on", "c", 5), ("a", "on", "b", 1), ("b", "on", "c", 2), ("c", "on", "a", 6)]
    model = certify.Model(rows, states=["in", "a", "b", "c"])
    optimum = outcome(
        made(certify.solve, model, criterion="average", compact=True)[1]
    ).claim.optimum
    assert (optimum.values, optimum.biases) == ([3, 3, 3, 3], [5, 0, 2, 3])
    optimum = outcome(made(certify.solve, model, "1/2", compact=True)[1]).claim.optimum
    assert optimum.values == [9, 4, 6, 8]


def test_a_step_derives_only_the_polynomials_that_may_have_changed(monkeypatch):
    _, records = made(certify.solve, certify.generate("ladder", states=6), "0.9", compact=True)
    seen, against = [], walks.Series.against

    def watched(series, chosen):
        seen.append(chosen // 2)
        return against(series, chosen)

    monkeypatch.setattr(walks.Series, "against", watched)
    assert outcome(records).verdict == "verified"
    # All at first; then the state that has just switched, and the one below it.
    assert seen == [*range(6), 4, 5, 3, 4, 2, 3, 1, 2, 0, 1, 0]
