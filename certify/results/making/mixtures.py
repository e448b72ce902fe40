"""An audited policy that may mix actions, under the user's labels."""

from fractions import Fraction

from certify.checker import audits
from certify.checker.claims import Claim
from certify.checker.enclosures.audits import BoundedPolicy, EnclosureAuditClaim
from certify.checker.model import Model
from certify.checker.targets.audits import JudgedPolicy, TargetAuditClaim
from certify.results.frozen import Frozen, fraction
from certify.results.making import labelled
from certify.results.types import Policy

Judged = audits.AuditedPolicy | BoundedPolicy | JudgedPolicy


def model_of(model: Model, judged: Judged | None) -> Model:
    """The model in which the audited policy's actions and pairs are numbered."""
    return judged.mixture.model if judged and judged.mixture else model


def model_of_steps(claim: Claim) -> Model:
    """The same for every step, since extending a model renumbers no action."""
    if isinstance(claim, audits.AuditClaim | EnclosureAuditClaim | TargetAuditClaim):
        return model_of(claim.model, claim.policy)
    return claim.model


def certain(model: Model, judged: Judged) -> Policy:
    """The states in which the policy has one action, with that."""
    if judged.mixture is None:
        return labelled.policy(model, judged.policy)
    taken = [judged.mixture.taken(judged.policy, state) for state in range(len(model.states))]
    chosen = zip(model.states, model.actions, taken, strict=True)
    single = ((state, labels[own[0]]) for state, labels, own in chosen if len(own) == 1)
    return Frozen((state, action) for state, action in single if action is not None)


def drawn(model: Model, judged: Judged | None) -> Frozen[Frozen[Fraction]] | None:
    """The states in which it has several, with their probabilities."""
    if judged is None or judged.mixture is None:
        return None
    found = {}
    for state, chances in judged.mixture.chances.items():
        pairs = zip(model.actions[state], chances, strict=True)
        own = Frozen((str(action), fraction(chance)) for action, chance in pairs if chance)
        if len(own) > 1:
            found[model.states[state]] = own
    return Frozen(found)
