"""From a specification's TOML to its cases.

Archives are checked through this, so a text that it accepts must give the same cases for ever.
"""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import product
from math import prod
from typing import cast

from certify.archive import layout, specification_values
from certify.archive.case_rules import Inputs, case_of
from certify.archive.cases import Case, Specification
from certify.archive.specification_keys import (
    READERS,
    SETTINGS,
    Point,
    require_in_version,
    with_keys_named,
)
from certify.errors import InputError, UndecidedError, bad_input, place
from certify.parsing.numbers import quoted

# tomllib takes quadratic time and memory over a key such as a.a.a.a...
_DEEP_KEY = re.compile(r"""(\.[ \t]*+([\w-]++|"([^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){50}""")


class _Source:
    """A specification's text, to tell an error's line. TOML's reader keeps none."""

    def __init__(self, text: str, name: str) -> None:
        self.name, self.lines = name, text.split("\n")
        header = re.compile(r"\s*+\[\[\s*+cases\s*+\]\]")
        self.starts = [at for at, line in enumerate(self.lines) if header.match(line)]

    def line(self, group: int | None, key: str | None) -> int | None:
        """The line of a key in a group of cases, or else of the group; None is the top."""
        if group is not None and group >= len(self.starts):
            return None
        ends = [0, *self.starts, len(self.lines)]
        start, end = ends[:2] if group is None else ends[group + 1 : group + 3]
        pattern = re.compile(rf"[\s\[\"']*+{re.escape((key or '')[:99])}[\s\"']*+[=.\]]")
        found = (at + 1 for at in range(start, end) if key and pattern.match(self.lines[at]))
        return next(found, None if group is None else start + 1)

    @contextmanager
    def at(self, group: int | None, key: str | None = None) -> Iterator[None]:
        try:
            yield
        except (InputError, UndecidedError) as error:
            where = place(self.name, self.line(group, key))
            raise type(error)(f"{where}{with_keys_named(str(error))}") from None

    def toml(self) -> dict[str, object]:
        for number, line in enumerate(self.lines, 1):
            if _DEEP_KEY.search(line):
                raise bad_input(self.name, number, "a key has too many dots", "Write key = value")
        try:
            return tomllib.loads("\n".join(self.lines), parse_float=specification_values.Typed)
        except RecursionError:
            raise bad_input(self.name, None, "the lists nest too deeply", "Flatten them") from None
        except ValueError as error:
            where = re.search(r"\(at line ([0-9]+), ", str(error))
            cause = f"this is not TOML ({str(error).partition(' (at ')[0][:150]})"
            remedy = 'Write key = value, with text and fractions in straight quotes: "9/10"'
            row = int(where[1]) if where else None
            raise bad_input(self.name, row, cause, remedy) from None


def parse(text: str, name: str, version: int = layout.VERSION) -> Specification:
    """`version` is that of the archive, which settles the keys that there are."""
    if len(text.encode()) > layout.SMALL:
        raise bad_input(name, None, "a specification holds at most 1 MiB", "Use ranges and lists")
    source = _Source(text, name)
    document = source.toml()
    groups, settings = document.pop("cases", None), {}
    for key, value in document.items():
        with source.at(None, key):
            if key in READERS:
                raise InputError(f"{key} belongs to a group of cases. Put it below [[cases]].")
            if key not in SETTINGS:
                hint = specification_values.choose_from(key, [*SETTINGS, "cases"])
                raise InputError(f"there is no key {quoted(key)}. {hint}")
            settings[key] = SETTINGS[key](key, value)
    if not (groups and isinstance(groups, list) and all(isinstance(g, dict) for g in groups)):
        remedy = "Begin each group with [[cases]], in double brackets"
        raise bad_input(name, source.line(None, "cases"), "there are no cases", remedy)

    cases: list[Case] = []
    inputs: Inputs = {}
    for number, group in enumerate(groups):
        axes = _axes(source, number, group, layout.MOST_CASES - len(cases), version)
        with source.at(number):
            for values in product(*axes.values()):
                cases.append(case_of(cast(Point, dict(zip(axes, values, strict=True))), inputs))
    title, timeout = str(settings.get("title", "")), cast(Fraction | None, settings.get("timeout"))
    return Specification(text, title, timeout, tuple(dict.fromkeys(cases)))


def _axes(
    source: _Source, number: int, group: dict[str, object], room: int, version: int
) -> dict[str, list[object]]:
    axes = {}
    for key, value in group.items():
        with source.at(number, key):
            if key in SETTINGS:
                raise InputError(f"{key} is for the whole experiment. Put it above all [[cases]].")
            if key not in READERS:
                remedy = specification_values.choose_from(key, READERS)
                raise InputError(f"there is no key {quoted(key)}. {remedy}")
            axes[key] = specification_values.axis(key, value, layout.MOST_CASES)
    if prod(map(len, axes.values())) > room:
        cause = f"the grid has more than {layout.MOST_CASES:,} cases"
        raise bad_input(source.name, source.line(number, None), cause, "Split the experiment")
    read: dict[str, list[object]] = {}
    for key, axis in axes.items():
        with source.at(number, key):
            read[key] = [READERS[key](key, value) for value in axis]
            require_in_version(key, read[key], version)
    return read
