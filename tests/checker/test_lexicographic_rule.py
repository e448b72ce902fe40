"""The lexicographic rule, in runs and in audits of traces."""

import oracle
import pytest
from support import assert_fails, changed, made, outcome, random_model, sample

import certify
from certify.checker import statements

RULES = ("two-phase", "lexicographic")
# From the first actions, a can raise its gain, and b only its bias.
MOVES = [
    ("a", "stay", "a", 0),
    ("a", "go", "b", 0),
    ("b", "slow", "d", 0),
    ("b", "fast", "d", 1),
    ("d", "stay", "d", 2),
]
START = {"a": "stay", "b": "slow"}
GAIN_ONLY = {"a": "go", "b": "slow"}
BIAS_ONLY = {"a": "stay", "b": "fast"}
BOTH = {"a": "go", "b": "fast"}


def audited(trace, rule, **options):
    model = certify.Model(MOVES)
    return made(certify.audit, model, trace=trace, criterion="average", rule=rule, **options)


@pytest.mark.parametrize(("order", "two_phase"), [(3, 13), (4, 21), (6, 40), (10, 90)])
def test_the_quadratic_family_takes_the_published_number_of_policies(order, two_phase):
    model = certify.generate("quadratic", order=order)
    runs = [certify.solve(model, criterion="average", rule=rule) for rule in RULES]
    assert [run.rule for run in runs] == list(RULES)
    assert runs[0].iterations == two_phase
    assert len(runs[1].policies) == (order**2 + 7 * order - 6) // 2
    assert runs[0].gains == runs[1].gains


def test_only_the_lexicographic_rule_needs_format_2():
    headers = [
        made(certify.solve, certify.Model(MOVES), criterion="average", rule=rule)[1][0]
        for rule in RULES
    ]
    assert [(h["version"], h.get("variants")) for h in headers] == [
        (1, None),
        (2, ["lexicographic"]),
    ]


@pytest.mark.parametrize(
    ("seed", "stochastic"),
    [
        (12, False),
        (16, False),
        (38, False),
        (17, True),
        (144, True),
        (147, True),
    ],
)
def test_random_runs_on_which_the_rules_differ_are_true_by_brute_force(seed, stochastic):
    model = random_model(seed, stochastic=stochastic)
    run, records = made(certify.solve, model, criterion="average", rule="lexicographic")
    oracle.confirm(records)
    report = certify.audit(model, trace=run.policies, criterion="average")
    assert report.illegal_step.legal_under == "lexicographic"


@pytest.mark.parametrize(
    ("trace", "rule", "step", "legal_under"),
    [
        ([START, BOTH], "lexicographic", None, None),
        ([START, BOTH], "two-phase", 0, "lexicographic"),
        ([START, GAIN_ONLY, BOTH], "two-phase", None, None),
        ([START, GAIN_ONLY, BOTH], "lexicographic", 0, "two-phase"),
        ([START, BIAS_ONLY, BOTH], "two-phase", 0, None),
        ([START, BIAS_ONLY, BOTH], "lexicographic", 0, None),
        # The other rule allows the first step, but not the second.
        ([START, BOTH, GAIN_ONLY, BOTH], "two-phase", 0, None),
        ([START, GAIN_ONLY, START, BOTH], "lexicographic", 0, None),
    ],
)
def test_a_trace_under_each_rule(trace, rule, step, legal_under):
    report, records = audited(trace, rule)
    oracle.confirm(records)
    found = report.illegal_step
    assert (report.rule, report.passed) == (rule, step is None)
    assert (found and found.step, found and found.legal_under) == (step, legal_under)
    for text in (str(report), " ".join(statements.statement(outcome(records).claim))):
        said = f"By the {legal_under} rule, every step" in " ".join(text.split())
        assert said == (legal_under is not None)


def test_a_discounted_trace_has_no_rule():
    report = certify.audit(certify.Model(MOVES), trace=[START, BIAS_ONLY], gamma="1/2")
    assert (report.rule, report.illegal_step.legal_under) == (None, None)


@pytest.mark.parametrize("rule", RULES)
def test_a_policy_is_improved_in_gain_first_under_either_rule(rule):
    (found,) = audited([START], rule)[0].improvements
    assert (found.state, found.compared, found.q, found.better_q) == ("a", "gain", 0, 2)


def test_a_run_of_one_rule_cannot_pass_for_the_other():
    assert_fails(changed("v2/run-lexicographic", {"0.variants": []}), "howard", "is as good")
    assert_fails(
        changed("v2/run-lexicographic", {"1.choices": [1, 0, 0]}), "howard", "not the best"
    )


@pytest.mark.parametrize(
    ("name", "changes", "rule", "words"),
    [
        ("run-rescaled", {"0.variants": ["lexicographic"]}, "criterion", "needs average reward"),
        ("final-leak", {"0.variants": ["lexicographic"]}, "format", "knows no variant"),
        ("audit-lexicographic", {"0.trace": []}, "audit", "a rule needs a trace"),
        ("audit-lexicographic", {"-1.conclusion.illegal_step": None}, "conclusion", ""),
    ],
)
def test_the_variant_has_its_place(name, changes, rule, words):
    assert outcome(sample(f"v2/{name}")).verdict == "verified"
    assert_fails(changed(f"v2/{name}", changes), rule, words)


@pytest.mark.parametrize(
    ("verb", "options", "words"),
    [
        (certify.solve, {"criterion": "average", "rule": "lex"}, "Choose two-phase or lexicog"),
        (certify.solve, {"gamma": "1/2"}, "only under average reward"),
        (certify.solve, {"criterion": "average", "final": True}, "Do without --final"),
        (certify.solve, {"criterion": "average", "digits": 5}, "Do without --final"),
        (certify.audit, {"criterion": "average", "policy": BOTH}, "Give --trace"),
    ],
)
def test_a_rule_that_would_be_ignored_is_refused(verb, options, words):
    with pytest.raises(certify.InputError, match=words):
        verb(certify.Model(MOVES), **{"rule": "lexicographic", **options})
