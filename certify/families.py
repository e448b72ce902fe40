"""Generated models: seeded random ones, the paper's ring and ladder, and two test beds.

Archives name a model by its family and parameters, so what a family gives must never change.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from hashlib import shake_256
from math import comb

from gmpy2 import mpq

from certify import limits, notation
from certify.errors import InputError
from certify.model.mdp import Mdp
from certify.model.rows import Distribution, Rows
from certify.model.sharing import shared
from certify.public_model import Model, model_of

# State, action, successor or successors, and reward; in order of state.
Row = tuple[int, int | str, int | Distribution, int]


def _random(states: int, actions: int, bits: int, seed: int, successors: int) -> Iterator[Row]:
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


def _ring(m: int) -> Iterator[Row]:
    for state in range(3 * m):
        for action in (0, 1):
            yield state, action, (state + 1 + action) % (3 * m), action


def _ladder(states: int) -> Iterator[Row]:
    top = states - 1
    for state in range(states):
        yield state, 0, state, 0
        yield state, 1, min(state + 1, top), int(state == top)


def _gridworld(size: int) -> Iterator[Row]:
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


def _near_one(order: int) -> Iterator[Row]:
    """A chain that pays the coefficients of ∏_(i<order) (1 - x^(2^i)) - (1 - x)^(order - 1)."""
    end = 2**order
    yield 0, 0, end, 0
    for power in range(end):
        # The product's coefficients are the Thue-Morse signs.
        reward = (-1) ** power.bit_count() - (-1) ** power * comb(order - 1, power)
        yield power, int(power == 0), power + 1, reward
    yield end, 0, end, 0


@dataclass(frozen=True)
class Parameter:
    default: int
    least: int
    most: int = 2**63 - 1


@dataclass(frozen=True)
class Family:
    parameters: Mapping[str, Parameter]
    size: Callable[..., tuple[int, int]]  # states and transitions, known before any is built
    rows: Callable[..., Iterator[Row]]

    @property
    def defaults(self) -> dict[str, int]:
        return {name: parameter.default for name, parameter in self.parameters.items()}


FAMILIES = {
    "random": Family(
        {
            "states": Parameter(10, 1),
            "actions": Parameter(2, 1),
            "bits": Parameter(4, 1, 4096),
            "seed": Parameter(0, 0, 2**64 - 1),
            "successors": Parameter(1, 1),
        },
        lambda states, actions, successors, **_: (states, states * actions * successors),
        _random,
    ),
    "ring": Family({"m": Parameter(2, 1)}, lambda m: (3 * m, 6 * m), _ring),
    "ladder": Family({"states": Parameter(8, 1)}, lambda states: (states, 2 * states), _ladder),
    "gridworld": Family({"size": Parameter(5, 4)}, lambda size: (size**2, 4 * size**2), _gridworld),
    "near-one": Family(
        {"order": Parameter(5, 3, 40)}, lambda order: (2**order + 1, 2**order + 2), _near_one
    ),
}


def settle(family: str, parameters: Mapping[str, object]) -> dict[str, int]:
    """Every parameter of the family, with defaults filled in. Raises if they give no model."""
    if not isinstance(family, str) or family not in FAMILIES:
        raise InputError(f"There is no family {family!r:.60}. Choose from {', '.join(FAMILIES)}.")
    known = FAMILIES[family].parameters
    settled = FAMILIES[family].defaults
    for name, value in parameters.items():
        if name not in known:
            raise InputError(
                f"The family {family} has no parameter {name!r:.60}. It takes {', '.join(known)}."
            )
        settled[name] = _whole_number(name, value, known[name])
    if settled.get("successors", 1) > settled.get("states", 1):
        raise InputError(
            f"successors is {settled['successors']}, but there are only {settled['states']} "
            "states. Ask for fewer successors or more states."
        )
    states, transitions = FAMILIES[family].size(**settled)
    limits.enforce("STATES", states, f"This {family} model has {states:,} states")
    limits.enforce(
        "TRANSITIONS", transitions, f"This {family} model has {transitions:,} transitions"
    )
    return settled


def _whole_number(name: str, value: object, parameter: Parameter) -> int:
    # __index__ admits NumPy's integers, and no float.
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(
            f"{name} is {value!r:.60}. Give a whole number, such as {parameter.default}."
        )
    number = int(value.__index__())
    if number < parameter.least:
        raise InputError(f"{name} is {notation.rational(number)}. Give at least {parameter.least}.")
    if number > parameter.most:
        raise InputError(f"{name} is {notation.rational(number)}. Give at most {parameter.most:,}.")
    return number


def generate(family: str, **parameters: int) -> Model:
    """A model of a `family`. The same `parameters` give the same model in every release.

    | family    | parameters and their defaults                      |
    |-----------|----------------------------------------------------|
    | random    | states=10, actions=2, bits=4, seed=0, successors=1 |
    | ring      | m=2                                                |
    | ladder    | states=8                                           |
    | gridworld | size=5                                             |
    | near-one  | order=5                                            |

    >>> import certify
    >>> certify.generate("ladder", states=3).states
    ('0', '1', '2')
    """
    settled = settle(family, parameters)
    states, _ = FAMILIES[family].size(**settled)
    # The rows are well formed, and skipping the validation of `Model` saves most of the time.
    actions: list[list[str]] = [[] for _ in range(states)]
    rewards, moves = [], []
    for state, action, move, reward in FAMILIES[family].rows(**settled):
        actions[state].append(str(action))
        moves.append(move)
        rewards.append(reward)
    successors = [move for move in moves if isinstance(move, int)]
    if len(successors) == len(moves):
        rows = Rows.certain(successors)
    else:
        rows = Rows.of(((move, mpq(1)),) if isinstance(move, int) else move for move in moves)
    exact = {reward: mpq(reward) for reward in set(rewards)}
    labels = list(map(str, range(states)))
    return model_of(Mdp(labels, shared(actions, tuple), [exact[r] for r in rewards], rows))
