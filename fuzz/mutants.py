"""Mutation testing of the checker. It needs `pip install mutmut==3.10.0`, for its operators.

    python fuzz/mutants.py [MODULE ...] [--resume] [--jobs 2]

It exits with 1 if a mutant survives that is not in harmless-mutants.toml, or if in a whole
run an entry there names no mutant. It works on a copy of the tree.
"""

import argparse
import hashlib
import json
import os
import shutil
import sys
import tempfile
import time
import tomllib
from collections import Counter, defaultdict
from pathlib import Path

import pytest
from mutations import Mutant, kept_mutants, module_at, wording_places
from trials import Results, Runner, trace_imports

ROOT = Path(__file__).resolve().parent.parent
HARMLESS = ROOT / "fuzz" / "harmless-mutants.toml"
# The first is slow. The second reads the source as text, so it says nothing of behaviour.
LEFT_OUT = "not test_alterations and not test_every_rule_is_in_the_specification"


def harmless() -> set[str]:
    listed = tomllib.loads(HARMLESS.read_text())
    return {
        f"{place}: {change}"
        for place, groups in listed.items()
        for group in groups
        for change in group["mutants"]
        if group["reason"]
    }


def logged(folder: Path) -> Results:
    log = folder / "results.jsonl"
    return dict(map(json.loads, log.read_text().splitlines() if log.exists() else []))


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
    add(
        "--tests",
        nargs="+",
        default=["tests/checker"],
        help="with --survivors: only these files of tests",
    )
    add("--jobs", type=int, default=2, help="mutants at a time")
    add("--seconds", type=float, default=float("inf"), help="of tests for each mutant, at most")
    add("--slowest", type=float, default=float("inf"), help="leave out tests that took longer")
    add("--listed", type=float, default=1.0, help="the same, for one that is listed as harmless")
    add("--folder", type=Path, default=scratch, help="for the copy and the results")
    return parser.parse_args()


def main() -> int:
    options, began = arguments(), time.monotonic()
    options.folder = options.folder.resolve()
    options.folder.mkdir(parents=True, exist_ok=True)
    log = options.folder / "results.jsonl"
    results = logged(options.folder)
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
        tests = [path.read_text() for path in sorted(tree.glob("tests/**/*.py"))]
        budgets = options.seconds, options.listed, options.slowest, options.tests
        inputs = repr((sources, tests, budgets, sorted(harmless())))
        options.digest = hashlib.sha256(inputs.encode()).hexdigest()
        mutants = [
            mutant
            for module in modules
            for mutant in kept_mutants(module, sources[module], places, options.folder)
        ]

        def settled(mutant: Mutant) -> bool:
            known = results.get(mutant.name, {})
            if options.survivors and known.get("verdict", "survived") != "survived":
                return True
            return mutant.wording or (options.resume and known.get("digest") == options.digest)

        runner = Runner(
            folder, [m for m in mutants if not settled(m)], results, harmless(), options
        )
        print(f"{len(runner.mutants)} of {len(mutants)} mutants to run; see {log}", flush=True)
        sys.dont_write_bytecode = True
        sys.path.insert(0, name)
        trace_imports(folder)
        os.chdir(tree)
        os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
        flags = ["-qq", "--tb=native", "--assert=plain", "--capture=sys", "-p", "no:cacheprovider"]
        flags += ["-p", "no:faulthandler", "--basetemp=scratch"]
        pytest.main([*flags, "-k", LEFT_OUT, *options.tests], [runner])
        os.chdir(ROOT)
    if not runner.finished:
        return 2
    status = report(mutants, logged(options.folder), not options.modules)
    print(f"{time.monotonic() - began:.0f} s")
    return status


if __name__ == "__main__":
    sys.exit(main())
