"""Matrices, maps, pandas' objects and other numberings. Each remedy is tested by following it."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse
from typer.testing import CliRunner

from certify import InputError, Model, audit, solve, sweep
from certify.cli import app
from certify.formats.outputs.mixtures import Mixture
from certify.formats.outputs.reading import Reader, read_policy
from certify.public_model import mdp_of

# Every action stays, so at 0.9 the best action is that of most reward, and is worth 10 times it.
REWARDS = np.array([[1, 0, 0], [0, 2, 1], [0, 1, 3], [1, 2, 4], [5, 0, 1], [2, 6, 0]]) + 0.25
BEST = [0, 1, 2, 2, 0, 1]
VALUES = 10 * REWARDS.max(axis=1)
Q = REWARDS + 9 * REWARDS.max(axis=1, keepdims=True)
ONE_HOT = np.eye(3, dtype=int)[BEST]
WORDS = ["wait", "cut", "sell"]


def loops(states=range(6), actions=range(3), without=(), **keywords):
    rows = [
        (state, action, state, REWARDS[s, a])
        for s, state in enumerate(states)
        for a, action in enumerate(actions)
        if (s, a) not in without
    ]
    return Model(rows, gamma=0.9, **keywords)


MODEL, NAMED = loops(), loops("uvwxyz", WORDS)
GAPPED = loops(without=[(1, 0), (2, 0), (3, 1)])
BY_NAME = dict(zip("uvwxyz", (WORDS[a] for a in BEST), strict=True))


def taken(report):
    return [int(action) for action in report.policy.values()]


@pytest.mark.parametrize("model", [MODEL, GAPPED], ids=["full", "absent actions"])
@pytest.mark.parametrize(
    "policy",
    [
        ONE_HOT,
        ONE_HOT.astype(bool),
        ONE_HOT.astype(np.float32),
        ONE_HOT.tolist(),
        list(ONE_HOT),
        list(map(tuple, ONE_HOT.tolist())),
        dict(enumerate(ONE_HOT)),
        sparse.csr_array(ONE_HOT),
        ONE_HOT.reshape(2, 3, 3),
        [{action: 1.0} for action in BEST],
        np.reshape(BEST, (2, 3)),
        np.reshape(BEST, (3, 2)).tolist(),
        pd.Series(BEST),
        pd.Series(BEST, dtype="Int64").iloc[::-1],
        pd.DataFrame(BEST),
        pd.DataFrame({"value": VALUES, "action": BEST}),
        pd.DataFrame({"state": range(6), "best": BEST}).iloc[::-1],
        pd.DataFrame({"state": range(6), "action": BEST, "prob": 1.0}),
        pd.DataFrame(ONE_HOT),
        pd.DataFrame(ONE_HOT)[[2, 0, 1]].iloc[::-1],
        pd.DataFrame(np.reshape(BEST, (2, 3))),
        pd.get_dummies(pd.Series(BEST)),
    ],
)
def test_policies_in_memory(model, policy):
    report = audit(model, policy)
    assert taken(report) == BEST and report.optimal and report.values_right is None


@pytest.mark.parametrize(
    "save",
    [
        pd.Series(BEST).to_csv,
        pd.Series(BEST, name="best").iloc[::-1].to_csv,
        pd.Series(BEST).rename_axis("state").to_csv,
        pd.Series(BEST).to_json,
        pd.DataFrame({"policy": BEST, "V": VALUES}).to_csv,
        pd.DataFrame({"action": BEST, "V": VALUES}).to_json,
        pd.DataFrame({"state": range(6), "action": BEST}).to_csv,
        pd.DataFrame(ONE_HOT).to_csv,
        pd.DataFrame(np.reshape(BEST, (2, 3))).to_csv,
        lambda path: pd.Series(BEST).to_csv(path, sep="\t"),
        lambda path: pd.DataFrame(ONE_HOT).to_csv(path, sep="\t"),
        lambda path: pd.DataFrame(ONE_HOT).to_csv(path, index=False),
        lambda path: path.write_text(str(pd.Series(BEST))),
        lambda path: path.write_text(str(pd.DataFrame(ONE_HOT))),
        lambda path: path.write_text(str(ONE_HOT)),
        lambda path: path.write_text(str(ONE_HOT.tolist())),
        lambda path: np.savetxt(path, ONE_HOT),
        lambda path: np.savetxt(path, np.reshape(BEST, (2, 3)), fmt="%d", delimiter=","),
        lambda path: np.savetxt(path, np.reshape(BEST, (2, 3)), fmt="%d"),
    ],
)
def test_policies_as_saved(tmp_path, save):
    save(tmp_path / "policy")
    assert taken(audit(GAPPED, tmp_path / "policy")) == BEST


def test_a_header_that_looks_like_an_action(tmp_path):
    pd.Series(BEST).to_csv(tmp_path / "p", index=False)
    with pytest.raises(InputError, match="header=False"):
        audit(MODEL, tmp_path / "p")
    pd.Series(BEST).to_csv(tmp_path / "p", index=False, header=False)
    assert audit(MODEL, tmp_path / "p").optimal


def test_an_index_that_only_counts_the_rows(tmp_path):
    series = pd.Series(list(BY_NAME.values()))
    series.to_csv(tmp_path / "p")
    assert audit(NAMED, series).policy == audit(NAMED, tmp_path / "p").policy == BY_NAME


def test_named_actions_need_named_columns(tmp_path):
    with pytest.raises(InputError, match="Head each column with its action, or give a mapping"):
        audit(NAMED, ONE_HOT)
    frame = pd.DataFrame(ONE_HOT, index=list("uvwxyz"), columns=WORDS)[WORDS[::-1]]
    frame.to_csv(tmp_path / "indexed")
    frame.to_csv(tmp_path / "bare", index=False)
    for policy in frame, frame.to_dict("index"), tmp_path / "indexed", tmp_path / "bare":
        assert audit(NAMED, policy).policy == BY_NAME


def test_columns_of_a_model_numbered_from_1():
    assert taken(audit(loops(actions=(1, 2, 3)), ONE_HOT)) == [a + 1 for a in BEST]


def test_probability_on_an_absent_action():
    with pytest.raises(InputError, match="unknown action '0' in state '1'"):
        audit(GAPPED, np.eye(3)[[0] * 6])


def test_two_lines_that_may_be_one_hot(write):
    two = loops(range(2), range(2))
    with pytest.raises(InputError, match="state and its action, or a one-hot matrix"):
        audit(two, write("1 0\n0 1\n"))
    assert audit(two, write("state,action\n1,0\n0,1\n")).policy == {"0": "1", "1": "0"}
    assert audit(two, write("0\n1\n")).optimal
    assert read_policy(write("1 0\n0 1\n"), mdp_of(two), stored=True) == [1, 0]


def test_maps(tmp_path):
    np.savetxt(tmp_path / "v", VALUES.reshape(3, 2), fmt="%.1f")
    for values in VALUES.reshape(2, 3), tmp_path / "v":
        report = audit(MODEL, values=values)
        assert report.max_error == 0 and "row by row" in report.notices[0]
    with pytest.raises(InputError, match=r"not numbered. Give a mapping"):
        audit(NAMED, values=VALUES.reshape(2, 3))
    with pytest.raises(InputError, match="transpose it"):
        audit(MODEL, ONE_HOT.T)


def test_a_map_of_states_named_by_their_cells(write):
    cells = [(1, 3), (0, 0), (0, 1), (0, 2), (1, 0), (1, 2)]  # the others are walls
    report = audit(loops(cells, WORDS), write("cut sell sell -\nwait - cut wait\n"))
    assert report.optimal and "entry [i][j] is state (i, j)" in report.notices[0]


@pytest.mark.parametrize("model", [MODEL, GAPPED], ids=["full", "absent actions"])
@pytest.mark.parametrize("keyword", ["policy", "values"])
def test_q_tables(model, keyword, tmp_path):
    table = Q if model is MODEL else np.where([[0] * 3, [1, 0, 0]] + [[0] * 3] * 4, 999, Q)
    np.savetxt(tmp_path / "text", table)
    np.save(tmp_path / "array.npy", table)
    pd.DataFrame(table).to_csv(tmp_path / "wide")
    long = pd.DataFrame(table).stack().rename_axis(["state", "action"]).rename("Q")
    long.to_csv(tmp_path / "long")
    files = sorted(tmp_path.iterdir())
    for given in table, table.reshape(2, 3, 3), dict(enumerate(table)), long, *files:
        report = audit(model, **{keyword: given})
        assert taken(report) == BEST and report.passed and report.max_error == 0
        assert "greatest Q-value; no other was audited" in report.notices[-1]


def test_what_is_audited_of_a_q_table():
    wrong = Q.copy()
    wrong[0] = [1, 2, 2]
    report = audit(MODEL, values=wrong)
    assert (report.max_loss, report.max_error) == (10, Fraction(21, 2))
    assert "first such in the 1 where several tie" in report.notices[0]
    assert audit(MODEL, BEST, values=wrong).optimal
    assert taken(audit(loops(minimize=True), Q)) == REWARDS.argmin(axis=1).tolist()
    report = audit(MODEL, Q, criterion="blackwell")
    assert report.passed and "No Q-value was audited" in report.notices[0]
    with pytest.raises(InputError, match=r"holds no gains. Give it as --policy"):
        audit(MODEL, values=Q, criterion="average")
    assert audit(MODEL, Q, criterion="average").passed
    assert solve(MODEL, start=Q).policies[0] == solve(MODEL).policy


@pytest.mark.parametrize("table", [Q.round(), Q / Q.sum(axis=1, keepdims=True) * 0.99])
def test_a_table_that_may_be_q_values_or_a_faulty_policy(table):
    with pytest.raises(InputError, match="If these are Q-values, give them as --values"):
        audit(MODEL, table)
    assert taken(audit(MODEL, values=table)) == BEST


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (np.column_stack([range(6), BEST, VALUES]), "first column may be the states"),
        (np.column_stack([Q, VALUES]), "column 3, counting from 0, has numbers"),
        (Q[:, :2], "need 3 columns"),
        (np.where(ONE_HOT, np.nan, Q), "no numbers for action '0' of state '0'"),
    ],
)
def test_what_is_no_q_table(table, message):
    with pytest.raises(InputError, match=message):
        audit(MODEL, values=table)


THIRDS = tuple((position, Fraction(1, 3)) for position in range(3))
UNEVEN = ((0, Fraction(1, 10)), (1, Fraction(9, 10)))  # of the actions 1 and 2, as 0 is absent


@pytest.mark.parametrize(
    "policy",
    [
        np.array([[1 / 3] * 3, [0, 0.1, 0.9], *ONE_HOT[2:]]),
        np.array([[1 / 3] * 3, [0, 0.1, 0.9], *ONE_HOT[2:]], dtype=np.float32),
        [[0.333333] * 3, [0, "1/10", Fraction(9, 10)], *ONE_HOT[2:].tolist()],
        [dict.fromkeys(range(3), 1 / 3), {2: 0.9, 1: 0.1}, 2, 2, 0, 1],
        "0,333333;0,333333;0,333333\n0;0,1;0,9\n0;0;1\n0;0;1\n1;0;0\n0;1;0\n",
        "state,action,p\n0,0,.333333\n0,1,.333333\n0,2,.333333\n1,2,90%\n1,1,10%\n"
        "2,2,1\n3,2,1\n4,0,1\n5,1,1\n",
        "0=0.333333:0+0.333333:1+0.333333:2\n1=0.1:1+0.9:2\n2=2\n3=2\n4=0\n5=1\n",
    ],
)
def test_mixtures(policy, write):
    policy = write(policy) if isinstance(policy, str) else policy
    reader = Reader(mdp_of(GAPPED))
    assert reader.policy(policy).policy == Mixture([THIRDS, UNEVEN, 1, 1, 0, 1])
    assert reader.notices == [
        "The policy's probabilities were repaired to sum to 1 in 1 state, first in state '0'."
    ]
    assert list(audit(GAPPED, policy).mixture) == ["0", "1"]
    for work in lambda m, p: solve(m, start=p), lambda m, p: sweep(m, policy=p):
        with pytest.raises(InputError, match="mixes actions in states 0, 1"):
            work(GAPPED, policy)


def test_faulty_probabilities():
    rows = ONE_HOT.astype(float)
    rows[0] = [1, 1 - 0.8 - 0.1 - 0.1, 0]
    assert "repaired" in audit(MODEL, rows).notices[0]
    rows[0] = [0.7, 0, 0]
    with pytest.raises(InputError, match=r"state '0' sum to 7/10. Divide each row"):
        audit(MODEL, rows)
    assert audit(MODEL, rows / rows.sum(axis=1, keepdims=True)).optimal
    rows[0] = [1.5, -0.5, 0]
    with pytest.raises(InputError, match=r"the probability -0.5 in state '0'"):
        audit(MODEL, rows)


FROM_ONE = [action + 1 for action in BEST]


@pytest.mark.parametrize(
    "policy",
    [
        FROM_ONE,
        np.array(FROM_ONE, dtype=float),
        "[1] 1 2 3 3\n[5] 1 2\n",
        '"x"\n1\n2\n3\n3\n1\n2\n',
        '"","x"\n"1",1\n"2",2\n"3",3\n"4",3\n"5",1\n"6",2\n',
        dict(enumerate(FROM_ONE, 1)),
    ],
)
def test_numbered_from_1_where_nothing_else_fits(policy, write):
    policy = write(policy) if isinstance(policy, str) else policy
    report = audit(MODEL, policy)
    assert taken(report) == BEST and "Actions were read as numbered from 1" in report.notices[-1]
    with pytest.raises(InputError, match="numbered-from 1"):
        audit(MODEL, policy, numbered_from=0)
    with pytest.raises(InputError, match="only with a notice"):
        read_policy(policy, mdp_of(MODEL))


def test_numbered_from_1_or_from_0(write):
    either = [1, 2, 2, 2, 1, 2]
    report = audit(MODEL, either)
    assert taken(report) == either and "give --numbered-from 1" in report.notices[-1]
    from_r = write("[1] 1 2 2 2 1 2\n")
    with pytest.raises(InputError, match="--numbered-from 1 or --numbered-from 0"):
        audit(MODEL, from_r)
    assert taken(audit(MODEL, from_r, numbered_from=0)) == either
    assert taken(audit(MODEL, from_r, numbered_from=1)) == [0, 1, 1, 1, 0, 1]
    with pytest.raises(InputError, match="looks 1-based: if it is, give --numbered-from 1"):
        audit(GAPPED, FROM_ONE)
    assert audit(GAPPED, FROM_ONE, numbered_from=1).optimal
    with pytest.raises(InputError, match="Give --numbered-from 0"):
        audit(MODEL, BEST, numbered_from=1)
    with pytest.raises(InputError, match="Leave out --numbered-from"):
        audit(loops(actions=(1, 2, 3)), FROM_ONE, numbered_from=1)
    with pytest.raises(InputError, match="Give 0 or 1"):
        audit(MODEL, BEST, numbered_from=True)


def test_the_steps_of_a_trace_count_alike():
    assert audit(MODEL, trace=[[1] * 6, FROM_ONE]).trace_legal
    assert audit(MODEL, trace=[np.eye(3)[[0] * 6], ONE_HOT]).trace_legal
    assert audit(MODEL, trace=pd.DataFrame([[0] * 6, BEST])).trace_legal


@pytest.mark.parametrize("command", ["audit --policy", "solve --start", "sweep --policy"])
def test_the_options_of_the_commands(command, write):
    verb, option = command.split()
    model = write("state,action,next_state,reward\n甲,0,甲,1\n甲,1,甲,0\n".encode("gbk"), "m.csv")
    policy = write("state,action\n甲,1\n".encode("gbk"))
    options = ["--gamma", "0.9", "--encoding", "gbk", "--numbered-from", "1", "--json"]
    done = CliRunner().invoke(app, [verb, str(model), option, str(policy), *options])
    assert done.exit_code == 0 and "numbered from 1" in done.stdout and "\\u7532" in done.stdout


@pytest.mark.parametrize(
    "values",
    [
        [1, math.inf, 3, -math.inf, 5, 6],
        np.array([1, np.inf, 3, -np.inf, 5, 6], dtype=np.float32),
        "1\nInfinity\n3\n-inf\n5\n6\n",
        '[1, Infinity, 3, "-infinity", 5, 6]',
    ],
)
def test_infinite_values(values, write):
    values = write(values) if isinstance(values, str) else values
    read = Reader(mdp_of(MODEL)).values(values).values
    assert (read.numbers, read.infinite) == ([1, 0, 3, 0, 5, 6], {1: 1, 3: -1})
    with pytest.raises(InputError, match="state '1' is infinite"):
        audit(MODEL, values=values)


def test_floats_are_their_shortest_decimals():
    values = [0.1, -1.5e-7, 1e22, 5e-324, np.float32(0.1), float(np.float32(0.1))]
    decimals = ["0.1", "-1.5e-7", "1e22", "5e-324", "0.1", "0.10000000149011612"]
    assert Reader(mdp_of(MODEL)).values(values).values.numbers == list(map(Fraction, decimals))


def test_files_of_several_arrays(tmp_path):
    np.savez(tmp_path / "run.npz", policy=BEST, V=VALUES)
    io.savemat(tmp_path / "run.mat", {"policy": np.c_[FROM_ONE] * 1.0, "V": VALUES, "iter": 3})
    for path in tmp_path / "run.npz", tmp_path / "run.mat":
        report = audit(MODEL, path, values=path)
        assert taken(report) == BEST and report.max_error == 0
    path = tmp_path / "other.mat"
    io.savemat(path, {"a": BEST, "b": BEST})
    with pytest.raises(InputError, match="Name one `policy`"):
        audit(MODEL, path)
    io.savemat(path, {"a": np.reshape(FROM_ONE, (2, 3))})
    with pytest.raises(InputError, match=r"by columns as MATLAB and R do. Save it as a vector"):
        audit(MODEL, path)
    io.savemat(path, {"a": [1, 2, 2, 2, 1, 2]})
    with pytest.raises(InputError, match="--numbered-from 1 or"):
        audit(MODEL, path)
    assert taken(audit(MODEL, path, numbered_from=1)) == [0, 1, 1, 1, 0, 1]


def test_columns_in_a_mapping():
    assert audit(MODEL, {"state": [5, 4, 3, 2, 1, 0], "action": BEST[::-1]}).optimal


def test_a_guessed_encoding_is_reported(write):
    model = loops(["é", *"vwxyz"], WORDS)
    path = write("é,wait\nv,cut\nw,sell\nx,sell\ny,wait\nz,cut\n".encode("cp1252"))
    assert "Windows-1252" in audit(model, path).notices[0]
    assert read_policy(path, mdp_of(model)) == BEST


def test_text_that_only_resembles_a_table(write):
    two = loops(range(2), range(2))
    assert audit(two, write("state,action,p\n0,0,0.8\n1,1,0.9\n")).optimal
    assert audit(two, values=write("0, 12,5\n1, 22,5\n")).max_error == 0
    with pytest.raises(InputError, match="unknown action"):
        audit(two, write("12.5,0\n22.5,1\n"))


def test_garbled_labels_name_the_option(write):
    model, path = loops(["甲", "乙"], WORDS), write("state,action\n甲,wait\n乙,cut\n".encode("gbk"))
    with pytest.raises(InputError, match="--encoding"):
        audit(model, path)
    assert audit(model, path, encoding="gbk").optimal


@pytest.mark.parametrize("header", ["state,WAIT,CUT", "state,wait,cut,remarks"])
def test_a_header_that_nearly_names_the_actions(header, write):
    with pytest.raises(InputError, match=r"line 1: the header has .* where the actions are cut"):
        audit(loops("u", WORDS[:2]), values=write(f"{header}\nu,12.5,11.5\n"))
