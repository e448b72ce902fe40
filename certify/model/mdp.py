"""The exact model, as readers make it and the solver works on it. Users see it through `Model`."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import TypeVar

from gmpy2 import mpq

from certify.model.normal import NormalForm, normal_form
from certify.model.rows import Distribution, Rows, Weights
from certify.model.sharing import distinct

Policy = list[int]  # by state, the number of one of its own actions
T = TypeVar("T")


@dataclass(frozen=True)
class Mdp:
    """States and actions are numbered. A *pair* is a state and one of its actions.

    Pairs are numbered state by state. A state with no action is terminal, or in a graph a dead
    end; the solver takes a model from `endings.playable`, which has neither. Equal lists of
    actions and equal rewards are shared, so nothing here may be changed in place.
    """

    states: list[str]
    actions: list[list[str]]
    rewards: list[mpq]  # by pair: the expected reward in the user's units, never negated
    rows: Rows
    minimize: bool = False
    graph: bool = False
    gamma: mpq | None = None  # the discount that the file gave
    reading: str = "repair"  # what was to be done with probabilities that do not sum to 1
    # For irrational rewards, (shift, scale) as text: the user's reward is shift + scale * reward.
    symbolic: tuple[str, str] | None = None
    labels: dict[str, list[int]] = field(default_factory=dict)  # the file's sets of states
    initial: tuple[int, ...] = ()  # the states that the file marks as initial
    notices: tuple[str, ...] = ()
    files: tuple[str, ...] = ()  # every file that was read, the model's own first
    made_from: "Mdp | None" = None  # the model as it was read, if `playable` had to change it
    kept: list[int] | None = None  # in a playable graph, each node's number in `made_from`
    # If the reader sent last moves to an added end: the same, but they enter the given states.
    stopping_at: "Callable[[set[int]], Mdp] | None" = field(default=None, compare=False)

    @property
    def given(self) -> "Mdp":
        """The model as it was read, to which users' policies and values refer."""
        return self.made_from or self

    def of_kept_states(self, by_given_state: list[T]) -> list[T]:
        if self.kept is None:
            return by_given_state
        return [by_given_state[state] for state in self.kept]

    @property
    def n(self) -> int:
        return len(self.states)

    @cached_property
    def first(self) -> list[int]:
        """By state, its first pair; and at the end the number of pairs."""
        return [0, *accumulate(map(len, self.actions))]

    @cached_property
    def owner(self) -> list[int]:
        """By pair, its state."""
        return [state for state, labels in enumerate(self.actions) for _ in labels]

    def pairs(self, state: int) -> range:
        return range(self.first[state], self.first[state + 1])

    def chosen(self, policy: Policy) -> list[int]:
        """By state, the pair that the policy takes."""
        return [start + action for start, action in zip(self.first, policy, strict=False)]

    def weights(self, pair: int) -> Weights:
        return self.rows.weights_in(self.rows.row_of[pair])

    def targets(self, pair: int) -> list[int]:
        return self.rows.targets_in(self.rows.row_of[pair]).tolist()

    def row(self, pair: int) -> Distribution:
        """The pair's successors with their probabilities. Work in bulk should use `rows`."""
        return tuple(zip(self.targets(pair), self.weights(pair).probabilities, strict=True))

    def successor(self, pair: int) -> int | None:
        """The state to which the pair leads with probability 1, if there is one."""
        return self.targets(pair)[0] if self.weights(pair).certain else None

    @cached_property
    def deterministic(self) -> bool:
        return all(weights.certain for weights in self.rows.weights)

    @cached_property
    def successors(self) -> list[int]:
        """By pair of a deterministic model, its successor."""
        if not self.deterministic:
            raise ValueError("only a deterministic model has one successor for each pair")
        return list(map(self.rows.targets.tolist().__getitem__, self.rows.row_of))

    @cached_property
    def uses(self) -> Counter[int]:
        """By entry of `rows.weights`, the number of pairs that have it."""
        return Counter(map(self.rows.weights_of.__getitem__, self.rows.row_of))

    @cached_property
    def transition_count(self) -> int:
        """With a shared row counted for each of its pairs."""
        return sum(len(self.rows.weights[i].weights) * count for i, count in self.uses.items())

    @cached_property
    def inexact_rows(self) -> int:
        """The number of pairs whose probabilities do not sum to 1."""
        return sum(self.uses[i] for i, own in enumerate(self.rows.weights) if own.mass != 1)

    @cached_property
    def largest_sum(self) -> mpq:
        """Of a pair's probabilities, or 1 if that is more."""
        return max([mpq(1), *(weights.mass for weights in self.rows.weights)])

    @property
    def leaks(self) -> bool:
        """Whether some row sums to less than 1, and the missing mass ends the run."""
        return self.reading == "leak" and self.inexact_rows > 0

    @property
    def repaired(self) -> bool:
        return any(own.written or own.dust for own in self.rows.weights)

    @cached_property
    def distinct_rewards(self) -> tuple[list[mpq], list[int]]:
        """The distinct rewards, and by pair the place of its own among them."""
        return distinct(self.rewards)

    @cached_property
    def normal_form(self) -> NormalForm:
        if self.graph and self.made_from:
            return self.made_from.normal_form
        rewards = [-r if self.minimize else r for r in self.distinct_rewards[0]]
        if not rewards or not (self.graph or all(self.actions)):
            rewards.append(mpq(0))
        return normal_form(rewards)

    @cached_property
    def integer_rewards(self) -> list[int]:
        shift, scale, _ = self.normal_form
        rewards, places = self.distinct_rewards
        whole = [int(((-r if self.minimize else r) - shift) / scale) for r in rewards]
        return list(map(whole.__getitem__, places))

    @property
    def shifted(self) -> bool:
        """Whether a reward of 0 here stands for another of the user's."""
        return self.symbolic is not None and self.symbolic[0] != "0"
