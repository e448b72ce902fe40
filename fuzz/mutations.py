"""The mutants of a module of the checker, for mutants.py."""

import ast
import hashlib
import inspect
import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

import libcst as cst
from libcst.metadata import MetadataWrapper, WhitespaceInclusivePositionProvider
from mutmut.mutation.mutators import mutation_operators

WORDS = {"message", "what", "remedy"}  # parameters and variables that hold only wording
OPPOSITES = {"min": "max", "max": "min", "any": "all", "all": "any"}


@dataclass(frozen=True)
class Mutant:
    module: str
    function: str
    change: str  # "the line as it was  ==>  the mutated line"
    edit: tuple[int, int, str]  # the text that takes the place of a slice of the source
    lines: Sequence[int] | None  # a test must reach one of these; None for what runs on import
    wording: bool

    @property
    def key(self) -> str:
        """What the harmless list calls it. Moving the function leaves this as it is."""
        return f"{self.function}: {self.change}"

    @property
    def name(self) -> str:
        """Unique, even where two modules have a function of one name."""
        return f"{self.module}.{self.key}"


def replacements(node: cst.CSTNode) -> Iterator[cst.CSTNode]:
    """mutmut's mutations but for changes of case, and some that take out a whole check."""
    for kind, name, operator in mutation_operators:
        if isinstance(node, kind) and name not in ("string.lower", "string.upper"):
            yield from operator(node)
    if isinstance(node, cst.Raise) or (
        isinstance(node, cst.Expr) and isinstance(node.value, cst.Call)
    ):
        yield cst.Pass()
    elif isinstance(node, cst.BooleanOperation):
        for side in (node.left, node.right):
            yield side.with_changes(lpar=[*node.lpar, *side.lpar], rpar=[*side.rpar, *node.rpar])
    elif isinstance(node, cst.Name) and node.value in OPPOSITES:
        yield node.with_changes(value=OPPOSITES[node.value])
    elif isinstance(node, cst.Call) and getattr(node.func, "value", None) == "abs":
        yield node.args[0].value.with_changes(lpar=[cst.LeftParen()], rpar=[cst.RightParen()])


def nodes(node: cst.CSTNode, scope: tuple[str, ...] = ()) -> Iterator[tuple[cst.CSTNode, str]]:
    """Each node outside annotations and imports, with the name of what it is in."""
    if isinstance(node, cst.FunctionDef | cst.ClassDef):
        scope += (node.name.value,)
    if not isinstance(node, cst.Annotation | cst.Import | cst.ImportFrom):
        yield node, ".".join(scope) or "(module)"
        for child in node.children:
            yield from nodes(child, scope)


def wording_places(sources: dict[str, str]) -> dict[str, int]:
    """For each function that takes wording, the position of that argument."""
    places = {"Rejected": 1, "Undecided": 1}
    for source in sources.values():
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.FunctionDef) and node.name != "__init__":
                names = [arg.arg for arg in node.args.args if arg.arg != "self"]
                places.update((node.name, i) for i, name in enumerate(names) if name in WORDS)
    return places


def wording_frames(source: str, places: dict[str, int]) -> list[tuple[bytes, bytes]]:
    """The text before and after each expression that is only wording."""
    found: list[Any] = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Assign) and getattr(node.targets[0], "id", None) in WORDS:
            found.append(node.value)
        elif isinstance(node, ast.Call):
            place = places.get(getattr(node.func, "id", None) or getattr(node.func, "attr", ""))
            found += [] if place is None else node.args[place : place + 1]
    data = source.encode()
    starts = [0, 0, *accumulate(map(len, data.splitlines(keepends=True)))]
    return [
        (data[: starts[e.lineno] + e.col_offset], data[starts[e.end_lineno] + e.end_col_offset :])
        for e in found
    ]


