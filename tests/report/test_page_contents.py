"""What each kind of page says. The figures are from tests/cases, or are worked out in comments."""

import json
import re
from fractions import Fraction

import pytest

import certify
from certify.report import certificates, curves
from certify.report.certificates import certificate_page

HEADER = "state,action,next_state,reward\n"


@pytest.fixture
def page_for(tmp_path, save):
    def made(verb, rows, *arguments, **options):
        model, output = tmp_path / "model.csv", tmp_path / "proof.cert"
        model.write_text(HEADER + "\n".join(rows))
        verb(model, *arguments, output=output, engine="sturm", **options)
        return save(certificate_page(output, "sturm")[1])

    return made


@pytest.mark.parametrize(
    ("kind", "opening"),
    [
        ("run", "Verified: this policy is optimal at γ = 9/10."),
        ("blackwell", "Verified: this policy is optimal for every discount"),
        ("average", "Verified: this policy is optimal under average reward."),
        ("episodic", "Verified: this policy is optimal at γ = 1, among the"),
        ("acyclic", "Verified: the graph is acyclic"),
        ("final", "Verified: this policy is optimal for every discount close enough to 1."),
        ("audit", "Verified: the audited output is wrong at γ = 9/10."),
        ("gain-audit", "Verified: the audited output is wrong under average reward."),
        (
            "blackwell-audit",
            "Verified: the audited output passes for every discount close enough to 1.",
        ),
        ("threshold", "Verified: gamma_bw <= gamma_q <= gamma_q_upper."),
        ("bracket", "Verified: gamma_bw <= gamma_q <= gamma_q_upper."),
        ("sweep", "Verified: the optimal actions change at 2 discounts strictly between"),
        ("rejected", "Rejected: this certificate proves nothing."),
    ],
)
def test_the_verdict_comes_first(page_of, kind, opening):
    assert page_of(kind).text().startswith(opening)


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("run", "took 2 iterations"),
        ("run", "gamma_run = (√5 - 1)/2 ≈ 0.6180339887"),
        # Under the first policy V(2) = 1/(1 - 0.81) and V(3) = 10, so Q(0, ·) = 4.73684 and 9.
        ("run", "0 | 0 → 1 | 4.26 | 4.73684 | 0 4.73684 1 9 |"),
        ("run", "degree, as in the paper | 5 | 9 |"),
        ("blackwell", "gamma_run = 0.100000000000000000000007071"),
        ("blackwell", "two roots are 1.41e-23 apart"),
        ("average", "13.3445"),  # 1588/119
        ("stochastic", "2 | 0 | 33.484 |"),
        ("episodic", "home | bus | -2 |"),
        ("episodic", "office | terminal | 0 |"),
        ("graph", "The best cycle has mean 7/2 (3.5) and passes through: 1, 2."),
        ("graph", "These nodes reach no cycle: 3."),
        ("final", "gamma_bw = (√5 - 1)/2"),
        ("values", "2 | 30 | 33.484 | 3.48 |"),
        ("trace", "The step from policy 0 to policy 1 (from 0) is not Howard's"),
        ("endless", "it never terminates from: home."),
        ("threshold", "gamma_q = (√5 - 1)/2"),
        ("bracket", "gamma_q is not known exactly, only bracketed"),
        ("sweep", "| 1 | 0.09999999999999999999999292"),
        ("sweep", "| 1.41e-23 | 0: 0 -> 1"),
    ],
)
def test_the_page_holds_the_known_answer(page_of, kind, words):
    assert words in page_of(kind).text()


def test_a_bracket_never_passes_for_gamma_q(page_of):
    assert "gamma_q =" not in page_of("bracket").text()


def test_an_audit_says_where_the_policy_loses_and_what_to_do(page_of, cases):
    expected = json.loads((cases / "audits/wrong-frozenlake8-toolbox-vi/expected.json").read_text())
    page = page_of("audit")
    advice = page.source.split('id="improvements"')[1].partition("</section>")[0]
    states = re.findall(r'<th scope="row"><bdi>(\d+)', advice)
    assert sorted(map(int, states)) == expected["improvable_states"]
    first_loss = page.text("losses").split(" | ")[8]
    assert first_loss == f"{float(Fraction(expected['max_loss'])):.4g}"


