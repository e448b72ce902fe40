"""Storm's explicit files: `mdp` or `dtmc`, then transitions; rewards and labels in other files."""

import os
import re
from dataclasses import replace
from itertools import islice

from certify.formats.models import numbered_choices
from certify.formats.models.numbered_choices import Choices
from certify.formats.models.options import Options
from certify.formats.models.reward_lines import (
    add_state_rewards,
    add_transition_rewards,
    with_choice_zero,
)
from certify.formats.models.state_labels import Labels, read_label_file
from certify.formats.text import Text, read_text
from certify.model.mdp import Mdp
from certify.parsing.assembly import Choice

_REWARD_FILE = re.compile(r"(\.[^.]+)?(\.(state|trans))?\.rew")


def read(text: Text, options: Options) -> Mdp:
    chain = _is_chain(text)
    size, choices = _transitions(text, chain)
    nearby = numbered_choices.neighbours(text.path)
    # m.small.trans.rew belongs to m.small.tra, if there is one, and not to m.tra.
    found = {
        os.path.basename(path): path
        for rest, path in sorted(nearby.items())
        if (match := _REWARD_FILE.fullmatch(rest)) and f"{match[1]}.tra" not in nearby
    }
    paths: list[str] = []
    for name in numbered_choices.chosen_rewards(text.path, list(found), options):
        path = found.get(name) or options.locate(name)
        if not os.path.exists(path):
            raise numbered_choices.unknown_rewards(text.path, name, found)
        if any(os.path.samefile(path, other) for other in paths):
            raise text.error(None, f"--rewards names {path} twice", "Name it once")
        paths.append(path)
        part = read_text(path, options.encoding)
        lines = [(line, content.split()) for line, content in part.lines("#")]
        if lines and len(lines[0][1]) == 2:
            add_state_rewards(part, lines, size, choices)
        else:
            add_transition_rewards(
                part, with_choice_zero(lines) if chain else lines, choices, chain
            )
    unused = [
        path for path in found.values() if not any(os.path.samefile(path, own) for own in paths)
    ]
    notices: tuple[str, ...] = (numbered_choices.CHAIN,) if chain else ()
    notices += numbered_choices.about_reward_files(paths, unused)
    labels: Labels = {}
    if ".lab" in nearby:
        labels, about_labels = read_label_file(nearby[".lab"], size, options.encoding)
        notices += about_labels
        paths.append(nearby[".lab"])
    mdp = replace(numbered_choices.assembled(text, size, choices, options), files=tuple(paths))
    return numbered_choices.as_export(mdp, labels, (), notices)


def _is_chain(text: Text) -> bool:
    line, kind = next(text.lines("#"), (1, ""))
    if kind.lower() in ("ctmc", "ma"):
        raise numbered_choices.other_type(text.path, line, kind)
    if kind.lower() not in ("mdp", "dtmc"):
        cause = "the first line is not `mdp` or `dtmc`"
        raise text.error(line, cause, "Add that line, or change --format")
    return kind.lower() == "dtmc"


def _transitions(text: Text, chain: bool) -> tuple[int, Choices]:
    lines = ((line, content.split()) for line, content in islice(text.lines("#"), 1, None))
    size = 0
    choices: Choices = {}
    for line, words in with_choice_zero(lines) if chain else lines:
        if not (len(words) == 4 or (len(words) == 5 and words[4].isidentifier())):
            remedy = f"Write `state {'choice ' * (not chain)}successor probability`"
            raise text.error(line, "this is not a transition", remedy)
        state = text.count(words[0], line, "the state")
        key = state, text.count(words[1], line, "the choice")
        target = text.count(words[2], line, "the successor")
        if max(state, target) >= size:
            size = text.count(str(max(state, target) + 1), line, "the number of states", "STATES")
        if key not in choices:
            choices[key] = Choice(state, "".join(words[4:]), line)
        choices[key].add(target, text.number(words[3], line, "the probability"))
    return size, choices
