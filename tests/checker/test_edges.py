"""Certificates at the very edge of what the specification allows, and just past it."""

import io
from fractions import Fraction

import pytest
from support import SAMPLES, as_bytes, assert_fails, made, outcome, sample

import certify
from certify import checker
from certify.checker import Options, Outcome, errors, model_format_1, reading
from certify.checker.algebraic import read_root

TINY, SLACK = Fraction(1, 10**40), Fraction(1, 10**5)


def assert_verified(records):
    found = outcome(records)
    assert found.verdict == "verified", found.message


def idle(successors, gamma="1/2", **model):
    """A final certificate. Each state has one action, and every reward is 0."""
    header, n = sample("run-repaired")[0], len(successors)
    header |= {"kind": "final", "gamma": gamma}
    header["model"] |= {"states": list("abcd"[:n]), "actions": [["x"]] * n, "rewards": ["0"] * n}
    header["model"] |= {"successors": successors, "bits": 1, "repairs": [], "largest_repair": "0"}
    header["model"] |= model
    step = {"step": 0, "policy": [0] * n, "values": ["0"] * n, "choices": [0] * n}
    return [header, step, {"conclusion": {"policy": [0] * n}}]


@pytest.mark.parametrize("side", [1, -1])
def test_how_far_a_row_may_be_from_one(side):
    assert_verified(idle([[[0, str(1 + side * SLACK)]]], inexact_rows=1))
    past = idle([[[0, str(1 + side * (SLACK + TINY))]]], inexact_rows=1)
    assert_fails(past, "probabilities", "is not a distribution")


def repaired(used, changes):
    row = [[state, str(p)] for state, p in enumerate(used)]
    written = [str(p + change) for p, change in zip(used, changes, strict=True)]
    largest = str(max(map(abs, changes)))
    return idle([0, 0, row], repairs=[[2, written]], largest_repair=largest)


@pytest.mark.parametrize("side", [1, -1])
def test_how_large_a_repair_may_be(side):
    halves, most, slack = [Fraction(1, 2)] * 2, side * 10 * SLACK, side * SLACK
    assert_verified(repaired(halves, [most, slack - most]))
    assert_fails(repaired(halves, [most + side * TINY, slack / 2 - most]), "repair", "not a small")
    assert_fails(repaired(halves, [slack, side * TINY]), "repair", "not a small")


def test_what_was_written_must_be_positive():
    used = [SLACK, 1 - SLACK]
    assert_verified(repaired(used, [TINY - SLACK, 0]))
    assert_fails(repaired(used, [-SLACK, 0]), "repair", "not a small repair")


def test_a_discount_of_zero():
    assert_verified(idle([0], gamma="0"))


def test_every_state_must_terminate():
    words = "never terminates from state 'b'"
    assert_fails(idle([0, 2, 1], gamma="1"), "termination", words)


def test_a_tie_must_be_kept_wherever_the_action_stands():
    lines = idle([0], actions=[["x", "y", "z"]], rewards=["1", "1", "0"])
    lines[0]["model"]["successors"] = [0, 0, 0]
    lines[1] |= {"policy": [1], "values": ["2"]}
    assert_fails(lines, "howard", "as good: its Q-value is 2, and state 'a', action 'y' has 2")


def test_the_width_of_an_isolating_interval():
    lines = sample("run-discounted")
    threshold = lines[0]["threshold"]
    widest = Fraction(threshold["low"]) + Fraction(1, 10**30)
    threshold["high"] = str(widest)
    assert_verified(lines)
    threshold["high"] = str(widest + TINY)
    assert_fails(lines, "algebraic", "at most 1e-30 wide")


def test_an_algebraic_number_of_the_greatest_degree():
    lines = sample("run-discounted")
    lines[0]["threshold"]["polynomial"] = [-1, 1, 1, 0, 0, 0, -1, 1, 1]  # times x^6 + 1
    assert_verified(lines)


@pytest.mark.parametrize("end", ["low", "high"])
def test_a_second_root_at_an_end_of_the_interval(end):
    lines = sample("run-discounted")
    a, b = Fraction(lines[0]["threshold"][end]).as_integer_ratio()
    product = [a, -a - b, b - a, b]  # (x² + x - 1)(bx - a)
    lines[0]["threshold"]["polynomial"] = list(map(str, product))
    assert_fails(lines, "isolation", "are not opposite")


@pytest.mark.parametrize("side", [1, -1])
def test_integers_become_strings_at_two_to_the_53(side):
    small, large = side * (2**53 - 1), side * 2**53
    assert reading.integers([small, str(large)], "f") == [small, large]
    for wrong in (str(small), large):
        with pytest.raises(errors.Rejected, match=r"'type'.*not an integer in its proper form"):
            reading.integers([wrong], "f")


def test_a_large_coefficient_that_is_right_but_not_a_string():
    """The rewards have 53 bits, and a gap of d gives the polynomial d(1 - x)²."""
    model = certify.Model([("s", str(r), "s", r) for r in (2**52 + 1, 1, 0)])
    lines = made(certify.solve, model, "1/2")[1]
    coefficients = lines[1]["polynomials"][1]["coefficients"]
    assert coefficients == [2**52, str(-(2**53)), 2**52]
    assert_verified(lines)
    coefficients[1] = -(2**53)
    assert_fails(lines, "type", "is not an integer in its proper form")


def test_the_pairs_of_walks_of_three_loops():
    """There are three pairs of actions, and after each the state has three choices."""
    lines = made(certify.threshold, certify.Model([("s", str(r), "s", r) for r in range(3)]))[1]
    assert lines[-1]["conclusion"]["walk_pairs"] == 9
    assert_verified(lines)


