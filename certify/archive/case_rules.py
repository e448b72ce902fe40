"""From one point of a grid to its case: which keys go together, and their defaults.

A key that no certificate could be held to is refused, so that none is only decoration.
"""

from fractions import Fraction
from typing import Literal, cast

from certify import families
from certify.api.goals import TARGET_CRITERIA
from certify.api.precision import digits_of
from certify.archive import layout, specification_values
from certify.archive.cases import TASKS, Case, Input, Reading
from certify.archive.solver_settings import SOLVERS
from certify.archive.specification_keys import PARAMETERS, Point
from certify.errors import InputError

AUDIT_KEYS = ("policy", "solver", "max_iterations", "epsilon")

FileKey = Literal["model", "policy", "start", "values"]
Inputs = dict[tuple[FileKey, str, Reading], Input]  # those that earlier cases named


def case_of(point: Point, inputs: Inputs) -> Case:
    if "task" not in point:
        raise InputError(f"these cases have no task. Add one of {', '.join(TASKS)}.")
    parameters, criterion = _parameters(point), _criterion(point)
    _refuse_idle_keys(point, criterion)
    _check_target(point, criterion)
    return Case(
        task=point["task"],
        family=point.get("family"),
        parameters=parameters,
        model=_input(point, "model", inputs),
        minimize=point.get("minimize", False),
        criterion=criterion,
        gamma=point.get("gamma"),
        policy=_input(point, "policy", inputs),
        solver=point.get("solver"),
        max_iterations=point.get("max_iterations"),
        epsilon=_epsilon(point, criterion),
        digits=_digits(point, criterion),
        start=_input(point, "start", inputs),
        rule=point.get("rule", "two-phase"),
        compact=point.get("compact", False),
        budget=point.get("budget"),
        target=point.get("target", ()),
        avoid=point.get("avoid", ()),
        values=_input(point, "values", inputs),
        tolerance=point.get("tolerance"),
    )


def _input(point: Point, key: FileKey, inputs: Inputs) -> Input | None:
    if key not in point:
        return None
    if key == "model":
        reading = Reading(
            format=point.get("format"),
            rewards=point.get("rewards", ()),
            probabilities=point.get("probabilities", "repair"),
            encoding=point.get("encoding"),
        )
    else:
        reading = Reading(encoding=point.get("encoding"), numbered_from=point.get("numbered_from"))
    fresh = Input(point[key], layout.input_copy(len(inputs) + 1, point[key]), reading)
    return inputs.setdefault((key, point[key], reading), fresh)


def _refuse_idle_keys(point: Point, criterion: str | None) -> None:
    task = point["task"]
    if task != "run":
        _refuse(point, ("start", "rule", "compact"), f"the task {task}")
    if task != "threshold":
        _refuse(point, ("budget",), f"the task {task}")
    if criterion != "average":
        _refuse(point, ("rule",), f"the {criterion} criterion")
    if "model" not in point:
        _refuse(point, ("format", "rewards", "probabilities"), "a family")
    if "policy" not in point and "start" not in point:
        _refuse(point, ("numbered_from",), "a case with no policy file and no start")
        if "model" not in point:
            _refuse(point, ("encoding",), "a case with no file")


def _check_target(point: Point, criterion: str | None) -> None:
    if criterion not in TARGET_CRITERIA:
        _refuse(
            point, ("target", "avoid", "values"), "a case whose criterion is not reach or total"
        )
    elif "target" not in point:
        raise InputError(f"the {criterion} criterion needs a target. Add a label or a state.")
    else:
        _refuse(point, ("compact",), f"the {criterion} criterion")
    if point["task"] != "audit":
        _refuse(point, ("values",), f"the task {point['task']}")
    if ("values" in point) != ("tolerance" in point):
        raise InputError("values are audited with a tolerance. Give both keys, or neither.")


def _refuse(point: Point, keys: tuple[str, ...], owner: str) -> None:
    for key in keys:
        if key in point:
            raise InputError(f"{owner} takes no {key}. Remove it, or make another [[cases]].")


def _parameters(point: Point) -> tuple[tuple[str, int], ...]:
    if ("family" in point) == ("model" in point):
        raise InputError("cases need a family or a model file, and not both. Give one of the two.")
    if "model" in point:
        _refuse(point, PARAMETERS, "a model file")
        return ()
    given = {key: cast(int, point.get(key)) for key in PARAMETERS if key in point}
    return tuple(families.settle(point["family"], given).items())


def _criterion(point: Point) -> str | None:
    if point["task"] in ("threshold", "sweep"):
        _refuse(point, ("criterion", "gamma"), f"a {point['task']}")
        return None
    criterion: str = point.get("criterion", "discounted")
    if criterion != "discounted":
        _refuse(point, ("gamma",), f"the {criterion} criterion")
    elif "gamma" not in point:
        raise InputError(
            'these cases have no discount. Add gamma, or criterion = "blackwell" or "average".'
        )
    return criterion


def _digits(point: Point, criterion: str | None) -> int | None:
    if criterion is None or point["task"] == "run":
        _refuse(point, ("digits",), f"the task {point['task']}")
        return None
    return digits_of(point.get("digits"), criterion)


def _epsilon(point: Point, criterion: str | None) -> Fraction | None:
    if point["task"] != "audit":
        _refuse(point, AUDIT_KEYS, f"the task {point['task']}")
        return None
    if ("policy" in point) == ("solver" in point):
        raise InputError("an audit needs a policy file or a solver, not both. Give one of the two.")
    if "policy" in point:
        _refuse(point, ("max_iterations",), "a policy file")
        if criterion == "blackwell":
            _refuse(point, ("epsilon",), "the blackwell criterion")
        return point.get("epsilon", specification_values.size("epsilon", 0))
    name, solver = point["solver"], SOLVERS[point["solver"]]
    if criterion != "discounted" or not 0 < point["gamma"] < 1:
        raise InputError(f"{name} is run at a discount above 0 and below 1. Give such a gamma.")
    if not solver.takes_cap:
        _refuse(point, ("max_iterations",), name)
    if solver.tolerance and point.get("epsilon") == 0:
        raise InputError(f"{name} never stops at an epsilon of 0. Give a positive one, or none.")
    return point.get("epsilon", solver.tolerance)
