"""The lines of Storm's and PRISM's reward files, added to a model's choices."""

from collections.abc import Iterable

from gmpy2 import mpq

from certify.formats.models.numbered_choices import Choices
from certify.formats.text import Text
from certify.parsing.numbers import ZERO

Lines = Iterable[tuple[int, list[str]]]
_BELONGS = "Use the rewards that were exported with this model"


def add_state_rewards(part: Text, lines: Lines, size: int, choices: Choices) -> None:
    """Lines of `state reward`: each choice of the state earns it."""
    rewards: dict[int, mpq] = {}
    for line, words in lines:
        if len(words) != 2:
            raise part.error(line, "this is not a state's reward", "Write `state reward`")
        state = part.index(words[0], line, "the state", size)
        if state in rewards:
            raise part.error(line, f"state {state} is given a reward twice", "Remove one")
        rewards[state] = part.number(words[1], line, "the reward")
        # The tools give such a state a loop, which would earn the reward for ever.
        if rewards[state] and (state, 0) not in choices:
            cause = f"state {state} has a reward but no choice"
            raise part.error(line, cause, "Give it a loop, or if it is terminal no reward")
    for choice in choices.values():
        choice.reward += rewards.get(choice.state, ZERO)


def add_transition_rewards(part: Text, lines: Lines, choices: Choices) -> None:
    """Lines of `state choice successor reward`."""
    given: dict[tuple[int, int], dict[int, tuple[int, mpq]]] = {}
    for line, words in lines:
        if len(words) != 4:
            remedy = "Write `state choice successor reward`"
            raise part.error(line, "this is not a transition's reward", remedy)
        state, number, target = (part.count(word, line, "an index") for word in words[:3])
        rewards = given.setdefault((state, number), {})
        if target in rewards:
            raise part.error(line, "this transition is given a reward twice", "Remove one")
        rewards[target] = line, part.number(words[3], line, "the reward")
    for key, rewards in given.items():
        targets = choices[key].targets if key in choices else []
        if strays := rewards.keys() - targets:
            cause = f"the model has no transition {key[0]} {key[1]} {min(strays)}"
            raise part.error(rewards[min(strays)][0], cause, _BELONGS)
        for slot, target in enumerate(targets):
            if target in rewards:
                choices[key].rewards[slot] += rewards[target][1]
