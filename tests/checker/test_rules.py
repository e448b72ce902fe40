"""Each rule of the checker, broken alone, with the reason that it gives."""
# ruff: noqa: E501  (one case of the table on each line)

import gzip
import json
import re

import pytest
from gmpy2 import mpq
from support import ROOT, SAMPLES, as_bytes, assert_fails, changed, outcome, rational, sample

from certify import checker
from certify.checker import Options, signs, smt

GOLDEN = sample("run-discounted")[0]["threshold"]


# fmt: off
BROKEN = [
    ("run-discounted", {"0.format": "other"}, "format", "line 1: this is no certificate"),
    ("run-discounted", {"0.version": 3}, "format", "knows no 'run' of version 3"),
    ("run-discounted", {"0.kind": "proof"}, "format", "knows no 'proof' of version 1"),
    ("run-discounted", {"0.version": True}, "index", "version: expected an integer"),
    ("run-discounted", {"1.note": 1}, "keys", "line 2: expected the keys ['choices', 'policy',"),
    ("run-discounted", {"1.step": 0.0}, "syntax", "'0.0' is a float"),
    ("run-discounted", {"1.step": float("nan")}, "syntax", "'NaN' is a float"),
    ("run-discounted", {"1": []}, "syntax", "not a JSON object"),
    ("run-discounted", {"1.policy": 0}, "type", "policy: expected a list, found 0"),
    ("run-discounted", {"1.policy": [0]}, "length", "policy: expected 4 entries, found 1"),
    ("run-discounted", {"1.policy.0": -1}, "index", "in [0, 2), found -1"),
    ("run-discounted", {"1.choices.3": 2}, "index", "choices: expected an integer in [0, 2)"),
    ("run-discounted", {"0.gamma": "0.9"}, "type", "gamma: expected \"p\" or \"p/q\", found '0.9'"),
    ("run-discounted", {"0.gamma": "9/10\n"}, "type", "expected \"p\" or \"p/q\""),
    ("run-discounted", {"0.gamma": "18/20"}, "type", "'18/20' is not in lowest terms"),
    ("run-discounted", {"0.model.rewards.4": "1/1"}, "type", "'1/1' is not in lowest terms"),
    ("run-discounted", {"0.model.rewards.0": "-0"}, "type", "found '-0'"),
    ("run-discounted", {"0.threshold.polynomial.2": "1"}, "type", "'1' is not an integer in its"),
    ("run-discounted", {"0.threshold.polynomial.2": 2**53}, "type", "not an integer in its"),
    ("run-discounted", {"0.threshold.polynomial.2": f"{2**60 + 1}/2"}, "type", "not an integer"),
    ("run-discounted", {"0.threshold.polynomial.2": True}, "type", "True is not an integer"),
    ("run-discounted", {"0.model.minimize": 0}, "type", "minimize must be true or false"),
    ("run-discounted", {"0.model.graph": 0}, "type", "graph must be true or false"),
    ("run-discounted", {"0.model.symbolic": 0}, "type", "symbolic must be true or false"),
    ("run-discounted", {"0.model.states.1": "0"}, "labels", "states must differ"),
    ("run-discounted", {"0.model.states.1": "\ud800"}, "labels", "states must be Unicode text"),
    ("run-discounted", {"0.model.actions.0.1": None}, "labels", "actions must be Unicode text"),
    ("run-discounted", {"0.model.states": []}, "model", "the model has no state"),
    ("run-discounted", {"0.model.successors.0": 4}, "index", "a successor: expected an integer"),
    ("run-blackwell", {"0.model.rewards.5": "1"}, "model", "state 'end' needs an action, or if"),
    ("run-blackwell", {"0.model.successors.5": 0}, "model", "a loop of reward 0"),
    ("run-graph", {"0.model.graph": False}, "model", "state '4' needs an action"),
    ("run-blackwell", {"0.model.graph": True}, "model", "neither probabilities nor terminal"),
    ("run-average", {"0.model.graph": True}, "model", "neither probabilities nor terminal"),
    ("run-blackwell", {"0.model.bits": 4}, "normal-form", "bits is stated as 4 but is 3"),
    ("run-blackwell", {"0.model.shift": "0"}, "normal-form", "stated as '0' but is '-1/2'"),
    ("run-blackwell", {"0.model.scale": "1/4"}, "normal-form", "stated as '1/4' but is '1/2'"),
    ("run-blackwell", {"0.model.symbolic": True}, "normal-form", "their integer model"),
    ("run-average", {"0.model.successors.1.0.1": "1/3"}, "probabilities", "not a distribution"),
    ("run-average", {"0.model.successors.1.1.0": 0}, "probabilities", "not a distribution"),
    ("run-average", {"0.model.successors.1.1.0": 4}, "index", "a successor: expected"),
    ("run-average", {"0.model.successors.0": [[1, "1"]]}, "probabilities", "not a distribution"),
    ("run-average", {"0.model.successors.1": [[0, "0"], [2, "1"]]}, "probabilities", "proper form"),
    ("run-average", {"0.model.successors.1": [[0, "-1"], [2, "2"]]}, "probabilities", "proper form"),
    ("final-as-written", {"0.model.inexact_rows": 0}, "probabilities", "stated as 0 but is 1"),
    ("run-repaired", {"0.model.largest_repair": "0"}, "repair", "largest_repair is stated as '0'"),
    ("run-repaired", {"0.model.repairs.0.1": ["1/3", "2/3"]}, "repair", "not a small repair"),
    ("run-repaired", {"0.model.repairs.0.1": ["1/3", "6666/10001"]}, "repair", "not a small"),
    ("run-repaired", {"0.model.repairs.0.1": ["1/2", "499999/1000000"]}, "repair", "not a small"),
    ("run-repaired", {"0.model.repairs.0.1": ["1/3", "33331/50000"]}, "repair", "not a small"),
    ("run-repaired", {"0.model.repairs.0.0": 4}, "index", "a repaired pair: expected"),
    ("run-repaired", {"0.model.repairs": [[1, ["999999/1000000"]]] * 2}, "repair", "in order"),
    ("final-as-written", {"0.model.repairs": [[0, ["1/2", "500001/1000000"]]]}, "repair", "small"),
    ("run-discounted", {"0.criterion": "total"}, "criterion", "'total' is unknown"),
    ("run-discounted", {"0.gamma": "11/10"}, "criterion", "γ = 11/10 does not define values"),
    ("run-discounted", {"0.gamma": "-1/2"}, "criterion", "does not define values"),
    ("final-as-written", {"0.gamma": "1"}, "criterion", "does not define values"),
    ("final-as-written", {"0.gamma": "1000000/1000001"}, "criterion", "does not define values"),
    ("final-as-written", {"0.gamma": None, "0.criterion": "average"}, "criterion", "sum to 1"),
    ("run-average", {"0.gamma": "1/2"}, "criterion", "takes no discount"),
    ("final-acyclic", {"0.gamma": "1/2", "0.criterion": "discounted"}, "criterion", "acyclic"),
    ("run-repaired", {"0.criterion": "blackwell"}, "criterion", "γ < 1 and no probabilities"),
    ("run-blackwell", {"0.gamma": "1"}, "criterion", "γ < 1 and no probabilities"),
    ("run-blackwell", {"0.gamma": "1/2"}, "criterion", "1/2 is not above the threshold, 1/2"),
    ("run-average", {"0.threshold": rational(0)}, "criterion", "this claim has no threshold"),
    ("threshold-exact", {"0.criterion": "discounted"}, "criterion", "it must be Blackwell's"),
    ("sweep", {"0.model": sample("run-average")[0]["model"]}, "criterion", "a sweep needs"),
    ("sweep", {"0.model": sample("final-acyclic")[0]["model"]}, "criterion", "a sweep needs"),
    ("run-discounted", {"0.threshold.polynomial": [-2, 2, 2]}, "algebraic", "must be primitive"),
    ("run-discounted", {"0.threshold.polynomial": [1, -1, -1]}, "algebraic", "lead positive"),
    ("run-discounted", {"0.threshold.polynomial": [1]}, "algebraic", "degree 1 to 8"),
    ("run-discounted", {"0.threshold.polynomial": [0] * 7 + [-1, 1, 1]}, "algebraic", "1 to 8"),
    ("run-discounted", {"0.threshold.low": "3/5"}, "algebraic", "at most 1e-30 wide"),
    ("run-discounted", {"0.threshold": rational(-1, 2)}, "algebraic", "must lie in [0, 1]"),
    ("run-discounted", {"0.threshold": rational(3, 2)}, "algebraic", "must lie in [0, 1]"),
    ("run-discounted", {"0.threshold.high": GOLDEN["low"]}, "algebraic", "a rational p/q must"),
    ("run-blackwell", {"0.threshold.polynomial": [-1, 3]}, "algebraic", "a rational p/q must"),
    ("run-blackwell", {"0.threshold.high": str(mpq(1, 2) + mpq(1, 10**31))}, "algebraic", "p/q"),
    ("run-discounted", {"0.threshold.polynomial": [-1, 0, 2]}, "isolation", "holds 0 roots"),
    ("run-discounted", {"0.threshold.polynomial": [1, -2, -1, 2, 1]}, "isolation", "not opposite"),
    ("run-discounted", {"0.threshold": rational(1)}, "order", "1 is not below 1"),
    ("run-discounted", {"2.step": 2}, "numbering", "line 3: step 2 is out of place"),
    ("run-blackwell", {"1.values.0": "20"}, "bellman", "state 'a', action 'stay': the value is 20, but its equation gives 19"),
    ("run-average", {"1.gains.0": "2"}, "bellman", "the gain is 2, but its equation gives 1"),
    ("run-average", {"1.biases.0": "5"}, "bellman", "the bias is 5, but its equation gives -1"),
    ("run-average", {"1.biases": ["-1", "0", "2", "0"]}, "bias-anchor", "state '2' is the first of a recurrent class, but has bias 2"),
    ("run-episodic", {"1.policy.0": 0}, "termination", "never terminates from state '0'"),
    ("run-episodic", {"1.values": ["6", "1"]}, "terminal-value", "state 'end' has 1, not 0"),
    ("run-blackwell", {"2.q.4": "0"}, "q-value", "line 3, step 1: state 'b', action 'quit': Q is stated as '0' but is -1/2"),
    ("run-blackwell", {"1.choices.1": 0}, "howard", "state 'b', action 'stay' is not the best: its Q-value is 20, and state 'b', action 'rest' has 21"),
    ("run-average", {"1.choices.3": 1}, "howard", "replaces an action that is as good: its next gain is 2"),
    ("run-average", {"2.choices.3": 0}, "howard", "(next gain, bias Q-value) is (2, -2), and state '3', action 'y' has (2, -1)"),
    ("run-blackwell", {"1.polynomials.1": {}}, "polynomial", "the chosen action has no polynomial"),
    ("run-blackwell", {"1.polynomials.0": None}, "keys", "step 0: state 'a', action 'stay': expected"),
    ("run-blackwell", {"2.polynomials.4.coefficients.2": True}, "type", "True is not an integer"),
    ("run-blackwell", {"1.polynomials.0.coefficients": [1] * 10**5}, "polynomial", "but is '[-2, 6, -4]'"),
    ("run-blackwell", {"1.polynomials.0.sign": -1}, "sign", "the sign is stated as -1 but is 1"),
    ("run-blackwell", {"1.polynomials.0.sign": True}, "sign", "the sign is stated as True"),
    ("run-blackwell", {"1.polynomials.2.multiplicity": 1}, "multiplicity", "stated as 1 but is 2"),
    ("run-blackwell", {"-1.conclusion.iterations": True}, "conclusion", "stated as True but is 1"),
    ("run-blackwell", {"-1.conclusion.policy.0": 0}, "conclusion", "[0, 1, 0] but is [1, 1, 0]"),
    ("final-blackwell", {"-1.conclusion.policy.0": 0}, "conclusion", "policy is stated as"),
    ("audit-discounted", {"0.policy": None, "0.values": None}, "audit", "nothing is audited"),
    ("audit-discounted", {"0.epsilon": "-1"}, "audit", "epsilon is negative"),
    ("audit-discounted", {"0.policy": None}, "audit", "a trace or epsilon needs a policy"),
    ("audit-discounted", {"0.policy": None, "0.epsilon": "0", "0.trace": [[0, 0, 0]]}, "audit", "needs a policy"),
    ("audit-discounted", {"0.values.tolerance": "-1"}, "audit", "a tolerance is negative"),
    ("audit-discounted", {"0.values.rounding.2": "-1"}, "audit", "a tolerance is negative"),
    ("audit-blackwell", {"0.epsilon": "1"}, "audit", "no values and no epsilon"),
    ("audit-blackwell", {"0.values": sample("audit-discounted")[0]["values"]}, "audit", "no values"),
    ("audit-trace", {"0.model": sample("final-acyclic")[0]["model"], "0.trace": []}, "audit", "nothing"),
    ("audit-discounted", {"0.policy.0": 1}, "audited-policy", "not about the policy in the header"),
    ("audit-trace", {"0.trace.1.0": 0}, "audited-policy", "line 4: this step is not about"),
    ("audit-discounted", {"-1.conclusion.max_loss": "0"}, "conclusion", "'0' but is '17'"),
    ("audit-discounted", {"-1.conclusion.max_error": "0"}, "conclusion", "'0' but is '1/2'"),
    ("audit-discounted", {"-1.conclusion.passed": True}, "conclusion", "True but is False"),
    ("audit-trace", {"0.trace": [[0, 0, 0, 0]] * 3, "3": {**sample("audit-trace")[2], "step": 2}, "4": {**sample("audit-trace")[2], "step": 3}}, "conclusion", "illegal_step is stated as None but is 0"),
    ("audit-endless", {"-1.conclusion.max_loss": "0"}, "conclusion", "'0' but is None"),
    ("threshold-exact", {"-1.conclusion.walk_pairs": 5}, "walk-pairs", "more pairs of walks exist"),
    ("threshold-exact", {"-1.conclusion.walk_pairs": 7}, "walk-pairs", "there are 6 pairs of walks, not 7"),
    ("threshold-exact", {"-1.conclusion.witness.policy": [1, 1]}, "witness", "has no root at 1/2"),
    ("threshold-exact", {"-1.conclusion.witness.actions": [1, 1]}, "witness", "polynomial is zero"),
    ("threshold-exact", {"-1.conclusion.gamma_q_lower": rational(0)}, "witness", "0 has no witness"),
    ("threshold-exact", {"-1.conclusion.gamma_q_lower": rational(1)}, "order", "gamma_q_upper"),
    ("threshold-exact", {"-1.conclusion.gamma_q_lower": rational(0), "-1.conclusion.witness": None}, "order", "gamma_bw <="),
    ("sweep", {"2.high": rational(1, 3)}, "order", "1/3 is not below 1/3"),
    ("sweep", {"1.policy.0": 1}, "piece-optimal", "piece 0: state '0', action '0': it beats the policy between 0 and 1/3"),
    ("sweep", {"3": {"conclusion": {"pieces": 2}}}, "cover", "short of 1"),
    ("sweep", {"-1.conclusion.pieces": 2}, "conclusion", "pieces is stated as 2 but is 3"),
    ("run-discounted", {"0.kind": []}, "format", "knows no [] of version 1"),
    ("run-discounted", {"0.note": 1}, "keys", "found ['criterion', 'format', 'gamma', 'kind', 'model', 'note',"),
    ("run-discounted", {"0.model": 7}, "keys", "found 7"),
    ("run-repaired", {"0.model.rewards.0": []}, "type", "found []"),
    ("run-repaired", {"0.model.actions": [["x", "y"]]}, "length", "actions: expected 2 entries, found 1"),
    ("run-repaired", {"0.model.rewards": ["1"] * 5}, "length", "rewards: expected 4 entries, found 5"),
    ("run-repaired", {"0.model.successors": [0] * 5}, "length", "successors: expected 4 entries, found 5"),
    ("run-repaired", {"0.model.successors.0.0": [0, "1/3", 0]}, "length", "a transition: expected 2 entries, found 3"),
    ("run-repaired", {"0.model.repairs.0": [0]}, "length", "a repair: expected 2 entries, found 1"),
    ("run-repaired", {"0.model.repairs.0.1": ["1"]}, "length", "as written: expected 2 entries, found 1"),
    ("run-repaired", {"0.model.repairs.0.0": 9}, "index", "in [0, 4), found 9"),
    ("run-repaired", {"1.values": ["2", "0", "0"]}, "length", "values: expected 2 entries, found 3"),
    ("run-repaired", {"1.q": ["4/3", "2", "3"]}, "length", "q: expected 4 entries, found 3"),
    ("run-blackwell", {"1.polynomials": [None] * 7}, "length", "polynomials: expected 6 entries, found 7"),
    ("audit-discounted", {"0.values.claimed": ["27"]}, "length", "claimed: expected 3 entries, found 1"),
    ("run-discounted", {"0.threshold.polynomial": [-1, 1, 1, 0]}, "algebraic", "lead positive"),
    ("threshold-exact", {"-1.conclusion.witness.state": 2}, "index", "the witness's state: expected an integer in [0, 2)"),
    ("threshold-exact", {"-1.conclusion.witness.actions": [0, 2]}, "index", "the witness's actions: expected an integer in [0, 2)"),
    ("threshold-exact", {"-1.conclusion.witness.actions": [0, 1, 1]}, "length", "expected 2 entries, found 3"),
    ("audit-endless", {"2.step": 2}, "numbering", "line 3: step 2 is out of place"),
    ("audit-endless", {"2.values": ["0", "0"]}, "keys", "expected the keys ['policy', 'step']"),
]
# fmt: on


