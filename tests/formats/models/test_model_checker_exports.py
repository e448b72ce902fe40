"""Chains, labels, initial states and rewards as Storm and PRISM export them."""

import re
import shlex
from fractions import Fraction

import pytest

import certify
from certify import InputError, Model, load, solve
from certify.formats.models import line_shapes
from certify.public_model import mdp_of

MOVES = "0 0 0.75\n0 1 0.25\n1 0 0.5\n1 1 0.5\n"
COIN = "2 2 3\n0 0 0 0.5\n0 0 1 0.5\n1 0 1 1\n"
PRISM_LABELS = '# Labels\n0="init" 1="deadlock" 2="goal"\n0: 0\n1: 2\n'
STORM_LABELS = "#DECLARATION\ninit deadlock\ngoal\n#END\n0 init\n1 goal\n"
LABELS = {"init": [0], "deadlock": [], "goal": [1]}


@pytest.fixture
def exports(fixtures):
    return fixtures / "exports"


def write_all(write, files):
    """Write m.tra and its companions, and give the path of the first."""
    paths = [write(content, f"m.{end}") for end, content in files.items()]
    return paths[0]


@pytest.mark.parametrize(
    "files",
    [
        {"tra": "2 4\n" + MOVES, "srew": "2 1\n1 3\n"},
        {"tra": "# Transitions (DTMC)\n2 4\n- 0 -\n" + MOVES, "trew": "2 1\n1 0 6\n"},
        {"tra": "2 4\n0 0.75:0 0.25:1\n1 0.5:0 0.5:1\n", "trew": "2 1\n0\n1 6:0\n"},
        {
            "tra": "2 5\n0 0 0.75\n0 1 0.25\n1 0 0.25 a\n1 0 0.25 b\n1 1 0.5 a\n",
            "trew": "2 2\n1 0 4\n1 0 8\n",
        },
        {"pexp": "2 4\n" + MOVES + "# State rewards\n2 1\n1 3\n# Transition rewards\n2 0\n"},
        {"tra": "dtmc\n" + MOVES, "state.rew": "1 3\n"},
        {"tra": "dtmc\n" + MOVES, "trans.rew": "1 0 6\n"},
    ],
)
def test_a_markov_chain_is_a_model_with_one_action(exports, write, files):
    chain, model = load(exports / "chain.drn"), load(write_all(write, files))
    assert model == chain
    assert solve(model, criterion="average").gains == {"0": 1, "1": 1}
    assert all("Markov chain" in own.notices[0] for own in (chain, model))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"tra": "# Transitions (CTMC)\n2 4\n" + MOVES}, "continuous-time Markov chain"),
        ({"tra": "2 2\n0 1 3\n1 0 0.5\n"}, "line 2: this is a continuous-time Markov chain"),
        ({"tra": "ma\n0 0 1 1\n"}, "continuous-time Markov automaton"),
        ({"tra": "2 2\n0 1:1\n0 1:0\n"}, "line 3: state 0 of this chain has two rows"),
        ({"tra": "1 2\n0 0 0.5 a\n0 0 0.5 b\n", "trew": "1 1\n0 0 4\n"}, "more often"),
        ({"tra": COIN.replace("\n", "\n- - 2 -\n", 1)}, "line 2: the initial state is '2'"),
        ({"tra": COIN.replace("\n", "\n- 0 1 -\n", 1)}, "line 2: .*Write `- - state -`"),
        ({"dot": "digraph MDP {\n0 -> 1;\n}"}, "Dot language.*-exportmodel"),
        ({"m": "P1 = sparse(2,2);\nP1(1,2)=1;"}, "script for MATLAB.*-exportmodel"),
    ],
)
def test_what_is_refused_by_name(write, files, message):
    with pytest.raises(InputError, match=message):
        load(write_all(write, files))


