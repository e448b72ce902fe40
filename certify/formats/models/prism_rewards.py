"""PRISM's reward structures: .srew and .trew files beside a model, or sections of its .pexp."""

import os
import re
from collections import Counter

from certify.formats.models import numbered_choices
from certify.formats.models.numbered_choices import Choices, check_count
from certify.formats.models.options import Options
from certify.formats.models.prism_sections import Section, in_rows, is_name, sections_of, unfolded
from certify.formats.models.reward_lines import (
    about_partial_rewards,
    add_state_rewards,
    add_transition_rewards,
    with_choice_zero,
)
from certify.formats.text import Text, read_text

Structures = dict[str, list[Section]]

_REWARD_FILE = re.compile(r"([0-9]{0,4})\.(srew|trew|rews|rewt)")


def structures_within(sections: list[Section]) -> Structures:
    """The reward sections of one file, by name, or for lack of one by number."""
    structures: Structures = {}
    seen: Counter[str | None] = Counter()
    for section in sections:
        if section.kind in ("State rewards", "Transition rewards"):
            seen[section.kind] += 1
            structures.setdefault(section.structure or str(seen[section.kind]), []).append(section)
    return structures


def structures_beside(nearby: dict[str, str], options: Options) -> Structures:
    """The reward files next to a .tra file. Those with the same number form a structure."""
    numbered: dict[str, list[Section]] = {}
    for rest, path in sorted(nearby.items()):
        # m2.srew belongs to m2.tra, and m21.srew perhaps, if there is one.
        if (match := _REWARD_FILE.fullmatch(rest)) and not any(
            f"{match[1][:end]}.tra" in nearby for end in range(1, len(match[1]) + 1)
        ):
            numbered.setdefault(match[1], []).extend(sections_of(read_text(path, options.encoding)))
    structures: Structures = {}
    for number, sections in numbered.items():
        name = next((s.structure for s in sections if s.structure), None) or number or "0"
        structures[f"{name}#{number}" if name in structures else name] = sections
    return structures


def chosen_sections(
    text: Text, structures: Structures, options: Options
) -> tuple[list[Section], tuple[str, ...]]:
    """The sections whose rewards add up, and the notice that says which they are."""
    used: list[Section] = []
    names = numbered_choices.chosen_rewards(text.path, list(structures), options)
    for name in names:
        for section in structures.get(name) or _reward_file(text, name, structures, options):
            if any(_same(section, other) for other in used):
                raise text.error(None, f"--rewards names {section.text.path} twice", "Name it once")
            used.append(section)
    unused: list[str] = []
    for name, sections in structures.items():
        left = [own for own in sections if not any(_same(own, other) for other in used)]
        unused += [name] if len(left) == len(sections) else [own.text.path for own in left]
    origins = list(dict.fromkeys(own.text.path for own in used if own.text is not text))
    return used, numbered_choices.about_reward_files(origins or names, unused)


def _same(one: Section, other: Section) -> bool:
    return one.lines[0][0] == other.lines[0][0] and os.path.samefile(one.text.path, other.text.path)


def _reward_file(text: Text, name: str, structures: Structures, options: Options) -> list[Section]:
    located = options.locate(name)
    for path in (located, os.path.join(os.path.dirname(text.path), located)):
        if os.path.isfile(path):
            return sections_of(read_text(path, options.encoding))
    raise numbered_choices.unknown_rewards(text.path, name, structures)


def add_rewards(section: Section, size: int, choices: Choices, chain: bool) -> tuple[str, ...]:
    """Add a section's rewards to the choices, and give any notice about them."""
    part, ((top, header), *lines) = section.text, section.lines
    counts = [part.count(word, top, "a count in the header") for word in header]
    # In a chain the two kinds of reward have the same header.
    by_move = bool(lines) and (in_rows(lines) or len(lines[0][1]) > 2)
    notices: tuple[str, ...] = ()
    if counts[:-1] == [size] and not (chain and by_move):
        add_state_rewards(part, lines, size, choices)
    elif counts[:-1] == ([size] if chain else [size, len(choices)]):
        if in_rows(lines):
            check_count(part, top, "choices", len(choices), len(lines))
            lines = list(unfolded(part, lines, named=False))
        elif chain:
            lines = list(with_choice_zero(lines))
        # A line may end in the choice's action.
        bare = ((n, w[:4] if len(w) == 5 and is_name(w[4]) else w) for n, w in lines)
        given = add_transition_rewards(part, bare, choices, chain)
        notices = () if chain else about_partial_rewards(part, given, choices)
    else:
        cause = f"the header does not fit a model of {size:,} states and {len(choices):,} choices"
        raise part.error(top, cause, "Use the rewards that were exported with this model")
    check_count(part, top, "rewards", counts[-1], len(lines))
    return notices