@pytest.mark.parametrize(
    ("name", "changes", "rule", "words"),
    BROKEN,
    ids=[f"{row[2]}-{i}" for i, row in enumerate(BROKEN)],
)
def test_a_broken_field(name, changes, rule, words):
    assert_fails(changed(name, changes), rule, words)


def test_broken_bytes():
    data = as_bytes(sample("run-blackwell"))
    assert_fails(b"", "incomplete", "line 1: the certificate ends before its closing line")
    assert_fails(as_bytes(sample("run-blackwell")[:-1]), "incomplete", "line 4")
    assert_fails(data + b"\n", "trailing-text", "line 5: there is text after the closing line")
    assert_fails(data + data, "trailing-text")
    assert_fails(data.replace(b'"step": 0', b'"step": 0, "step": 0'), "syntax", "a key is repeated")
    assert_fails(data.replace(b"\n", b"\n\n", 1), "syntax", "line 2: the line is not UTF-8 JSON")
    assert_fails(b"\xef\xbb\xbf" + data, "syntax", "not UTF-8 JSON")
    assert_fails(data.decode().encode("utf-16"), "syntax", "not UTF-8 JSON")
    assert_fails(data.replace(b'"bits": 3', b'"bits": ' + b"9" * 5000), "syntax", "not UTF-8 JSON")
    assert_fails(b"[" * 10**6, "syntax", "nests too deeply")
    packed = gzip.compress(data)
    assert_fails(packed[:-9], "syntax", "the gzip data is damaged")
    assert_fails(packed[:-8] + b"\0" * 8, "syntax", "the gzip data is damaged")
    assert_fails(packed[:12] + b"\xff" * 50, "syntax", "the gzip data is damaged")
    for same in (packed, data.replace(b"\n", b"\r\n"), data.rstrip()):
        assert outcome(same).verdict == "verified"


