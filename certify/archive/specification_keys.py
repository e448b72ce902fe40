"""The keys of a specification, and which of them each version of the archive has.

A new key has a reader here, a rule in `case_rules`, a cell in `results_table.settings`, and a
comparison with the certificate in `claims`.
"""

import re
from fractions import Fraction
from typing import TypedDict

from certify import families
from certify.api.criteria import CRITERIA, RULES
from certify.archive import specification_values
from certify.archive.cases import TASKS
from certify.archive.solver_settings import SOLVERS
from certify.errors import InputError
from certify.formats.names import FORMATS, PROBABILITIES

PARAMETERS = ("states", "actions", "bits", "successors", "m", "size", "order", "seed")
READERS: dict[str, specification_values.Reader] = {
    "task": specification_values.one_of(TASKS),
    "family": specification_values.one_of(families.FAMILIES),
    "model": specification_values.file_name,
    "format": specification_values.one_of(FORMATS),
    "rewards": specification_values.names,
    "probabilities": specification_values.one_of(PROBABILITIES),
    "encoding": specification_values.encoding,
    "minimize": specification_values.switch,
    **dict.fromkeys(PARAMETERS, specification_values.whole),
    "criterion": specification_values.one_of(CRITERIA),
    "gamma": specification_values.discount,
    "target": specification_values.names,
    "avoid": specification_values.names,
    "rule": specification_values.one_of(RULES),
    "start": specification_values.file_name,
    "policy": specification_values.file_name,
    "numbered_from": specification_values.zero_or_one,
    "solver": specification_values.one_of(SOLVERS),
    "max_iterations": specification_values.positive_whole,
    "epsilon": specification_values.size,
    "values": specification_values.file_name,
    "tolerance": specification_values.size,
    "digits": specification_values.positive_whole,
    "compact": specification_values.switch,
    "budget": specification_values.whole,
}
SETTINGS: dict[str, specification_values.Reader] = {
    "title": specification_values.text,
    "timeout": specification_values.seconds,
}
# The keys of version 1, and for two whose choices have grown since, the choices that it has.
KEYS_1 = (
    *("task", "family", "model", "minimize", "criterion", "gamma"),
    *("states", "actions", "bits", "successors", "m", "size", "order", "seed"),
    *("policy", "solver", "max_iterations", "epsilon"),
)
CHOICES_1 = {
    "family": ("random", "ring", "ladder", "gridworld", "near-one"),
    "criterion": ("discounted", "blackwell", "average"),
}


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
    format: str
    rewards: tuple[str, ...]
    probabilities: str
    encoding: str
    start: str
    numbered_from: int
    rule: str
    compact: bool
    budget: int
    target: tuple[str, ...]
    avoid: tuple[str, ...]
    values: str
    tolerance: Fraction


def require_in_version(key: str, values: list[object], version: int) -> None:
    if version > 1:
        return
    if key not in KEYS_1:
        raise InputError(f"version 1 of the archive has no key {key}.")
    for value in values:
        if key in CHOICES_1 and value not in CHOICES_1[key]:
            raise InputError(f"version 1 of the archive has no {key} {value}.")


def with_keys_named(message: str) -> str:
    """The verbs' remedies name their options, which a specification gives as keys."""
    options = dict.fromkeys(re.findall(r" --([a-z-]+)", f" {message}"))
    keys = {option: key for option in options if (key := option.replace("-", "_")) in READERS}
    named = [f"--{option} is the key {key}" for option, key in keys.items()]
    if "final" in options:
        named.append('--final is task = "final"')
    return f"{message} In a specification, {', and '.join(named)}." if named else message
