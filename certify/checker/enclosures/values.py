"""That a policy's values lie in the stated intervals, with a discount or at discount 1.

Write T x = r + γ E[x] for the policy's pairs. T keeps order, and repeating it leads from any x to
the values V: by contraction, or at γ = 1 because the policy terminates. So low <= T low gives
low <= V, and T high <= high gives V <= high.

A pair's Q-value then lies between its backups of `low` and of `high`. If no pair at all has a
backup of `high` above `high`, the same argument bounds every policy's values by `high`.
"""

from collections.abc import Mapping

from gmpy2 import mpq

from ..errors import Rejected
from ..model import Policy
from .blocks import CONSTANT, Blocks
from .intervals import Setting


def outside(setting: Setting, state: int, rule: str, what: str) -> Rejected:
    name = setting.model.name(state)
    return Rejected(rule, f"{name}: one step of the policy leaves the interval of its {what}")


class EnclosedValues:
    """The run stops in the `fixed` states, with their values. The caller proves termination."""

    def __init__(
        self, setting: Setting, policy: Policy, value: object, fixed: Mapping[int, mpq]
    ) -> None:
        self.policy, self.fixed = policy, fixed
        self.chosen = setting.model.pairs_of(policy)
        self.bounds, record = setting.read(value, "values")
        low, high = self.bounds.low, self.bounds.high
        self.low_q, self.high_q = setting.backup(low), setting.backup(high)
        for state, pair in enumerate(self.chosen):
            if state in fixed:
                if not low[state] <= fixed[state] * setting.denominator <= high[state]:
                    message = f"the interval of {setting.model.name(state)} misses {fixed[state]}"
                    raise Rejected("terminal-value", message)
            elif self.low_q(pair) < low[state] or self.high_q(pair) > high[state]:
                raise outside(setting, state, "enclosure", "value")
        self.blocks = Blocks(
            setting,
            self.chosen,
            record["blocks"],
            lambda _, pair: {CONSTANT: setting.rewards[pair]},
        )
        self.blocks.check(fixed)

    def is_worse(self, state: int, pair: int) -> bool:
        return state not in self.fixed and self.high_q(pair) < self.bounds.low[state]

    def ties(self, state: int, pair: int) -> bool:
        return state in self.fixed or self.blocks.ties(state, pair)

    def is_capped(self, state: int, pair: int) -> bool:
        return state in self.fixed or self.high_q(pair) <= self.bounds.high[state]

    def least_advantage(self, state: int, pair: int) -> tuple[mpq, ...]:
        """The pair is better than the policy's own if this is above zeros, read in order."""
        return (mpq(0) if state in self.fixed else self.low_q(pair) - self.bounds.high[state],)
