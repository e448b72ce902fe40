"""Running the floating-point solvers that experiments audit. Checking never runs them."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from importlib.util import find_spec

from certify.errors import InputError, missing_extra
from certify.limits import enforce
from certify.model.endings import playable
from certify.model.mdp import Mdp


@dataclass(frozen=True)
class Floats:
    """A problem to maximise, by state and then action, and the settings to solve it with."""

    rewards: list[list[float]]
    rows: list[list[dict[int, float]]]  # next state -> probability
    gamma: float
    epsilon: float
    cap: int | None


def _toolbox(problem: Floats, method: str) -> list[int]:
    import numpy
    from mdptoolbox import mdp

    n, k = len(problem.rows), max(map(len, problem.rows))
    enforce("TRANSITIONS", k * n * n, f"pymdptoolbox's array would have {k * n * n:,} entries")
    # Every state needs k actions, so one with fewer repeats its last.
    padded = [[min(a, len(own) - 1) for a in range(k)] for own in problem.rows]
    chances, rewards = numpy.zeros((k, n, n)), numpy.zeros((n, k))
    for state, actions in enumerate(padded):
        for slot, action in enumerate(actions):
            row = problem.rows[state][action]
            chances[slot, state, list(row)] = list(row.values())
            rewards[state, slot] = problem.rewards[state][action]
    if method == "vi":
        solver = mdp.ValueIteration(chances, rewards, problem.gamma, epsilon=problem.epsilon)
    else:
        solver = mdp.PolicyIteration(chances, rewards, problem.gamma)
    solver.run()
    return [actions[slot] for actions, slot in zip(padded, solver.policy, strict=True)]


def _quantecon(problem: Floats, method: str) -> list[int]:
    import numpy
    from quantecon.markov import DiscreteDP

    pairs = [(state, a) for state, own in enumerate(problem.rows) for a in range(len(own))]
    size = len(pairs) * len(problem.rows)
    enforce("TRANSITIONS", size, f"QuantEcon's array would have {size:,} entries")
    chances = numpy.zeros((len(pairs), len(problem.rows)))
    for pair, (state, action) in enumerate(pairs):
        row = problem.rows[state][action]
        chances[pair, list(row)] = list(row.values())
    rewards = [reward for own in problem.rewards for reward in own]
    model = DiscreteDP(rewards, chances, problem.gamma, *map(list, zip(*pairs, strict=True)))
    return list(model.solve(method, epsilon=problem.epsilon, max_iter=problem.cap).sigma)


def _mdpsolver(problem: Floats, method: str) -> list[int]:
    import mdpsolver

    model = mdpsolver.model()
    model.mdp(
        discount=problem.gamma,
        rewards=problem.rewards,
        tranMatProbs=[[list(row.values()) for row in own] for own in problem.rows],
        tranMatColumns=[[list(row) for row in own] for own in problem.rows],
    )
    model.solve(algorithm=method, tolerance=problem.epsilon, parallel=False)
    return list(model.getPolicy())


# By the first part of a solver's name: the module that it needs, and what runs it.
_PACKAGES: dict[str, tuple[str, Callable[[Floats, str], list[int]]]] = {
    "pymdptoolbox": ("mdptoolbox", _toolbox),
    "quantecon": ("quantecon", _quantecon),
    "mdpsolver": ("mdpsolver", _mdpsolver),
}


def require(name: str) -> None:
    module, _ = _PACKAGES[name.partition("-")[0]]
    if find_spec(module) is None:
        raise missing_extra("solvers", f"Auditing {name}")


def warm_up(name: str) -> None:
    """Import and compile a solver, so that a case's time limit pays for neither."""
    require(name)
    _run(name, Floats([[0.0, 1.0], [0.0, 0.0]], [[{0: 1.0}, {1: 1.0}]] * 2, 0.5, 0.1, None))


def _run(name: str, problem: Floats) -> list[int]:
    import numpy

    random.seed(0)
    numpy.random.seed(0)
    package, _, method = name.partition("-")
    _, run = _PACKAGES[package]
    return run(problem, method)


def policy(name: str, mdp: Mdp, gamma: Fraction, epsilon: Fraction, cap: int | None) -> list[int]:
    """For each state, the position of the action that the solver takes."""
    problem, sense = playable(mdp), -1 if mdp.minimize else 1
    if problem.n < len(mdp.states):
        raise InputError(f"{name} cannot take a graph with dead ends. Remove them.")
    if float(gamma) in (0, 1):
        raise InputError(f"the discount is {float(gamma)} as a float, which {name} cannot take.")
    pairs = [range(problem.first[s], problem.first[s + 1]) for s in range(problem.n)]
    rewards = [[sense * float(problem.rewards[pair]) for pair in own] for own in pairs]
    rows = [[{t: float(p) for t, p in problem.row(pair)} for pair in own] for own in pairs]
    try:
        found = list(map(int, _run(name, Floats(rewards, rows, float(gamma), float(epsilon), cap))))
    except (ArithmeticError, AssertionError, ValueError, SystemExit) as error:
        raise InputError(f"{name} stopped with {type(error).__name__}: {error}") from None
    if len(found) != problem.n or any(not 0 <= a < len(rows[s]) for s, a in enumerate(found)):
        raise InputError(f"{name} returned something that is not a policy of the model.")
    return found
