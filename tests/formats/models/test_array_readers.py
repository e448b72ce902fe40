import io
import zipfile
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from certify import InputError, Model, load

P = np.array([[[0.1, 0.9, 0], [0, 0, 1], [0, 0, 1]], [[1, 0, 0], [0.5, 0.5, 0], [1, 0, 0]]])
R = np.array([[0.3, 0], [0, 1], [4, 2]])
Q = P.transpose(1, 0, 2)
MOVES = [
    *[(0, 0, 0, 0.3, 0.1), (0, 0, 1, 0.3, 0.9), (0, 1, 0, 0), (1, 0, 2, 0)],
    *[(1, 1, 0, 1, 0.5), (1, 1, 1, 1, 0.5), (2, 0, 2, 4), (2, 1, 0, 2)],
]
BY_MOVE = np.array([[[3, 0, np.nan], [9, 9, 0], [0, 0, 4]], [[0, 0, 0], [-1, 3, 0], [2, 0, 0]]])
BACKWARDS = R.ravel()[::-1], Q.reshape(6, 3)[::-1], [2, 2, 1, 1, 0, 0], [1, 0, 1, 0, 1, 0]
LAYOUTS = {
    "toolbox": (P, R),
    "float32": (P.astype(np.float32), R.astype(np.float32)),
    "list of float32": ([matrix.astype(np.float32) for matrix in P], R),
    "lists": (P.tolist(), R.tolist()),
    "sparse": ([sparse.csr_matrix(P[0]), sparse.coo_array(P[1])], sparse.csr_matrix(R)),
    "rewards by transition": (P, BY_MOVE),
    "sparse rewards": (P, [sparse.csr_matrix(matrix) for matrix in BY_MOVE]),
    "quantecon": (R, Q),
    "quantecon reversed": (Q, R),
    "pairs": BACKWARDS,
    "sparse pairs": (BACKWARDS[0], sparse.lil_matrix(BACKWARDS[1]), *BACKWARDS[2:]),
    "mdpsolver sparse": (
        R.tolist(),
        [[row[row > 0].tolist() for row in rows] for rows in Q],
        [[np.flatnonzero(row).tolist() for row in rows] for rows in Q],
    ),
}


def saved(*unnamed, **arrays):
    stream = io.BytesIO()
    np.savez_compressed(stream, *unnamed, **arrays)
    return stream.getvalue()


@pytest.mark.parametrize("arrays", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(arrays):
    assert load(arrays) == Model(MOVES)


def test_rewards_by_state():
    expected = [(s, a, to, [5, 6, 7][s], *p) for s, a, to, _, *p in MOVES]
    assert load((P, np.array([5, 6, 7]))) == Model(expected)


def test_absent_actions_keep_their_numbers():
    rewards = np.where([[1, 0], [0, 0], [0, 0]], -np.inf, R)
    assert load((rewards, Q)) == Model(MOVES[2:])


def test_ragged_lists_of_fractions():
    third = Fraction(1, 3)
    model = load(([[1, 2], [3]], [[[third, 2 * third], [0, 1]], [[1, 0]]]))
    assert model == Model([(0, 0, 0, 1, third), (0, 0, 1, 1, "2/3"), (0, 1, 1, 2), (1, 0, 0, 3)])


def test_as_many_actions_as_states_needs_the_layout():
    chances, rewards = np.array([[[1, 0], [1, 0]], [[0, 1], [0, 1]]]), np.array([[1, 2], [3, 4]])
    for arrays in ((chances, rewards), (rewards, chances)):
        with pytest.raises(InputError, match=r'format="toolbox".*format="quantecon"'):
            load(arrays)
    toolbox = Model([(0, 0, 0, 1), (0, 1, 1, 2), (1, 0, 0, 3), (1, 1, 1, 4)])
    quantecon = Model([(0, 0, 0, 1), (0, 1, 0, 2), (1, 0, 1, 3), (1, 1, 1, 4)])
    assert load((chances, rewards), format="toolbox") == toolbox
    assert load((rewards, chances), format="quantecon") == quantecon
    assert load((list(map(sparse.csr_matrix, chances)), rewards)) == toolbox


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ((P, R.T), r"R has the shape \(2, 3\)"),
        ((P * 0.9, R), "state '0', action '0' sum to 0.9"),
        ((P, R * np.nan), r"R\[0\]\[0\] is NaN"),
        ((P, R + np.inf), r"R\[0\]\[0\] is infinite"),
        ((P * np.nan, R), r"P\[0\]\[0\]\[0\] is NaN"),
        ((P + 0j, R), "complex"),
        ((np.ma.masked_equal(P, 0.5), R), "masked"),
        ((R - np.inf, Q), "state 0 has no action"),
        ((P[0], R), "do not make a model"),
        ((P, R, 0.9), "Give a discount as gamma"),
        ((P,), "1 arrays do not make a model"),
        ((*BACKWARDS[:2], [3, 2, 1, 1, 0, 0], BACKWARDS[3]), r"s_indices\[0\] is 3"),
        ((*BACKWARDS[:3], [0] * 6), "state 0, action 0 is listed twice"),
        ([(0, "a", 0, 1)], r"certify\.Model"),
        (P, "of type ndarray"),
        (None, "is None"),
        ({0: {0: [(1.0, 0, 1)]}}, "not four things"),
        ({0: {0: [(1.0, 5, 1, False)]}}, "leads to '5'"),
        ({0: {0: [(1.0, 0, False, 7)]}}, "'terminated'"),
    ],
)
def test_refusals(source, message):
    with pytest.raises(InputError, match=message):
        load(source)


def test_a_terminated_transition_ends_though_its_target_goes_on():
    table = {1: {0: [(1.0, 0, 5, False)]}, 0: {0: [(0.5, 1, 2, True), (0.5, 1, 4, False)]}}
    moves = [(0, 0, "end", 2, 0.5), (0, 0, 1, 4, 0.5), (1, 0, 0, 5)]
    assert load(table) == Model(moves, states=[0, 1, "end"])


def test_npz(write):
    assert load(write(saved(P=P, R=R, gamma=0.9))) == Model(MOVES, gamma=0.9)
    assert load(write(saved(R=R, Q=Q))) == load(write(saved(P, R))) == Model(MOVES)
    pairs = dict(zip(("R", "Q", "s_indices", "a_indices"), BACKWARDS, strict=True))
    assert load(write(saved(**pairs, beta=np.float32(0.95)))) == Model(MOVES, gamma=0.95)
    assert load(write(saved(P=P, R=R, done=R))).notices == ("Arrays that were not read: done.",)


def test_npz_refusals(write):
    workbook = io.BytesIO()
    with zipfile.ZipFile(workbook, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    for content, message in [
        (saved(P=P.astype(object), R=R), "as a pickle"),
        (saved(A=P, B=R), "holds the arrays a, b"),
        (saved(P=P, R=R, gamma=0.9, beta=0.8), "discounts gamma, beta differ"),
        (saved(P=np.ones((2, 2, 2)) / 2, R=np.ones((2, 2))), "--format"),
        (saved(P=P, R=R)[:-30], "damaged"),
        (workbook.getvalue(), "save the sheet as CSV"),
    ]:
        with pytest.raises(InputError, match=message):
            load(write(content))
