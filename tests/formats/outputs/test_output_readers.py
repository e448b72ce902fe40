from fractions import Fraction

import numpy as np
import pytest

from certify import InputError, Model, load
from certify.formats.outputs.reading import Reader, read_policy
from certify.public_model import mdp_of

# State 1 is terminal, and state 3 has no action 0.
NUMBERED = mdp_of(
    Model([(s, a, 1, a) for s, own in ((0, (0, 1, 2)), (2, (0, 1)), (3, (1, 2))) for a in own])
)
NAMED = mdp_of(
    Model(
        [
            *[("(0, 0)", "a", "s", 0), ("(0, 0)", "go left", "s", 1)],
            *[("s", "go left", "s", 0), ("s", "a", "z", 1), ("z", "x", "z", 0), ("z", "y", "z", 0)],
        ]
    )
)
POLICY = [2, 0, 1, 0]  # the actions 2, none, 1 and 1


def read_values(source, mdp):
    values = Reader(mdp).values(source).values
    return values.numbers, values.rounding


def read_trace(source, mdp):
    return Reader(mdp).trace(source)


def holds_values(source, mdp=NUMBERED):
    return Reader(mdp).policy(source, also="values").values is not None


@pytest.mark.parametrize(
    "content",
    [
        "2\n0\n1\n1\n",
        "2\n1\n1\n",
        "2\n-\n1\n1\n",
        "2\n\n1\n1\n",
        "2\nnan\n1\n1\n",
        "# policy\n2.000000000000000000e+00\n0.0\n1.0\n1\n",
        "action\n2\n1\n1\n",
        "2 0 1 1",
        "2,0,1,1\n",
        "(2, 0, 1, 1)",
        "[2 0\n 1 1]",
        "[np.int64(2), np.int64(1), np.int64(1)]",
        "3,1\n0,2\n2,1\n",
        "sep=;\n3.0;1.0\n0.0;2.0\n2.0;1.0\n",
        "3 1\n0 2\n2 1\n",
        "My run\nValue;Action;State\n0,5;1;3\n1;2;0\n1;1;2\n".encode("utf-16"),
        ",action\n0,2\n1,\n2,1\n3,1\n",
        "1.500000 2\n0.000000 0\n3.000000 1\n-2.000000 1\n",
        '{"0": 2, "2": "1", "3": 1}',
        '{"verdict": "verified", "policy": {"0": "2", "2": "1", "3": "1"}}',
        "[2, null, 1, 1]",
    ],
)
def test_policy_files(write, content):
    assert read_policy(write(content), NUMBERED) == POLICY


@pytest.mark.parametrize(
    "source",
    [
        (2, None, 1, 1),
        np.array([2, 1, 1]),
        np.array([[2.0], [0], [1], [1]]),
        {3: 1, "0": np.int64(2), 2: "1"},
    ],
)
def test_policies_in_python(source):
    assert read_policy(source, NUMBERED) == POLICY


def test_npy(tmp_path):
    np.save(tmp_path / "array.npy", [2, 0, 1, 1])
    assert read_policy(tmp_path / "array.npy", NUMBERED) == POLICY
    assert read_values(tmp_path / "array.npy", NUMBERED) == ([2, 0, 1, 1], [0] * 4)
    assert not holds_values(tmp_path / "array.npy")


@pytest.mark.parametrize(
    "content",
    [
        "go left\na\nx\n",
        's,a\n"(0, 0)",go left\n',
        "(0, 0),go left\ns,a\n",
        'state,action\ns,a\n"(0, 0)",go left\n',
        "['go left', 'a', 'x']",
    ],
)
def test_labels_that_look_like_syntax_or_a_header(write, content):
    assert read_policy(write(content), NAMED) == [1, 1, 0]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("2\n1\n", "has 2 entries, but the model has 4 states, 3 of them with actions"),
        (
            "2\n0\n7\n1\n",
            "line 3: .*unknown action '7' in state '2'. That state's actions are 0, 1",
        ),
        ("2\n0\n1\n0\n", "line 4: .*unknown action '0' in state '3'"),
        ("3\n1\n2\n2\n", "line 1: .*looks 1-based"),
        ("1,2\n3,1\n4,1\n", "states look 1-based"),
        ("nan\n0\n1\n1\n", "line 1: the policy has NaN in state '0'"),
        ("2\n0\n\n1\n", "line 3: this line has no entry"),
        ([[10**5000], 0, 1, 1], "need 3 columns"),
        ([{"c": np.ones(2)}, 0, 1, 1], "is of type ndarray"),
        ("0,2\n2,1\n", "no action for state 3"),
        ("0,2\n0,1\n2,1\n3,1\n", "line 2: .*state '0' twice"),
        ("0.5\n0.25\n1.5\n", "give them with --values"),
        ("1.5 2\n3.0 1\n2.5 1\n", "has 3 entries, but the model has 4 states. "),
        ("id,name,action\n0,x,2\n", "is known to hold the state"),
        ([np.inf, 0, 1, 1], "has infinity in state '0'"),
        ([-1, 0, 1, 1], "unknown action '-1'"),
        ([2, 0, None, 1], "no action for state 2"),
        (np.full((4, 3), 1 / 3), "unknown action '2' in state '2'"),
        ([[0.5, 0.5, 0]] * 4, "unknown action '0' in state '3'"),
        ({0, 1, 2}, "of type set"),
        (2, "is 2"),
    ],
)
def test_bad_policies(write, source, message):
    with pytest.raises(InputError, match=message):
        read_policy(write(source) if isinstance(source, str) else source, NUMBERED)


