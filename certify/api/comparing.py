"""Whether a certificate is about a given model.

Labels count. Their order does not, unless it moves an anchor of the biases that judge a step.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from gmpy2 import mpq

from certify import notation
from certify.api.models import initial_of
from certify.checker import Outcome, chains, statements
from certify.checker.audits import AuditClaim
from certify.checker.claims import Claim, Criterion, OptimumClaim
from certify.checker.enclosures.optima import EnclosureClaim
from certify.checker.errors import brief
from certify.checker.model import Model, Policy, Repairs
from certify.checker.runs import RunClaim
from certify.model.endings import LOOP, playable
from certify.model.mdp import Mdp
from certify.results import Audit, Check, Solution, making


def criterion_of(claim: Claim) -> Criterion | None:
    """None for a claim about every discount."""
    return claim.criterion if isinstance(claim, OptimumClaim | EnclosureClaim) else None


def _move(states: list[str], reward: mpq, row: Iterable[tuple[int, mpq]]) -> str:
    successors = {states[target]: str(p) for target, p in row}
    return f"reward {brief(reward)} and successors {brief(successors)}"


def _same_tables(stated: Model, mdp: Mdp) -> bool:
    """The usual case, which spares a large model a fraction for each transition."""
    theirs, ours = stated.rows, mdp.rows
    return (
        stated.states == mdp.states
        and stated.actions == [[None] if own is LOOP else own for own in mdp.actions]
        and stated.rewards == mdp.rewards
        and stated.pair_rows == ours.row_of.tolist()
        and theirs.states == ours.targets.tolist()
        and theirs.row_distributions == ours.weights_of.tolist()
        and [(own.weights, own.total) for own in theirs.distributions]
        == [(own.weights, own.total) for own in ours.weights]
    )


def difference(claim: Claim, mdp: Mdp) -> str | None:
    """The first difference, in words, or None."""
    stated, criterion = claim.model.stated, criterion_of(claim)
    if criterion is not None and criterion.gamma == 1 and mdp.shifted:
        return "its terminal states have reward 0 only after the irrational rewards are shifted"
    if stated.minimize != mdp.minimize:
        return "the certificate minimises; add --minimize" if stated.minimize else "it maximises"
    if stated.graph != mdp.graph:
        return "only one of the two is a graph model"
    if stated.symbolic != (mdp.symbolic is not None):
        return "only one of the two is a symbolic model"
    if stated.inexact_rows and stated.reading == "leak" and mdp.reading != "leak":
        return "in the certificate missing mass ends the run; add --probabilities leak"
    if not mdp.graph and _same_tables(stated, playable(mdp)):
        return None
    if apart := set(stated.states) ^ set(mdp.states):
        holder = "model" if min(apart) in mdp.states else "certificate"
        return f"only the {holder} has the state {brief(min(apart))}"
    return _different_action(stated, mdp)


def _different_action(stated: Model, mdp: Mdp) -> str | None:
    """For models with the same states, in any order. Shared rows are compared once."""
    place = {label: number for number, label in enumerate(stated.states)}
    theirs_of = [place[label] for label in mdp.states]

    @cache
    def same_row(ours: int, theirs: int) -> bool:
        own, other = mdp.rows.weights_in(ours), stated.rows.distribution(theirs)
        targets = map(theirs_of.__getitem__, mdp.rows.targets_in(ours))
        entries = dict(zip(stated.rows.successors(theirs), other.weights, strict=True))
        return own.total == other.total and dict(zip(targets, own.weights, strict=True)) == entries

    for state, (label, actions) in enumerate(zip(mdp.states, mdp.actions, strict=True)):
        named = zip(stated.actions[theirs_of[state]], stated.pairs(theirs_of[state]), strict=True)
        pairs = {action: pair for action, pair in named if action is not None}
        if apart := pairs.keys() ^ actions:
            holder = "model" if min(apart) in actions else "certificate"
            return f"only the {holder} has the action {brief(min(apart))} in state {brief(label)}"
        for action, ours in zip(actions, mdp.pairs(state), strict=True):
            theirs = pairs[action]
            rows = mdp.rows.row_of[ours], stated.pair_rows[theirs]
            if mdp.rewards[ours] != stated.rewards[theirs] or not same_row(*rows):
                own = _move(mdp.states, mdp.rewards[ours], mdp.row(ours))
                other = _move(stated.states, stated.rewards[theirs], stated.row(theirs))
                return (
                    f"state {brief(label)}, action {brief(action)} has {own} in the model, "
                    f"but {other} in the certificate"
                )
    return None


def _recurrent_class(model: Model, policy: Policy, anchor: int) -> set[int]:
    found, waiting, rows = {anchor}, [anchor], set[int]()
    while waiting:
        state = waiting.pop()
        row = model.pair_rows[model.first[state] + policy[state]]
        if row not in rows:
            rows.add(row)
            fresh = set(model.rows.successors(row)) - found
            found |= fresh
            waiting += fresh
    return found


def _stepped_from(claim: Claim) -> Iterable[Policy]:
    """The policies whose biases decide whether a step is Howard's, or a run is at its end."""
    if isinstance(claim, RunClaim) and claim.criterion.name == "average":
        return claim.policies
    if isinstance(claim, AuditClaim) and claim.criterion.name == "average":
        return claim.trace[:-1]
    return ()


def moved_anchor(claim: Claim, mdp: Mdp) -> str | None:
    """For a model with the certificate's labels: where its order would anchor a bias elsewhere."""
    model = claim.model
    if model.stated.states == mdp.states:
        return None
    place = {label: number for number, label in enumerate(mdp.states)}
    for policy in _stepped_from(claim):
        anchors = chains.recurrent_anchors(model, policy)
        if len(anchors) == 1:  # all biases then move alike, and no comparison changes
            continue
        for anchor in anchors:
            members = (model.states[state] for state in _recurrent_class(model, policy, anchor))
            if (first := min(members, key=place.__getitem__)) != model.states[anchor]:
                return (
                    f"its states stand in another order, which anchors a bias at "
                    f"{model.name(anchor)} and not at {brief(first)}, and biases judge its steps"
                )
    return None


def repairs_of(mdp: Mdp) -> Iterator[statements.Qualification]:
    """Those that reading the model needed. A certificate may be about it and mention none."""
    used = [(mdp.rows.weights[number], count) for number, count in mdp.uses.items()]
    changed = [(own.change, count) for own, count in used if own.written]
    dusty = [(-own.dust, count) for own, count in used if own.dust]
    repairs = Repairs(
        rows=sum(count for _, count in changed),
        largest_change=max((size for size, _ in changed), default=mpq(0)),
        dusty_rows=sum(count for _, count in dusty),
        largest_dust=max((size for size, _ in dusty), default=mpq(0)),
    )
    return statements.of_repairs(repairs, mdp.reading)


def held_against(claim: Claim, mdp: Mdp) -> Check:
    """The verdict on a verified claim that must be about this model, as it was read."""
    if gap := difference(claim, mdp) or moved_anchor(claim, mdp):
        return Check("rejected", "other-model", f"this is about another model: {gap}", None)
    notices, criterion = mdp.notices, criterion_of(claim)
    if mdp.gamma is not None and criterion is not None and mdp.gamma != criterion.gamma:
        own = notation.discount(mdp.gamma)
        notices += (f"The model's own discount, {own}, is not the certificate's.",)
    checked = making.check_of(Outcome("verified", claim=claim), notices, repairs_of(mdp))
    if isinstance(checked.result, Solution | Audit):  # whichever the certificate marks
        return replace(checked, result=replace(checked.result, initial_states=initial_of(mdp)))
    return checked
