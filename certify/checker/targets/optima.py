"""`target-final` and `target-run`: this policy is optimal in every state, among all policies.

It loses just the settled states, and no action improves on its values V. So V bounds every policy
that is sure to leave the other states, and those are all that matter:

- For the least probability and the greatest total, every policy is sure to leave them.
- For the greatest probability, V is not negative, so it also bounds a policy that stays.
- For the least total, a policy that stays, or risks a settled state, has an infinite total.

In a run, each policy before the last leads to the next by Howard's rule.
"""

from dataclasses import dataclass

from ..certificate import Certificate, Kind
from ..claims import Claim
from ..errors import Rejected, require
from ..howard import howard_fault
from ..model import Policy
from .facts import Facts
from .goals import KEYS, Goal
from .values import Valued, read_step


@dataclass(frozen=True)
class TargetClaim(Claim):
    kind = "target-final"
    goal: Goal
    optimum: Valued


@dataclass(frozen=True)
class TargetRunClaim(TargetClaim):
    kind = "target-run"
    policies: tuple[Policy, ...]  # from the first to the optimum


def require_optimal(facts: Facts, found: Valued) -> Valued:
    fault = howard_fault(facts.model, found, found.policy)
    if fault is not None:
        raise Rejected("optimal", f"the policy is not optimal: {fault}")
    facts.require_settled(found.lost)
    return found


def check_final(certificate: Certificate) -> TargetClaim:
    facts, lines = Facts(certificate), certificate.lines
    optimum = require_optimal(facts, read_step(facts, lines, lines.next()))
    lines.conclude({"policy": optimum.policy})
    return TargetClaim(certificate.version, certificate.model, facts.goal, optimum)


def check_run(certificate: Certificate) -> TargetRunClaim:
    model, lines, facts = certificate.model, certificate.lines, Facts(certificate)
    found = read_step(facts, lines, lines.next())
    policies = [found.policy]
    while not all(found.best[pair] for pair in model.pairs_of(found.policy)):
        record = lines.next()
        require("conclusion" not in record, "optimal", "the run ends while an action improves")
        following = read_step(facts, lines, record)
        fault = howard_fault(model, found, following.policy)
        if fault is not None:
            raise Rejected("howard", fault)
        found = following
        policies.append(found.policy)
    facts.require_settled(found.lost)
    lines.conclude({"iterations": len(policies) - 1, "policy": found.policy})
    return TargetRunClaim(certificate.version, model, facts.goal, found, tuple(policies))


FINAL = Kind(check_final, KEYS)
RUN = Kind(check_run, KEYS)
