"""The values that a sweep's page plots, and what pages say of stochastic models."""

from fractions import Fraction

import oracle
import pytest
from support import CASES, as_bytes, case, made

import certify
from certify.api.checking import run_checker
from certify.report.sweep_values import value_curves
from certify.report.transcript import transcribing


def plotted(model, folder):
    records = made(certify.sweep, model)[1]
    (folder / "sweep.jsonl").write_bytes(as_bytes(records))
    with transcribing() as lines:
        claim = run_checker(folder / "sweep.jsonl", "sturm", lines.keep).claim
        return value_curves(claim, lines), records[0]["model"]


@pytest.mark.parametrize(
    "path, per_step",
    [
        (case("golden-ratio"), True),
        (CASES / "textbook/puterman-two-state.csv", True),
        (CASES / "stochastic/only-blackwell-tells.csv", False),
    ],
)
def test_the_heights_are_the_optimal_values(path, per_step, tmp_path):
    found, stated = plotted(path, tmp_path)
    assert found.per_step == per_step
    for place in range(0, len(found.discounts), 9):
        gamma = Fraction(str(found.discounts[place]))
        best = dict(zip(stated["states"], oracle.mdp_of(stated).optimum(gamma), strict=True))
        for curve in found.curves:
            assert curve.heights[place] == best[curve.state] * (1 - gamma if per_step else 1)


def test_a_dot_marks_the_state_that_changes(tmp_path):
    found, _ = plotted(CASES / "textbook/puterman-two-state.csv", tmp_path)
    dots = {c.state: [float(found.discounts[i]) for i in c.changes] for c in found.curves}
    assert dots == {"0": [pytest.approx(10 / 11)], "1": []}


def test_the_page_names_the_plotted_states(page_of):
    text = page_of("stochastic-sweep").text("pieces")
    assert "multiplied by 1 − γ" in text and "The states are A: 0; B: 1; C: 2." in text


def test_no_page_of_a_stochastic_model_claims_a_bound_of_the_paper(page_of):
    denial = "There is no gamma_q_upper: the paper's bounds are for deterministic models."
    text = page_of("stochastic-threshold").text()
    assert denial in text and "common denominator" in text
    rest = text.replace(denial, "") + page_of("stochastic-sweep").text()
    assert [word for word in ("paper", "gamma_q_upper", "Degree, height") if word in rest] == []
