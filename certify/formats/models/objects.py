"""Models that are already in memory. Other packages are recognised without importing them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy

from certify.errors import InputError
from certify.formats.models.arrays import read_arrays
from certify.formats.models.gymnasium_table import read_table
from certify.formats.models.options import Options
from certify.model.mdp import Mdp
from certify.parsing.numbers import parse_discount, quoted


def read_object(source: Any, options: Options) -> Mdp:
    if isinstance(source, tuple | list) and len(source) <= 4 and not _are_transitions(source):
        return read_arrays(source, options)
    classes = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(source).__mro__}
    if ("quantecon", "DiscreteDP") in classes:
        return _discrete_dp(source, _in_layout("quantecon", options))
    if ("mdptoolbox", "MDP") in classes:
        return _toolbox_solver(
            source, {name for _, name in classes}, _in_layout("toolbox", options)
        )
    if isinstance(source, Mapping) or hasattr(source, "unwrapped"):
        options.refuse_rewards(None)
        _in_layout(None, options)
        return read_table(source, options) if isinstance(source, Mapping) else _gym(source, options)
    raise InputError(
        f"The model is {quoted(source)}. Give a path, arrays as (P, R) or (R, Q), or a Gymnasium "
        "environment. For a list of transitions, build certify.Model(transitions)."
    )


def _are_transitions(rows: tuple[Any, ...] | list[Any]) -> bool:
    return all(
        isinstance(row, tuple | list) and len(row) in (4, 5) and numpy.isscalar(row[0])
        for row in rows
    )


def _in_layout(layout: str | None, options: Options) -> Options:
    if options.format not in (None, layout):
        raise InputError(f"format={options.format!r} does not fit this model. Leave it out.")
    return replace(options, format=layout)


def _discrete_dp(problem: Any, options: Options) -> Mdp:
    indices = () if problem.s_indices is None else (problem.s_indices, problem.a_indices)
    mdp = read_arrays((problem.R, problem.Q, *indices), options)
    return replace(mdp, gamma=parse_discount(problem.beta, "beta"))


def _toolbox_solver(solver: Any, classes: set[str], options: Options) -> Mdp:
    if "FiniteHorizon" in classes:
        raise InputError("A finite horizon cannot be certified. Give (P, R) for an endless one.")
    # QLearning keeps R as it was given. The others keep a vector for each action.
    if "QLearning" in classes:
        mdp = read_arrays((solver.P, solver.R), options)
    else:
        rewards = list(zip(*(numpy.asarray(own).ravel() for own in solver.R), strict=True))
        mdp = read_arrays((solver.P, rewards), options)
        notice = (
            "The rewards are those that the solver holds. If R had one for each transition, it has "
            "averaged them in floats; give (P, R) to have them averaged exactly."
        )
        mdp = replace(mdp, notices=(*mdp.notices, notice))
    if "RelativeValueIteration" in classes:
        return mdp  # it stores the discount 1, but solves for average reward
    return replace(mdp, gamma=parse_discount(solver.discount, "the solver's discount"))


def _gym(environment: Any, options: Options) -> Mdp:
    inner = environment.unwrapped
    if not isinstance(getattr(inner, "P", None), Mapping):
        raise InputError(
            "This environment has no table of transitions at env.unwrapped.P. Use one that has, "
            "such as FrozenLake, CliffWalking or Taxi."
        )
    if getattr(inner, "fickle_passenger", False):
        raise InputError(
            "The table of this environment leaves out the fickle passenger. Make it without one."
        )
    mdp = read_table(inner.P, options)
    if environment is inner:
        return mdp
    notice = "Only the environment's own table was read: no time limit, and no other wrapper."
    return replace(mdp, notices=(*mdp.notices, notice))
