import pytest

from certify import InputError, Model, load, solve

HEADER = "state,action,next_state,reward\n"
BODY = "new,run,old,200\nold,mend,new,-1500\n"
EXPECTED = Model([("new", "run", "old", 200), ("old", "mend", "new", -1500)])


@pytest.mark.parametrize(
    ("rows", "notice"),
    [
        (BODY.replace("-1500", "(1500)"), "'(1500)' on line 3, and any like it, as negative"),
        (BODY.replace("-1500", '"(1,500.00)"'), "as negative"),
        (BODY.replace("-1500", "1500-"), "'1500-' on line 3"),
        (",,,EUR\n" + BODY, "Line 2 is a row of units"),
        ("[-],[-],[-],[1000 $]\n" + BODY, "Line 2 is a row of units"),
        (BODY + "Total,,,-1300\n", "Line 4 is a row of totals"),
        (BODY + ",,Sum:,=SUM(D2:D3)\n", "Line 4 is a row of totals"),
        (BODY + "TOTAL,-,-,-1300\n", "Line 4 is a row of totals"),
    ],
)
def test_what_is_read_with_a_notice(write, rows, notice):
    model = load(write(HEADER + rows))
    assert model == EXPECTED
    assert notice in model.notices[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (BODY.replace("200", "(200)"), "line 2: '.200.' may be an accountant's negative number"),
        (BODY.replace("-1500", '"(1,500)"'), "line 3: .*may mean -1500 or -1.500"),
        ("id,name,id,EUR\n" + BODY, "line 2: .*If this is a row of units, delete it"),
        (BODY.replace("200", "n/a"), r"line 2: the reward is 'n/a'.*2e-5\.$"),
        (BODY + ",,,-1300\n", "line 4: the last row has no labels, like a row of totals"),
        (BODY + "Total,-1300\n", "line 4: this is a row of totals"),
    ],
)
def test_what_is_refused_with_its_cause(write, rows, message):
    with pytest.raises(InputError, match=message):
        load(write(HEADER + rows))


def test_transitions_that_only_look_like_margins_are_kept(write):
    model = load(write(HEADER + "(a),(b),(a),pi\n(a),go,sum,(pi)\nsum,-,-,2*pi\n"))
    assert len(model.transitions()) == 3
    model = load(write(HEADER + BODY + "Total,2,2,-1300\n"))
    assert "Total" in model.states
    assert "If it is a row of totals, delete it" in model.notices[0]


def test_a_table_without_actions_is_a_markov_chain(write):
    chain = "from,to,p,reward\n0,0,0.75,0\n0,1,0.25,0\n1,0,0.5,3\n1,1,0.5,3\n"
    model = load(write(chain))
    assert set(solve(model, criterion="average").gains.values()) == {1}
    assert "Markov chain" in model.notices[0]
    bare = load(write("from,to,p\na,b,1/2\na,a,1/2\n"))
    assert bare == Model([("a", 0, "b", 0, 0.5), ("a", 0, "a", 0, 0.5)])
    assert "every reward is 0" in bare.notices[1]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("from,to,reward\na,a,1\na,b,2\n", "no column for action.*'a' has several rows"),
        ("from,deed,to,r,p\na,x,a,1,1\na,y,a,2,1\n", "no column for action.*deed.*over 1"),
        ("from,action,to,profit,p\na,x,a,1,1\n", "no column for reward"),
    ],
)
def test_a_column_under_another_name_is_not_taken_for_a_missing_one(write, table, message):
    with pytest.raises(InputError, match=message):
        load(write(table))
