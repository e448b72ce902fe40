"""What the models of Storm and PRISM have in common: choices known by number, and reward files."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from itertools import groupby

from certify.errors import InputError, bad_input, reward_choice
from certify.formats.models.options import Options
from certify.formats.models.state_labels import Labels
from certify.formats.text import Text
from certify.model.mdp import Mdp
from certify.notation import some
from certify.parsing.assembly import Choice, assemble
from certify.parsing.numbers import quoted

Choices = dict[tuple[int, int], Choice]  # by state and the choice's number in that state

NO_NAME = "__NOLABEL__"  # Storm's name for a choice without an action
CHAIN = "The model is a discrete-time Markov chain: each state has one action."
GIVE_IT_A_LOOP = "Give it a loop, or if it is terminal no reward"
_PACKED = re.compile(r"\.(gz|xz|bz2)$")
_OTHER_TYPES = {
    "CTMC": "a continuous-time Markov chain",
    "CTMDP": "a continuous-time decision process",
    "MA": "a continuous-time Markov automaton",
    "MARKOV AUTOMATON": "a continuous-time Markov automaton",
    "POMDP": "a partially observable model",
    "SMG": "a game",
    "STPG": "a game",
    "CSG": "a game",
    "IDTMC": "a model with intervals",
    "IMDP": "a model with intervals",
}


@dataclass(frozen=True)
class Export(Mdp):
    """A model checker's model, whose strategies may name a choice by its position."""

    valuations: tuple[str, ...] = ()  # by state, as "x=0,y=true", if the export has them


def as_export(
    mdp: Mdp, labels: Labels, valuations: tuple[str, ...], notices: tuple[str, ...]
) -> Export:
    own = {field.name: getattr(mdp, field.name) for field in fields(mdp)}
    own["labels"], own["initial"] = labels, tuple(labels.get("init", ()))
    own["notices"] = notices + mdp.notices
    return Export(**own, valuations=valuations)


def assembled(text: Text, size: int, choices: Choices, options: Options) -> Mdp:
    for state, group in groupby(sorted(choices), key=lambda key: key[0]):
        keys = list(group)
        labels = action_labels([choices[key].action for key in keys])
        for position, key in enumerate(keys):
            if key[1] != position:
                cause = f"state {state} has a choice {key[1]} but no choice {position}"
                raise text.error(choices[key].line, cause, "Number each state's choices from 0")
            choices[key].action = labels[position]
    in_order = [choices[key] for key in sorted(choices)]
    return assemble(list(map(str, range(size))), in_order, text.path, options.probabilities)


def action_labels(names: Sequence[str]) -> list[str]:
    """A state's choices, each labelled by its name, by name#number if shared, or by number."""
    names = [name or str(position) for position, name in enumerate(names)]
    uses = Counter(names)
    return [
        f"{name}#{position}" if uses[name] > 1 or "#" in name else name
        for position, name in enumerate(names)
    ]


def name_of(action: str) -> str | None:
    """The name that the export gave the choice with this label, if it gave one."""
    return None if action.isdigit() else action.rpartition("#")[0] or action


def storm_valuation(written: str) -> str:
    """Storm's `[x=0 & !b]` as `x=0,!b`."""
    return "".join(written[1:-1].split()).replace("&", ",")


def check_count(text: Text, line: int | None, what: str, declared: int, found: int) -> None:
    if declared != found:
        cause = f"the header declares {declared:,} {what}, but the file has {found:,}"
        raise text.error(line, cause, "If it was cut short copy it again, or correct the header")


def other_type(source: str | None, line: int | None, name: str) -> InputError:
    """The refusal of a model by the tools' name for its type."""
    kind = _OTHER_TYPES.get(name.upper(), "a model")
    return not_an_mdp(source, line, f"{kind} of the type {quoted(name)}")


def not_an_mdp(source: str | None, line: int | None, kind: str) -> InputError:
    cause = f"this is {kind}, not a Markov decision process in discrete time"
    return bad_input(source, line, cause, "Only MDPs and DTMCs can be certified")


def not_numbers(source: str | None) -> InputError:
    remedy = "Build it with a number for each parameter or interval"
    return bad_input(source, None, "the model has parameters or intervals", remedy)


def neighbours(path: str) -> dict[str, str]:
    """The files that share a model's name up to its extension, by the rest of their names."""
    folder, name = os.path.split(path)
    stem = os.path.splitext(_PACKED.sub("", name))[0]
    try:
        others = sorted(os.listdir(folder or "."), reverse=True)  # so that plain beats packed
    except OSError:
        return {}
    return {
        _PACKED.sub("", other[len(stem) :]): os.path.join(folder, other)
        for other in others
        if other.startswith(stem) and other != name
    }


def reward_names(source: str | None, given: Sequence[str]) -> list[str]:
    """Names for all of a model's reward structures, of which some may have none."""
    numbered = given.count("") > 1
    names = [name or "unnamed" + str(at + 1) * numbered for at, name in enumerate(given)]
    if len(set(names)) < len(names):
        raise bad_input(source, None, "two reward models have the same name", "Rename one")
    return names


def chosen_rewards(
    source: str | None, structures: Sequence[str], options: Options
) -> Sequence[str]:
    """The names that the user gave, or else the only reward structure that there is."""
    if options.rewards or len(structures) <= 1:
        return options.rewards or structures
    cause = f"the model has several reward structures: {some(structures)}"
    remedy = "Choose with --rewards, and repeat it to add them up"
    raise reward_choice(bad_input(source, None, cause, remedy), structures[0])


def chosen_positions(source: str | None, structures: Sequence[str], options: Options) -> list[int]:
    """The same by position, for a model that holds all of its reward structures itself."""
    names = chosen_rewards(source, structures, options)
    for name in names:
        if name not in structures:
            raise unknown_rewards(source, name, structures)
    return [structures.index(name) for name in names]


def unknown_rewards(source: str | None, name: str, structures: Iterable[str]) -> InputError:
    known = some(structures)
    remedy = f"Give --rewards one of {known}" if known else "Leave out --rewards, or check the path"
    return bad_input(source, None, f"the model has no rewards called {some([name])}", remedy)


def about_rewards(used: Sequence[str], unused: Sequence[str]) -> tuple[str, ...]:
    if not used:
        return ("No rewards came with the model, so every reward is 0.",)
    others = f" Not used: {some(unused)}." if unused else ""
    return (f"Rewards come from {some(used)}.{others}",)


def about_reward_files(used: Sequence[str], unused: Sequence[str]) -> tuple[str, ...]:
    """Files go without their folders, since a long path would be cut before the name."""
    (notice,) = about_rewards([*map(os.path.basename, used)], [*map(os.path.basename, unused)])
    return (notice if used else f"{notice} --rewards names a file of them.",)


def about_own_rewards(structures: Sequence[str], chosen: Sequence[int]) -> tuple[str, ...]:
    """The same for a model that holds its rewards itself, where an only one needs no notice."""
    if len(structures) == 1:
        return ()
    unused = [name for at, name in enumerate(structures) if at not in chosen]
    return about_rewards([structures[at] for at in chosen], unused)
