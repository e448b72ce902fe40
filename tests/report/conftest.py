import html
import re
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import pytest

import certify
from certify.report.archives import archive_page
from certify.report.certificates import certificate_page
from certify.results.archives import ArchiveCheck

CASES = Path(__file__).parents[1] / "cases"
# The pages do not depend on the engine, and one is quicker than two.
solve, sweep, threshold = (
    partial(verb, engine="sturm") for verb in (certify.solve, certify.sweep, certify.threshold)
)
COMMUTE = """state,action,next_state,reward
home,wait,home,-1
home,walk,park,-3
home,bus,station,-1
park,walk,office,-3
station,train,office,-1
"""
HOSTILE = [
    "<script>document.title='run'</script>",
    '"><img src=x onerror="alert(1)">',
    "</title></text></svg><h1>x</h1>",
    "$\\nonsense{$ {{ 7 * 7 }} &lt;",
    "a\u202eb\x1b[2J\x07",
    "]]><!--" + "long" * 2000,
]


class Page(NamedTuple):
    path: Path
    source: str

    def text(self, section=None):
        """What a reader sees of the page, or of the section with this id."""
        source = self.source.partition("<body>")[2].rpartition("<script>")[0]
        if section is not None:
            source = source.split(f'<section id="{section}">')[1].partition("</section>")[0]
        source = re.sub(r"</t[dh]>", " | ", source).replace("<sup>", "^")
        return " ".join(html.unescape(re.sub(r"<[^>]*>", "", source)).split())


def _model(name):
    return CASES / "models" / f"{name}.csv"


def _audit(name, output, **options):
    folder = CASES / "audits" / name
    certify.audit(folder / "model.csv", folder / "policy.txt", output=output, **options)


def _written(output, text):
    output.with_suffix(".txt").write_text(text, encoding="utf-8")
    return output.with_suffix(".txt")


def _hostile_model(output):
    quoted = ['"' + label.replace('"', '""') + '"' for label in HOSTILE]
    rows = [
        f"{quoted[s]},{quoted[s - a]},{quoted[(s + a) % 6]},{a * s}"
        for s in range(6)
        for a in (0, 1)
    ]
    return _written(output, "\n".join(["state,action,next_state,reward", *rows]))


def _altered(output):
    solve(_model("golden-ratio"), "9/10", output=output)
    output.write_text(output.read_text().replace('"iterations":2', '"iterations":3'))


RECIPES = {
    "run": lambda o: solve(_model("golden-ratio"), "9/10", output=o),
    "blackwell": lambda o: solve(_model("twin-roots"), criterion="blackwell", output=o),
    "average": lambda o: solve(
        CASES / "textbook/howard-taxicab.csv", criterion="average", output=o
    ),
    "stochastic": lambda o: solve(CASES / "textbook/forest.csv", "0.9", output=o),
    "episodic": lambda o: solve(_written(o, COMMUTE), 1, output=o),
    "graph": lambda o: solve(
        _written(o, "p sp 3 3\na 1 2 5\na 2 1 2\na 2 3 9\n"), criterion="average", output=o
    ),
    "acyclic": lambda o: solve(
        _written(o, "p sp 3 2\na 1 2 5\na 2 3 1\n"), criterion="average", output=o
    ),
    "final": lambda o: solve(_model("golden-ratio"), criterion="blackwell", final=True, output=o),
    "audit": lambda o: _audit("wrong-frozenlake8-toolbox-vi", o, gamma="0.9"),
    "gain-audit": lambda o: _audit("wrong-toolbox-rvi-periodic-average", o, criterion="average"),
    "blackwell-audit": lambda o: certify.audit(
        _model("golden-ratio"), [1, 1, 0, 0], criterion="blackwell", output=o
    ),
    "values": lambda o: certify.audit(
        CASES / "textbook/forest.csv", values=["26.244", "29.484", "30"], gamma="0.9", output=o
    ),
    "trace": lambda o: certify.audit(
        _model("golden-ratio"), trace=[[0] * 4, [1, 1, 0, 0]], gamma="0.9", output=o
    ),
    "endless": lambda o: certify.audit(
        _written(o, COMMUTE),
        {"home": "wait", "park": "walk", "station": "train"},
        gamma=1,
        output=o,
    ),
    "threshold": lambda o: threshold(_model("golden-ratio"), output=o),
    "bracket": lambda o: threshold(_model("golden-ratio"), budget=1, output=o),
    "sweep": lambda o: sweep(_model("twin-roots"), output=o),
    "stochastic-sweep": lambda o: sweep(CASES / "textbook/howard-taxicab.csv", output=o),
    "stochastic-threshold": lambda o: threshold(CASES / "textbook/forest.csv", output=o),
    "hostile-run": lambda o: solve(_hostile_model(o), "9/10", output=o),
    "hostile-audit": lambda o: certify.audit(
        _hostile_model(o), trace=[HOSTILE, [HOSTILE[-1], *HOSTILE[1:]]], gamma="9/10", output=o
    ),
    "hostile-sweep": lambda o: sweep(_hostile_model(o), output=o),
    "rejected": _altered,
}


@pytest.fixture(scope="session")
def cases():
    return CASES


@pytest.fixture(scope="session")
def hostile():
    return HOSTILE


@pytest.fixture(scope="session")
def save(tmp_path_factory):
    def saved(source):
        path = tmp_path_factory.mktemp("page") / "page.html"
        path.write_text(source, encoding="utf-8")
        return Page(path, source)

    return saved


@pytest.fixture(scope="session")
def certificate(tmp_path_factory):
    @cache
    def made(kind):
        path = tmp_path_factory.mktemp("certificate") / "proof.cert"
        RECIPES[kind](path)
        return path

    return made


@pytest.fixture(scope="session")
def page_of(certificate, save):
    return cache(lambda kind: save(certificate_page(certificate(kind), "sturm")[1]))


@pytest.fixture(params=[*RECIPES, "archive"])
def every_page(request, page_of, save):
    if request.param != "archive":
        return page_of(request.param)
    rows = tuple(
        {"case": str(k), "task": "run", "status": "verified", "model": label}
        | {"n": str(k), "iterations": "2"}
        for k, label in enumerate(HOSTILE, 1)
    )
    table = tuple(rows[0]), rows, ("model",), ("iterations",)
    return save(archive_page(ArchiveCheck("verified", None, None, HOSTILE[5], *table), HOSTILE[1]))
