"""What compact runs, mixtures and value functions hand on. All is worked out by hand."""

import io

import pytest
from by_hand import at, holds, proved, rejected, stated_model, to, undecided, written
from gmpy2 import mpq
from support import as_bytes, assert_fails, changed, made, rational, sample

import certify
from certify.checker import Options, check, long_signs, mixtures, model_format_2, value_functions
from certify.checker.algebraic import ONE, ZERO, Root
from certify.checker.signs import Span


def read(*states, **changes):
    return model_format_2.read(stated_model(*states, **changes))


def compact(model, gamma, threshold, switches, policy):
    steps = [{"switches": own} for own in (*switches, [])]
    keys = {"variants": ["compact"], "start": [0] * len(policy), "threshold": threshold}
    conclusion = {"iterations": len(switches), "policy": policy}
    return written("run", model, steps, conclusion, **at(gamma), **keys)


def test_a_compact_run_at_discount_one():
    claim = proved(compact(stated_model([to(1), to(1, 3)], [to(1)]), "1", None, [[[0, 1]]], [1, 0]))
    holds(claim, compact=True, signs=None)
    assert claim.optimum.values == [3, 0]


def test_the_step_that_attains_the_threshold():
    """News of the 8 travels from c to b to a, where 2 at once then meets 8γ² at γ = 1/2."""
    model = stated_model([to(3, 2), to(1)], [to(3), to(2)], [to(3), to(3, 8)], [to(3)])
    switches = [[[2, 1]], [[1, 1]], [[0, 1]]]
    claim = proved(compact(model, "3/4", rational(1, 2), switches, [1, 1, 1, 0]))
    assert claim.attaining_step == 2 and claim.signs.degree == 4


def test_a_full_run_is_not_compact_and_has_the_papers_bound():
    claim = proved(sample("run-blackwell"))
    holds(claim, compact=False, attaining_step=None)
    assert claim.signs.multiplicity >= 1
    assert "iterations, the paper at any discount" in [b.name for b in claim.iteration_bounds]


def test_a_polynomial_that_did_not_change_is_still_read():
    """Nothing that happens in the run concerns b."""
    rows = [("a", 0, "end", 0), ("a", 1, "c", 0), ("c", 0, "end", 0), ("c", 1, "end", 1)]
    rows += [("b", 0, "end", 1), ("b", 1, "end", 0)]
    lines = made(certify.solve, certify.Model(rows), "1/2")[1]
    assert len(proved(lines).policies) == 3
    for entry in filter(None, lines[-2]["polynomials"]):
        entry["sign"] = -entry["sign"]
        assert_fails(lines, "sign")
        entry["sign"] = -entry["sign"]


# Mixtures


def test_a_mixture_averages_the_rows_that_it_may_draw():
    model = read([(3, [0], [1], 2), (6, [0], [7], 8), to(1, 9)], [to(1)])
    extended = mixtures._extended(model, {0: [mpq(1, 3), mpq(2, 3), mpq(0)]})
    assert (extended.rewards[3], extended.row(3)) == (5, [(0, mpq(3, 4))])


def test_the_limit_on_mixing_counts_what_may_be_drawn(monkeypatch):
    """Each of three pairs has one successor and a reward."""
    model = read([to(0), to(1)], [to(0), to(1)])
    monkeypatch.setenv("CERTIFY_MAX_PAIR_DIGITS", "1")
    with undecided("for each of 6 transitions"):
        mixtures._limit_size(model, {0: [mpq(1, 2)] * 2, 1: [mpq(0), mpq(1)]})


def test_a_state_names_one_of_the_mixtures():
    records = changed("v2/audit-mixed", {"0.state_mixtures.0": 1})
    assert_fails(records, "index", "a mixture: expected an integer in [0, 1)")


# Value functions


