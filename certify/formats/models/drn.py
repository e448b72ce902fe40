"""Storm's DRN: a header of @ keys, then states, their actions, and `successor : probability`."""

import re
from collections import defaultdict
from typing import NamedTuple, NoReturn

import numpy as np
from gmpy2 import mpq

from certify.formats.models import numbered_choices
from certify.formats.models.choice_arrays import ChoiceArrays, Coded, mdp_from_arrays
from certify.formats.models.drn_header import Header, read_header
from certify.formats.models.line_shapes import split_lines
from certify.formats.models.numbered_choices import check_count
from certify.formats.models.options import Options
from certify.formats.models.state_labels import Labels
from certify.formats.text import Text
from certify.model.mdp import Mdp
from certify.model.ragged import Indices
from certify.parsing.numbers import ZERO, quoted

_COMMENT, _STATE, _ACTION, _BRANCH = range(4)
_STATE_LINE = re.compile(
    r'state\s++([^\s\[]++)\s*+(?:\[([^\[\]]*+)\])?((?:"[^"]*+"|[^\[\]])*+)',
)
_LABEL = re.compile(r'"([^"]*+)"|(\S++)')


class _Shape(NamedTuple):
    """What a line says, apart from its leading number."""

    kind: int
    amount: mpq = ZERO  # a reward or a probability
    words: str = ""  # a state's labels, an action's name, or a comment's valuation
    number: int = 0  # the leading number, if it could not be taken out


def read(text: Text, options: Options) -> Mdp:
    header = read_header(text)
    # A model's only reward structure may have no name.
    chosen = numbered_choices.chosen_positions(text.path, header.structures, options) or [0]
    body = _Body(text, header, chosen)
    mdp = mdp_from_arrays(body.arrays(), text.path, options.probabilities)
    notices: tuple[str, ...] = (numbered_choices.CHAIN,) if header.chain else ()
    if not body.rewarded:
        notices += numbered_choices.about_rewards([], [])
    elif header.structures:
        notices += numbered_choices.about_own_rewards(header.structures, chosen)
    return numbered_choices.as_export(mdp, body.labels(), body.valuations(), notices)


