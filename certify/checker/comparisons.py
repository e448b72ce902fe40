"""That each step's sign polynomials keep their signs between the threshold and 1.

The threshold is the least such number, as it is 0 or a root of one of the polynomials.

A step reuses what the step before proved, and this is why it may. A state's polynomials depend only
on its choice and on the walks from its successors. A walk that meets no state whose action changed
is the walk that it was. So unless a state's choice changed, or a successor's walk meets such a
state, it has the very same polynomials. Only the other states, the *stale* ones, are worked on.
"""

from collections.abc import Iterator
from operator import attrgetter

from .claims import Signs
from .errors import Failure, require
from .model import Model, Policy
from .polynomials import Polynomial
from .signs import Fact, Prover, Span
from .switches import differing
from .walks import Series

Compared = tuple[int, Polynomial, Fact]  # a pair, and its state's choice against it


class Comparisons:
    """Each state's choice against its other actions, in one step after another."""

    def __init__(self, model: Model, span: Span, prover: Prover) -> None:
        self.model = model
        self.span = span
        self.prover = prover
        self.entering: list[list[int]] = [[] for _ in model.states]  # the pairs that lead there
        for pair, successor in enumerate(model.successors):
            self.entering[successor].append(pair)
        self.last: tuple[Policy, Policy] | None = None  # the policy and choices of the last step
        self.facts: list[Fact | None] = [None] * len(model.rewards)  # by pair; None if chosen
        self.kept: dict[int, Polynomial] = {}

    def _stale_states(self, policy: Policy, choices: Policy, taken: list[int]) -> list[int]:
        if self.last is None:
            return list(range(len(policy)))
        last_policy, last_choices = self.last
        stale = set(differing(last_choices, choices))
        waiting = differing(last_policy, policy)
        rerouted = set(waiting)  # the states whose walks meet a change
        owners = self.model.owners
        while waiting:
            for pair in self.entering[waiting.pop()]:
                state = owners[pair]
                stale.add(state)
                if pair == taken[state] and state not in rerouted:
                    rerouted.add(state)
                    waiting.append(state)
        return sorted(stale)

    def renew(self, policy: Policy, choices: Policy) -> Iterator[Compared]:
        """Move on to this step. Yields the pairs of stale states that are not chosen."""
        model = self.model
        taken = model.pairs_of(policy)
        series = Series(model, taken)
        for state in self._stale_states(policy, choices, taken):
            chosen = model.first[state] + choices[state]
            self.facts[chosen] = None
            for pair, f in series.against(chosen):
                try:
                    fact = self.prover.fact(f, self.span)
                except Failure as failure:
                    raise failure.at(model.name_pair(pair)) from None
                self.facts[pair] = fact
                yield pair, f, fact
        self.last = policy, choices
        self.prover.methods.update(map(attrgetter("method"), filter(None, self.facts)))

    def each(self, policy: Policy, choices: Policy) -> Iterator[Compared]:
        """The same, followed by the other states' pairs. For those, the polynomials are kept."""
        earlier, self.kept = self.kept, {}
        for pair, f, fact in self.renew(policy, choices):
            earlier.pop(pair, None)
            self.kept[pair] = f
            yield pair, f, fact
        for pair, f in earlier.items():
            known = self.facts[pair]
            if known is not None:
                self.kept[pair] = f
                yield pair, f, known


def attained(span: Span, prover: Prover) -> Signs:
    """After the last step: the threshold is no higher than it must be."""
    message = f"no sign polynomial has a root at the threshold, {span.low}"
    require(span.low_attained, "attained", message)
    return prover.summary()