@pytest.mark.parametrize("name", [name for name in SAMPLES if "audit" not in name])
def test_costs_are_negated_rewards(name):
    def negated(numbers):
        return [str(-Fraction(number)) for number in numbers]

    header, *lines = sample(name)
    model = header["model"]
    model |= {"minimize": not model["minimize"], "rewards": negated(model["rewards"])}
    for line in lines:
        line |= {key: negated(line[key]) for key in {"values", "gains", "biases", "q"} & set(line)}
    assert_verified([header, *lines])


def test_the_default_limits_are_those_of_the_manual(monkeypatch):
    manual = {"LINE_BYTES": 2**28, "UNPACKED_BYTES": 2**32, "DIGITS": 10**7, "DEGREE": 1000}
    manual |= {"HALVINGS": 4096, "WALK_PAIRS": 2_000_000, "Z3_SECONDS": 120, "PAIR_DIGITS": 2**30}
    manual |= {"WORK_DIGITS": 2**40}
    for name in manual:
        monkeypatch.delenv(f"CERTIFY_MAX_{name}", raising=False)
    assert {name: errors.limit(name) for name in errors.LIMITS} == manual


def test_a_limit_is_at_most_18_ascii_digits(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_LINE_BYTES", "9" * 18)
    assert_verified(idle([0]))
    for text in ("9" * 19, "²"):
        monkeypatch.setenv("CERTIFY_MAX_LINE_BYTES", text)
        assert_fails(idle([0]), "limit", "set it to a whole number", verdict="undecided")


def test_a_long_line_is_not_read_to_its_end(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_LINE_BYTES", "100")
    stream = io.BufferedReader(io.BytesIO(b" " * 1000))
    assert checker.check(stream, Options()).rule == "limit" and stream.tell() == 101


def test_the_limit_on_unpacked_size_is_only_for_gzip(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_UNPACKED_BYTES", "1")
    assert_verified(idle([0]))


def test_running_out_of_memory_is_undecided():
    def exhausted(record):
        raise MemoryError

    found = checker.check(io.BufferedReader(io.BytesIO(as_bytes(idle([0])))), Options(), exhausted)
    assert found == Outcome("undecided", "limit", "line 1: out of memory", None)


def test_by_default_a_small_certificate_goes_to_both_engines():
    stream = io.BufferedReader(io.BytesIO(as_bytes(sample("run-blackwell"))))
    assert checker.check(stream, Options()).claim.signs.methods == (("sturm+z3", 6),)


def test_where_a_value_in_a_message_is_cut():
    assert errors.brief(10**89) == "1" + "0" * 89
    assert errors.brief(10**90) == "1" + "0" * 54 + "..." + "0" * 30


def test_a_graph_with_no_arc():
    header, step, closing = sample("final-acyclic")
    header["model"] |= {"states": ["a"], "actions": [[]], "rewards": [], "successors": []}
    header["model"] |= {"shift": "0", "scale": "1", "bits": 1}
    assert_verified([header, step, closing])


@pytest.mark.parametrize("end", [0, 1])
def test_an_interval_near_an_end_is_a_millionth_of_its_distance_wide(end):
    """The root is 0.70710678... · 10^-30 from that end."""
    k, near = 2 * 10**60, Fraction(7_071_067, 10**37)
    polynomial = [str(k - 1), str(-2 * k), str(k)] if end else [-1, 0, str(k)]

    def read(far):
        low, high = map(str, sorted(abs(end - x) for x in (near, far)))
        return read_root({"polynomial": polynomial, "low": low, "high": high}, "it", 1)

    root = read(near + near / 10**6)
    assert root.high - root.low == near / 10**6
    with pytest.raises(errors.Rejected, match=r"'algebraic'.*well inside"):
        read(near + near / 10**6 + TINY**2)


@pytest.mark.parametrize(
    ("limit", "name", "digits", "count", "what"),
    [
        ("PAIR_DIGITS", "run-graph", len("-1"), 3, "pairs"),
        # The longest value, γ and the longest total; then 3 distinct rows, with 4 successors.
        ("PAIR_DIGITS", "run-repaired", len("13/4" + "1/2" + "3"), 3, "rows, states or actions"),
        ("WORK_DIGITS", "run-repaired", len("13/4" + "1/2" + "3"), 4 + 4, "terms"),
    ],
)
def test_what_the_limits_on_digits_count(limit, name, digits, count, what, monkeypatch):
    monkeypatch.setenv(f"CERTIFY_MAX_{limit}", str(digits * count))
    assert_verified(sample(name))
    monkeypatch.setenv(f"CERTIFY_MAX_{limit}", str(digits * count - 1))
    words = f"a size of {digits} digits for each of {count} {what}"
    assert_fails(sample(name), "limit", words, verdict="undecided")


def test_the_limit_on_digits_counts_rewards_and_integer_rewards(monkeypatch):
    stated = sample("run-repaired")[0]["model"]
    model = model_format_1.read(stated | {"rewards": ["0", "1", "1", "2048"], "bits": 12})
    monkeypatch.setenv("CERTIFY_MAX_PAIR_DIGITS", "15")
    words = "line 1: a size of 4 digits for each of 6 pairs"
    assert_fails(sample("run-blackwell"), "limit", words, verdict="undecided")
    with pytest.raises(errors.Undecided, match=r"'limit'.*a size of 4 digits for each of 4 pairs"):
        _ = model.integer_rewards
