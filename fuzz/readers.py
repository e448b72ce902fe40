"""Fuzz the readers of models, policies, values and traces. It needs `pip install atheris`.

    python fuzz/readers.py -max_total_time=300 -timeout=10

A reader may refuse its input with one of the package's errors. Anything else is a fault, and so
is a model that is not well formed or whose table reads back as another model.
"""

import io
import os
import sys
import tarfile
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

FIXTURES = Path(__file__).parent.parent / "tests" / "formats" / "fixtures"
# Low limits keep a declared size that is legal from passing for a hang.
LIMITS = {"CERTIFY_MAX_STATES": "2000", "CERTIFY_MAX_TRANSITIONS": "100000"}
MODELS = (("walk.csv", None), ("keyword.txt", None), ("shop.drn", "profit"), ("lift.tra", "time"))
EXPORTS = ("chain.drn", "crash.drn", "tarred.drn.gz", "ferry.umb", "ferry.prism")
KINDS = ("model", "reward", "rewards file", "policy", "values", "trace", "UMB member", "labels")


def seeds() -> list[bytes]:
    """Inputs that the readers accept. The first byte chooses the reader, the second its options."""
    import numpy

    packed, single = io.BytesIO(), io.BytesIO()
    numpy.savez(packed, P=[[[0.5, 0.5], [0, 1]]], R=[1, 2], gamma=0.9)
    numpy.save(single, [1, 0, 0])
    files = {path.name: path.read_bytes() for path in sorted(FIXTURES.glob("*.*"))}
    exports = [(FIXTURES / "exports" / name).read_bytes() for name in EXPORTS]
    chain = b"2 3\n- 0 -\n0 0 0.5 a\n0 1 0.5 b\n1 1 1\n# Transition rewards\n2 1\n0 1 4\n"
    labels = b'# Labels\n0="init" 1="goal"\n0: 0\n1: 1\n'
    margins = b"from,to,p,cost\n,,,EUR\na,b,1,(1500)\nb,a,1,2-\nTotal,,,9\n"
    members = enumerate(_umb_members().values())
    semicolons = 'State;Action;Next;Cost;Done\n1;"a";2;1.250,5;true\n1;b;1;50%;false\n'
    outputs = [
        (0, "state,action,value\nCafé,go out,1.5\nPark,rest,-1/3\n".encode()),
        (0, '{"Café": "stay", "Park": "rest"}'.encode()),
        (1, files["solution.txt"]),
        (1, single.getvalue()),
        (1, b"[1 0 0]\n[0 0 0]\n"),
        (1, b"step,state,action\n0,0,1\n0,1,0\n"),
        (2, files["shop.scheduler.json"]),
        (3, b"(0,false):jump\n(0,true):back\n"),
        (3, b"3 2\n0 2 1 jump\n1 0 1 back\n"),
    ]
    return [
        *(b"\0\0" + data for data in (*files.values(), packed.getvalue(), semicolons.encode())),
        *(b"\0\0" + data for data in (*exports, chain + labels, margins, b"dtmc\n0 1 1\n")),
        *(bytes([6, number]) + data for number, data in members),
        b"\7\0" + labels,
        b"\7\1#DECLARATION\ninit goal\n#END\n0 init\n2 goal\n",
        b"\0\3" + files["shop.drn"],
        b"\0\0" + b"\n".join(files[f"lift{end}"] for end in (".tra", ".sta", "1.srew", "1.trew")),
        b"\0\0" + b"2 2 3\n0 0.5:0 0.5:1 a\n1 1:0\n",
        b"\1\0" + "2√3/(1+sqrt(2)) - pi^2*log(6)\nexp(1/2) + 2^(1/3)".encode(),
        b"\2\0" + files["lift1.trew"],
        b"\2\1" + files["coin.trans.rew"],
        *(bytes([kind, model]) + data for kind in (3, 4, 5) for model, data in outputs),
    ]