def statement_lines(source: str) -> dict[int, range]:
    """For each line in the body of a function, the lines of its innermost statement."""
    spans: dict[int, range] = {}
    for function in ast.walk(ast.parse(source)):
        for top in function.body if isinstance(function, ast.FunctionDef) else ():
            for node in ast.walk(top):
                if isinstance(node, ast.stmt):
                    lines = range(node.lineno, (node.end_lineno or node.lineno) + 1)
                    spans |= dict.fromkeys(lines, lines)
    return spans


def difference(source: str, mutated: str) -> str:
    old, new = source.splitlines(), mutated.splitlines()
    for end in (0, -1):
        while old and new and old[end].strip() == new[end].strip():
            del old[end], new[end]
    return "  ==>  ".join(" ".join(" ".join(lines).split()) for lines in (old, new))


def parses(source: str, line: int) -> bool:
    """Whether the definition around a line is still Python. That is quicker than the whole."""
    lines = source.splitlines(keepends=True)
    tops = [i for i, text in enumerate(lines) if text.startswith(("def ", "class "))]
    start = max((i for i in tops if i < line), default=0)
    end = min((i for i in tops if i >= line), default=len(lines))
    for text in ("".join(lines[start:end]) + "def _(): pass", source):
        with suppress(SyntaxError):
            return bool(ast.parse(text))
    return False


def module_at(path: Path, folder: Path) -> str:
    """Such as `signs` or `enclosures/blocks`."""
    return path.relative_to(folder).with_suffix("").as_posix()


def mutants_of(module: str, source: str, places: dict[str, int]) -> Iterator[Mutant]:
    wrapper = MetadataWrapper(cst.parse_module(source))
    positions = wrapper.resolve(WhitespaceInclusivePositionProvider)
    text_of = wrapper.module.code_for_node
    starts = [0, 0, *accumulate(map(len, source.splitlines(keepends=True)))]
    frames, spans = wording_frames(source, places), statement_lines(source)
    seen, repeats = {source}, Counter[tuple[str, str]]()
    for node, function in nodes(wrapper.module):
        for replacement in replacements(node):
            at, to = positions[node].start, positions[node].end
            start, end = starts[at.line] + at.column, starts[to.line] + to.column
            mutated = source[:start] + text_of(replacement) + source[end:]
            if mutated in seen:
                continue
            seen.add(mutated)
            if not parses(mutated, at.line):
                continue
            change, data = difference(source, mutated), mutated.encode()
            repeats[function, change] += 1
            if repeats[function, change] > 1:
                change += f"  (occurrence {repeats[function, change]})"
            wording = any(
                len(data) > len(a) + len(b) and data.startswith(a) and data.endswith(b)
                for a, b in frames
            )
            # In `statements`, a string with a space is part of a sentence; any other may be a name.
            if module.endswith("statements") and isinstance(node, cst.SimpleString):
                wording |= " " in node.value
            edit = start, end, text_of(replacement)
            yield Mutant(module, function, change, edit, spans.get(at.line), wording)


def is_of_a_safeguard(change: str) -> bool:
    """Types, frozen classes and strict zips guard against slips in the code. They are no rules."""
    old, _, new = re.sub(r"  \(occurrence \d+\)$", "", change).partition("  ==>  ")
    if old.startswith("@dataclass(") or "= TypeVar(" in old:
        return True
    lax = [re.sub(r"strict=\w+|[ ,]", "", text) for text in (old, new)]
    return "strict=True" in old and lax[0] == lax[1]


def kept_mutants(module: str, source: str, places: dict[str, int], folder: Path) -> list[Mutant]:
    """Making them is slow, so those of an unchanged module are kept from run to run."""
    makers = replacements, nodes, wording_frames, statement_lines, difference, parses, mutants_of
    inputs = module, source, sorted(places.items()), list(map(inspect.getsource, makers))
    path = folder / f"{hashlib.sha256(repr(inputs).encode()).hexdigest()}.json"
    if not path.exists():
        made = [astuple(mutant) for mutant in mutants_of(module, source, places)]
        path.write_text(json.dumps(made, default=list))
    mutants = (Mutant(*fields) for fields in json.loads(path.read_text()))
    return [mutant for mutant in mutants if not is_of_a_safeguard(mutant.change)]
