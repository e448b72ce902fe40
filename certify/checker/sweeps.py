"""A `sweep` certificate: an optimal policy for every discount in [0, 1), piece by piece.

Inside a piece, each of the policy's actions ties with or beats each other action of its state, and
that sign never changes. So the policy is optimal there, with one set of optimal actions, and by
continuity it is optimal at the ends too. At each breakpoint an action that was beaten ties, so the
optimal actions change there, and nowhere else above 0.
"""

from dataclasses import dataclass

from .algebraic import ONE, ZERO, Root, read_root
from .certificate import Certificate, Kind
from .claims import Claim, Signs
from .errors import Failure, Rejected, require
from .model import Model, Policy
from .signs import TIE, Fact, Prover, Span
from .walks import comparisons


@dataclass(frozen=True)
class Piece:
    low: Root
    high: Root
    policy: Policy
    inside: frozenset[int]  # the pairs that are optimal strictly between the ends
    at_low: frozenset[int]  # those that are optimal at `low` itself


@dataclass(frozen=True)
class SweepClaim(Claim):
    kind = "sweep"
    pieces: tuple[Piece, ...]
    signs: Signs


def _compare_pairs(
    model: Model, prover: Prover, policy: Policy, low: Root, high: Root
) -> list[Fact]:
    """By pair, how the policy's action compares with it between `low` and `high`."""
    span = Span(low, high)
    facts = []
    for pair, f in enumerate(comparisons(model, policy, policy)):
        try:
            fact = TIE if f is None else prover.prove(f, span)
            if fact.sign < 0:
                raise Rejected("piece-optimal", f"it beats the policy between {low} and {high}")
        except Failure as failure:
            raise failure.at(model.name_pair(pair)) from None
        facts.append(fact)
    return facts


def _read_piece(certificate: Certificate, prover: Prover, low: Root) -> Piece:
    model, lines = certificate.model, certificate.lines
    record = lines.next()
    require("conclusion" not in record, "cover", f"the pieces end at {low}, short of 1")
    lines.numbered(record, "piece", "policy", "high")
    high = read_root(record["high"], "high", len(model.states))
    policy = model.read_policy(record["policy"], "policy")
    facts = _compare_pairs(model, prover, policy, low, high)
    changes = high == ONE or any(fact.root_at_high for fact in facts)
    require(changes, "breakpoint", f"the optimal actions do not change at {high}")
    inside = frozenset(pair for pair, fact in enumerate(facts) if fact.sign == 0)
    tied_at_low = {pair for pair, fact in enumerate(facts) if fact.root_at_low}
    return Piece(low, high, policy, inside, inside | tied_at_low)


def check_sweep(certificate: Certificate) -> SweepClaim:
    model = certificate.model
    message = "a sweep needs a model with a cycle and no probabilities"
    require(model.deterministic and bool(model.states), "criterion", message)
    prover = Prover(model, certificate.options.engine)
    pieces = [_read_piece(certificate, prover, ZERO)]
    while pieces[-1].high != ONE:
        pieces.append(_read_piece(certificate, prover, pieces[-1].high))
    certificate.lines.conclude({"pieces": len(pieces)})
    return SweepClaim(certificate.version, model, tuple(pieces), prover.summary())


KIND = Kind(check_sweep, (), versions=(1, 2))
