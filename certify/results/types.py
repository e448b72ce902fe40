"""What the verbs return. Every figure in a result comes from the checker."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from certify import notation
from certify.results.frozen import Frozen, literal
from certify.results.rendering import Printed

Verdict = Literal["verified", "rejected", "undecided"]
Criterion = Literal["discounted", "blackwell", "average", "reach", "total"]
Rule = Literal["two-phase", "lexicographic"]
Policy = Mapping[str, str]  # state -> action; terminal states and dead ends have none
Values = Mapping[str, Fraction]
Interval = tuple[Fraction, Fraction]  # the low end and the high


class _Part:
    """A piece of a result. It prints field by field, however long its numbers are."""

    def __repr__(self) -> str:
        return literal(self)


@dataclass(frozen=True, repr=False)
class Algebraic(_Part):
    """The only root of `polynomial` (constant term first) between `low` and `high`.

    >>> import certify
    >>> rows = [("s", "now", "end", 1), ("s", "later", "t", 0), ("t", "on", "t", 1)]
    >>> root = certify.sweep(certify.Model(rows)).breakpoints[0]
    >>> root.polynomial, float(root)
    ((-1, 2), 0.5)
    """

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


@dataclass(frozen=True, repr=False)
class Bound(_Part):
    """A bound that the checker verified, beside the greatest value that it saw."""

    name: str
    seen: int | None
    limit: int


@dataclass(frozen=True, kw_only=True, repr=False)
class _Result(Printed):
    verdict: Verdict = "verified"  # the verbs return nothing less, unless `digits` is given
    exact: bool = True  # false if it rests on enclosures
    bits: int
    bounds: tuple[Bound, ...]
    methods: Mapping[str, int]  # how many sign polynomials each method decided
    notices: tuple[str, ...]
    # By name, each sentence without which the claim would say more than was proved.
    qualifications: Mapping[str, str] = field(default_factory=Frozen)

    def _notices(self) -> tuple[str, ...]:
        return self.notices


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution(_Result):
    """An optimal policy, and unless only that was certified, the run that found it.

    It prints as the terminal's summary. docs/reference.md describes each field.

    >>> import certify
    >>> model = certify.Model([("s", "rest", "s", 1), ("s", "work", "s", 2)])
    >>> solution = certify.solve(model, "1/2")
    >>> solution.policy, solution.values
    ({'s': 'work'}, {'s': Fraction(4, 1)})
    """

    criterion: Criterion
    gamma: Fraction | None  # under Blackwell's criterion, the rational at which `values` hold
    iterations: int | None
    policies: Sequence[Policy]  # a tuple, unless the run is compact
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
    rule: Rule | None = None  # of a run under average reward
    initial_states: tuple[str, ...] = ()
    target: tuple[str, ...] = ()  # under "reach" and "total"; a total may be math.inf
    avoid: tuple[str, ...] = ()
    # With enclosures:
    value_bounds: Mapping[str, Interval] | None = None  # of the optimal values or gains
    loss_bounds: Interval | None = None  # of the policy's greatest loss
    unsettled_states: tuple[str, ...] = ()  # with any, the verdict is "undecided"


@dataclass(frozen=True, repr=False)
class Improvement(_Part):
    """A state where `better_action` beats the audited policy's, by that policy's own values."""

    state: str
    action: str
    q: Fraction
    better_action: str
    better_q: Fraction
    compared: Literal["q", "gain", "bias"]


@dataclass(frozen=True, repr=False)
class IllegalStep(_Part):
    """The change from a trace's policy number `step` (from 0) to the next is not Howard's."""

    step: int
    effect: Literal["improves", "ties", "worsens"] | None  # None if neither policy terminates
    reason: str
    keeps_gains: bool = False  # under average reward; then only anchored biases tell the effect
    legal_under: Rule | None = None  # the other rule, if the whole trace follows that


@dataclass(frozen=True, kw_only=True, repr=False)
class Audit(_Result):
    """A judgement of another solver's output. What was not audited is None or empty.

    It prints as the terminal's summary. docs/reference.md describes each field.

    >>> import certify
    >>> model = certify.Model([("s", "rest", "s", 1), ("s", "work", "s", 2)])
    >>> report = certify.audit(model, {"s": "rest"}, gamma="1/2")
    >>> report.passed, report.max_loss
    (False, Fraction(2, 1))
    """

    criterion: Criterion
    gamma: Fraction | None
    passed: bool  # everything that was audited is right, within epsilon and the tolerance
    optimal: bool | None
    epsilon: Fraction
    max_loss: Fraction | None
    losses: Values | None  # only the states that lose
    worst_state: str | None = None  # it loses most; under Blackwell's criterion, near 1
    improvable_states: tuple[str, ...]
    improvements: tuple[Improvement, ...]
    endless_states: tuple[str, ...]  # at discount 1, where the audited policy cannot terminate
    ties: Mapping[str, tuple[str, ...]]  # the actions as good as the optimal policy's, if several
    policy: Policy | None  # without the states of `mixture`
    mixture: Mapping[str, Mapping[str, Fraction]] | None = None  # state -> action -> probability
    optimal_policy: Policy | None
    optimal_values: Values | None  # gains, under average reward
    values_right: bool | None
    max_error: Fraction | None
    tolerance: Fraction | None  # the greatest, where each state has its own
    tolerances: Values | None = None  # only where each state has its own
    rounding: Fraction | None  # the most that a value's printed digits add to the tolerance
    wrong_values: Values  # the audited values that are too far off
    trace_legal: bool | None
    illegal_step: IllegalStep | None
    rule: Rule | None = None  # by which a trace is judged under average reward
    initial_states: tuple[str, ...] = ()
    target: tuple[str, ...] = ()  # under "reach" and "total"; a total may be math.inf
    avoid: tuple[str, ...] = ()
    policy_values: Values | None = None  # with a target, the audited policy's own
    # With enclosures:
    policy_bounds: Mapping[str, Interval] | None = None  # in place of those
    value_bounds: Mapping[str, Interval] | None = None  # of the optimal values or gains
    loss_bounds: Interval | None = None  # of the greatest loss
    error_bounds: Interval | None = None  # of the greatest error
    better_actions: Policy | None = None  # in place of `improvements`, whose Q-values are exact
    unsettled_states: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class Witness(_Part):
    """Under `policy`, the two `actions` of `state` tie at the threshold."""

    policy: Policy
    state: str
    actions: tuple[str, str]


@dataclass(frozen=True, kw_only=True, repr=False)
class Thresholds(_Result):
    """gamma_bw <= gamma_q_lower <= gamma_q <= gamma_q_upper. `gamma_q` is None if out of reach.

    A stochastic model has no `gamma_q_upper`.

    It prints as the terminal's summary. docs/reference.md describes each field.

    >>> import certify
    >>> rows = [("s", "now", "end", 1), ("s", "later", "t", 0), ("t", "on", "t", 1)]
    >>> print(certify.threshold(certify.Model(rows)).gamma_q)
    1/2 (0.5)
    """

    gamma_bw: Algebraic
    gamma_q: Algebraic | None
    gamma_q_lower: Algebraic
    gamma_q_upper: Fraction | None
    witness: Witness | None  # of gamma_q_lower, unless that is 0
    walk_pairs: int | None  # behind the exact gamma_q of a deterministic model
    policy: Policy  # Blackwell-optimal


@dataclass(frozen=True, repr=False)
class Piece(_Part):
    """`policy` is optimal from `low` to `high`, and between them the optimal actions are fixed."""

    low: Algebraic
    high: Algebraic
    policy: Policy
    changes: Mapping[str, tuple[str, str]]  # state -> (action in the piece below, action here)
    ties_at_low: Mapping[str, tuple[str, ...]]  # actions optimal at `low` but not just below it


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(_Result):
    """An optimal policy for every discount in [0, 1).

    It prints as the terminal's summary. docs/reference.md describes each field.

    >>> import certify
    >>> rows = [("s", "now", "end", 1), ("s", "later", "t", 0), ("t", "on", "t", 1)]
    >>> [piece.policy["s"] for piece in certify.sweep(certify.Model(rows)).pieces]
    ['now', 'later']
    """

    breakpoints: tuple[Algebraic, ...]
    pieces: tuple[Piece, ...]
    gamma: Fraction | None
    gamma_piece: int | None  # the piece that holds `gamma`; at a breakpoint, the one above
    # Where the given policy is optimal: closed ranges, perhaps single points, that leave out 1.
    policy_optimal_on: tuple[tuple[Algebraic, Algebraic], ...] | None


Result = Solution | Audit | Thresholds | Sweep


@dataclass(frozen=True, repr=False)
class Check(Printed):
    """The checker's verdict on a certificate, and if it is verified, what it proves.

    `verdict` is "verified", and then `result` holds the claim; or else it is "rejected" or
    "undecided", and `rule` and `message` give the reason. `coq` is Coq's own, if it was asked.

    >>> import certify, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "run.jsonl")
    ...     solution = certify.solve(certify.Model([("s", "rest", "s", 1)]), "1/2", output=path)
    ...     checked = certify.check(path)
    >>> checked.verdict, checked.result.values
    ('verified', {'s': Fraction(2, 1)})
    """

    verdict: Verdict
    rule: str | None  # the rule that was broken, or the cause of "undecided"
    message: str | None
    result: Result | None
    coq: Verdict | None = None
    coq_message: str | None = None  # why, unless Coq verified it
    coq_proved: tuple[str, ...] = ()  # a sentence for each theorem that the kernel accepted
    coq_not_judged: tuple[str, ...] = ()

    def _notices(self) -> tuple[str, ...]:
        return () if self.result is None else self.result.notices
