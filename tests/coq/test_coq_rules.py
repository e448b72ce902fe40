"""Coq's checker accepts true certificates, and refuses each forgery at the claim that is false."""

import copy
from fractions import Fraction

import coq_batch
from support import made, outcome, rational

import certify

pytestmark = coq_batch.needs_coq

HALF = Fraction(1, 2)
# At γ = 3/4, staying in `a` is worth 4 and going 6. They tie at 1/2.
STAY_OR_GO = [("a", "stay", "a", 1), ("a", "go", "b", 0), ("b", "stay", "b", 2)]
THREE_LOOPS = [("s", "poor", "s", 0), ("s", "fair", "s", 1), ("s", "rich", "s", 2)]
EQUAL_LOOPS = [("s", "this", "s", 1), ("s", "that", "s", 1)]
# At γ = 1/2 both rooms are worth 2/3, which no decimal is.
ROOMS = [("hall", "s", "s", 0), ("hall", "t", "t", 0), ("s", "on", "s", "1/3")]
TWINS = [*ROOMS, ("t", "on", "t", "1/3")]
NEARLY_TWINS = [*ROOMS, ("t", "on", "t", "0.34")]
COIN = [("s", "toss", "s", 1, HALF), ("s", "toss", "end", 1, HALF)]


def race(first, second):
    """Two paths from one state, whose Q-values differ by the polynomial first - second."""
    rows = []
    for name, pays in (("first", first), ("second", second)):
        states = ["start", *(f"{name} {i}" for i in range(1, len(pays))), "end"]
        rows += [(states[i], name, states[i + 1], pay) for i, pay in enumerate(pays)]
    return rows


def solved(rows, gamma, minimize=False, **options):
    return made(certify.solve, certify.Model(rows, minimize=minimize), gamma, **options)[1]


def audited(rows, gamma, policy, **options):
    return made(certify.audit, certify.Model(rows), policy, gamma=gamma, **options)[1]


def edited(records, *edits):
    """Each edit is a path into the records, and then the value to put there."""
    records = copy.deepcopy(records)
    for *path, last, value in edits:
        place = records
        for key in path:
            place = place[key]
        place[last] = value
    return records


def enclosure(rows, policy, low, widths, blocks=None, unsettled=()):
    """At γ = 1/2, with its ends in tenths."""
    header = solved(rows, HALF, digits=1)[0] | {"denominator": 10}
    step = {"step": 0, "policy": policy, "values": {"low": low, "widths": widths, "blocks": blocks}}
    return [header, step, {"conclusion": {"unsettled": list(unsettled)}}]


def as_final(run, step):
    line = {"step": 0, "values": run[1 + step]["values"]}
    line["policy"] = line["choices"] = run[1 + step]["policy"]
    header = run[0] | {"kind": "final", "threshold": None}
    return [header, line, {"conclusion": {"policy": line["policy"]}}]


def rerouted(run, *steps):
    """A run of one state through these policies, each with its true value."""
    chosen = [action for action, _ in steps]
    lines = [
        run[1] | {"step": i, "policy": [action], "choices": [after], "values": [value]}
        for i, ((action, value), after) in enumerate(
            zip(steps, chosen[1:] + chosen[-1:], strict=True)
        )
    ]
    return [run[0], *lines, {"conclusion": {"iterations": len(steps) - 1, "policy": chosen[-1:]}}]


def true_certificates():
    for seed in range(10):
        yield from coq_batch.fresh(seed)
    yield solved(STAY_OR_GO, "1/4")  # below its threshold
    yield solved(race([1, 0, 9], [0, 6, 0]), "9/10")  # a double root at 1/3
    yield solved(race([10**20 + 1, 0, 9 * 10**20], [0, 6 * 10**20, 0]), "9/10")  # nearly one
    yield enclosure(TWINS, [0, 0, 0], [3, 6, 6], [1, 1, 1], [0, 1, 1])
    yield enclosure(TWINS, [0, 0, 0], [3, 6, 6], [1, 1, 1], [0, "2/3", "2/3"])
    yield enclosure(NEARLY_TWINS, [0, 0, 0], [3, 6, 6], [1, 1, 1], unsettled=[0])


