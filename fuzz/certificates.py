"""Fuzz the checker with damaged certificates. It needs `pip install atheris` and the test extras.

    python fuzz/certificates.py --seconds 300 [libFuzzer's options] [a saved input]

It mutates the frozen certificates and fresh ones of small random models, as records and as bytes.
An exception, a slow check, and a verified certificate that the tests' oracle finds false are all
faults. The first fault stops the run, and its input is saved in the current folder.
"""

import argparse
import copy
import gzip
import json
import random
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from math import prod
from pathlib import Path
from typing import Any

TESTS = Path(__file__).parent.parent / "tests"
SLOW_SECONDS = 5  # of processor time, for one check
HANG_SECONDS = 120  # for one input, the oracle included
ORACLE_STATES, ORACLE_POLICIES = 6, 300  # the oracle tries every policy
ENGINES = ("sturm",) * 6 + ("auto", "z3")
ODD_VALUES = (
    *(None, True, False, 0, 1, -1, 2, 2**53, 0.5, [], {}, [None], [[0, "1"]], [0, 1], [-1, 1]),
    *("", "0", "1", "-1", "-0", "1/2", "2/4", "1/0", "99999/100000", str(2**53), "\ud800"),
    *("run", "final", "audit", "threshold", "sweep", "discounted", "blackwell", "average"),
    *("enclosure", "enclosure-audit"),
)
FACTORS = ([1, 1], [0, 1], [-1, 1], [-1, 2], [1, 0, 1], [1, -6, 9])

Records = list[Any]
Place = tuple[Any, Any]  # a list or dict, and an index or key of it

tally: Counter[str] = Counter()
confirmed: dict[str, None] = {}  # a set that keeps its order


def _records(data: bytes) -> Records:
    text = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    return [json.loads(line) for line in text.removesuffix(b"\n").split(b"\n")]


