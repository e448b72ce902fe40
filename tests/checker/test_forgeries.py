"""Certificates that agree with themselves everywhere, and are false."""

from fractions import Fraction

import pytest
from gmpy2 import mpq
from support import assert_fails, case, made, outcome, rational, sample

import certify
from certify.checker import signs
from certify.model.endings import playable
from certify.public_model import mdp_of
from certify.solver import howard, records

ENGINES = ["auto", "sturm", "z3", "both", "cheap tests first"]


@pytest.fixture(params=ENGINES)
def engine(request, monkeypatch):
    if request.param == "cheap tests first":  # as on a large model, with the allowance spent
        monkeypatch.setattr(signs, "ALLOWANCE", 0)
        monkeypatch.setattr(signs, "DEFINING_ALLOWANCE", 0)
        return "auto"
    return request.param


def renumbered(lines, key="step"):
    return [{**line, key: number} for number, line in enumerate(lines)]


def honest_line(model, gamma, policy, choices, **contents):
    """Right values, Q-values and polynomials, for whatever choices."""
    problem = playable(mdp_of(model))
    step = howard.evaluate(problem, gamma, policy)
    forged = howard.Step(policy, step.values, step.biases, step.q, step.score, choices)
    return records.step_line(problem, 0, forged, **contents)


@pytest.mark.parametrize(
    "name",
    ["run-discounted", "run-blackwell", "run-average", "run-episodic", "run-repaired", "run-graph"],
)
def test_a_run_that_stops_early(name):
    header, *steps, _ = sample(name)
    for policy in (steps[-2]["policy"], steps[-2]["choices"]):
        closing = {"conclusion": {"iterations": len(steps) - 2, "policy": policy}}
        assert_fails([header, *steps[:-1], closing], "optimal", "the policy is not optimal: state")


@pytest.mark.parametrize("name", ["run-average", "run-episodic", "run-repaired", "run-graph"])
def test_a_final_policy_that_is_not_optimal(name):
    header, first, *_ = sample(name)
    del first["q"]
    forged = [{**header, "kind": "final"}, first, {"conclusion": {"policy": first["policy"]}}]
    assert_fails(forged, "optimal", "is not the best")
    first["choices"] = first["policy"]
    assert_fails(forged, "howard", "is not the best")


def test_a_run_that_skips_a_step_or_goes_on_past_the_optimum():
    header, first, middle, last, closing = sample("run-discounted")
    skipped = [
        header,
        *renumbered([first, last]),
        {"conclusion": {**closing["conclusion"], "iterations": 1}},
    ]
    assert_fails(
        skipped, "chain", "the step before chose state '1', action '0', not state '1', action '1'"
    )
    assert_fails([header, *renumbered([first, middle, last, last]), closing], "keys", "conclusion")


def test_a_switch_that_improves_but_is_not_greedy():
    model = certify.Model(
        [("s", name, "s", reward) for name, reward in (("low", 0), ("mid", 1), ("top", 2))]
    )
    header, _, last, _ = made(certify.solve, model, "1/2")[1]
    detour = [honest_line(model, mpq(1, 2), [a], [a + 1], q=True, polynomials=True) for a in (0, 1)]
    forged = [
        header,
        *renumbered([*detour, last]),
        {"conclusion": {"iterations": 2, "policy": [2]}},
    ]
    assert_fails(
        forged,
        "howard",
        "'mid' is not the best: its Q-value is 1, and state 's', action 'top' has 2",
    )


def test_any_best_action_is_accepted_but_a_tie_must_be_kept():
    model = certify.Model(
        [("s", name, "s", reward) for name, reward in (("low", 0), ("a", 1), ("b", 1))]
    )
    header = made(certify.solve, model, "1/2")[1][0]

    def run(*actions):
        moves = zip(actions, (*actions[1:], actions[-1]), strict=True)
        lines = [
            honest_line(model, mpq(1, 2), [a], [b], q=True, polynomials=True) for a, b in moves
        ]
        return [
            header,
            *renumbered(lines),
            {"conclusion": {"iterations": len(actions) - 1, "policy": [actions[-1]]}},
        ]

    assert outcome(run(0, 2)).verdict == "verified"
    assert_fails(run(0, 1, 2), "howard", "replaces an action that is as good")


@pytest.mark.parametrize("name", ["golden-ratio", "touching-root", "shared-root", "near-one-33"])
def test_a_threshold_too_low_or_too_high(name, engine):
    found, lines = made(certify.solve, case(name), "1/2")
    assert outcome(lines, engine).verdict == "verified"
    tiny = Fraction(1, 10**40)
    for low in (Fraction(0), found.gamma_run.low - tiny):
        lines[0]["threshold"] = rational(low)
        assert_fails(lines, "constant-sign", "there is a root between", engine=engine)
    lines[0]["threshold"] = rational(found.gamma_run.high + tiny)
    assert_fails(lines, "attained", "no sign polynomial has a root at the threshold", engine=engine)


@pytest.mark.parametrize("name", ["final-blackwell", "audit-blackwell", "threshold-exact"])
def test_a_threshold_too_high_in_the_other_kinds(name):
    lines = sample(name)
    lines[0]["threshold"] = rational(Fraction(lines[0]["gamma"]) - Fraction(1, 1000))
    assert_fails(lines, "attained")


