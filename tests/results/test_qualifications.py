"""Every qualification of a claim, against every outlet. A new kind of claim adds rows to TABLE."""

import html
import json
import re
import zipfile
from contextlib import chdir
from typing import NamedTuple

import pytest
from support import outcome
from typer.testing import CliRunner

import certify
from certify.archive import check_archive
from certify.checker.__main__ import report
from certify.cli import app
from certify.report.archives import archive_page
from certify.report.certificates import certificate_page

HEADER = "state,action,next_state,probability,reward\n"
LOOPS = HEADER + "s,rest,s,1,1\ns,work,s,1,2\n"
FILES = {
    "loops.csv": LOOPS,
    "short.csv": HEADER + "s,a,s,0.333333,1\ns,a,t,0.666666,1\n",
    "cut.csv": HEADER + "s,a,s,0.25,1\ns,a,t,0.25,1\n",
    "dusty.csv": HEADER + "s,a,s,1,1\ns,a,t,-1e-17,1\n",
    "roots.csv": HEADER + "s,rest,s,1,0\ns,work,s,1,sqrt(2)\n",
    "idle.csv": HEADER + "s,rest,s,1,0\ns,go,t,1,0\n",
    "quit.csv": HEADER + "s,wait,s,1,0\ns,quit,t,1,-5\n",
    "late.csv": HEADER + "s,stay,s,1,0\ns,go,t,1,0\nt,on,t,1,1\n",
    "steep.csv": HEADER + "s,a,s,1,1e9\nt,a,t,1,1\n",
    "graph.d": "p sp 3 3\na 1 2 5\na 2 1 2\na 2 3 9\n",
    "rest.csv": "state,action\ns,rest\n",
    "coin.csv": "state,action,probability\ns,rest,0.333333\ns,work,0.666666\n",
    "four.txt": "4.00\n",
    "steep.txt": "2000000001.000000\n2.000000\n",
}


class Row(NamedTuple):
    name: str | None  # None for what the verdict's own sentence says
    words: str
    command: str
    case: str | None  # the same in a specification, if one can ask for it


TABLE = [
    Row(None, "= 3/7", "solve loops.csv --gamma 3/7", 'task="run"\ngamma="3/7"'),
    Row(
        "lexicographic",
        "Howard's rule is the lexicographic one here",
        "solve loops.csv --criterion average --rule lexicographic",
        'task="run"\ncriterion="average"\nrule="lexicographic"',
    ),
    Row(
        "mixed",
        "draws its action at random in 1 state",
        "audit loops.csv --gamma 0.5 --policy coin.csv",
        None,
    ),
    Row(
        "repaired-policy",
        "the policy with its probabilities repaired in 1 state",
        "audit loops.csv --gamma 0.5 --policy coin.csv --digits 20",
        None,
    ),
    Row(
        "repaired",
        "1 row of probabilities repaired to sum to 1, not as written",
        "solve short.csv --gamma 0.5",
        'task="run"\ngamma=0.5',
    ),
    Row(
        "rescaled",
        "rescaled to sum to 1, not as written; the largest change of an entry is 0.25",
        "solve cut.csv --gamma 0.5 --probabilities rescale",
        None,
    ),
    Row(
        "leak",
        "the mass that is missing ends the run",
        "solve cut.csv --gamma 0.5 --probabilities leak",
        None,
    ),
    Row(
        "as-written",
        "keeps 1 row of probabilities whose sum is not 1",
        "solve short.csv --gamma 0.5 --probabilities as-written",
        None,
    ),
    Row(
        "dust",
        "negative probabilities read as 0 in 1 row; their largest sum in a row is 1e-17",
        "solve dusty.csv --gamma 0.5 --final",
        'task="final"\ngamma=0.5',
    ),
    Row(
        "integer-units",
        "in the integer model's units",
        "solve roots.csv --gamma 0.5 --final",
        'task="final"\ngamma=0.5',
    ),
    Row(
        "minimize",
        "costs, and are minimised",
        "solve loops.csv --gamma 0.5 --final --minimize",
        'task="final"\ngamma=0.5\nminimize=true',
    ),
    Row(
        "dead-ends",
        "leaves out 1 node",
        "solve graph.d --criterion average",
        'task="run"\ncriterion="average"',
    ),
    Row(
        "no-rewards",
        "All rewards are 0, so every policy is optimal",
        "audit idle.csv --gamma 0.5 --policy rest.csv",
        'task="audit"\ngamma=0.5\npolicy="rest.csv"',
    ),
    Row(
        "terminating",
        "among the policies that terminate",
        "solve quit.csv --gamma 1 --final",
        'task="final"\ngamma=1',
    ),
    Row(
        "sample-discount",
        "are those at the discount 1/2 alone",
        "audit loops.csv --criterion blackwell --policy rest.csv",
        'task="audit"\ncriterion="blackwell"\npolicy="rest.csv"',
    ),
    Row(
        "anchored-bias",
        "a solver that anchors elsewhere",
        "solve loops.csv --criterion average --final",
        'task="final"\ncriterion="average"',
    ),
    Row(
        "epsilon",
        "still passes if no state loses over 2.5",
        "audit loops.csv --gamma 0.5 --policy rest.csv --epsilon 2.5",
        'task="audit"\ngamma=0.5\npolicy="rest.csv"\nepsilon=2.5',
    ),
    Row(
        "tolerance",
        "The tolerance is 0.25, plus up to 0.005 that is allowed for printed digits",
        "audit loops.csv --gamma 0.5 --values four.txt --tolerance 0.25",
        None,
    ),
    Row(
        "tolerance",
        "Each state has its own tolerance, from 1e-5 to 10000",
        "audit steep.csv --gamma 0.5 --values steep.txt",
        None,
    ),
    Row(
        "enclosures",
        "are given by intervals, whose width is at most",
        "solve loops.csv --gamma 0.7 --digits 30",
        'task="final"\ngamma=0.7\ndigits=30',
    ),
    Row(
        "epsilon",
        "still passes if no state loses over 3.5",
        "audit loops.csv --criterion average --policy rest.csv --epsilon 3.5 --digits 30",
        'task="audit"\ncriterion="average"\npolicy="rest.csv"\nepsilon=3.5\ndigits=30',
    ),
    Row(
        "tolerance",
        "The tolerance is 0.75",
        "audit loops.csv --gamma 0.5 --values four.txt --tolerance 0.75 --digits 30",
        None,
    ),
    Row(
        "target",
        "The target is 1 state ('t'), and the run fails in 1 state ('s')",
        "solve quit.csv --criterion reach --target t --avoid s",
        'task="run"\ncriterion="reach"\ntarget="t"\navoid="s"',
    ),
    Row(
        "missing",
        "can miss the target has an infinite total",
        "solve idle.csv --criterion total --target t --digits 10",
        'task="final"\ncriterion="total"\ntarget="t"\ndigits=10',
    ),
    Row(
        "minimize",
        "The probability is minimised",
        "audit idle.csv --criterion reach --target t --minimize --policy rest.csv",
        'task="audit"\ncriterion="reach"\ntarget="t"\nminimize=true\npolicy="rest.csv"',
    ),
    Row(
        "leak",
        "the mass that is missing misses the target",
        "solve cut.csv --criterion reach --target t --probabilities leak",
        None,
    ),
    Row("howard-only", "is about Howard's rule", "threshold loops.csv", 'task="threshold"'),
    Row(
        "tie-at-zero",
        "exactly 0, these are optimal too: state 's', action 'stay'",
        "sweep late.csv",
        'task="sweep"',
    ),
]
ARCHIVED = [row for row in TABLE if row.case]


