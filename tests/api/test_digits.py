"""`digits`, and enclosures in place of a refusal, as users meet them."""

import json
import random
from fractions import Fraction

import pytest
from support import CASES, FROZEN
from typer.testing import CliRunner

import certify
from certify import progress
from certify.api import precision
from certify.archive import check_archive
from certify.cli import app
from certify.report.certificates import certificate_page
from certify.solver.enclosures import certificates

FOREST = CASES / "textbook" / "forest.csv"
PUBLISHED = ["26.244", "29.484", "33.484"]  # at 0.9, in pymdptoolbox's tests


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def holds(interval, value):
    return Fraction(interval[0]) <= Fraction(value) <= Fraction(interval[1])


def test_no_approximation_stands_in_an_exact_field(tmp_path):
    solved = json.loads(run("solve", FOREST, "--gamma", 0.9, "--digits", 30, "--json").stdout)
    assert (solved["exact"], solved["values"], solved["iterations"]) == (False, None, None)
    assert all(map(holds, solved["value_bounds"].values(), PUBLISHED))
    (tmp_path / "p").write_text("0\n1\n0\n")
    (tmp_path / "v").write_text("26.244\n29.484\n34.484\n")
    files = "--policy", tmp_path / "p", "--values", tmp_path / "v"
    done = run("audit", FOREST, "--gamma", 0.9, *files, "--digits", 30, "--json")
    report = json.loads(done.stdout)
    assert (done.exit_code, report["optimal"], report["values_right"]) == (1, False, False)
    assert {report[key] for key in ("optimal_values", "max_loss", "max_error", "losses")} == {None}
    assert holds(report["loss_bounds"], "1106651/45250") and holds(report["error_bounds"], 1)
    assert report["better_actions"] == {"1": "0"} and list(report["wrong_values"]) == ["2"]


def test_sentences_round_outwards():
    text = str(certify.audit(FOREST, [0, 1, 0], gamma=0.9, digits=30))
    assert "between 24.456375 and 24.456376" in text  # it is 24.45637569...


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"digits": 0}, "from 1 to 10,000"),
        ({"digits": True}, "whole number"),
        ({"digits": 2.5}, "whole number"),
        ({"digits": 10**5000}, "whole number"),
        ({"digits": 5, "trace": [[0]]}, "trace"),
        ({"digits": 5, "gamma": None, "criterion": "blackwell"}, "no enclosures"),
    ],
    ids=range(6),
)
def test_digits_that_cannot_be_had_are_refused(options, words):
    with pytest.raises(certify.InputError, match=words):
        certify.audit(certify.Model([("s", "a", "s", 1)]), [0], **{"gamma": 0.5} | options)


def test_exact_values_stay_the_default():
    solution = certify.solve(FOREST, 0.9)
    assert solution.exact and solution.value_bounds is None


def test_past_a_limit_enclosures_stand_in(monkeypatch):
    model = certify.generate("random", states=20, successors=3)
    values = certify.solve(model, "1/2").values
    monkeypatch.setenv("CERTIFY_MAX_COUPLED_STATES", "5")
    solution = certify.solve(model, "1/2")
    assert not solution.exact and "Only the last policy" in solution.notices[-1]
    assert all(holds(solution.value_bounds[state], value) for state, value in values.items())
    report = certify.audit(model, solution.policy, gamma="1/2")
    assert report.optimal and "CERTIFY_MAX_COUPLED_STATES" in report.notices[-1]


