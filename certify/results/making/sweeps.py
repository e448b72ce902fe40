"""A `Sweep`, from the claim about every discount. A user's own γ and policy are read off it."""

from gmpy2 import mpq

from certify.checker.algebraic import Root, compare
from certify.checker.claims import Claim
from certify.checker.errors import Undecided
from certify.checker.sweeps import SweepClaim
from certify.errors import UndecidedError
from certify.results.frozen import Frozen, optional
from certify.results.making import labelled
from certify.results.making.common import Notices, of_kind, shared
from certify.results.types import Algebraic, Piece, Sweep


def _pieces(claim: SweepClaim) -> tuple[Piece, ...]:
    pieces: list[Piece] = []
    for number, piece in enumerate(claim.pieces):
        here = labelled.policy(claim.model, piece.policy)
        below = pieces[-1].policy if pieces else here
        changes = Frozen((s, (below[s], here[s])) for s in here if below[s] != here[s])
        # Nothing lies below 0, so there the ties are with the first piece's own actions.
        beside = claim.pieces[max(number - 1, 0)]
        ties = labelled.actions_by_state(claim.model, piece.at_low - beside.inside, least=1)
        low, high = labelled.algebraic(piece.low), labelled.algebraic(piece.high)
        pieces.append(Piece(low, high, here, changes, ties))
    return tuple(pieces)


def _optimal_on(claim: SweepClaim, policy: list[int]) -> tuple[tuple[Algebraic, Algebraic], ...]:
    """A policy is optimal exactly where all its actions are."""
    pairs = set(claim.model.pairs_of(policy))
    ranges: list[tuple[Root, Root]] = []
    for piece in claim.pieces:
        if pairs <= piece.at_low:
            start = ranges.pop()[0] if ranges and ranges[-1][1] is piece.low else piece.low
            ranges.append((start, piece.high if pairs <= piece.inside else piece.low))
    return tuple((labelled.algebraic(low), labelled.algebraic(high)) for low, high in ranges)


def _piece_holding(claim: SweepClaim, gamma: mpq) -> int:
    point = Root.exactly(gamma)
    try:
        return next(i for i, piece in enumerate(claim.pieces) if compare(point, piece.high) < 0)
    except Undecided as failure:
        raise UndecidedError(
            f"the discount is too close to a breakpoint: {failure.message}."
        ) from None


def sweep_of(
    proved: Claim, notices: Notices, gamma: mpq | None = None, policy: list[int] | None = None
) -> Sweep:
    claim = of_kind(proved, SweepClaim)
    pieces = _pieces(claim)
    return Sweep(
        **shared(claim, notices, claim.signs, claim.pieces[-1].low),
        breakpoints=tuple(piece.low for piece in pieces[1:]),
        pieces=pieces,
        gamma=optional(gamma),
        gamma_piece=None if gamma is None else _piece_holding(claim, gamma),
        policy_optimal_on=None if policy is None else _optimal_on(claim, policy),
    )