def test_storms_gzipped_tar(exports):
    rewards = re.search("@reward_models\n(.*)", (exports / "tarred.drn").read_text())[1].split()
    assert load(exports / "tarred.drn.gz", rewards=rewards) == load(
        exports / "tarred.drn", rewards=rewards
    )


def test_an_unnamed_reward_beside_a_named_one(exports, write):
    path = exports / "unnamed-reward.drn"
    solution = solve(path, 1, rewards="cost", minimize=True)
    assert solution.values["2"] == Fraction(40, 9)
    assert "Rewards come from cost. Not used: unnamed." in solution.notices
    steps = load(path, rewards="unnamed")
    assert load(write(path.read_text().replace(" cost", "cost ")), rewards="cost") == steps
    assert load(write(path.read_text().replace(" cost", " ")), rewards="unnamed1") == steps


def test_the_line_of_the_initial_state(write):
    path = write("# Transitions (MDP)\n" + COIN.replace("\n", "\n- - 1 -\n", 1), "m.tra")
    assert load(path) == Model([(0, 0, 0, 0, 0.5), (0, 0, 1, 0, 0.5), (1, 0, 1, 0)])
    assert mdp_of(load(path)).initial == (1,)
    write(PRISM_LABELS, "m.lab")
    assert mdp_of(load(path)).initial == (1,)
    assert "the label init differs" in load(path).notices[-1]


def test_a_partial_reward_gets_both_readings(write):
    path = write_all(write, {"tra": COIN, "trew": "2 2 1\n0 0 1 10\n"})
    solution = solve(path, 1, minimize=True)
    assert solution.values["0"] == 10
    assert re.search(
        r"m.trew, line 2: .*gives 5; PRISM gives the whole choice 10\. .*every successor",
        solution.notices[1],
    )
    write("2 2 2\n0 0 0 10\n0 0 1 10\n", "m.trew")
    solution = solve(path, 1, minimize=True)
    assert solution.values["0"] == 20
    assert "PRISM" not in " ".join(solution.notices)


def test_rewards_that_were_not_used_are_named(fixtures):
    for name, rewards, unused in [
        ("lift.tra", "time", "power"),
        ("lift.tra", "lift1.srew", "lift1.trew, power"),
        ("coin.tra", "coin.state.rew", "coin.trans.rew"),
    ]:
        assert re.search(f"Not used: {unused}.$", load(fixtures / name, rewards=rewards).notices[0])


@pytest.mark.parametrize(
    "files",
    [
        {"tra": COIN, "lab": PRISM_LABELS},
        {"pexp": COIN + PRISM_LABELS},
        {"tra": COIN.replace("2 2 3", "mdp"), "lab": STORM_LABELS},
    ],
)
def test_labels_of_explicit_files(write, files):
    mdp = mdp_of(load(write_all(write, files)))
    assert (mdp.labels, mdp.initial, len(mdp.files)) == (LABELS, (0,), len(files))


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        (PRISM_LABELS + "2: 2\n", "line 5: the state is '2'"),
        (PRISM_LABELS + "0: 3\n", "line 5: the label '3' is not declared"),
        ('0="init" 0="goal"\n', "line 1: .*twice"),
        (STORM_LABELS.replace("#END", ""), "#END is missing"),
        ("", "empty"),
    ],
)
def test_labels_that_do_not_fit_are_left_out_whole(write, labels, cause):
    mdp = mdp_of(load(write_all(write, {"tra": COIN, "lab": labels})))
    assert (mdp.labels, mdp.initial) == ({}, ())
    assert re.search(f"No labels were read. .*m.lab.*{cause}", mdp.notices[-1])


def test_labels_of_drn(exports, write):
    text = (exports / "crash.drn").read_text().replace(" goal", ' goal "(a[1] = 2)" crash goal')
    mdp = mdp_of(load(write(text)))
    assert mdp.labels == {"init": [0], "goal": [1], "(a[1] = 2)": [1], "crash": [1, 2]}
    assert mdp.initial == (0,)


