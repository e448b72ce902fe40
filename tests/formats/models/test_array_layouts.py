"""One model in each form that users hold it, and the remedies for those that are unclear."""

import io
from fractions import Fraction
from math import inf
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse
from scipy.io import loadmat, savemat

import certify
from certify import InputError, Model, UndecidedError, load

P = np.array([[[0.5, 0.5, 0], [0, 0.5, 0.5], [0.5, 0, 0.5]], [[1, 0, 0], [1, 0, 0], [1, 0, 0]]])
R = np.array([[0.0, 1], [0, 2], [6, 3]])
Q, MATLAB = P.transpose(1, 0, 2), P.transpose(1, 2, 0)
BY_MOVE = np.repeat(R[:, :, None], 3, axis=2)  # (S, A, S)
ROWS = [[s, a, t, float(p)] for (s, a, t), p in np.ndenumerate(Q) if p]
REWARD_ROWS = [[s, a, float(r)] for (s, a), r in np.ndenumerate(R)]
MODEL = Model([(s, a, t, R[s, a], p) for s, a, t, p in ROWS])
TABLE = [
    [[(p, t, R[s, a], False) for t, p in enumerate(Q[s, a])] for a in (0, 1)] for s in range(3)
]


def cells(matrices):
    array = np.empty((1, len(matrices)), object)
    for at, matrix in enumerate(matrices):
        array[0, at] = matrix
    return array


def mat(compressed=False, **variables):
    stream = io.BytesIO()
    savemat(stream, variables, do_compression=compressed)
    return stream.getvalue()


def values(model, **options):
    return list(certify.solve(model, 0.9, **options).values.values())


