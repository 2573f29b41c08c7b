"""The plots, tested on the data that they draw against closed forms."""

import io
import math
import sys
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import fastrel as fr
from fastrel import plot

matplotlib.use("agg")

UNIT = fr.Exponential(rate=1)
PAIR = fr.System(fr.series("a", "b"), {"a": UNIT, "b": fr.Exponential(rate=3)})
ONE = fr.Study(fr.System("a", UNIT))
NAMES = ["$x$", "<b>x</b>", "_a", r"$\frac$", "насос"]


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def lines(ax):
    return {line.get_label(): line for line in ax.lines}


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def rendered(ax):
    """The pieces of text in the figure. Mathematics would come out one glyph at a time."""
    file = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(file, format="svg", bbox_inches="tight")
    return [text.text for text in ElementTree.fromstring(file.getvalue()).findall(".//{*}text")]


@pytest.mark.parametrize(
    ("draw", "original", "cold"),
    [
        (plot.survival, lambda t: np.exp(-t), lambda t: (1 + t) * np.exp(-t)),
        (plot.hazard, np.ones_like, lambda t: t / (1 + t)),
        (plot.density, lambda t: np.exp(-t), lambda t: t * np.exp(-t)),
    ],
)
def test_curves_of_a_study(ax, draw, original, cold):
    assert draw(ONE, ax=ax) is ax
    assert legend(ax) == ["original", "a: hot", "a: cold"]
    for label, formula in (("original", original), ("a: cold", cold)):
        times, values = lines(ax)[label].get_data()
        assert_allclose(values, formula(times), rtol=1e-9)
    assert times[0] == 0 and 0.01 < (1 + times[-1]) * math.exp(-times[-1]) < 0.05


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_crossings_are_marked_where_they_are(unit):
    designs = {shape: fr.Weibull(shape=shape, scale=unit) for shape in (1, 3)}
    assert_allclose(lines(plot.survival(designs))["survival curves cross"].get_xydata(), [[unit, 1 / math.e]])
    assert_allclose(lines(plot.hazard(designs))["survival curves cross"].get_xdata(), [unit])
    assert legend(plot.survival(designs, crossings=False)) == ["1", "3"]
    assert legend(plot.survival(designs, [0, unit / 2])) == ["1", "3"]


def test_time_axis_suits_the_life():
    assert plot.survival(UNIT).get_xscale() == "linear"
    assert plot.survival(UNIT).get_legend() is None
    assert plot.survival(fr.LogLogistic(shape=0.5, scale=1)).get_xscale() == "log"
    assert set(plot.survival(fr.Fixed(reliability=0.9)).lines[0].get_ydata()) == {0.9}
    partly = fr.Mixture([UNIT, fr.Fixed(reliability=1)], weights=[0.5, 0.5])
    assert plot.survival(partly).lines[0].get_ydata()[-1] == pytest.approx(0.515)
    assert plot.hazard(fr.Weibull(shape=0.8, scale=1)).get_ylim()[1] < 3


@pytest.mark.parametrize(("sets", "methods"), [(15, 2), (6, 5), (1, 30)])
def test_thirty_designs_differ_in_more_than_colour(sets, methods):
    system = fr.System(fr.series(range(sets)), UNIT)
    study = fr.Study(system, methods=[fr.Hot(spares) for spares in range(1, methods + 1)], levels=[0.1, 0.9])
    for ax, count in ((plot.survival(study, crossings=False), 31), (plot.factors(study), 30)):
        drawn = [lines(ax)[label] for label in legend(ax)]
        assert len({(line.get_marker(), str(line._unscaled_dash_pattern)) for line in drawn}) == count
    ax.figure.draw_without_rendering()
    assert ax.get_legend().get_window_extent().y0 >= 0


def test_of_too_many_designs_the_best_are_drawn_and_that_is_said(ax):
    plot.survival({mean: fr.Exponential(mean=mean) for mean in (3, 1, 4, 2)}, top=2, ax=ax)
    assert legend(ax) == ["3", "4"]
    assert ax.get_legend().get_title().get_text() == "The 2 longest-lived of 4"


