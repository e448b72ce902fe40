"""The question: which states are the target, which are avoided, and what is measured.

A run stops in a target state, and otherwise in an avoided one. It *misses* the target if it stops
in an avoided state, leaks, or goes on for ever. Under "reach" a policy's value is the probability
that it does not miss. Under "total" it is the expected reward until the target, and is infinite if
the policy can miss. All policies count, not only those that terminate.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from gmpy2 import mpq

from ..certificate import Certificate
from ..errors import Rejected, brief, require
from ..model import Model
from ..model_rules import read_labels
from ..reading import ascends, indices

KEYS = ("criterion", "target", "avoid", "ranks")
Named = dict[str, list[int]]  # sets of states, under the names that the user gave


@dataclass(frozen=True)
class Goal:
    criterion: Literal["reach", "total"]
    target: Named
    avoid: Named

    @cached_property
    def targets(self) -> set[int]:
        return set().union(*self.target.values())

    @cached_property
    def stops(self) -> set[int]:
        """The target states and the avoided ones."""
        return self.targets.union(*self.avoid.values())

    @property
    def prize(self) -> mpq:
        """The value of a target state."""
        return mpq(1 if self.criterion == "reach" else 0)


def _read_named(value: object, what: str, model: Model) -> Named:
    if not isinstance(value, dict):
        raise Rejected("type", f"{what}: expected an object, found {brief(value)}")
    for name in read_labels(list(value), what):
        states = indices(value[name], what, len(model.states))
        require(ascends(states), "target", f"the states of {brief(name)} must ascend")
    return value


def read_goal(certificate: Certificate) -> Goal:
    header, model = certificate.header, certificate.model
    criterion = header["criterion"]
    require(criterion in ("reach", "total"), "criterion", f"{brief(criterion)} takes no target")
    require(not model.graph, "criterion", "a graph has no target")
    usable = model.inexact_rows == 0 or model.reading == "leak"
    require(usable, "criterion", "rows must sum to 1, or else leak")
    target = _read_named(header["target"], "target", model)
    require(len(target) > 0, "target", "no target is named")
    goal = Goal(criterion, target, _read_named(header["avoid"], "avoid", model))
    if criterion == "reach":
        unpaid = not any(model.rewards) and not model.symbolic
        require(unpaid, "rewards", "a model for a probability has no rewards")
    for pair, reward in enumerate(model.rewards):
        if reward < 0 and model.owners[pair] not in goal.stops:
            raise Rejected("rewards", f"{model.name_pair(pair)} has a negative reward")
    return goal
