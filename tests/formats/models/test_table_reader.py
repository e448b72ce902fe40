import gzip
import unicodedata
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certify import InputError, Model, load
from certify.formats.models.table import table_text
from certify.public_model import mdp_of

HEADER = "state,action,next_state,reward\n"
CLEAN = HEADER + "Café,stay,Café,1.5\nCafé,go out,Park,-1250\nPark,rest,Café,0.125\n"
BODY = CLEAN.removeprefix(HEADER)
EXPECTED = Model(
    [
        ("Café", "stay", "Café", "3/2"),
        ("Café", "go out", "Park", -1250),
        ("Park", "rest", "Café", "1/8"),
    ]
)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "both spellings of an accent": CLEAN.replace("é", unicodedata.normalize("NFD", "é"), 1),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   ").replace("go out", '"go out"'),
    "padding": CLEAN.replace(",", " , "),
    "decimal commas": "sep=;\n" + GERMAN,
    "thousands": GERMAN.replace("1250", "1.250"),
    "quoted thousands": CLEAN.replace("-1250", '"-1,250"'),
    "quoted decimal commas": CLEAN.replace("1.5", '"1,5"').replace("0.125", '"0,125"'),
    "percent": CLEAN.replace("0.125", "12.5%"),
    "synonyms": "From,ACT,s',Reward (EUR)\n" + BODY,
    "numpy's header": "# " + CLEAN,
    "title": "State and action of a café, with reward\n\n" + CLEAN,
    "numbers as a title": "2024\n12\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "repeated header": CLEAN.replace("\nPark", "\n" + HEADER + "Park"),
    "comment": CLEAN + "# the end\n",
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "index column": "".join(
        f"{n or ''}\t{x}\n" for n, x in enumerate(CLEAN.replace(",", "\t").splitlines())
    ),
    "markdown": "```\n"
    + "".join(f"| {row} |\n" for row in (HEADER + "-,-,-,-\n" + BODY).splitlines()).replace(
        ",", " | "
    )
    + "```\n",
    "reordered": "reward,p,next,action,state\n1.5,,Café,stay,Café\n"
    "-1250,1,Park,go out,Café\n1/8,1,Café,rest,Park\n",
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_tables_as_people_save_them(write, content):
    assert load(write(content)) == EXPECTED


def test_assumptions_get_notices(write):
    assert "Windows-1252" in load(write(SAVED["cp1252"])).notices[0]
    assert load(write(SAVED["thousands"])).notices == ("Read '-1.250' on line 3 as -1250.",)
    model = load(write("state,action,next_state,reward,gamma,r\n0,0,0,1,0.9,7\n"))
    assert model.notices == ("Columns that were not read: gamma, r.",)
    assert model.transitions()[0][3] == 1


def test_costs_are_minimised(write):
    path = write("state,action,next_state,cost\n0,0,0,3\n")
    assert load(path) == load(path, minimize=True) == Model([(0, 0, 0, 3)], minimize=True)


def test_rewards_option_chooses_a_column(write):
    path = write("state,action,next_state,reward,cost,fun\n0,0,0,1,2,3\n")
    assert load(path, rewards="fun") == Model([(0, 0, 0, 3)])
    assert load(path, rewards=["cost"]) == Model([(0, 0, 0, 2)], minimize=True)
    with pytest.raises(InputError, match=r"both reward and cost.*--rewards"):
        load(path)
    with pytest.raises(InputError, match="does not name one column"):
        load(path, rewards="state")


