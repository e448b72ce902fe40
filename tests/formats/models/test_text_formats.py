import gzip
import shutil
from pathlib import Path

import pytest

from certify import InputError, Model, load
from certify.public_model import mdp_of

WALK = [
    ("Café", "stay", "Café", 1.5),
    ("Café", "go out", "Park", -2, 0.25),
    ("Café", "go out", "Café", 1250, 0.75),
    ("Park", "rest", "Park", 0.125, 0.5),
    ("Park", "rest", "Home", 3, 0.5),
]
PLANNER = Model(
    [(0, 0, 0, 2, 0.25), (0, 0, 1, -2, 0.75), (0, 1, 2, 4), (1, 0, 0, 1), (1, 1, 2, 0.5)], gamma=0.9
)


def lift(wait, jump, back, unnamed):
    waiting = [(0, "wait", 0, wait, 0.25), (0, "wait", 1, wait, 0.75)]
    return Model([*waiting, (0, "jump", 2, jump), (1, "back", 0, back), (1, 1, 2, unnamed)])


def rewards_of(*arguments, **options):
    return mdp_of(load(*arguments, **options)).rewards


def test_table_and_json(fixtures, write):
    assert load(fixtures / "walk.csv") == Model(WALK)
    assert load(fixtures / "walk.json") == Model(WALK, gamma=0.9)
    document = (
        '{"states": [1, 0], "minimize": true, "transitions": [[0, 0, 1, 0.10000000000000001]]}'
    )
    expected = Model([(0, 0, 1, "0.10000000000000001")], states=[1, 0], minimize=True)
    assert load(write(document)) == expected
    assert load(write('[[0, "a", 0, "1/3"]]')) == Model([(0, "a", 0, "1/3")])


@pytest.mark.parametrize("name", ["keyword.txt", "dense.txt"])
def test_cs747(fixtures, write, name):
    assert load(fixtures / name) == PLANNER
    assert load(write(gzip.compress((fixtures / name).read_bytes())), format="cs747") == PLANNER


def test_cs747_says_what_it_leaves_out(fixtures, write):
    text = (fixtures / "keyword.txt").read_text().replace("transition 1 1 2", "transition 2 1 0")
    notices = " ".join(load(write(text)).notices)
    assert "out of end states were not read: 2" in notices
    assert "cannot be taken, in states 1" in notices


def test_dimacs_keeps_parallel_arcs_and_dead_ends(fixtures):
    mdp = mdp_of(load(fixtures / "ring.d"))
    assert (mdp.graph, mdp.states) == (True, ["1", "2", "3", "4", "5"])
    assert mdp.actions == [["2", "2#2"], ["1", "3"], ["3", "4"], ["5"], []]
    assert (mdp.rewards, mdp.successors) == ([3, 5, -1, 4, 1, 9, 9], [1, 1, 0, 2, 2, 3, 4])


def test_drn(fixtures):
    thirds = [(0, "run#0", target, 3, "1/3") for target in range(3)]
    others = [(0, "run#1", 0, 1.5), (1, 0, 2, 0), (1, "mend", 0, -1), (2, 0, 2, 0)]
    assert load(fixtures / "shop.drn", rewards="profit") == Model(thirds + others)
    assert rewards_of(fixtures / "shop.drn", rewards="wear") == [1, 0, 3, 3, 0]
    assert rewards_of(fixtures / "shop.drn", rewards=["profit", "wear"]) == [4, 1.5, 3, 2, 0]


def test_drn_with_a_nameless_reward_model(fixtures, write):
    path = write((fixtures / "shop.drn").read_text().replace("profit wear ", " wear "))
    assert rewards_of(path, rewards="wear") == [1, 0, 3, 3, 0]
    assert rewards_of(path, rewards="unnamed") == [3, 1.5, 0, -1, 0]


def test_prism(fixtures):
    path = fixtures / "lift.tra"
    assert load(path, rewards="time") == lift(4, 1, 0.5, 0.5)
    assert load(path, rewards="lift1.srew") == lift(1, 1, 0.5, 0.5)
    assert load(path, rewards=["time", "power"]) == lift(4, 11, 3.5, 0.5)
    files = [Path(name).name for name in mdp_of(load(path, rewards="time")).files]
    assert files[0] == "lift.tra"
    assert set(files[1:]) == {"lift1.srew", "lift1.trew", "lift2.trew", "lift.sta"}


def test_prism_in_one_file(fixtures, write):
    parts = ("lift.tra", "lift.sta", "lift1.srew", "lift1.trew", "lift2.trew")
    path = write("\n".join((fixtures / name).read_text() for name in parts))
    assert load(path, rewards="power") == lift(0, 10, 3, 0)


def test_prism_rows(write):
    write("3 4 2\n0 4:1\n0\n1\n1 7:2\n", "rows.trew")
    path = write("3 4 5\n0 1/4:0 3/4:1 wait\n0 1:2 jump\n1 1:0 back\n1 1:2\n", "rows.tra")
    assert load(path) == lift(3, 0, 0, 7)


def test_prism_without_probabilities_or_rewards(write):
    model = load(write("# Transitions (LTS)\n2 3 3\n0 0 1 go\n0 1 0\n1 0 0\n"))
    assert model == Model([(0, "go", 1, 0), (0, 1, 0, 0), (1, 0, 0, 0)])
    assert "every reward is 0" in model.notices[0]


