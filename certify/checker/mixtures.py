"""The variant `mixed` of an audit: the audited policy draws its action at random in some states.

Each such state gets one more action, whose reward and probabilities are the averages of its own.
The policy that takes those has the mixture's values, gains, recurrent classes and termination, so
the usual rules judge it, in the model so extended. The optimum is proved in the model as stated.
No mixture does better, since an average of Q-values is never above the best of them.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import accumulate

from gmpy2 import gcd, lcm, mpq, mpz

from .certificate import Certificate
from .errors import limit_digits, require
from .model import Distribution, Model, Policy, Rows
from .reading import fields, index, items, rationals

VARIANTS = {"mixed": ("mixtures", "state_mixtures")}
LABEL = "(mixed)"
MOST_MOVED = mpq(1, 10**4)
TERM_DIGITS = 40  # what holding a term costs, beyond its own digits


@dataclass(frozen=True)
class Mixture:
    model: Model  # extended: each state of `chances` has one more action, the last
    chances: dict[int, list[mpq]]  # by state, the probability of each of its stated actions
    repaired_states: int
    largest_repair: mpq

    def taken(self, policy: Policy, state: int) -> list[int]:
        """The stated actions that the audited policy may take in this state."""
        if state not in self.chances:
            return [policy[state]]
        return [action for action, chance in enumerate(self.chances[state]) if chance > 0]


def _read_entry(value: object) -> tuple[list[mpq], mpq]:
    """The probabilities, and the most by which a repair moved one."""
    record = fields(value, "probabilities", "written")
    chances = rationals(record["probabilities"], "probabilities")
    is_distribution = sum(chances) == 1 and min(chances) >= 0
    require(is_distribution, "mixture", "probabilities must sum to 1, and none be negative")
    if record["written"] is None:
        return chances, mpq(0)
    written = rationals(record["written"], "written", len(chances))
    change = max(abs(old - new) for old, new in zip(written, chances, strict=True))
    require(0 < change <= MOST_MOVED, "repair", "a mixture's repair must be a small change")
    return chances, change


def _average(rows: Rows, parts: list[tuple[int, mpq]]) -> tuple[list[int], Distribution]:
    """The successors and the distribution of these rows, each drawn with its probability."""
    shares = [(row, chance / rows.distribution(row).total) for row, chance in parts]
    total = lcm(*(share.denominator for _, share in shares))
    sums = defaultdict[int, mpz](mpz)
    for row, share in shares:
        factor = (share * total).numerator
        for state, weight in zip(rows.successors(row), rows.distribution(row).weights, strict=True):
            sums[state] += factor * weight
    common, states = gcd(total, *sums.values()), sorted(sums)
    return states, Distribution(tuple(sums[state] // common for state in states), total // common)


def _limit_size(model: Model, chances: dict[int, list[mpq]]) -> None:
    """Shared rows are short to state, but each state may mix them in its own way."""
    rows, terms, digits = model.rows, 0, 0
    for state, own in chances.items():
        pairs = zip(model.pairs(state), own, strict=True)
        parts = [(rows.distribution(model.pair_rows[pair]), p) for pair, p in pairs if p > 0]
        terms += sum(len(part.weights) + 1 for part, _ in parts)
        divisors = {part.total for part, _ in parts} | {p.denominator for _, p in parts}
        digits = max(digits, sum(divisor.num_digits() for divisor in divisors))
    limit_digits(terms, digits + TERM_DIGITS, "transitions that are mixed")


def _extended(model: Model, chances: dict[int, list[mpq]]) -> Model:
    old = model.rows
    rows = Rows(old.distributions[:], old.row_distributions[:], old.starts[:], old.states[:])
    actions, rewards, pair_rows = model.actions[:], list[mpq](), list[int]()
    for state in range(len(model.states)):
        pairs = model.pairs(state)
        rewards += model.rewards[pairs.start : pairs.stop]
        pair_rows += model.pair_rows[pairs.start : pairs.stop]
        if state in chances:
            parts = [(pair, p) for pair, p in zip(pairs, chances[state], strict=True) if p > 0]
            states, own = _average(old, [(model.pair_rows[pair], p) for pair, p in parts])
            actions[state] = [*actions[state], LABEL]
            rewards.append(sum(p * model.rewards[pair] for pair, p in parts))
            pair_rows.append(len(rows))
            rows.row_distributions.append(len(rows.distributions))
            rows.distributions.append(own)
            rows.states.extend(states)
            rows.starts.append(len(rows.states))
    first = [0, *accumulate(map(len, actions))]
    return replace(
        model, actions=actions, first=first, rewards=rewards, pair_rows=pair_rows, rows=rows
    )


def read_audited(certificate: Certificate) -> tuple[Policy, Mixture | None]:
    """The header's policy. With a mixture, it is one of the extended model."""
    model, header = certificate.model, certificate.header
    if "mixed" not in certificate.variants:
        return model.read_policy(header["policy"], "policy"), None
    require(header["criterion"] != "blackwell", "criterion", "a mixture has no sign polynomials")
    table = list(map(_read_entry, items(header["mixtures"], "mixtures")))
    places = items(header["state_mixtures"], "state_mixtures", len(model.states))
    used = {s: index(at, "a mixture", len(table)) for s, at in enumerate(places) if at is not None}
    require(len(set(used.values())) == len(table), "unused", "no state has one of the mixtures")
    chances = {state: table[place][0] for state, place in used.items()}
    for state, own in chances.items():
        fits = len(own) == model.action_counts[state] and model.actions[state] != [None]
        require(fits, "mixture", f"the mixture does not fit the actions of {model.name(state)}")
    mixes = any(max(own) < 1 for own, _ in table)
    require(mixes, "mixture", "the policy mixes actions in no state")
    _limit_size(model, chances)

    extended = _extended(model, chances)
    policy = extended.read_policy(header["policy"], "policy")
    takes_all = all(policy[state] == len(own) for state, own in chances.items())
    require(takes_all, "mixture", "the policy must take each state's mixture")
    changes = [table[place][1] for place in used.values()]
    return policy, Mixture(extended, chances, sum(change > 0 for change in changes), max(changes))
