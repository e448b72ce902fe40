"""What solvers return in Python. Their packages are recognised without importing them."""

import re
from dataclasses import dataclass
from typing import Any

from certify.errors import InputError
from certify.formats.models.numbered_choices import Export
from certify.formats.outputs.sheets import Probabilities
from certify.model.mdp import Mdp

_BELONGS = "Audit it against the model that it was computed for"


@dataclass(frozen=True)
class Parts:
    """What a result holds, each in a plain container, or None."""

    name: str
    policy: object
    values: object = None
    gains: object = None
    notices: tuple[str, ...] = ()


def parts_of(result: Any, mdp: Mdp) -> Parts | None:
    """None for anything that is not a solver's result."""
    classes = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(result).__mro__}
    if ("quantecon", "DPSolveResult") in classes:
        return Parts("QuantEcon's result", result.get("sigma"), result.get("v"))
    if classes & {("mdptoolbox", "MDP"), ("hiive", "MDP")}:
        return _toolbox(result, {name for _, name in classes})
    if ("mdpsolver", "model") in classes:
        if result.getPolicy() in ([], [-1]):
            raise InputError("mdpsolver's model has no policy yet. Call its solve() first.")
        return Parts("mdpsolver's model", result.getPolicy(), result.getValueVector())
    if any(package == "stormpy" for package, _ in classes):
        return _storm(result, mdp)
    return None


def _toolbox(solver: Any, classes: set[str]) -> Parts:
    if "FiniteHorizon" in classes:
        raise InputError(
            "a finite horizon's policy changes from stage to stage. "
            "To audit its first stage as a policy for ever, give solver.policy[:, 0]."
        )
    if solver.policy is None or getattr(solver, "iter", None) == 0:
        raise InputError("the solver has not run. Call its run() first.")
    if "RelativeValueIteration" in classes:  # its V holds relative values
        return Parts(
            "the solver", solver.policy, gains=[solver.average_reward] * len(solver.policy)
        )
    return Parts("the solver", solver.policy, solver.V)


def _member(holder: Any, *names: str) -> Any:
    """Stormpy 2 has methods where stormpy 1 had properties, some under other names."""
    for name in names:
        if hasattr(holder, name):
            member = getattr(holder, name)
            return member() if callable(member) else member
    return None


def _storm(result: Any, mdp: Mdp) -> Parts | None:
    if hasattr(result, "memoryless"):
        return _scheduler(result, mdp)
    for_all_states = _member(result, "is_result_for_all_states", "result_for_all_states")
    if for_all_states is None:
        return None
    if not (hasattr(result, "get_value_vector") or hasattr(result, "get_values")):
        raise InputError(
            "Storm's result has no number for each state. "
            'Check a property such as Rmin=? [F "goal"] on a sparse model.'
        )
    if not for_all_states:
        raise InputError(
            "Storm's result is for some states only. Check the property again with "
            "only_initial_states=False, and do not filter the result."
        )
    numbers = _member(result, "get_value_vector", "get_values")
    values = [number if isinstance(number, float) else str(number) for number in numbers]
    if not _member(result, "has_scheduler"):
        return Parts("Storm's result", None, values, values)
    scheduler = _scheduler(_member(result, "get_scheduler", "scheduler"), mdp)
    return Parts("Storm's result", scheduler.policy, values, values, scheduler.notices)


def _scheduler(scheduler: Any, mdp: Mdp) -> Parts:
    if not scheduler.memoryless:
        raise InputError("the scheduler has memory. Give a memoryless one.")
    # Only its printed form tells its size, and Storm does not check an index that is too large.
    printed = _member(scheduler, "to_str") or str(scheduler)
    size = len(re.findall(r"(?m)^ *[0-9]+\s", printed))
    if size != len(mdp.states):
        raise InputError(
            f"the scheduler has {size:,} states, but the model has {len(mdp.states):,}. {_BELONGS}."
        )

    def label(state: int, position: int) -> str:
        own = mdp.actions[state]
        if own and position >= len(own):
            raise InputError(f"the model's state {state} has no choice {position}. {_BELONGS}.")
        return own[position] if own and isinstance(mdp, Export) else str(position)

    policy: list[object] = []
    notices: tuple[str, ...] = ()
    for state in range(size):
        choice = scheduler.get_choice(state)
        if not choice.defined:
            policy.append(None)
        elif choice.deterministic:
            policy.append(label(state, choice.get_deterministic_choice()))
        else:
            shown = str(_member(choice, "get_choice_as_distribution", "get_choice"))
            terms = re.findall(r"\[([^:\]]+): ([0-9]+)\]", shown)
            policy.append(Probabilities((label(state, int(at)), p) for p, at in terms))
            notices = ("The scheduler's probabilities were read as stormpy prints them.",)
    return Parts("Storm's scheduler", policy, notices=notices)
