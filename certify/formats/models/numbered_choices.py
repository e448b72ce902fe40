"""What the models of Storm and PRISM have in common: choices known by number, and reward files."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from itertools import groupby

from certify.errors import InputError
from certify.formats.models.options import Options
from certify.formats.text import Text
from certify.model.mdp import Mdp
from certify.notation import some
from certify.parsing.assembly import Choice, assemble

Choices = dict[tuple[int, int], Choice]  # by state and the choice's number in that state


@dataclass(frozen=True)
class Export(Mdp):
    """A model checker's model, whose strategies may name a choice by its position."""

    valuations: tuple[str, ...] = ()  # by state, as "x=0,y=true", if the export has them


def export_of(
    text: Text, size: int, choices: Choices, options: Options, valuations: tuple[str, ...] = ()
) -> Export:
    """The model, with a choice labelled by its name, by name#number if shared, or by number."""
    for state, group in groupby(sorted(choices), key=lambda key: key[0]):
        keys = list(group)
        names = [choices[key].action or str(key[1]) for key in keys]
        uses = Counter(names)
        for position, (key, name) in enumerate(zip(keys, names, strict=True)):
            if key[1] != position:
                cause = f"state {state} has a choice {key[1]} but no choice {position}"
                raise text.error(choices[key].line, cause, "Number each state's choices from 0")
            choices[key].action = f"{name}#{position}" if uses[name] > 1 or "#" in name else name
    in_order = [choices[key] for key in sorted(choices)]
    mdp = assemble(list(map(str, range(size))), in_order, text.path, options.probabilities)
    return Export(**{f.name: getattr(mdp, f.name) for f in fields(mdp)}, valuations=valuations)


def name_of(action: str) -> str | None:
    """The name that the export gave the choice with this label, if it gave one."""
    return None if action.isdigit() else action.rpartition("#")[0] or action


def check_count(text: Text, line: int | None, what: str, declared: int, found: int) -> None:
    if declared != found:
        cause = f"the header declares {declared:,} {what}, but the file has {found:,}"
        raise text.error(line, cause, "If it was cut short copy it again, or correct the header")


def not_an_mdp(text: Text, line: int, kind: str) -> InputError:
    return text.error(
        line,
        f"this is {kind}, not a Markov decision process",
        "Give the MDP as the model; a strategy that PRISM exported as a chain goes to --policy",
    )


def neighbours(path: str) -> dict[str, str]:
    """The files that share a model's name up to its extension, by the rest of their names."""
    folder, name = os.path.split(path)
    stem = os.path.splitext(name.removesuffix(".gz"))[0]
    try:
        others = sorted(os.listdir(folder or "."), reverse=True)  # so that plain beats gzipped
    except OSError:
        return {}
    return {
        other[len(stem) :].removesuffix(".gz"): os.path.join(folder, other)
        for other in others
        if other.startswith(stem) and other != name
    }


def chosen_rewards(text: Text, structures: Sequence[str], options: Options) -> Sequence[str]:
    """The names that the user gave, or else the only reward structure that there is."""
    if options.rewards or len(structures) <= 1:
        return options.rewards or structures
    cause = f"the model has several reward structures: {some(structures)}"
    raise text.error(None, cause, "Choose with --rewards, and repeat it to add them up")


def unknown_rewards(text: Text, name: str, structures: Iterable[str]) -> InputError:
    known = some(structures)
    remedy = f"Give --rewards one of {known}" if known else "Leave out --rewards, or check the path"
    return text.error(None, f"the model has no rewards called {some([name])}", remedy)


def about_rewards(used: Sequence[str]) -> tuple[str, ...]:
    if used:
        return (f"Rewards come from {some(used)}.",)
    return ("No rewards came with the model, so every reward is 0. --rewards names them.",)
