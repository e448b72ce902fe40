"""Runs the tests against each mutant, for mutants.py."""

import argparse
import ast
import builtins
import gc
import importlib
import json
import mmap
import os
import resource
import signal
import subprocess
import sys
import time
import traceback
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from importlib.machinery import SourceFileLoader
from itertools import accumulate, dropwhile
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import pytest
from _pytest.runner import runtestprotocol
from mutations import Mutant, module_at

PACKAGE = "certify.checker"
MEMORY = 3 * 2**30  # bytes, for each process
READ = SourceFileLoader.get_data
CACHE = type(cache(print))
ON_IMPORT = -1  # in place of the number of a test
NO_CONTROL = 3  # an exit code
REACHED: set[tuple[str, int]] = set()  # the modules and lines of the statements that have run
Results = dict[str, dict[str, str]]  # by mutant: its verdict, its killer, and the tree's digest


def say(line: str) -> None:
    print(line, file=sys.__stdout__, flush=True)


def definition_at(source: str, line: int) -> str:
    """The function or class that holds this line, and what follows it up to the next."""
    lines = source.splitlines(keepends=True)
    tops = [i for i, text in enumerate(lines) if text.startswith(("def ", "class ", "@"))]
    start = max(i for i in tops if i < line)
    return "".join(lines[start : min((i for i in tops if i >= line), default=len(lines))])


class Tracing(ast.NodeTransformer):
    """Has each statement note that it was reached. `sys.settrace` would slow all other code too."""

    def __init__(self, module: str) -> None:
        self.module = module

    def visit(self, node: ast.AST) -> Any:
        self.generic_visit(node)
        is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        if is_docstring or not isinstance(node, ast.stmt) or isinstance(node, ast.ImportFrom):
            return node
        (note,) = ast.parse(f"note_reached({(self.module, node.lineno)!r})").body
        return [note, node]


def trace_imports(folder: Path) -> None:
    plain = SourceFileLoader.source_to_code

    def traced(loader: SourceFileLoader, data: bytes, path: str, **options: int) -> CodeType:
        if not Path(path).is_relative_to(folder):
            return plain(loader, data, path, **options)
        tree = Tracing(module_at(Path(path), folder)).visit(ast.parse(data))
        return compile(tree, path, "exec")

    vars(builtins)["note_reached"] = REACHED.add
    SourceFileLoader.source_to_code = traced  # type: ignore[assignment,method-assign]


def skip_what_meets_no_mutant() -> None:
    """Another process has the checker as it was, and the oracle never calls it."""
    subprocess.run = lambda *_, **__: pytest.skip()  # type: ignore[assignment]
    vars(importlib.import_module("oracle"))["confirm"] = lambda *_, **__: None


