"""An `Audit`, from the claim of an audit."""

from dataclasses import replace

from gmpy2 import mpq

from certify.checker.audits import AuditClaim, Switch
from certify.checker.claims import Claim
from certify.checker.enclosures.optima import EnclosureClaim
from certify.checker.model import Model
from certify.checker.targets.enclosures import TargetEnclosureClaim
from certify.checker.targets.optima import TargetClaim
from certify.results.frozen import Frozen, fraction, optional
from certify.results.making import enclosures, labelled, mixtures, targets
from certify.results.making.common import Notices, of_kind, shared
from certify.results.types import Audit, IllegalStep, Improvement
from certify.results.wording.audits import failed_bias_test, float_rounding


def _improvement(model: Model, switch: Switch) -> Improvement:
    return Improvement(
        model.states[switch.state],
        labelled.action(model, switch.state, switch.pair),
        fraction(switch.score),
        labelled.action(model, switch.state, switch.better_pair),
        fraction(switch.better_score),
        switch.compared,
    )


def _illegal_step(claim: AuditClaim) -> IllegalStep | None:
    if (found := claim.illegal_step) is None:
        return None
    return IllegalStep(found.step, found.effect, found.reason, found.keeps_gains, found.legal_under)


def audit_of(proved: Claim, notices: Notices) -> Audit:
    if isinstance(proved, TargetClaim | TargetEnclosureClaim):
        return targets.audit_of(proved, notices)
    if isinstance(proved, EnclosureClaim):
        return enclosures.audit_of(proved, notices)
    claim = of_kind(proved, AuditClaim)
    model, optimum, policy, values = claim.model, claim.optimum, claim.policy, claim.values
    extended = mixtures.model_of(model, policy)
    improvements = tuple(_improvement(extended, s) for s in policy.switches) if policy else ()
    if policy and improvements and policy.max_loss == 0:
        notices += (failed_bias_test([found.state for found in improvements]),)
        improvements = ()
    ties = (pair for pair, is_best in enumerate(optimum.best) if is_best)
    losses = enumerate(policy.losses if policy else ())
    worst = policy.worst_state if policy else None
    wrong = {s: values.claimed[s] for s in values.wrong_states} if values else {}
    tolerances = values.tolerance if values else []
    result = Audit(
        **shared(claim, notices, claim.signs, claim.criterion.threshold),
        criterion=claim.criterion.name,
        gamma=optional(claim.criterion.gamma),
        passed=claim.passed,
        optimal=policy.max_loss == 0 if policy else None,
        epsilon=fraction(policy.epsilon if policy else mpq(0)),
        max_loss=optional(policy.max_loss) if policy else None,
        losses=Frozen((model.states[s], fraction(loss)) for s, loss in losses if loss),
        worst_state=None if worst is None else model.states[worst],
        improvable_states=tuple(found.state for found in improvements),
        improvements=improvements,
        endless_states=tuple(model.states[s] for s in policy.endless_states) if policy else (),
        ties=labelled.actions_by_state(model, ties, least=2),
        policy=mixtures.certain(model, policy) if policy else None,
        mixture=mixtures.drawn(model, policy),
        optimal_policy=labelled.policy(model, optimum.policy),
        optimal_values=labelled.values(model, optimum.values),
        values_right=values.passed if values else None,
        max_error=fraction(values.max_error) if values else None,
        tolerance=optional(max(tolerances, default=None)),
        tolerances=labelled.values(model, tolerances) if len(set(tolerances)) > 1 else None,
        rounding=fraction(max(values.rounding)) if values else None,
        wrong_values=Frozen((model.states[s], fraction(value)) for s, value in wrong.items()),
        trace_legal=claim.illegal_step is None if claim.trace else None,
        illegal_step=_illegal_step(claim),
        rule=claim.criterion.rule if claim.trace and claim.criterion.name == "average" else None,
    )
    if advice := float_rounding(result):
        return replace(result, notices=(*result.notices, advice))
    return result
