"""The families by name, with their parameters, and the making of a model from one."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from gmpy2 import mpq

from certify import limits, notation
from certify.errors import InputError
from certify.families import counter, examples, quadratic, seeded
from certify.families.row import Row
from certify.model.mdp import Mdp
from certify.model.rows import Rows
from certify.model.sharing import shared
from certify.public_model import Model, model_of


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
    labels: Callable[..., list[str]] | None = None  # of the states, if not 0, 1, ...

    @property
    def defaults(self) -> dict[str, int]:
        return {name: parameter.default for name, parameter in self.parameters.items()}


def _counter(parameters: Mapping[str, Parameter], make: Callable[..., counter.Counter]) -> Family:
    return Family(
        parameters,
        lambda **given: make(**given).size(),
        lambda **given: make(**given).rows(),
        lambda **given: make(**given).labels(),
    )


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
        seeded.rows,
    ),
    "ring": Family({"m": Parameter(2, 1)}, lambda m: (3 * m, 6 * m), examples.ring),
    "ladder": Family(
        {"states": Parameter(8, 1)}, lambda states: (states, 2 * states), examples.ladder
    ),
    "gridworld": Family(
        {"size": Parameter(5, 4)}, lambda size: (size**2, 4 * size**2), examples.gridworld
    ),
    "near-one": Family(
        {"order": Parameter(5, 3, 40)},
        lambda order: (2**order + 1, 2**order + 2),
        examples.near_one,
    ),
    "counter": _counter({"order": Parameter(3, 3, 1000)}, counter.with_powers),
    "counter-product": _counter({"m": Parameter(2, 2, 6)}, counter.with_products),
    "counter-lattice": _counter(
        {"order": Parameter(3, 3, max(counter.COFACTORS))}, counter.with_short_vector
    ),
    "quadratic": Family(
        {"order": Parameter(3, 1)}, quadratic.size, quadratic.rows, quadratic.labels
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

    | family          | parameters and their defaults                      |
    |-----------------|----------------------------------------------------|
    | random          | states=10, actions=2, bits=4, seed=0, successors=1 |
    | ring            | m=2                                                |
    | ladder          | states=8                                           |
    | gridworld       | size=5                                             |
    | near-one        | order=5                                            |
    | counter         | order=3                                            |
    | counter-product | m=2                                                |
    | counter-lattice | order=3                                            |
    | quadratic       | order=3                                            |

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
    named = FAMILIES[family].labels
    labels = named(**settled) if named else list(map(str, range(states)))
    return model_of(Mdp(labels, shared(actions, tuple), [exact[r] for r in rewards], rows))
