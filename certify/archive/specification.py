"""From a specification's TOML to its cases.

Archives are checked through this, so a text that it accepts must give the same cases for ever.
"""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import product
from math import prod
from typing import Literal, TypedDict, cast

from certify import families
from certify.api.criteria import CRITERIA
from certify.api.precision import digits_of
from certify.archive import layout, specification_values
from certify.archive.cases import TASKS, Case, Input, Specification
from certify.archive.solver_settings import SOLVERS
from certify.errors import InputError, UndecidedError, bad_input, place
from certify.parsing.numbers import quoted

PARAMETERS = ("states", "actions", "bits", "successors", "m", "size", "order", "seed")
READERS: dict[str, specification_values.Reader] = {
    "task": specification_values.one_of(TASKS),
    "family": specification_values.one_of(families.FAMILIES),
    "model": specification_values.text,
    "minimize": specification_values.switch,
    **dict.fromkeys(PARAMETERS, specification_values.whole),
    "criterion": specification_values.one_of(CRITERIA),
    "gamma": specification_values.discount,
    "policy": specification_values.text,
    "solver": specification_values.one_of(SOLVERS),
    "max_iterations": specification_values.positive_whole,
    "epsilon": specification_values.size,
    "digits": specification_values.positive_whole,
}
SETTINGS: dict[str, specification_values.Reader] = {
    "title": specification_values.text,
    "timeout": specification_values.seconds,
}
AUDIT_KEYS = ("policy", "solver", "max_iterations", "epsilon")
# tomllib takes quadratic time and memory over a key such as a.a.a.a...
_DEEP_KEY = re.compile(r"""(\.[ \t]*+([\w-]++|"([^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){50}""")


class Point(TypedDict, total=False):
    """One case of a grid, as `READERS` gave its keys. A family's `PARAMETERS` stand beside them."""

    task: str
    family: str
    model: str
    minimize: bool
    criterion: str
    gamma: Fraction
    policy: str
    solver: str
    max_iterations: int
    epsilon: Fraction
    digits: int


class _Source:
    """A specification's text, to tell an error's line. TOML's reader keeps none."""

    def __init__(self, text: str, name: str) -> None:
        self.name, self.lines = name, text.split("\n")
        header = re.compile(r"\s*+\[\[\s*+cases\s*+\]\]")
        self.starts = [at for at, line in enumerate(self.lines) if header.match(line)]

    def line(self, group: int | None, key: str | None) -> int | None:
        """The line of a key in a group of cases, or else of the group; None is the top."""
        if group is not None and group >= len(self.starts):
            return None
        ends = [0, *self.starts, len(self.lines)]
        start, end = ends[:2] if group is None else ends[group + 1 : group + 3]
        pattern = re.compile(rf"[\s\[\"']*+{re.escape((key or '')[:99])}[\s\"']*+[=.\]]")
        found = (at + 1 for at in range(start, end) if key and pattern.match(self.lines[at]))
        return next(found, None if group is None else start + 1)

    @contextmanager
    def at(self, group: int | None, key: str | None = None) -> Iterator[None]:
        try:
            yield
        except (InputError, UndecidedError) as error:
            raise type(error)(f"{place(self.name, self.line(group, key))}{error}") from None

    def toml(self) -> dict[str, object]:
        for number, line in enumerate(self.lines, 1):
            if _DEEP_KEY.search(line):
                raise bad_input(self.name, number, "a key has too many dots", "Write key = value")
        try:
            return tomllib.loads("\n".join(self.lines), parse_float=specification_values.Typed)
        except RecursionError:
            raise bad_input(self.name, None, "the lists nest too deeply", "Flatten them") from None
        except ValueError as error:
            where = re.search(r"\(at line ([0-9]+), ", str(error))
            cause = f"this is not TOML ({str(error).partition(' (at ')[0][:150]})"
            remedy = 'Write key = value, with text and fractions in straight quotes: "9/10"'
            row = int(where[1]) if where else None
            raise bad_input(self.name, row, cause, remedy) from None


def parse(text: str, name: str) -> Specification:
    if len(text.encode()) > layout.SMALL:
        raise bad_input(name, None, "a specification holds at most 1 MiB", "Use ranges and lists")
    source = _Source(text, name)
    document = source.toml()
    groups, settings = document.pop("cases", None), {}
    for key, value in document.items():
        with source.at(None, key):
            if key in READERS:
                raise InputError(f"{key} belongs to a group of cases. Put it below [[cases]].")
            if key not in SETTINGS:
                hint = specification_values.choose_from(key, [*SETTINGS, "cases"])
                raise InputError(f"there is no key {quoted(key)}. {hint}")
            settings[key] = SETTINGS[key](key, value)
    if not (groups and isinstance(groups, list) and all(isinstance(g, dict) for g in groups)):
        remedy = "Begin each group with [[cases]], in double brackets"
        raise bad_input(name, source.line(None, "cases"), "there are no cases", remedy)

    cases: list[Case] = []
    inputs: dict[tuple[str, str], Input] = {}
    for number, group in enumerate(groups):
        axes = _axes(source, number, group, layout.MOST_CASES - len(cases))
        with source.at(number):
            for values in product(*axes.values()):
                cases.append(_case(cast(Point, dict(zip(axes, values, strict=True))), inputs))
    title, timeout = str(settings.get("title", "")), cast(Fraction | None, settings.get("timeout"))
    return Specification(text, title, timeout, tuple(dict.fromkeys(cases)))


def _axes(
    source: _Source, number: int, group: dict[str, object], room: int
) -> dict[str, list[object]]:
    axes = {}
    for key, value in group.items():
        with source.at(number, key):
            if key in SETTINGS:
                raise InputError(f"{key} is for the whole experiment. Put it above all [[cases]].")
            if key not in READERS:
                remedy = specification_values.choose_from(key, READERS)
                raise InputError(f"there is no key {quoted(key)}. {remedy}")
            axes[key] = specification_values.axis(key, value, layout.MOST_CASES)
    if prod(map(len, axes.values())) > room:
        cause = f"the grid has more than {layout.MOST_CASES:,} cases"
        raise bad_input(source.name, source.line(number, None), cause, "Split the experiment")
    read: dict[str, list[object]] = {}
    for key, axis in axes.items():
        with source.at(number, key):
            read[key] = [READERS[key](key, value) for value in axis]
    return read


def _case(point: Point, inputs: dict[tuple[str, str], Input]) -> Case:
    def named(key: Literal["model", "policy"]) -> Input | None:
        if key not in point:
            return None
        fresh = Input(point[key], layout.input_copy(len(inputs) + 1, point[key]))
        return inputs.setdefault((key, point[key]), fresh)

    if "task" not in point:
        raise InputError(f"these cases have no task. Add one of {', '.join(TASKS)}.")
    parameters, criterion = _parameters(point), _criterion(point)
    return Case(
        task=point["task"],
        family=point.get("family"),
        parameters=parameters,
        model=named("model"),
        minimize=point.get("minimize", False),
        criterion=criterion,
        gamma=point.get("gamma"),
        policy=named("policy"),
        solver=point.get("solver"),
        max_iterations=point.get("max_iterations"),
        epsilon=_epsilon(point, criterion),
        digits=_digits(point, criterion),
    )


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
