"""The model that a claim is about, in one form for both versions of the format.

A *pair* is a state with one of its actions, and pairs are numbered state by state. Each pair has a
reward and a *row*. A row is a list of successors with a *distribution*: integer weights and their
total. Pairs share rows and rows share distributions, so work is done once for each.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from operator import add, lt
from statistics import mode
from typing import Literal

from gmpy2 import gcd, lcm, mpq, mpz

from .errors import brief, limit_digits
from .reading import all_of_type, index, items

Policy = list[int]  # for each state, the number of one of its own actions
Reading = Literal["repair", "as-written", "rescale", "leak"]


@dataclass(frozen=True, slots=True)
class Distribution:
    """The probabilities are the weights over the total, with no factor common to them all."""

    weights: tuple[mpz, ...]
    total: mpz

    @property
    def mass(self) -> mpq:
        return mpq(sum(self.weights), self.total)

    @property
    def probabilities(self) -> list[mpq]:
        return [mpq(weight, self.total) for weight in self.weights]


CERTAIN = Distribution((mpz(1),), mpz(1))


@dataclass(frozen=True)
class Rows:
    """Row i gives the probabilities of `distribution(i)` to the states `successors(i)`."""

    distributions: list[Distribution]
    row_distributions: list[int]  # by row, an index into `distributions`
    starts: list[int]  # each row's first place in `states`, and then the length of `states`
    states: list[int]

    @staticmethod
    def certain(n: int) -> "Rows":
        """Row i leads to state i."""
        return Rows([CERTAIN], [0] * n, list(range(n + 1)), list(range(n)))

    def __len__(self) -> int:
        return len(self.row_distributions)

    def distribution(self, row: int) -> Distribution:
        return self.distributions[self.row_distributions[row]]

    def successors(self, row: int) -> list[int]:
        return self.states[self.starts[row] : self.starts[row + 1]]


@dataclass(frozen=True)
class Repairs:
    """How far the probabilities that are used are from those that were written."""

    rows: int = 0  # the pairs whose probabilities were changed so as to sum to 1
    largest_change: mpq = mpq(0)  # noqa: RUF009  (of an entry; an mpq cannot be changed)
    dusty_rows: int = 0  # the pairs that had negative entries, which were set to 0
    largest_dust: mpq = mpq(0)  # noqa: RUF009  (the size of their sum, in one row)


@dataclass(frozen=True)
class NormalForm:
    """A reward, negated if it is a cost, is shift + scale · an integer in [0, 2^bits)."""

    shift: mpq
    scale: mpq
    bits: int


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    states: list[str]
    actions: list[list[str | None]]  # by state; a terminal state has the one action None
    first: list[int]  # each state's first pair, and then the number of pairs
    rewards: list[mpq]  # by pair, in the user's units and never negated
    pair_rows: list[int]
    rows: Rows
    minimize: bool
    graph: bool
    symbolic: bool  # the rewards are the integer model of the user's irrational ones
    reading: Reading  # of the probabilities
    initial: tuple[int, ...] = ()
    repairs: Repairs = Repairs()
    dead_ends: tuple[str, ...] = ()  # of a graph; they are not among `states`
    whole_graph: "Model | None" = None  # the graph with its dead ends, if it has any

    @property
    def stated(self) -> "Model":
        """The model as the header has it, before any dead end was removed."""
        return self.whole_graph or self

    # Pairs and rows

    def pairs(self, state: int) -> range:
        return range(self.first[state], self.first[state + 1])

    def pairs_of(self, policy: Policy) -> list[int]:
        return list(map(add, self.first, policy))

    @cached_property
    def owners(self) -> list[int]:
        """By pair, its state."""
        return [state for state, labels in enumerate(self.actions) for _ in labels]

    def row(self, pair: int) -> list[tuple[int, mpq]]:
        """The pair's successors with their probabilities. This takes a gcd for each."""
        row = self.pair_rows[pair]
        probabilities = self.rows.distribution(row).probabilities
        return list(zip(self.rows.successors(row), probabilities, strict=True))

    @cached_property
    def deterministic(self) -> bool:
        return all(distribution == CERTAIN for distribution in self.rows.distributions)

    @cached_property
    def successors(self) -> list[int]:
        """By pair, the next state. Only a deterministic model has these."""
        return [self.rows.states[row] for row in self.pair_rows]

    def is_absorbing(self, state: int) -> bool:
        """Whether all its pairs lead for certain to itself, with reward 0."""
        for pair in self.pairs(state):
            row = self.pair_rows[pair]
            if self.rewards[pair] != 0 or self.rows.successors(row) != [state]:
                return False
            if self.rows.distribution(row) != CERTAIN:
                return False
        return True

    @cached_property
    def absorbing_states(self) -> list[int]:
        return [state for state in range(len(self.states)) if self.is_absorbing(state)]

    # Probabilities that do not sum to 1

    @cached_property
    def masses(self) -> list[mpq]:
        """By distribution, the sum of its probabilities."""
        return [distribution.mass for distribution in self.rows.distributions]

    @cached_property
    def largest_sum(self) -> mpq:
        """The greatest mass, or 1 if that is greater."""
        return max([mpq(1), *self.masses])

    @cached_property
    def uses(self) -> Counter[int]:
        """By distribution, the number of pairs that have it."""
        return Counter(map(self.rows.row_distributions.__getitem__, self.pair_rows))

    @cached_property
    def inexact_rows(self) -> int:
        """The number of pairs whose mass is not 1. If the reading is "leak", these leak."""
        return sum(self.uses[number] for number, mass in enumerate(self.masses) if mass != 1)

    def leaks(self, pair: int) -> bool:
        """Whether the run may end with this pair, by the mass that its row lacks."""
        distribution = self.rows.row_distributions[self.pair_rows[pair]]
        return self.reading == "leak" and self.masses[distribution] < 1

    # Integer rewards. Many distinct rewards make these costly, so they wait until they are used.

    @cached_property
    def normal_form(self) -> NormalForm:
        sense = -1 if self.minimize else 1
        rewards = [sense * reward for reward in set(self.stated.rewards)] or [mpq(0)]
        shift = min(rewards)
        gaps = [reward - shift for reward in rewards]
        above = gcd(*(gap.numerator for gap in gaps))
        below = lcm(*{gap.denominator for gap in gaps})
        scale = mpq(above or 1, below)
        greatest = (max(gaps) / scale).numerator
        return NormalForm(shift, scale, max(1, int(greatest.bit_length())))

    @property
    def bits(self) -> int:
        return self.normal_form.bits

    @cached_property
    def integer_rewards(self) -> list[int]:
        """By pair. More is better, even if the model's rewards are costs."""
        form = self.normal_form
        limit_digits(len(self.rewards), form.bits // 3)
        sense = -1 if self.minimize else 1
        return [int((sense * reward - form.shift) / form.scale) for reward in self.rewards]

    @cached_property
    def sparse_rewards(self) -> list[int]:
        """The integer rewards less the commonest. No difference of Q-values changes by that."""
        commonest = mode(self.integer_rewards)
        return [reward - commonest for reward in self.integer_rewards]

    # Policies and names

    @cached_property
    def action_counts(self) -> list[int]:
        return list(map(len, self.actions))

    def read_policy(self, value: object, what: str) -> Policy:
        policy = items(value, what, len(self.states))
        natural = all_of_type(policy, int) and min(policy, default=0) >= 0
        if not (natural and all(map(lt, policy, self.action_counts))):
            for action, count in zip(policy, self.action_counts, strict=True):
                index(action, what, count)  # names the first that is wrong
        return list(policy)

    def name(self, state: int) -> str:
        return f"state {brief(self.states[state])}"

    def name_pair(self, pair: int) -> str:
        state = self.owners[pair]
        return f"{self.name(state)}, action {brief(self.actions[state][pair - self.first[state]])}"
