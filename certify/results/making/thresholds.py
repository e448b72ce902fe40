"""`Thresholds`, from the claim about gamma_bw and gamma_q."""

from certify.checker.claims import Claim
from certify.checker.thresholds import ThresholdClaim
from certify.results.frozen import optional
from certify.results.making import labelled
from certify.results.making.common import Notices, of_kind, shared
from certify.results.types import Thresholds, Witness


def _witness(claim: ThresholdClaim) -> Witness | None:
    if claim.witness is None:
        return None
    model, state = claim.model, claim.witness.state
    one, other = (str(model.actions[state][action]) for action in claim.witness.actions)
    return Witness(labelled.policy(model, claim.witness.policy), model.states[state], (one, other))


def thresholds_of(proved: Claim, notices: Notices) -> Thresholds:
    claim = of_kind(proved, ThresholdClaim)
    lower = labelled.algebraic(claim.gamma_q_lower)
    return Thresholds(
        **shared(claim, notices, claim.signs, claim.gamma_q_lower, claim.iteration_bounds),
        gamma_bw=labelled.algebraic(claim.gamma_bw),
        gamma_q=lower if claim.is_gamma_q else None,
        gamma_q_lower=lower,
        gamma_q_upper=optional(claim.gamma_q_upper),
        witness=_witness(claim),
        walk_pairs=claim.walk_pairs,
        policy=labelled.policy(claim.model, claim.optimum.policy),
    )