def test_a_gzipped_certificate_in_the_file_that_it_was_written_to(tmp_path):
    with open(tmp_path / "c", "x+b") as stream:
        stream.write(gzip.compress(as_bytes(sample("sweep"))))
        stream.seek(0)
        assert checker.check(stream, Options()).verdict == "verified"


def test_a_message_is_short_and_has_no_control_characters():
    records = changed(
        "run-blackwell", {"0.model.states.0": "\x1b[2J" * 500, "1.values.0": "7" * 5000}
    )
    message = outcome(records).message
    assert message.isprintable() and len(message) < 500 and "\\x1b[2J" in message


@pytest.mark.parametrize(
    ("limit", "most", "name", "words"),
    [
        ("LINE_BYTES", 100, "run-discounted", "the length of the line is past the limit of 100"),
        ("UNPACKED_BYTES", 1000, "run-discounted", "the unpacked size is past the limit of 1,000"),
        ("DIGITS", 20, "run-discounted", "the length of a number in threshold"),
        ("DEGREE", 2, "run-discounted", "degree"),
        ("WALK_PAIRS", 5, "threshold-exact", "the number of pairs of walks, 6,"),
    ],
)
def test_limits_give_undecided_and_can_be_set(limit, most, name, words, monkeypatch):
    monkeypatch.setenv(f"CERTIFY_MAX_{limit}", str(most))
    packed = gzip.compress(as_bytes(sample(name)))
    assert_fails(packed, "limit", words, verdict="undecided")
    assert_fails(
        packed, "limit", f"raise the environment variable CERTIFY_MAX_{limit}", verdict="undecided"
    )
    monkeypatch.setenv(f"CERTIFY_MAX_{limit}", "1e9")
    assert_fails(packed, "limit", "set it to a whole number", verdict="undecided")


