"""Sweeps, thresholds and Blackwell's criterion on stochastic models, against outside answers."""

import json
import random
from fractions import Fraction

import oracle
import oracle_value_functions
import pytest
from oracle_value_functions import sign_near_one
from support import CASES, case, made, random_model

import certify
from certify import progress
from certify.api.checking import certified
from certify.api.models import problem_of
from certify.results import making
from certify.solver.value_functions import surveys, sweeps, thresholds

FOLDER = CASES / "stochastic"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
FOREST = CASES / "textbook" / "forest.csv"
HALF = Fraction(1, 2)


def stochastic(seed):
    return random_model(seed, stochastic=True, most_states=3)


def leaking(seed, folder):
    draw, lines = random.Random(seed), ["state,action,next_state,reward,probability"]
    for state in range(2):
        for action in range(2):
            reward = draw.randint(-3, 5)
            lines += [f"{state},{action},{t},{reward},{draw.randint(1, 2)}/4" for t in range(2)]
    (folder / "m.csv").write_text("\n".join(lines))
    return certify.load(folder / "m.csv", probabilities="leak", minimize=seed % 2 == 1)


# The 8 x 8 lake takes some seconds: benchmarks/stochastic_signs.py compares its breakpoints.
@pytest.mark.parametrize("name", [name for name in EXPECTED if "8x8" not in name])
def test_published_breakpoints(name):
    found, expected = certify.sweep(FOLDER / name), EXPECTED[name]
    for root, digits in zip(found.breakpoints, expected["breakpoints"], strict=True):
        assert abs(root.low - Fraction(digits)) < Fraction(1, 10**30)
    if "polynomials" in expected:
        assert [list(root.polynomial) for root in found.breakpoints] == expected["polynomials"]
        records = made(certify.solve, FOLDER / name, criterion="blackwell")[1]
        assert records[-1]["conclusion"]["policy"] == expected["blackwell_actions_by_position"]


@pytest.mark.parametrize("final", [False, True])
def test_only_blackwell_tells_that_leaving_is_better(final):
    path = FOLDER / "only-blackwell-tells.csv"
    assert certify.solve(path, criterion="average", final=final).policy["0"] == "linger"
    assert certify.solve(path, criterion="blackwell", final=final).policy["0"] == "leave"
    assert not certify.audit(path, ["linger", "rest"], criterion="blackwell").passed
    assert certify.audit(path, ["leave", "rest"], criterion="blackwell").passed


def confirm_every_kind(model, seed):
    records = made(certify.sweep, model)[1]
    assert records[0]["variants"] == ["value-functions"]
    mdp = oracle_value_functions.mdp_of(records[0]["model"])
    oracle.confirm(records)
    oracle.confirm(made(certify.solve, model, criterion="blackwell", final=seed % 2 == 1)[1])
    exact, records = made(certify.threshold, model)
    assert exact.gamma_q is not None and exact.gamma_q_upper is None
    oracle.confirm(records)

    draw = random.Random(seed)
    trace = [list(draw.choice(mdp.policies)) for _ in range(2)]
    header = records[0]["model"]
    labels = [header["action_lists"][own] for own in header["state_actions"]]
    named = [
        {s: own[a] for s, own, a in zip(header["states"], labels, p, strict=True) if own != [None]}
        for p in trace
    ]
    audit, records = made(certify.audit, model, trace=named, criterion="blackwell")
    oracle.confirm(records)
    best, old, new = (mdp.series(tuple(p)) for p in (records[1]["policy"], *trace))
    losses = [mdp.sense * (a - b) for a, b in zip(best, new, strict=True)]
    worst = [a for a in losses if a != 0 and all(sign_near_one(a - b)[0] >= 0 for b in losses)]
    assert audit.worst_state == (header["states"][losses.index(worst[0])] if worst else None)
    if audit.illegal_step is not None:
        signs = {sign_near_one(mdp.sense * (a - b))[0] for a, b in zip(new, old, strict=True)}
        effect = "worsens" if -1 in signs else "improves" if 1 in signs else "ties"
        assert audit.illegal_step.effect == effect


@pytest.mark.parametrize("seed", [seed for seed in range(12) if not stochastic(seed).deterministic])
def test_random_models_equal_brute_force(seed):
    confirm_every_kind(stochastic(seed), seed)


@pytest.mark.parametrize("seed", range(4))
def test_leaking_models_equal_brute_force(seed, tmp_path):
    confirm_every_kind(leaking(seed, tmp_path), seed)


def by_functions(lines):
    return certified(lines, None, [], "sturm")


