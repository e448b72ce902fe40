"""The page of an archive, from results written out here."""

import base64
import re
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from certify.report.archives import archive_page
from certify.report.charts import charts
from certify.results.archives import ArchiveCheck


def verified(columns, rows, parameters, measures, title="A study", task="run"):
    names = ("case", "task", *columns.split())
    table = tuple(
        dict(zip(names, map(str, (case, task, *row)), strict=True))
        for case, row in enumerate(rows, 1)
    )
    return ArchiveCheck("verified", None, None, title, names, table, parameters, measures)


def plot_texts(source):
    images = re.findall(r"data:image/svg\+xml;base64,([^\"]*)", source)
    roots = [ElementTree.fromstring(base64.b64decode(image)) for image in images]
    return [[text.text for text in root.iterfind(".//{*}text")] for root in roots]


RUNS = verified(
    "status family n iterations bound_paper gap_run",
    [
        ("verified", "random", 10, 3, "1e30", "0.1"),
        ("verified", "random", 10, 0, "1e30", "1"),
        ("verified", "ring", 300, 7, "1.2e400", "3e-500"),
        ("timed-out", "ring", "", "", "", ""),
    ],
    ("family", "states"),
    ("iterations", "gap_run"),
)


def test_cases_without_a_proof_are_counted_first_and_listed(save):
    page = save(archive_page(RUNS, "study.zip"))
    opening = page.text().partition("Plots")[0]
    assert "3 of 4 cases (run 3). Recorded as timed out, with no proof: 1 case (4)." in opening
    assert "the constants in that bound are ours" in opening
    assert "3 | verified | ring | 300 | 7 | 1.2e400 | 3e-500 | 4 | timed-out" in page.text()
    assert "The log scale leaves out 1 zero." in page.text("plots")
    assert len(plot_texts(page.source)) == 3


def test_results_are_grouped_by_family_and_set_beside_their_bounds():
    bounds, iterations, gaps = charts(RUNS)
    assert bounds.series["bound_paper",] == {10: [10**30, 10**30], 300: [12 * 10**399]}
    assert (iterations.axis, iterations.grouping) == ("n", ("family",))
    assert iterations.series == {("random",): {10: [3, 0]}, ("ring",): {300: [7]}}
    assert gaps.series["ring",] == {300: [Fraction(3, 10**500)]}


@pytest.mark.parametrize("key", ["rule", "rewards", "probabilities", "target", "avoid", "start"])
def test_a_key_that_changes_the_question_parts_the_series(key):
    rows = [("verified", "one", 6, 11), ("verified", "other", 6, 13)]
    (chart,) = charts(verified(f"status {key} n iterations", rows, (key,), ("iterations",)))
    assert chart.series == {("one",): {1: [11]}, ("other",): {2: [13]}}


@pytest.mark.parametrize("last", ["0." + "9" * 30, "1"])
def test_audits_are_plotted_by_solver_against_the_discount(save, last):
    rows = [("verified", s, g, 5, int(s == "b"), 1) for s in "ab" for g in ("9/10", last)]
    columns = "status solver gamma n optimal within_epsilon"
    checked = verified(columns, rows, ("solver", "gamma"), ("optimal",), task="audit")
    page = save(archive_page(checked, "study.zip"))
    assert "optimal against gamma, by solver" in page.text("plots")
    assert "is recorded, and cannot be proved" in page.text()
    assert {"0.9", "1" if last == "1" else "1 - 1e-30", "100%"} <= set(plot_texts(page.source)[0])


def test_labels_stay_text_in_plots_and_table(save, hostile):
    labels = ["$\\nonsense{$", "_under", "</text><script>", "a\u202eb\x00", "模型", "1e999999999"]
    rows = [("verified", label, 2 + k, k) for k, label in enumerate(labels)]
    checked = verified("status model n iterations", rows, ("model",), ("iterations",), hostile[0])
    page = save(archive_page(checked, hostile[1]))
    shown = [r"a\u202eb\x00" if "\x00" in label else label for label in labels]
    assert plot_texts(page.source)[0][-6:] == shown
    assert all(f"| {label} |" in page.text("results") for label in shown)
    assert hostile[0] in page.text()
    assert (page.source.count("<script"), page.source.count("<img")) == (1, 1)


@pytest.mark.parametrize("count", [1, 400])
def test_cases_with_no_varying_parameter_are_plotted_by_number(save, count):
    rows = [("verified", 5, k % 7) for k in range(count)]
    page = save(archive_page(verified("status n iterations", rows, (), ("iterations",)), "a.zip"))
    assert "iterations against case" in page.text("plots")
    assert len(page.source) < 150_000


def test_a_long_table_is_cut_but_keeps_its_failures(save):
    rows = [("verified", 5 + k % 4, k) for k in range(5000)] + [("failed", "", "")]
    page = save(archive_page(verified("status n iterations", rows, (), ("iterations",)), "a.zip"))
    assert "5001 | failed" in page.text("results")
    assert "Not listed: 4,701 cases." in page.text("results")
    assert len(page.source) < 150_000


def test_a_rejected_archive_shows_none_of_its_results(save):
    checked = ArchiveCheck("rejected", "results", "case 3 differs", "A study", rows=RUNS.rows)
    text = save(archive_page(checked, "study.zip")).text()
    assert text.startswith("Rejected: this archive proves nothing.")
    assert "case 3 differs" in text
    assert "A study" not in text
    assert "ring" not in text
