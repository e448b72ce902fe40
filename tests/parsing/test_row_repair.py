from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from certify import InputError, Model, load
from certify.public_model import mdp_of


def row(*chances):
    return [(0, "a", target, target, p) for target, p in enumerate(chances)]


def table(tmp_path, *chances):
    lines = [",".join(map(str, cells)) for cells in row(*chances)]
    path = tmp_path / "row.csv"
    path.write_text("\n".join(["state,action,next_state,reward,probability", *lines]))
    return path


@pytest.mark.parametrize(
    ("written", "repaired"),
    [
        ((0.33333333333333337, 0.3333333333333333, 0.33333333333333337), "1/3 1/3 1/3"),
        (("0.33333", "0.16666", "0.5"), "1/3 1/6 1/2"),
        (("0.3", "0.233333", "0.466666"), "3/10 7/30 7/15"),
        ((0.1 + 0.2, 0.7), "3/10 7/10"),
        (("0.500123", "0.499876"), "500123/999999 499876/999999"),
        (("1", "1e-20"), f"{10**20}/{10**20 + 1} 1/{10**20 + 1}"),
        (("0.3333333333", "0.6666666667"), "0.3333333333 0.6666666667"),
    ],
)
def test_simple_fractions_where_they_fit_and_otherwise_rescaling(written, repaired):
    expected = list(map(Fraction, repaired.split()))
    transitions = Model(row(*written)).transitions()
    assert [p for *_, p in transitions] == expected
    assert transitions[0][3] == sum(target * p for target, p in enumerate(expected))


def test_a_single_entry_becomes_a_certain_move():
    model = Model(row("0.9999999"))
    assert mdp_of(model).successors == [0]
    assert mdp_of(model).weights(0).written.probabilities == (Fraction("0.9999999"),)
    assert "Repaired 1 row" in model.notices[0]
    assert "largest change of an entry is 1e-7" in model.notices[0]


def test_written_probabilities_are_merged_and_in_the_order_of_successors():
    mdp = mdp_of(Model([(0, "a", target, 0, "0.333333") for target in (1, 0, 1)]))
    assert mdp.row(0) == ((0, Fraction(1, 3)), (1, Fraction(2, 3)))
    assert mdp.weights(0).written.probabilities == (Fraction("0.333333"), Fraction("0.666666"))


def test_as_written_keeps_the_row(tmp_path):
    mdp = mdp_of(load(table(tmp_path, "0.9999999"), probabilities="as-written"))
    assert (mdp.row(0), mdp.repaired) == (((0, Fraction("0.9999999")),), False)


def test_strict_refuses_any_repair(tmp_path):
    with pytest.raises(InputError, match=r"sum to 0\.9999999, not 1.*--probabilities repair"):
        load(table(tmp_path, "0.9999999"), probabilities="strict")


@pytest.mark.parametrize("reading", ["repair", "as-written", "strict"])
def test_a_row_further_off_is_an_error(tmp_path, reading):
    message = r"row\.csv, line 2: the probabilities of state '0', action 'a' sum to 0\.999989,"
    with pytest.raises(InputError, match=message):
        load(table(tmp_path, "0.5", "0.499989"), probabilities=reading)


def test_a_repaired_model_cannot_be_read_again_as_written():
    with pytest.raises(InputError, match="too late"):
        load(Model(row("0.9999999")), probabilities="as-written")


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(1, 60)), min_size=1, max_size=30),
    st.integers(5, 17),
)
def test_every_repair_is_one_that_the_checker_accepts(outcomes, decimals):
    total = sum(weight for _, weight in outcomes)
    rounded = [(to, Fraction(f"{weight / total:.{decimals}f}")) for to, weight in outcomes]
    assume(0 < abs(sum(p for _, p in rounded) - 1) <= Fraction(1, 10**5))
    model = Model([(0, "a", to, 0, p) for to, p in rounded])
    written = [sum(p for t, p in rounded if t == to) for to in sorted(dict(rounded))]
    repaired = [p for *_, p in model.transitions()]
    assert list(mdp_of(model).weights(0).written.probabilities) == written
    assert sum(repaired) == 1
    assert all(abs(p - q) <= Fraction(1, 10**4) for p, q in zip(repaired, written, strict=True))
