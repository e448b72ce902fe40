"""Each rule of the variant `value-functions` broken alone, and forgeries that would pay."""

from fractions import Fraction

import pytest
import sympy
from gmpy2 import mpq
from support import assert_fails, changed, made, outcome, rational, sample

import certify
from certify.checker.long_signs import most_roots
from certify.checker.statements import statement

HALF = Fraction(1, 2)
# The values of the samples' two policies. The first is optimal above 10/11.
LINGER = {"denominator": [2, -3, 1], "numerators": [[10, -11], [-2, 1]]}
LEAVE = {"denominator": [1, -1], "numerators": [[10, -11], [-1]]}
AS_WRITTEN = {
    "0.model.probabilities": "as-written",
    "0.model.distributions.0": {"weights": [500000, 499999], "total": 10**6},
}
WITNESS = "2.conclusion.witness"

# fmt: off
BROKEN = [
    ("run", {"0.variants": ["lexicographic", "value-functions"]}, "format", "no other variant"),
    ("run", {"0.variants": []}, "criterion", "or else value functions"),
    ("sweep", {"0.variants": []}, "criterion", "or else value functions"),
    ("run", {"0.criterion": "discounted"}, "criterion", "for Blackwell's"),
    ("run", {"0.criterion": "average", "0.gamma": None}, "criterion", "for Blackwell's"),
    ("run", {"0.gamma": "1"}, "criterion", "γ < 1"),
    ("run", {"0.gamma": "10/11"}, "criterion", "not above the threshold"),
    ("run", AS_WRITTEN, "criterion", "sum to 1, or else leak"),
    ("sweep", AS_WRITTEN, "criterion", "sum to 1, or else leak"),
    ("sweep", {"1.functions.denominator": [1, -1, 0]}, "function-degree", "the denominator"),
    ("sweep", {"1.functions.denominator": [1, 0, 0, -1]}, "function-degree", "below 3"),
    ("sweep", {"1.functions.numerators.1": [-1, 0]}, "function-degree", "a numerator"),
    ("sweep", {"1.functions.numerators.1": [-1, 0, 1]}, "function-degree", "below 2"),
    ("sweep", {"1.functions.numerators": [[10, -11]]}, "length", "numerators"),
    ("sweep", {"1.functions.denominator": [True, -1]}, "type", "the denominator"),
    ("sweep", {"1.functions": {"denominator": [], "numerators": [[], []]}}, "denominator", ""),
    ("sweep", {"1.functions.numerators.0": [10, -10]}, "value-function", "state '0', action '1'"),
    ("sweep", {"1.functions.numerators": [[10, -10], []]}, "value-function", "state '1'"),
    ("sweep", {"1.functions": LINGER}, "value-function", "state '0', action '1'"),
    ("sweep", {"1.high": rational(19, 20)}, "constant-sign", "state '0', action '0'"),
    ("sweep", {"1.high": rational(9, 10)}, "breakpoint", "do not change at 9/10"),
    ("sweep", {"1.policy": [0, 0], "1.functions": LINGER}, "piece-optimal", "beats the policy"),
    ("run", {"2.functions": LEAVE}, "value-function", "state '0', action '0'"),
    ("run", {"1.polynomials.1.coefficients": [-20, 42, -22]}, "polynomial", "[-10, 21, -11]"),
    ("run", {"1.polynomials.1.multiplicity": 0}, "multiplicity", "but is 1"),
    ("run", {"0.threshold": rational(9, 10)}, "constant-sign", "between 9/10 and 1"),
    ("run", {"0.threshold": rational(19, 20)}, "attained", "19/20"),
    ("final", {"0.model.minimize": False}, "howard", ""),
    ("threshold", {f"{WITNESS}.functions": LEAVE}, "value-function", "state '0'"),
    ("threshold", {f"{WITNESS}.actions": [0, 0]}, "witness", "is zero"),
    ("threshold", {"2.conclusion.gamma_q_lower": rational(19, 20)}, "witness", "no root at 19/20"),
    # The witness's polynomial does vanish at 1, but only because the denominator does.
    ("threshold", {"2.conclusion.gamma_q_lower": rational(1)}, "order", "gamma_q_lower < 1"),
    ("threshold", {"2.conclusion.gamma_q_lower": rational(0), WITNESS: None}, "order", "gamma_bw"),
    ("threshold", {"2.conclusion.policies": [LINGER]}, "length", "expected 2"),
    ("threshold", {"2.conclusion.policies": [LINGER, LINGER]}, "value-function", "policy 1"),
    ("threshold", {"2.conclusion.policies": [LEAVE, LINGER]}, "value-function", "policy 0"),
]
# fmt: on


@pytest.mark.parametrize("kind, changes, rule, words", BROKEN)
def test_a_broken_rule(kind, changes, rule, words):
    assert_fails(changed(f"v2/{kind}-value-functions", changes), rule, words)


