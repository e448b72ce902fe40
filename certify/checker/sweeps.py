"""A `sweep` certificate: an optimal policy for every discount in [0, 1), piece by piece.

Inside a piece, each of the policy's actions ties with or beats each other action of its state, and
that sign never changes. So the policy is optimal there, with one set of optimal actions, and by
continuity it is optimal at the ends too. At each breakpoint an action that was beaten ties, so the
optimal actions change there, and nowhere else above 0.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from .algebraic import ONE, ZERO, Root, read_root
from .certificate import Certificate, Kind
from .claims import Claim, Signs
from .errors import Failure, Rejected, require
from .long_signs import prover_for
from .model import Model, Policy
from .polynomials import Polynomial
from .signs import TIE, Fact, Prover, Span
from .value_functions import VARIANT, ValueFunctions, has_functions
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
    model: Model, prover: Prover, polynomials: Iterator[Polynomial | None], span: Span
) -> list[Fact]:
    """By pair, how the policy's action compares with it inside the span."""
    facts = []
    for pair, f in enumerate(polynomials):
        try:
            fact = TIE if f is None else prover.prove(f, span)
            if fact.sign < 0:
                message = f"it beats the policy between {span.low} and {span.high}"
                raise Rejected("piece-optimal", message)
        except Failure as failure:
            raise failure.at(model.name_pair(pair)) from None
        facts.append(fact)
    return facts


def _read_piece(certificate: Certificate, prover: Prover, low: Root) -> Piece:
    model, lines = certificate.model, certificate.lines
    record = lines.next()
    require("conclusion" not in record, "cover", f"the pieces end at {low}, short of 1")
    extra_keys = ["functions"] if has_functions(certificate) else []
    lines.numbered(record, "piece", "policy", "high", *extra_keys)
    high = read_root(record["high"], "high", len(model.states))
    policy = model.read_policy(record["policy"], "policy")
    if extra_keys:
        polynomials = ValueFunctions(record["functions"], model, policy).comparisons(policy)
    else:
        polynomials = comparisons(model, policy, policy)
    facts = _compare_pairs(model, prover, polynomials, Span(low, high))
    changes = high == ONE or any(fact.root_at_high for fact in facts)
    require(changes, "breakpoint", f"the optimal actions do not change at {high}")
    inside = frozenset(pair for pair, fact in enumerate(facts) if fact.sign == 0)
    tied_at_low = {pair for pair, fact in enumerate(facts) if fact.root_at_low}
    return Piece(low, high, policy, inside, inside | tied_at_low)


def check_sweep(certificate: Certificate) -> SweepClaim:
    model = certificate.model
    has_signs = has_functions(certificate) or model.deterministic
    message = "a sweep needs a model with a cycle and no probabilities, or else value functions"
    require(has_signs and bool(model.states), "criterion", message)
    prover = prover_for(certificate)
    pieces = [_read_piece(certificate, prover, ZERO)]
    while pieces[-1].high != ONE:
        pieces.append(_read_piece(certificate, prover, pieces[-1].high))
    certificate.lines.conclude({"pieces": len(pieces)})
    return SweepClaim(certificate.version, model, tuple(pieces), prover.summary())


KIND = Kind(check_sweep, (), versions=(1, 2), variants={VARIANT: ()})
