"""The paper's ring and ladder, a gridworld, and a model with a threshold close to 1."""

from collections.abc import Iterator
from math import comb

from certify.families.row import Row


def ring(m: int) -> Iterator[Row]:
    for state in range(3 * m):
        for action in (0, 1):
            yield state, action, (state + 1 + action) % (3 * m), action


def ladder(states: int) -> Iterator[Row]:
    top = states - 1
    for state in range(states):
        yield state, 0, state, 0
        yield state, 1, min(state + 1, top), int(state == top)


def gridworld(size: int) -> Iterator[Row]:
    steps = {"north": (-1, 0), "south": (1, 0), "east": (0, 1), "west": (0, -1)}
    jumps = {1: ((size - 1) * size + 1, 10), size - 2: (size // 2 * size + size - 2, 5)}
    for state in range(size * size):
        for action, (down, right) in steps.items():
            row, column = state // size + down, state % size + right
            if state in jumps:
                yield state, action, *jumps[state]
            elif 0 <= row < size and 0 <= column < size:
                yield state, action, row * size + column, 0
            else:
                yield state, action, state, -1


def near_one(order: int) -> Iterator[Row]:
    """A chain that pays the coefficients of ∏_(i<order) (1 - x^(2^i)) - (1 - x)^(order - 1)."""
    end = 2**order
    yield 0, 0, end, 0
    for power in range(end):
        # The product's coefficients are the Thue-Morse signs.
        reward = (-1) ** power.bit_count() - (-1) ** power * comb(order - 1, power)
        yield power, int(power == 0), power + 1, reward
    yield end, 0, end, 0
