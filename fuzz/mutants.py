"""Mutation testing of the checker. It needs `pip install mutmut==3.10.0`, for its operators.

    python fuzz/mutants.py [MODULE ...] [--resume] [--jobs 2]

It exits with 1 if a mutant survives that is not in harmless-mutants.toml, or if in a whole
run an entry there names no mutant. It works on a copy of the tree, and forks for each mutant.
"""

import argparse
import ast
import gc
import hashlib
import json
import mmap
import os
import resource
import shutil
import signal
import sys
import tempfile
import time
import tomllib
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.machinery import SourceFileLoader
from itertools import accumulate
from pathlib import Path
from types import FrameType
from typing import Any

import libcst as cst
import pytest
from _pytest.runner import runtestprotocol
from libcst.metadata import MetadataWrapper, WhitespaceInclusivePositionProvider
from mutmut.mutation.mutators import mutation_operators

ROOT = Path(__file__).resolve().parent.parent
HARMLESS = ROOT / "fuzz" / "harmless-mutants.toml"
PACKAGE = "certify.checker"
# The first is slow. The second reads the source as text, so it says nothing of behaviour.
LEFT_OUT = "not test_alterations and not test_every_rule_is_in_the_specification"
WORDS = {"message", "what", "remedy"}  # parameters and variables that hold only wording
OPPOSITES = {"min": "max", "max": "min", "any": "all", "all": "any"}
MEMORY = 3 * 2**30  # bytes, for each process

Results = dict[str, dict[str, str]]  # by mutant: its verdict, its killer, and the tree's digest


@dataclass(frozen=True)
class Mutant:
    module: str
    function: str
    change: str  # "the line as it was  ==>  the mutated line"
    source: str
    lines: range | None  # a test must reach one of these; None for what runs on import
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
            try:
                ast.parse(mutated)
            except SyntaxError:
                continue
            change, data = difference(source, mutated), mutated.encode()
            repeats[function, change] += 1
            if repeats[function, change] > 1:
                change += f"  (occurrence {repeats[function, change]})"
            wording = any(
                len(data) > len(a) + len(b) and data.startswith(a) and data.endswith(b)
                for a, b in frames
            )
            yield Mutant(module, function, change, mutated, spans.get(at.line), wording)


def harmless() -> set[str]:
    listed = tomllib.loads(HARMLESS.read_text())
    return {
        f"{place}: {change}"
        for place, groups in listed.items()
        for group in groups
        for change in group["mutants"]
        if group["reason"]
    }


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