@pytest.mark.parametrize(
    "model",
    [
        *map(case, ["golden-ratio", "touching-root", "shared-root", "permanent-tie"]),
        case("printed-threshold-fails"),
        *(random_model(seed, most_states=5) for seed in range(10)),
    ],
    ids=lambda model: getattr(model, "stem", "random"),
)
def test_a_deterministic_model_has_one_answer_by_both_routes(model):
    problem = problem_of(model, None, False, None, "repair", None)
    walked, records = made(certify.sweep, model)
    assert records[0]["version"] == 1
    assert making.sweep_of(by_functions(sweeps.certify_sweep(problem)), ()).pieces == walked.pieces

    walked = certify.threshold(model, engine="sturm")
    found = making.thresholds_of(by_functions(thresholds.certify_thresholds(problem, 10**6)), ())
    assert (found.gamma_bw, found.gamma_q) == (walked.gamma_bw, walked.gamma_q)

    walked = certify.solve(model, criterion="blackwell", engine="sturm")
    found = making.solution_of(by_functions(surveys.certify_run(problem, [0] * problem.n)), ())
    assert (found.policies, found.gamma_run) == (walked.policies, walked.gamma_run)


class Warnings(list):
    warn = list.append

    def advance(self, stage, done, total):
        pass


def test_past_the_budget_a_lower_bound_is_witnessed_and_the_needed_budget_named():
    with progress.listening(warnings := Warnings()):
        result, records = made(certify.threshold, FOREST, budget=7)
    oracle.confirm(records)
    assert (result.gamma_q, result.gamma_q_upper, result.walk_pairs) == (None, None, None)
    assert "only bounded from below" in str(result) and result.witness is not None
    (warning,) = warnings
    assert "all 8 policies" in warning
    needed = int(warning.split("--budget of ")[1].split(".")[0])
    assert certify.threshold(FOREST, budget=needed - 1, engine="sturm").gamma_q is None
    assert certify.threshold(FOREST, budget=needed, engine="sturm").gamma_q is not None


@pytest.mark.parametrize(
    "verb, options",
    [
        (certify.sweep, {}),
        (certify.threshold, {}),
        (certify.solve, {"criterion": "blackwell"}),
        (certify.audit, {"criterion": "blackwell", "policy": [0, 0, 0]}),
    ],
)
def test_refusals_and_no_claim_to_the_papers_bounds(verb, options, monkeypatch, tmp_path):
    result = verb(FOREST, engine="sturm", **options)
    assert {bound.name for bound in result.bounds} <= {
        "iterations, Scherrer at this discount",
        "iterations, all policies",
    }
    path = tmp_path / "m.csv"
    path.write_text("state,action,next_state,reward,probability\n0,0,0,1,0.999999\n")
    with pytest.raises(certify.InputError, match="1 row as written would not sum to 1"):
        verb(path, probabilities="as-written", **options)
    monkeypatch.setenv("CERTIFY_MAX_FUNCTION_DIGITS", "10")
    with pytest.raises(certify.UndecidedError, match=r"degree up to 3.*--gamma G.*FUNCTION_DIGITS"):
        verb(FOREST, **options)


def test_a_discounted_run_keeps_format_1_and_has_no_polynomials():
    header, step, *_ = made(certify.solve, FOREST, "9/10")[1]
    assert (header["version"], header["threshold"]) == (1, None)
    assert list(step) == ["step", "policy", "values", "q", "choices"]


def test_a_tie_at_one_discount_is_a_breakpoint():
    # Going on is worth -1/9 + 2γ/3 - γ², which touches 0 at 1/3.
    rows = [("s", "stop", "end", 0, 1), ("s", "go", "t", "-1/9", HALF)]
    rows += [
        ("s", "go", "end", "-1/9", HALF),
        ("t", "on", "u", "4/3", 1),
        ("u", "on", "end", -2, 1),
    ]
    first, second = certify.sweep(certify.Model(rows)).pieces
    assert first.policy == second.policy and second.low.polynomial == (-1, 3)
    assert second.ties_at_low == {"s": ("go",)}


def test_a_deterministic_model_with_very_many_actions_is_not_searched(monkeypatch):
    monkeypatch.setattr("certify.solver.thresholds.MOST_IN_ONE_POLICY", 0)
    monkeypatch.setattr("certify.solver.sweeps.SLOW_COMPARISONS", 3)
    result, records = made(certify.threshold, case("golden-ratio"), budget=0)
    oracle.confirm(records)
    assert result.gamma_q_lower.polynomial == result.gamma_bw.polynomial == (-1, 1, 1)
    with progress.listening(warnings := Warnings()):
        certify.sweep(case("golden-ratio"), engine="sturm")
    assert "Each piece takes 4 comparisons" in warnings[0]
