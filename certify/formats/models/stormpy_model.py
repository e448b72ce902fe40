"""A model that stormpy has built, exact or in doubles. stormpy itself is never imported."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import count
from typing import Any

import numpy as np
from gmpy2 import mpq

from certify.errors import InputError
from certify.formats.models import numbered_choices
from certify.formats.models.choice_arrays import ChoiceArrays, Coded, constant, mdp_from_arrays
from certify.formats.models.options import Options
from certify.model import ragged
from certify.model.mdp import Mdp
from certify.model.ragged import Indices
from certify.parsing.numbers import parse_number, quoted


def read_stormpy(model: Any, options: Options) -> Mdp:
    _require_a_sparse_mdp(model, options)
    chain = model.model_type.name == "DTMC"
    keys = sorted(model.reward_models)
    structures = numbered_choices.reward_names(None, keys)
    chosen = numbered_choices.chosen_positions(None, structures, options)
    rewards = [model.reward_models[keys[at]] for at in chosen]
    starts, targets, probabilities = _matrix(model.transition_matrix)
    first = range(model.nr_states + 1) if chain else model.nondeterministic_choice_indices
    arrays = ChoiceArrays(
        first=np.array(first, np.int64),
        names=_action_names(model, len(starts) - 1),
        starts=starts,
        targets=targets,
        probabilities=_numbers(probabilities, "a probability"),
        state_rewards=[
            _numbers(own.state_rewards, "a reward") for own in rewards if own.has_state_rewards
        ],
        choice_rewards=[
            _numbers(own.state_action_rewards, "a reward")
            for own in rewards
            if own.has_state_action_rewards
        ],
        branch_rewards=[
            _branch_rewards(own.transition_rewards, starts, targets)
            for own in rewards
            if own.has_transition_rewards
        ],
    )
    mdp = mdp_from_arrays(arrays, None, options.probabilities)
    labeling = model.labeling
    labels = {name: list(labeling.get_states(name)) for name in sorted(labeling.get_labels())}
    notices: tuple[str, ...] = (numbered_choices.CHAIN,) if chain else ()
    notices += numbered_choices.about_own_rewards(structures, chosen)
    return numbered_choices.as_export(mdp, labels, _valuations(model), notices)


def _require_a_sparse_mdp(model: Any, options: Options) -> None:
    if not hasattr(model, "transition_matrix") or not getattr(model, "is_sparse_model", False):
        raise InputError(
            f"the model is {quoted(model)}. Give the sparse model that stormpy.build_model returns."
        )
    if options.format is not None:
        raise InputError(f"format={options.format!r} does not fit this model. Leave it out.")
    if model.model_type.name not in ("MDP", "DTMC"):
        raise numbered_choices.other_type(None, None, model.model_type.name)
    if model.supports_parameters or getattr(model, "supports_uncertainty", False):
        raise numbered_choices.not_numbers(None)


def _matrix(matrix: Any) -> tuple[Indices, Indices, list[str]]:
    """Where each row starts, and each entry's column and value."""
    starts, columns, values = [0], [], []
    for row in range(matrix.nr_rows):
        for entry in matrix.get_row(row):
            value = entry.value  # a method before stormpy 2
            columns.append(entry.column)
            values.append(str(value() if callable(value) else value))
        starts.append(len(columns))
    return np.array(starts, np.int64), np.array(columns, np.int64), values


def _coded(words: Iterable[str]) -> Coded[str]:
    code_of: defaultdict[str, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(code_of.__getitem__, words), np.int64)
    return Coded(list(code_of), codes)


def _numbers(values: Iterable[object], what: str) -> Coded[mpq]:
    """A rational prints as its fraction, and a double as its shortest decimal."""
    words = _coded(map(str, values))
    return Coded([parse_number(word, what) for word in words.values], words.codes)


def _branch_rewards(matrix: Any, starts: Indices, targets: Indices) -> Coded[mpq]:
    own_starts, columns, values = _matrix(matrix)
    rewarded = zip(ragged.owners(own_starts).tolist(), columns.tolist(), strict=True)
    earned = dict(zip(rewarded, values, strict=True))
    branches = zip(ragged.owners(starts).tolist(), targets.tolist(), strict=True)
    return _numbers((earned.get(branch, 0) for branch in branches), "a reward")


def _action_names(model: Any, choices: int) -> Coded[str]:
    if not model.has_choice_labeling():
        return constant("", choices)
    names = [""] * choices
    for label in sorted(model.choice_labeling.get_labels()):
        for choice in model.choice_labeling.get_choices(label):
            names[choice] += label  # as Storm joins them in DRN
    return _coded(names)


def _valuations(model: Any) -> tuple[str, ...]:
    if not model.has_state_valuations():
        return ()
    valuations = model.state_valuations
    written = getattr(valuations, "to_string", None) or valuations.get_string
    return tuple(map(numbered_choices.storm_valuation, map(written, range(model.nr_states))))
