"""Each version of the archive has its own files, and is checked against its own figures."""

from fractions import Fraction
from math import comb

import pytest
from forging import SAMPLE_2, files_of, resealed, zipped

from certify.archive import check_archive
from certify.archive.stored_numbers import figure
from certify.experiments.running import run_experiment

FORMAT_2, RESULTS = "data/certificate-format-2.md", "data/results.csv"
EXPERIMENT = 'title = "Ladder"\n[[cases]]\ntask = "threshold"\nfamily = "ladder"\nstates = 25\n'
# For 25 states and one bit, the plain inequality allows z = 18 and the weighted one z = 17.
GAPS = {v: figure(Fraction(1, 50 * 51 * comb(50, z) * 4)).encode() for v, z in ((1, 18), (2, 17))}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("versions")
    (folder / "ladder.toml").write_text(EXPERIMENT)
    run_experiment(str(folder / "ladder.toml"), str(folder / "ladder.zip"), jobs=1)
    return files_of(folder / "ladder.zip")


def test_the_frozen_sample_of_version_2_verifies():
    checked = check_archive(SAMPLE_2)
    assert (checked.verdict, checked.message) == ("verified", None)
    rows = checked.rows
    assert [row["status"] for row in rows] == ["verified"] * 25 + ["failed"]
    # At γ = 1/2 a loop is worth twice its reward.
    assert [row["value"] for row in rows[:7]] == ["4", "20", "2", "1.99999", "6", "4", "14"]
    lexicographic = [row["iterations"] for row in rows if row["rule"] == "lexicographic"]
    assert lexicographic == ["11", "18"]  # Asadi, Chatterjee and de Raaij's
    assert rows[21]["gap_bw"] == "0.6"  # 1 = 2γ / (1 - γ/2) at γ = 0.4
    keys = "format rewards probabilities encoding start numbered_from compact budget digits"
    assert {*keys.split(), "target", "avoid", "values", "tolerance"} <= set(checked.columns)


def test_version_2_is_written(written):
    assert b"Certify-Archive-Version: 2\n" in written["bag-info.txt"]
    assert GAPS[2] in written[RESULTS] and FORMAT_2 in written


@pytest.mark.parametrize(
    ("version", "figures", "has_format_2", "rule"),
    [
        (2, 2, True, None),
        (1, 1, False, None),
        (2, 1, True, "results"),
        (1, 2, False, "results"),
        (2, 2, False, "layout"),
        (1, 1, True, "layout"),
    ],
)
def test_a_version_needs_its_own_figures_and_files(
    written, tmp_path, version, figures, has_format_2, rule
):
    files = {name: data for name, data in written.items() if has_format_2 or name != FORMAT_2}
    files["bag-info.txt"] = files["bag-info.txt"].replace(b"Version: 2", b"Version: %d" % version)
    files[RESULTS] = files[RESULTS].replace(GAPS[2], GAPS[figures])
    (tmp_path / "changed.zip").write_bytes(zipped(resealed(files)))
    checked = check_archive(tmp_path / "changed.zip")
    assert (checked.verdict, checked.rule) == ("rejected" if rule else "verified", rule)
