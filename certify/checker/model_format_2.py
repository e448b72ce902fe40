"""The model of a version 2 header: tables, and flat lists of indices into them.

Those lists have millions of entries, so each condition is tested on a whole list at once.
"""

from dataclasses import replace
from itertools import accumulate, islice
from operator import lt
from typing import get_args

from gmpy2 import gcd, mpq

from . import model_rules
from .errors import Rejected, brief, limit_digits, require
from .model import Distribution, Model, Reading, Repairs, Rows
from .model_rules import SLACK
from .reading import (
    Record,
    ascends,
    big_integers,
    boolean,
    fields,
    index,
    indices,
    items,
    rational,
    rationals,
)

KEYS = (
    *("states", "initial", "action_lists", "state_actions", "rewards", "pair_rewards"),
    *("distributions", "row_distributions", "row_states", "pair_rows"),
    *("minimize", "graph", "symbolic", "probabilities", "repairs"),
)


def read(value: object) -> Model:
    record = fields(value, *KEYS)
    states = model_rules.read_states(record["states"])
    initial = indices(record["initial"], "initial", len(states))
    require(ascends(initial), "model", "the initial states must ascend")
    actions = _read_actions(record, len(states))
    first = model_rules.first_pairs(actions)
    rewards = _read_rewards(record, first[-1])
    reading = _read_reading(record["probabilities"])
    rows = _read_rows(record, len(states), reading)
    model = Model(
        states,
        actions,
        first,
        rewards,
        _references(record, "pair_rows", len(rows), first[-1]),
        rows,
        minimize=boolean(record["minimize"], "minimize"),
        graph=boolean(record["graph"], "graph"),
        symbolic=boolean(record["symbolic"], "symbolic"),
        reading=reading,
        initial=tuple(initial),
    )
    model = replace(model, repairs=_read_repairs(record["repairs"], model))
    model_rules.check_symbolic(model, unshifted=model.inexact_rows > 0)
    return model_rules.playable(model)


def _references(record: Record, key: str, size: int, length: int | None = None) -> list[int]:
    """Indices into a table of this size, which leave none of its entries out."""
    numbers = indices(record[key], key, size, length)
    unused = size - len(set(numbers))
    require(unused == 0, "unused", f"{key} leaves out {unused:,} of its table's {size:,} entries")
    return numbers


def _read_actions(record: Record, n: int) -> list[list[str | None]]:
    table = list(map(model_rules.read_actions, items(record["action_lists"], "action_lists")))
    return [table[number] for number in _references(record, "state_actions", len(table), n)]


def _read_rewards(record: Record, pairs: int) -> list[mpq]:
    table = rationals(record["rewards"], "rewards")
    numbers = _references(record, "pair_rewards", len(table), pairs)
    limit_digits(pairs, max(map(len, record["rewards"]), default=0))
    return [table[number] for number in numbers]


def _read_reading(value: object) -> Reading:
    readings: tuple[Reading, ...] = get_args(Reading)
    for reading in readings:
        if value == reading:
            return reading
    raise Rejected("probabilities", f"{brief(value)} is no way to read probabilities")


def _read_distribution(value: object, reading: Reading) -> Distribution:
    record = fields(value, "weights", "total")
    weights = big_integers(record["weights"], "weights")
    (total,) = big_integers([record["total"]], "total")
    if min([total, *weights]) <= 0 or gcd(total, *weights) != 1:
        message = "weights and their total must be positive and in lowest terms"
        raise Rejected("probabilities", f"{brief(value)}: {message}")
    distribution = Distribution(tuple(weights), total)
    if not _allows(reading, distribution.mass):
        message = f"{reading!r} allows no sum of {brief(distribution.mass)}"
        raise Rejected("probabilities", f"{brief(value)}: {message}")
    return distribution


def _allows(reading: Reading, mass: mpq) -> bool:
    if reading == "leak":
        return bool(mass <= 1)
    if reading == "as-written":
        return bool(abs(mass - 1) <= SLACK)
    return bool(mass == 1)


def _read_rows(record: Record, n: int, reading: Reading) -> Rows:
    stated = items(record["distributions"], "distributions")
    distributions = [_read_distribution(entry, reading) for entry in stated]
    row_distributions = _references(record, "row_distributions", len(distributions))
    lengths = [len(distribution.weights) for distribution in distributions]
    starts = [0, *accumulate(map(lengths.__getitem__, row_distributions))]
    states = indices(record["row_states"], "row_states", n, starts[-1])

    # in_order[i] says that states[i] begins a row, or else is above the state before it.
    in_order = [True, *map(lt, states, islice(states, 1, None)), True]
    for start in starts:
        in_order[start] = True
    require(all(in_order), "probabilities", "the states of each row must ascend")
    return Rows(distributions, row_distributions, starts, states)


def _read_repairs(value: object, model: Model) -> Repairs:
    rows = dusty_rows = 0
    largest_change = largest_dust = mpq(0)
    last = -1
    for entry in items(value, "repairs"):
        record = fields(entry, "distribution", "written", "dust")
        number = index(record["distribution"], "a repaired distribution", len(model.masses))
        require(number > last, "repair", "the repaired distributions must ascend")
        last = number
        dust = rational(record["dust"], "dust")
        require(-SLACK <= dust <= 0, "repair", f"{brief(dust)} is not negative dust")
        if dust != 0:
            dusty_rows += model.uses[number]
            largest_dust = max(largest_dust, -dust)
        if record["written"] is None:
            require(dust != 0, "repair", f"the repair of distribution {number} changes nothing")
        else:
            rows += model.uses[number]
            largest_change = max(largest_change, _change(record["written"], model, number))
    return Repairs(rows, largest_change, dusty_rows, largest_dust)


def _change(written: object, model: Model, number: int) -> mpq:
    """The largest change of an entry, in a distribution that was made to sum to 1."""
    distribution = model.rows.distributions[number]
    message = f"distribution {number} was not made to sum to 1"
    require(model.reading != "as-written" and model.masses[number] == 1, "repair", message)
    if isinstance(written, list):
        entries = rationals(written, "probabilities as written", len(distribution.weights))
        change = model_rules.small_change(distribution.probabilities, entries)
        if change is None:
            raise Rejected("repair", f"{brief(written)} has no small repair to this distribution")
        return change
    written_sum = rational(written, "the sum as written")
    message = f"a sum of {brief(written_sum)} cannot have been rescaled"
    require(written_sum > 0 and written_sum != 1, "repair", message)
    # No probability is above 1, so none moves further than the sum does.
    small = abs(written_sum - 1) <= SLACK
    message = f"only 'rescale' allows a sum of {brief(written_sum)}"
    require(small or model.reading == "rescale", "repair", message)
    return abs(written_sum - 1) * mpq(max(distribution.weights), distribution.total)