def forgeries():
    """By name: the certificate, the first claim that Coq does not accept, and its answer."""
    run, loops, equal = (
        solved(STAY_OR_GO, "3/4"),
        solved(THREE_LOOPS, HALF),
        solved(EQUAL_LOOPS, HALF),
    )
    final, coin = as_final(run, 1), solved(COIN, HALF, final=True)
    audit = audited(STAY_OR_GO, "3/4", {"a": "stay", "b": "stay"})
    boxed = audited(STAY_OR_GO, "3/4", {"a": "stay", "b": "stay"}, digits=3)
    optimal, legal, same = "policy_is_optimal", "policies_are_a_run", "run_is_the_same_above"
    compact = solved(STAY_OR_GO, "3/4", compact=True)
    ends = [3, 6, 6], [1, 1, 1]
    refused = {
        "a value is off": (edited(final, (1, "values", 0, "61/10")), optimal),
        "an action improves": (as_final(run, 0), optimal),
        "costs are maximised": (edited(final, (0, "model", "minimize", True)), optimal),
        "the discount is above 1": (
            edited(as_final(loops, 1), (0, "gamma", "2"), (1, "values", ["-2"])),
            optimal,
        ),
        "a probability is negative": (
            edited(coin, (0, "model", "successors", 0, [[0, "1/2"], [1, "-1/2"]])),
            optimal,
        ),
        "an earlier value is off": (edited(run, (1, "values", 0, "5")), legal),
        "a step is not greedy": (rerouted(loops, (0, "0"), (1, "2"), (2, "4")), legal),
        "a run stops early": (rerouted(loops, (1, "2")), legal),
        "a run stands still": (rerouted(loops, (2, "4"), (2, "4")), legal),
        "a tie is switched": (rerouted(equal, (0, "2"), (1, "2")), legal),
        "the threshold is too low": (edited(run, (0, "threshold", rational(49, 100))), same),
        "a sign is wrong": (edited(run, (2, "polynomials", 0, "sign", -1)), "signs_hold_above"),
        "a compact switch loses": (edited(compact, (0, "gamma", "1/4")), legal),
        "a compact threshold is too low": (
            edited(compact, (0, "threshold", rational(49, 100))),
            "signs_hold_above",
        ),
        "a tie is claimed": (edited(run, (2, "polynomials", 0, "sign", 0)), same),
        "a double root is passed over": (
            edited(solved(race([1, 0, 4], [0, 4, 0]), "9/10"), (0, "threshold", rational(0))),
            same,
        ),
        "a loss is understated": (
            edited(audit, (-1, "conclusion", "max_loss", "1")),
            "audited_has_loss",
        ),
        "a loss is overstated": (
            edited(audit, (-1, "conclusion", "max_loss", "3")),
            "audited_has_loss",
        ),
        "a loss is denied": (
            edited(audit, (-1, "conclusion", "max_loss", "0"), (-1, "conclusion", "passed", True)),
            "audited_is_optimal",
        ),
        "an audited interval is off": (
            edited(boxed, (2, "values", "low", 0, 0)),
            "audited_has_loss",
        ),
        "a low end is too high": (enclosure(TWINS[2:3], [0], [7], [0]), optimal),
        "a high end is too low": (enclosure(TWINS[2:3], [0], [6], [0]), optimal),
        "a tie has no proof": (enclosure(TWINS, [0, 0, 0], *ends), optimal),
        "unequal states share a block": (
            enclosure(NEARLY_TWINS, [0, 0, 0], *ends, [0, 1, 1]),
            optimal,
        ),
        "leaders lead each other": (enclosure(TWINS, [0, 0, 0], *ends, [0, 2, 1]), optimal),
        "an exact value is off": (
            enclosure(NEARLY_TWINS, [0, 0, 0], *ends, [0, "2/3", "2/3"]),
            optimal,
        ),
        "the optimum is above the intervals": (
            enclosure(THREE_LOOPS, [1], [20], [0], unsettled=[0]),
            "optimum_is_enclosed",
        ),
    }
    found = {name: (*case, "refused") for name, case in refused.items()}
    # No bisection lands on 1/3, where this polynomial touches 0.
    touching = edited(solved(race([1, 0, 9], [0, 6, 0]), "9/10"), (0, "threshold", rational(0)))
    return found | {"a double root is never met": (touching, same, "open")}


def test_true_certificates_are_accepted():
    certificates = list(true_certificates())
    answers = coq_batch.answers([coq_batch.question_of(records) for records in certificates])
    for records, answer in zip(certificates, answers, strict=True):
        assert outcome(records).verdict == "verified"
        assert coq_batch.is_accepted(answer), (answer, records)
        coq_batch.confirm(records, answer)
    assert {name for answer in answers for name in answer} == {
        *("policy_is_optimal", "policy_has_values", "optimum_is_enclosed", "policies_are_a_run"),
        *("run_is_the_same_above", "signs_hold_above"),
        *("audited_is_optimal", "audited_is_not_optimal", "audited_has_loss"),
    }
    assert {records[0]["model"]["minimize"] for records in certificates} == {False, True}


def test_each_forgery_is_refused_at_its_false_claim():
    forged = forgeries()
    answers = coq_batch.answers([coq_batch.question_of(case[0]) for case in forged.values()])
    first_faults = {
        name: next((entry for entry in answer.items() if entry[1] != "accepted"), None)
        for name, answer in zip(forged, answers, strict=True)
    }
    assert first_faults == {name: case[1:] for name, case in forged.items()}
