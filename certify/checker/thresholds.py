"""A `threshold` certificate: gamma_bw, and either gamma_q or a bracket around it.

gamma_bw is proved as in a `final` certificate. gamma_q is the largest root below 1 of any policy's
sign polynomial. A witness has a root at the stated number, so gamma_q is at least that. A sign
polynomial depends only on the two walks, and the checker lists every pair of walks for itself; if
none has a higher root, gamma_q is that number. Otherwise the root-distance theorem bounds it.

With value functions, those of every policy are stated in place of the walks, or else of none. The
theorem does not apply then, and nothing bounds gamma_q from above.
"""

from dataclasses import dataclass
from itertools import combinations, product
from math import comb, prod

from gmpy2 import mpq

from . import criteria
from .algebraic import ONE, Root, compare, read_root
from .bounds import iteration_bounds
from .certificate import Certificate, Kind
from .claims import Bound, OptimumClaim
from .errors import Failure, Rejected, limit, past_limit, require
from .model import Policy
from .reading import fields, index, indices, items
from .signs import Prover, Span
from .steps import Steps
from .value_functions import VARIANT, ValueFunctions
from .walks import Walks, completions, sign_polynomial


@dataclass(frozen=True)
class Witness:
    """Under this policy, these two actions of this state tie at `gamma_q_lower`."""

    policy: Policy
    state: int
    actions: tuple[int, int]


@dataclass(frozen=True)
class ThresholdClaim(OptimumClaim):
    kind = "threshold"
    gamma_bw: Root
    gamma_q_lower: Root
    gamma_q_upper: mpq | None  # None with value functions
    witness: Witness | None  # None if `gamma_q_lower` is 0
    is_gamma_q: bool  # whether `gamma_q_lower` is proved to be gamma_q itself
    walk_pairs: int | None  # how many prove that, if walks do
    iteration_bounds: tuple[Bound, ...]


def _read_witness(value: object, steps: Steps, lower: Root) -> Witness | None:
    if lower.high == 0:
        require(value is None, "witness", "a threshold of 0 has no witness")
        return None
    model = steps.model
    extra_keys = ["functions"] if steps.with_functions else []
    record = fields(value, "policy", "state", "actions", *extra_keys)
    policy = model.read_policy(record["policy"], "the witness's policy")
    state = index(record["state"], "the witness's state", len(model.states))
    pairs = model.pairs(state)
    one, other = indices(record["actions"], "the witness's actions", len(pairs), 2)
    if steps.with_functions:
        functions = ValueFunctions(record["functions"], model, policy)
        f = functions.sign_polynomial(functions.q(pairs[one]), functions.q(pairs[other]))
    else:
        walks = Walks(model, model.pairs_of(policy))
        f = sign_polynomial(walks.after(pairs[one]), walks.after(pairs[other]))
    message = f"{model.name(state)}: the witness's polynomial is zero or has no root at {lower}"
    require(bool(f) and lower.is_root_of(f), "witness", message)
    return Witness(policy, state, (one, other))


class _AllWalks:
    """Proves the sign of each pair of walks that one policy can hold, and counts them."""

    def __init__(self, certificate: Certificate, prover: Prover, lower: Root, stated: int) -> None:
        self.model = certificate.model
        self.options = certificate.options
        self.prover = prover
        self.span = Span(lower, ONE)
        self.stated = stated
        self.count = 0

    def check(self) -> None:
        model = self.model
        for state in range(len(model.states)):
            for one, other in combinations(model.pairs(state), 2):
                try:
                    self._check_walks_after(one, other)
                except Failure as failure:
                    raise failure.at(model.name_pair(one), model.name_pair(other)) from None
        message = f"there are {self.count} pairs of walks, not {self.stated}"
        require(self.count == self.stated, "walk-pairs", message)

    def _check_walks_after(self, one: int, other: int) -> None:
        model = self.model
        chosen: dict[int, int] = {}
        for _ in completions(model, model.successors[one], chosen):
            first = Walks(model, chosen).after(one)
            for _ in completions(model, model.successors[other], chosen):
                self.count += 1
                if self.count > self.stated:
                    raise Rejected("walk-pairs", "more pairs of walks exist than stated")
                second = Walks(model, chosen).after(other)
                self.prover.prove(sign_polynomial(first, second), self.span)
            self.options.advance(self.count, self.stated)