class _Body:
    """The lines after @model. Each shape of line is parsed once, and the rest is done in bulk."""

    def __init__(self, text: Text, header: Header, chosen: list[int]) -> None:
        self.text, self.header, self.chosen = text, header, chosen
        self.size = header.states[1]
        self.rewarded = False
        lines = split_lines(text.content, _start_of(text, header.end + 1), header.end + 1)
        self.places, self.codes = lines.places, lines.codes
        first_uses = lines.first_uses().tolist()
        self.shapes = list(map(self.parse, map(str.strip, lines.shapes), first_uses))
        self.kinds = np.array([shape.kind for shape in self.shapes], np.int8)[self.codes]
        left_in = np.array([shape.number for shape in self.shapes], np.int64)
        self.numbers = lines.numbers + left_in[self.codes]
        self.states, self.actions, self.branches = (
            np.flatnonzero(self.kinds == kind) for kind in (_STATE, _ACTION, _BRANCH)
        )
        self.check_order()
        self.check_numbers()

    def parse(self, content: str, line: int) -> _Shape:
        if not content or content.startswith("//"):
            written = content[2:] if content.startswith("//[") else ""
            return _Shape(_COMMENT, words=written)
        if content[0].isdigit() and ":" in content:
            target, _, probability = content.partition(":")
            number = self.index(target.strip(), line)
            return _Shape(_BRANCH, self.number(probability, line, "the probability"), "", number)
        if found := _STATE_LINE.fullmatch(content):
            number = self.index(found[1], line)
            return _Shape(_STATE, self.reward(found[2], line), found[3], number)
        if content.split()[0] != "action":
            self.refuse_line(line)
        name, rewards = content.removeprefix("action").strip(), None
        if name.endswith("]") and "[" in name:
            before, _, inside = name[:-1].rpartition("[")
            if not before or before[-1].isspace():
                name, rewards = before.strip(), inside
        if re.search(r"\s\[", name) or (rewards is None and name.endswith("]")):
            cause = "the action's name and reward cannot be told apart"
            raise self.text.error(line, cause, "Write `action NAME [reward]`")
        return _Shape(_ACTION, self.reward(rewards, line), name)

    def index(self, word: str, line: int) -> int:
        if not (word.isascii() and word.isdigit() and len(word) < 19):
            self.refuse_index(line)
        return int(word)

    def number(self, word: str, line: int, what: str) -> mpq:
        word = word.strip()
        return self.text.number(self.header.placeholders.get(word, word), line, what)

    def reward(self, listed: str | None, line: int) -> mpq:
        if listed is None or not (listed or self.header.structures):
            return ZERO
        words, width = listed.split(","), max(1, len(self.header.structures))
        if len(words) != width:
            cause = f"the line has {len(words)} rewards, but @reward_models names {width}"
            raise self.text.error(line, cause, "Name each reward model, and give a reward for each")
        self.rewarded = True
        return sum((self.number(words[at], line, "the reward") for at in self.chosen), ZERO)

    def check_order(self) -> None:
        """A state comes first, and a successor only after an action or another successor."""
        said = np.flatnonzero(self.kinds != _COMMENT)
        astray = np.diff(self.kinds[said], prepend=np.int8(_COMMENT)) > 1
        if astray.any():
            self.refuse_line(int(self.places[said[astray.argmax()]]))

    def check_numbers(self) -> None:
        outside = self.numbers >= max(1, self.size)
        if outside.any():
            self.refuse_index(int(self.places[outside.argmax()]))
        misplaced = self.numbers[self.states] != np.arange(len(self.states))
        if misplaced.any():
            state = int(misplaced.argmax())
            line = int(self.places[self.states[state]])
            raise self.text.error(line, f"state {state} should come next", "List them in order")
        check_count(self.text, self.header.states[0], "states", self.size, len(self.states))
        if self.header.choices:
            line, declared = self.header.choices
            check_count(self.text, line, "choices", declared, len(self.actions))

    def written(self, line: int) -> str:
        return next(content for number, content in self.text.lines() if number == line)

    def refuse_line(self, line: int) -> NoReturn:
        cause = f"the line {quoted(self.written(line))} does not belong here"
        remedy = "Write `state N`, under it `action NAME`, under that `successor : probability`"
        raise self.text.error(line, cause, remedy)

    def refuse_index(self, line: int) -> NoReturn:
        content = self.written(line)
        if found := _STATE_LINE.fullmatch(content):
            cause = f"the state is {quoted(found[1])}"
        else:
            cause = f"the successor is {quoted(content.partition(':')[0].strip())}"
        raise self.text.error(line, cause, f"Give a whole number from 0 to {self.size - 1}")

    def shapes_of(self, lines: Indices) -> Coded[_Shape]:
        """The shapes of these lines, and no others."""
        codes = self.codes[lines]
        used = np.bincount(codes, minlength=len(self.shapes)) > 0
        shapes = [self.shapes[code] for code in np.flatnonzero(used).tolist()]
        return Coded(shapes, (np.cumsum(used) - 1)[codes])

    def amounts(self, lines: Indices) -> Coded[mpq]:
        shapes = self.shapes_of(lines)
        return Coded([shape.amount for shape in shapes.values], shapes.codes)

    def arrays(self) -> ChoiceArrays:
        actions = self.shapes_of(self.actions)
        return ChoiceArrays(
            first=np.append(np.searchsorted(self.actions, self.states), len(self.actions)),
            names=Coded([shape.words for shape in actions.values], actions.codes),
            starts=np.append(np.searchsorted(self.branches, self.actions), len(self.branches)),
            targets=self.numbers[self.branches],
            probabilities=self.amounts(self.branches),
            state_rewards=[self.amounts(self.states)],
            choice_rewards=[self.amounts(self.actions)],
            state_lines=self.places[self.states],
            choice_lines=self.places[self.actions],
        )

    def labels(self) -> Labels:
        states = self.shapes_of(self.states)
        names = [
            dict.fromkeys(map("".join, _LABEL.findall(shape.words))) for shape in states.values
        ]
        marked = np.flatnonzero(np.array(list(map(bool, names)))[states.codes])
        labels = defaultdict(list)
        for state, code in zip(marked.tolist(), states.codes[marked].tolist(), strict=True):
            for name in names[code]:
                labels[name].append(state)
        return dict(labels)

    def valuations(self) -> tuple[str, ...]:
        """The comments `//[x=0 & y=1]` under the states, if each state has one."""
        below = np.minimum(self.states + 1, len(self.codes) - 1)
        if (self.kinds[below] != _COMMENT).any():
            return ()
        written = [shape.words for shape in self.shapes_of(below).listed()]
        return tuple(map(numbered_choices.storm_valuation, written)) if all(written) else ()


def _start_of(text: Text, line: int) -> int:
    """The place of the first character of a line, or the end of the text."""
    above = re.compile(rf"(?:.*+\n){{{line - 1}}}+").match(text.content)
    return above.end() if above else len(text.content)