def _places(holder: Any) -> Iterator[Place]:
    for key in holder if isinstance(holder, dict) else range(len(holder)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from _places(holder[key])


def _respelled(root: dict[str, Any], draw: random.Random) -> dict[str, Any]:
    """An algebraic number under a reducible polynomial, in an interval that may have moved."""
    from support import rational

    if draw.random() < 0.3:
        return rational(draw.randint(0, 6), 6)
    p = [int(c) for c in root["polynomial"]]
    factor = draw.choice([*FACTORS, p])
    product = [0] * (len(p) + len(factor) - 1)
    for i, a in enumerate(p):
        for j, b in enumerate(factor):
            product[i + j] += a * b
    low, high = (
        Fraction(root[end]) + side * Fraction(draw.randint(-1, 4), 10**32)
        for end, side in (("low", -1), ("high", 1))
    )
    return {"polynomial": product, "low": str(low), "high": str(high)}


def _nearby(value: Any, draw: random.Random) -> Any:
    """Another value of the same type, which has a chance to get past the reader."""
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return draw.choice([value + 1, value - 1, -value, 0])
    if isinstance(value, str) and "e" not in value.lower():  # an exponent could be huge
        x, tiny = Fraction(value), Fraction(draw.choice([1, -1]), 10 ** draw.choice([1, 6, 40]))
        return str(draw.choice([x + 1, x - 1, -x, x / 2, (x + 1) / 2, x + tiny]))
    if isinstance(value, list):
        return draw.choice([value[::-1], value[1:], value[:-1], value + copy.deepcopy(value[-1:])])
    return _respelled(value, draw) if isinstance(value, dict) and "high" in value else None


def _alter(records: Records, draw: random.Random) -> None:
    places = list(_places(records))
    roots = [(h, k) for h, k in places if isinstance(h[k], dict) and "high" in h[k]]
    holder, key = draw.choice(roots if roots and draw.random() < 0.2 else places)
    roll = draw.random()
    if roll < 0.55:
        holder[key] = _nearby(holder[key], draw)
    elif roll < 0.65:  # everywhere at once, so that the fields still agree with each other
        old, new = repr(holder[key]), _nearby(holder[key], draw)
        for other, name in [(h, k) for h, k in places if repr(h[k]) == old]:
            other[name] = copy.deepcopy(new)
    elif roll < 0.8:
        other, name = draw.choice([(h, k) for h, k in places if k == key])
        holder[key] = copy.deepcopy(other[name])
    elif roll < 0.95:
        holder[key] = copy.deepcopy(draw.choice(ODD_VALUES))
    else:
        del holder[key]


def _refit(records: Records) -> None:
    """Derive the normal form and the numbering again, so that deeper rules have to object."""
    from oracle import Mdp

    for number, line in enumerate(records[1:]):
        line.update(dict.fromkeys(line.keys() & {"step", "piece"}, number))
    model = records[0]["model"]
    if _is_small(model) and "e" not in str([model["rewards"], model["successors"]]).lower():
        model["shift"], model["scale"], model["bits"] = Mdp(model).normal_form


def _fresh(draw: random.Random) -> Records:
    """A true certificate of a random model. The solver may refuse it, but not reject its own."""
    from support import made, random_model

    import certify

    kind = draw.choice(["sweep", "threshold", "blackwell", "discounted", "episodic", "average"])
    stochastic = kind in ("discounted", "episodic", "average") and draw.random() < 0.5
    model = random_model(draw.getrandbits(32), stochastic=stochastic, episodic=kind == "episodic")
    if kind in ("sweep", "threshold"):
        return made(getattr(certify, kind), model)[1]
    gammas = {"discounted": Fraction(draw.randrange(10), 10), "episodic": 1}
    options = {"gamma": gammas[kind]} if kind in gammas else {"criterion": kind}
    if kind != "blackwell" and draw.random() < 0.4:
        policy = {s: draw.choice(own) for s in model.states if (own := model.actions(s))}
        if draw.random() < 0.5:
            return made(certify.audit, model, policy, digits=1, **options)[1]
        return made(certify.solve, model, digits=1, **options)[1]
    result, records = made(certify.solve, model, final=draw.random() < 0.3, **options)
    if result.policies and draw.random() < 0.4:
        trace = draw.choices(result.policies, k=draw.randint(1, 3))
        return made(certify.audit, model, trace[-1], trace=trace, **options)[1]
    return records


def mutate(data: bytes, most: int, seed: int) -> bytes:
    import atheris
    from support import SAMPLES, SAMPLES_2, as_bytes, sample

    from certify import InputError

    draw = random.Random(seed)
    roll = draw.random()
    if roll < 0.15:
        return atheris.Mutate(data, most)
    records = sample(draw.choice(SAMPLES + SAMPLES_2))
    if roll < 0.17:
        with suppress(InputError):
            records = _fresh(draw)
    elif roll < 0.55 and confirmed:  # a false claim is most often one change from a true one
        records = json.loads(draw.choice(list(confirmed)))
    elif roll < 0.85:
        with suppress(Exception):  # the input may be no JSON at all
            records = _records(data)
    for _ in range(draw.choice([0, 1, 1, 1, 1, 2, 3])):
        with suppress(Exception):  # an earlier change may have left nothing that fits this one
            _alter(records, draw)
    if draw.random() < 0.3:
        with suppress(Exception):
            _refit(records)
    data = as_bytes(records)
    return (gzip.compress(data, mtime=0) if draw.random() < 0.03 else data)[:most]


def _is_small(model: dict[str, Any]) -> bool:
    if "actions" in model:
        actions = model["actions"]
    else:
        actions = [model["action_lists"][number] for number in model["state_actions"]]
    sizes = [len(labels) or 1 for labels in actions]
    return len(sizes) <= ORACLE_STATES and prod(sizes) <= ORACLE_POLICIES


def exercise(data: bytes) -> None:
    from oracle import confirm
    from support import outcome

    from certify.results import making

    started = time.process_time()
    found = outcome(data, ENGINES[len(data) % len(ENGINES)])
    making.check_of(found)
    if (spent := time.process_time() - started) > SLOW_SECONDS:
        raise AssertionError(f"the check of {len(data):,} bytes took {spent:.1f} s")
    if found.rule == "engines":
        raise AssertionError(found.message)
    tally[found.verdict] += 1
    if found.verdict == "verified":
        records = _records(data)
        text = json.dumps(records, sort_keys=True)
        if text not in confirmed and _is_small(records[0]["model"]):
            confirm(records)
            confirmed[text] = None
    if tally.total() % 2000 == 0:  # libFuzzer ends the process itself, so there is no last word
        print(f"{dict(tally)}; the oracle confirmed {len(confirmed):,} distinct", flush=True)


def main() -> None:
    import atheris

    parser = argparse.ArgumentParser(description="Fuzz the checker.", allow_abbrev=False)
    parser.add_argument("--seconds", type=int, default=60, help="how long to run")
    arguments, others = parser.parse_known_args()
    sys.path.insert(0, str(TESTS))
    with atheris.instrument_imports(include=["certify"]):
        import certify.results.making  # noqa: F401

    seeds = ",".join(map(str, sorted((TESTS / "frozen" / "v1").glob("*.jsonl"))))
    options = [f"-max_total_time={arguments.seconds}", f"-timeout={HANG_SECONDS}"]
    options += [f"-seed_inputs={seeds}", "-max_len=16384", "-len_control=0", *others]
    atheris.Setup([sys.argv[0], *options], exercise, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
