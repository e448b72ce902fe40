"""PRISM's explicit files: .tra, with rewards, .sta and .lab beside it, or all in one .pexp."""

import re
from dataclasses import replace

from certify.formats.models import numbered_choices, prism_rewards
from certify.formats.models.numbered_choices import Choices, check_count
from certify.formats.models.options import Options
from certify.formats.models.prism_sections import (
    Rows,
    Section,
    in_rows,
    is_name,
    sections_of,
    unfolded,
)
from certify.formats.models.reward_lines import with_choice_zero
from certify.formats.models.state_labels import Labels, read_label_file, read_labels
from certify.formats.text import Text, read_text
from certify.model.mdp import Mdp
from certify.parsing.assembly import Choice
from certify.parsing.numbers import ONE

_MAYBE_A_STRATEGY = "If it is a strategy, give the MDP as the model and this file as --policy."


def read(text: Text, options: Options) -> Mdp:
    first, *others = sections_of(text)
    chain = _is_chain(first)
    size, choices, initial = _transitions(first, chain)
    # A file that holds the whole export has no use for the files around it.
    nearby = {} if others else numbered_choices.neighbours(text.path)
    structures = prism_rewards.structures_within(others)
    structures |= prism_rewards.structures_beside(nearby, options)
    used, notices = prism_rewards.chosen_sections(text, structures, options)
    if chain:
        notices = (f"{numbered_choices.CHAIN} {_MAYBE_A_STRATEGY}", *notices)
    for section in used:
        notices += prism_rewards.add_rewards(section, size, choices, chain)
    states = [section for section in others if section.kind == "States"]
    if ".sta" in nearby:
        states = sections_of(read_text(nearby[".sta"], options.encoding))
    labels, about_labels = _labels(others, nearby, size, options)
    if initial and labels.get("init", initial) != initial:
        about_labels += (f"The initial states are those of {text.path}; the label init differs.",)
    if initial:
        labels["init"] = initial
    consulted = [*used, *states, *(s for sections in structures.values() for s in sections)]
    files = list(dict.fromkeys(s.text.path for s in consulted if s.text is not text))
    if ".lab" in nearby:
        files.append(nearby[".lab"])
    mdp = replace(numbered_choices.assembled(text, size, choices, options), files=tuple(files))
    valuations = _valuations(states[0], size) if states else ()
    return numbered_choices.as_export(mdp, labels, valuations, notices + about_labels)


def _is_chain(section: Section) -> bool:
    text, (top, header) = section.text, section.lines[0]
    if section.kind or re.search(r"\.(srew|trew|rews|rewt|rew)(\.gz)?$", text.path):
        cause = f"this file holds only the {(section.kind or 'rewards').lower()} of a model"
        raise text.error(None, cause, "Give the model's .tra file")
    if section.type not in (None, "MDP", "LTS", "DTMC"):
        raise numbered_choices.other_type(text.path, top, section.type)
    if len(header) == 4 and all(map(str.isdigit, header)):
        raise numbered_choices.not_an_mdp(text.path, top, "a game or a partially observable model")
    chain = section.type == "DTMC" or (section.type is None and len(header) == 2)
    if len(header) != (2 if chain else 3):
        remedy = f"Begin with `states {'choices ' * (not chain)}transitions`"
        raise text.error(top, "this is not a header", remedy)
    return chain


def _transitions(section: Section, chain: bool) -> tuple[int, Choices, list[int]]:
    """The number of states, the choices, and the states that the file marks as initial."""
    text, ((top, header), *lines) = section.text, section.lines
    size = text.count(header[0], top, "the number of states", "STATES")
    pairs = None if chain else text.count(header[1], top, "the number of choices", "TRANSITIONS")
    total = text.count(header[-1], top, "the number of transitions", "TRANSITIONS")
    initial = _initial_states(text, [row for row in lines if row[1][0] == "-"], size, chain)
    lines = [row for row in lines if row[1][0] != "-"]
    if in_rows(lines):
        lines = list(unfolded(text, lines, named=True))
    elif chain:
        lines = list(with_choice_zero(lines))
    choices: Choices = {}
    for line, words in lines:
        # A system without probabilities leaves their column out.
        named = len(words) == 4 and is_name(words[3]) and pairs == total
        certain = not chain and (len(words) == 3 or named)
        if not (certain or len(words) == 4 or (len(words) == 5 and words[4].isidentifier())):
            columns = f"state {'choice ' * (not chain)}successor probability"
            remedy = f"Write `{columns}`, and perhaps an action"
            raise text.error(line, "this is not a transition", remedy)
        state = text.index(words[0], line, "the state", size)
        key = state, text.count(words[1], line, "the choice")
        action = "".join(words[3 if certain else 4 :])
        if chain and key[1]:
            raise text.error(line, f"state {state} of this chain has two rows", "Join them")
        if key not in choices:
            choices[key] = Choice(state, action, line)
        elif action != choices[key].action:
            if not chain:
                raise text.error(
                    line, "this choice had another action before", "Give it one action"
                )
            choices[key].action = ""  # a chain mixes the commands that are enabled
        probability = ONE if certain else text.number(words[3], line, "the probability")
        choices[key].add(text.index(words[2], line, "the successor", size), probability)
    check_count(text, top, "transitions", total, len(lines))
    if pairs is not None:
        check_count(text, top, "choices", pairs, len(choices))
    elif section.type is None:
        _refuse_rates(text, choices)
    return size, choices, initial


def _initial_states(text: Text, lines: Rows, size: int, chain: bool) -> list[int]:
    """Lines of `- - state -`, or in a chain `- state -`."""
    at, initial = 1 if chain else 2, set()
    for line, words in lines:
        if len(words) <= at or set(words[:at] + words[at + 1 :]) != {"-"}:
            remedy = f"Write `{'- ' * at}state -`"
            raise text.error(line, "this does not mark an initial state", remedy)
        initial.add(text.index(words[at], line, "the initial state", size))
    return sorted(initial)


def _refuse_rates(text: Text, choices: Choices) -> None:
    """Without a heading, only its numbers tell a chain in continuous time."""
    for choice in choices.values():
        if 100 * sum(choice.probabilities) > 101:
            kind = "a continuous-time Markov chain, to judge by a sum of well over 1"
            raise numbered_choices.not_an_mdp(text.path, choice.line, kind)


def _labels(
    sections: list[Section], nearby: dict[str, str], size: int, options: Options
) -> tuple[Labels, tuple[str, ...]]:
    for section in sections:
        if section.kind == "Labels":
            lines = ((line, " ".join(words)) for line, words in section.lines)
            return read_labels(section.text, lines, size)
    if ".lab" in nearby:
        return read_label_file(nearby[".lab"], size, options.encoding)
    return {}, ()


def _valuations(section: Section, size: int) -> tuple[str, ...]:
    """Each state's variables, or nothing if the file does not fit: only a strategy needs them."""
    variables, *rows = ("".join(words) for _, words in section.lines)
    if [row.partition(":")[0] for row in rows] != list(map(str, range(min(size, len(rows) + 1)))):
        return ()
    names = variables.strip("()").split(",")
    values = (row.partition(":")[2].strip("()").split(",") for row in rows)
    return tuple(",".join(map("=".join, zip(names, own, strict=False))) for own in values)
