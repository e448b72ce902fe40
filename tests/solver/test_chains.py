"""Exact values of a policy, against a dense rational solve of the whole chain."""

import random

import pytest
from flint import fmpq, fmpq_mat
from gmpy2 import mpq, mpz

import certify
from certify.model.mdp import Mdp
from certify.model.rows import Rows
from certify.solver import chains, lifting
from certify.solver.chains import Chain


def chain_model(rows, rewards):
    states = [str(state) for state in range(len(rows))]
    listed = [tuple(sorted(row.items())) for row in rows]
    return Mdp(states, [["go"]] * len(rows), rewards, Rows.of(listed))


def random_chain(seed, n, bits, ring=True):
    rng, rows = random.Random(seed), []
    for state in range(n):
        targets = [(state + 1) % n] * ring + rng.sample(range(n), rng.randint(1, 2))
        weights = {target: rng.randint(1, 2 ** rng.randint(1, bits)) for target in targets}
        rows.append({target: mpq(w, sum(weights.values())) for target, w in weights.items()})
        if not ring and rng.random() < 0.3:
            rows[-1] = rng.choice(rows)
    return rows, [mpq(rng.randint(-(2**bits), 2**bits), rng.choice([1, 3, 10])) for _ in rows]


def dense_values(rows, rewards, gamma, fixed):
    def rational(number):
        return fmpq(int(number.numerator), int(number.denominator))

    n = len(rows)
    matrix = fmpq_mat(n, n)
    for state, row in enumerate(rows):
        matrix[state, state] = 1
        for target, p in () if state in fixed else row.items():
            matrix[state, target] -= rational(gamma * p)
    sides = fmpq_mat(n, 1, [rational(fixed.get(s, rewards[s])) for s in range(n)])
    return [mpq(int(x.p), int(x.q)) for x in matrix.solve(sides).entries()]


@pytest.fixture
def lifted(monkeypatch):
    """Every block is lifted, however small. This lists whether each lift succeeded."""
    outcomes = []

    def lift(*arguments):
        found = lifting.lift(*arguments)
        outcomes.append(found is not None)
        return found

    monkeypatch.setattr(chains, "lift", lift)
    monkeypatch.setattr(chains, "LIFT_FROM", 1)
    monkeypatch.setattr(chains, "DENSE", 0)
    return outcomes


@pytest.mark.parametrize("bits", [3, 20, 200])
@pytest.mark.parametrize("gamma", [mpq(1, 2), mpq(99, 100), 1 - mpq(1, 10**11)])
def test_lifted_values_are_those_of_a_dense_solve(lifted, bits, gamma):
    rows, rewards = random_chain(bits, 30, bits)
    found = Chain(chain_model(rows, rewards), [0] * 30).values(gamma)
    assert found == dense_values(rows, rewards, gamma, {})
    assert lifted == [True]


def test_a_system_too_close_to_singular_for_floats_is_still_solved(lifted):
    rows, rewards = random_chain(1, 12, 4)
    gamma = 1 - mpq(1, 10**40)
    found = Chain(chain_model(rows, rewards), [0] * 12).values(gamma)
    assert found == dense_values(rows, rewards, gamma, {})
    assert lifted == [False]


@pytest.mark.parametrize("lifting_all", [False, True])
def test_blocks_shared_rows_and_fixed_values(request, lifting_all):
    if lifting_all:
        request.getfixturevalue("lifted")
    for seed in range(40):
        rows, rewards = random_chain(seed, 12, 4, ring=False)
        fixed = {seed % 12: mpq(3**400, 7**200), 5: mpq(0)} if seed % 2 else {}
        found = Chain(chain_model(rows, rewards), [0] * 12, fixed).values(mpq(9, 10))
        assert found == dense_values(rows, rewards, mpq(9, 10), fixed)


@pytest.mark.parametrize("lifting_all", [False, True])
def test_gains_and_biases_solve_their_equations(request, lifting_all):
    if lifting_all:
        request.getfixturevalue("lifted")
    for seed in range(60):
        rows, rewards = random_chain(seed, 7, 4, ring=False)
        gains, biases = Chain(chain_model(rows, rewards), [0] * 7).gains_and_biases()
        for state, row in enumerate(rows):
            assert gains[state] == sum(p * gains[t] for t, p in row.items())
            later = sum(p * biases[t] for t, p in row.items())
            assert biases[state] == rewards[state] - gains[state] + later


def walk(n, up):
    rows = [{max(s - 1, 0): 1 - up, min(s + 1, n): up} for s in range(n + 1)]
    model = chain_model(rows, [mpq(0)] * (n + 1))
    return Chain(model, [0] * (n + 1), {0: mpq(0), n: mpq(1)})


def test_past_the_limit_a_sparse_block_is_solved_if_its_values_are_short(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_COUPLED_STATES", "100")
    assert walk(400, mpq(1, 2)).values(mpq(1)) == [mpq(s, 400) for s in range(401)]
    with pytest.raises(certify.UndecidedError, match=r"399 states.*COUPLED_STATES"):
        walk(400, mpq(2, 3)).values(mpq(1))


def test_the_gamblers_ruin():
    expected = [(1 - mpq(1, 2) ** s) / (1 - mpq(1, 2) ** 400) for s in range(401)]
    assert walk(400, mpq(2, 3)).values(mpq(1)) == expected


@pytest.mark.parametrize("length", [1, 60, 3000, 9000])
def test_a_denominator_is_found_from_twice_its_digits_and_not_from_fewer(length):
    rng = random.Random(length)
    for spare in (60, 5000, 30000):
        number = mpq(rng.getrandbits(length + 9) - 2**length, rng.getrandbits(length) + 1)
        bits = 2 * length + spare
        near = (number.numerator << bits) // number.denominator + rng.randint(-9, 9)
        assert lifting.denominator_near(near, bits, mpz(16)) == number.denominator
        if length > 1:
            assert lifting.denominator_near(near >> (spare + 8), 2 * length - 8, mpz(16)) is None