class Runner:
    """A pytest plugin. It runs the tests once to see what they reach, and then for each mutant."""

    def __init__(
        self, folder: Path, mutants: list[Mutant], results: Results, options: argparse.Namespace
    ) -> None:
        self.folder, self.mutants, self.results, self.options = folder, mutants, results, options
        self.listed, self.finished = harmless(), False
        self.tests: list[pytest.Item] = []
        self.seconds: list[float] = []
        self.reach: dict[tuple[str, int], set[int]] = defaultdict(set)
        self.killers: dict[tuple[str, str], Counter[int]] = defaultdict(Counter)

    def passes(self, test: int) -> bool:
        return not any(report.failed for report in runtestprotocol(self.tests[test], log=False))

    def measure(self) -> None:
        prefix, reached = f"{self.folder}{os.sep}", set[tuple[str, int]]()

        def trace(frame: FrameType, event: str, _: object) -> Any:
            if not frame.f_code.co_filename.startswith(prefix):
                return None
            reached.add((frame.f_code.co_filename, frame.f_lineno))
            return trace

        for number, test in enumerate(self.tests):
            start = cpu_seconds()
            sys.settrace(trace)
            passed = self.passes(number)
            sys.settrace(None)
            if not passed:
                pytest.exit(f"{test.nodeid} fails with no mutation", 2)
            self.seconds.append(cpu_seconds() - start)
            for path, line in reached:
                self.reach[module_at(Path(path), self.folder), line].add(number)
            reached.clear()
        # Quickest first, but the many cases of one test must not hold up all the other tests.
        cases, self.cost = Counter[str](), [0.0] * len(self.tests)
        for number in sorted(range(len(self.tests)), key=self.seconds.__getitem__):
            cases[name := self.tests[number].nodeid.split("[")[0]] += 1
            seconds = self.seconds[number]
            self.cost[number] = seconds * (cases[name] if seconds > 0.02 else 1)

    def order(self, mutant: Mutant) -> list[int]:
        """The tests that reach the mutant, led by its last killer and those of its neighbours."""
        tests = set(range(len(self.tests)))
        if mutant.lines is not None:
            tests = set().union(*(self.reach[mutant.module, line] for line in mutant.lines))
        last = self.numbers.get(self.results.get(mutant.name, {}).get("killer", ""))
        kills = self.killers[mutant.module, mutant.function]
        order = sorted(tests, key=lambda t: (t != last, self.cost[t] / (1 + 10 * kills[t])))
        most = self.options.listed if mutant.key in self.listed else self.options.seconds
        spent = accumulate((self.seconds[test] for test in order), initial=0.0)
        return [test for test, before in zip(order, spent, strict=False) if before <= most]

    def install(self, module: str, source: str) -> None:
        """Run the checker's modules again, one of them mutated, and mend others' imports."""
        path, read = str(self.folder / f"{module}.py"), SourceFileLoader.get_data
        SourceFileLoader.get_data = lambda loader, name: (  # type: ignore[assignment,method-assign]
            source.encode() if name == path else read(loader, name)
        )
        for loaded, code in self.modules:
            exec(compile(source, path, "exec") if loaded.__file__ == path else code, vars(loaded))  # noqa: S102
        for space, name, home, own_name in self.imports:
            space[name] = home[own_name]

    def prepare(self) -> None:
        # sys.modules has each module after those that it imports, but for a package's __main__.
        own = [m for name, m in sys.modules.items() if name.startswith(PACKAGE)]
        paths = [Path(str(module.__file__)) for module in own]
        if not all(path.is_relative_to(self.folder) for path in paths):
            pytest.exit("the tests did not import the copy of the checker", 2)
        codes = [compile(path.read_text(), path, "exec") for path in paths]
        self.modules = list(zip(own, codes, strict=True))
        homes = {
            id(value): (vars(module), name)
            for module in own
            for name, value in vars(module).items()
            if not name.startswith("__") and not isinstance(value, int | str)
        }
        tree = str(self.folder.parent.parent)
        self.imports = [
            (vars(module), name, *homes[id(value)])
            for module in list(sys.modules.values())
            if module not in own and str(vars(module).get("__file__")).startswith(tree)
            for name, value in vars(module).items()
            if id(value) in homes
        ]
        self.numbers = {test.nodeid: number for number, test in enumerate(self.tests)}
        gc.freeze()

    def start(self, module: str, source: str, tests: list[int]) -> tuple[int, mmap.mmap]:
        """A process that exits with 0 if all the tests pass, and a note of its current test."""
        note = mmap.mmap(-1, 4)
        if process := os.fork():
            return process, note
        status = 1
        try:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            signal.setitimer(signal.ITIMER_PROF, 2)
            self.install(module, source)
            for test in tests:
                note[:] = (test + 1).to_bytes(4)
                signal.setitimer(signal.ITIMER_PROF, 0.7 + 4 * self.seconds[test])
                signal.alarm(60)
                if not self.passes(test):
                    break
            else:
                status = 0
        finally:
            os._exit(status)

    def record(self, mutant: Mutant, status: int, note: mmap.mmap) -> None:
        code, test = os.waitstatus_to_exitcode(status), int.from_bytes(note[:]) - 1
        late = code in (-signal.SIGPROF, -signal.SIGALRM)
        result = {"verdict": "timed out" if late else "killed" if code else "survived"}
        if code and test >= 0 and not late:
            result["killer"] = self.tests[test].nodeid
            self.killers[mutant.module, mutant.function][test] += 1
        self.results[mutant.name] = result = result | {"digest": self.options.digest}
        with (self.options.folder / "results.jsonl").open("a") as log:
            print(json.dumps([mutant.name, result]), file=log)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed or not session.items:
            pytest.exit("the tests cannot be collected", 2)
        self.tests = session.items
        self.measure()
        self.prepare()
        # A control: if installing alone failed a test, every mutant would seem to be killed.
        unchanged = (self.folder / "errors.py").read_text()
        control, note = self.start("errors", unchanged, list(range(len(self.tests))))
        running: dict[int, tuple[Mutant | None, mmap.mmap]] = {control: (None, note)}
        waiting = self.mutants[::-1]
        try:
            while waiting or running:
                if waiting and len(running) < self.options.jobs:
                    mutant = waiting.pop()
                    process, note = self.start(mutant.module, mutant.source, self.order(mutant))
                    running[process] = mutant, note
                    continue
                process, status = os.wait()
                ended, note = running.pop(process)
                if ended is not None:
                    self.record(ended, status, note)
                elif status:
                    (self.options.folder / "results.jsonl").unlink(missing_ok=True)
                    test = self.tests[int.from_bytes(note[:]) - 1]
                    pytest.exit(f"{test.nodeid} fails in the control, with no mutation", 2)
        finally:
            for process in running:
                os.kill(process, signal.SIGKILL)
        self.finished = True
        return True


