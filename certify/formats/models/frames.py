"""pandas DataFrames: a table of transitions, or matrices whose labels must agree."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from certify.errors import CertifyError, InputError
from certify.formats.cells import role_of
from certify.formats.models import table
from certify.formats.models.options import Options
from certify.formats.text import Text
from certify.model.mdp import Mdp

_NAME = "the DataFrame"


def is_pandas(source: object, name: str) -> bool:
    kinds = type(source).__mro__
    return any(k.__name__ == name and k.__module__.partition(".")[0] == "pandas" for k in kinds)


def read_frame(frame: Any, options: Options) -> Mdp:
    """Read it as its CSV file would be read. pandas prints a float as its shortest decimal."""
    if options.format not in (None, "table"):
        raise InputError(f"format={options.format!r} does not fit a DataFrame. Leave it out.")
    taken = {role_of(str(name)) for name in frame.columns} | {None}
    if levels := [name for name in frame.index.names if role_of(str(name)) not in taken]:
        frame = frame.reset_index(levels)
    roles = {role_of(str(name)) for name in frame.columns}
    if frame.columns.nlevels > 1 or not {"state", "next_state"} & roles:
        raise InputError(
            "The DataFrame has no columns of states. Name its columns state, action, next_state, "
            "reward and probability; or if it is a Markov chain's matrix, give (P, R)."
        )
    try:
        mdp = table.read(Text(_NAME, frame.to_csv(index=False, lineterminator="\n")), options)
    except CertifyError as error:
        raise type(error)(_by_position(str(error))) from None
    return replace(mdp, notices=tuple(map(_by_position, mdp.notices)))


def _by_position(message: str) -> str:
    """With the lines of the CSV text named as the frame's rows, which `iloc` counts from 0."""
    message = message.replace(f"{_NAME}, line 1:", f"{_NAME}:")
    return re.sub(r"(?<=, |n )line ([0-9]+)", lambda line: f"iloc[{int(line[1]) - 2}]", message)


def check_alignment(arrays: Sequence[Any]) -> None:
    """Arrays are read by position, so refuse axes that list the same labels in different orders."""
    parts = [part for own in arrays for part in (own if isinstance(own, list | tuple) else [own])]
    orders: dict[frozenset[str], list[str]] = {}
    for part in parts:
        labelled = hasattr(part, "axes") and (
            is_pandas(part, "DataFrame") or is_pandas(part, "Series")
        )
        for axis in part.axes if labelled else ():
            labels = list(map(str, axis))
            if orders.setdefault(frozenset(labels), labels) != labels:
                raise InputError(
                    "The DataFrames or Series list the same labels in different orders, and arrays "
                    "are read by position. Put all in one order with reindex, or to read them as "
                    "they stand give their to_numpy()."
                )
