"""Lifetimes from SciPy, Numba, Cython and C extensions. ctest covers the C library itself."""

import ctypes
import gc
import importlib.util
import math
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from scipy import LowLevelCallable, integrate, stats

import fastrel as fr
from fastrel.lifetimes.unavailability import Repairable
from tests.paths import ROOT

INCLUDE = Path(fr.get_include())
BRIDGE = fr.System(fr.bridge(1, 2, 3, 4, 5), fr.Exponential(rate=1))
REPAIRED = Repairable(gamma=0, failure_rate=1, repair_rate=1)


def imported(folder, name):
    spec = importlib.util.spec_from_file_location(name, next(folder.glob(f"{name}*.so")))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize(
    ("name", "integral"),
    [("sf", -math.expm1(-6) / 2), ("cdf", 3 + math.expm1(-6) / 2), ("pdf", -math.expm1(-6)), ("hazard", 6)],
)
def test_scipy_integrates_a_low_level_callable(name, integral):
    function = fr.Exponential(rate=2).low_level_callable(name)
    assert isinstance(function, LowLevelCallable)
    assert integrate.quad(function, 0, 3)[0] == pytest.approx(integral, rel=1e-12)


def test_a_low_level_callable_keeps_its_lifetime_alive_and_no_longer():
    distribution = stats.halfnorm()
    watched = weakref.ref(distribution)
    function = fr.System("a", distribution).low_level_callable("sf")
    del distribution
    gc.collect()
    assert integrate.quad(function, 0, math.inf)[0] == pytest.approx(math.sqrt(2 / math.pi))
    del function
    gc.collect()
    assert watched() is None


def test_an_unknown_function_is_refused():
    with pytest.raises(fr.ModelError, match="'sf', 'cdf', 'pdf'.*'survival'"):
        BRIDGE.low_level_callable("survival")


def test_a_function_that_the_lifetime_lacks_is_refused():
    with pytest.raises(fr.ModelError, match="repair"):
        REPAIRED.low_level_callable("hazard")


@pytest.mark.slow
def test_numba_calls_a_low_level_callable():
    numba = pytest.importorskip("numba")
    sf = fr.Weibull(shape=2, scale=1).low_level_callable("sf")

    @numba.njit(nogil=True)
    def twice(function, data, t):
        return 2 * function(t, data)

    assert twice(sf.function, sf.user_data.value, 1.5) == pytest.approx(2 * math.exp(-2.25), rel=1e-12)


def test_the_headers_and_the_pxd_declare_the_same_interface():
    header = (INCLUDE / "fastrel.h").read_text()
    functions = set(re.findall(r"FASTREL_API .*?(fastrel_\w+)\(", header))
    constants = set(re.findall(r"^ +(FASTREL_\w+) =", header, re.MULTILINE))
    assert "fastrel_mref" in functions
    assert set(re.findall(r"#define (fastrel_\w+)", (INCLUDE / "fastrel_python.h").read_text())) == functions
    assert functions | constants <= set(re.findall(r"\w+", (INCLUDE.parent / "capi.pxd").read_text()))
    assert f'#define FASTREL_VERSION "{fr.__version__}"' in header


def test_the_manual_quotes_the_examples_as_they_are():
    page = (ROOT / "docs/embedding.md").read_text()
    quotes = re.findall(r"<!-- from: (\S+) -->\n```\w+\n(.*?)```", page, re.DOTALL)
    assert len(quotes) == 4
    for path, quote in quotes:
        assert quote in (ROOT / path).read_text(), path


@pytest.fixture(scope="module")
def replacement(tmp_path_factory):
    pytest.importorskip("Cython")
    folder = shutil.copytree(ROOT / "docs/examples", tmp_path_factory.mktemp("cython") / "examples")
    environment = os.environ | {"PYTHONPATH": str(INCLUDE.parent.parent), "CFLAGS": "-O0 -g0"}
    subprocess.run(
        [sys.executable, "setup.py", "-q", "build_ext", "-i"], cwd=folder, env=environment, check=True
    )
    return imported(folder, "replacement")


def test_the_cython_example(replacement):
    survival = math.exp(-0.25)
    expected = (survival + 5 * (1 - survival)) / (math.sqrt(math.pi) * math.erf(0.5))
    law = fr.Weibull(shape=2, scale=2)
    with ThreadPoolExecutor(4) as pool:
        rates = list(pool.map(lambda _: replacement.cost_rate(law, 1, 1, 5), range(50)))
    assert rates == pytest.approx([expected] * 50, rel=1e-12)
    with pytest.raises(fr.ModelError):
        replacement.cost_rate("weibull", 1, 1, 5)


def test_a_callback_works_and_fails_without_the_gil(replacement):
    class Breaks(stats.rv_continuous):
        broken = False

        def _sf(self, x):
            if Breaks.broken:
                raise KeyError("broken on purpose")
            return 1 / (1 + x)

        def _cdf(self, x):
            return x * self._sf(x)

        def _pdf(self, x):
            return self._sf(x) ** 2

    life = fr.as_lifetime(Breaks(a=0)())
    assert replacement.cost_rate(life, 1, 1, 1) == pytest.approx(1 / math.log(2), rel=1e-9)
    Breaks.broken = True
    with pytest.raises(KeyError, match="on purpose"):
        replacement.cost_rate(life, 1, 1, 1)


def compiled(source, target):
    includes = [f"-I{INCLUDE}", f"-I{sysconfig.get_paths()['include']}"]
    linker = shlex.split(sysconfig.get_config_var("LDSHARED"))
    subprocess.run([*linker, "-fPIC", "-Wall", "-Werror", *includes, source, "-o", target], check=True)


def test_an_extension_makes_a_law_from_a_formula(tmp_path):
    (tmp_path / "typed.c").write_text("""
        #include "fastrel_python.h"
        double mean(const char *formula)
        {
            fastrel_lifetime *law;
            fastrel_error error;
            double found = 0;
            if (import_fastrel() == 0) {
                fastrel_parameter b = {"b", 3};
                fastrel_status status = fastrel_formula_law("cdf", formula, NULL, "b", 1, &b, &law, &error);
                if (fastrel_check(status, &error) == 0)
                    fastrel_mttf(law, &found, NULL);
                fastrel_release(law);
            }
            return found;
        }""")
    compiled(tmp_path / "typed.c", tmp_path / "typed.so")
    mean = ctypes.PyDLL(tmp_path / "typed.so").mean
    mean.restype = ctypes.c_double
    assert mean(b"(t/b)^2") == pytest.approx(2, rel=1e-10)
    with pytest.raises(fr.ModelError, match="column 2 of the cdf"):
        mean(b"2t")


def test_the_table_begins_as_it_was_released():
    order = re.findall(r"__typeof__\(fastrel_(\w+)\)", (INCLUDE / "fastrel_python.h").read_text())
    released = "version status_text retain release law mixture reduce standby system evaluate mttf sref mref"
    assert order[:13] == released.split()


def test_the_c_extension_example(tmp_path):
    compiled(ROOT / "docs/examples/spares.c", tmp_path / "spares.so")
    spares = imported(tmp_path, "spares")
    assert spares.mean_with_spare(BRIDGE) == pytest.approx(49 / 30, rel=1e-9)
    with pytest.raises(fr.ModelError, match="repaired"):
        spares.mean_with_spare(REPAIRED)
