"""The cache of built libraries, on sources that build in an instant, and the checks of axioms."""

import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import coq_batch
import pytest

from certify import UndecidedError, coq
from certify.coq import library

pytestmark = coq_batch.needs_coq


@pytest.fixture
def sources(tmp_path, monkeypatch):
    """Each build adds a line to `builds`, and fails while `broken` exists."""
    folder = tmp_path / "sources"
    folder.mkdir()
    (folder / "checker.mk").write_text("")
    (folder / "Makefile").write_text(
        "build/checker-axioms.txt:\n"
        f"\techo once >> '{tmp_path}/builds'; sleep 0.1; mkdir build; touch $@\n"
        f"\t@if test -e '{tmp_path}/broken'; then cat '{tmp_path}/broken'; exit 1; fi\n"
    )
    monkeypatch.setattr(library, "sources", lambda: folder)
    monkeypatch.setenv("CERTIFY_CACHE", str(tmp_path / "a cache"))
    return folder


def test_concurrent_users_share_one_build_until_a_source_changes(sources, tmp_path):
    with ThreadPoolExecutor(3) as pool:
        (first,) = set(pool.map(library.built, ["checker"] * 3))
    assert (tmp_path / "builds").read_text().split() == ["once"]
    (sources / "New.v").write_text("")
    assert library.built("checker") != first


def test_a_failed_or_abandoned_build_is_never_used(sources, tmp_path):
    (tmp_path / "broken").write_text("Error: no such proof")
    with pytest.raises(UndecidedError, match=r"did not build.*no such proof"):
        library.built("checker")
    (lock,) = (tmp_path / "a cache" / "coq").iterdir()
    abandoned = lock.with_suffix(".partial-killed")
    abandoned.mkdir()
    (tmp_path / "broken").unlink()
    assert library.built("checker") == lock.with_suffix("") and not abandoned.exists()


def test_a_missing_library_names_the_packages(sources, tmp_path):
    (tmp_path / "broken").write_text("Error: Cannot find a physical path bound to logical path")
    with pytest.raises(coq.CoqMissingError, match="libcoq-bignums"):
        library.built("checker")


def test_an_unusable_cache_names_its_remedy(sources, tmp_path):
    (tmp_path / "a cache").write_text("a file")
    with pytest.raises(UndecidedError, match="CERTIFY_CACHE"):
        library.built("checker")


@pytest.mark.parametrize(("proof", "builds"), [("exact I. Qed.", True), ("Admitted.", False)])
def test_the_build_refuses_an_assumption(proof, builds, tmp_path):
    for name in ("Makefile", "checker.mk"):
        shutil.copy(coq.sources() / name, tmp_path)
    (tmp_path / "CheckerStatements.v").write_text(
        "Definition checker_sound_statement (c : nat) := True."
    )
    (tmp_path / "Checker.v").write_text(
        "From Certify Require CheckerStatements.\nDefinition check := 0.\n"
        f"Theorem checker_sound : True. Proof. {proof}\n"
    )
    call = ["make", *library.TARGETS["checker"]]
    done = subprocess.run(call, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode == 0) == builds, done.stderr
    assert ("checker_sound rests on" in done.stderr) != builds
