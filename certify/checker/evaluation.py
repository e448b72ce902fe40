"""That stated numbers are a policy's own, and which actions Howard's rule may take next.

Nothing is solved here. The numbers are put into equations that have only one solution:

- With γ times every row's sum below 1, V = r + γ E[V] is a contraction.
- At γ = 1, it has one solution that is 0 on the absorbing states, if the policy terminates.
- Under average reward, g = E[g] and h = r - g + E[h] force g to be the gain. They fix h up to a
  constant on each recurrent class, and the anchors fix that.

If in every state the policy's own action is among the best, its numbers solve the optimality
equations, so it is optimal: at γ = 1 among the policies that terminate, and under average reward
in gain. The two rules of average reward differ only where a gain can rise, so they stop alike.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, repeat
from operator import eq, gt, lt
from typing import Literal

from gmpy2 import mpq

from . import chains
from .claims import Rule
from .errors import Rejected, brief
from .model import Model, Policy
from .vectors import ByPair, Vector, scaled_backup, scaled_expectation, unscaled

Compared = Literal["q", "gain", "bias"]
MEANINGS = {"q": "Q-value", "gain": "next gain", "bias": "(next gain, bias Q-value)"}


@dataclass(frozen=True)
class Evaluation:
    policy: Policy
    values: Vector  # under average reward, the gains
    biases: Vector | None
    q: ByPair  # under average reward, r - g + E[h]
    next_gain: ByPair | None
    compared: Compared  # what a pair's score is
    best: list[bool]  # by pair, whether no pair of its state has a better score

    @property
    def score_name(self) -> str:
        return MEANINGS[self.compared]

    def score_text(self, pair: int) -> str:
        if self.next_gain is None:
            return brief(self.q(pair))
        if self.compared == "gain":
            return brief(self.next_gain(pair))
        return f"({brief(self.next_gain(pair))}, {brief(self.q(pair))})"


def _each(model: Model, number: ByPair) -> Iterator[mpq]:
    return map(number, range(len(model.rewards)))


def _best_pairs(model: Model, scores: Iterator[mpq | tuple[mpq, mpq]]) -> list[bool]:
    """From the scores of all pairs, of which only one state's are held at a time."""
    best_of = min if model.minimize else max
    best: list[bool] = []
    for count in model.action_counts:
        own = list(islice(scores, count))
        best += map(eq, own, repeat(best_of(own)))
    return best


def _unequal(model: Model, pair: int, what: str, stated: mpq, true: mpq) -> Rejected:
    message = f"the {what} is {brief(stated)}, but its equation gives {brief(true)}"
    return Rejected("bellman", f"{model.name_pair(pair)}: {message}")


def _check_fixed(model: Model, policy: Policy, x: Vector, scaled: ByPair, what: str) -> None:
    """In each state, x is what `scaled` gives for the policy's pair."""
    for state, pair in enumerate(model.pairs_of(policy)):
        if x.scaled[state] != scaled(pair):
            raise _unequal(model, pair, what, x.numbers[state], scaled(pair) / x.unit)


def _check_termination(model: Model, policy: Policy, values: Vector) -> None:
    endless = chains.endless_states(model, policy)
    if endless:
        raise Rejected("termination", f"the policy never terminates from {model.name(endless[0])}")
    for state in model.absorbing_states:
        if values.scaled[state] != 0:
            value = brief(values.numbers[state])
            raise Rejected("terminal-value", f"{model.name(state)} has {value}, not 0")


def discounted(model: Model, gamma: mpq, policy: Policy, values: Vector) -> Evaluation:
    if gamma == 1:
        _check_termination(model, policy, values)
    scaled_q = scaled_backup(model, gamma, values)
    _check_fixed(model, policy, values, scaled_q, "value")
    best = _best_pairs(model, _each(model, scaled_q))
    return Evaluation(policy, values, None, unscaled(scaled_q, values.unit), None, "q", best)


def _check_anchors(model: Model, policy: Policy, biases: Vector) -> None:
    for state in chains.recurrent_anchors(model, policy):
        if biases.scaled[state] != 0:
            bias = brief(biases.numbers[state])
            message = f"is the first of a recurrent class, but has bias {bias}"
            raise Rejected("bias-anchor", f"{model.name(state)} {message}")


def _some_gain_can_rise(model: Model, gains: Vector, scaled_gain: ByPair) -> bool:
    is_better = lt if model.minimize else gt
    own_gains = map(gains.scaled.__getitem__, model.owners)
    return any(map(is_better, _each(model, scaled_gain), own_gains))


def average(model: Model, policy: Policy, gains: Vector, biases: Vector, rule: Rule) -> Evaluation:
    scaled_gain = scaled_expectation(model, gains)
    _check_fixed(model, policy, gains, scaled_gain, "gain")

    scaled_total = scaled_backup(model, mpq(1), biases)  # r + E[h]
    total = unscaled(scaled_total, biases.unit)
    own_gains, owners = gains.numbers, model.owners

    def q(pair: int) -> mpq:
        return total(pair) - own_gains[owners[pair]]

    for pair, bias in zip(model.pairs_of(policy), biases.numbers, strict=True):
        if bias != q(pair):
            raise _unequal(model, pair, "bias", bias, q(pair))
    _check_anchors(model, policy, biases)

    next_gain = unscaled(scaled_gain, gains.unit)
    if rule == "two-phase" and _some_gain_can_rise(model, gains, scaled_gain):
        best = _best_pairs(model, _each(model, scaled_gain))
        return Evaluation(policy, gains, biases, q, next_gain, "gain", best)
    # The pairs of one state share its g, so r + E[h] orders them as Q does.
    scores = zip(_each(model, scaled_gain), _each(model, scaled_total), strict=True)
    return Evaluation(policy, gains, biases, q, next_gain, "bias", _best_pairs(model, scores))