class Runner:
    """A pytest plugin. It runs the tests once to see what they reach, and then for each mutant."""

    def __init__(
        self,
        folder: Path,
        mutants: list[Mutant],
        results: Results,
        listed: set[str],
        options: argparse.Namespace,
    ) -> None:
        self.folder, self.mutants, self.results, self.options = folder, mutants, results, options
        self.listed, self.finished = listed, False
        self.tests: list[pytest.Item] = []
        self.seconds: list[float] = []
        self.usable: set[int] = set()
        # By module and sort of mutant, the tests that failed the control.
        self.spoilt: dict[tuple[str, bool], set[int]] = defaultdict(set)
        self.reach: dict[tuple[str, int], set[int]] = defaultdict(set)
        self.killers: dict[tuple[str, str], Counter[int]] = defaultdict(Counter)

    def passes(self, test: int) -> bool:
        item: Any = self.tests[test]
        arguments = item.callspec.params if hasattr(item, "callspec") else {}
        if set(item.fixturenames) != set(arguments):
            return not any(report.failed for report in runtestprotocol(item, log=False))
        try:  # with no fixture, pytest's protocol would take longer than most tests
            item.obj(**arguments)
        except pytest.skip.Exception:
            return True
        except (Exception, SystemExit, pytest.fail.Exception):
            return False
        return True

    def note_failures(self, test: int) -> None:
        """From now on, credit this test to the functions in which the checker makes it fail."""

        def noted(kind: type[Exception], *arguments: object) -> Exception:
            frames = (frame.f_code for frame, _ in traceback.walk_stack(sys._getframe(1)))
            own = [code for code in frames if code.co_filename.startswith(str(self.folder))]
            for depth, code in enumerate(own[:4]):
                place = module_at(Path(code.co_filename), self.folder), code.co_qualname
                self.killers[place][test] = 4 - depth
            return Exception.__new__(kind, *arguments)

        sys.modules[f"{PACKAGE}.errors"].Failure.__new__ = noted

    def measure(self) -> None:
        """Run each test once. One that is known to be too slow is left out unseen."""
        path = self.options.folder / "seconds.json"
        known = json.loads(path.read_text()) if path.exists() else {}
        for number, test in enumerate(self.tests):
            REACHED.clear()
            self.note_failures(number)
            if known.get(test.nodeid, 0) <= self.options.slowest:
                start = time.process_time()
                if self.passes(number):
                    self.usable.add(number)
                else:
                    say(f"left out, as it fails with no mutation: {test.nodeid}")
                known[test.nodeid] = time.process_time() - start
            self.seconds.append(known[test.nodeid])
            for place in REACHED:
                self.reach[place].add(number)
        sys.modules[f"{PACKAGE}.errors"].Failure.__new__ = Exception.__new__
        path.write_text(json.dumps(known))
        say(f"{len(self.tests)} tests take {sum(self.seconds):.0f} s")
        self.rank()

    def rank(self) -> None:
        """Quickest first, but a test that does in a module just what a quicker one did can wait."""
        lines: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for (module, line), tests in self.reach.items():
            for test in tests:
                lines[module][test].append(line)
        self.cost: dict[str, dict[int, float]] = defaultdict(dict)
        for module, by_test in lines.items():
            alike = Counter[object]()
            for test in sorted(by_test, key=self.seconds.__getitem__):
                ways = tuple(by_test[test]), self.tests[test].nodeid.split("[")[0]
                alike[ways] += 1
                self.cost[module][test] = (self.seconds[test] + 0.001) * alike[ways]

    def order(self, mutant: Mutant) -> list[int]:
        """The tests that reach the mutant, led by its last killer and those of its neighbours."""
        cost = self.cost[mutant.module]
        tests = self.usable
        if mutant.lines is not None:
            tests = set().union(*(self.reach[mutant.module, line] for line in mutant.lines))
        last = self.numbers.get(self.results.get(mutant.name, {}).get("killer", ""))
        spoilt = self.spoilt[mutant.module, self.is_local(mutant)]
        kills = self.killers[mutant.module, mutant.function]
        order = sorted(
            (tests & self.usable) - spoilt,
            key=lambda t: (t != last, cost.get(t, 1 + self.seconds[t]) / (1 + 10 * kills[t])),
        )
        most = self.options.listed if mutant.key in self.listed else self.options.seconds
        spent = accumulate((self.seconds[test] for test in order), initial=0.0)
        return [test for test, before in zip(order, spent, strict=False) if before <= most]

    def install(self, module: str, source: str) -> None:
        """Run the mutated module, and again each module that may import from it."""
        path, read = str(self.folder / f"{module}.py"), READ
        SourceFileLoader.get_data = lambda loader, name: (  # type: ignore[assignment,method-assign]
            source.encode() if name == path else read(loader, name)
        )
        for loaded, code in dropwhile(lambda entry: entry[0].__file__ != path, self.modules):
            exec(compile(source, path, "exec") if loaded.__file__ == path else code, vars(loaded))  # noqa: S102
        self.mend_imports()

    def mend_imports(self) -> None:
        for space, name, home, own_name in self.imports:
            space[name] = home[own_name]

    def is_local(self, mutant: Mutant) -> bool:
        """Whether it is enough, as it is far quicker, to exchange one function's code."""
        if mutant.lines is None or mutant.module == "__main__" or "super(" in mutant.change:
            return False
        return len(self.functions[mutant.module, mutant.function]) == 1

    @contextmanager
    def installed(self, mutant: Mutant) -> Iterator[None]:
        path = self.folder / f"{mutant.module}.py"
        plain, (start, end, text) = path.read_text(), mutant.edit
        source = plain[:start] + text + plain[end:]
        if mutant.lines is None or not self.is_local(mutant):
            spaces = [vars(module) for module, _ in self.modules]
            before = [dict(space) for space in spaces]
            try:
                self.install(mutant.module, source)
                yield
            finally:
                SourceFileLoader.get_data = READ  # type: ignore[method-assign]
                for space, names in zip(spaces, before, strict=True):
                    space.update(names)
                self.mend_imports()
            return
        code = compile(definition_at(source, mutant.lines[0]), path, "exec")
        for name in mutant.function.split("."):
            (code,) = (c for c in code.co_consts if getattr(c, "co_name", None) == name)
        (function,) = self.functions[mutant.module, mutant.function]
        kept, function.__code__ = function.__code__, code
        self.forget()
        yield
        function.__code__ = kept
        self.forget()

    def forget(self) -> None:
        for cached in self.caches:
            cached.cache_clear()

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
        for name, result in self.results.items():
            if (test := self.numbers.get(result.get("killer", ""))) is not None:
                module, _, function = name.partition(": ")[0].partition(".")
                self.killers[module, function][test] += 1
        self.functions: dict[tuple[str, str], list[FunctionType]] = defaultdict(list)
        self.caches = []
        for found in gc.get_objects():
            if type(found) is FunctionType and str(self.folder) in found.__code__.co_filename:
                module = module_at(Path(found.__code__.co_filename), self.folder)
                self.functions[module, found.__code__.co_qualname].append(found)
            elif type(found) is CACHE and str(found.__module__).startswith(PACKAGE):
                self.caches.append(found)
        gc.freeze()

    def timed(self, test: int) -> bool:
        signal.setitimer(signal.ITIMER_PROF, 1 + 4 * self.seconds[test])
        signal.alarm(300)
        return self.passes(test)

    def killer_of(self, mutant: Mutant, note: memoryview) -> int | None:
        """The first test that fails; ON_IMPORT if the checker does; None if nothing does."""
        note[0] = ON_IMPORT
        signal.setitimer(signal.ITIMER_PROF, 5)
        try:
            with self.installed(mutant):
                for note[0] in self.order(mutant):
                    if not self.timed(note[0]):
                        return note[0]
        except (Exception, SystemExit):
            if self.is_local(mutant):
                raise
            return ON_IMPORT
        return None

    def passes_control(self, mutant: Mutant, test: int) -> bool:
        """A kill counts only if the test passes with the plain code installed in the same way."""
        with self.installed(replace(mutant, edit=(0, 0, ""))):
            return test == ON_IMPORT or self.timed(test)

    def start(self, batch: list[Mutant]) -> tuple[int, memoryview]:
        """A process that logs each verdict, and its note: the test in hand and the mutants done."""
        note = memoryview(mmap.mmap(-1, 8)).cast("i")
        if process := os.fork():
            return process, note
        try:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            for mutant in batch:
                test = self.killer_of(mutant, note)
                if test is not None and not self.passes_control(mutant, test):
                    os._exit(NO_CONTROL)
                self.record(mutant, "survived" if test is None else "killed", test)
                note[1] += 1
        finally:
            os._exit(0)

    def record(self, mutant: Mutant, verdict: str, test: int | None) -> None:
        result = {"verdict": verdict, "digest": self.options.digest}
        if test is not None and test != ON_IMPORT:
            result["killer"] = self.tests[test].nodeid
            self.killers[mutant.module, mutant.function][test] += 1
        with (self.options.folder / "results.jsonl").open("a") as log:
            print(json.dumps([mutant.name, result]), file=log)

    def left_over(self, batch: list[Mutant], note: memoryview, status: int) -> list[Mutant]:
        """What a process that has ended did not settle. What ended it is settled here."""
        test, done = note
        code = os.waitstatus_to_exitcode(status)
        if done == len(batch):
            return []
        if code == -signal.SIGPROF:
            self.record(batch[done], "timed out", test)
        elif done > 0:  # an earlier mutant may have left a trace, so it gets a fresh process
            return batch[done:]
        elif code in (-signal.SIGSEGV, -signal.SIGABRT):
            self.record(batch[0], "killed", test)
        elif code == NO_CONTROL:
            self.spoilt[batch[0].module, self.is_local(batch[0])].add(test)
            return batch
        else:  # only processor time counts: a wait or a signal may be due to the machine's load
            self.record(batch[0], "survived", None)
        return batch[done + 1 :]

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed or not session.items:
            pytest.exit("the tests cannot be collected", 2)
        self.tests = session.items
        warnings.simplefilter("ignore")  # pytest's own capture of them is bypassed here
        skip_what_meets_no_mutant()
        self.measure()
        self.prepare()
        # Forking is slow, so one process takes all of a module's mutants that are of one sort.
        batches: dict[tuple[str, bool], list[Mutant]] = defaultdict(list)
        for mutant in self.mutants:
            batches[mutant.module, self.is_local(mutant)].append(mutant)
        waiting = [batches[key] for key in sorted(batches, key=lambda key: not key[1])][::-1]
        running: dict[int, tuple[list[Mutant], memoryview]] = {}
        try:
            while waiting or running:
                if waiting and len(running) < self.options.jobs:
                    batch = waiting.pop()
                    process, note = self.start(batch)
                    running[process] = batch, note
                    continue
                process, status = os.wait()
                if rest := self.left_over(*running.pop(process), status):
                    waiting.append(rest)
        finally:
            for process in running:
                os.kill(process, signal.SIGKILL)
        self.finished = True
        return True