def test_the_start_of_cs747(fixtures, write):
    text = (fixtures / "keyword.txt").read_text()
    assert mdp_of(load(write(text.replace("start 0", "start 1")))).initial == (1,)
    assert "No state is initial" in load(write(text.replace("start 0", "start 9"))).notices[-1]


def test_every_verb_says_that_labels_were_not_used(write):
    path = write_all(write, {"tra": "2 2 2\n0 0 1 1\n1 0 1 1\n", "lab": PRISM_LABELS})
    verbs = (
        lambda: solve(path, 0.5),
        lambda: certify.audit(path, [0, 0], gamma=0.5),
        lambda: certify.sweep(path),
        lambda: certify.threshold(path),
    )
    notice = "labels were not used: goal.*--criterion reach or total.*--target"
    assert all(re.search(notice, " ".join(verb().notices)) for verb in verbs)
    write('0="init" 1="deadlock"\n0: 0\n1: 1\n', "m.lab")
    assert not any("labels" in notice for verb in verbs for notice in verb().notices)


@pytest.mark.parametrize("format", [None, "prism"])
def test_a_program_gets_the_command_that_exports_it(exports, write, format):
    program = "// state, action, next, reward\n" + (exports / "ferry.prism").read_text()
    jani = '{"jani-version": 1, "type": "mdp"}'
    for flag, content in (("--prism", program), ("--jani", jani)):
        path = write(content, "my model.txt")
        with pytest.raises(InputError) as caught:
            load(path, format=format)
        command = shlex.split(str(caught.value).split("`")[1])
        assert command[:3] == ["storm", flag, str(path)]
        assert command[-2:] == ["--exportbuild", str(path.with_suffix(".drn"))]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\t", ""),
        ("\t", " " * 20),
        ("\n", " \n\n"),
        (" : ", ":"),
        ("state ", "  state\t"),
        ("\t\t", "\t\t00"),
        ("\t\t", "\t\t" + "0" * 14),
        ("\taction", "// é\n\taction"),
    ],
)
@pytest.mark.parametrize("block", [7, 2**20])
def test_the_layout_of_drn_changes_nothing(exports, write, monkeypatch, old, new, block):
    expected = load(exports / "crash.drn")
    monkeypatch.setattr(line_shapes, "_BLOCK", block)
    model = load(write((exports / "crash.drn").read_text().replace(old, new).rstrip()))
    assert model == expected
    assert mdp_of(model).labels == {"init": [0], "goal": [1], "crash": [2]}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 : 0.5", "3 : 0.5", "line 17: the successor is '3'. Give a whole number from 0 to 2"),
        ("2 : 0.5", "1" * 15 + " : 0.5", "line 17: the successor is '1{15}'"),
        ("2 : 0.5", "2x : 0.5", "line 17: the successor is '2x'"),
        ("2 : 0.5", "-2 : 0.5", "line 17: the line '-2 : 0.5' does not belong"),
        ("2 : 0.5", "2 : half", "line 17: the probability is 'half'"),
        ("2 : 0.5", "2 : 0.7", "line 15: .*state '0', action 'risky' sum to 1.2"),
        ("goal\n\taction stay [0]\n", "goal\n", "line 19: the line '1 : 1' does not belong"),
        ("state 0 [0] init\n", "", "line 11: the line 'action safe .1.' does not belong"),
        ("state 2", "state 21", "line 21: the state is '21'"),
        ("[0] goal\n\taction stay [0]\n\t\t1 : 1", "[4]", "declares 4 choices"),
    ],
)
@pytest.mark.parametrize("block", [7, 2**20])
def test_errors_in_drn_name_their_line(exports, write, monkeypatch, old, new, message, block):
    monkeypatch.setattr(line_shapes, "_BLOCK", block)
    with pytest.raises(InputError, match=message):
        load(write((exports / "crash.drn").read_text().replace(old, new)))
