"""PRISM's explicit files: .tra, with .srew, .trew and .sta beside it, or all in one .pexp."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from certify.formats.models import numbered_choices
from certify.formats.models.numbered_choices import Choices, check_count
from certify.formats.models.options import Options
from certify.formats.models.reward_lines import add_state_rewards, add_transition_rewards
from certify.formats.text import Text, read_text
from certify.model.mdp import Mdp
from certify.parsing.assembly import Choice
from certify.parsing.numbers import ONE

_HEADING = re.compile(
    r'#\s*(?:Reward structure(?:\s*:?\s*"(?P<name>.*)")?|Transitions(?: \((?P<type>.*)\))?'
    r"|(?P<kind>States|Labels|Observations|State rewards|Transition rewards))"
)
_REWARD_FILE = re.compile(r"([0-9]{0,4})\.(srew|trew|rews|rewt)")


@dataclass
class Section:
    """One file's worth of an export."""

    text: Text
    kind: str | None = None
    structure: str | None = None  # the name of the rewards
    type: str | None = None  # of the model
    lines: list[tuple[int, list[str]]] = field(default_factory=list)


def read(text: Text, options: Options) -> Mdp:
    first, *others = _sections(text)
    size, choices = _transitions(first)
    nearby = numbered_choices.neighbours(text.path)
    # A file that holds the whole export has no use for the files around it.
    rewards = [s for s in others if s.kind in ("State rewards", "Transition rewards")]
    structures = _structures(rewards) if others else _structures_beside(nearby)
    used: list[Section] = []
    names = numbered_choices.chosen_rewards(text, list(structures), options)
    for name in names:
        for section in structures.get(name) or _reward_file(text, name, structures):
            if any(_same(section, other) for other in used):
                raise text.error(None, f"--rewards names {section.text.path} twice", "Name it once")
            used.append(section)
            _add_rewards(section, size, choices)
    states = [section for section in others if section.kind == "States"]
    if not others and ".sta" in nearby:
        states = _sections(read_text(nearby[".sta"]))
    valuations = _valuations(states[0], size) if states else ()
    mdp = numbered_choices.export_of(text, size, choices, options, valuations)
    consulted = [*used, *states, *(s for sections in structures.values() for s in sections)]
    files = dict.fromkeys(s.text.path for s in consulted if s.text is not text)
    origins = list(dict.fromkeys(s.text.path for s in used if s.text is not text)) or names
    return replace(
        mdp, notices=numbered_choices.about_rewards(origins) + mdp.notices, files=tuple(files)
    )


def _sections(text: Text) -> list[Section]:
    sections = [Section(text)]
    for line, content in text.lines():
        if not content.startswith("#"):
            sections[-1].lines.append((line, content.split()))
        elif heading := _HEADING.fullmatch(content):
            if sections[-1].lines:
                sections.append(Section(text))
            last = sections[-1]
            last.kind, last.type = heading["kind"] or last.kind, heading["type"] or last.type
            last.structure = heading["name"] or last.structure
    if not sections[-1].lines:
        raise text.error(None, "the file ends before its numbers begin", "Export it again")
    return sections


def _same(one: Section, other: Section) -> bool:
    return one.lines[0][0] == other.lines[0][0] and os.path.samefile(one.text.path, other.text.path)


def _transitions(section: Section) -> tuple[int, Choices]:
    text, ((top, header), *lines) = section.text, section.lines
    if section.kind or re.search(r"\.(srew|trew|rews|rewt|rew)(\.gz)?$", text.path):
        cause = f"this file holds only the {(section.kind or 'rewards').lower()} of a model"
        raise text.error(None, cause, "Give the model's .tra file")
    if section.type not in (None, "MDP", "LTS"):
        raise numbered_choices.not_an_mdp(text, top, f"a model of the type {section.type[:20]!r}")
    if len(header) in (2, 4) and all(map(str.isdigit, header)):
        kind = "a Markov chain" if len(header) == 2 else "a game or a partially observable model"
        raise numbered_choices.not_an_mdp(text, top, kind)
    if len(header) != 3:
        raise text.error(top, "this is not a header", "Begin with `states choices transitions`")
    size = text.count(header[0], top, "the number of states", "STATES")
    pairs = text.count(header[1], top, "the number of choices", "TRANSITIONS")
    total = text.count(header[2], top, "the number of transitions", "TRANSITIONS")
    choices: Choices = {}
    for line, words in _unfolded(text, lines, named=True) if _in_rows(lines) else lines:
        # A system without probabilities leaves their column out.
        certain = len(words) == 3 or (len(words) == 4 and _is_name(words[3]) and pairs == total)
        if not (certain or len(words) == 4 or (len(words) == 5 and words[4].isidentifier())):
            remedy = "Write `state choice successor probability`, and perhaps an action"
            raise text.error(line, "this is not a transition", remedy)
        key = (
            text.index(words[0], line, "the state", size),
            text.count(words[1], line, "the choice"),
        )
        action = "".join(words[3 if certain else 4 :])
        if key not in choices:
            choices[key] = Choice(key[0], action, line)
        elif action != choices[key].action:
            raise text.error(line, "this choice had another action before", "Give it one action")
        probability = ONE if certain else text.number(words[3], line, "the probability")
        choices[key].add(text.index(words[2], line, "the successor", size), probability)
    check_count(text, top, "transitions", total, sum(len(c.targets) for c in choices.values()))
    check_count(text, top, "choices", pairs, len(choices))
    return size, choices


