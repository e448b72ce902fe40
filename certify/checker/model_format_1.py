"""The model of a version 1 header, which spells out each pair's row. Equal rows are merged."""

from dataclasses import replace

from gmpy2 import lcm, mpq

from . import model_rules
from .errors import Rejected, brief, limit_digits
from .model import CERTAIN, Distribution, Model, Repairs, Rows
from .reading import (
    Record,
    all_of_type,
    ascends,
    boolean,
    fields,
    index,
    indices,
    items,
    rationals,
    require_stated,
)

KEYS = ("states", "actions", "rewards", "successors", "minimize", "graph", "symbolic")
DERIVED_KEYS = ("shift", "scale", "bits", "inexact_rows", "repairs", "largest_repair")


def read(value: object) -> Model:
    record = fields(value, *KEYS, *DERIVED_KEYS)
    states = model_rules.read_states(record["states"])
    actions = list(map(model_rules.read_actions, items(record["actions"], "actions", len(states))))
    first = model_rules.first_pairs(actions)
    rewards = rationals(record["rewards"], "rewards", first[-1])
    limit_digits(len(rewards), max(map(len, record["rewards"]), default=0))
    successors = items(record["successors"], "successors", first[-1])
    if all_of_type(successors, int):
        rows = Rows.certain(len(states))
        pair_rows = indices(successors, "a successor", len(states))
    else:
        table = _RowTable(len(states))
        pair_rows = list(map(table.number_of, successors))
        rows = table.rows
    exact = all(distribution.mass == 1 for distribution in rows.distributions)
    model = Model(
        states,
        actions,
        first,
        rewards,
        pair_rows,
        rows,
        minimize=boolean(record["minimize"], "minimize"),
        graph=boolean(record["graph"], "graph"),
        symbolic=boolean(record["symbolic"], "symbolic"),
        reading="repair" if exact else "as-written",
    )
    if record["repairs"] != []:
        model = replace(model, repairs=_read_repairs(record["repairs"], model))
    _check_derived(record, model)
    return model_rules.playable(model)


def _check_derived(record: Record, model: Model) -> None:
    form = model.normal_form
    true = {"shift": str(form.shift), "scale": str(form.scale), "bits": form.bits}
    require_stated(record, true, "normal-form")
    model_rules.check_symbolic(model)
    require_stated(record, {"inexact_rows": model.inexact_rows}, "probabilities")
    require_stated(record, {"largest_repair": str(model.repairs.largest_change)}, "repair")


def _improper(row: object) -> Rejected:
    return Rejected("probabilities", f"{brief(row)} is not a distribution in proper form")


class _RowTable:
    """Numbers the distinct rows and distributions, in the order in which they come."""

    def __init__(self, n: int) -> None:
        self.n = n
        self.rows = Rows([CERTAIN], [], [0], [])
        self.row_numbers: dict[tuple[int, ...], int] = {}
        self.distribution_numbers: dict[str, int] = {}

    def number_of(self, value: object) -> int:
        if not isinstance(value, list):
            return self._row([index(value, "a successor", self.n)], 0)
        transitions = [items(entry, "a transition", 2) for entry in value]
        states = indices([state for state, _ in transitions], "a successor", self.n)
        texts = [text for _, text in transitions]
        key = repr(texts)
        if key not in self.distribution_numbers:
            self.distribution_numbers[key] = len(self.rows.distributions)
            self.rows.distributions.append(_distribution(rationals(texts, "probabilities"), value))
        if not ascends(states):
            raise _improper(value)
        return self._row(states, self.distribution_numbers[key])

    def _row(self, states: list[int], distribution: int) -> int:
        key = (distribution, *states)
        if key not in self.row_numbers:
            self.row_numbers[key] = len(self.rows)
            self.rows.row_distributions.append(distribution)
            self.rows.states.extend(states)
            self.rows.starts.append(len(self.rows.states))
        return self.row_numbers[key]


def _distribution(probabilities: list[mpq], row: object) -> Distribution:
    total = lcm(*{p.denominator for p in probabilities})
    limit_digits(len(probabilities), total.num_digits(), "weights")
    weights = tuple(p.numerator * (total // p.denominator) for p in probabilities)
    distribution = Distribution(weights, total)
    near_one = abs(distribution.mass - 1) <= model_rules.SLACK
    if not near_one or min(weights) <= 0 or distribution == CERTAIN:
        raise _improper(row)
    return distribution


def _read_repairs(value: object, model: Model) -> Repairs:
    entries = items(value, "repairs")
    changes: dict[tuple[int, str], mpq] = {}  # equal repairs are verified once
    last = -1
    for entry in entries:
        stated_pair, texts = items(entry, "a repair", 2)
        pair = index(stated_pair, "a repaired pair", len(model.rewards))
        distribution = model.rows.row_distributions[model.pair_rows[pair]]
        key = (distribution, repr(texts))
        change = changes.get(key)
        if change is None:
            used = model.rows.distributions[distribution].probabilities
            written = rationals(texts, "probabilities as written", len(used))
            change = model_rules.small_change(used, written)
        if change is None or pair <= last:
            raise Rejected("repair", f"{brief(entry)} is not a small repair, in order")
        changes[key] = change
        last = pair
    return Repairs(len(entries), max(changes.values()))
