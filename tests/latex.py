"""Typesets a document with a real TeX."""

import os
import shutil
import subprocess

import pytest

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def typeset(path):
    """The log of a run that met no error, and found a glyph for every character."""
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", path.name],
        cwd=path.parent,
        env=os.environ | {"TEXMFVAR": str(path.parent / "texmf")},  # for the fonts that it makes
        capture_output=True,
        timeout=120,
    )
    log = path.with_suffix(".log").read_text(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert "Missing character" not in log
    assert path.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    return log
