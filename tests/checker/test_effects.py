"""What an illegal step does, and where a policy loses most, under the criteria with no one γ."""

import random
from fractions import Fraction

import oracle
import pytest
from support import made, outcome, random_model

import certify

NEAR_ONE = 1 - Fraction(1, 10**12)  # far above every crossing of these small models


def audited(rows, trace, criterion):
    model = rows if isinstance(rows, certify.Model) else certify.Model(rows)
    result, lines = made(certify.audit, model, trace=trace, criterion=criterion)
    return result, outcome(lines).claim, lines


def test_a_step_that_helps_at_the_certificates_discount_and_harms_near_one():
    """State 0 goes from 0 to 9 - 10γ."""
    rows = [(0, 0, 2, 0), (0, 1, 1, 9), (1, 0, 3, -100), (1, 1, 3, -10)]
    rows += [(2, 0, 3, 0), (2, 1, 3, 100), (3, 0, 3, 0)]
    trace = [dict(enumerate(policy)) for policy in ([0, 0, 0, 0], [1, 1, 1, 0])]
    result, claim, _ = audited(rows, trace, "blackwell")
    assert claim.criterion.gamma < Fraction(9, 10)
    assert result.illegal_step.effect == "worsens"


def test_the_state_that_loses_most_near_one():
    """`once` loses 100, and `always` loses 1 / (1 - γ)."""
    rows = [("once", "bad", "end", 0), ("once", "good", "end", 100), ("end", "stay", "end", 0)]
    rows += [("always", "bad", "always", 0), ("always", "good", "always", 1)]
    policy = {"once": "bad", "always": "bad", "end": "stay"}
    _, claim, _ = audited(rows, [policy], "blackwell")
    assert claim.policy.max_loss == 100 == claim.policy.losses[0]
    assert claim.model.states[claim.policy.worst_state] == "always"


@pytest.mark.parametrize("seed", range(60))
def test_blackwell_audits_against_brute_force(seed):
    model, draw = random_model(seed, most_states=5), random.Random(seed)
    choices = made(certify.solve, model, criterion="blackwell")[1][0]["model"]["actions"]
    trace = [
        {str(state): draw.choice(own) for state, own in enumerate(choices) if own != [None]}
        for _ in range(2)
    ]
    _, claim, lines = audited(model, trace, "blackwell")
    mdp = oracle.mdp_of(lines[0]["model"])
    old, new = (mdp.values(policy, NEAR_ONE) for policy in claim.trace)
    gaps = [mdp.sense * (after - before) for before, after in zip(old, new, strict=True)]
    effect = "worsens" if min(gaps) < 0 else "improves" if max(gaps) > 0 else "ties"
    assert claim.illegal_step is None or claim.illegal_step.effect == effect
    losses = [abs(a - b) for a, b in zip(mdp.optimum(NEAR_ONE), new, strict=True)]
    assert list(map(bool, claim.policy.losses)) == list(map(bool, losses))
    assert claim.policy.worst_state == (losses.index(max(losses)) if any(losses) else None)


def test_a_step_that_keeps_every_gain_is_not_called_worse():
    """Both cycles have gain 50. `early` is Blackwell-optimal, yet its anchored bias is lower."""
    rows = [("s", "early", "a", 0), ("s", "late", "c", 1), ("a", "go", "b", 100)]
    rows += [("b", "go", "a", 0), ("c", "go", "d", 1), ("d", "go", "c", 99)]
    trace = [{"s": action} | dict.fromkeys("abcd", "go") for action in ("late", "early")]
    result, claim, _ = audited(rows, trace, "average")
    assert (result.illegal_step.effect, claim.illegal_step.keeps_gains) == ("ties", True)
    assert certify.solve(certify.Model(rows), criterion="blackwell").policy["s"] == "early"
