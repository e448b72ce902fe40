"""Public files in each format, from reading to the checker's verdict."""

import csv
import re
from fractions import Fraction

import pytest

import certify
from certify import InputError, load
from certify.public_model import mdp_of

# What a file that does not load must be told, by the end of its name.
REFUSALS = (
    (r"(robot\.prism[.a-z]*\.(tra|pexp)|lec9ctl1\.tra)", "several reward structures.*--rewards"),
    (r"(mdp_general|two_dice)\.tra", "several reward structures.*--rewards"),
    (r"rew", "only the .*rewards of a model"),
    (r"\.sta", "only the states"),
    (r"\.lab", "only the labels"),
    (r"(\.strat|scheduler\.storm\.json|/sol.*)", "not a model. Give it as --policy"),
    (r"/rand-.*", "CS747 layout.*--policy"),
    (r"state-valuations\.json", "row 1"),
)


def test_every_file_loads_or_gets_the_right_message(corpus):
    files = [path for path in sorted(corpus.glob("*/**/*.*")) if path.is_file()]
    assert len(files) > 150
    for path in files:
        if path.name in ("means.tsv", "ibm15.d.gz") or path.parent.name == "qvbs":
            continue
        name = path.relative_to(corpus).as_posix()
        refusal = next((text for end, text in REFUSALS if re.search(end + "$", name)), None)
        if refusal:
            with pytest.raises(InputError, match=refusal):
                load(path)
        else:
            assert load(path).states, name


def test_the_small_benchmarks_have_their_states_and_labels(corpus):
    with open(corpus / "qvbs/answers.tsv") as stream:
        rows = [row for row in csv.DictReader(stream, delimiter="\t") if int(row["states"]) < 5000]
    assert len(rows) > 15
    for row in rows:
        mdp = mdp_of(load(corpus / "qvbs" / row["file"]))
        assert (len(mdp.states), len(mdp.initial)) == (int(row["states"]), 1)
        assert all(mdp.labels[name] for name in re.findall('"(.*?)"', row["query"]))


@pytest.mark.parametrize("name", ["consensus.2.2.steps_min", "csma.2-2.all_before_max"])
def test_umb_files_agree_with_their_drn(corpus, name):
    binary, text = (load(corpus / f"qvbs/{name}.{end}") for end in ("umb", "drn.gz"))
    assert binary == text
    assert mdp_of(binary).labels == mdp_of(text).labels
    assert mdp_of(binary).initial == mdp_of(text).initial == (0,)


def test_prisms_labels(corpus):
    expected = {"init": [0], "deadlock": [], "hazard": [1], "goal1": [5], "goal2": [2, 3]}
    for end in ("tra", "pexp", "rows.tra", "exact.pexp"):
        path = corpus / f"prism-explicit/robot/robot.prism.{end}"
        assert mdp_of(load(path, rewards="time")).labels == expected


def test_the_largest_graph(corpus):
    expected = "<Model: graph, 161,570 states, 529,562 state-action pairs>"
    assert repr(load(corpus / "dimacs/ibm/ibm15.d.gz")) == expected


@pytest.mark.parametrize("rewards", ["time", "energy", "move"])
def test_prisms_exports_of_one_model_agree(corpus, rewards):
    ends = ("tra", "pexp", "rows.tra", "exact.tra", "exact.pexp")
    models = [load(corpus / f"prism-explicit/robot/robot.prism.{e}", rewards=rewards) for e in ends]
    assert len({frozenset(model.transitions()) for model in models}) == 1
    stuck = {"time": 1, "energy": Fraction("3.6"), "move": 0}[rewards]
    assert ("2", "stuck", "2", stuck, 1) in models[0].transitions()


def test_optimal_cs747_solutions_pass(corpus):
    solutions = [
        path
        for path in sorted(corpus.glob("cs747/**/sol*"))
        if "rand" not in path.name and path.parent.name != "mismatched-pair"
    ]
    assert len(solutions) == 19
    for solution in solutions:
        name = solution.name.removeprefix("sol-").replace("sol", "MDP")
        reading = "as-written" if solution.parent.name == "dense-2017" else "repair"
        audit = certify.audit(load(solution.with_name(name), probabilities=reading), solution)
        assert (audit.optimal, audit.values_right, audit.passed) == (True, True, True), solution


def test_a_solution_for_another_discount_is_caught(corpus):
    folder = corpus / "cs747/mismatched-pair"
    audit = certify.audit(folder / "MDP10.txt", folder / "sol10.txt")
    assert (audit.passed, audit.values_right) == (False, False)


@pytest.mark.parametrize("kind", ["continuing", "episodic"])
def test_random_cs747_policies_lose_what_the_solutions_say(corpus, kind):
    folder, name = corpus / "cs747/keyword-2023", f"{kind}-mdp-10-5.txt"
    best, own = (
        [float(line.split()[0]) for line in (folder / f"{prefix}-{name}").read_text().splitlines()]
        for prefix in ("sol", "sol-rand")
    )
    audit = certify.audit(folder / name, folder / f"rand-{name}")
    assert not audit.optimal
    loss = max(high - low for high, low in zip(best, own, strict=True))
    assert float(audit.max_loss) == pytest.approx(loss, abs=1e-5)


def test_cycle_means(corpus):
    with open(corpus / "dimacs/means.tsv") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    assert len(rows) > 70
    for row in rows:
        graph = load(corpus / "dimacs" / row["file"])
        for column in ("min_mean", "max_mean"):
            model = load(graph, minimize=column == "min_mean")
            mean = certify.solve(model, criterion="average", final=True).cycle_mean
            acyclic = not re.search("[0-9]", row[column])
            assert mean == (None if acyclic else Fraction(row[column])), row["file"]


@pytest.mark.parametrize(
    ("name", "rewards", "flips"),
    [
        ("storm-drn/two_dice.drn", None, "22/3"),
        ("storm-explicit/two_dice.tra", "two_dice.flip.state.rew", "22/3"),
        ("storm-explicit/two_dice.tra", "two_dice.flip.trans.rew", "22/3"),
        (
            "storm-explicit/two_dice.tra",
            ["two_dice.flip.state.rew", "two_dice.flip.trans.rew"],
            "44/3",
        ),
    ],
)
def test_two_dice(corpus, name, rewards, flips):
    assert certify.solve(load(corpus / name, rewards=rewards), 1).values["0"] == Fraction(flips)


@pytest.mark.parametrize("name", ["frozenlake_4x4", "frozenlake_8x8", "system_administrator_tree"])
def test_storm_schedulers(corpus, name):
    folder = corpus / "storm-drn" / name
    scheduler = folder / "scheduler.storm.json"
    audit = certify.audit(folder / "model-random.drn", scheduler, gamma=0.99)
    assert audit.max_loss < 1e-6
    with pytest.raises(InputError, match="the model that it was computed for"):
        certify.audit(folder / "model.drn", scheduler, gamma=0.99)
