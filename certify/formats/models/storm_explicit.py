"""Storm's explicit files: `mdp`, then `state choice successor probability`; rewards apart."""

import os
import re
from dataclasses import replace

from certify.formats.models import numbered_choices
from certify.formats.models.numbered_choices import Choices
from certify.formats.models.options import Options
from certify.formats.models.reward_lines import add_state_rewards, add_transition_rewards
from certify.formats.text import Text, read_text
from certify.model.mdp import Mdp
from certify.parsing.assembly import Choice

_REWARD_FILE = re.compile(r"(\.[^.]+)?(\.(state|trans))?\.rew")


def read(text: Text, options: Options) -> Mdp:
    size, choices = _transitions(text)
    nearby = numbered_choices.neighbours(text.path)
    # m.small.trans.rew belongs to m.small.tra, if there is one, and not to m.tra.
    found = {
        os.path.basename(path): path
        for rest, path in sorted(nearby.items())
        if (match := _REWARD_FILE.fullmatch(rest)) and f"{match[1]}.tra" not in nearby
    }
    paths: list[str] = []
    for name in numbered_choices.chosen_rewards(text, list(found), options):
        path = found.get(name, name)
        if not os.path.exists(path):
            raise numbered_choices.unknown_rewards(text, name, found)
        if any(os.path.samefile(path, other) for other in paths):
            raise text.error(None, f"--rewards names {path} twice", "Name it once")
        paths.append(path)
        part = read_text(path)
        lines = [(line, content.split()) for line, content in part.lines("#")]
        if lines and len(lines[0][1]) == 2:
            add_state_rewards(part, lines, size, choices)
        else:
            add_transition_rewards(part, lines, choices)
    mdp = numbered_choices.export_of(text, size, choices, options)
    return replace(
        mdp, notices=numbered_choices.about_rewards(paths) + mdp.notices, files=tuple(paths)
    )


def _transitions(text: Text) -> tuple[int, Choices]:
    lines = text.lines("#")
    line, kind = next(lines, (1, ""))
    if kind.lower() in ("dtmc", "ctmc", "ma"):
        raise numbered_choices.not_an_mdp(text, line, f"a model of the type {kind}")
    if kind.lower() != "mdp":
        raise text.error(line, "the first line is not `mdp`", "Add that line, or change --format")
    size = 0
    choices: Choices = {}
    for line, content in lines:
        words = content.split()
        if not (len(words) == 4 or (len(words) == 5 and words[4].isidentifier())):
            remedy = "Write `state choice successor probability`"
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
