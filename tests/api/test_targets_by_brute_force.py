"""The four questions on small random models full of end components, against every policy."""

import random
from fractions import Fraction
from itertools import product
from math import inf

import oracle
import pytest
from oracle_targets import Question, distance
from support import made

import certify
from certify.solver.targets import iteration

QUESTIONS = list(product(("reach", "total"), (False, True)))
SPLITS = [[1], [1], [Fraction(1, 2)] * 2, [Fraction(1, 3), Fraction(2, 3)]]
SEEDS = range(16)


def drawn(seed, criterion, minimize, folder):
    """Loops and zero rewards are common, and some rows leak."""
    draw = random.Random(seed)
    n, leaks = draw.randint(3, 6), seed % 4 == 0
    moves = [[] for _ in range(n)]
    for state, own in enumerate(moves):
        for _ in range(draw.choice([1, 2, 2, 3])):
            chances = draw.choice(SPLITS)
            near = range(n) if seed % 2 else range(max(0, min(state - 1, n - 2)), n)
            row = dict(zip(draw.sample(near, len(chances)), chances, strict=True))
            if leaks and draw.random() < 0.2:
                row = {target: Fraction(p) / 2 for target, p in row.items()}
            own.append((Fraction(draw.choice([0, 0, 1, 2])), row))
    lines = [
        f"{s},{a},{t},{reward / sum(row.values())},{p}"
        for s, own in enumerate(moves)
        for a, (reward, row) in enumerate(own)
        for t, p in row.items()
    ]
    path = folder / "model.csv"
    path.write_text("\n".join(["state,action,next_state,reward,probability", *lines]))
    model = certify.load(path, minimize=minimize, probabilities="leak" if leaks else "repair")
    target = [n - 1, *draw.sample(range(n), draw.choice([0, 0, 1]))]
    avoid = draw.sample(range(n), draw.choice([0, 0, 1]))
    asked = {"criterion": criterion, "target": target, "avoid": avoid}
    question = Question(moves, criterion, minimize, target, avoid)
    policies = list(product(*(range(len(own)) for own in moves)))
    return model, asked, question, policies, draw


def as_tuple(policy):
    return tuple(map(int, policy.values()))


@pytest.mark.parametrize(("criterion", "minimize"), QUESTIONS)
def test_optima_are_those_of_brute_force(criterion, minimize, tmp_path, monkeypatch):
    for seed in SEEDS:
        model, asked, question, policies, _ = drawn(seed, criterion, minimize, tmp_path)
        optimum = question.optimum(policies)
        run, records = made(certify.solve, model, **asked)
        oracle.confirm(records)
        final, records = made(certify.solve, model, final=True, **asked)
        for found in (run, final):
            assert list(found.values.values()) == optimum
            assert question.values(as_tuple(found.policy)) == optimum
        with monkeypatch.context() as patch:
            patch.setattr(iteration, "WARM_START_FROM", 0)
            assert made(certify.solve, model, final=True, **asked)[1] == records
        if seed % 3 == 0:
            enclosed = certify.solve(model, digits=10, **asked)
            assert enclosed.verdict == "verified"
            assert question.values(as_tuple(enclosed.policy)) == optimum
            for (low, high), value in zip(enclosed.value_bounds.values(), optimum, strict=True):
                assert low <= value <= high and distance(low, high) < 1e-8


@pytest.mark.parametrize(("criterion", "minimize"), QUESTIONS)
def test_audits_are_those_of_brute_force(criterion, minimize, tmp_path):
    verdicts = set()
    for seed in SEEDS:
        model, asked, question, policies, draw = drawn(seed, criterion, minimize, tmp_path)
        optimum, (first, policy) = question.optimum(policies), draw.choices(policies, k=2)
        own = question.values(policy)
        loss = max(map(distance, optimum, own))
        given = {"values": own, "tolerance": 0, "epsilon": draw.choice([0, "1/4"]), **asked}
        report = certify.audit(model, trace=[list(first), list(policy)], **given)
        assert (report.optimal, report.max_loss, report.max_error) == (loss == 0, loss, loss)
        assert list(report.policy_values.values()) == own
        assert report.trace_legal == question.is_legal(first, policy)
        assert report.values_right == (loss == 0) and "Verified" in repr(report)
        verdicts.add(loss if loss in (0, inf) else 1)
        if seed % 2 == 0:
            enclosed, records = made(certify.audit, model, list(policy), digits=10, **given)
            oracle.confirm(records)
            assert (enclosed.optimal, enclosed.passed) == (loss == 0, loss == 0)
            assert enclosed.loss_bounds[0] <= loss <= enclosed.loss_bounds[1]
            assert enclosed.error_bounds[0] <= loss <= enclosed.error_bounds[1]
            assert enclosed.endless_states == report.endless_states
            assert "Verified" in repr(enclosed)
    assert verdicts == ({0, 1, inf} if criterion == "total" else {0, 1})
