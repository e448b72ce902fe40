"""Which sentences a claim brings, and their figures. Claims are frozen ones, or those altered."""
# ruff: noqa: E501  (one case of a table on each line)

from dataclasses import replace

import pytest
from by_hand import proved
from gmpy2 import mpq
from support import SAMPLES, SAMPLES_2, sample

from certify.checker import Outcome, statements
from certify.checker.__main__ import report
from certify.checker.algebraic import Root
from certify.checker.claims import Claim
from certify.checker.enclosures.intervals import Intervals
from certify.checker.model import Repairs

UNITS = " in the integer model's units"
AUDIT, OPEN = "v2/enclosure-audit-discounted", "v2/enclosure-unsettled"
TOTAL, BOUNDED_TOTAL = "v2/target-audit-greatest-total", "v2/target-enclosure-audit-least-total"
TENTHS = Intervals([0, 0, 0], [1, 3, 2], 10)
SYMBOLIC = {"model.symbolic": True}
NO_REWARDS = {"model.rewards": [0]}
IN_DOUBT = {"policy.epsilon": mpq(1, 5), "policy.optimal": None, "policy.losses": TENTHS}
VALUES_IN_DOUBT = {"values.wrong_states": (), "values.open_states": (0, 1)}


def with_field(whole, path, value):
    name, _, rest = path.partition(".")
    return replace(
        whole, **{name: with_field(getattr(whole, name), rest, value) if rest else value}
    )


def claim_of(name, changes):
    claim = proved(sample(name))
    for path, value in changes.items():
        claim = with_field(claim, path, value)
    return claim


def printed(claim):
    return list(report(Outcome("verified", claim=claim)))


@pytest.mark.parametrize("name", SAMPLES + SAMPLES_2)
def test_no_sentence_has_a_gap(name):
    assert "None" not in " ".join(printed(claim_of(name, {})))


# fmt: off
# Every qualification of the claim, by name, with words that it must hold.
QUALIFIED = [
    ("run-discounted", {}, {}),
    ("final-acyclic", {}, {}),
    ("final-as-written", {}, {"as-written": "keeps 1 row of"}),
    ("final-symbolic", {}, {"integer-units": "allowances are in the integer"}),
    ("run-graph", {}, {"dead-ends": "out 2 nodes from", "anchored-bias": ""}),
    ("run-episodic", {}, {"minimize": "", "terminating": ""}),
    ("run-blackwell", {}, {"sample-discount": "at the discount 9/10 alone"}),
    ("v2/run-lexicographic", {}, {"anchored-bias": "", "lexicographic": ""}),
    ("v2/final-leak", {}, {"leak": "In 2 rows of", "terminating": ""}),
    ("run-discounted", {"model.reading": "leak"}, {}),
    ("run-discounted", {"model.repairs": Repairs(1, mpq(1, 8))}, {"repaired": "1 row of probabilities repaired to sum to 1, not as written; the largest change of an entry is 0.125."}),
    ("v2/run-rescaled", {}, {"rescaled": "2 rows of probabilities rescaled", "dust": "as 0 in 1 row; their largest sum in a row is 1e-17."}),
    ("run-discounted", {"model.rewards": [0, 1]}, {}),
    ("run-discounted", NO_REWARDS, {"no-rewards": "All rewards are 0, so every policy is"}),
    ("run-discounted", NO_REWARDS | SYMBOLIC, {"integer-units": "", "no-rewards": f"are 0{UNITS}, so"}),
    ("run-episodic", NO_REWARDS, {"minimize": "", "no-rewards": "so every policy that terminates is", "terminating": ""}),
    ("final-acyclic", {"model.whole_graph": None}, {}),
    ("threshold-exact", NO_REWARDS, {"no-rewards": "", "howard-only": ""}),
    ("sweep", NO_REWARDS, {"no-rewards": ""}),
    ("audit-discounted", {}, {"epsilon": "loses over 1.", "tolerance": "The tolerance is 0.0001."}),
    ("audit-discounted", SYMBOLIC | {"values.tolerance": [2, 1], "values.rounding": [0, 3]}, {"integer-units": "", "epsilon": f"over 1{UNITS}.", "tolerance": f"own tolerance, from 1 to 2{UNITS}, plus up to 3 that"}),
    ("v2/audit-mixed", {"policy.mixture.chances": {0: [0.5, 0.5], 1: [1, 0]}}, {"mixed": "random in 1 state,", "repaired-policy": "in 1 state; the largest change is about 6.67e-7."}),
    ("v2/enclosure-audit-mixed", {"policy.mixture.repaired_states": 0}, {"enclosures": "", "mixed": ""}),
    ("v2/enclosure-average", {}, {"enclosures": "optimal gains are"}),
    (AUDIT, {"optimum.bounds": TENTHS}, {"enclosures": "optimal values are given by intervals, whose width is at most 0.3.", "epsilon": "over 20.", "tolerance": "is 1."}),
    (OPEN, SYMBOLIC | {"optimum.bounds": TENTHS}, {"integer-units": "", "enclosures": f"at most 0.3{UNITS}."}),
    ("v2/target-run-greatest-probability", {}, {"target": "is 1 state ('goal'), and the run fails in 1 state ('bad')."}),
    ("v2/target-enclosure-least-probability", {}, {"minimize": "probability", "target": "", "enclosures": "optimal values are"}),
    (TOTAL, {"values": None}, {"target": "", "missing": ""}),
    (TOTAL, {"goal.target": {"t": []}}, {"target": "The target is no state.", "missing": "", "tolerance": ""}),
    (TOTAL, {"policy.epsilon": mpq(2)}, {"target": "The target is 1 state ('1').", "missing": "", "epsilon": "over 2.", "tolerance": "is 0."}),
]

