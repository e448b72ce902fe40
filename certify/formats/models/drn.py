"""Storm's DRN: a header of @ keys, then states, their actions, and `successor : probability`."""

import re
from collections.abc import Iterator
from dataclasses import replace

from gmpy2 import mpq

from certify.formats.models import numbered_choices
from certify.formats.models.numbered_choices import Choices, check_count
from certify.formats.models.options import Options
from certify.formats.text import Text
from certify.model.mdp import Mdp
from certify.parsing.assembly import Choice
from certify.parsing.numbers import ZERO, quoted

_KEYS = "type value_type parameters placeholders reward_models nr_states nr_choices".split()  # noqa: SIM905
_STATE = re.compile(r"state\s++(\S++)\s*+(?:\[([^\[\]]*+)\])?([^\[\]]*+)")
Header = dict[str, list[tuple[int, str]]]


def read(text: Text, options: Options) -> Mdp:
    lines = text.lines()
    header = _header(text, lines)
    size = _declared(text, header, "nr_states", "STATES")
    structures = _structures(text, header)
    names = numbered_choices.chosen_rewards(text, structures, options)
    for name in names:
        if name not in structures:
            raise numbered_choices.unknown_rewards(text, name, structures)
    # A model's only reward structure may have no name.
    chosen = [structures.index(name) for name in names] or [0]
    body = _Body(text, header, size, max(1, len(structures)), chosen)
    for line, content in lines:
        body.read(line, content)
    check_count(text, header["nr_states"][0][0], "states", size, body.state + 1)
    if "nr_choices" in header:
        declared = _declared(text, header, "nr_choices", "TRANSITIONS")
        check_count(text, header["nr_choices"][0][0], "choices", declared, len(body.choices))
    body.close_state(None)
    valuations = tuple(body.valuations.values()) if len(body.valuations) == size else ()
    mdp = numbered_choices.export_of(text, size, body.choices, options, valuations)
    return replace(
        mdp, notices=(() if body.rewarded else numbered_choices.about_rewards([])) + mdp.notices
    )


def _header(text: Text, lines: Iterator[tuple[int, str]]) -> Header:
    header: Header = {}
    key = None
    for line, content in lines:
        if content == "@model":
            break
        if content.startswith("//"):
            continue
        if found := re.fullmatch(r"@(\w*+)\s*+:?\s*+(.*)", content):
            key, content = found.groups()
            if key not in _KEYS or key in header:
                cause = f"the key {quoted('@' + key)} is unknown or repeated"
                raise text.error(line, cause, "Remove it")
            header[key] = []
        if key is None:
            raise text.error(line, "a DRN file begins with @type", "Remove what comes before")
        if content:
            header[key].append((line, content))
    else:
        raise text.error(None, "the line @model is missing", "Export the model again")
    line, kind = _only(text, header, "type")
    if kind.upper() != "MDP":
        raise numbered_choices.not_an_mdp(text, line, f"a model of the type {quoted(kind)}")
    kinds = " ".join(content for _, content in header.get("value_type", []))
    if header.get("parameters") or "interval" in kinds.lower():
        remedy = "Export it with a number for each parameter or interval"
        raise text.error(None, "the model has parameters or intervals", remedy)
    return header


def _structures(text: Text, header: Header) -> list[str]:
    names = [name for _, content in header.get("reward_models", []) for name in content.split()]
    # Storm ends each name with a space, and that is all it writes for one that has no name.
    listed = re.search(r"^@reward_models\n(.*) $", text.content, re.MULTILINE)
    first = re.search(r"^state 0 \[(.*?)\]", text.content, re.MULTILINE)
    if listed and first and listed[1].count(" ") == first[1].count(",") >= max(1, len(names)):
        names = [name or "unnamed" for name in listed[1].split(" ")]
    if len(set(names)) < len(names):
        raise text.error(None, "two reward models have the same name", "Rename one")
    return names


def _only(text: Text, header: Header, key: str) -> tuple[int, str]:
    if len(header.get(key, [])) != 1:
        raise text.error(None, f"the header needs one value for @{key}", "Export the model again")
    return header[key][0]


def _declared(text: Text, header: Header, key: str, bound: str) -> int:
    line, word = _only(text, header, key)
    return text.count(word, line, f"@{key}", bound)


class _Body:
    """The lines after @model, read one at a time."""

    def __init__(self, text: Text, header: Header, size: int, width: int, chosen: list[int]):
        self.text, self.size, self.width, self.chosen = text, size, width, chosen
        definitions = (content.partition(":") for _, content in header.get("placeholders", []))
        self.placeholders = {name.strip(): value.strip() for name, _, value in definitions}
        self.choices: Choices = {}
        self.valuations: dict[int, str] = {}
        self.state, self.state_reward, self.count = -1, ZERO, 0
        self.rewarded = False

    def read(self, line: int, content: str) -> None:
        text = self.text
        if content.startswith("//"):
            if content.startswith("//[") and self.state >= 0 and not self.count:
                self.valuations[self.state] = "".join(content[3:-1].split()).replace("&", ",")
        elif self.count and content[0].isdigit() and ":" in content:
            target, _, probability = content.partition(":")
            choice = self.choices[self.state, self.count - 1]
            choice.targets.append(text.index(target.strip(), line, "the successor", self.size))
            choice.probabilities.append(self.number(probability, line, "the probability"))
        elif found := _STATE.fullmatch(re.sub(r'"[^"]*"', "", content)):
            self.close_state(line)
            self.state, self.count = self.state + 1, 0
            if text.index(found[1], line, "the state", self.size) != self.state:
                raise text.error(line, f"state {self.state} should come next", "List them in order")
            self.state_reward = self.reward(found[2], line)
        elif self.state >= 0 and content.split()[0] == "action":
            name, rewards = content.removeprefix("action").strip(), None
            if name.endswith("]") and "[" in name:
                before, _, inside = name[:-1].rpartition("[")
                if not before or before[-1].isspace():
                    name, rewards = before.strip(), inside
            if re.search(r"\s\[", name) or (rewards is None and name.endswith("]")):
                cause = "the action's name and reward cannot be told apart"
                raise text.error(line, cause, "Write `action NAME [reward]`")
            reward = self.state_reward + self.reward(rewards, line)
            name = "" if name == "__NOLABEL__" else name
            self.choices[self.state, self.count] = Choice(self.state, name, line, reward)
            self.count += 1
        else:
            remedy = "Write `state N`, under it `action NAME`, under that `successor : probability`"
            raise text.error(line, f"the line {quoted(content)} does not belong here", remedy)

    def close_state(self, line: int | None) -> None:
        if self.state_reward and not self.count:
            cause = f"state {self.state} has a reward but no action"
            raise self.text.error(line, cause, "Give it a loop, or if it is terminal no reward")

    def number(self, word: str, line: int, what: str) -> mpq:
        word = word.strip()
        return self.text.number(self.placeholders.get(word, word), line, what)

    def reward(self, listed: str | None, line: int) -> mpq:
        if listed is None:
            return ZERO
        words = listed.split(",")
        if len(words) != self.width:
            cause = f"the line has {len(words)} rewards, but @reward_models names {self.width}"
            raise self.text.error(line, cause, "Name each reward model, and give a reward for each")
        self.rewarded = True
        return sum((self.number(words[at], line, "the reward") for at in self.chosen), ZERO)
