import random
from fractions import Fraction

import numpy as np
from gmpy2 import mpq

from certify import Model, load
from certify.model import ragged
from certify.model.endings import playable
from certify.model.floats import reward_vector, row_matrix
from certify.model.rows import Weights
from certify.public_model import mdp_of

MOVES = [
    *[("a", "x", "a", 1, "1/4"), ("a", "x", "b", 1, "3/4"), ("a", "y", "end", 2, 1)],
    *[("b", "x", "b", 1, 0.75), ("b", "x", "a", 1, 0.25)],
    *[("b", "y", "b", 0, 0.25), ("b", "y", "end", 0, 0.5), ("b", "y", "end", 0, 0.25)],
]


def test_what_is_equal_is_held_once():
    mdp = mdp_of(Model(MOVES))
    assert mdp.rows.weights == [Weights((1, 3), 4), Weights((1,), 1)]
    assert (list(mdp.rows.row_of), list(mdp.rows.targets)) == ([0, 1, 0, 2], [0, 1, 2, 1, 2])
    assert mdp.actions[0] is mdp.actions[1] and mdp.rewards[0] is mdp.rewards[2]
    assert mdp.transition_count == 7


def test_a_terminal_state_gets_a_loop_and_the_given_model_stays():
    mdp = mdp_of(Model(MOVES, states=["a", "end", "b"]))
    problem = playable(mdp)
    assert problem.given is mdp and mdp.actions[1] == []
    assert [problem.successor(pair) for pair in range(5)] == [None, 1, 1, None, None]
    assert (problem.rewards, len(problem.rows)) == ([1, 2, 0, 1, 0], 3)


def test_floats():
    mdp = mdp_of(Model(MOVES))
    expected = [[0.25, 0.75, 0], [0, 0, 1], [0.25, 0.75, 0], [0, 0.25, 0.75]]
    assert row_matrix(mdp).toarray()[mdp.rows.row_of].tolist() == expected
    assert reward_vector(mdp).tolist() == [1, 2, 1, 0]


def test_lists_are_told_apart_even_if_their_hashes_collide(monkeypatch):
    draw = random.Random(0)
    lists = [tuple(draw.choices(range(3), k=draw.randrange(4))) for _ in range(300)]
    hashes = ragged._hashes
    monkeypatch.setattr(ragged, "_hashes", lambda *given: hashes(*given) * (given[-1] > 1))
    starts = ragged.starts_of(np.array(list(map(len, lists))))
    firsts, kinds = ragged.distinct_lists(starts, np.array([x for own in lists for x in own]))
    expected = list(dict.fromkeys(lists))
    assert firsts.tolist() == list(map(lists.index, expected))
    assert kinds.tolist() == list(map(expected.index, lists))


def test_floats_in_bulk_are_their_shortest_decimals():
    rewards = np.random.default_rng(0).normal(size=40) * 10.0 ** np.arange(-300, 300, 15)
    rewards[:3] = 5e-324, -0.0, 1e22
    mdp = mdp_of(load((np.eye(40), rewards)))
    assert mdp.rewards == [mpq(Fraction(repr(x))) for x in rewards.tolist()]


def test_simple_fractions_are_found_among_many_floats():
    weights = np.random.default_rng(1).integers(1, 30_000, (30, 30))
    totals = weights.sum(axis=1, keepdims=True)
    model = load((weights / totals, np.zeros(30)))
    for state, _, target, _, p in model.transitions():
        written = [Fraction(repr(x)) for x in (weights / totals)[int(state)].tolist()]
        meant = Fraction(int(weights[int(state), int(target)]), int(totals[int(state), 0]))
        assert p == (written[int(target)] if sum(written) == 1 else meant)
