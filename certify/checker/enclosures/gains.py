"""That a policy's gains and biases lie in the stated intervals, under average reward.

Take any vectors u and w. If for each of a policy's pairs (E[u], r + E[w]) <= (u, u + w), compared
in order, then its gains are at most u: in a recurrent class E[u] <= u holds with equality, so u is
constant there and at least the mean of r; and a gain is an average of those means. The same holds
from below. Here u is an end of the gains' intervals, and w the middle of the biases'.

With one *anchor* in each recurrent class, a bias is the sum of r - gain until an anchor is reached.
That is a value at discount 1, and is enclosed as in `values`. So is a gain, as the expected gain of
the anchor that is reached, and `blocks` applies to both.
"""

from gmpy2 import mpq

from .. import chains, graphs
from ..errors import require
from ..model import Model, Policy
from ..reading import Record, ascends, indices
from .blocks import CONSTANT, Blocks, Form, gain_key
from .intervals import Setting
from .values import outside


def _recurrent_states(model: Model, policy: Policy, anchors: list[int]) -> list[bool]:
    """The anchors must reach just the recurrent states, and be as many as their classes."""
    sources = chains.sources(model, policy)
    lowest, forwards = graphs.recurrent_anchors(sources, len(policy)), graphs.reverse(sources)
    recurrent = graphs.reaching(forwards, lowest)
    one_each = len(anchors) == len(lowest) and graphs.reaching(forwards, anchors) == recurrent
    require(one_each and ascends(anchors), "anchors", "each recurrent class needs one, in order")
    return recurrent


class EnclosedGains:
    def __init__(self, setting: Setting, policy: Policy, line: Record) -> None:
        self.setting, self.policy = setting, policy
        self.chosen = setting.model.pairs_of(policy)
        anchors = indices(line["anchors"], "anchors", len(policy))
        self.recurrent = _recurrent_states(setting.model, policy, anchors)
        self.bounds, gains = setting.read(line["gains"], "gains")
        self.biases, biases = setting.read(line["biases"], "biases")
        ends = zip(self.biases.low, self.biases.high, strict=True)
        self.middle = [(low + high) // 2 for low, high in ends]
        self.low_gain = setting.expected(self.bounds.low)
        self.high_gain = setting.expected(self.bounds.high)
        self.low_q, self.high_q = setting.backup(self.biases.low), setting.backup(self.biases.high)
        self.middle_q = setting.backup(self.middle)
        self._check_intervals(set(anchors))
        self.blocks = Blocks(setting, self.chosen, gains["blocks"], lambda state, pair: {})
        self.bias_blocks = Blocks(setting, self.chosen, biases["blocks"], self._reward_less_gain)
        self._check_blocks(anchors)

    def _check_intervals(self, anchors: set[int]) -> None:
        for state, pair in enumerate(self.chosen):
            least, most = self.bounds.low[state], self.bounds.high[state]
            step = self.low_gain(pair), self.middle_q(pair) - self.middle[state]
            if step < (least, least) or not self.is_capped(state, pair):
                raise outside(self.setting, state, "gain-enclosure", "gain")
            low, high = self.biases.low[state], self.biases.high[state]
            if state in anchors:
                name = self.setting.model.name(state)
                require(low <= 0 <= high, "bias-anchor", f"the bias of the anchor {name} is 0")
            elif self.low_q(pair) - most < low or self.high_q(pair) - least > high:
                raise outside(self.setting, state, "enclosure", "bias")

    def _reward_less_gain(self, state: int, pair: int) -> Form:
        reward = self.setting.rewards[pair]
        if state in self.blocks.exact:
            return {CONSTANT: reward - self.blocks.exact[state]}
        return {CONSTANT: reward, gain_key(self.blocks.leader[state]): mpq(-1)}

    def _check_blocks(self, anchors: list[int]) -> None:
        """A recurrent class has an unknown gain of its own, unless it is solved exactly."""
        self.blocks.check({})
        self.bias_blocks.check(dict.fromkeys(anchors, mpq(0)))
        for anchor in anchors:
            name = self.setting.model.name(anchor)
            if anchor in self.blocks.exact:
                solved = self.bias_blocks.given and not self.bias_blocks.own_form(anchor)
                require(solved, "exact-value", f"the exact gain of {name} needs exact biases")
            elif self.blocks.given:
                closed = self.blocks.leader[anchor] == anchor and not self.blocks.own_form(anchor)
                require(closed, "partition", f"the anchor {name} must lead a closed block of gains")

    def is_worse(self, state: int, pair: int) -> bool:
        least = self.bounds.low[state]
        if self.high_gain(pair) < least:
            return True
        return self.high_q(pair) - least < self.biases.low[state] and self.blocks.ties(state, pair)

    def ties(self, state: int, pair: int) -> bool:
        return self.blocks.ties(state, pair) and self.bias_blocks.ties(state, pair)

    def is_capped(self, state: int, pair: int) -> bool:
        most = self.bounds.high[state]
        return (self.high_gain(pair), self.middle_q(pair) - self.middle[state]) <= (most, most)

    def least_advantage(self, state: int, pair: int) -> tuple[mpq, ...]:
        """In next gain, and if that ties, in bias."""
        most = self.bounds.high[state]
        in_gain = self.low_gain(pair) - most
        in_bias = self.low_q(pair) - most - self.biases.high[state]
        if in_gain <= 0 < in_bias and self.blocks.ties(state, pair):
            return mpq(0), in_bias
        return in_gain, mpq(0)
