"""Runs the examples of the README and the manual, page by page, in an empty folder."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.latex import needs_tex, typeset
from tests.paths import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"(?:<!-- file: (?P<file>\S+) -->\n)?^```(?P<language>\w*)\n(?P<text>.*?)^```$", re.M | re.S
)
RUNNABLE = {"python", "pycon", "console"}
# Pages whose examples need packages that only the `dev` extra installs.
NEEDS = {"fitted-models.md": ["surpyval", "reliability", "lifelines"]}


def examples(page):
    return [
        block for block in BLOCK.finditer(page.read_text()) if block["file"] or block["language"] in RUNNABLE
    ]


def run_commands(text):
    """Runs each `$ fastrel ...` line. Any text after it is what it prints; `...` leaves some out."""
    prelude = f'set -eo pipefail; fastrel() {{ "{sys.executable}" -m fastrel "$@"; }}; '
    for exchange in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.M)[1:]:
        command, _, expected = exchange.partition("\n")
        if command.startswith("fastrel") and "--scheduler" not in command:
            done = subprocess.run(
                ["bash", "-c", prelude + command],
                capture_output=True,
                text=True,
                env=os.environ | {"PYTHONPATH": str(ROOT)},
            )
            assert done.returncode == 0, f"{command}\n{done.stderr}"
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            if expected.strip():
                assert doctest.OutputChecker().check_output(expected, done.stdout, flags), done.stdout


@pytest.mark.parametrize(
    "page",
    [pytest.param(p, id=p.name, marks=[pytest.mark.slow] * (p.name in NEEDS)) for p in PAGES if examples(p)],
)
def test_examples_run(page, tmp_path, monkeypatch):
    for package in NEEDS.get(page.name, []):
        pytest.importorskip(package)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    run_examples(page)


@pytest.mark.slow
@needs_tex
def test_the_paper_is_typeset_from_its_own_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(ROOT / "docs" / "your-own-law.md")
    typeset(tmp_path / "paper.tex")
    log = typeset(tmp_path / "paper.tex")
    assert not re.search("Overfull|LaTeX Warning", log), log
    captions = re.findall(r"\\numberline \{\d\}\{\\ignorespaces (\w+)", Path("paper.aux").read_text())
    assert captions == ["Factors", "Mean", "Fractiles", "Survival", "Mean"]


def run_examples(page):
    names = {"__name__": "manual"}
    for block in examples(page):
        if block["file"]:
            Path(block["file"]).write_text(block["text"])
        elif block["language"] == "python":
            exec(compile(block["text"], page.name, "exec"), names)
        elif block["language"] == "console":
            run_commands(block["text"])
        else:
            test = doctest.DocTestParser().get_doctest(block["text"], names, page.name, str(page), 0)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
            assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", BLOCK.sub("", page.read_text()))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