def _limit_comparisons(count: int, what: str, certificate: Certificate) -> None:
    if count > max(certificate.options.budget, limit("WALK_PAIRS")):
        raise past_limit("WALK_PAIRS", f"the number of {what}, {count:,},")


def _read_walk_pairs(value: object, certificate: Certificate) -> int | None:
    if value is None:
        return None
    count = index(value, "walk_pairs")
    _limit_comparisons(count, "pairs of walks", certificate)
    return count


def _check_all_policies(value: object, steps: Steps, lower: Root) -> None:
    """The value functions of every policy, in the order of a dictionary."""
    model, span = steps.model, Span(lower, ONE)
    entries = items(value, "policies", prod(model.action_counts))
    each = sum(comb(count, 2) for count in model.action_counts)
    _limit_comparisons(len(entries) * each, "comparisons under all policies", steps.certificate)
    policies = product(*map(range, model.action_counts))
    for number, (entry, policy) in enumerate(zip(entries, policies, strict=True)):
        steps.certificate.options.advance(number, len(entries))
        try:
            functions = ValueFunctions(entry, model, list(policy))
            for state in range(len(model.states)):
                for one, other in combinations(map(functions.q, model.pairs(state)), 2):
                    steps.prover.prove(functions.sign_polynomial(one, other), span)
        except Failure as failure:
            raise failure.at(f"policy {number}") from None


def check_threshold(certificate: Certificate) -> ThresholdClaim:
    model = certificate.model
    require(certificate.header["criterion"] == "blackwell", "criterion", "it must be Blackwell's")
    criterion = criteria.read_criterion(certificate)
    gamma_bw = read_root(certificate.header["threshold"], "threshold", len(model.states))
    steps = Steps(certificate, criterion)
    optimum = steps.read_optimum()
    steps.close()

    proof = "policies" if steps.with_functions else "walk_pairs"
    record = certificate.lines.conclusion("gamma_q_lower", "witness", proof)
    lower = read_root(record["gamma_q_lower"], "gamma_q_lower", len(model.states))
    witness = _read_witness(record["witness"], steps, lower)
    upper = walk_pairs = None
    discounts = {}
    if steps.with_functions:
        in_order = compare(gamma_bw, lower) <= 0 and lower.high < 1
        require(in_order, "order", "gamma_bw <= gamma_q_lower < 1 does not hold")
        if record["policies"] is not None:
            _check_all_policies(record["policies"], steps, lower)
    else:
        upper = discounts["the paper at any discount"] = steps.prover.bounds.gamma_q_upper
        in_order = compare(gamma_bw, lower) <= 0 and compare(Root.exactly(upper), lower) >= 0
        require(in_order, "order", "gamma_bw <= gamma_q_lower <= gamma_q_upper does not hold")
        walk_pairs = _read_walk_pairs(record["walk_pairs"], certificate)
        if walk_pairs is not None:
            _AllWalks(certificate, steps.prover, lower, walk_pairs).check()
    return ThresholdClaim(
        version=certificate.version,
        model=model,
        criterion=criterion,
        optimum=optimum,
        signs=steps.prover.summary(),
        gamma_bw=gamma_bw,
        gamma_q_lower=lower,
        gamma_q_upper=upper,
        witness=witness,
        is_gamma_q=record[proof] is not None,
        walk_pairs=walk_pairs,
        iteration_bounds=tuple(iteration_bounds(model, None, discounts)),
    )


KIND = Kind(check_threshold, criteria.KEYS, versions=(1, 2), variants={VARIANT: ()})
