"""Many certificates in one run of Coq, and whether what Coq proves of them is true.

A batch asks only for the checker's answers. Each theorem follows from its answer.
"""

import json
from fractions import Fraction

import oracle
import oracle_format_2
import pytest
import sympy
from support import made, random_model

import certify
from certify import coq
from certify.coq import judging, kinds, questions, reading

needs_coq = pytest.mark.skipif(not coq.is_installed(), reason="Coq is not installed")


def question_of(records):
    return kinds.question_of(reading.parse(json.dumps(record).encode()) for record in records)


def answers(asked):
    """For each question, the answer to each of its claims, by name."""
    parts = [questions.PREAMBLE]
    for i, question in enumerate(asked):
        parts += [f"Module Case{i}.", *question.checks(), f"End Case{i}."]
    done = judging.compile_source("\n".join(parts))
    assert done.returncode == 0, done.stderr
    found = judging.ANSWER.findall(done.stdout)
    assert len(found) == sum(len(question.claims) for question in asked)
    rest = iter(found)
    return [{claim.name: next(rest) for claim in question.claims} for question in asked]


def is_accepted(answer):
    return set(answer.values()) == {"accepted"}


def _mdp_of(model):
    """The oracle's own reading of format 2 also asserts where the model came from."""
    if "pair_rows" not in model:
        return oracle.mdp_of(model)
    targets = iter(model["row_states"])
    rows = [
        [
            [next(targets), str(Fraction(int(weight), int(own["total"])))]
            for weight in own["weights"]
        ]
        for own in (model["distributions"][i] for i in model["row_distributions"])
    ]
    spelt_out = {
        "actions": [model["action_lists"][i] for i in model["state_actions"]],
        "rewards": [model["rewards"][i] for i in model["pair_rewards"]],
        "successors": [rows[i] for i in model["pair_rows"]],
    }
    return oracle.mdp_of(spelt_out | {key: model[key] for key in ("minimize", "graph")})


def _is_legal(mdp, gamma, policy, choices):
    ahead = mdp.ahead(mdp.values(policy, gamma))
    for moves, later, old, new in zip(mdp.moves, ahead, policy, choices, strict=True):
        q = [mdp.sense * (r + gamma * v) for (r, _), v in zip(moves, later, strict=True)]
        if q[new] < max(q) or (new != old and q[old] == max(q)):
            return False
    return True


def _sign(f, x):
    value = sum(c * x**i for i, c in enumerate(f or ()))
    return (value > 0) - (value < 0)


def _confirm_signs(mdp, high, steps, same_run):
    inside = (high + 1) / 2
    for line in steps:
        polynomials = mdp.against(line["policy"], line["choices"])
        for entry, f in zip(line["polynomials"], polynomials, strict=True):
            assert (0 if entry is None else entry["sign"]) == _sign(f, inside)
            assert all(root <= sympy.Rational(high) for root in oracle.roots(f or ()))
        assert not same_run or _is_legal(mdp, inside, line["policy"], line["choices"])


def _confirm_box(mdp, header, box, optimal, own):
    for state, (low, width) in enumerate(zip(box["low"], box["widths"], strict=True)):
        entry = box["blocks"] and box["blocks"][state]
        for value in (optimal[state], own[state]):
            if isinstance(entry, str) and optimal == own:
                assert mdp.sense * value == Fraction(entry)
            else:
                assert 0 <= mdp.sense * value * int(header["denominator"]) - int(low) <= int(width)


def _full_steps(mdp, header, lines):
    """A compact run states no values or signs, so the true ones stand in."""
    policy, inside = header["start"], (Fraction(header["threshold"]["high"]) + 1) / 2
    for line in lines:
        choices = [dict(line["switches"]).get(state, own) for state, own in enumerate(policy)]
        yield {
            "policy": policy,
            "choices": choices,
            "values": list(map(str, mdp.values(policy, Fraction(header["gamma"])))),
            "polynomials": [{"sign": _sign(f, inside)} for f in mdp.against(policy, choices)],
        }
        policy = choices


def confirm(records, names):
    """Raises unless brute force bears out the theorems of these names."""
    header, *steps, closing = records
    mdp, gamma = _mdp_of(header["model"]), Fraction(header["gamma"])
    conclusion, optimal = closing["conclusion"], mdp.optimum(gamma)
    if "start" in header:
        steps = list(_full_steps(mdp, header, steps))
    best = steps[-1] if header["kind"] == "run" else steps[0]
    own = mdp.values(conclusion.get("policy", best["policy"]), gamma)
    if header["kind"].startswith("enclosure"):
        assert conclusion["unsettled"] or own == optimal
        _confirm_box(mdp, header, best["values"], optimal, own)
    else:
        stated = oracle_format_2.spelt_out_line(best)["values"]
        assert list(own) == list(optimal) == list(map(Fraction, stated))
    if header["kind"] == "run":
        assert conclusion["iterations"] == len(steps) - 1
        assert all(_is_legal(mdp, gamma, line["policy"], line["choices"]) for line in steps)
        if header["threshold"] is not None:
            high = Fraction(header["threshold"]["high"])
            _confirm_signs(mdp, high, steps, "run_is_the_same_above" in names)
    if header.get("policy") is not None:
        audited = mdp.values(header["policy"], gamma)
        loss = max(abs(a - b) for a, b in zip(optimal, audited, strict=True))
        assert ("audited_is_not_optimal" if loss == 0 else "audited_is_optimal") not in names
        assert Fraction(conclusion.get("max_loss", loss)) == loss
        alone = header["values"] is None and not header.get("trace")
        if conclusion["passed"] or (alone and conclusion["passed"] is False):
            assert conclusion["passed"] == (loss <= Fraction(header["epsilon"]))


def fresh(seed):
    """True certificates of every covered kind, about one small random model."""
    model = random_model(seed, stochastic=seed % 2 == 1)
    gamma = Fraction([9, 5, 0, 7, 3][seed % 5], 10)
    solution, run = made(certify.solve, model, gamma)
    yield run
    if seed % 2 == 0:
        yield made(certify.solve, model, gamma, compact=True)[1]
    yield made(certify.solve, model, gamma, final=True)[1]
    yield made(certify.solve, model, gamma, digits=5)[1]
    for digits in (None, 5):
        audited = solution.policies[0]
        yield made(certify.audit, model, audited, gamma=gamma, epsilon=seed % 3, digits=digits)[1]
