"""Random models that depend on their seed alone."""

from collections.abc import Iterator
from hashlib import shake_256

from gmpy2 import mpq

from certify.families.row import Row


def rows(states: int, actions: int, bits: int, seed: int, successors: int) -> Iterator[Row]:
    """Uniform rewards and successors, read from SHAKE-256, which no library upgrade alters."""
    reward_bytes = (bits + 7) // 8
    pair_bytes = reward_bytes + 9 * successors
    for state in range(states):
        key = f"random {states} {actions} {bits} {successors} {seed} {state}"
        stream = shake_256(key.encode("ascii")).digest(actions * pair_bytes)
        for action in range(actions):
            draw = stream[action * pair_bytes : (action + 1) * pair_bytes]
            reward = int.from_bytes(draw[:reward_bytes], "big") % (1 << bits)
            if successors == 1:
                yield state, action, int.from_bytes(draw[reward_bytes:-1], "big") % states, reward
                continue
            weights = _weighted_successors(draw[reward_bytes:], states)
            total = sum(weights.values())
            yield state, action, tuple((t, mpq(weights[t], total)) for t in sorted(weights)), reward


def _weighted_successors(draw: bytes, states: int) -> dict[int, int]:
    """A new state and a weight from 1 to 4 for every nine bytes, by a partial shuffle."""
    swapped: dict[int, int] = {}
    weights = {}
    for i in range(len(draw) // 9):
        j = i + int.from_bytes(draw[9 * i : 9 * i + 8], "big") % (states - i)
        weights[swapped.get(j, j)] = 1 + draw[9 * i + 8] % 4
        swapped[j] = swapped.get(i, i)
    return weights