def test_a_limit_admits_what_just_reaches_it(monkeypatch):
    data = as_bytes(sample("threshold-exact"))
    longest = max(map(len, data.splitlines(keepends=True)))
    for name, most in {
        "LINE_BYTES": longest,
        "UNPACKED_BYTES": len(data),
        "DIGITS": 3,
        "DEGREE": 3,
        "WALK_PAIRS": 6,
    }.items():
        monkeypatch.setenv(f"CERTIFY_MAX_{name}", str(most))
    assert outcome(gzip.compress(data)).verdict == "verified"


def test_engines_that_disagree_leave_it_undecided(monkeypatch):
    monkeypatch.setattr(smt, "keeps_sign", lambda *arguments: False)
    for engine in ("auto", "both", "z3"):
        assert_fails(
            sample("run-blackwell"), "engines", "disagree", engine=engine, verdict="undecided"
        )
    assert outcome(sample("run-blackwell"), "sturm").verdict == "verified"
    monkeypatch.undo()
    monkeypatch.setattr(signs, "sturm_finds_no_root", lambda *arguments: False)
    assert_fails(sample("run-blackwell"), "engines", "disagree", engine="both", verdict="undecided")
    assert outcome(sample("run-blackwell"), "z3").verdict == "verified"


def test_no_answer_from_z3_matters_only_where_it_is_demanded(monkeypatch):
    monkeypatch.setattr(smt, "keeps_sign", lambda *arguments: None)
    for engine in ("both", "z3"):
        assert_fails(
            sample("run-blackwell"),
            "engines",
            "z3 gave no answer",
            engine=engine,
            verdict="undecided",
        )
    assert outcome(sample("run-blackwell"), "auto").claim.signs.methods == (("sturm", 6),)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("engine", ["auto", "sturm", "z3", "both"])
def test_frozen_certificates_still_verify(name, engine):
    found = outcome((ROOT / "tests" / "frozen" / "v1" / f"{name}.jsonl").read_bytes(), engine)
    assert found.verdict == "verified", found.message
    assert found.exit_code == (1 if sample(name)[-1]["conclusion"].get("passed") is False else 0)
    assert found.claim.kind == name.split("-")[0]


def test_every_rule_is_in_the_specification_and_has_a_test():
    source = "".join(path.read_text() for path in (ROOT / "certify" / "checker").rglob("*.py"))
    tests = "".join(path.read_text() for path in (ROOT / "tests" / "checker").glob("*.py"))
    page = "".join(path.read_text() for path in (ROOT / "docs").glob("certificate-format*.md"))
    patterns = (
        r'(?:Rejected|Undecided)\(\s*"([a-z-]+)"',
        r'require\(.*?, "([a-z-]+)", (?:f?"|message)',
    )
    rules = {rule for pattern in patterns for rule in re.findall(pattern, source)}
    assert len(rules) > 30
    assert [
        rule for rule in rules if f"`{rule}`" not in page or json.dumps(rule) not in tests
    ] == []