def test_factors(ax):
    assert plot.factors(ONE, ax=ax) is ax
    levels, factors = lines(ax)["a: hot"].get_data()
    assert_allclose(factors, np.log(levels) / np.log(1 - np.sqrt(1 - levels)), atol=1e-8)
    table = fr.Study(PAIR, improve=["b"], methods=fr.Cold(), reduce=["a", "b"], levels=[0.9, 0.5]).sref()
    assert legend(plot.factors(table)) == ["b: cold, by a (unreachable)", "b: cold, by b"]


def ends(ax):
    return [bar.get_x() + bar.get_width() for bar in ax.patches]


def ticks(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def test_gain(ax):
    assert plot.gain(fr.Study(PAIR), ax=ax) is ax
    assert ticks(ax) == ["b", "a"]
    assert_allclose(ends(ax), [1 + 3 / 4, 2 - 4 / 7, 1 + 1 / 4, 2 - 4 / 5])
    assert [text.get_text().split() for text in ax.texts][:2] == [["+75.0%", "cold"], ["+42.9%", "hot"]]
    assert "best 1 of 4" in plot.gain(fr.Study(PAIR).mttf(), top=1).get_xlabel()


def test_infinite_gains():
    ax = plot.gain(fr.Study(ONE.system, methods=[fr.Reduce(0), fr.Cold()]))
    assert "∞" in ax.texts[0].get_text() and ax.patches[0].get_hatch() and ends(ax)[0] > ends(ax)[1]
    with pytest.raises(fr.ModelError, match="finite"):
        plot.gain(fr.Study(fr.System("a", fr.LogLogistic(shape=0.5, scale=1)), methods=fr.Hot()))


def test_importance(ax):
    assert plot.importance(PAIR, 0.5, measure="birnbaum", ax=ax) is ax
    assert ticks(ax) == ["b", "a"]
    assert_allclose(ends(ax), np.exp([-0.5, -1.5]))
    assert_allclose(ends(plot.importance(PAIR, 0.5, measure="barlow_proschan")), [0.75, 0.25])
    assert ticks(plot.importance(PAIR.importance(0.5), top=1)) == ["b"]


def test_front(ax):
    table = fr.best_designs(ONE.system, [("a", fr.Hot(), 2), ("a", fr.Cold(), 5)])
    assert plot.front(table, ax=ax) is ax
    assert_allclose(ax.lines[0].get_xydata(), [[0, 1], [2, 1.5], [5, 2]])
    assert legend(ax) == ["#0  original", "#1  a: hot", "#2  a: cold"]


def test_a_long_front_names_only_the_points_that_have_room(ax):
    plot.front(pd.DataFrame({"design": "d", "cost": np.arange(500), "value": np.sqrt(np.arange(500))}), ax=ax)
    assert len(ax.lines[0].get_xdata()) == 500
    assert 15 < len(legend(ax)) == len(ax.texts) < 40


def test_surface(ax):
    assert plot.surface(fr.factor_surface(PAIR, 0.5, ["a", "b"]), ax=ax) is ax
    a, b = ax.lines[0].get_data()
    assert_allclose(a + 3 * b, 2, atol=1e-7)
    assert_allclose([a[0], a[-1]], [0, 1], atol=1e-7)


def test_surface_with_a_known_factor_and_on_a_scale():
    system = fr.System(fr.series("a", "b", "c"), fr.Weibull(shape=1, scale=1))
    ax = plot.surface(fr.factor_surface(system, 1, ["a", "b", "c"], on="scale"), {"c": 2})
    a, b = ax.lines[0].get_data()
    assert_allclose(1 / a + 1 / b, 0.5, atol=1e-7)


def test_diagram_text_fits_its_boxes_on_axes_of_any_size():
    system = fr.System(fr.series("WWWWWWWW", fr.parallel("a long name", "b")), UNIT)
    for ax in (plot.diagram(system), plot.diagram(system, ax=Figure(figsize=(2, 2)).subplots())):
        ax.figure.draw_without_rendering()
        for text, box in zip(ax.texts, ax.patches[1:-1], strict=True):
            inner, outer = text.get_window_extent(), box.get_window_extent()
            assert outer.x0 < inner.x0 < inner.x1 < outer.x1 and inner.height > outer.height / 4


def test_names_are_literal_in_every_plot():
    system = fr.System(fr.series(NAMES), {name: fr.Exponential(rate=1 + i) for i, name in enumerate(NAMES)})
    study = fr.Study(system, methods=fr.Hot(), levels=[0.1, 0.9])
    designs = fr.best_designs(system, [(name, fr.Hot(), 1) for name in NAMES[:3]])
    for ax, shown in [
        (plot.survival(dict(system.laws)), NAMES),
        (plot.factors(study), [f"{name}: hot" for name in NAMES]),
        (plot.gain(study), NAMES),
        (plot.importance(system, 0.1), NAMES),
        (plot.diagram(study), NAMES),
        (plot.front(designs), ["#3  $x$: hot; <b>x</b>: hot; _a: hot"]),
        (plot.surface(fr.factor_surface(system, 0.07, NAMES[:2])), ["Factor on the hazard of $x$"]),
    ]:
        assert set(shown) <= set(rendered(ax))


@pytest.mark.filterwarnings("error:Glyph")
def test_a_character_that_the_usual_font_lacks_is_taken_from_another():
    ax = plot.survival({"Ⓐ": UNIT})  # in the STIX fonts that come with matplotlib, but not in DejaVu Sans
    ax.figure.savefig(io.BytesIO())
    assert len(ax.get_legend().get_texts()[0].get_fontfamily()) == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot.survival({}), "at least one"),
        (lambda: plot.survival([UNIT, "text"]), "design 2"),
        (lambda: plot.survival({"x": "text"}), "design 'x'"),
        (lambda: plot.survival(UNIT, [1, math.nan]), "finite"),
        (lambda: plot.survival(UNIT, top=0), "top"),
        (lambda: plot.survival(UNIT, ax=Figure()), "Axes"),
        (lambda: plot.factors(ONE.mref()), "no column 'level'"),
        (lambda: plot.gain(PAIR), "Study"),
        (lambda: plot.gain(pd.concat([ONE.mttf(), fr.Study(PAIR).mttf()])), "one scenario"),
        (lambda: plot.importance(PAIR), "time t"),
        (lambda: plot.importance(PAIR, 1, measure="birnbam"), "birnbaum"),
        (lambda: plot.surface(fr.factor_surface(PAIR, 0.5, ["a"])), "two free factors"),
        (lambda: plot.surface(fr.factor_surface(PAIR, 0.1, ["a", "b"])), "already meets"),
    ],
)
def test_bad_input_is_refused_before_a_figure_is_opened(call, message):
    with pytest.raises(fr.ModelError, match=message):
        call()
    assert not pyplot.get_fignums()


def test_without_matplotlib_a_plot_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        plot.survival(UNIT)


def test_a_list_of_lifetimes_is_drawn_and_numbered():
    ax = plot.survival([fr.Exponential(rate=1), fr.Exponential(rate=2)], times=[0, 1])
    assert [line.get_label() for line in ax.lines] == ["design 1", "design 2"]
    assert [line.get_ydata()[-1] for line in ax.lines] == pytest.approx(np.exp([-1, -2]))


def test_curves_are_not_drawn_from_a_table():
    with pytest.raises(fr.ModelError, match="not from a table"):
        plot.survival(fr.Study(fr.System("a", UNIT)).survival([1, 2]))


def test_the_curve_of_a_defined_law(ax):
    law = fr.define_law(cumulative_hazard="items*t^columns")(items=2, columns=3)
    times, heights = plot.survival(law, ax=ax).lines[0].get_data()
    assert_allclose(heights, np.exp(-2 * np.asarray(times) ** 3), rtol=1e-12)
