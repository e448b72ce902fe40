"""Cases with a target: the model that they are posed on, and what their certificates must state."""

from pathlib import Path

from gmpy2 import mpq

from certify.api.goals import goal_of, posed
from certify.api.targets import AnyTargetClaim, other_goal
from certify.archive.cases import Case, Input
from certify.archive.rejection import Rejection
from certify.checker.claims import Claim
from certify.checker.targets.audits import TargetAuditClaim
from certify.checker.targets.enclosures import TargetEnclosureAuditClaim
from certify.errors import InputError
from certify.formats.outputs.reading import Reader
from certify.model.mdp import Mdp


def posed_for(case: Case, mdp: Mdp) -> Mdp:
    """The model that the case's certificate is about."""
    if not case.target:
        return mdp
    goal = goal_of(mdp, str(case.criterion), list(case.target), list(case.avoid))
    return posed(mdp, goal).given


def require_same_goal(case: Case, claim: Claim, mdp: Mdp) -> None:
    if not isinstance(claim, AnyTargetClaim):
        raise Rejection("other-claim", "the certificate has no target, and the case has one")
    goal, stated = goal_of(mdp, str(case.criterion), [*case.target], [*case.avoid]), claim.goal
    if stated.criterion != goal.criterion:
        raise Rejection("other-claim", f"the certificate's criterion is {stated.criterion}")
    if stated.target.keys() != goal.target.keys() or stated.avoid.keys() != goal.avoid.keys():
        raise Rejection("other-claim", "the certificate names another target, or avoids another")
    if gap := other_goal(claim, mdp, goal):
        raise Rejection("other-model", gap)


def require_same_values(
    case: Case,
    given: Input,
    claim: TargetAuditClaim | TargetEnclosureAuditClaim,
    mdp: Mdp,
    bag: Path,
) -> None:
    try:
        own = Reader(mdp, given.reading.encoding).values(bag / given.copy).values
    except InputError as error:
        raise Rejection("inputs", str(error)) from None
    stated = claim.values
    if own is None or stated is None:
        raise Rejection("other-claim", "the certificate audits no values")
    if case.criterion == "reach":
        own = own.as_probabilities()
    if isinstance(claim, TargetAuditClaim):
        infinite = {state for state, value in enumerate(stated.claimed) if value is None}
    else:
        infinite = claim.claimed_infinite
    numbers = [value or mpq(0) for value in stated.claimed]
    if (numbers, dict.fromkeys(infinite, 1)) != (own.numbers, own.infinite):
        raise Rejection("other-claim", "the certificate audits other values than the case's")
    if stated.rounding != own.rounding or set(stated.tolerance) != {mpq(case.tolerance)}:
        raise Rejection("other-claim", "the certificate has another tolerance or rounding")
