"""The Python interface, on cases worked by hand."""

import dataclasses
import pickle
from fractions import Fraction
from types import SimpleNamespace

import pytest
from support import ROOT, case

import certify
from certify import Model, progress
from certify.solver import howard, records

LOOPS = Model(
    [
        ("s", name, "s", r)
        for name, r in (("low", 0), ("mid", 1), ("same", 1), ("top", 2), ("too", 2))
    ]
)


def test_the_public_names_are_those_promised():
    verbs = {"solve", "check", "audit", "threshold", "sweep", "load", "generate"}
    results = {"Solution", "Check", "Audit", "Thresholds", "Sweep", "Algebraic"}
    assert set(certify.__all__) == verbs | results | {
        "Model",
        "CertifyError",
        "InputError",
        "UndecidedError",
    }
    assert all(callable(getattr(certify, name)) for name in certify.__all__)


def test_results_are_frozen_exact_silent_and_can_be_pickled(capfd):
    found = certify.solve(LOOPS, 0.1)
    assert found.values == {"s": Fraction(20, 9)} and type(found.values["s"].numerator) is int
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.iterations = 0
    with pytest.raises(TypeError):
        found.policy["s"] = "low"
    assert pickle.loads(pickle.dumps(found)) == found and capfd.readouterr() == ("", "")


def test_check_returns_what_the_verb_returned(tmp_path):
    for verb, options in (
        (certify.solve, {"gamma": "1/2"}),
        (certify.threshold, {}),
        (certify.sweep, {}),
    ):
        found = verb(case("golden-ratio"), output=tmp_path / "c", **options)
        assert certify.check(tmp_path / "c", model=case("golden-ratio")).result == found


def test_a_wrong_solver_is_caught_and_leaves_no_file(monkeypatch, tmp_path):
    monkeypatch.setattr(howard, "greedy", lambda problem, scores, policy, among: policy)
    with pytest.raises(certify.CertifyError, match=r"rejected the solver's certificate \(howard\)"):
        certify.solve(LOOPS, "1/2", final=True, output=tmp_path / "c")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "options", [{"gamma": "1/2"}, {"criterion": "average"}, {"criterion": "blackwell"}]
)
@pytest.mark.parametrize("minimize", [False, True])
@pytest.mark.parametrize(
    ("actions", "step", "effect"),
    [
        ("low too too", None, None),
        ("low mid top", 0, "improves"),
        ("mid same top", 0, "ties"),
        ("mid mid top", 0, "ties"),
        ("low top too", 1, "ties"),
        ("low top mid low", 1, "worsens"),
    ],
)
def test_traces(actions, step, effect, options, minimize):
    rows = [(s, a, t, -r if minimize else r) for s, a, t, r, _ in LOOPS.transitions()]
    found = certify.audit(
        Model(rows, minimize=minimize), trace=[[a] for a in actions.split()], **options
    )
    assert found.trace_legal == found.passed == (step is None)
    assert step is None or (found.illegal_step.step, found.illegal_step.effect) == (step, effect)
    assert found.ties == {"s": ("top", "too")}


def test_a_trace_that_stops_early_is_legal_but_fails():
    found = certify.audit(LOOPS, trace=[["low"]], gamma="1/2")
    assert (found.trace_legal, found.optimal, found.passed, found.max_loss) == (
        True,
        False,
        False,
        4,
    )
    assert dataclasses.astuple(found.improvements[0]) == ("s", "low", 0, "top", 2, "q")


def test_a_gain_optimal_policy_that_fails_the_bias_test():
    model = Model([("a", "poor", "b", 0), ("a", "rich", "b", 5), ("b", "loop", "b", 1)])
    found = certify.audit(model, {"a": "poor"}, criterion="average")
    assert (found.optimal, found.passed, found.max_loss, found.improvable_states) == (
        True,
        True,
        0,
        (),
    )
    assert "gain-optimal, though it fails the bias test in: a" in found.notices[-1]
    for first, second, effect in (("rich", "poor", "ties"), ("poor", "poor", "ties")):
        trace = [[first, "loop"], [second, "loop"]]
        assert certify.audit(model, trace=trace, criterion="average").illegal_step.effect == effect


def test_a_bias_switch_during_a_gain_step_still_improves():
    rows = [
        ("a", "poor", "b", 0),
        ("a", "rich", "b", 5),
        ("b", "loop", "b", 1),
        ("c", "stay", "c", 0),
        ("c", "go", "b", 0),
    ]
    trace = [["poor", "loop", "stay"], ["rich", "loop", "stay"]]
    found = certify.audit(Model(rows), trace=trace, criterion="average")
    assert (found.illegal_step.effect, found.losses) == ("improves", {"c": 1})
    assert dataclasses.astuple(found.improvements[0]) == ("c", "stay", 0, "go", 1, "gain")


def test_values_pass_exactly_up_to_the_tolerance():
    for value, right in (("4.5", True), ("3.5", True), ("4.5000001", False), ("3.4999999", False)):
        found = certify.audit(LOOPS, values=[Fraction(value)], gamma="1/2", tolerance="1/2")
        assert (found.values_right, found.passed, found.optimal) == (right, right, None)
    assert certify.audit(LOOPS, values=[4], gamma="1/2").tolerance == Fraction(1, 10**5)


EPISODE = [
    ("a", "wait", "a", 0),
    ("a", "go", "b", -1),
    ("b", "back", "a", -1),
    ("b", "exit", "end", -2),
]


