"""Arrays known by their names, as an .npz file, a .mat file or a dictionary holds them."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from certify.errors import bad_input, place
from certify.formats.models.arrays import read_arrays
from certify.formats.models.options import Options
from certify.model.mdp import Mdp
from certify.notation import some
from certify.parsing.numbers import parse_discount

# Of two names, the first is that of the probabilities.
_NAMINGS = (
    ("r", "q", "s_indices", "a_indices"),
    ("q", "r"),
    ("p", "r"),
    ("p", "pr"),
    ("transitions", "rewards"),
    ("transitions", "reward"),
    ("t", "r"),
    ("rewards", "tranmatprobs", "tranmatcolumns"),
    ("rewardselementwise", "tranmatprobs", "tranmatcolumns"),
    ("tranmatwithzeros", "rewards"),
    ("tranmatwithzeros", "rewardselementwise"),
    ("tranmatelementwise", "rewards"),
    ("tranmatelementwise", "rewardselementwise"),
    ("arr_0", "arr_1", "arr_2", "arr_3"),
    ("arr_0", "arr_1"),
)
_DISCOUNTS = ("gamma", "discount", "beta")


def naming_among(names: Collection[str]) -> tuple[str, ...] | None:
    """Of names in lower case, those of a model's arrays."""
    return next((naming for naming in _NAMINGS if set(names) >= set(naming)), None)


def wanted_among(names: Collection[str], source: str | None) -> list[str]:
    """The names of the arrays to be read: the model's, and then any discounts."""
    naming = naming_among(names)
    if naming is None or {"p", "q"} <= set(names):
        holder = "dictionary" if source is None else "file"
        remedy = "Keep P and R, or R and Q, or R, Q, s_indices and a_indices"
        raise bad_input(source, None, f"the {holder} holds the arrays {some(names)}", remedy)
    return [*naming, *(name for name in _DISCOUNTS if name in names)]


def in_lower_case(arrays: Mapping[str, Any], source: str | None) -> dict[str, Any]:
    """Without the entries such as __header__ that SciPy adds to a .mat file's."""
    names = [name for name in arrays if not name.startswith("__")]
    lowered = {name.lower(): arrays[name] for name in names}
    if len(lowered) < len(names):
        raise bad_input(source, None, "two arrays have the same name, but for case", "Rename one")
    return lowered


def read_named(arrays: Mapping[str, Any], options: Options, source: str | None) -> Mdp:
    """The names are in lower case. Only the arrays that are wanted are looked at."""
    wanted = wanted_among(arrays, source)
    discounts = [name for name in wanted if name in _DISCOUNTS]
    naming = [name for name in wanted if name not in _DISCOUNTS]
    if naming[0].startswith("tranmat") and options.format is None:
        options = replace(options, format="mdpsolver")
    model = [arrays[name] for name in naming]
    mdp = read_arrays(model, options, source, named=naming[0] != "arr_0")
    gammas = {
        parse_discount(_scalar(arrays[name]), f"{place(source, None)}{name}") for name in discounts
    }
    if len(gammas) > 1:
        raise bad_input(source, None, f"the discounts {some(discounts)} differ", "Keep one")
    unused = [name for name in arrays if name not in wanted]
    notices = (f"Arrays that were not read: {some(unused)}.",) if unused else ()
    return replace(mdp, gamma=next(iter(gammas), None), notices=notices + mdp.notices)


def _scalar(value: object) -> object:
    return value.flat[0] if isinstance(value, np.ndarray) and value.size == 1 else value
