"""The lines of Storm's and PRISM's reward files, added to a model's choices."""

from collections import Counter
from collections.abc import Iterable, Iterator

from gmpy2 import mpq

from certify.errors import place
from certify.formats.models.numbered_choices import GIVE_IT_A_LOOP, Choices
from certify.formats.text import Text
from certify.notation import decimal
from certify.parsing.numbers import ZERO

Lines = Iterable[tuple[int, list[str]]]
# By choice and successor, the line and the amount of each reward.
Given = dict[tuple[int, int], dict[int, list[tuple[int, mpq]]]]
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
            raise part.error(line, f"state {state} has a reward but no choice", GIVE_IT_A_LOOP)
    for choice in choices.values():
        choice.reward += rewards.get(choice.state, ZERO)


def with_choice_zero(lines: Lines) -> Iterator[tuple[int, list[str]]]:
    """A Markov chain's lines as an MDP has them, with a choice after the state."""
    return ((line, [words[0], "0", *words[1:]]) for line, words in lines)


def add_transition_rewards(part: Text, lines: Lines, choices: Choices, chain: bool) -> Given:
    """Lines of `state choice successor reward`, each earned only on that transition."""
    given: Given = {}
    for line, words in lines:
        if len(words) != 4:
            remedy = f"Write `state {'choice ' * (not chain)}successor reward`"
            raise part.error(line, "this is not a transition's reward", remedy)
        state, number, target = (part.count(word, line, "an index") for word in words[:3])
        reward = part.number(words[3], line, "the reward")
        given.setdefault((state, number), {}).setdefault(target, []).append((line, reward))
    for key, rewards in given.items():
        targets = choices[key].targets if key in choices else []
        _check_fit(part, key, rewards, Counter(targets), chain)
        seen: Counter[int] = Counter()
        for slot, target in enumerate(targets):
            if own := rewards.get(target):
                choices[key].rewards[slot] += own[seen[target] % len(own)][1]
                seen[target] += 1
    return given


def _check_fit(
    part: Text,
    key: tuple[int, int],
    rewards: dict[int, list[tuple[int, mpq]]],
    listed: Counter[int],
    chain: bool,
) -> None:
    """A chain lists a transition once for each action that takes it, and so must its rewards."""
    for target, own in rewards.items():
        line = own[-1][0]
        name = f"{key[0]} {target}" if chain else f"{key[0]} {key[1]} {target}"
        if not listed[target]:
            raise part.error(line, f"the model has no transition {name}", _BELONGS)
        if len(own) > (listed[target] if chain else 1):
            raise part.error(line, "this transition is given a reward twice", "Remove one")
        if chain and len(own) < listed[target]:
            cause = f"the model lists the transition {name} more often than this file does"
            raise part.error(line, cause, "Give each of them a reward, in order, even if it is 0")


def about_partial_rewards(part: Text, given: Given, choices: Choices) -> tuple[str, ...]:
    """PRISM gives a whole choice the one reward that it lists, whatever successors are named."""
    partial = []
    for key, rewards in given.items():
        (line, amount), *others = (own[0] for own in rewards.values())
        moves = list(zip(choices[key].targets, choices[key].probabilities, strict=True))
        uniform = all(other == amount for _, other in others)
        if amount and uniform and any(p and target not in rewards for target, p in moves):
            weighted = sum((amount * p for target, p in moves if target in rewards), ZERO)
            partial.append((line, key, weighted, amount))
    if not partial:
        return ()
    line, (state, number), weighted, amount = partial[0]
    more = f", as do those of {len(partial) - 1:,} more" * (len(partial) > 1)
    return (
        f"{place(part.path, line)}the reward of state {state}, choice {number} lists only some of "
        f"its successors{more}. It was weighted by their probability, which gives "
        f"{decimal(weighted)}; PRISM gives the whole choice {decimal(amount)}. "
        "For PRISM's reading, list it for every successor.",
    )
