"""A deterministic policy's numbers, for a certificate that does not state them.

Nothing rests on this arithmetic. What it gives must pass the equations of `evaluation`, just as if
it had been stated.
"""

from collections.abc import Iterator

from gmpy2 import mpq

from . import evaluation
from .claims import Criterion
from .errors import limit_digits
from .evaluation import Evaluation
from .model import Model, Policy
from .vectors import vector_of


def _backwards(following: list[int]) -> Iterator[tuple[int, list[int]]]:
    """Each state once: the lowest of a cycle with that cycle, and any other after its successor."""
    done: set[int] = set()
    for start in range(len(following)):
        state = start
        trail: dict[int, int] = {}
        while state not in done and state not in trail:
            trail[state] = len(trail)
            state = following[state]
        path = list(trail)
        if state in trail:
            lowest = trail[min(path[trail[state] :])]
            cycle = path[lowest:] + path[trail[state] : lowest]
            yield cycle[0], cycle
            path = path[: trail[state]] + cycle[1:]
        for state in reversed(path):
            yield state, []
        done.update(trail)


def _bounded(model: Model, number: mpq) -> mpq:
    """A small certificate can have values that would fill the memory."""
    digits = number.numerator.num_digits() + number.denominator.num_digits()
    limit_digits(len(model.rewards), digits)
    return number


def _values(model: Model, gamma: mpq, rewards: list[mpq], following: list[int]) -> list[mpq]:
    """At γ = 1 every cycle gets 0, which is right if the policy terminates."""
    values = [mpq(0)] * len(rewards)
    for state, cycle in _backwards(following):
        if not cycle:
            values[state] = _bounded(model, rewards[state] + gamma * values[following[state]])
        elif gamma < 1:
            lap, power = mpq(0), mpq(1)
            for member in cycle:
                lap += power * rewards[member]
                power = _bounded(model, power * gamma)
            values[state] = _bounded(model, lap / (1 - power))
    return values


def _gains_and_biases(
    model: Model, rewards: list[mpq], following: list[int]
) -> tuple[list[mpq], list[mpq]]:
    gains, biases = [mpq(0)] * len(rewards), [mpq(0)] * len(rewards)
    for state, cycle in _backwards(following):
        if cycle:
            gains[state] = _bounded(model, sum(rewards[member] for member in cycle) / len(cycle))
        else:
            after = following[state]
            gains[state] = gains[after]
            biases[state] = _bounded(model, rewards[state] - gains[state] + biases[after])
    return gains, biases


def evaluate(model: Model, criterion: Criterion, policy: Policy) -> Evaluation:
    pairs = model.pairs_of(policy)
    rewards = [model.rewards[pair] for pair in pairs]
    following = [model.successors[pair] for pair in pairs]
    if criterion.gamma is not None:
        values = vector_of(model, _values(model, criterion.gamma, rewards, following))
        return evaluation.discounted(model, criterion.gamma, policy, values)
    gains, biases = (vector_of(model, x) for x in _gains_and_biases(model, rewards, following))
    return evaluation.average(model, policy, gains, biases, criterion.rule)