def _is_name(word: str) -> bool:
    return word.isidentifier() and word.lower() not in ("nan", "inf", "infinity")


def _in_rows(lines: list[tuple[int, list[str]]]) -> bool:
    return bool(lines) and (len(lines[0][1]) == 1 or ":" in lines[0][1][1])


def _unfolded(
    text: Text, lines: list[tuple[int, list[str]]], named: bool
) -> Iterator[tuple[int, list[str]]]:
    """Rows of `state x:successor x:successor [action]`, one for each choice, as ordinary lines."""
    seen: Counter[int] = Counter()
    for line, (state, *entries) in lines:
        action = [entries.pop()] if entries and _is_name(entries[-1]) else []
        index = text.count(state, line, "the state")
        for entry in entries:
            number, colon, target = entry.partition(":")
            if not colon:
                raise text.error(line, "this is not a row", "Write `state number:successor ...`")
            yield line, [state, str(seen[index]), target, number, *action * named]
        seen[index] += 1


def _structures(sections: list[Section]) -> dict[str, list[Section]]:
    """The reward sections of one file, by name, or for lack of one by number."""
    structures: dict[str, list[Section]] = {}
    seen: Counter[str | None] = Counter()
    for section in sections:
        seen[section.kind] += 1
        structures.setdefault(section.structure or str(seen[section.kind]), []).append(section)
    return structures


def _structures_beside(nearby: dict[str, str]) -> dict[str, list[Section]]:
    """The reward files next to a .tra file. Those with the same number form a structure."""
    numbered: dict[str, list[Section]] = {}
    for rest, path in sorted(nearby.items()):
        # m2.srew belongs to m2.tra, and m21.srew perhaps, if there is one.
        if (match := _REWARD_FILE.fullmatch(rest)) and not any(
            f"{match[1][:end]}.tra" in nearby for end in range(1, len(match[1]) + 1)
        ):
            numbered.setdefault(match[1], []).extend(_sections(read_text(path)))
    structures: dict[str, list[Section]] = {}
    for number, sections in numbered.items():
        name = next((s.structure for s in sections if s.structure), None) or number or "0"
        structures[f"{name}#{number}" if name in structures else name] = sections
    return structures


def _reward_file(text: Text, name: str, structures: dict[str, list[Section]]) -> list[Section]:
    for path in (name, os.path.join(os.path.dirname(text.path), name)):
        if os.path.isfile(path):
            return _sections(read_text(path))
    raise numbered_choices.unknown_rewards(text, name, structures)


def _add_rewards(section: Section, size: int, choices: Choices) -> None:
    part, ((top, header), *lines) = section.text, section.lines
    counts = [part.count(word, top, "a count in the header") for word in header]
    if counts[:-1] == [size]:
        add_state_rewards(part, lines, size, choices)
    elif counts[:-1] == [size, len(choices)]:
        if _in_rows(lines):
            check_count(part, top, "choices", len(choices), len(lines))
            lines = list(_unfolded(part, lines, named=False))
        # A line may end in the choice's action.
        bare = ((n, w[:4] if len(w) == 5 and _is_name(w[4]) else w) for n, w in lines)
        add_transition_rewards(part, bare, choices)
    else:
        cause = f"the header does not fit a model of {size:,} states and {len(choices):,} choices"
        raise part.error(top, cause, "Use the rewards that were exported with this model")
    check_count(part, top, "rewards", counts[-1], len(lines))


def _valuations(section: Section, size: int) -> tuple[str, ...]:
    """Each state's variables, or nothing if the file does not fit: only a strategy needs them."""
    variables, *rows = ("".join(words) for _, words in section.lines)
    if [row.partition(":")[0] for row in rows] != list(map(str, range(min(size, len(rows) + 1)))):
        return ()
    names = variables.strip("()").split(",")
    values = (row.partition(":")[2].strip("()").split(",") for row in rows)
    return tuple(",".join(map("=".join, zip(names, own, strict=False))) for own in values)
