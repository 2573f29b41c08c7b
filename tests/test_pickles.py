"""What a release pickled opens in every later one. Version 0.1.0 wrote data/format_1.pickle."""

import importlib
import pickle

import pytest

import fastrel as fr
from tests.io.model.test_model_files import everything
from tests.paths import DATA

# Pickles of other libraries' models name these. None is stored, since it would fix that library's version.
ADAPTERS = {
    "external": ["External"],
    "from_scipy": ["_Distribution"],
    "from_lifelines": ["_Fitter", "_GeneralizedGamma"],
    "from_reliability": ["_CompetingRisks"],
    "from_surpyval": ["_Model"],
}


def test_the_stored_pickle_opens_whole():
    stored = pickle.loads((DATA / "format_1.pickle").read_bytes())
    assert stored["study"] == everything()
    assert stored["structure"] == everything().system.structure
    # Rates of 1 and 2 in series, and a mean of 0.5 as the target.
    assert stored["surface"].solve({"a": 0.5}) == pytest.approx(0.75, abs=1e-8)
    assert pickle.loads(pickle.dumps(stored["surface"])).ranges().equals(stored["surface"].ranges())
    assert pickle.loads(pickle.dumps(stored["surface"])).sample(1, rng=0).shape == (1, 2)
    assert stored["integral"].value == pytest.approx(1 / 3, rel=1e-12)
    assert (type(stored["error"]), type(stored["warning"])) == (fr.ModelError, fr.AccuracyWarning)


def test_stored_uncertainty_opens_whole(tmp_path):
    """The pickle holds the study of format_1_uncertain.toml, a spread of it, and a fault tree.

    The study lacks the file's one SciPy distribution, which would fix that library's version.
    """
    stored = pickle.loads((DATA / "format_1_uncertain.pickle").read_bytes())
    tables = (DATA / "format_1_uncertain.toml").read_text().split("[[uncertain]]")
    (tmp_path / "m.toml").write_text("[[uncertain]]".join(each for each in tables if "scipy" not in each))
    expected = fr.propagate(fr.load(tmp_path / "m.toml"), n=16, rng=1).draws()
    for spread in (stored["spread"], fr.propagate(stored["study"], n=16, rng=1)):
        assert spread.draws().equals(expected)
    # The event has the probability q (1 - exp(-t)), where q is uniform from 0 to 1.
    mean = fr.propagate(stored["tree"], n=16, rng=1).probability(50)["mean"][0]
    assert mean == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("module", [pytest.param(name, marks=pytest.mark.slow) for name in ADAPTERS])
def test_the_adapters_keep_their_places(module):
    if module.startswith("from_"):
        pytest.importorskip(module.removeprefix("from_"))
    found = vars(importlib.import_module(f"fastrel.lifetimes.adapters.{module}"))
    assert [name for name in ADAPTERS[module] if name not in found] == []
