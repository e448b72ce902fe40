"""Whether a certificate is about a given model. Labels count, and their order does not."""

from collections.abc import Iterable, Iterator, Sequence

from gmpy2 import mpq

from certify.checker.claims import Claim, Criterion, OptimumClaim
from certify.checker.errors import brief
from certify.model.mdp import Mdp

Table = dict[str, dict[str, tuple[mpq, dict[str, mpq]]]]  # state -> action -> reward, successors


def criterion_of(claim: Claim) -> Criterion | None:
    """None for a claim about every discount."""
    return claim.criterion if isinstance(claim, OptimumClaim) else None


def _table(
    states: list[str],
    actions: Sequence[Sequence[str | None]],
    moves: Iterator[tuple[mpq, Iterable[tuple[int, mpq]]]],
) -> Table:
    table: Table = {}
    for state, labels in zip(states, actions, strict=True):
        own = dict(zip(labels, moves, strict=False))
        table[state] = {
            action: (
                mpq(reward),
                {states[t]: mpq(p) for t, p in row},
            )
            for action, (reward, row) in own.items()
            if action is not None  # a terminal state's loop
        }
    return table


def _move(move: tuple[mpq, dict[str, mpq]]) -> str:
    return (
        f"reward {brief(move[0])} and successors {brief({t: str(p) for t, p in move[1].items()})}"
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
    moves = zip(stated.rewards, map(stated.row, range(len(stated.rewards))), strict=True)
    theirs = _table(stated.states, stated.actions, moves)
    rows = map(mdp.row, range(len(mdp.rewards)))
    ours = _table(mdp.states, mdp.actions, zip(mdp.rewards, rows, strict=True))
    for state in sorted(theirs.keys() ^ ours.keys()):
        return (
            f"only the {'model' if state in ours else 'certificate'} has the state {brief(state)}"
        )
    for state, own in ours.items():
        for action in sorted(own.keys() ^ theirs[state].keys()):
            holder = "model" if action in own else "certificate"
            return f"only the {holder} has the action {brief(action)} in state {brief(state)}"
        for action, move in own.items():
            if move != theirs[state][action]:
                return (
                    f"state {brief(state)}, action {brief(action)} has {_move(move)} in the model, "
                    f"but {_move(theirs[state][action])} in the certificate"
                )
    return None