def test_a_limit_that_was_not_foreseen_does_the_same(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_LINE_BYTES", "100000")
    solution = certify.solve(certify.generate("ladder", states=1000), "99/100", final=True)
    assert not solution.exact and "CERTIFY_MAX_LINE_BYTES" in solution.notices[-1]


def test_long_exact_work_names_digits_before_it_begins(monkeypatch):
    heard = []

    class Listener:
        def advance(self, stage, done, total):
            heard.append(stage)

        warn = heard.append

    monkeypatch.setattr(precision, "FORECAST_FROM", 1)
    monkeypatch.setattr(precision, "LONG_DIGITS", 100)
    with progress.listening(Listener()):
        assert certify.solve(certify.generate("random", states=20, successors=3), "1/2").exact
    assert any("--digits 30" in text for text in heard[: heard.index("solving")])


def test_where_floats_fail_the_values_are_exact():
    gamma = 1 - Fraction(1, 10**40)
    solution = certify.solve(FOREST, gamma, digits=30)
    assert solution.values == certify.solve(FOREST, gamma).values
    assert "The values are exact" in solution.notices[-1]


def test_a_cycle_that_pays_for_ever_is_still_refused():
    model = certify.Model([("s", "quit", "end", 0), ("s", "spin", "s", 1)])
    with pytest.raises(certify.InputError, match="unbounded"):
        certify.solve(model, 1, digits=30)


@pytest.fixture
def hidden_tie(tmp_path, monkeypatch):
    """One chain, or half a chance of a copy that pays double: no partition shows that they tie."""
    monkeypatch.setattr(certificates, "MOST_DIGITS", 0)
    draw, lines = random.Random(1), ["s,single,a0,1,0", "s,double,b0,0.5,0", "s,double,end,0.5,0"]
    for state in range(90):
        p, reward, far = draw.randint(1, 999), draw.randint(1, 9), (state + 7) % 90
        for chain, factor in (("a", 1), ("b", 2)):
            for target, weight in (((state + 1) % 90, p), (far, 1000 - p)):
                lines.append(f"{chain}{state},on,{chain}{target},{weight}/1000,{factor * reward}")
    path = tmp_path / "tie.csv"
    path.write_text("state,action,next_state,probability,reward\n" + "\n".join(lines))
    (tmp_path / "policy.csv").write_text("state,action\ns,double\n")
    return path


def test_a_tie_that_stays_open_is_undecided_unless_epsilon_covers_it(hidden_tie, tmp_path):
    audit = "audit", hidden_tie, "--gamma", 0.9, "--policy", tmp_path / "policy.csv", "--digits", 30
    done = run(*audit, "--json", "-o", tmp_path / "c.jsonl")
    report = json.loads(done.stdout)
    assert (done.exit_code, report["verdict"], report["passed"]) == (3, "undecided", False)
    assert (report["optimal"], report["unsettled_states"]) == (None, ["s"])
    assert report["optimal_policy"] is None and Fraction(report["loss_bounds"][1]) < 1e-30
    assert certify.check(tmp_path / "c.jsonl").verdict == "undecided"
    assert run("check", tmp_path / "c.jsonl").exit_code == 3
    done = run(*audit, "--epsilon", "1e-30")
    assert done.exit_code == 0 and "not proved optimal" in done.stdout
    done = run("solve", hidden_tie, "--gamma", 0.9, "--digits", 30)
    assert done.exit_code == 3 and done.stdout.startswith("Undecided")


def test_a_caller_who_did_not_ask_for_digits_gets_no_undecided_result(hidden_tie, monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_COUPLED_STATES", "5")
    with pytest.raises(certify.UndecidedError, match=r"loss is at most .* states are: s\."):
        certify.solve(hidden_tie, 0.9)


def test_a_certificate_is_held_against_its_model(tmp_path):
    solution = certify.solve(FOREST, 0.9, digits=30, output=tmp_path / "c.jsonl")
    assert certify.check(tmp_path / "c.jsonl", model=FOREST).result == solution
    other = CASES / "textbook" / "howard-taxicab.csv"
    assert certify.check(tmp_path / "c.jsonl", model=other).rule == "other-model"


@pytest.mark.parametrize(
    "moves",
    [
        [("s", "a", "s", 1, 0.25), ("s", "a", "t", 1, 0.75)],
        [("s", "a", "s", 2, 0.5), ("s", "a", "t", 2, 0.5)],
        [("s", "b", "s", 1, 0.5), ("s", "b", "t", 1, 0.5)],
        [("s", "a", "s", 1, 0.5), ("s", "a", "u", 1, 0.5)],
        [("s", "a", "s", 1, 0.5), ("s", "a", "t", 1, 0.5), ("t", "a", "t", 0, 1)],
    ],
)
def test_a_model_that_differs_in_one_table_is_another(moves, tmp_path):
    model = certify.Model([("s", "a", "s", 1, 0.5), ("s", "a", "t", 1, 0.5)])
    certify.solve(model, 0.9, digits=30, output=tmp_path / "c.jsonl")
    assert certify.check(tmp_path / "c.jsonl", model=model).verdict == "verified"
    assert certify.check(tmp_path / "c.jsonl", model=certify.Model(moves)).rule == "other-model"


def test_a_step_gives_costs_in_the_users_units():
    done = run("show", FROZEN / "v2" / "enclosure-episodic.jsonl", "--step", 0, "--json")
    assert holds(json.loads(done.stdout)["value_bounds"]["a"], "7/2")


@pytest.mark.parametrize("path", sorted(FROZEN.glob("v2/enclosure*")), ids=lambda path: path.stem)
def test_each_has_a_page(path):
    checked, page = certificate_page(path)
    assert checked.result.qualifications["enclosures"] in page
    assert ("Undecided:" in page) == ("unsettled" in path.stem) != ("Verified:" in page)


def test_an_archive_holds_them(tmp_path):
    taxicab = json.dumps(str(CASES / "textbook" / "howard-taxicab.csv"))
    case = f'[[cases]]\ntask="final"\nmodel={taxicab}\ngamma=0.9\ndigits=[5, 40]\n'
    (tmp_path / "e.toml").write_text(case)
    done = run("experiment", tmp_path / "e.toml", "-o", tmp_path / "e.zip", "--jobs", 1)
    assert done.exit_code == 0, done.output
    rows = check_archive(tmp_path / "e.zip").rows
    # The value is 1459720/11999, by trying all policies.
    assert [(row["digits"], row["value"]) for row in rows] == [("5", "121.653"), ("40", "121.653")]
