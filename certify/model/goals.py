"""A question about reaching a target."""

from dataclasses import dataclass

Named = dict[str, list[int]]  # ascending states, under the names that the user gave


@dataclass(frozen=True)
class Goal:
    """A run stops in a target state, and otherwise fails in an avoided one."""

    criterion: str  # "reach" or "total"
    target: Named
    avoid: Named

    @property
    def targets(self) -> set[int]:
        return set().union(*self.target.values())

    @property
    def stops(self) -> set[int]:
        return self.targets.union(*self.avoid.values())
