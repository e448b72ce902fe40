"""Each rule that format 2 adds, broken alone, and what its claims hand on."""
# ruff: noqa: E501  (one case of the table on each line)

import copy
import io
from fractions import Fraction
from math import lcm

import oracle
import pytest
from gmpy2 import mpq
from support import (
    SAMPLES,
    SAMPLES_2,
    as_bytes,
    assert_fails,
    changed,
    made,
    outcome,
    random_model,
    sample,
)

import certify
from certify import checker
from certify.checker import finals
from certify.checker.certificate import Kind
from certify.checker.model import Repairs
from certify.results import making

SLACK, TINY = Fraction(1, 10**5), Fraction(1, 10**40)


def integer(number):
    return int(number) if abs(number) < 2**53 else str(number)


def over_one_denominator(texts, factor=1):
    numbers = list(map(Fraction, texts))
    below = factor * lcm(*(number.denominator for number in numbers))
    return [integer(number * below) for number in numbers], integer(below)


def in_format_2(records):
    """A certificate of format 1 written again, with nothing shared and no lowest terms in vectors."""
    header, *lines = copy.deepcopy(records)
    old = header["model"]
    rows = [[[row, "1"]] if type(row) is int else row for row in old["successors"]]
    weighted = [over_one_denominator(p for _, p in row) for row in rows]
    header |= {"version": 2, "variants": []}
    header["model"] = {
        **{key: old[key] for key in ("states", "rewards", "minimize", "graph", "symbolic")},
        **{
            key: list(range(len(rows)))
            for key in ("pair_rewards", "pair_rows", "row_distributions")
        },
        "initial": [],
        "action_lists": old["actions"],
        "state_actions": list(range(len(old["states"]))),
        "distributions": [{"weights": weights, "total": total} for weights, total in weighted],
        "row_states": [state for row in rows for state, _ in row],
        "probabilities": "as-written" if old["inexact_rows"] else "repair",
        "repairs": [{"distribution": i, "written": row, "dust": "0"} for i, row in old["repairs"]],
    }
    if header.get("values"):
        header["values"]["tolerance"] = [header["values"]["tolerance"]] * len(old["states"])
    for line in lines:
        for key in line.keys() & {"values", "gains", "biases"}:
            numerators, denominator = over_one_denominator(line[key], factor=6)
            line[key] = {"numerators": numerators, "denominator": denominator}
    return [header, *lines]


def proved(records):
    found = outcome(records)
    assert found.verdict == "verified", found.message
    return found.claim


@pytest.mark.parametrize("name", SAMPLES)
def test_both_formats_give_one_result(name):
    first, second = sample(name), in_format_2(sample(name))
    assert (proved(first).version, proved(second).version) == (1, 2)
    assert making.check_of(outcome(second)) == making.check_of(outcome(first))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("question", [{"gamma": "9/10"}, {"gamma": 1}, {"criterion": "average"}])
def test_random_stochastic_runs_are_true_in_format_2(seed, question):
    model = random_model(seed, stochastic=True, episodic=question.get("gamma") == 1)
    lines = made(certify.solve, model, **question)[1]
    lines = in_format_2(lines) if lines[0]["version"] == 1 else lines
    oracle.confirm(lines)
    assert proved(lines).optimum.policy == lines[-1]["conclusion"]["policy"]


@pytest.mark.parametrize("name", SAMPLES_2)
def test_frozen_certificates_still_verify(name):
    claim = proved(sample(name))
    assert claim.version == 2 and name.startswith(f"v2/{claim.kind}")