@pytest.mark.parametrize("kind", ["run", "final", "audit", "threshold", "sweep"])
def test_functions_are_demanded_and_no_bound_of_the_paper_is_claimed(kind):
    records = sample(f"v2/{kind}-value-functions")
    claim = outcome(records, "both").claim
    assert not hasattr(claim.signs, "gamma_q_upper") and "upper" not in str([*statement(claim)])
    assert not any("paper" in bound.name for bound in getattr(claim, "iteration_bounds", ()))
    del records[1]["functions"]
    assert_fails(records, "keys", "functions")


def test_without_every_policy_only_a_lower_bound_is_claimed():
    whole = outcome(sample("v2/threshold-value-functions")).claim
    part = outcome(changed("v2/threshold-value-functions", {"2.conclusion.policies": None})).claim
    assert list(statement(whole))[1:] == ["gamma_q is 10/11."]
    assert list(statement(part))[1:] == [
        "gamma_q is at least 10/11; its exact value is not proved."
    ]


def times(functions, factor):
    """The same rational functions, no longer in lowest terms."""

    def product(f):
        one, other = (sympy.Poly(g[::-1], sympy.Symbol("x")) for g in (f or [0], factor))
        return [int(c) for c in (one * other).all_coeffs()[::-1]] if f else []

    numerators = list(map(product, functions["numerators"]))
    return {"denominator": product(functions["denominator"]), "numerators": numerators}


def gamble(actions=("gamble", "take")):
    """Taking 1 is best up to 1/2, and then the gamble, which is worth 2γ. Two states are spare."""
    moves = {
        "gamble": [("s", "gamble", "won", 0, HALF), ("s", "gamble", "end", 0, HALF)],
        "take": [("s", "take", "end", 1, 1)],
    }
    rows = [row for action in actions for row in moves[action]] + [("won", "cash", "end", 4, 1)]
    return certify.Model(rows, states=["s", "won", "end", "spare"])


def test_a_denominator_that_changes_sign_inside_the_piece_hides_no_breakpoint():
    # Times 1 - 2γ, the advantage of taking is (1 - 2γ)², which is nowhere negative.
    header, first, last, closing = made(certify.sweep, gamble())[1]
    functions = times(first["functions"], [1, -2])
    both = [{**piece, "policy": first["policy"], "functions": functions} for piece in (first, last)]
    assert_fails([header, *both, closing], "denominator", "piece 0")
    whole = {**both[0], "high": rational(1)}
    assert_fails([header, whole, {"conclusion": {"pieces": 1}}], "denominator", "piece 0")


def test_a_root_of_the_denominator_is_no_breakpoint():
    header, first, last, _ = made(certify.sweep, gamble())[1]
    touching = times(first["functions"], [1, -8, 16])  # positive except at 1/4
    pieces = [{**first, "high": rational(1, 4), "functions": touching}, first, last]
    pieces = [{**piece, "piece": number} for number, piece in enumerate(pieces)]
    assert_fails([header, *pieces, {"conclusion": {"pieces": 3}}], "denominator", "piece 0")


@pytest.mark.parametrize("factor", [[-1], [0, 1], [3, -4], [1, 0, -2]])
def test_a_denominator_is_positive_from_zero_on_even_outside_its_piece(factor):
    records = made(certify.sweep, gamble())[1]
    records[1]["functions"] = times(records[1]["functions"], factor)
    assert_fails(records, "denominator", "not positive")


@pytest.mark.parametrize("factor", [[3], [1, -1], [1, -2, 1], [1, 1], [26, -100, 100]])
def test_any_positive_denominator_proves_the_same(factor):
    records = made(certify.sweep, gamble())[1]
    for piece in records[1:3]:
        piece["functions"] = times(piece["functions"], factor)
    pieces = outcome(records, "both").claim.pieces
    assert [(piece.low.low, piece.at_low) for piece in pieces] == [
        (0, {1, 2, 3, 4}),
        (HALF, {0, 1, 2, 3, 4}),
    ]


def test_a_root_of_the_denominator_is_no_threshold():
    records = made(certify.threshold, gamble(), budget=0)[1]
    conclusion = records[2]["conclusion"]
    conclusion["gamma_q_lower"] = rational(3, 4)
    conclusion["witness"]["functions"] = times(conclusion["witness"]["functions"], [9, -24, 16])
    assert_fails(records, "denominator")

    records = made(certify.solve, gamble(), criterion="blackwell", final=True)[1]
    records[0]["threshold"] = rational(3, 4)
    records[1]["functions"] = times(records[1]["functions"], [9, -24, 16])
    records[1]["polynomials"][1]["coefficients"] = [-9, 42, -64, 32]
    assert_fails(records, "denominator")