def test_symbolic_rewards(write):
    assert mdp_of(load(write(HEADER + "0,a,0,2√3\n0,b,0,5 * sqrt(3)\n"))).rewards == [0, 1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "file: the file is empty"),
        (BODY, "not a model in a known format.*header state,action,next_state,reward"),
        (HEADER, "line 1: no row follows"),
        ("a,go,z,1\n" + HEADER + "z,go,z,2\n", "line 1: this looks like a transition"),
        ("state,action,reward\n0,0,1\n", "line 1: .*no column for next_state"),
        ("state,action,to,next,reward\n0,0,0,0,1\n", "to, next could each be the next_state"),
        (HEADER + "0,0,0,1\n0,1,0,0,5\n", "line 3: the row has more cells"),
        (HEADER.replace("\n", ",\n") + "0,1,0,0,5\n", "line 2: the row has more cells"),
        (HEADER + "0,0,0,1,0\n1,0,1\n", "line 2: the row has more cells"),
        (HEADER + "0,0,0\n", "line 2: the row has only 3"),
        (HEADER + "0,0,0,1\n0,,0,1\n", "line 3: the action is empty"),
        (HEADER + "0,0,0,\n", "line 2: the reward is empty"),
        (HEADER + "\n0,0,0,NaN\n", "line 3: the reward is NaN"),
        (HEADER + "0,0,0,-inf\n", "line 2: the reward is infinite"),
        (HEADER + "0,0,0,03-Jan\n", "line 2: the reward is '03-Jan'"),
        (HEADER + '0,0,0,"1,234"\n', "'1,234' may mean 1234 or 1.234"),
        (HEADER.replace(",", ";") + "0;0;0;1.234\n", "'1.234' may mean 1.234 or 1234"),
        (HEADER.replace(",", ";") + "0;0;0;0,5\n0;1;0;0.5\n", "line 2: '0,5' has a decimal comma"),
        (HEADER + "0,0,0,1\n0,0,1,1\n", r"line 3: .*twice \(first on line 2\)"),
        (HEADER + "1,0,1,1\n1,1,1.0,1\n", "line 3: the next state '1.0'"),
        (HEADER + "0,0,0,1\n#0,1,0,1\n", "line 3: '#0' may be a state or the start of a comment"),
        (HEADER + '0,"a,0,1\n0,b,0,1\n', "line 2: the row cannot be read"),
        ("s,a,next,r,p\n0,0,0,1,\n0,0,1,1,0\n", "line 2: the probability is empty"),
        ("s,a,next,r,done\n0,0,1,1,True\n1,0,0,1,False\n", "line 2: 'done' ends the episode"),
        (CLEAN.encode() + "é,a,é,1\n".encode("cp1252"), "line 5: the text is not valid UTF-8"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "gzip data is damaged"),
        (b"\xd0\xcf\x11\xe0 and so on", "Excel workbook. Save the sheet as CSV"),
        ("mdp\nmodule m\nendmodule\n", "program in the PRISM language"),
    ],
)
def test_refusals_name_the_line_and_the_cause(write, content, message):
    with pytest.raises(InputError, match=message):
        load(write(content))


def test_unusable_paths_and_options(tmp_path, write):
    for path in (tmp_path, tmp_path / "absent", "a\0b"):
        with pytest.raises(InputError, match="cannot read the file"):
            load(path)
    with pytest.raises(InputError, match=r"format is 'csv'. Choose one of table"):
        load(write(CLEAN), format="csv")
    with pytest.raises(InputError, match="Choose one of repair"):
        load(write(CLEAN), probabilities="fix")


def test_a_model_is_returned_as_it_is():
    assert load(EXPECTED) is EXPECTED
    assert load(EXPECTED, minimize=True) == Model(EXPECTED.transitions(), minimize=True)


labels = st.text('ab1,;"\n|é ', min_size=1, max_size=3).filter(lambda text: text == text.strip())


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(labels, min_size=1, max_size=4, unique=True), st.data())
def test_a_table_reads_back_as_its_model(tmp_path_factory, states, data):
    targets = st.lists(st.sampled_from(states), min_size=1, max_size=3)
    transitions = [
        (state, action, target, data.draw(st.fractions(max_denominator=9)), Fraction(1, len(row)))
        for state in states
        for action in data.draw(st.lists(labels, min_size=1, max_size=2, unique=True))
        for row in [data.draw(targets)]
        for target in row
    ]
    path = tmp_path_factory.getbasetemp() / "round-trip.csv"
    path.write_bytes(table_text(Model(transitions)).encode())
    assert load(path) == Model(transitions)


def test_a_table_that_would_be_another_model_is_not_written():
    with pytest.raises(InputError, match="order of states"):
        table_text(Model([(0, 0, 1, 1), (1, 0, 0, 1)], states=[1, 0]))
