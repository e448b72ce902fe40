"""Every example in the docs, run in a scratch folder. `sh` blocks set up or take long, and are not.

A block with a title is written to that file. In a `console` block, `...` stands for any lines.
"""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def run_console(text):
    for entry in re.split(r"(?m)^\$ ", text)[1:]:
        line, *expected = entry.rstrip("\n").split("\n")
        program, *arguments = shlex.split(line, comments=True)
        start = [sys.executable] if program == "python" else [sys.executable, "-m", program]
        done = subprocess.run(
            [*start, *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        code = re.search(r"# exit (\d)", line)
        assert done.returncode == (int(code[1]) if code else 0), f"{line}\n{done.stdout}"
        pattern = "".join(
            r"(?:.*\n)*?"
            if row.strip() == "..."
            else re.escape(row).replace(re.escape("..."), ".*") + "\n"
            for row in expected
        )
        assert not expected or re.fullmatch(pattern, done.stdout), f"{line}\n{done.stdout}"


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if re.search("```(python|console)", p.read_text())],
    ids=lambda page: page.name,
)
def test_examples(page, tmp_path, monkeypatch):
    for folder in ("examples", "proofs", "certify/checker"):
        shutil.copytree(ROOT / folder, tmp_path / folder.split("/")[-1])
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for language, title, text in BLOCK.findall(page.read_text()):
        if title:
            (tmp_path / title).write_text(text)
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "console":
            run_console(text)


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", page.read_text()))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text())
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    links = [f"({page.relative_to(ROOT).as_posix()})" for page in PAGES[1:]]
    assert [link for link in links if link not in PAGES[0].read_text()] == []