# A line that the lone checker must print.
PRINTED = [
    ("run-episodic", {}, "The last policy is optimal at gamma = 1, among the policies that terminate."),
    ("run-average", {}, "The last policy is optimal under average reward."),
    ("run-blackwell", {}, "The last policy is optimal for every discount close enough to 1."),
    ("run-blackwell", {}, "The run is Howard's, and takes 1 iteration."),
    ("run-blackwell", {}, "No comparison of the run changes between 1/2 and 1."),
    ("final-blackwell", {}, "gamma_bw is about 0.6180339887."),
    ("threshold-exact", {}, "1 - gamma_q_upper is about 0.000694."),
    ("sweep", {}, "Strictly between 0 and 1, the optimal actions change at 2 discounts."),
    ("v2/audit-lexicographic", {}, "That is by the lexicographic rule. By the two-phase rule, every step of the trace is legal."),
    ("audit-discounted", {"values.wrong_states": ()}, "The values are within the tolerance: their greatest error is 0.5."),
    ("audit-discounted", SYMBOLIC, f"The policy is not optimal: its greatest loss is 17{UNITS}."),
    ("v2/enclosure-exact", {}, "verified: enclosure"),
    ("v2/enclosure-exact", {}, "The policy is optimal at gamma = 1/2."),
    (OPEN, {}, "The policy may or may not be optimal at gamma = 9/10."),
    (OPEN, {"optimum.bounds": TENTHS, "optimum.unsettled_states": (0, 1)}, "undecided (unsettled): actions could not be told apart in 2 states; the policy's greatest loss is at most 0.3"),
    (AUDIT, {}, "verified: enclosure-audit; the audited output is wrong"),
    (AUDIT, {}, "The audited output is wrong at gamma = 9/10."),
    (AUDIT, {}, "The policy is not optimal: its greatest loss is between 15.624999 and 15.625001."),
    (AUDIT, {}, "The values are wrong: their greatest error is between 2.6249999 and 2.6250001."),
    (AUDIT, {"values": None}, "The audited output passes at gamma = 9/10."),
    (AUDIT, {"policy.optimal": True}, "The policy is optimal."),
    (AUDIT, {"values.wrong_states": (), "values.max_error": (mpq(1), mpq(1))}, "The values are within the tolerance: their greatest error is 1."),
    (AUDIT, IN_DOUBT, "The policy may or may not be optimal: its greatest loss is at most 0.3."),
    (AUDIT, IN_DOUBT | {"values": None}, "The audited output may or may not pass at gamma = 9/10."),
    (AUDIT, IN_DOUBT | {"values": None}, "undecided (unsettled): the policy's greatest loss is at most 0.3"),
    (AUDIT, IN_DOUBT | {"values.wrong_states": ()}, "undecided (unsettled): the policy's greatest loss is at most 0.3"),
    (AUDIT, VALUES_IN_DOUBT, "undecided (unsettled): 2 values may or may not be right"),
    (AUDIT, VALUES_IN_DOUBT | {"policy": None}, "undecided (unsettled): 2 values may or may not be right"),
    ("v2/enclosure-audit-endless", {}, "The policy never terminates from state 'a'."),
    ("v2/target-run-greatest-probability", {}, "The policy is optimal for the greatest probability of reaching 'goal' while avoiding 'bad'."),
    ("v2/target-run-greatest-probability", {}, "The run to it is Howard's, and takes 1 iteration."),
    ("v2/target-final-least-total", {}, "The policy is optimal for the least expected reward until reaching 'goal'."),
    ("v2/target-final-least-total", {}, "In the initial state '0' the optimum is 4."),
    (TOTAL, {}, "The audited output is wrong for the greatest expected reward until reaching 'goal'."),
    (TOTAL, {}, "In the initial state '0' the optimum is infinite."),
    (TOTAL, {}, "The step from policy 0 of the trace is not Howard's."),
    (TOTAL, {}, "The policy is not optimal: its greatest loss is infinite."),
    (TOTAL, {}, "The values are within the tolerance: their greatest error is 0."),
    (TOTAL, {"policy.max_loss": mpq(3)}, "The policy is not optimal: its greatest loss is 3."),
    (TOTAL, {"illegal_step": None}, "Every step of the trace is Howard's."),
    (TOTAL, {"policy.max_loss": mpq(0)}, "The policy is optimal."),
    (TOTAL, {"illegal_step": None, "policy": None}, "The audited output passes for the greatest expected reward until reaching 'goal'."),
    ("v2/target-enclosure-least-probability", {}, "The policy is optimal for the least probability of reaching 'goal'."),
    ("v2/target-enclosure-least-probability", {"optimum.unsettled_states": (0,)}, "The policy may or may not be optimal for the least probability of reaching 'goal'."),
    ("v2/target-enclosure-least-probability", {}, "In the initial state '0' the optimum is between 0.49999999 and 0.50000001."),
    ("v2/target-enclosure-least-probability", {"settled": [True]}, "In the initial state '0' the optimum is between 0.49999999 and 0.50000001."),
    (BOUNDED_TOTAL, {}, "The audited output is wrong for the least expected reward until reaching 'goal'."),
    (BOUNDED_TOTAL, {}, "The policy is not optimal: its greatest loss is infinite."),
    (BOUNDED_TOTAL, {}, "The values are within the tolerance: their greatest error is at most 4e-28."),
    (BOUNDED_TOTAL, {"claimed_infinite": {0}}, "The values are within the tolerance: their greatest error is infinite."),
    (BOUNDED_TOTAL, {"settled": [True]}, "In the initial state '0' the optimum is infinite."),
    (BOUNDED_TOTAL, {"policy": None}, "The audited output passes for the least expected reward until reaching 'goal'."),
    (BOUNDED_TOTAL, {"policy.losses": TENTHS}, "The policy is not optimal: its greatest loss is at most 0.3."),
]
# fmt: on