# fmt: off
BROKEN = [
    ("final-leak", {"0.variants": ["fast"]}, "format", "knows no variant 'fast' of this kind"),
    ("final-leak", {"0.variants": [[]]}, "format", "knows no variant [] of this kind"),
    ("final-leak", {"0.variants": None}, "type", "variants: expected a list"),
    ("final-leak", {"0.version": 1}, "keys", "found ['criterion', 'format', 'gamma', 'kind', 'model', 'threshold', 'variants'"),
    ("final-leak", {"0.model.bits": 4}, "keys", "expected the keys ['action_lists',"),
    ("final-leak", {"0.model.states": []}, "model", "the model has no state"),
    ("final-leak", {"0.model.initial": [1, 0]}, "model", "the initial states must ascend"),
    ("final-leak", {"0.model.initial": [0, 0]}, "model", "the initial states must ascend"),
    ("final-leak", {"0.model.initial": [2]}, "index", "initial: expected an integer in [0, 2), found 2"),
    ("final-leak", {"0.model.initial": [-1]}, "index", "found -1"),
    ("final-leak", {"0.model.initial": [False]}, "index", "found False"),
    ("run-graph", {"0.model.initial": [0]}, "model", "a graph has no initial state"),
    ("final-leak", {"0.model.state_actions": [0]}, "length", "state_actions: expected 2 entries"),
    ("final-leak", {"0.model.state_actions": [0, 0]}, "unused", "state_actions leaves out 1 of its table's 2"),
    ("final-leak", {"0.model.pair_rewards": [0, 1, 2]}, "length", "pair_rewards: expected 4 entries"),
    ("final-leak", {"0.model.pair_rewards": [0, 0, 0, 0]}, "unused", "pair_rewards leaves out 3"),
    ("final-leak", {"0.model.pair_rows": [0, 1, 2]}, "length", "pair_rows: expected 4 entries"),
    ("final-leak", {"0.model.pair_rows": [0, 1, 1, 1]}, "unused", "pair_rows leaves out 1"),
    ("final-leak", {"0.model.row_distributions": [0, 1, 1]}, "unused", "row_distributions leaves out 1"),
    ("final-leak", {"0.model.row_states": [0, 1, 1]}, "length", "row_states: expected 2 entries"),
    ("final-leak", {"0.model.row_states": [0, 2]}, "index", "row_states: expected an integer in [0, 2)"),
    ("final-leak", {"0.model.row_states": [0, 0]}, "model", "state 'sold' needs an action, or if it is terminal"),
    ("final-leak", {"0.model.pair_rows": [0, 1, 1, 2]}, "model", "if it is terminal a loop of reward 0"),
    ("final-leak", {"0.model.probabilities": "strict"}, "probabilities", "'strict' is no way to read"),
    ("final-leak", {"0.model.probabilities": "repair"}, "probabilities", "'repair' allows no sum of 3/4"),
    ("final-leak", {"0.model.probabilities": "rescale"}, "probabilities", "'rescale' allows no sum of 3/4"),
    ("final-leak", {"0.model.probabilities": "as-written"}, "probabilities", "'as-written' allows no sum of 3/4"),
    ("final-leak", {"0.model.distributions.0.weights": [5]}, "probabilities", "'leak' allows no sum of 5/4"),
    ("final-leak", {"0.model.distributions.0.weights": [2]}, "probabilities", "in lowest terms"),
    ("final-leak", {"0.model.distributions.0.weights": [-3]}, "probabilities", "must be positive"),
    ("final-leak", {"0.model.distributions.0.weights": [3, 0]}, "probabilities", "must be positive"),
    ("final-leak", {"0.model.distributions.0.total": -4}, "probabilities", "must be positive"),
    ("final-leak", {"0.model.distributions.0.total": "4"}, "type", "total: '4' is not an integer in its proper form"),
    ("final-leak", {"0.model.symbolic": True, "0.model.rewards.0": "5/2"}, "normal-form", "their integer model"),
    ("final-leak", {"0.criterion": "average", "0.gamma": None}, "criterion", "rows that sum to 1"),
    ("final-leak", {"0.criterion": "blackwell", "0.gamma": "1/2"}, "criterion", "no probabilities"),
    ("final-leak", {"0.model.distributions.0": {"weights": [1], "total": 1}}, "termination", "never terminates from state 'up'"),
    ("final-leak", {"1.values": ["12", "1"]}, "terminal-value", "state 'sold' has 1, not 0"),
    ("audit-as-written", {"0.gamma": "1"}, "criterion", "γ = 1 does not define values"),
    ("run-rescaled", {"0.model.row_states.1": 0}, "probabilities", "the states of each row must ascend"),
    ("run-rescaled", {"0.model.row_states.0": 2}, "probabilities", "the states of each row must ascend"),
    ("run-rescaled", {"0.model.probabilities": "repair"}, "repair", "only 'rescale' allows a sum of 3/4"),
    ("run-rescaled", {"0.model.probabilities": "as-written"}, "repair", "was not made to sum to 1"),
    ("run-rescaled", {"0.model.repairs.0.written": "1"}, "repair", "a sum of 1 cannot have been rescaled"),
    ("run-rescaled", {"0.model.repairs.0.written": "0"}, "repair", "a sum of 0 cannot have been rescaled"),
    ("run-rescaled", {"0.model.repairs.0.written": None}, "repair", "changes nothing"),
    ("run-rescaled", {"0.model.repairs.0.written": ["1/4", "1/2"]}, "repair", "has no small repair"),
    ("run-rescaled", {"0.model.repairs.0.written": ["1"]}, "length", "as written: expected 2 entries"),
    ("run-rescaled", {"0.model.repairs.0.dust": "1/1000000"}, "repair", "is not negative dust"),
    ("run-rescaled", {"0.model.repairs.0.dust": str(-SLACK - TINY)}, "repair", "is not negative dust"),
    ("run-rescaled", {"0.model.repairs.1.distribution": 0}, "repair", "the repaired distributions must ascend"),
    ("run-rescaled", {"0.model.repairs.1.distribution": 9}, "index", "a repaired distribution: expected"),
    ("final-leak", {"0.model.repairs": [{"distribution": 0, "written": "999999/1000000", "dust": "0"}]}, "repair", "was not made to sum to 1"),
    ("run-average", {"1.gains.denominator": 0}, "type", "gains: the denominator must be positive"),
    ("run-average", {"1.gains.numerators": [1]}, "length", "gains: expected 2 entries, found 1"),
    ("run-average", {"1.gains": {"numerators": [2, 2], "denominator": 14}}, "bellman", "the bias is 0, but its equation gives"),
    ("final-leak", {"1.values": {"numerators": [26, 0], "denominator": 2}}, "bellman", "the value is 13, but its equation gives 51/4"),
    ("audit-as-written", {"0.values.tolerance": "1"}, "type", "tolerance: expected a list"),
    ("audit-as-written", {"0.values.tolerance": ["1"]}, "length", "tolerance: expected 2 entries"),
    ("audit-as-written", {"0.values.tolerance.1": "-1"}, "audit", "a tolerance is negative"),
]
# fmt: on


