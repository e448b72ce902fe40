"""What PRISM, Storm, QuantEcon, pymdptoolbox and mdpsolver write or return."""

import json
from fractions import Fraction
from types import SimpleNamespace

import pytest
from support import ROOT

from certify import InputError, audit, load
from certify.formats.outputs.mixtures import Mixture
from certify.formats.outputs.reading import Reader
from certify.public_model import mdp_of

CASES = ROOT / "tests" / "cases" / "outputs"
COSTS = {"gamma": 1, "minimize": True}
# The forest of pymdptoolbox, whose tests give these values at 0.9, and the gain 3.24.
FOREST = [[[0.1, 0.9, 0], [0.1, 0, 0.9], [0.1, 0, 0.9]], [[1, 0, 0]] * 3], [[0, 0], [0, 1], [4, 2]]
FOREST_VALUES = [Fraction(value) for value in ("26.244", "29.484", "33.484")]


def test_a_restricted_strategy():
    folder = CASES / "restricted-strategy"
    report = audit(folder / "a.tra", folder / "strat.tra", **COSTS)
    assert report.optimal and report.policy["2"] == "go2"
    with pytest.raises(InputError, match="several choices, so this is a model"):
        audit(folder / "a.tra", folder / "a.tra", **COSTS)


@pytest.mark.parametrize("name", ["actions.txt", "chain.tra"])
def test_a_shared_action_name(name):
    folder = CASES / "shared-action-name"
    with pytest.raises(InputError, match="Export the strategy with type=indices"):
        audit(folder / "a.tra", folder / name, **COSTS)
    assert audit(folder / "a.tra", folder / "indices.txt", **COSTS).policy["2"] == "go#1"


def test_mdpsolvers_files(write):
    folder = CASES / "mdpsolver-policy"
    assert audit(folder / "m.npz", folder / "policy.csv", gamma=0.8).optimal
    values = write("State_Index,Value\n0,26.244\n1,29.484\n2,33.484\n")
    assert audit(FOREST, values=values, gamma=0.9).max_error == 0


def test_mdpsolvers_model():
    solver = pytest.importorskip("mdpsolver").model()
    with pytest.raises(InputError, match=r"solve\(\) first"):
        audit(FOREST, solver, gamma=0.9)
    by_state = [list(rows) for rows in zip(*FOREST[0], strict=True)]
    solver.mdp(discount=0.9, rewards=FOREST[1], tranMatWithZeros=by_state)
    solver.solve(tolerance=1e-9, parallel=False)
    report = audit(FOREST, solver, gamma=0.9)
    assert report.optimal and report.values_right


def test_quantecons_result():
    ddp = pytest.importorskip("quantecon.markov.ddp")
    result = ddp.DPSolveResult(v=[26.244, 29.484, 34.484], sigma=[0, 0, 0], num_iter=1)
    report = audit(FOREST, result, gamma=0.9)
    assert report.optimal and report.max_error == 1 and not report.passed
    assert "Both the policy and the values" in report.notices[0]
    assert audit(FOREST, result.sigma, gamma=0.9).passed
    assert audit(FOREST, values=result, gamma=0.9).optimal is None
    assert "Only the policy" in audit(FOREST, result, criterion="average").notices[0]


def test_the_toolboxs_solvers():
    toolbox = pytest.importorskip("mdptoolbox.mdp")
    arrays = pytest.importorskip("mdptoolbox.example").forest()
    solver = toolbox.PolicyIteration(*arrays, 0.9)
    with pytest.raises(InputError, match=r"run\(\) first"):
        audit(solver, solver)
    solver.run()
    report = audit(solver, solver)
    assert report.optimal and report.values_right
    assert list(report.optimal_values.values()) == FOREST_VALUES
    relative = toolbox.RelativeValueIteration(*arrays)
    relative.run()
    assert audit(FOREST, relative, criterion="average").max_error < 1e-9
    finite = toolbox.FiniteHorizon(*arrays, 0.9, 50)
    finite.run()
    with pytest.raises(InputError, match=r"policy\[:, 0\]"):
        audit(FOREST, finite, gamma=0.9)
    assert audit(FOREST, finite.policy[:, 0], gamma=0.9).optimal


def test_hiives_solvers():
    solver = type("MDP", (), {"__module__": "hiive.mdptoolbox.mdp"})()
    solver.policy, solver.V = (0, 0, 0), (26.244, 29.484, 33.484)
    assert audit(FOREST, solver, gamma=0.9).max_error == 0


def test_a_randomised_scheduler(write):
    mdp = mdp_of(load(CASES / "infinite-reward.drn"))
    choices = [{"index": 1, "prob": 0.75}, {"index": 0, "prob": 0.25}]
    entries = [{"s": 0, "v": "inf", "c": choices}, {"s": 1, "v": 0, "c": [{"index": 2}]}]
    path = write(json.dumps(entries))
    assert Reader(mdp).policy(path).policy == Mixture([((0, 0.25), (1, 0.75)), 0])
    assert Reader(mdp).values(path).values.infinite == {0: 1}


@pytest.fixture
def storm():
    """Checks a property of a model in which waiting for ever earns without end."""
    stormpy = pytest.importorskip("stormpy")
    model = stormpy.build_model_from_drn(str(CASES / "infinite-reward.drn"))
    return lambda text, **keywords: stormpy.model_checking(
        model, stormpy.parse_properties(text)[0], **keywords
    )


def test_stormpys_results(storm):
    model = load(CASES / "infinite-reward.drn")
    most = storm('Rmax=? [F "goal"]', extract_scheduler=True)
    output = Reader(mdp_of(model)).policy(most, also="values")
    assert (output.policy, output.values.infinite) == ([1, 0], {0: 1})
    with pytest.raises(InputError, match="extract_scheduler=True"):
        audit(model, storm('Rmin=? [F "goal"]'), **COSTS)
    least = storm('Rmin=? [F "goal"]', extract_scheduler=True)
    report = audit(model, least, **COSTS)
    assert report.policy["0"] == "leave" and report.max_error == 0
    scheduler = least.scheduler if hasattr(least, "scheduler") else least.get_scheduler()
    assert audit(model, scheduler, **COSTS).optimal
    with pytest.raises(InputError, match="the scheduler has 2 states, but the model has 3"):
        audit(FOREST, scheduler, gamma=0.9)
    with pytest.raises(InputError, match="no number for each state"):
        audit(model, values=storm('Pmax>0.5 [F "goal"]'), **COSTS)


def test_stormpys_randomised_choices():
    class Scheduler:
        __module__ = "stormpy.storage"
        memoryless = True

        def __str__(self):
            return (
                "model state:    choice(s)\n    0    0.25: 0   +    0.75: 1\n    1    undefined.\n"
            )

        def get_choice(self, state):
            shown = "{[0.25: 0], [0.75: 1], }"
            return SimpleNamespace(defined=not state, deterministic=False, get_choice=lambda: shown)

    reader = Reader(mdp_of(load(CASES / "infinite-reward.drn")))
    assert reader.policy(Scheduler()).policy == Mixture([((0, 0.25), (1, 0.75)), 0])