def test_the_lower_of_two_close_roots_as_the_threshold(engine):
    lower = made(certify.sweep, case("twin-roots"))[1][1]["high"]
    lines = made(certify.solve, case("twin-roots"), "1/2")[1]
    assert lower["polynomial"] == lines[0]["threshold"]["polynomial"]
    lines[0]["threshold"] = lower
    assert_fails(lines, "constant-sign", engine=engine)


@pytest.mark.parametrize("count", [2, 3])
def test_an_isolating_interval_with_several_roots(count):
    """With three, the signs at its ends are opposite, as they would be with one."""
    from flint import fmpz_poly

    lines, unit = sample("run-discounted"), 10**35
    start = int(Fraction(lines[0]["threshold"]["low"]) * unit)
    polynomial = fmpz_poly([-1, 1, 1])
    for offset in (1, 3)[: count - 1]:
        polynomial *= fmpz_poly([-start - offset, unit])
    lines[0]["threshold"]["polynomial"] = [str(c) for c in polynomial.coeffs()]
    assert_fails(lines, "isolation", f"the interval holds {count} roots, not one")


@pytest.mark.parametrize("forged", [[-4, 12, -8], [-1, 3, -2], [0, -2, 6, -4], [-2, 4, 2, -4]])
def test_a_wrong_polynomial_with_the_right_signs(forged):
    lines = sample("run-blackwell")
    lines[1]["polynomials"][0]["coefficients"] = forged
    assert_fails(lines, "polynomial", "but is '[-2, 6, -4]'")


def test_a_discounted_optimum_passed_off_as_blackwell_optimal():
    lines = made(certify.solve, case("golden-ratio"), "1/2")[1]
    lines[0]["criterion"] = "blackwell"
    assert_fails(lines, "criterion", "γ = 1/2 is not above the threshold")


def test_an_endless_policy_that_solves_the_equations_at_discount_one():
    model = certify.Model([("s", "leave", "end", -1), ("s", "linger", "s", 0)])
    header, step, _ = made(certify.solve, model, 1, final=True)[1]
    step |= {"policy": [1, 0], "choices": [1, 0], "values": ["100", "0"]}
    assert_fails([header, step, {"conclusion": {"policy": [1, 0]}}], "termination", "state 's'")


def test_an_audit_against_an_optimum_that_is_none():
    header, _, audited, _ = sample("audit-discounted")
    conclusion = {"max_loss": "0", "max_error": None, "illegal_step": None, "passed": True}
    forged = [
        {**header, "values": None},
        *renumbered([audited, audited]),
        {"conclusion": conclusion},
    ]
    assert_fails(forged, "optimal", "state 'a', action 'stay' is not the best")


def test_an_audit_that_calls_a_terminating_policy_endless():
    header, best, endless, closing = sample("audit-endless")
    header["policy"] = endless["policy"] = best["policy"]
    assert_fails([header, best, endless, closing], "keys", "'values'")


def test_a_gamma_q_that_ignores_one_policy(engine):
    """The policy [1, 0] has a root at 1/2. All the others have theirs at or below 1/3."""
    lines = sample("threshold-exact")
    lines[-1]["conclusion"]["gamma_q_lower"] = rational(Fraction(1, 3))
    lines[-1]["conclusion"]["witness"]["policy"] = [1, 1]
    words = "state '0', action '0': state '0', action '1': there is a root between 1/3 and 1"
    assert_fails(lines, "constant-sign", words, engine=engine)
    lines[-1]["conclusion"]["walk_pairs"] = None
    assert outcome(lines, engine).verdict == "verified"  # as a lower bound, it is true


@pytest.mark.parametrize("name", ["shared-root", "touching-root", "twin-roots"])
def test_a_sweep_with_a_missing_piece(name, engine):
    header, *pieces, _ = made(certify.sweep, case(name))[1]
    for gone in range(len(pieces)):
        rest = renumbered(pieces[:gone] + pieces[gone + 1 :], "piece")
        rule = "cover" if gone == len(pieces) - 1 else "constant-sign"
        assert_fails([header, *rest, {"conclusion": {"pieces": len(rest)}}], rule, engine=engine)


@pytest.mark.parametrize("piece", [1, 2])
def test_a_breakpoint_moved_slightly(piece, engine):
    lines, tiny = sample("sweep"), Fraction(1, 10**40)
    true = lines[piece]["high"]
    lines[piece]["high"] = rational(Fraction(true["low"]) - tiny)
    assert_fails(lines, "breakpoint", "the optimal actions do not change at", engine=engine)
    lines[piece]["high"] = rational(Fraction(true["high"]) + tiny)
    assert_fails(lines, "constant-sign", engine=engine)


def test_an_invented_breakpoint(engine):
    header, *pieces, _ = sample("sweep")
    pieces.insert(0, {**pieces[0], "high": rational(Fraction(1, 4))})
    forged = [header, *renumbered(pieces, "piece"), {"conclusion": {"pieces": 4}}]
    assert_fails(forged, "breakpoint", "do not change at 1/4", engine=engine)
