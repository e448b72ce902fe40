"""Models that are already in memory. Other packages are recognised without importing them."""

from collections.abc import Mapping
from dataclasses import replace
from inspect import getattr_static
from typing import Any

import numpy

from certify.errors import InputError
from certify.formats.models.array_entries import joined, shape_of
from certify.formats.models.arrays import read_arrays
from certify.formats.models.frames import is_pandas, read_frame
from certify.formats.models.gymnasium_table import is_table, read_table
from certify.formats.models.named_arrays import in_lower_case, naming_among, read_named
from certify.formats.models.options import Options
from certify.limits import limit
from certify.model.mdp import Mdp
from certify.parsing.numbers import parse_discount, quoted


def read_object(source: Any, options: Options) -> Mdp:
    if is_table(source):
        return _table(source, options)
    if isinstance(source, tuple | list) and len(source) <= 4 and not _are_transitions(source):
        return read_arrays(source, options)
    if is_pandas(source, "DataFrame"):
        return read_frame(source, options)
    if isinstance(source, Mapping):
        named = all(isinstance(key, str) for key in source)
        if named and naming_among({key.lower() for key in source}):
            return read_named(in_lower_case(source, None), options, None)
        return _table(source, options)
    classes = {(_package(kind), kind.__name__) for kind in type(source).__mro__}
    if ("quantecon", "DiscreteDP") in classes:
        return _discrete_dp(source, _in_layout("quantecon", options))
    if ("mdptoolbox", "MDP") in classes:
        names = {name for _, name in classes}
        return _toolbox_solver(source, names, _in_layout("toolbox", options))
    if ("mdpsolver", "model") in classes:
        raise InputError(
            "mdpsolver's model does not give its arrays back. Give the keywords of its mdp() as a "
            'dictionary, such as {"rewards": ..., "tranMatWithZeros": ..., "discount": ...}.'
        )
    if hasattr(source, "unwrapped") or is_table(getattr(source, "P", None)):
        return _environment(source, options)
    if len(shape_of(source)) > 1 and not isinstance(source, list | tuple):
        raise InputError(
            f"The model is one array, {quoted(source)}. Give it with its rewards, as (P, R)."
        )
    raise InputError(
        f"The model is {quoted(source)}. Give a path, a DataFrame, arrays as (P, R) or (R, Q), or "
        "a Gymnasium environment. For a list of transitions, build certify.Model(transitions)."
    )


def _package(kind: type) -> str:
    """mdptoolbox-hiive keeps pymdptoolbox's classes inside a package of its own."""
    return kind.__module__.removeprefix("hiive.").partition(".")[0]


def _table(table: Any, options: Options) -> Mdp:
    options.refuse_rewards(None)
    return read_table(table, _in_layout(None, options))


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
        rewards = joined([numpy.asarray(own).ravel() for own in solver.R])
        mdp = read_arrays((solver.P, rewards.reshape(len(solver.R), -1).T), options)
        notice = (
            "The rewards are those that the solver holds. If R had one for each transition, it has "
            "averaged them in floats; give (P, R) to have them averaged exactly."
        )
        mdp = replace(mdp, notices=(*mdp.notices, notice))
    if "RelativeValueIteration" in classes:
        return mdp  # it stores the discount 1, but solves for average reward
    discount = solver.discount if hasattr(solver, "discount") else solver.gamma
    return replace(mdp, gamma=parse_discount(discount, "the solver's discount"))


def _environment(environment: Any, options: Options) -> Mdp:
    """The table of the outermost layer that has one: a wrapper's own is the one that it means."""
    inner = getattr(environment, "unwrapped", environment)
    holder = environment
    for _ in range(limit("NESTING")):
        if holder is inner or _has_own_table(holder):
            break
        holder = getattr(holder, "env", inner)
    if not isinstance(getattr(holder, "P", None), Mapping | list | tuple):
        raise InputError(
            "This environment has no table of transitions at env.unwrapped.P. Use one that has, "
            "such as FrozenLake, CliffWalking or Taxi."
        )
    own = holder.P is not getattr(inner, "P", None)
    if not own and getattr(inner, "fickle_passenger", False):
        raise InputError(
            "The table of this environment leaves out the fickle passenger. Make it without one."
        )
    mdp = _table(holder.P, options)
    if environment is inner:
        return mdp
    whose = (
        f"the table of the wrapper {type(holder).__name__}"
        if own
        else "the environment's own table"
    )
    notice = f"Only {whose} was read: no time limit, and no other wrapper."
    return replace(mdp, notices=(*mdp.notices, notice))


def _has_own_table(wrapper: object) -> bool:
    """Older wrappers hand on any attribute that they lack, which `getattr` would hide."""
    return getattr_static(wrapper, "P", None) is not None