@pytest.mark.parametrize(("name", "changes", "expected"), QUALIFIED)
def test_the_qualifications_of_a_claim(name, changes, expected):
    found = statements.qualifications(claim_of(name, changes))
    assert found.keys() == expected.keys() and "None" not in str(found)
    assert [key for key, words in expected.items() if words not in found[key]] == []


@pytest.mark.parametrize(("name", "changes", "line"), PRINTED)
def test_a_line_of_a_claim(name, changes, line):
    assert line in printed(claim_of(name, changes))


@pytest.mark.parametrize(("tied", "end"), [(3, "'."), (5, "'; and 2 more.")])
def test_three_of_the_ties_at_zero_are_named(tied, end):
    claim = claim_of("sweep", {})
    first = replace(claim.pieces[0], inside=frozenset(), at_low=frozenset(range(tied)))
    said = statements.qualifications(replace(claim, pieces=(first, *claim.pieces[1:])))
    assert said["tie-at-zero"].count("action") == 3 and said["tie-at-zero"].endswith(end)


def test_a_kind_with_no_statement_is_a_fault():
    class Unstated(Claim):
        kind = "unstated"

    claim = Unstated(2, claim_of("sweep", {}).model)
    assert statements.qualifications(claim) == {}
    with pytest.raises(TypeError, match="unstated"):
        statements.statement(claim)


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [
        ("0", "0", "0"),
        ("0", "1/3", "at most 0.34"),
        ("1/3", "2/3", "between 0.33333333 and 0.66666667"),
        ("2/3", "2/3", "between 0.66666666 and 0.66666667"),
        ("1e-5", "1e-4", "between 1e-5 and 0.0001"),
        ("1e9", "1e10", "between 1000000000 and 1e10"),
    ],
)
def test_an_interval_is_rounded_outwards(low, high, text):
    assert statements.between(mpq(low), mpq(high)) == text


@pytest.mark.parametrize(
    ("low", "text"), [("0.99999", "about 0.99999"), ("0.999991234", "about 1 - 8.77e-6")]
)
def test_a_discount_near_one_is_given_by_its_distance(low, text):
    root = Root([], mpq(low), mpq(1))
    assert f"gamma_bw is {text}." in printed(claim_of("threshold-exact", {"gamma_bw": root}))


@pytest.mark.parametrize(
    ("number", "text"),
    [("123456789012e-3", "123456789.012"), ("1234567890123e-4", "about 123000000")],
)
def test_a_figure_is_exact_up_to_twelve_digits(number, text):
    assert statements.figure(mpq(number)) == text


def test_an_end_may_have_an_exponent_past_a_million():
    huge = mpq(10) ** 1_000_010
    assert statements.outwards(1 / huge, huge, 2) == ("1e-1000010", "1e1000010")
