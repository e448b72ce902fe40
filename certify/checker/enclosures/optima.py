"""An `enclosure` certificate: intervals that hold the optimal values or gains, and a policy.

Its one step encloses that policy's own values. If by them every pair is proved to be worse than the
policy's or to tie with it, the policy is exactly optimal, as in `evaluation`. A state with any
other pair is *unsettled*. The intervals' high ends must then bound every policy, so the optimum is
still enclosed, and the policy loses at most an interval's width.
"""

from dataclasses import dataclass

from gmpy2 import mpq

from .. import chains, criteria
from ..certificate import Certificate, Kind
from ..claims import Claim, Criterion
from ..errors import Rejected, require
from ..model import Model, Policy
from ..reading import Lines, Record, big_integers
from .gains import EnclosedGains
from .intervals import Intervals, Setting
from .values import EnclosedValues

KEYS = ("criterion", "gamma", "denominator")
Enclosed = EnclosedValues | EnclosedGains


@dataclass(frozen=True)
class EnclosedOptimum:
    """`policy` is exactly optimal if no state is unsettled. `bounds` hold its values too."""

    policy: Policy
    bounds: Intervals  # of the optimal values or gains; costs are negated
    tied: list[bool]  # by pair: whether it is proved to tie with the policy's
    unsettled_states: tuple[int, ...]

    @property
    def most_loss(self) -> mpq:
        """Of the policy, in any state."""
        return self.bounds.widest if self.unsettled_states else mpq(0)


@dataclass(frozen=True)
class EnclosureClaim(Claim):
    kind = "enclosure"
    criterion: Criterion
    optimum: EnclosedOptimum

    @property
    def value_bounds(self) -> Intervals:
        """In the user's units."""
        return self.optimum.bounds.negated() if self.model.minimize else self.optimum.bounds

    @property
    def exit_code(self) -> int:
        return 3 if self.optimum.unsettled_states else 0


def read_setting(certificate: Certificate) -> tuple[Criterion, Setting]:
    header, model = certificate.header, certificate.model
    (denominator,) = big_integers([header["denominator"]], "denominator")
    require(denominator > 0, "type", "the denominator must be positive")
    if header["criterion"] == "average":
        usable = header["gamma"] is None and model.inexact_rows == 0 and bool(model.states)
        require(usable, "criterion", "this takes no discount, a state, and rows that sum to 1")
        return Criterion("average", None, None, False), Setting(model, mpq(1), denominator)
    require(header["criterion"] == "discounted", "criterion", "this criterion has no enclosures")
    gamma = criteria.read_discount(header["gamma"], model)
    return Criterion("discounted", gamma, None, False), Setting(model, gamma, denominator)


def enclose(lines: Lines, line: Record, criterion: Criterion, setting: Setting) -> Enclosed:
    """What the line just read proves about its policy."""
    model = setting.model
    keys = ("anchors", "gains", "biases") if criterion.name == "average" else ("values",)
    lines.numbered(line, "step", "policy", *keys)
    policy = model.read_policy(line["policy"], "policy")
    if criterion.name == "average":
        return EnclosedGains(setting, policy, line)
    if setting.gamma < 1:
        return EnclosedValues(setting, policy, line["values"], {})
    endless = chains.endless_states(model, policy)
    if endless:
        raise Rejected("termination", f"the policy never terminates from {model.name(endless[0])}")
    terminal = dict.fromkeys(model.absorbing_states, mpq(0))
    return EnclosedValues(setting, policy, line["values"], terminal)


def _check_ceiling(model: Model, found: Enclosed) -> None:
    for state in range(len(model.states)):
        for pair in model.pairs(state):
            if not found.is_capped(state, pair):
                raise Rejected("ceiling", f"{model.name_pair(pair)} rises above the high end")


def compare(model: Model, found: Enclosed) -> EnclosedOptimum:
    tied = [False] * model.first[-1]
    unsettled = set()
    for state in range(len(model.states)):
        for pair in model.pairs(state):
            if not found.is_worse(state, pair):
                tied[pair] = found.ties(state, pair)
                if not tied[pair]:
                    unsettled.add(state)
    if not unsettled:
        return EnclosedOptimum(found.policy, found.bounds.narrowed(found.blocks.exact), tied, ())
    _check_ceiling(model, found)
    return EnclosedOptimum(found.policy, found.bounds, tied, tuple(sorted(unsettled)))


def check_enclosure(certificate: Certificate) -> EnclosureClaim:
    model, lines = certificate.model, certificate.lines
    criterion, setting = read_setting(certificate)
    optimum = compare(model, enclose(lines, lines.next(), criterion, setting))
    lines.conclude({"unsettled": list(optimum.unsettled_states)})
    return EnclosureClaim(certificate.version, model, criterion, optimum)


KIND = Kind(check_enclosure, KEYS)
