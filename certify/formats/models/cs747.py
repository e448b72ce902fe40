"""The planner format of IIT Bombay's CS747, in its keyword and its dense layout."""

from collections.abc import Iterator
from dataclasses import replace

from gmpy2 import mpq

from certify.errors import InputError, place
from certify.formats.models.options import Options
from certify.formats.text import Text
from certify.limits import enforce
from certify.model.mdp import Mdp
from certify.notation import some
from certify.parsing.assembly import Choice, assemble
from certify.parsing.numbers import parse_discount, quoted

_KEYWORDS = ("numStates", "numActions", "start", "end", "mdptype", "discount")
_TYPES = ("continuing", "episodic")


def read(text: Text, options: Options) -> Mdp:
    options.refuse_rewards(text.path)
    _, first = next(text.lines("#"), (1, ""))
    return _dense(text, options) if first[:1].isdigit() else _keyword(text, options)


def _keyword(text: Text, options: Options) -> Mdp:
    given: dict[str, tuple[int, list[str]]] = {}
    transitions = []
    for line, content in text.lines("#"):
        keyword, *words = content.split()
        if keyword == "transition" and len(words) == 5:
            transitions.append((line, words))
        elif keyword == "transition":
            remedy = "Write `transition state action successor reward probability`"
            raise text.error(line, f"the transition has {len(words)} entries, not 5", remedy)
        elif keyword not in _KEYWORDS:
            remedy = f"Begin each line with transition, {', '.join(_KEYWORDS)}"
            raise text.error(line, f"{quoted(keyword)} is not a keyword", remedy)
        elif keyword in given or (len(words) != 1 and keyword != "end"):
            raise text.error(line, f"{keyword} has no single value", "Give it once, with one value")
        else:
            given[keyword] = line, words

    def declared(keyword: str, bound: str) -> int:
        if keyword not in given:
            raise text.error(None, f"{keyword} is missing", "Add that line")
        return text.count(given[keyword][1][0], given[keyword][0], keyword, bound)

    size, width = declared("numStates", "STATES"), declared("numActions", "TRANSITIONS")
    choices: dict[tuple[int, int], Choice] = {}
    for line, (state, action, target, reward, probability) in transitions:
        key = (
            text.index(state, line, "the state", size),
            text.index(action, line, "the action", width),
        )
        if key not in choices:
            choices[key] = Choice(key[0], str(key[1]), line)
        choices[key].add(
            text.index(target, line, "the successor", size),
            text.number(probability, line, "the probability"),
            text.number(reward, line, "the reward"),
        )
    line, words = given.get("end", (0, []))
    ends = {text.index(word, line, "the end state", size) for word in words if word != "-1"}
    gamma = None
    if "discount" in given:
        line, words = given["discount"]
        gamma = parse_discount(words[0], f"{place(text.path, line)}the discount")
    in_order = [choices[key] for key in sorted(choices)]
    mdp = _model(text, size, width, in_order, ends, gamma, options)
    if "start" not in given:
        return mdp
    line, (word,) = given["start"]
    try:
        return replace(mdp, initial=(text.index(word, line, "the start", size),))
    except InputError as error:  # no value depends on it
        return replace(mdp, notices=(*mdp.notices, f"No state is initial. {error}"))


def _dense(text: Text, options: Options) -> Mdp:
    words = [(line, word) for line, content in text.lines("#") for word in content.split()]
    kind = words.pop()[1] if words[-1][1] in _TYPES else None
    if len(words) < 2:
        raise text.error(None, "the number of actions is missing", "Give it on the second line")
    size = text.count(words[0][1], words[0][0], "the number of states", "STATES")
    width = text.count(words[1][1], words[1][0], "the number of actions", "TRANSITIONS")
    block = size * width * size
    enforce("TRANSITIONS", block, f"{text.path}: the header declares {block:,} transitions")
    if len(words) != 2 * block + 3 or not block:
        cause = (
            f"in the dense CS747 layout, {size:,} states and {width:,} actions need "
            f"{2 * block + 1:,} more numbers, but {len(words) - 2:,} follow"
        )
        remedy = "Give the rewards, the probabilities and the discount; a policy goes to --policy"
        raise text.error(None, cause, remedy)

    def numbers(start: int, what: str) -> Iterator[mpq]:
        return (text.number(word, line, what) for line, word in words[start : start + size])

    choices = []
    for pair in range(size * width):
        rewards, chances = 2 + pair * size, 2 + block + pair * size
        choice = Choice(pair // width, str(pair % width), words[chances][0])
        row = zip(numbers(chances, "a probability"), numbers(rewards, "a reward"), strict=True)
        for target, (probability, reward) in enumerate(row):
            if probability:
                choice.add(target, probability, reward)
        choices.append(choice)
    gamma = parse_discount(words[-1][1], f"{place(text.path, words[-1][0])}the discount")
    ends = {size - 1} if kind == "episodic" else set()
    return _model(text, size, width, choices, ends, gamma, options)


def _model(
    text: Text,
    size: int,
    width: int,
    choices: list[Choice],
    ends: set[int],
    gamma: mpq | None,
    options: Options,
) -> Mdp:
    kept = [choice for choice in choices if choice.state not in ends]
    mdp = assemble(list(map(str, range(size))), kept, text.path, options.probabilities)
    notices = mdp.notices
    if busy := {c.state: None for c in choices if c.state in ends and not _idle(c)}:
        notices += (f"Transitions out of end states were not read: {some(map(str, busy))}.",)
    if short := [s for s, own in zip(mdp.states, mdp.actions, strict=True) if 0 < len(own) < width]:
        notices += (f"An action with no transition cannot be taken, in states {some(short)}.",)
    return replace(mdp, gamma=gamma, notices=notices)


def _idle(choice: Choice) -> bool:
    moves = zip(choice.targets, choice.probabilities, choice.rewards, strict=True)
    return all(not p or (target == choice.state and reward == 0) for target, p, reward in moves)
