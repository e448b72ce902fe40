"""Arrays in the shape of a grid's map."""

import math
import re
from dataclasses import replace

import numpy

from certify.formats.outputs.containers import items_of
from certify.formats.outputs.listings import Listing, Table
from certify.formats.outputs.state_matching import States

Shape = tuple[int, ...]


def flattened(table: Table, states: States, notices: list[str]) -> Listing | Table:
    """A listing, or a table of two axes with a row for each state."""
    rows, cells = table.rows, table.cells
    shape = cells.shape
    if rows.states is not None or table.columns is not None:
        return table
    if len(shape) == 2 and 1 in shape and not (shape[1] > 1 and len(states.mdp.states) == 1):
        return Listing(rows.source, items_of(cells.ravel()), from_one=rows.from_one)
    is_table = len(shape) == 2 and states.fits(shape[0])
    maps = [own for own in (shape, shape[:-1]) if len(own) > 1 and _is_map(own, states)]
    if is_table and not maps:
        return table
    if is_table or not maps:
        raise rows.error(None, *_misfit(shape, is_table, states))
    grid = maps[0]
    size = " by ".join(map(str, grid))
    by_coordinates = _extent(states) == grid
    if rows.from_one and not by_coordinates:
        cause = f"the {size} map may number its cells by rows, or by columns as MATLAB and R do"
        raise rows.error(None, cause, "Save it as a vector in the order of the model's states")
    keys, kept = None, numpy.arange(math.prod(grid))
    if by_coordinates:
        labels = [states.coordinates.get(index) for index in numpy.ndindex(grid)]
        kept = numpy.flatnonzero([label is not None for label in labels])  # the others are walls
        keys = [label for label in labels if label is not None]
        notices.append(f"The array was read as a {size} map: entry [i][j] is state (i, j).")
    else:
        notices.append(f"The array was read as a {size} map whose states go row by row.")
    lines = None if rows.lines is None else [rows.lines[at // shape[1]] for at in kept.tolist()]
    listing = Listing(rows.source, range(len(kept)), keys, lines, rows.delimiter)
    if grid == shape:
        return replace(listing, items=items_of(cells.ravel()[kept]))
    return Table(listing, cells.reshape(math.prod(grid), shape[-1])[kept])


def _extent(states: States) -> Shape:
    return tuple(max(axis) + 1 for axis in zip(*states.coordinates, strict=True))


def _is_map(shape: Shape, states: States) -> bool:
    if states.coordinates:
        return _extent(states) == shape
    labels, size = states.mdp.states, math.prod(shape)
    # A Gymnasium environment has one more state, in which its episodes end.
    has_end = not states.mdp.actions[-1] and not labels[-1].isdigit()
    if size != len(labels) - has_end:
        return False
    return bool(re.fullmatch("[0-9]+", "".join(labels[:size])))


def _misfit(shape: Shape, is_table: bool, states: States) -> tuple[str, str]:
    size = len(states.mdp.states)
    if is_table:
        cause = f"an array of shape {shape} may be a map, or have a row for each acting state"
        return cause, "Flatten the map, or give a row for every state"
    cause = f"the array has the shape {shape}, but the model has {size:,} states"
    if math.prod(shape) == size:
        return f"{cause}, and they are not numbered", "Give a mapping from the states"
    if len(shape) == 2 and states.fits(shape[1]):
        return cause, "If its rows are actions, transpose it; if they are a run, give it as --trace"
    return cause, "Give an entry or a row for each state"
