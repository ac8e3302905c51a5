"""Runs the examples of the manual, each page in a folder of its own beside a copy of `specs/`.

A block with `file=NAME` is saved under that name. An `mspec` block must pass `check`, a `python`
block must run, and the commands of a `console` block must print what follows them, where `...`
stands for anything. With UPDATE=1, what they print replaces any output that has no `...`.
"""

import doctest
import os
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from tests.support import ROOT, SPECS

DOCS = ROOT / "docs"
PAGES = [
    ROOT / "README.md",
    *sorted(page for page in DOCS.rglob("*.md") if page.parent != DOCS / "cards"),
]
SLOW = {
    "docs/tutorial.md",
    *(f"docs/guides/{guide}.md" for guide in ("app", "calibration", "cards", "individuals")),
    *(f"docs/guides/{guide}.md" for guide in ("oncology", "portfolio", "reviewing", "uncertainty")),
    "docs/reference/templates.md",
}
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def name(page):
    return page.relative_to(ROOT).as_posix()


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def links(page):
    """Each link within the repository, as a file and an anchor, which may be empty."""
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        yield (page.parent / target).resolve() if target else page, anchor


def anchors(page):
    """The anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=pytest.mark.slow if name(page) in SLOW else ()) for page in PAGES],
    ids=name,
)
def test_examples(cli, monkeypatch, page):
    monkeypatch.setenv("COLUMNS", "100")
    shutil.copytree(SPECS, "specs")
    names = {}

    def command(match):
        printed = cli(*shlex.split(match[1])).output.rstrip() + "\n"
        if os.environ.get("UPDATE") and "..." not in match[2]:
            return f"$ modelspec {match[1]}\n{printed}"
        assert doctest.OutputChecker().check_output(match[2], printed, doctest.ELLIPSIS), printed
        return match[0]

    def block(match):
        sort, file, text = match.groups()
        if file or sort == "mspec":
            Path(file or "example.mspec").write_text(text, encoding="utf-8")
        if sort == "mspec":
            run = cli("check", file or "example.mspec")
            assert (run.exit_code, run.stderr) == (0, "")
        elif sort == "python":
            exec(text, names)
        elif sort == "console":
            return re.sub(r"\$ modelspec (.*)\n((?:(?!\$ |```).*\n)*)", command, match[0])
        return match[0]

    written = page.read_text(encoding="utf-8")
    if (updated := BLOCK.sub(block, written)) != written:
        page.write_text(updated, encoding="utf-8")


def test_links_lead_somewhere():
    broken = [
        f"{name(page)}: {name(file)}#{anchor}"
        for page in [*PAGES, DOCS / "cards" / "README.md", ROOT / "editors/vscode/README.md"]
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert not broken, "\n".join(broken)


def test_the_index_lists_every_page():
    listed = {file for file, _ in links(DOCS / "README.md")}
    assert set(PAGES) - listed == {ROOT / "README.md", DOCS / "README.md"}


@pytest.mark.slow
def test_generated_pages_are_current():
    def with_any_numpy(text):
        """A simulated model's card names the version that made it. Its numbers must not differ."""
        return re.sub(r"those of numpy \S+", "those of numpy", text)

    for path, text in runpy.run_path(DOCS / "build.py")["pages"]().items():
        saved = path.read_text(encoding="utf-8")
        assert with_any_numpy(saved) == with_any_numpy(text), "run python docs/build.py"