FORMS = {
    "matlab": (MATLAB, R),
    "matlab lists": (MATLAB.tolist(), BY_MOVE.transpose(0, 2, 1).tolist()),
    "both (S, A, S)": (Q, BY_MOVE),
    "both, rewards first": (BY_MOVE, Q),
    "elementwise": (R.tolist(), ROWS[::-1]),
    "all elementwise": (REWARD_ROWS[::-1], ROWS),
    "elementwise arrays": (np.array(ROWS), np.array(REWARD_ROWS)),
    "elementwise rewards": (REWARD_ROWS, Q),
    "keywords": {"rewardsElementwise": REWARD_ROWS, "tranMatElementwise": ROWS},
    "names": {"R": R, "P": P},
    "loadmat": loadmat(io.BytesIO(mat(P=cells(list(map(sparse.csc_matrix, P))), R=R))),
    "nested table": TABLE,
    "table with 0 for False": [[[[*o[:3], 0] for o in own] for own in state] for state in TABLE],
    "holder of a table": SimpleNamespace(P=TABLE),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_forms(form):
    assert load(form) == MODEL


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(
    "variables",
    [
        {"P": MATLAB, "R": R, "title": "forest"},
        {"P": P, "R": sparse.csc_matrix(R)},
        {"P": cells(list(map(sparse.csc_matrix, P))), "R": BY_MOVE.transpose(0, 2, 1)},
        {"P": MATLAB, "R": cells(list(map(sparse.csc_matrix, BY_MOVE.transpose(1, 0, 2))))},
        {"mdp": {"P": cells(list(P)).T, "R": R, "name": "forest"}},
    ],
)
def test_mat_files(write, variables, compressed):
    solution = certify.solve(write(mat(compressed, discount=0.9, **variables)))
    assert list(solution.values.values()) == [Fraction(v, 301) for v in (4860, 5940, 7260)]


def test_mat_refusals(write, monkeypatch):
    good = mat(P=MATLAB, R=R)
    for content, message in [
        (b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF\r\n\x1a\n", r"v7\.3 file.*'-v7'"),
        (good[:-9], "damaged"),
        (good[:184] + b"\x63" + good[185:], "damaged"),  # no such type of number
        (mat(A=MATLAB, B=R), "holds the arrays a, b"),
    ]:
        with pytest.raises(InputError, match=message):
            load(write(content))
    monkeypatch.setenv("CERTIFY_MAX_FILE_BYTES", "5000")
    with pytest.raises(UndecidedError, match="unpack to"):
        load(write(mat(True, P=np.zeros((99, 99)), R=R)))


def test_an_entry_is_named_by_the_users_own_indices():
    for chances, name in [(P, "1.0.2"), (Q, "0.1.2"), (MATLAB, "0.2.1"), (P[0], "0.2")]:
        spoilt = chances.copy()
        spoilt[tuple(map(int, name.split(".")))] = np.nan
        with pytest.raises(
            InputError, match=r"^[PQ]\[" + name.replace(".", r"\]\[") + r"\] is NaN"
        ):
            load((spoilt, R[:, 0]))


def test_a_cube_in_each_layout(write):
    cube, rewards = np.array([[[0.2, 0.8], [1, 0]], [[0.3, 0.7], [0, 1]]]), [[1, 2], [3, 4]]
    expected = Model([(s, a, t, rewards[s][a], p) for (a, s, t), p in np.ndenumerate(cube)])
    for layout, axes in {"toolbox": (0, 1, 2), "quantecon": (1, 0, 2), "matlab": (1, 2, 0)}.items():
        path = write(mat(P=cube.transpose(axes), R=rewards))
        with pytest.raises(InputError, match=rf'format="{layout}"'):
            load((cube.transpose(axes), rewards) if layout == "matlab" else path)
        assert load(path, format=layout) == expected
    assert load(path) == expected  # in a .mat file, and only MATLAB's rows sum to 1


def test_two_arrays_that_could_both_be_probabilities():
    with pytest.raises(InputError, match=r'Name them, as in {"P": P, "R": R}'):
        load((Q, Q[::-1]))
    expected = Model([(s, a, t, Q[2 - s, a, t], p) for s, a, t, p in ROWS])
    assert load({"P": Q, "R": Q[::-1]}) == expected


@pytest.mark.parametrize("size", [3, 4])
def test_a_markov_chain(size):
    chain, earned = np.roll(np.eye(size), 1, axis=1), np.arange(size)
    expected = Model([(s, 0, (s + 1) % size, s) for s in range(size)])
    by_move = np.repeat(earned[:, None], size, axis=1)
    for rewards in (earned, earned[:, None], earned[None], by_move):
        assert load((chain, rewards)) == load((rewards, sparse.csr_array(chain))) == expected
    with pytest.raises(InputError, match=r"as \(P, R\)"):
        load(chain)


def test_elementwise_rows_beside_rewards_of_four_actions():
    rows = [[0, a, 0, 1] for a in range(4)]
    assert load(([[5, 6, 7, 8]], rows)) == Model([(0, a, 0, 5 + a) for a in range(4)])


THREE = np.array([[[0.75, 0.25], [0.5, 0.5]], [[1, 0], [0, 1]], [[1, 0], [1, 0]]])
ZEROS = np.array([*THREE[:2], [[0, 0], [1, 0]]])
BARRED = np.array([[4, 1, -inf], [1, 1, 0]])
BEST = [Fraction(1600, 49), Fraction(1440, 49)]


@pytest.mark.parametrize(
    "arrays",
    [
        (THREE, BARRED),
        (THREE.tolist(), BARRED.tolist()),
        (THREE.transpose(1, 2, 0), BARRED),
        (THREE, np.repeat(BARRED.T[:, :, None], 2, axis=2)),
        (ZEROS, BARRED),
        (ZEROS, [[4, 1, 99], [1, 1, 0]]),
        (list(map(sparse.csr_array, ZEROS)), [[4, 1, np.nan], [1, 1, 0]]),
    ],
)
def test_absent_actions(arrays):
    assert (load(arrays).actions(0), values(arrays)) == (("0", "1"), BEST)


def test_an_infinite_cost():
    with pytest.raises(InputError, match=r"R\[0\]\[2\] is infinite.*minimize=True"):
        load((THREE, -BARRED))
    assert values((THREE, -BARRED), minimize=True) == [-value for value in BEST]
    assert "cost of -inf" in load((THREE, BARRED), minimize=True).notices[0]


def test_a_row_of_zeros_is_noticed_or_refused():
    arrays = ZEROS, [[4, 1, 99], [1, 1, 0]]
    assert "absent action: state 0, action 2." in load(arrays).notices[0]
    with pytest.raises(InputError, match=r"may be absent or may end the run.*reward -inf"):
        load(arrays, probabilities="leak")
    assert values((ZEROS, BARRED), probabilities="leak") == BEST


def test_a_state_with_only_zeros():
    chain = [[0, 1], [0, 0]]
    with pytest.raises(InputError, match=r"R\[1\] is not 0. Make that reward 0, or"):
        load((chain, [1, 10]))
    assert values((chain, [1, 0])) == [1, 0]
    assert values(([[0, 1, 0], [0, 0, 1], [0, 0, 1]], [1, 10, 0])) == [10, 10, 0]


def test_a_wrappers_own_table():
    gymnasium = pytest.importorskip("gymnasium")
    wrapper = gymnasium.Wrapper(gymnasium.make("FrozenLake-v1"))
    wrapper.P = TABLE
    model = load(gymnasium.wrappers.TimeLimit(wrapper, 5))
    assert model == MODEL and "table of the wrapper Wrapper" in model.notices[-1]


def test_mdptoolbox_hiive():
    solvers = pytest.importorskip("hiive.mdptoolbox.mdp")
    for solver in (solvers.PolicyIteration, solvers.ValueIteration, solvers.QLearning):
        model = load(solver(P, R, 0.9))
        assert (model.transitions(), model.gamma) == (MODEL.transitions(), Fraction(9, 10))
    assert load(solvers.RelativeValueIteration(P, R)) == MODEL


def csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).lstrip() + "\n"


def test_mdpsolvers_files(write):
    transitions = write(csv("from,action,to,probability", ROWS), "transitions.csv")
    with pytest.raises(InputError, match=r"Name it with --rewards, or put rewards.csv beside"):
        load(transitions, format="mdpsolver")
    rewards = write(csv("state,action,reward", REWARD_ROWS), "rewards.csv")
    other = write(csv("i,j,k,x", ROWS), "other.csv")
    assert load(transitions) == load(other, rewards=rewards) == MODEL
    assert load(other, format="mdpsolver") == MODEL
    for header, rows, message in [
        ("", REWARD_ROWS, "line 1.*Begin it with the line state,action,reward"),
        ("action,state,reward", REWARD_ROWS, "Order the columns as state, action, reward"),
        ("s,a,r", REWARD_ROWS[1:], "state 0, action 0 has no reward"),
        ("s,a,r", [*REWARD_ROWS, [2, 1, 0]], "state 2, action 1 has two rewards"),
        ("s,a,r", [[0.5, 1, 0]], "the state in line 2 is 1/2"),
    ]:
        with pytest.raises(InputError, match=message):
            load(transitions, rewards=write(csv(header, rows), "bad.csv"))


def test_mdpsolver_reads_those_files_alike(write):
    solver = pytest.importorskip("mdpsolver").model()
    transitions = write(csv("from,action,to,probability", ROWS), "transitions.csv")
    rewards = write(csv("state,action,reward", REWARD_ROWS), "rewards.csv")
    solver.mdp(0.9, rewardsFromFile=str(rewards), tranMatFromFile=str(transitions))
    solver.solve(tolerance=1e-9, parallel=False)
    assert solver.getValueVector() == pytest.approx(values(transitions))
    with pytest.raises(InputError, match="as a dictionary"):
        load(solver)
    keywords = {"rewards": R.tolist(), "tranMatWithZeros": Q.tolist(), "discount": 0.9}
    assert list(certify.solve(keywords).values.values()) == values(transitions)


def test_data_frames():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(ROWS, columns=["state", "action", "next_state", "p"])
    frame["reward"] = R[frame.state, frame.action].astype(np.float32)
    assert load(frame) == load(frame.set_index(["state", "action"])) == MODEL
    assert load(frame.assign(toll=frame.reward, reward=0), rewards="toll") == MODEL
    assert load((R, frame.drop(columns="reward"))) == MODEL
    tenth = frame.assign(reward=np.float32(0.1))
    assert {move[3] for move in load(tenth).transitions()} == {Fraction(1, 10)}
    frame.loc[4, "reward"] = np.nan
    with pytest.raises(InputError, match=r"the DataFrame, iloc\[4\]: the reward is empty"):
        load(frame)


def test_labelled_matrices_must_agree():
    pandas = pytest.importorskip("pandas")
    chain = pandas.DataFrame([[0, 1], [0.5, 0.5]], index=["up", "down"], columns=["down", "up"])
    rewards = pandas.Series({"up": 1, "down": 0})
    with pytest.raises(InputError, match=r"give \(P, R\)"):
        load(chain)
    with pytest.raises(InputError, match=r"different orders.*reindex"):
        load((chain, rewards))
    assert load((chain.reindex(columns=chain.index), rewards)) == load(
        ([[1, 0], [0.5] * 2], [1, 0])
    )