def test_numbers_do_not_stand_for_a_tables_named_actions():
    with pytest.raises(InputError, match=r"unknown action '1'.*are a, go left"):
        read_policy([1, 1, 0], NAMED)


def test_a_line_that_can_be_read_in_two_ways(write):
    mdp = mdp_of(Model([(0, 0, 1, 0), (0, 1, 1, 1), (1, 0, 1, 0), (1, 1, 1, 0)]))
    with pytest.raises(InputError, match="a state and its entry, or the entries of both"):
        read_policy(write("0,1\n"), mdp)


def test_a_graphs_dead_ends_may_be_left_out(fixtures):
    mdp = mdp_of(load(fixtures / "ring.d"))
    assert (
        read_policy(["2#2", 1, 3], mdp)
        == read_policy({1: "2#2", 2: 1, 3: 3}, mdp)
        == [1, 0, 0, 0, 0]
    )
    assert read_values([2, 2, 1], mdp)[0] == [2, 2, 1, 0, 0]
    assert read_values([2, 2, 1, -np.inf, np.nan], mdp)[0] == [2, 2, 1, 0, 0]


def test_storm_scheduler(fixtures):
    mdp = mdp_of(load(fixtures / "shop.drn", rewards="profit"))
    assert (
        read_policy(fixtures / "shop.scheduler.json", mdp)
        == read_policy([1, 1, 0], mdp)
        == [1, 1, 0]
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('["run"], "prob": 1.0}', '["run"], "prob": 0.5}, {"index": 0, "prob": 0.5}', "randomised"),
        ('"mend"', '"sell"', "entry 2: the model's choice 3 is action 'mend' of state '1'"),
        ('"age": 0', '"age": 1', "entry 1: .*describes another"),
        ('{"age": 0, "broken": false}', "1", "entry 1: .*describes another"),
        ('"index": 3', '"index": 5', "no choice 5"),
        ('[{"index": 3, "labels": ["mend"], "prob": 1.0}]', '"undefined"', "no action for state 1"),
        ('"s": {"age": 0', '"m": 0, "s": {"age": 0', "has memory"),
    ],
)
def test_bad_schedulers(fixtures, write, old, new, message):
    text = (fixtures / "shop.scheduler.json").read_text()
    assert old in text
    with pytest.raises(InputError, match=message):
        read_policy(
            write(text.replace(old, new)), mdp_of(load(fixtures / "shop.drn", rewards="wear"))
        )


@pytest.mark.parametrize(
    "content",
    [
        "0=jump\n1=\n",
        "0:1\n1:1\n2:-\n",
        "(0,true):null\n(0,false):jump\n",
        "(floor=0,open=false):jump\n(floor=0,open=true):1\n",
        "# Transitions (DTMC)\n3 3\n0 2 1 jump\n1 2 1\n2 2 1\n",
    ],
)
def test_prism_strategies(fixtures, write, content):
    mdp = mdp_of(load(fixtures / "lift.tra", rewards="time"))
    assert read_policy(write(content), mdp) == [1, 1, 0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0=jump\n", "no action for state 1"),
        ("0=0.5:wait+0.5:jump\n1=back\n", "randomised"),
        ("(7,true):jump\n(0,true):back\n", r"state '\(7,true\)', which the model lacks"),
        ("2 2\n0 1 1 jump\n1 0 1 back\n", "the strategy has 2 states"),
        ("3 2\n0 1 1 jump\n1 0 1 back\n", "line 2: 0 of the choices of state 0 fit"),
    ],
)
def test_bad_prism_strategies(fixtures, write, content, message):
    with pytest.raises(InputError, match=message):
        read_policy(write(content), mdp_of(load(fixtures / "lift.tra", rewards="time")))


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n0\n-3\n0.25\n",
        "3/2\n-3\n1/4\n",
        "1,5\n0\n-3\n0,25\n",
        "[ 1.5   0.   -3.\n  0.25]",
        "V\n1.5\n-3\n0.25\n",
        "state;action;value\n3;1;0,25\n2;1;-3\n0;2;1,5\n",
        "0,1.5\n2,-3\n3,0.25\n",
        "1.5 2\n0.0 0\n-3.0 1\n0.25 1\n",
        '{"values": {"0": "3/2", "2": -3, "3": 0.25}}',
    ],
)
def test_value_files(write, content):
    assert read_values(write(content), NUMBERED)[0] == [1.5, 0, -3, 0.25]


