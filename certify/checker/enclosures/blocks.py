"""That a pair ties exactly with a policy's own, which no interval can show.

Each state is given either an exact value, or the unknown of a *block*, which is named after the
state that leads it. Then r + γ E[x] - x, for a pair, is a linear *form* in the unknowns. The rule
is that in each state the policy's form has no term, or else is that of the block's leader.

The leaders' equations "form = 0" are those of a smaller chain, which is discounted or terminates if
the policy's does. So they have a solution, and by the rule it solves the policy's equation in every
state. Only the policy's values do that. So the exact values are true, the states of a block have
equal values, and a pair ties if its form has no term or is one of the policy's.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import lru_cache

from gmpy2 import mpq

from ..errors import Rejected, limit, past_limit
from ..reading import index, items, rational
from .intervals import Setting

# Coefficients other than 0. The keys are leaders, CONSTANT, and for a gain its leader's `gain_key`.
Form = dict[int, mpq]
CONSTANT = -1
TERM_DIGITS = 10**4  # a term of a form takes about as long as a product of this length


def gain_key(leader: int) -> int:
    return -2 - leader


class Blocks:
    """`income` gives the terms that stand for r in the form of a state's pair."""

    def __init__(
        self, setting: Setting, chosen: list[int], value: object, income: Callable[[int, int], Form]
    ) -> None:
        self.setting, self.chosen, self.income = setting, chosen, income
        self.expected = lru_cache(4096)(self._expected)  # many pairs may share a long row
        self.work_left, self.term_digits = limit("WORK_DIGITS"), TERM_DIGITS
        self.given = value is not None
        self.leader = list(range(len(chosen)))  # with no blocks given, each state is alone
        self.exact: dict[int, mpq] = {}
        for state, entry in enumerate(items(value, "blocks", len(chosen)) if self.given else ()):
            if isinstance(entry, str):
                self.exact[state] = rational(entry, "an exact value")
                self.term_digits = max(self.term_digits, len(entry))
            else:
                self.leader[state] = index(entry, "a leader", len(chosen))

    def _expected(self, row: int) -> Form:
        """γ E[x]."""
        rows = self.setting.model.rows
        own, sums = rows.distribution(row), defaultdict[int, mpq](int)
        for target, weight in zip(rows.successors(row), own.weights, strict=True):
            if target in self.exact:
                sums[CONSTANT] += weight * self.exact[target]
            else:
                sums[self.leader[target]] += weight
        factor = self.setting.gamma / own.total
        return {key: factor * weight for key, weight in sums.items()}

    def form(self, state: int, pair: int) -> Form:
        terms = defaultdict(int, self.expected(self.setting.model.pair_rows[pair]))
        self.work_left -= (len(terms) + 1) * self.term_digits
        if self.work_left < 0:
            raise past_limit("WORK_DIGITS", "the work of comparing forms")
        for key, coefficient in self.income(state, pair).items():
            terms[key] += coefficient
        if state in self.exact:
            terms[CONSTANT] -= self.exact[state]
        else:
            terms[self.leader[state]] -= 1
        return {key: coefficient for key, coefficient in terms.items() if coefficient != 0}

    def own_form(self, state: int) -> Form:
        return self.form(state, self.chosen[state])

    def check(self, fixed: Mapping[int, mpq]) -> None:
        """A `fixed` state has the given value in place of an equation."""
        for state, leader in enumerate(self.leader if self.given else ()):
            if state in fixed:
                proved = self.exact.get(state) == fixed[state]
            elif state in self.exact:
                proved = not self.own_form(state)
            elif leader in self.exact or self.leader[leader] != leader:
                proved = False
            else:
                proved = state == leader or self.own_form(state) in ({}, self.own_form(leader))
            if not proved:
                rule = "exact-value" if state in fixed or state in self.exact else "partition"
                name = self.setting.model.name(state)
                raise Rejected(rule, f"the policy's equations do not give {name} this block")

    def ties(self, state: int, pair: int) -> bool:
        if pair == self.chosen[state]:
            return True
        form = self.form(state, pair)
        return not form or form == self.own_form(state) or form == self.own_form(self.leader[state])