def test_discount_one_is_optimal_among_the_policies_that_terminate():
    found = certify.solve(Model(EPISODE), 1)
    assert found.values == {"a": -3, "b": -2, "end": 0} and "never terminate" in found.notices[-1]
    with pytest.raises(certify.InputError, match="never does from these states: a, b"):
        certify.solve(Model(EPISODE), 1, start=["go", "back"])
    waiting = certify.audit(Model(EPISODE), ["wait", "exit"], gamma=1, epsilon=100)
    assert (waiting.passed, waiting.optimal, waiting.endless_states) == (False, False, ("a",))


@pytest.mark.parametrize(
    ("actions", "effect"), [("go wait", "worsens"), ("wait go", "improves"), ("wait wait", None)]
)
def test_traces_through_policies_that_never_end(actions, effect):
    found = certify.audit(Model(EPISODE), trace=[[a, "exit"] for a in actions.split()], gamma=1)
    assert (found.illegal_step.step, found.illegal_step.effect) == (0, effect)


def test_an_unbounded_model_shows_its_states():
    model = Model([*EPISODE, ("b", "earn", "a", 2), ("c", "exit", "end", 0)])
    with pytest.raises(certify.InputError, match=r"unbounded.*these states: a, b\."):
        certify.solve(model, 1)


def test_long_paths_and_cycles_need_no_recursion():
    n = 3000
    chain = Model([(s, 0, min(s + 1, n), int(s == n)) for s in range(n + 1)] + [(0, 1, 0, 0)])
    assert certify.solve(chain, "1/2").values["0"] == Fraction(2, 2**n)
    ring = Model([(s, 0, (s + 1) % n, int(s == 0)) for s in range(n)])
    assert certify.solve(ring, criterion="average").cycle_mean == Fraction(1, n)


@pytest.mark.parametrize(
    "options", [{"gamma": "99/100"}, {"criterion": "average"}, {"criterion": "blackwell"}]
)
def test_the_final_policy_of_a_long_ladder(options):
    found = certify.solve(certify.generate("ladder", states=300), final=True, **options)
    assert set(found.policy.values()) == {"1"}


def test_floats_that_fail_do_not_decide():
    """The better action wins only within 3.7e-9 of 1, and by far less than a float can see."""
    model = certify.load(case("near-one-257"))
    below, above = (certify.solve(model, 1 - Fraction(gap, 10**9), final=True) for gap in (4, 3))
    assert above.policy == certify.solve(model, criterion="blackwell").policy != below.policy
    huge = Model([(s, a, (s + a) % 300, 10**400 + a) for s in range(300) for a in (0, 1)])
    assert set(certify.solve(huge, "1/2", final=True).policy.values()) == {"1"}


def test_a_warm_start_does_not_change_the_certificate(monkeypatch, tmp_path):
    model = certify.generate("random", states=250, actions=3, bits=1, seed=2)
    certify.solve(model, "1/2", final=True, output=tmp_path / "a")
    monkeypatch.setattr(howard, "guess", lambda problem, gamma, policy: [2] * problem.n)
    certify.solve(model, "1/2", final=True, output=tmp_path / "b")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


class Recorder(list):
    def advance(self, stage, done, total):
        self.append(stage)

    def warn(self, text):
        self.append(text)


def test_a_large_certificate_is_announced_before_it_is_written(monkeypatch):
    monkeypatch.setattr(records, "LARGE", 1000)
    with progress.listening(heard := Recorder()):
        certify.solve(case("ladder-8"), "1/2")
    assert (
        heard.index(records.TOO_LARGE) < heard.index("writing") and "--final" in records.TOO_LARGE
    )


def test_work_that_would_not_fit_is_refused(monkeypatch):
    """A trace has no enclosures to stand in."""
    monkeypatch.setenv("CERTIFY_MAX_LINE_BYTES", "100000")
    with pytest.raises(certify.UndecidedError, match=r"exact values would take.*LINE_BYTES"):
        certify.audit(
            certify.generate("ladder", states=1000),
            trace=[[0] * 1000, [1] * 999 + [0]],
            gamma="99/100",
        )
    monkeypatch.setenv("CERTIFY_MAX_COUPLED_STATES", "5")
    with pytest.raises(certify.UndecidedError, match="COUPLED_STATES"):
        certify.audit(
            certify.generate("random", states=20, successors=3), trace=[[0] * 20], gamma="1/2"
        )


def test_a_refusal_of_epsilon_names_its_own_cause():
    irrational = certify.Model([("s", "stay", "s", "sqrt(2)")])
    with pytest.raises(certify.InputError, match=r"^with irrational rewards there are no"):
        certify.audit(irrational, ["stay"], gamma=0.5, epsilon=1)
    plain = certify.Model([("s", "stay", "s", 1)])
    with pytest.raises(certify.InputError, match=r"^under Blackwell's criterion there are no"):
        certify.audit(plain, ["stay"], criterion="blackwell", epsilon=1)


def test_coq_is_asked_for_only_by_a_switch():
    with pytest.raises(certify.InputError, match="True or False"):
        certify.check("run.jsonl", coq="no")


def test_the_call_does_not_reject_an_archive():
    checked = certify.check(ROOT / "tests" / "archive" / "sample-1.zip")
    assert (checked.verdict, checked.result) == ("undecided", None)
    assert "`certify check`" in checked.message


def test_the_progress_of_a_compact_run_is_not_spent_on_its_header(tmp_path):
    path, shares = tmp_path / "run.jsonl", []
    certify.solve(certify.generate("counter"), criterion="blackwell", compact=True, output=path)
    listener = SimpleNamespace(advance=lambda _, done, total: shares.append(done / total))
    with progress.listening(listener):
        certify.check(path)
    assert shares == sorted(shares) and shares[:2] == [0, 0] and shares[-1] < 1
    assert 0 < shares[2] < 0.1