def test_rewards_of_a_neighbouring_model_are_not_taken(fixtures, tmp_path):
    for name, copy in [
        *[("lift.tra", "m.tra"), ("lift.tra", "m2.tra"), ("lift2.trew", "m2.trew")],
        *[("coin.tra", "c.tra"), ("coin.tra", "c.b.tra"), ("coin.trans.rew", "c.b.trans.rew")],
    ]:
        shutil.copy(fixtures / name, tmp_path / copy)
    assert rewards_of(tmp_path / "m.tra") == rewards_of(tmp_path / "c.tra") == [0, 0, 0, 0]
    assert rewards_of(tmp_path / "m2.tra") == [0, 10, 3, 0]
    assert rewards_of(tmp_path / "c.b.tra") == [3, 1, 0, 0]


def test_storm_explicit(fixtures):
    both = ["coin.state.rew", str(fixtures / "coin.trans.rew")]
    moves = [(0, 0, 0, 4, 0.5), (0, 0, 1, 4, 0.5), (0, 1, 2, 2), (1, 0, 2, 2.5), (2, 0, 2, 0)]
    assert load(fixtures / "coin.tra", rewards=both) == Model(moves)


@pytest.mark.parametrize(
    ("name", "rewards", "message"),
    [
        ("shop.drn", None, "several reward structures: profit, wear. Choose with --rewards"),
        ("lift.tra", None, "several reward structures: time, power. Choose with --rewards"),
        ("coin.tra", None, "coin.state.rew, coin.trans.rew. Choose with --rewards"),
        ("shop.drn", "fun", "no rewards called fun. Give --rewards one of profit, wear"),
        ("lift.tra", ["time", "lift1.srew"], "twice"),
        ("shop.drn", ["wear", "wear"], "once"),
        ("ring.d", "time", "Leave out --rewards"),
        ("lift1.trew", None, "only the transition rewards of a model"),
        ("lift.sta", None, "only the states of a model"),
        ("shop.scheduler.json", None, "scheduler.*--policy"),
        ("solution.txt", None, "solution.*--policy"),
    ],
)
def test_the_wrong_file_or_rewards(fixtures, name, rewards, message):
    with pytest.raises(InputError, match=message):
        load(fixtures / name, rewards=rewards)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("walk.json", '"gamma": 0.9', '"gamma": 0.9, "gamma": 1', "'gamma' is given twice"),
        ("walk.json", '"gamma"', '"discount"', "no key discount"),
        ("walk.json", '"probability": 0.25', '"prob": 0.25', "row 2: the transition has the keys"),
        ("walk.json", "1.5", "true", "row 1: the reward is True"),
        ("walk.json", "1.5", "NaN", "row 1: the reward is NaN"),
        ("walk.json", "1.5", "1,5", "line 4: this is not valid JSON"),
        ("keyword.txt", "0 1 2 4 1.0", "0 1 3 4 1.0", "line 5: the successor is '3'"),
        ("keyword.txt", "0 1 2 4 1.0", "0 1 2 1.0 4", "line 5: .*sum to 4"),
        ("keyword.txt", "start 0", "end 1", "line 4: end has no single value"),
        ("keyword.txt", "0.9\n", "90\n", "line 12: the discount is 90"),
        ("dense.txt", "0.9\n", "", "need 37 more numbers, but 36 follow"),
        ("ring.d", "a 4 5 9 1\n", "", "line 2: the header declares 7 arcs, but the file has 6"),
        (
            "ring.d",
            "a 1 2 3",
            "a 0 2 3",
            "line 3: the node is '0'. Give a whole number from 1 to 5",
        ),
        ("shop.drn", "MDP", "CTMC", "line 2: this is a continuous-time Markov chain"),
        ("shop.drn", "@parameters\n", "@parameters\np\n", "has parameters"),
        ("shop.drn", "state 1", "state 2", "line 21: state 1 should come next"),
        ("shop.drn", "[2, 1]", "[2]", "line 15: the line has 1 rewards"),
        ("shop.drn", "[2, 1]", "[[2, 3], 1]", "line 15: .*cannot be told apart"),
        ("shop.drn", "\n5\n", "\n6\n", "declares 6 choices, but the file has 5"),
        ("lift.tra", "1 1 2 1\n", "", "declares 5 transitions, but the file has 4"),
        ("lift.tra", "0.75 wait", "0.75 jump", "line 4: this choice had another action"),
        ("lift.tra", "(MDP)", "(CTMC)", "not a Markov decision process"),
        ("coin.tra", "0 1 2 1", "0 2 2 1", "line 4: state 0 has a choice 2 but no choice 1"),
        ("coin.tra", "0 1 2 1", "0 1 2 1 7", "line 4: this is not a transition"),
        ("coin.tra", "mdp", "ctmc", "continuous-time Markov chain .*not a Markov decision"),
    ],
)
def test_damaged_files(fixtures, write, name, old, new, message):
    text = (fixtures / name).read_text(encoding="utf-8")
    assert old in text
    with pytest.raises(InputError, match=message):
        load(write(text.replace(old, new)), rewards="profit" if name == "shop.drn" else None)


@pytest.mark.parametrize(
    ("model", "rewards", "message"),
    [
        ("lift.tra", "4 4 0\n", "line 1: the header does not fit"),
        ("lift.tra", "3 4 2\n0 0 1 1\n", "declares 2 rewards, but the file has 1"),
        ("lift.tra", "3 1\n2 5\n", "line 2: state 2 has a reward but no choice"),
        ("coin.tra", "0 1 1 5\n", "line 1: the model has no transition 0 1 1"),
        ("coin.tra", "0 1 2 5\n0 1 2 5\n", "line 2: .*twice"),
    ],
)
def test_rewards_that_do_not_fit(fixtures, write, model, rewards, message):
    with pytest.raises(InputError, match=message):
        load(fixtures / model, rewards=str(write(rewards)))