def functions(gains):
    """The best policy and the worst. Flipping in a is worth 2 / (2 - γ) in place of 4."""
    model = read([(1, [0, 3], [1, 1], 2), to(3, 4)], *([to(3), to(3, r)] for r in gains), [to(3)])
    best = {"denominator": [1], "numerators": [[4], *([r] if r else [] for r in gains), []]}
    worst = {"denominator": [2, -1], "numerators": [[2], [], [], []]}
    idle = {"denominator": [1], "numerators": [[4], [], [], []]}
    stated = ((best, [1, 1, 1, 0]), (worst, [0, 0, 0, 0]), (idle, [1, 0, 0, 0]))
    return [value_functions.ValueFunctions(own, model, policy) for own, policy in stated]


@pytest.mark.parametrize(("gains", "state"), [((2, 1), 0), ((3, 3), 1), ((1, 3), 2)])
def test_the_first_state_to_lose_most_by_value_functions(gains, state):
    best, worst, _ = functions(gains)
    assert value_functions.worst_state(best, worst) == state
    assert (value_functions.changes(best, worst), value_functions.changes(worst, best)) == (
        {-1},
        {1},
    )


def test_a_policy_that_ties_loses_nowhere():
    best, _, idle = functions((0, 0))
    assert value_functions.worst_state(best, idle) is None


def test_halving_ends_at_a_double_root():
    assert long_signs.most_roots([1, -6, 9], mpq(0), mpq(1), 1) == 2


@pytest.mark.parametrize("f", [[0, -1, 2], [2, -9, 9]], ids=["also at 0", "twice"])
def test_a_root_inside_is_found(f):
    with rejected("constant-sign"):
        long_signs.LongProver(read([to(0)]), "sturm").prove(f, Span(ZERO, ONE))


ROOT_HALF = Root([-1, 0, 2], mpq(70, 100), mpq(71, 100))
ROOT_THREE_QUARTERS = Root([-3, 0, 4], mpq(86, 100), mpq(87, 100))


@pytest.mark.parametrize(
    ("f", "at_low", "at_high", "only"),
    [
        ([3, -10, 8], True, True, True),
        ([5, -18, 16], True, False, False),
        ([15, -44, 32], False, True, False),
    ],
)
def test_a_root_at_a_rational_end_excuses_none_inside(f, at_low, at_high, only):
    """The ends are 1/2 and 3/4, and the root inside is 5/8."""
    span = Span(Root.exactly(mpq(1, 2)), Root.exactly(mpq(3, 4)))
    assert long_signs._only_at_ends(f, span, at_low, at_high) is only


def test_roots_at_both_irrational_ends_are_counted():
    span = Span(ROOT_HALF, ROOT_THREE_QUARTERS)
    assert long_signs._only_at_ends([3, 0, -10, 0, 8], span, True, True)


def test_a_threshold_by_every_policy_tells_its_progress():
    told, data = [], as_bytes(sample("v2/threshold-value-functions"))
    options = Options("sturm", advance=lambda *progress: told.append(progress))
    claim = check(io.BufferedReader(io.BytesIO(data)), options).claim
    assert told == [(0, 2), (1, 2)] and claim.criterion.name == "blackwell"
    assert [method for method, _ in claim.signs.methods] == ["sturm"]


def test_the_optimal_pairs_of_each_piece():
    """Going is worth 2γ / (1 - γ), and staying 1 / (1 - γ)."""
    model = stated_model([to(0, 1), to(1)], [to(1, 2)])
    header, *_, closing = written("sweep", model, [], {"pieces": 2})
    ends = (rational(1, 2), rational(1))
    lines = [{"piece": i, "policy": [i, 0], "high": high} for i, high in enumerate(ends)]
    holds(proved([header, *lines, closing]).pieces[1], inside={1, 2}, at_low={0, 1, 2})


def test_the_comparisons_under_all_policies_are_limited(monkeypatch):
    """Each of two policies has one pair of actions to compare."""
    monkeypatch.setenv("CERTIFY_MAX_WALK_PAIRS", "1")
    words = "comparisons under all policies, 2,"
    assert_fails(sample("v2/threshold-value-functions"), "limit", words, verdict="undecided")
