"""The JSON form: the arguments of `Model` as one object, or just the list of transitions."""

from dataclasses import replace

from certify.errors import CertifyError, InputError
from certify.formats.exact_json import parse_json
from certify.formats.models.options import Options
from certify.formats.outputs.schedulers import is_scheduler
from certify.formats.text import Text
from certify.model.mdp import Mdp
from certify.notation import some
from certify.parsing.columns import columns_of, mdp_from
from certify.parsing.labels import label_of
from certify.parsing.numbers import parse_discount, quoted

_KEYS = ("transitions", "states", "gamma", "minimize")
_FIELDS = ("state", "action", "next_state", "reward", "probability")


def read(text: Text, options: Options) -> Mdp:
    options.refuse_rewards(text.path)
    document = parse_json(text)
    if is_scheduler(document):
        raise text.error(None, "this is a scheduler, not a model", "Give it as --policy")
    try:
        return _model(document, options)
    except CertifyError as error:
        # JSON keeps no line numbers, so a transition is named by its place in the list.
        raise type(error)(f"{text.path}: {error}") from error


def _model(document: object, options: Options) -> Mdp:
    fields = document if isinstance(document, dict) else {"transitions": document}
    if unknown := [key for key in fields if key not in _KEYS]:
        raise InputError(f"a model has no key {some(unknown)}. Use only {', '.join(_KEYS)}.")
    transitions, states = fields.get("transitions"), fields.get("states")
    gamma, minimize = fields.get("gamma"), fields.get("minimize", False)
    if not isinstance(transitions, list):
        raise InputError("there is no list of transitions. Give one under the key 'transitions'.")
    if not (states is None or (isinstance(states, list) and all(map(_is_scalar, states)))):
        raise InputError("'states' is not a list of labels. Give strings or numbers.")
    if not isinstance(minimize, bool):
        raise InputError(f"'minimize' is {quoted(minimize)}. Write true or false.")
    declared = None if states is None else [label_of(s, "an entry of 'states'") for s in states]
    rows = (_transition(entry, row) for row, entry in enumerate(transitions, 1))
    mdp = mdp_from(columns_of(rows), declared, options.probabilities)
    discount = None if gamma is None else parse_discount(gamma, "'gamma'")
    return replace(mdp, gamma=discount, minimize=minimize)


def _is_scalar(value: object) -> bool:
    return isinstance(value, str | float)


def _transition(entry: object, row: int) -> object:
    if isinstance(entry, dict):
        if set(entry) not in (set(_FIELDS), set(_FIELDS[:4])):
            raise InputError(
                f"row {row}: the transition has the keys {some(entry) or '{}'}. Give "
                f"{', '.join(_FIELDS[:4])} and perhaps probability, and no others."
            )
        entry = [entry[field] for field in _FIELDS[: len(entry)]]
    if isinstance(entry, list):
        for field, value in zip(_FIELDS, entry, strict=False):
            if not _is_scalar(value):
                raise InputError(
                    f"row {row}: the {field} is {quoted(value)}. Give a string or a number."
                )
    return entry
