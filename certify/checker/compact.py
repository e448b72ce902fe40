"""The steps of a `compact` run of a deterministic model, which state only their switches.

Below γ = 1, the polynomial of a choice against another action has the sign of the difference of
their Q-values. So the step is Howard's if none is negative at γ, and if each switch is positive
against the action that it replaces. A state that `comparisons` passes over does not switch, and
has the polynomials that were judged before. With no polynomials, the policy's numbers are derived.
"""

from gmpy2 import mpq

from . import derived
from .algebraic import ONE
from .certificate import Certificate
from .claims import Criterion, Optimum, Signs
from .comparisons import Comparisons, attained
from .errors import Rejected, limit_digits, require
from .howard import howard_fault
from .model import Policy
from .polynomials import sign_at
from .reading import Record, ascends, index, items
from .signs import Prover, Span
from .steps import optimum_of
from .switches import Switches, switched


class CompactSteps:
    """Verifies the step lines of one certificate. `policy` is where they have led."""

    def __init__(self, certificate: Certificate, criterion: Criterion) -> None:
        self.lines = certificate.lines
        self.model = model = certificate.model
        self.criterion = criterion
        require(model.deterministic, "compact", "a compact run needs a deterministic model")
        self.policy = model.read_policy(certificate.header["start"], "start")
        self.comparisons = None
        if criterion.threshold is not None:
            prover = Prover(model, certificate.options.engine)
            self.comparisons = Comparisons(model, Span(criterion.threshold, ONE), prover)
        self.attaining_step = 0  # the first with a root at the threshold, for those who show it

    def _read_switches(self, value: object) -> Switches:
        states, actions = [], []
        for entry in items(value, "switches"):
            state, action = items(entry, "a switch", 2)
            states.append(index(state, "a switch's state", len(self.policy)))
            actions.append(index(action, "a switch's action", self.model.action_counts[state]))
            require(action != self.policy[state], "switches", "a switch keeps its state's action")
        require(ascends(states), "switches", "the states that switch must ascend")
        return dict(zip(states, actions, strict=True))

    def read(self, record: Record) -> Switches:
        """A legal step's switches, which are then made."""
        self.lines.numbered(record, "step", "switches")
        switches = self._read_switches(record["switches"])
        choices = switched(self.policy, switches)
        if self.comparisons is not None:
            self._judge_by_signs(self.comparisons, self.criterion.gamma, choices)
        else:
            found = derived.evaluate(self.model, self.criterion, self.policy)
            fault = howard_fault(self.model, found, choices)
            if fault is not None:
                raise Rejected("howard", fault)
        self.policy = choices
        return switches

    def _judge_by_signs(self, comparisons: Comparisons, gamma: mpq, choices: Policy) -> None:
        model, horizon = self.model, int(1 // (1 - gamma))
        replaced = set(model.pairs_of(self.policy))  # a choice is never compared with itself
        for pair, f, fact in comparisons.renew(self.policy, choices):
            settled = fact.settled_from is not None and fact.settled_from <= horizon
            sign = fact.sign
            if not (settled or self.criterion.above_threshold):
                limit_digits(len(model.rewards), len(f) * gamma.denominator.num_digits())
                sign = sign_at(f, gamma)
            if sign < 0:
                raise Rejected("howard", f"{model.name_pair(pair)} is better than the choice")
            if sign == 0 and pair in replaced:
                raise Rejected("howard", f"{model.name_pair(pair)} is replaced, but is as good")
        if not comparisons.span.low_attained:
            self.attaining_step += 1

    def optimum(self) -> Optimum:
        """After a step with no switch, which proves its policy optimal."""
        return optimum_of(derived.evaluate(self.model, self.criterion, self.policy))

    def close(self) -> Signs | None:
        if self.comparisons is None:
            return None
        return attained(self.comparisons.span, self.comparisons.prover)
