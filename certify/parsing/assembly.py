"""A model from one object for each choice: the easy way, for readers of small inputs."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate

from gmpy2 import mpq

from certify.model.mdp import Mdp
from certify.model.sharing import distinct
from certify.parsing.combinations import Reward
from certify.parsing.numbers import ZERO


@dataclass(slots=True)
class Choice:
    """An action of a state, with its transitions as they were written."""

    state: int
    action: str
    line: int | None = None
    reward: Reward = ZERO  # earned whatever the successor
    targets: list[int] = field(default_factory=list)
    probabilities: list[mpq] = field(default_factory=list)
    rewards: list[Reward] = field(default_factory=list)  # by transition, or empty

    def add(self, target: int, probability: mpq, reward: Reward = ZERO) -> None:
        self.targets.append(target)
        self.probabilities.append(probability)
        self.rewards.append(reward)


def assemble(states: list[str], choices: Iterable[Choice], source: str | None, reading: str) -> Mdp:
    """The model with these choices. A state's actions keep the order in which they come."""
    from certify.parsing.bulk import Transitions, build  # NumPy is slow to load

    ordered = sorted(choices, key=lambda choice: choice.state)
    actions: list[list[str]] = [[] for _ in states]
    amounts: list[Reward] = []
    for choice in ordered:
        actions[choice.state].append(choice.action)
        amounts += choice.rewards + [ZERO] * (len(choice.targets) - len(choice.rewards))
    numbers, chances = distinct([p for choice in ordered for p in choice.probabilities])
    amounts, earned = distinct(amounts, id)
    transitions = Transitions(
        starts=[0, *accumulate(len(choice.targets) for choice in ordered)],
        targets=[target for choice in ordered for target in choice.targets],
        chances=chances,
        numbers=numbers,
        earned=earned if any(amounts) else None,
        amounts=amounts,
        lines=[choice.line or 0 for choice in ordered],
    )
    rewards = [choice.reward for choice in ordered]
    return build(states, actions, rewards, transitions, source, reading)