@pytest.mark.parametrize(
    ("content", "allowances"),
    [
        ("123.456789 0.000000 0.000012 -1.500000", "5e-7 5e-7 5e-7 5e-7"),
        ("1234.57 0 0.00123457 2", "5e-3 5e-9 5e-9 5e-6"),
        ("2.0 0.0 18.000000000000004 1e+20", "5e-16 5e-16 5e-16 5e3"),
        ("1.25e-7 0 1e2 3", "5e-10 5e-10 0.5 5e-3"),
        ("1/3 0 2 5", "0 0 0 0"),
        ("1/3 0 2.5 5", "0 0.05 0.05 0.05"),
    ],
)
def test_allowance_for_the_digits_printed(write, content, allowances):
    found = read_values(write(content.replace(" ", "\n")), NUMBERED)[1]
    assert found == list(map(Fraction, allowances.split()))


def test_values_in_python_have_no_allowance():
    values = np.array([0.1, 2, 3], dtype=np.float32)
    assert read_values(values, NUMBERED) == ([Fraction(1, 10), 0, 2, 3], [0] * 4)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\n0\nnan\n1\n", "line 3: the value of state '2' is NaN"),
        ("1.5\n2.5\n", "has 2 entries"),
        ("state,value\n0,1\n", "no value for states 2, 3"),
    ],
)
def test_bad_values(write, content, message):
    with pytest.raises(InputError, match=message):
        read_values(write(content), NUMBERED)


def test_only_a_cs747_solution_holds_values(fixtures, write):
    assert holds_values(fixtures / "solution.txt", mdp_of(load(fixtures / "keyword.txt")))
    assert not holds_values([2, 1, 1]) and not holds_values(write("0 2\n2 1\n3 1\n"))
    levels = mdp_of(Model([(0.5, 0, 1.5, 0), (0.5, 1, 1.5, 1), (1.5, 0, 0.5, 0)]))
    assert not holds_values(write("1.5 0\n0.5 1\n"), levels)
    assert read_policy(write("1.5 0\n0.5 1\n"), levels) == [1, 0]


@pytest.mark.parametrize(
    "source",
    [
        "0 0 0 1\n2 0 1 1\n",
        "0,0,1\n2,1,1\n",
        "[0 0 0 1]\n[2 0 1 1]\n",
        "[[0, 0, 1], [2, 1, 1]]",
        '{"0": 0, "2": 0, "3": 1}\n{"0": 2, "2": 1, "3": 1}\n',
        "State,Action,Step\n0,2,10\n2,1,10\n3,1,10\n0,0,9\n2,0,9\n3,1,9\n",
        np.array([[0, 0, 0, 1], [2, 0, 1, 1]]),
        [{0: 0, 2: 0, 3: 1}, (2, 1, 1)],
    ],
)
def test_traces(write, source):
    source = write(source) if isinstance(source, str) else source
    assert read_trace(source, NUMBERED) == [[0, 0, 0, 0], POLICY]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([], "no policy"),
        ([2, 0, 1, 1], "policy of a step is 2"),
        ("0 0 0 1\n2 0 5 1\n", "line 2: the policy of step 1 takes the unknown action '5'"),
        ("step,state,action\n0,0,0\n2,0,1\n", "line 3: step 0 is followed by step 2"),
        ("step,state,action\n0,0,0\n0,2,0\n0,3,1\n1,0,2\n", "step 1 has no action for states 2, 3"),
    ],
)
def test_bad_traces(write, source, message):
    with pytest.raises(InputError, match=message):
        read_trace(write(source) if isinstance(source, str) else source, NUMBERED)


def test_headless_rows_of_a_trace(write):
    two = mdp_of(Model([(s, a, 0, a) for s in range(2) for a in range(3)]))
    three = mdp_of(Model([(s, a, 0, a) for s in range(3) for a in range(3)]))
    assert read_trace(write("0,0,1\n0,1,2\n1,0,2\n1,1,2\n"), two) == [[1, 2], [2, 2]]
    assert read_trace(write("[0, 1, 2]\n"), three) == [[0, 1, 2]]
    with pytest.raises(InputError, match="may be policies or step,state,action"):
        read_trace(write("0,0,1\n0,1,2\n0,2,0\n"), three)
