"""Whether a verified certificate makes the very claim that its case asks for."""

from math import prod
from pathlib import Path

from gmpy2 import mpq

from certify import families
from certify.api.comparing import criterion_of, difference
from certify.api.policies import without_dead_ends
from certify.api.precision import DEFAULT_DIGITS
from certify.archive import inputs, targets
from certify.archive.cases import Case, Input
from certify.archive.rejection import Rejection
from certify.checker.audits import AuditClaim
from certify.checker.claims import Claim
from certify.checker.enclosures.audits import EnclosureAuditClaim
from certify.checker.enclosures.optima import EnclosureClaim
from certify.checker.errors import brief
from certify.checker.runs import RunClaim
from certify.checker.targets.audits import TargetAuditClaim
from certify.checker.targets.enclosures import TargetEnclosureAuditClaim
from certify.checker.targets.optima import TargetRunClaim
from certify.checker.thresholds import ThresholdClaim
from certify.errors import InputError
from certify.model.endings import playable
from certify.model.mdp import Mdp, Policy
from certify.results.making.enclosures import is_narrow

# Enclosures serve these tasks, as they do where exact values are past the limits.
ENCLOSED_TASKS = {"enclosure": "final", "enclosure-audit": "audit"}


def _same(rule: str, what: str, stated: object, asked: object) -> None:
    if stated != asked:
        message = f"the certificate's {what} is {brief(stated)}, and the case's is {brief(asked)}"
        raise Rejection(rule, message)


def require_same_size(case: Case, claim: Claim) -> None:
    """Asked before a family is generated, which then costs no more than the certificate did."""
    if case.family is not None:
        stated = claim.model.stated
        moves = sum(len(stated.rows.distribution(row).weights) for row in stated.pair_rows)
        states, transitions = families.FAMILIES[case.family].size(**dict(case.parameters))
        _same("other-model", "number of states", len(stated.states), states)
        _same("other-model", "number of transitions", moves, transitions)


def require_same_model(claim: Claim, mdp: Mdp) -> None:
    stated = claim.model.stated
    _same("other-model", "minimize", stated.minimize, mdp.minimize)
    if stated.inexact_rows:  # the same rows may leak, or be meant as they are written
        _same("other-model", "reading of probabilities", stated.reading, mdp.reading)
    if gap := difference(claim, mdp):
        raise Rejection("other-model", gap)
    # The order settles the first policy, and under average reward the biases.
    _same("other-model", "order of states", stated.states, mdp.states)
    for theirs, ours in zip(stated.actions, mdp.actions, strict=True):
        _same("other-model", "order of actions", [a for a in theirs if a is not None], ours)


def require_same_claim(case: Case, claim: Claim, mdp: Mdp, bag: Path) -> None:
    kind = claim.kind.removeprefix("target-")
    _same("other-claim", "kind", ENCLOSED_TASKS.get(kind, kind), case.task)
    if case.target:
        targets.require_same_goal(case, claim, mdp)
    elif kind != claim.kind:
        raise Rejection("other-claim", "the certificate has a target, and the case has none")
    criterion = criterion_of(claim)
    if criterion is not None and case.criterion is not None:
        _same("other-claim", "criterion", criterion.name, case.criterion)
    if criterion is not None and case.gamma is not None:
        _same("other-claim", "discount", criterion.gamma, mpq(case.gamma))
    digits = case.digits or DEFAULT_DIGITS
    if isinstance(claim, EnclosureClaim) and not is_narrow(claim, digits):
        raise Rejection("other-claim", f"the enclosures have fewer than {digits} digits")
    if isinstance(claim, RunClaim):
        _require_same_run(case, claim, mdp, bag)
    if isinstance(claim, TargetRunClaim):
        _require_same_start(case, claim.policies[0], mdp, bag)
    if isinstance(claim, ThresholdClaim):
        _require_within_budget(case, claim)
    if isinstance(claim, AuditClaim | EnclosureAuditClaim | TargetAuditClaim):
        _require_same_audit(case, claim, mdp, bag)


def _policy(given: Input, mdp: Mdp, bag: Path) -> Policy:
    try:
        return without_dead_ends(playable(mdp), inputs.stored_policy(given, mdp, bag))
    except InputError as error:
        raise Rejection("inputs", str(error)) from None


def _require_same_run(case: Case, claim: RunClaim, mdp: Mdp, bag: Path) -> None:
    _same("other-claim", "rule", claim.criterion.rule, case.rule)
    _same("other-claim", "compact", claim.compact, case.compact)
    _require_same_start(case, claim.policies[0], mdp, bag)


def _require_same_start(case: Case, first: Policy, mdp: Mdp, bag: Path) -> None:
    if case.start is not None:
        _same("other-claim", "first policy", first, _policy(case.start, mdp, bag))
    elif any(first):
        raise Rejection("other-claim", "the run does not start from every state's first action")


def _require_within_budget(case: Case, claim: ThresholdClaim) -> None:
    """A bracket is within any budget. That it could not be bettered is not proved."""
    if case.budget is None or not claim.is_gamma_q:
        return
    count, unit = claim.walk_pairs, "pairs of walks"
    if count is None:
        count, unit = prod(map(len, claim.model.actions)), "policies"
    if count > case.budget:
        compared = f"the certificate compares {count:,} {unit}"
        raise Rejection("other-claim", f"{compared}, and the case's budget is {case.budget:,}")


def _require_same_audit(
    case: Case, claim: AuditClaim | EnclosureAuditClaim | TargetAuditClaim, mdp: Mdp, bag: Path
) -> None:
    has_trace = isinstance(claim, AuditClaim | TargetAuditClaim) and claim.trace
    if case.values and isinstance(claim, TargetAuditClaim | TargetEnclosureAuditClaim):
        targets.require_same_values(case, case.values, claim, mdp, bag)
    if claim.policy is None or (claim.values is not None and not case.values) or has_trace:
        raise Rejection(
            "other-claim", "the certificate audits values or a trace, not just a policy"
        )
    if claim.policy.mixture is not None:
        raise Rejection("other-claim", "the certificate audits a mixture, and no case has one")
    _same("other-claim", "epsilon", claim.policy.epsilon, mpq(case.epsilon))
    if (case.epsilon or case.values) and mdp.symbolic:
        message = "with irrational rewards, no epsilon or value is in the user's units"
        raise Rejection("other-claim", message)
    if case.policy is not None:
        _same("other-claim", "audited policy", claim.policy.policy, _policy(case.policy, mdp, bag))
