"""A compact and a full certificate of one run give the same result, and show the same."""

import json
import pickle
from types import SimpleNamespace

import oracle
import pytest
from support import case, made, outcome, random_model
from typer.testing import CliRunner

import certify
from certify import progress
from certify.cli import app
from certify.report.certificates import certificate_page
from certify.results.making.derived_lines import derived_line
from certify.solver import polynomial_entries, records

SETTINGS = [
    {"criterion": "blackwell"},
    {"gamma": "1/2"},
    {"gamma": "0"},
    {"gamma": "1"},
    {"criterion": "average"},
    {"criterion": "average", "rule": "lexicographic"},
]


def printed(*arguments):
    done = CliRunner().invoke(app, [*map(str, arguments), "--json"])
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("seed", range(10))
def test_a_compact_run_is_the_full_run(seed, setting):
    model = random_model(seed, episodic=setting.get("gamma") == "1", most_states=4 + seed)
    full, (_, *lines, _) = made(certify.solve, model, **setting)
    compact, stored = made(certify.solve, model, compact=True, **setting)
    assert compact == full and str(compact) == str(full)
    claim = outcome(stored).claim
    assert [derived_line(claim, number) for number in range(len(lines))] == lines
    if seed < 3:
        oracle.confirm(stored)


@pytest.mark.parametrize(
    ("family", "order", "setting", "iterations"),
    [
        ("counter", 3, {"criterion": "blackwell"}, 42),
        ("quadratic", 10, {"criterion": "average"}, 90),
        ("quadratic", 10, {"criterion": "average", "rule": "lexicographic"}, 81),
    ],
)
def test_long_runs_take_the_published_iterations(family, order, setting, iterations):
    model = certify.generate(family, order=order)
    assert certify.solve(model, compact=True, **setting).iterations == iterations


def test_a_discounted_run_that_switches_little_is_the_full_run():
    model = certify.generate("ladder", states=60)
    compact, stored = made(certify.solve, model, "0.9", compact=True)
    assert [line["switches"] for line in stored[1:-2]] == [[[59 - k, 1]] for k in range(60)]
    assert compact == made(certify.solve, model, "0.9")[0]


@pytest.mark.parametrize("bits", [1, 8, 14, 15, 51, 52, 70])
@pytest.mark.parametrize("seed", range(2))
def test_whole_arrays_give_the_certificate_that_single_polynomials_give(seed, bits, monkeypatch):
    model = certify.generate("random", states=20, actions=3, bits=bits, seed=seed)
    one_by_one = made(certify.solve, model, "0.9")[1]
    monkeypatch.setattr(polynomial_entries, "IN_BULK_FROM", 1)
    assert made(certify.solve, model, "0.9")[1] == one_by_one


def test_the_policies_of_a_compact_run_act_as_their_tuple():
    model = certify.generate("ladder", states=5)
    rungs = tuple({str(s): str(int(s >= 5 - k)) for s in range(5)} for k in range(6))
    policies = made(certify.solve, model, "0.9", compact=True)[0].policies
    assert policies == rungs == pickle.loads(pickle.dumps(policies))
    assert policies not in (rungs[:-1], rungs[::-1])
    for place in (0, 3, -1, -6, slice(1, 5, 2), slice(None, None, -2), slice(9, None)):
        assert policies[place] == rungs[place]
    with pytest.raises(IndexError):
        policies[6]
    assert type(made(certify.solve, model, "0.9")[0].policies) is tuple


def test_graphs_with_dead_ends_or_no_cycle(tmp_path):
    path = tmp_path / "graph.d"
    for arcs in (["1 2 5"], ["1 3 9", "1 1 1", "1 2 0", "2 2 4"]):
        path.write_text("".join([f"p sp 3 {len(arcs)}\n", *(f"a {arc}\n" for arc in arcs)]))
        full = certify.solve(path, criterion="average")
        assert certify.solve(path, criterion="average", compact=True) == full


@pytest.mark.parametrize(
    ("stochastic", "options", "words"),
    [
        (True, {}, "needs a deterministic model"),
        (False, {"final": True}, "stores a whole run"),
        (False, {"digits": 5}, "stores a whole run"),
        (False, {"criterion": "reach", "target": "0", "gamma": None}, "has no compact form"),
    ],
)
def test_where_it_cannot_apply_it_is_refused(stochastic, options, words):
    with pytest.raises(certify.InputError, match=words):
        certify.solve(
            random_model(5, stochastic=stochastic), compact=True, **{"gamma": "0.9", **options}
        )


def test_the_commands_show_what_the_full_certificate_holds(tmp_path):
    model, shown = case("golden-ratio"), []
    for options in ([], ["--compact"]):
        path = tmp_path / f"{len(options)}" / "run.jsonl"
        path.parent.mkdir()
        solved = printed("solve", model, "--criterion", "blackwell", "-o", path, *options)
        assert certify.check(path, model=model).verdict == "verified"
        shown.append((solved, printed("show", path, "--step", 1), certificate_page(path)))
    assert '"switches"' in path.read_text() and shown[0] == shown[1]


def test_the_warning_names_compact_and_a_compact_run_has_none(monkeypatch):
    monkeypatch.setattr(records, "LARGE", 20_000)
    model, heard = certify.generate("ladder", states=30), []
    listener = SimpleNamespace(advance=lambda stage, *_: heard.append(stage), warn=heard.append)
    with progress.listening(listener):
        made(certify.solve, model, "0.9", compact=True)
        assert records.TOO_LARGE not in heard
        made(certify.solve, model, "0.9")
    assert heard.index(records.TOO_LARGE) < heard.index("writing")
    assert "--compact" in records.TOO_LARGE