def run(*arguments):
    done = CliRunner().invoke(app, list(arguments))
    assert done.exit_code in (0, 1) and done.stdout, done.output
    return done.stdout


def visible(markup):
    return html.unescape(re.sub(r"<[^>]*>", "", markup))


def opening(page):
    return visible(page.partition("<header")[2].partition("</header>")[0])


def of_json(text, row):
    document = json.loads(text)
    return f"= {document['gamma']}" if row.name is None else document["qualifications"][row.name]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("qualified")
    for name, text in FILES.items():
        (path / name).write_text(text)
    return path


@pytest.mark.parametrize("row", TABLE, ids=lambda row: row.name or "discount")
def test_it_travels_with_a_certificate(row, folder):
    command = [*row.command.split(), "--engine", "sturm"]
    with chdir(folder):
        outlets = {"the verb": run(*command, "-o", "c.jsonl")}
        result = certify.check("c.jsonl", engine="sturm").result
        outlets |= {
            "the verb's JSON": of_json(run(*command, "--json"), row),
            "check": run("check", "c.jsonl"),
            "check's JSON": of_json(run("check", "c.jsonl", "--json"), row),
            "a step": run("show", "c.jsonl", "--step", "0"),
            "a step's JSON": of_json(run("show", "c.jsonl", "--step", "0", "--json"), row),
            "print": str(result),
            "a notebook": visible(result._repr_html_()),
            "the page": opening(certificate_page("c.jsonl", "sturm")[1]),
            "the lone checker": "\n".join(report(outcome((folder / "c.jsonl").read_bytes()))),
        }
    assert [name for name, text in outlets.items() if row.words not in text] == []


@pytest.fixture(scope="module")
def archive_outlets(folder):
    groups = (f'[[cases]]\nmodel="{row.command.split()[1]}"\n{row.case}\n' for row in ARCHIVED)
    (folder / "all.toml").write_text("".join(groups))
    with chdir(folder):
        outlets = {
            "experiment": run("experiment", "all.toml", "-o", "all.zip", "--jobs", "1"),
            "check": run("check", "all.zip"),
            "the page": opening(archive_page(check_archive("all.zip", "sturm"), "all.zip")),
        }
        with zipfile.ZipFile("all.zip") as archive:
            readme = archive.read("all/data/README.md").decode()
        return outlets, readme, json.loads(run("check", "all.zip", "--json"))


@pytest.mark.parametrize("row", ARCHIVED, ids=lambda row: row.name or "discount")
def test_it_travels_with_an_archive(row, archive_outlets):
    outlets, readme, document = archive_outlets
    case = ARCHIVED.index(row) + 1
    assert [name for name, text in outlets.items() if row.words not in text] == []
    if row.name is None:
        assert f"= {document['results'][case - 1]['gamma']}" == row.words
    else:
        own = {q["name"]: q["text"] for q in document["qualifications"] if case in q["cases"]}
        assert row.words in own[row.name] and row.words in readme


def test_a_plain_claim_has_none(folder):
    assert certify.solve(folder / "loops.csv", "1/2").qualifications == {}
