"""A compact and a full certificate of one run give the same result, and show the same."""

import json
import pickle

import oracle
import pytest
from support import case, command, made, outcome, random_model

import certify
from certify.report.certificates import certificate_page
from certify.results.making.derived_lines import derived_line
from certify.solver import polynomial_entries

SETTINGS = [
    {"criterion": "blackwell"},
    {"gamma": "1/2"},
    {"gamma": "0"},
    {"gamma": "1"},
    {"criterion": "average"},
    {"criterion": "average", "rule": "lexicographic"},
]


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("seed", range(10))
def test_a_compact_run_is_the_full_run(seed, setting):
    model = random_model(seed, episodic=setting.get("gamma") == "1", most_states=4 + seed)
    full, (_, *lines, _) = made(certify.solve, model, **setting)
    compact, records = made(certify.solve, model, compact=True, **setting)
    assert compact == full and str(compact) == str(full)
    claim = outcome(records).claim
    assert [derived_line(claim, number) for number in range(len(lines))] == lines
    if seed < 3:
        oracle.confirm(records)


@pytest.mark.parametrize(
    ("family", "order", "setting", "iterations"),
    [
        ("counter", 3, {"criterion": "blackwell"}, 42),
        ("counter", 4, {"criterion": "blackwell"}, 82),
        ("quadratic", 10, {"criterion": "average"}, 90),
        ("quadratic", 10, {"criterion": "average", "rule": "lexicographic"}, 81),
    ],
)
def test_long_runs_take_the_published_iterations(family, order, setting, iterations):
    model = certify.generate(family, order=order)
    assert certify.solve(model, compact=True, **setting).iterations == iterations


def test_a_discounted_run_that_switches_little_is_the_full_run():
    model = certify.generate("ladder", states=60)
    compact, records = made(certify.solve, model, "0.9", compact=True)
    assert [line["switches"] for line in records[1:-2]] == [[[59 - k, 1]] for k in range(60)]
    assert compact == made(certify.solve, model, "0.9")[0]


@pytest.mark.parametrize("bits", [1, 8, 50, 70])
@pytest.mark.parametrize("seed", range(4))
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
    ],
)
def test_where_it_cannot_apply_it_is_refused(stochastic, options, words):
    with pytest.raises(certify.InputError, match=words):
        certify.solve(random_model(5, stochastic=stochastic), "0.9", compact=True, **options)


def test_the_commands_show_what_the_full_certificate_holds(tmp_path):
    model, shown = case("golden-ratio"), []
    for options in ([], ["--compact"]):
        path = tmp_path / f"{len(options)}" / "run.jsonl"
        path.parent.mkdir()
        solved = command("solve", model, "--criterion", "blackwell", "-o", path, "--json", *options)
        step = command("show", path, "--step", 1, "--json")
        assert certify.check(path, model=model).verdict == "verified"
        shown.append((json.loads(solved.stdout), json.loads(step.stdout), certificate_page(path)))
    assert '"switches"' in path.read_text() and shown[0] == shown[1]