def exercise(data: bytes, path: Path) -> None:
    """Give `data` to a reader, by way of the scratch file `path`."""
    from certify import Model, load
    from certify.errors import CertifyError
    from certify.formats.outputs import reading

    if len(data) < 2:
        return
    kind, option = KINDS[data[0] % len(KINDS)], data[1]
    path.write_bytes(data[2:])
    model = None
    with suppress(CertifyError):
        if kind == "model":
            reading = ("repair", "as-written", "strict")[option % 3]
            model = load(path, probabilities=reading, rewards="profit" if option == 3 else None)
        elif kind == "reward":
            rewards = data[2:].decode(errors="replace").split("\n")[:3]
            model = Model([(0, action, 0, reward) for action, reward in enumerate(rewards)])
        elif kind == "rewards file":
            model = load(FIXTURES / ("lift.tra", "coin.tra")[option % 2], rewards=str(path))
        elif kind == "UMB member":
            path.write_bytes(_umb_with(option, data[2:]))
            model = load(path, rewards=["time", "fuel"])
        elif kind == "labels":
            beside = path.with_name("labelled.tra")
            beside.write_bytes((FIXTURES / ("lift.tra", "coin.tra")[option % 2]).read_bytes())
            beside.with_suffix(".lab").write_bytes(data[2:])
            model = load(beside)
        elif kind == "values":
            mdp = _fixture(option % len(MODELS))
            read = reading.Reader(mdp).values(path).values
            values, allowances = read.numbers, read.rounding
            _require(len(values) == len(allowances) == len(mdp.states) and min(allowances) >= 0)
        else:
            mdp = _fixture(option % len(MODELS))
            reader = reading.Reader(mdp)
            if kind == "trace":
                policies = reader.trace(path)
            else:
                policies = [reading.unmixed(reader.policy(path, also="values").policy, mdp)]
            for policy in policies:
                for position, own in zip(policy, mdp.actions, strict=True):
                    _require(0 <= position < max(1, len(own)))
    if model is not None:
        _check_model(model, path if kind != "reward" else None)


@cache
def _umb_members() -> dict[str, bytes]:
    with tarfile.open(FIXTURES / "exports" / "ferry.umb") as archive:
        return {own.name: archive.extractfile(own).read() for own in archive if own.isfile()}


def _umb_with(number: int, content: bytes) -> bytes:
    """A sound tar with one member replaced, or if `content` is empty left out."""
    members = dict(_umb_members())
    members[list(members)[number % len(members)]] = content
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            if data:
                archive.addfile(member, io.BytesIO(data))
    return packed.getvalue()


@cache
def _fixture(number: int):
    from certify import load
    from certify.public_model import mdp_of

    name, rewards = MODELS[number]
    return mdp_of(load(FIXTURES / name, rewards=rewards))


def _check_model(model, path: Path | None) -> None:
    from gmpy2 import mpq

    from certify import InputError, load
    from certify.formats.models.table import table_text
    from certify.public_model import mdp_of

    mdp = mdp_of(model)
    _require(len(set(mdp.states)) == len(mdp.states) == len(mdp.actions) > 0)
    _require(all(len(set(own)) == len(own) and all(own) for own in mdp.actions))
    _require(sum(map(len, mdp.actions)) == len(mdp.rewards) == len(mdp.rows.row_of))
    _require(all(isinstance(reward, mpq) for reward in mdp.rewards) and model.bits >= 1)
    for pair in range(len(mdp.rewards)):
        targets, chances = zip(*mdp.row(pair), strict=True)
        _require(list(targets) == sorted(set(targets)) and min(chances) > 0)
        _require(targets[0] >= 0 and targets[-1] < len(mdp.states))
        _require(abs(sum(chances) - 1) <= mpq(1, 10**5))
        if mdp.weights(pair).written:
            written = mdp.weights(pair).written.probabilities
            _require(sum(chances) == 1 != sum(written) and min(written) > 0)
            _require(
                all(abs(p - q) <= mpq(1, 10**4) for p, q in zip(chances, written, strict=True))
            )
    for marked in (*mdp.labels.values(), list(mdp.initial)):
        _require(marked == sorted(set(marked) & set(range(len(mdp.states)))))
    repr(model)
    if path is None or mdp.graph:
        return
    # A table may be unable to hold the model, but must never hold another.
    with suppress(InputError):
        path.write_text(table_text(model), encoding="utf-8")
        _require(load(path, probabilities="as-written").transitions() == model.transitions())


def _require(condition: object) -> None:
    if not condition:
        raise AssertionError("a reader returned something that is not well formed")


def main() -> None:
    import atheris

    os.environ.update(LIMITS)
    with atheris.instrument_imports(include=["certify"]), tempfile.TemporaryDirectory() as folder:
        inputs = Path(folder, "inputs")
        inputs.mkdir()
        for number, seed in enumerate(seeds()):
            (inputs / str(number)).write_bytes(seed)
            exercise(seed, Path(folder, "input"))
        atheris.Setup([*sys.argv, str(inputs)], lambda data: exercise(data, Path(folder, "input")))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
