"""What the user asked of a reader."""

from collections.abc import Callable
from dataclasses import dataclass

from certify.errors import bad_input


@dataclass(frozen=True)
class Options:
    format: str | None
    rewards: tuple[str, ...]
    probabilities: str
    encoding: str | None = None
    minimize: bool = False
    locate: Callable[[str], str] = str  # from a name in `rewards` to the path of that file

    def refuse_rewards(self, source: str | None) -> None:
        """For a format with one set of rewards, where a choice would be ignored."""
        if self.rewards:
            cause = "this kind of model has no reward structures to choose from"
            raise bad_input(source, None, cause, "Leave out --rewards")