def test_a_root_under_a_poor_policy_counts_for_gamma_q():
    # With the poor action in "won", the gamble is worth 4γ/3.
    rows = [("s", "gamble", "won", 0, HALF), ("s", "gamble", "end", 0, HALF)]
    rows += [("s", "take", "end", 1, 1), ("won", "cash", "end", 4, 1)]
    result, records = made(
        certify.threshold, certify.Model([*rows, ("won", "spill", "end", "8/3", 1)])
    )
    assert (result.gamma_bw.low, result.gamma_q.low) == (HALF, Fraction(3, 4))
    conclusion = records[2]["conclusion"]
    conclusion["gamma_q_lower"] = rational(HALF)
    conclusion["witness"] |= {"policy": records[1]["policy"], "functions": records[1]["functions"]}
    assert_fails(records, "constant-sign", "policy 1")


def test_a_long_coefficient_must_be_a_string():
    chance = Fraction(1, 3**40)
    rows = [("s", "a", "s", 1, chance), ("s", "a", "end", 1, 1 - chance), ("s", "b", "end", 0, 1)]
    rows += [("t", "a", "s", 0, 1), ("t", "b", "end", 1, 1)]
    records = made(certify.solve, certify.Model(rows), criterion="blackwell", final=True)[1]
    entry = records[1]["polynomials"][-1] or records[1]["polynomials"][-2]
    entry["coefficients"] = list(map(int, entry["coefficients"]))
    assert_fails(records, "type", "proper form")


def test_long_functions_meet_a_limit(monkeypatch):
    records = sample("v2/sweep-value-functions")
    records[1]["functions"]["denominator"] = [str(10**400), str(-(10**400))]
    monkeypatch.setenv("CERTIFY_MAX_PAIR_DIGITS", "1000")
    assert_fails(records, "limit", "PAIR_DIGITS", verdict="undecided")


@pytest.mark.parametrize(
    "f, halvings, most",
    [
        ([26, -100, 100], 0, 2),  # its roots are 1/2 ± i/10
        ([26, -100, 100], 1, 0),
        ([1, -4, 4], 1, 1),  # a double root just where the interval is halved
        ([3, -22, 48, -32], 1, 3),  # 1/4, 1/2 and 3/4
        ([1, -6, 9], 5, 2),  # no halving parts a double root
    ],
)
def test_halving_sharpens_the_bound_and_loses_no_root(f, halvings, most):
    assert most_roots(f, mpq(0), mpq(1), halvings) == most


@pytest.mark.parametrize(
    "prizes", [("4", "4.00000000001"), ("4.00000000001", "4")], ids=["first", "second"]
)
@pytest.mark.parametrize("steps", [1, 2], ids=["rational", "irrational"])
def test_a_root_just_outside_a_piece_needs_no_engine_and_one_just_inside_is_seen(prizes, steps):
    rows = []
    for s, prize in zip("st", prizes, strict=True):
        rows += [(s, "gamble", f"{s}1", 0, HALF), (s, "gamble", "end", 0, HALF)]
        rows += [(s, "take", "end", 1, 1), (f"{s}{steps}", "cash", "end", prize, 1)]
        rows += [(f"{s}1", "wait", f"{s}2", 0, 1)] * (steps - 1)
    header, first, middle, last, closing = records = made(certify.sweep, certify.Model(rows))[1]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("certify.checker.signs.ALLOWANCE", 0)
        patch.setattr("certify.checker.signs.DEFINING_ALLOWANCE", 0)
        assert dict(outcome(records, "auto").claim.signs.methods) == {"descartes": 6}
        closing, last = {"conclusion": {"pieces": 2}}, {**last, "piece": 1}
        for kept in (first, {**first, "high": middle["high"]}):
            assert_fails([header, kept, last, closing], "constant-sign", engine="auto")


def three_choices(sense):
    """Choosing "late" over "now" gains γ - 1 in s, 100γ - 99 in t, and 1 in u and in v."""
    prizes = {"s": (1, 0, 2), "t": (99, 0, 200), "u": (0, 1, 0), "v": (0, 1, 0)}
    rows = []
    for s, (now, first, second) in prizes.items():
        rows += [(s, "now", "end", sense * now, 1), (f"{s}2", "on", "end", sense * second, 1)]
        rows += [(s, "late", target, sense * first, HALF) for target in (f"{s}2", "end")]
    return certify.Model(rows, minimize=sense < 0)


def late_in(states):
    return {s: "late" if s in states else "now" for s in "stuv"} | {f"{s}2": "on" for s in "stuv"}


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize(
    "late, worst",
    [("tuv", None), ("stuv", "s"), ("suv", "t"), ("v", "u"), ("t", "u"), ("tu", "v")],
)
def test_the_state_that_loses_most_is_the_first_to_do_so_near_1(late, worst, sense):
    audit = made(certify.audit, three_choices(sense), late_in(late), criterion="blackwell")[0]
    assert audit.worst_state == worst


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize(
    "old, new, effect",
    [("", "t", "improves"), ("t", "", "worsens"), ("", "stuv", "worsens"), ("u", "u", "ties")],
)
def test_the_effect_of_an_illegal_step_is_that_near_1(old, new, effect, sense):
    trace = [late_in(old), late_in(new)]
    audit = made(certify.audit, three_choices(sense), trace=trace, criterion="blackwell")[0]
    assert audit.illegal_step.effect == effect