def test_a_switch_for_gain_is_not_explained_by_its_q_value(page_for):
    # Leaving pays -5 once and then 1 for ever: worse by Q-value, better by 1 in gain.
    rows = ["s,stay,s,0", "s,leave,t,-5", "t,stay,t,1"]
    text = page_for(certify.solve, rows, criterion="average").text()
    assert (
        "s | stay → leave | 1 in gain | 0 | 0 | stay 0, next gain 0 leave -5, next gain 1" in text
    )


def test_a_rejected_certificate_shows_its_reason_and_no_claim(page_of):
    page = page_of("rejected")
    assert "iterations is stated as 3 but is 2" in page.text("reason")
    assert not re.search("verified|optimal|gamma", page.text(), re.IGNORECASE)
    assert not re.search("<table|<svg|<img", page.source)


def test_an_undecided_certificate_shows_no_claim(certificate, save, monkeypatch):
    path = certificate("run")
    monkeypatch.setenv("CERTIFY_MAX_LINE_BYTES", "50")
    text = save(certificate_page(path)[1]).text()
    assert text.startswith("Undecided")
    assert "CERTIFY_MAX_LINE_BYTES" in text
    assert "optimal" not in text


def test_a_file_replaced_after_the_check_does_not_reach_the_page(
    certificate, page_of, tmp_path, monkeypatch
):
    path, check, expected = tmp_path / "proof.cert", certificates.run_checker, page_of("run").source
    path.write_bytes(certificate("run").read_bytes())

    def check_then_replace(*arguments):
        outcome = check(*arguments)
        path.write_text(path.read_text().replace('"9"', '"777"'))
        return outcome

    monkeypatch.setattr(certificates, "run_checker", check_then_replace)
    assert certificate_page(path, "sturm")[1] == expected
    assert '"777"' in path.read_text()


def test_numbers_far_outside_the_range_of_floats(page_for):
    # Waiting for 10^400 a step beats 10^400 - 1 a step from the start once γ > 1 - 10^-400.
    rows = [f"s,now,a,{'9' * 400}", "s,wait,b,0", f"a,on,a,{'9' * 400}", "b,on,b,1e400"]
    for verb, options in [
        (certify.solve, {"criterion": "blackwell"}),
        (certify.threshold, {}),
        (certify.sweep, {}),
    ]:
        page = page_for(verb, rows, **options)
        assert "1 - 1e-400" in page.text()
        assert "<img" in page.source
        assert len(page.source) < 100_000


def test_a_large_model_gets_a_summary_that_leads_with_its_switches(page_for):
    n = 3000
    rows = [f"{s},stay,{s},{s}e400" for s in range(n)] + [f"{n - 2},move,{n - 1},{n}e400"]
    page = page_for(certify.solve, rows, "1/2")
    assert len(page.source) < 100_000
    assert f"Q-value of each action | {n - 2} | stay → move |" in page.text()
    assert "Not listed: 2,980 states." in page.text()
    assert "<svg" not in page.source
    assert page.source.count("<img") == 3  # switches, values, sign polynomials


def test_a_long_run_keeps_its_first_and_last_steps(page_for):
    # Only the state beside the last one to switch sees the prize, so each step has one switch.
    n = 65
    rows = [row for s in range(n) for row in (f"{s},stay,{s},0", f"{s},on,{s + 1},0")]
    page = page_for(certify.solve, [*rows, f"{n},stay,{n},1"], criterion="average")
    titles = re.findall("<option>(.*?)</option>", page.source)
    assert (titles[0], titles[-1], len(titles)) == ("Step 0", f"Step {n}: optimal", 60)
    assert "The page holds the first and last 30 steps." in page.text()


def test_a_state_with_very_many_actions_keeps_the_chosen_one(page_for):
    page = page_for(certify.solve, [f"s,a{k},s,{k}" for k in range(2000)], "1/2")
    assert "a1999 1999 and 1,992 more" in page.text()
    assert len(page.source) < 100_000


def test_a_polynomial_too_large_to_plot_is_declared(certificate, save, monkeypatch):
    monkeypatch.setattr(curves, "MOST_DEGREE", 1)
    page = save(certificate_page(certificate("final"))[1])
    assert "The polynomial that attains gamma_bw is too large to plot" in page.text("signs")
    assert "<img" not in page.source
