"""Whether a verified certificate makes the very claim that its case asks for."""

from pathlib import Path

from gmpy2 import mpq

from certify import families
from certify.api.comparing import difference
from certify.api.policies import policy_of
from certify.archive.cases import Case
from certify.archive.rejection import Rejection
from certify.checker.errors import brief
from certify.checker.proof import Proof
from certify.errors import InputError
from certify.model.endings import playable
from certify.model.mdp import Mdp


def _same(rule: str, what: str, stated: object, asked: object) -> None:
    if stated != asked:
        message = f"the certificate's {what} is {brief(stated)}, and the case's is {brief(asked)}"
        raise Rejection(rule, message)


def require_same_size(case: Case, proof: Proof) -> None:
    """Asked before a family is generated, which then costs no more than the certificate did."""
    if case.family is not None:
        stated = proof.model.stated
        moves = sum(len(row) if isinstance(row, list) else 1 for row in stated["successors"])
        states, transitions = families.FAMILIES[case.family].size(**dict(case.parameters))
        _same("other-model", "number of states", len(stated["states"]), states)
        _same("other-model", "number of transitions", moves, transitions)


def require_same_model(proof: Proof, mdp: Mdp) -> None:
    stated = proof.model.stated
    _same("other-model", "minimize", stated["minimize"], mdp.minimize)
    if gap := difference(proof, mdp):
        raise Rejection("other-model", gap)
    # The order settles the first policy, and under average reward the biases.
    _same("other-model", "order of states", stated["states"], mdp.states)
    for theirs, ours in zip(stated["actions"], mdp.actions, strict=True):
        _same("other-model", "order of actions", [a for a in theirs if a is not None], ours)


def require_same_claim(case: Case, proof: Proof, mdp: Mdp, bag: Path) -> None:
    _same("other-claim", "kind", proof.kind, case.task)
    found = proof.findings
    if case.criterion is not None:
        _same("other-claim", "criterion", found["criterion"], case.criterion)
    if case.gamma is not None:
        _same("other-claim", "discount", found["gamma"], mpq(case.gamma))
    if case.task == "run" and any(found["policies"][0]):
        raise Rejection("other-claim", "the run does not start from every state's first action")
    if case.task != "audit":
        return
    if "policy" not in found or "tolerance" in found or found["trace"]:
        raise Rejection(
            "other-claim", "the certificate audits values or a trace, not just a policy"
        )
    _same("other-claim", "epsilon", found["epsilon"], mpq(case.epsilon))
    if case.epsilon and mdp.symbolic:
        raise Rejection("other-claim", "with irrational rewards, no epsilon is in the user's units")
    if case.policy is not None:
        try:
            policy = policy_of(playable(mdp), bag / case.policy.copy)
        except InputError as error:
            raise Rejection("inputs", str(error)) from None
        _same("other-claim", "audited policy", found["policy"], policy)