def report(mutants: list[Mutant], results: Results, whole: bool) -> int:
    listed, counts = harmless(), defaultdict[str, Counter[str]](Counter)
    for mutant in mutants:
        verdict = "wording" if mutant.wording else results[mutant.name]["verdict"]
        if verdict == "survived" and mutant.key in listed:
            verdict = "harmless"
        elif verdict == "survived":
            print(f"survived: {mutant.name}")
        elif mutant.key in listed:
            print(f"listed as harmless, but {verdict}: {mutant.name}")
        counts[mutant.module].update(["mutants", verdict])
    # An entry does not name its module, so only a run of all of them can find it stale.
    stale = listed - {mutant.key for mutant in mutants} if whole else set()
    for key in sorted(stale):
        print(f"listed as harmless, but no such mutant: {key}")
    counts["total"] = sum(counts.values(), Counter())
    columns = ("mutants", "wording", "killed", "timed out", "harmless", "survived")
    print(f"{'':16}" + "".join(f"{column:>11}" for column in columns))
    for module, count in counts.items():
        print(f"{module:16}" + "".join(f"{count[column]:11}" for column in columns))
    return 1 if counts["total"]["survived"] or stale else 0


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Mutation testing of the checker.")
    add, scratch = parser.add_argument, Path(tempfile.gettempdir()) / "certify-mutants"
    add("modules", nargs="*", help="such as `signs`; by default, all")
    add("--resume", action="store_true", help="keep the results for the same checker and tests")
    add("--survivors", action="store_true", help="after adding tests: keep every earlier kill")
    add("--jobs", type=int, default=2, help="mutants at a time")
    add("--seconds", type=float, default=float("inf"), help="of tests for each mutant, at most")
    add("--listed", type=float, default=1.0, help="the same, for one that is listed as harmless")
    add("--folder", type=Path, default=scratch, help="for the copy and the results")
    return parser.parse_args()


def main() -> int:
    options, began = arguments(), time.monotonic()
    options.folder = options.folder.resolve()
    options.folder.mkdir(parents=True, exist_ok=True)
    log = options.folder / "results.jsonl"
    results: Results = dict(map(json.loads, log.read_text().splitlines() if log.exists() else []))
    os.nice(10)
    with tempfile.TemporaryDirectory(dir=options.folder) as name:
        tree = Path(name)
        for part in ("certify", "tests", "docs"):
            shutil.copytree(ROOT / part, tree / part, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", tree)
        folder = tree / "certify" / "checker"
        sources = {module_at(p, folder): p.read_text() for p in sorted(folder.rglob("*.py"))}
        modules, places = options.modules or list(sources), wording_places(sources)
        if unknown := set(modules) - set(sources):
            print(f"the checker has no module {min(unknown)!r}", file=sys.stderr)
            return 2
        tests = [path.read_text() for path in sorted(tree.glob("tests/checker/*.py"))]
        budgets = options.seconds, options.listed, sorted(harmless())
        options.digest = hashlib.sha256(repr((sources, tests, budgets)).encode()).hexdigest()
        mutants = [m for module in modules for m in mutants_of(module, sources[module], places)]

        def settled(mutant: Mutant) -> bool:
            known = results.get(mutant.name, {})
            if options.survivors and known.get("verdict", "survived") != "survived":
                return True
            return mutant.wording or (options.resume and known.get("digest") == options.digest)

        runner = Runner(folder, [m for m in mutants if not settled(m)], results, options)
        print(f"{len(runner.mutants)} of {len(mutants)} mutants to run; see {log}", flush=True)
        sys.dont_write_bytecode = True
        sys.path.insert(0, name)
        os.chdir(tree)
        os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
        flags = ["-qq", "--tb=native", "--assert=plain", "--capture=sys", "-p", "no:cacheprovider"]
        flags += ["-p", "no:faulthandler", "--basetemp=scratch"]
        pytest.main([*flags, "-k", LEFT_OUT, "tests/checker"], [runner])
        os.chdir(ROOT)
    if not runner.finished:
        return 2
    status = report(mutants, results, not options.modules)
    print(f"{time.monotonic() - began:.0f} s")
    return status


if __name__ == "__main__":
    sys.exit(main())
