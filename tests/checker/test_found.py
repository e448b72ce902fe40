"""What was found by trying to make the checker say something false, hang, or run out of memory."""

import gzip
from fractions import Fraction

import pytest
from gmpy2 import mpq, mpz
from support import as_bytes, assert_fails, command, made, outcome, sample

import certify
from certify import notation
from certify.checker import smt

ROOT2, ROOT3 = "sqrt(2)", "sqrt(3)"
NEVER_ENDS = [
    ("s", "short", "t", ROOT3),
    ("s", "long", "u", ROOT3),
    ("u", "go", "t", ROOT3),
    ("t", "stay", "t", ROOT2),
]


def test_a_shift_of_irrational_rewards_makes_no_state_terminal(tmp_path):
    with pytest.raises(certify.InputError, match="this model has none"):
        certify.solve(certify.Model(NEVER_ENDS), 1)
    lines = made(
        certify.solve, certify.Model([(*row[:3], int(row[3] == ROOT3)) for row in NEVER_ENDS]), 1
    )[1]
    lines[0]["model"]["symbolic"] = True
    (tmp_path / "c").write_bytes(as_bytes(lines))
    checked = certify.check(tmp_path / "c", model=certify.Model(NEVER_ENDS))
    assert (checked.verdict, checked.rule) == (
        "rejected",
        "other-model",
    ) and "shifted" in checked.message


@pytest.mark.parametrize(
    ("now", "later", "low"), [(10**80, 1, 1 - mpq(1, 10**30)), (1, 10**80, mpq(0))]
)
def test_an_interval_whose_ends_say_nothing_of_its_root(now, later, low):
    """The roots are about 1 - 1e-80 and 1e-40, and would print as 1 - 1e-30 and 0."""
    rows = [
        ("s", "a", "x", now),
        ("s", "b", "y", 0),
        ("x", "go", "x", 0),
        ("y", "go", "z", 0),
        ("z", "go", "z", later),
    ]
    lines = made(certify.solve, certify.Model(rows), criterion="blackwell", final=True)[1]
    lines[0]["threshold"] |= {"low": str(low), "high": str(low + mpq(1, 10**30))}
    assert_fails(lines, "algebraic", "well inside")


def test_a_rational_under_a_reducible_polynomial():
    lines, tiny = sample("run-blackwell"), mpq(1, 10**32)
    ends = {"low": str(mpq(1, 2) - tiny), "high": str(mpq(1, 2) + 4 * tiny)}
    lines[0]["threshold"] = {"polynomial": [-1, 1, 2], **ends}
    assert outcome(lines).verdict == "verified"
    assert "√" not in notation.algebraic([-1, 1, 2], *map(Fraction, ends.values()))
    lines[0]["gamma"] = "1/2"  # halving alone would never tell the two apart
    assert_fails(lines, "criterion", "is not above the threshold")


def test_auto_keeps_very_long_numbers_from_z3(monkeypatch):
    lines = sample("final-blackwell")
    lines[0]["threshold"]["low"] = str(
        mpq(lines[0]["threshold"]["low"]) - mpq(1, mpz(10) ** 50_000)
    )
    monkeypatch.setattr(smt, "keeps_sign", lambda *arguments: pytest.fail("z3 was asked"))
    assert outcome(lines, "auto").verdict == "verified"


@pytest.mark.parametrize("place", ["rewards", "values", "gamma", "bits"])
def test_one_long_number_for_many_pairs(place, monkeypatch):
    rewards = [Fraction(1, 100 + a) if place == "bits" else 0 for a in range(100)]
    lines = made(
        certify.solve, certify.Model([(0, a, 0, r) for a, r in enumerate(rewards)]), "1/2"
    )[1]
    long = "1/" + "7" * 30
    if place == "gamma":
        lines[0]["gamma"] = long
    elif place != "bits":
        (lines[0]["model"] if place == "rewards" else lines[1])[place][0] = long
    monkeypatch.setenv("CERTIFY_MAX_PAIR_DIGITS", "2000")
    assert_fails(lines, "limit", "digits for each of 100 pairs", verdict="undecided")


def test_a_small_file_that_would_fill_gigabytes(tmp_path):
    header, step, closing = made(
        certify.solve, certify.Model([(0, 0, 0, 1), (0, 1, 0, 0)]), "1/2", final=True
    )[1]
    k, big = 20_000, "1" + "0" * 300_000
    header["model"] |= {"actions": [list(map(str, range(k)))], "successors": [0] * k, "scale": big}
    header["model"]["rewards"], step["values"] = [big] + ["0"] * (k - 1), ["2" + big[1:]]
    (tmp_path / "c").write_bytes(gzip.compress(as_bytes([header, step, closing])))
    done = command("check", tmp_path / "c")
    assert done.returncode == 3 and "CERTIFY_MAX_PAIR_DIGITS" in done.stdout


def test_tied_actions_are_called_optimal_only_where_any_mix_of_them_is():
    model = certify.Model([("s", "go", "end", 1), ("s", "wait", "s", 0), ("s", "run", "end", 1)])
    words = {gamma: str(certify.audit(model, ["go"], gamma=gamma)) for gamma in ("1/2", "1")}
    assert "several optimal actions" in words["1/2"] and "may never terminate" in words["1"]


def test_what_a_certificate_does_not_share_with_its_model_is_said(tmp_path):
    model = certify.Model([(0, 0, 0, ROOT2), (0, 1, 0, ROOT3)], gamma="9/10")
    certify.solve(model, 0, output=tmp_path / "c")
    assert (
        "own discount, 9/10, is not"
        in certify.check(tmp_path / "c", model=model).result.notices[-1]
    )
    assert "the integer model's units" in command("show", tmp_path / "c", "--step", 0).stdout
