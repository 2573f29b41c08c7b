"""Imports and includes point one way, no files use one another in a ring, and the package itself is light."""

import ast
import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter

import pytest

from tests.paths import ROOT

# From the bottom up. A file may use those of its own folder, and those of any earlier layer.
PYTHON_LAYERS = [
    {"_errors", "_limits", "_extras"},
    {"_checks", "_watch"},
    {"_threads", "_units", "_kernels"},
    {"lifetimes"},
    {"structure"},
    {"analysis", "display"},
    {"system"},
    {"equivalence"},
    {"io"},
    {"batch"},
    {"uncertainty"},
    {"plot"},
    {"report"},
    {"cli"},
]
C_LAYERS = [
    {"include"},
    {"base"},
    {"simd", "structure", "precision"},
    {"numerics", "analysis", "structure/circuit", "markov"},
    {"structure/ordering", "structure/network"},
    {"structure/bdd"},
    {"structure/compile"},
    {"evaluate"},
    {"laws", "fit"},
    {"formula"},
    {"lifetime"},
    {"lifetime/kinds"},
    {"solve"},
    {"standby"},
    {"repair"},
    {"draws"},
    {"api"},
]


def imported_at_run_time(node):
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.ImportFrom) and node.module:
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    for child in ast.iter_child_nodes(node):
        yield from imported_at_run_time(child)


def python_uses():
    """For each module below the top, such as io/source, those that it imports, even inside a function."""
    package = ROOT / "fastrel"
    paths = {
        path.relative_to(package).with_suffix("").as_posix().removesuffix("/__init__"): path
        for pattern in ("*.py", "*.pyi")
        for path in package.rglob(pattern)
        if not (path.parent == package and path.name.startswith("__"))
    }
    uses = {}
    for module, path in paths.items():
        names = (name.split(".") for name in imported_at_run_time(ast.parse(path.read_text())))
        meant = (("/".join(name[1:]), "/".join(name[1:-1])) for name in names if name[0] == "fastrel")
        uses[module] = {whole if whole in paths else holder for whole, holder in meant} - {module, ""}
    return uses


def c_uses():
    """For each source with its header, such as base/call, those that it includes or calls."""
    texts = {}
    for path in (ROOT / "src_c").rglob("*.[ch]"):
        name = path.relative_to(ROOT / "src_c").with_suffix("").as_posix()
        if name.partition("/")[0] not in ("tests", "examples"):
            texts[name] = texts.get(name, "") + re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.S)
    definition = re.compile(r"^(?!static|typedef)\w[^;{}=()\n]*\b(fr_\w+)\([^;{}]*\)\s*\{", re.M)
    defined_in = {function: name for name, text in texts.items() for function in definition.findall(text)}
    uses = {}
    for name, text in texts.items():
        included = {
            each if "/" in each else f"include/{each}" for each in re.findall(r'#include "(.*)\.h"', text)
        }
        code = re.sub(r"^\w[^;{}]*\);", "", text, flags=re.M)  # a declaration is no call
        called = {defined_in[word] for word in re.findall(r"\bfr_\w+", code) if word in defined_in}
        uses[name] = (included | called) - {name}
    return uses


def backwards(uses, layers, folder_of):
    rank = {folder: level for level, layer in enumerate(layers) for folder in layer}
    return [
        f"{name} uses {used}"
        for name in uses
        for used in uses[name]
        if folder_of(used) != folder_of(name) and rank[folder_of(used)] >= rank[folder_of(name)]
    ]


def test_imports_point_one_way():
    assert backwards(python_uses(), PYTHON_LAYERS, lambda module: module.partition("/")[0]) == []


def test_includes_point_one_way():
    uses = c_uses()
    assert {"base/call", "lifetime/kinds/system"} <= uses["api/api"] | uses["solve/reduction"]
    assert backwards(uses, C_LAYERS, lambda name: name.rpartition("/")[0]) == []


@pytest.mark.parametrize("uses", [python_uses, c_uses])
def test_no_files_form_a_ring(uses):
    try:
        TopologicalSorter(uses()).prepare()
    except CycleError as error:
        pytest.fail(" is used by ".join(error.args[1]))


def test_a_survival_needs_only_numpy():
    code = (
        "import sys, fastrel as fr; fr.System(fr.series(1, 2), fr.Weibull(shape=2, scale=1)).sf(0.5);"
        "print(*{'pandas', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == ""