@pytest.mark.parametrize(
    ("name", "changes", "rule", "words"),
    BROKEN,
    ids=[f"{row[2]}-{i}" for i, row in enumerate(BROKEN)],
)
def test_a_broken_field(name, changes, rule, words):
    assert_fails(changed(f"v2/{name}", changes), rule, words)


def test_format_1_has_no_vector_over_one_denominator():
    vector = {"numerators": [0, 0], "denominator": 1}
    assert_fails(changed("run-repaired", {"1.values": vector}), "type", "values: expected a list")


def test_a_variant_brings_its_keys_and_variants_ascend(monkeypatch):
    seen = []

    def check(certificate):
        seen.append((certificate.variants, certificate.header["extra"]))
        return finals.check_final(certificate)

    kind = Kind(check, finals.KIND.keys, variants={"a": (), "b": ("extra",)})
    monkeypatch.setitem(checker.KINDS, "final", kind)
    proved(changed("v2/final-leak", {"0.variants": ["a", "b"], "0.extra": 7}))
    assert seen == [(("a", "b"), 7)]
    assert_fails(changed("v2/final-leak", {"0.variants": ["b"]}), "keys", "'extra'")
    assert_fails(changed("v2/final-leak", {"0.variants": ["b", "a"]}), "format", "must ascend")
    assert_fails(sample("final-as-written"), "format", "knows no 'final' of version 1")


