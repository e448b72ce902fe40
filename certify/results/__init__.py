"""What the verbs return. Every figure in a result comes from the checker."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from certify import notation

Verdict = Literal["verified", "rejected", "undecided"]
Criterion = Literal["discounted", "blackwell", "average"]
Policy = Mapping[str, str]  # state -> action; terminal states and dead ends have none
Values = Mapping[str, Fraction]


@dataclass(frozen=True)
class Algebraic:
    """The only root of `polynomial` (constant term first) between `low` and `high`."""

    polynomial: tuple[int, ...]
    low: Fraction
    high: Fraction

    @property
    def decimal(self) -> str:
        """The digits that the interval settles, cut off and not rounded."""
        return notation.settled_digits(self.low, self.high)

    def __float__(self) -> float:
        return float(self.low)

    def __str__(self) -> str:
        return notation.algebraic(self.polynomial, self.low, self.high)


@dataclass(frozen=True)
class Bound:
    """A bound that the checker verified, beside the greatest value that it saw."""

    name: str
    seen: int | None
    limit: int


@dataclass(frozen=True, kw_only=True)
class _Result:
    verdict: Verdict = "verified"  # the verbs raise rather than return anything less
    bits: int
    bounds: tuple[Bound, ...]
    methods: Mapping[str, int]  # how many sign polynomials each method decided
    notices: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Solution(_Result):
    """An optimal policy, and unless only that was certified, the run that found it."""

    criterion: Criterion
    gamma: Fraction | None  # under Blackwell's criterion, the rational at which `values` hold
    iterations: int | None
    policies: tuple[Policy, ...]
    policy: Policy
    values: Values | None
    gains: Values | None
    biases: Values | None
    gamma_run: Algebraic | None
    gamma_bw: Algebraic | None  # for a final Blackwell policy
    blackwell_optimal: bool | None  # True where the certificate proves it, None where it is silent
    best_cycle: tuple[str, ...] | None  # deterministic, average reward
    cycle_mean: Fraction | None
    dead_ends: tuple[str, ...]  # nodes of a graph that reach no cycle


@dataclass(frozen=True)
class Improvement:
    """A state where `better_action` beats the audited policy's, by that policy's own values."""

    state: str
    action: str
    q: Fraction
    better_action: str
    better_q: Fraction
    compared: Literal["q", "gain", "bias"]


@dataclass(frozen=True)
class IllegalStep:
    """The change from a trace's policy number `step` (from 0) to the next is not Howard's."""

    step: int
    effect: Literal["improves", "ties", "worsens"] | None  # None if neither policy terminates
    reason: str


@dataclass(frozen=True, kw_only=True)
class Audit(_Result):
    """A judgement of another solver's output. What was not audited is None or empty."""

    criterion: Criterion
    gamma: Fraction | None
    passed: bool  # everything that was audited is right, within epsilon and the tolerance
    optimal: bool | None
    epsilon: Fraction
    max_loss: Fraction | None
    losses: Values  # only the states that lose
    improvable_states: tuple[str, ...]
    improvements: tuple[Improvement, ...]
    endless_states: tuple[str, ...]  # at discount 1, where the audited policy cannot terminate
    ties: Mapping[str, tuple[str, ...]]  # the actions as good as the optimal policy's, if several
    policy: Policy | None
    optimal_policy: Policy
    optimal_values: Values  # gains, under average reward
    values_right: bool | None
    max_error: Fraction | None
    tolerance: Fraction | None
    rounding: Fraction | None  # the most that a value's printed digits add to the tolerance
    wrong_values: Values  # the audited values that are too far off
    trace_legal: bool | None
    illegal_step: IllegalStep | None


@dataclass(frozen=True)
class Witness:
    """Under `policy`, the two `actions` of `state` tie at the threshold."""

    policy: Policy
    state: str
    actions: tuple[str, str]


@dataclass(frozen=True, kw_only=True)
class Thresholds(_Result):
    """gamma_bw <= gamma_q_lower <= gamma_q <= gamma_q_upper. `gamma_q` is None if out of reach."""

    gamma_bw: Algebraic
    gamma_q: Algebraic | None
    gamma_q_lower: Algebraic
    gamma_q_upper: Fraction
    witness: Witness | None  # of gamma_q_lower, unless that is 0
    walk_pairs: int | None
    policy: Policy  # Blackwell-optimal


@dataclass(frozen=True)
class Piece:
    """`policy` is optimal from `low` to `high`, and between them the optimal actions are fixed."""

    low: Algebraic
    high: Algebraic
    policy: Policy
    changes: Mapping[str, tuple[str, str]]  # state -> (action in the piece below, action here)
    ties_at_low: Mapping[str, tuple[str, ...]]  # actions optimal at `low` but not just below it


@dataclass(frozen=True, kw_only=True)
class Sweep(_Result):
    """An optimal policy for every discount in [0, 1)."""

    breakpoints: tuple[Algebraic, ...]
    pieces: tuple[Piece, ...]
    gamma: Fraction | None
    gamma_piece: int | None  # the piece that holds `gamma`; at a breakpoint, the one above
    # Where the given policy is optimal: closed ranges, perhaps single points, that leave out 1.
    policy_optimal_on: tuple[tuple[Algebraic, Algebraic], ...] | None


Result = Solution | Audit | Thresholds | Sweep


@dataclass(frozen=True)
class Check:
    """The checker's verdict on a certificate, and if it is verified, what it proves."""

    verdict: Verdict
    rule: str | None  # the rule that was broken, or the cause of "undecided"
    message: str | None
    result: Result | None
