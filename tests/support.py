"""Small models, and certificates as lists of records that a test can alter."""

import io
import json
import random
import subprocess
import sys
import tempfile
from fractions import Fraction
from functools import cache
from pathlib import Path

import certify
from certify import checker
from certify.checker import Options

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
FROZEN = ROOT / "tests" / "frozen"


def case(name):
    return CASES / "models" / f"{name}.csv"


def random_model(seed, *, stochastic=False, episodic=False, most_states=4):
    """Few distinct rewards, so that ties, equal gains and several recurrent classes are common."""
    draw = random.Random(seed)
    n, rows = draw.randint(2, most_states), []
    scale, terminal = draw.choice([1, 1, Fraction(2, 3)]), episodic or draw.random() < 0.2
    minimize = draw.random() < 0.3
    for state in range(n - terminal):
        for action in range(draw.choice([1, 2, 2, 3])):
            reward = draw.randint(-2, 3) * scale
            targets = draw.sample(range(n), draw.choice([1, 2]) if stochastic else 1)
            if episodic:  # no cycle pays, and the first state's first action may never end
                reward = abs(reward) * (1 if minimize else -1) if n - 1 not in targets else reward
            chances = [1] if len(targets) == 1 else [Fraction(1, 3), Fraction(2, 3)]
            rows += [(state, action, t, reward, p) for t, p in zip(targets, chances, strict=True)]
        if episodic:
            rows.append((state, "on", state + 1, 5 if minimize else -5, 1))
    return certify.Model(rows, states=range(n), minimize=minimize)


def made(verb, *arguments, **options):
    """A verb's result, and the records of its certificate."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "certificate.jsonl"
        result = verb(*arguments, output=path, **{"engine": "sturm", **options})
        return result, [json.loads(line) for line in path.read_text().splitlines()]


def rational(*parts):
    """The record of a rational number as an algebraic one."""
    x = Fraction(*parts)
    polynomial = [c if abs(c) < 2**53 else str(c) for c in (-x.numerator, x.denominator)]
    return {"polynomial": polynomial, "low": str(x), "high": str(x)}


def as_bytes(records):
    return "".join(json.dumps(record) + "\n" for record in records).encode()


def outcome(certificate, engine="sturm"):
    data = certificate if isinstance(certificate, bytes) else as_bytes(certificate)
    return checker.check(io.BufferedReader(io.BytesIO(data)), Options(engine))


def assert_fails(certificate, rule, words="", *, engine="sturm", verdict="rejected"):
    found = outcome(certificate, engine)
    assert (found.verdict, found.rule) == (verdict, rule), found.message
    assert words in found.message


def command(*arguments, **options):
    """The installed command, as a user runs it."""
    call = [sys.executable, "-m", "certify", *map(str, arguments)]
    done = subprocess.run(call, capture_output=True, text=True, **options)
    assert "Traceback" not in done.stderr and "a fault in hpi-certify" not in done.stderr, (
        done.stderr
    )
    return done


@cache
def _sample(name):
    path = name if "/" in name else f"v1/{name}"
    return (FROZEN / f"{path}.jsonl").read_text()


def sample(name):
    """A fresh copy of a frozen certificate's records. Names in format 2 begin with `v2/`."""
    return [json.loads(line) for line in _sample(name).splitlines()]


def changed(name, changes):
    """`changes` maps a path such as "0.model.bits" to its new value."""
    records = sample(name)
    for path, value in changes.items():
        *way, last = (int(key) if key.lstrip("-").isdigit() else key for key in path.split("."))
        place = records
        for key in way:
            place = place[key]
        place[last] = value
    return records


SAMPLES = sorted(path.stem for path in FROZEN.glob("v1/*.jsonl"))
SAMPLES_2 = sorted(f"v2/{path.stem}" for path in FROZEN.glob("v2/*.jsonl"))