def test_a_claim_about_rows_that_leak():
    """Working earns 3 for 4 days on average. Scrapping ends the run at once."""
    claim = proved(sample("v2/final-leak"))
    model = claim.model
    assert (claim.optimum.values, model.reading, model.inexact_rows) == ([12, 0], "leak", 2)
    assert [model.leaks(pair) for pair in range(4)] == [True, False, True, False]
    assert model.initial == (0,) and model.row(0) == [(0, mpq(3, 4))] and model.row(2) == []


def test_the_normal_form_waits_until_it_is_used():
    model = proved(sample("v2/final-leak")).model
    assert "normal_form" not in vars(model)
    assert model.bits == 4  # the rewards are 0, 1, 3 and 10


def test_repairs_are_counted_by_pair():
    """Two pairs had 1/4 and 1/2, which became 1/3 and 2/3. One more had dust."""
    repairs = proved(sample("v2/run-rescaled")).model.repairs
    assert repairs == Repairs(2, mpq(1, 6), 1, mpq(1, 10**17))
    assert proved(sample("v2/run-average")).model.repairs.largest_change == mpq(2, 3 * 10**6)


@pytest.mark.parametrize("side", [1, -1])
def test_how_far_a_sum_may_be_from_one(side):
    def rescaled(total):
        changes = {"0.model.probabilities": "repair", "0.model.repairs.0.written": str(total)}
        return changed("v2/run-rescaled", changes | {"0.model.repairs.0.dust": str(-SLACK)})

    assert proved(rescaled(1 + side * SLACK)).model.repairs.largest_change == SLACK * 2 / 3
    assert_fails(rescaled(1 + side * (SLACK + TINY)), "repair", "only 'rescale' allows")

    def kept(total):
        weights, below = over_one_denominator([total])
        changes = {"0.model.distributions.0": {"weights": weights, "total": below}}
        changes |= {"0.model.distributions.2": {"weights": [1], "total": 1}}
        changes |= {"0.model.row_states": [0, 1, 1], "0.model.probabilities": "as-written"}
        return changed("v2/final-leak", changes)

    assert_fails(kept(1 + side * SLACK), "criterion", "does not define values")  # the model passed
    assert_fails(kept(1 + side * (SLACK + TINY)), "probabilities", "allows no sum")


def test_each_state_has_its_own_tolerance():
    """Both values are out by less than 1, and only the first state is allowed that."""
    lines = sample("v2/audit-as-written")
    assert proved(lines).values.wrong_states == (1,)
    lines[0]["values"]["tolerance"].reverse()
    assert proved(lines).values.wrong_states == (0,)


def test_values_whose_denominators_have_nothing_in_common():
    """No short unit makes these whole, and the verdict must not depend on that."""
    chances = [Fraction(1, 2**k - 1) for k in (61, 89, 107, 127, 521, 523, 541)]
    rows = [(s, "x", t, 1, q) for s, p in enumerate(chances) for t, q in ((s, p), ("end", 1 - p))]
    lines = made(certify.solve, certify.Model(rows, states=[*range(7), "end"]), 1, final=True)[1]
    values = [1 / (1 - p) for p in chances]
    assert proved(lines).optimum.values == [*values, 0]
    for state in range(7):
        lines[1]["values"] = [str(v + TINY * (s == state)) for s, v in enumerate([*values, 0])]
        assert_fails(lines, "bellman", f"state '{state}', action 'x'")


def test_a_long_denominator_counts_for_the_limits(monkeypatch):
    vector = {"numerators": [str(12 * 10**99), 0], "denominator": str(10**99)}
    lines = changed("v2/final-leak", {"1.values": vector})
    assert proved(lines).optimum.values == [12, 0]
    monkeypatch.setenv("CERTIFY_MAX_PAIR_DIGITS", "600")
    assert_fails(lines, "limit", "digits for each of 3 rows", verdict="undecided")
    monkeypatch.setenv("CERTIFY_MAX_DIGITS", "100")
    assert_fails(lines, "limit", "the length of a number in values", verdict="undecided")


def test_an_observer_sees_the_lines_as_they_were_written():
    seen, lines = [], sample("v2/run-average")
    checker.check(io.BufferedReader(io.BytesIO(as_bytes(lines))), checker.Options(), seen.append)
    assert seen == lines
