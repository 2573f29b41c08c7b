"""`fastrel report`: what the page says, against closed forms, and that a browser can show it."""

import json
import re
import shutil
import subprocess
import sys
import warnings
from html.parser import HTMLParser

import pytest

import fastrel as fr
from fastrel.cli import main
from fastrel.report import comparison, page

UNIT = fr.Exponential(rate=1)
PAIR = fr.System(fr.series("a", "b"), {"a": UNIT, "b": fr.Exponential(rate=3)})
TREE = """<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><or><basic-event name="a"/><gate name="both"/></or></define-gate>
<define-gate name="both"><and><basic-event name="b"/><basic-event name="c"/></and></define-gate>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.2"/></define-basic-event>
<define-basic-event name="c"><float value="0.2"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


class Page(HTMLParser):
    """The elements of a page in order, each with its attributes and all the text inside it."""

    def __init__(self, html):
        super().__init__()
        self.elements, self._open = [], []
        self.feed(html)
        assert not self._open

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes), []))
        if tag != "meta":
            self._open.append(self.elements[-1])

    def handle_endtag(self, tag):
        assert self._open.pop()[0] == tag
        if tag in ("td", "th"):
            self.handle_data("|")

    def handle_data(self, data):
        for _, _, text in self._open:
            text.append(data)

    def texts(self, tag):
        return ["".join(text) for name, _, text in self.elements if name == tag]

    @property
    def opening(self):
        return self.texts("header")[0]


@pytest.fixture(scope="module")
def pair_html():
    return page(fr.Study(PAIR, levels=[0.1, 0.9]), "pair")


def test_the_page_opens_with_the_answer(pair_html):
    shown = Page(pair_html)
    # A cold spare for b gives a mean of 1/4 + 3/16; a series with the rates 1 and 3 * 3/7 has the same.
    assert shown.texts("h1") == ["Cold standby for component b gains most"]
    assert "mean life rises from 0.2500 to 0.4375" in shown.opening
    assert "failure rate of component b cut by 57.1%: a factor of 0.429" in shown.opening
    assert {"b|cold|0.4375|+75.0%|0.4286|", "a|hot|0.3000|+20.0%|0.3333|"} <= set(shown.texts("tr"))
    assert "|original|0.5756|0.02634|" in shown.texts("tr")
    order = [tag for tag, _, _ in shown.elements]
    assert order.index("h1") < order.index("svg") < order.index("h3")
    assert order.count("svg") == 7 and "aside" not in order


def test_the_page_refers_to_nothing_outside_itself(pair_html):
    elements = Page(pair_html).elements
    assert not {"script", "link", "img", "image", "iframe"} & {tag for tag, _, _ in elements}
    assert not re.search("https?:|@import", pair_html)
    ids = [attributes["id"] for _, attributes, _ in elements if "id" in attributes]
    targets = re.findall(r'(?:href="|url\()([^")]*)', pair_html)
    assert len(set(ids)) == len(ids)
    assert targets and set(targets) <= {f"#{name}" for name in ids}


def test_names_stay_text():
    names = ["<b>x</b>", "$x$", '_a" id="b', "</svg><script>", "url(#泵)"]
    system = fr.System(fr.series(names), {name: fr.Exponential(rate=9 - i) for i, name in enumerate(names)})
    shown = Page(page(fr.Study(system, methods=fr.Hot(), levels=0.5), "<i>&amp;"))
    assert not {"b", "script", "i"} & {tag for tag, _, _ in shown.elements}
    assert shown.texts("title")[0] == "Reliability report: <i>&amp;"
    assert shown.texts("h1") == ["Hot duplication for component <b>x</b> gains most"]
    for name in names:
        assert name in shown.texts("td") and f"{name}: hot" in shown.texts("text")
        assert shown.texts("text").count(name) == 3  # the diagram, the gains and the importance


def test_a_fault_tree_of_constant_probabilities(tmp_path):
    (tmp_path / "tree.xml").write_text(TREE)
    assert main(["report", str(tmp_path / "tree.xml"), "--out", str(tmp_path / "tree.html")]) == 0
    opening = Page((tmp_path / "tree.html").read_text("utf-8")).opening
    assert "falls from 0.1360 to 0.04960" in opening  # 1 - 0.9 * 0.96, and 1 - 0.99 * 0.96
    assert "component a failed with probability 0.0100 in place of 0.100" in opening


def test_a_time_ranks_by_the_probability_of_failure(tmp_path, capsys):
    fr.save(PAIR, tmp_path / "pair.toml")
    assert main(["report", str(tmp_path / "pair.toml"), "--time", "0.25", "--out", "-"]) == 0
    # 1 - exp(-1), and 1 - 1.75 * exp(-1)
    assert "by time 0.25 falls from 0.6321 to 0.3562" in Page(capsys.readouterr().out).opening


@pytest.mark.slow
def test_an_infinite_mean_gives_way_to_the_median():
    study = fr.Study(fr.System("a", fr.LogLogistic(shape=0.5, scale=10)), methods=fr.Hot(), levels=0.5)
    opening = Page(page(study)).opening
    assert "median life rises from 10.00 to 58.28" in opening  # 10 * (1 + sqrt(2))**2
    assert "a factor of 0.564" in opening  # log(2) / log(2 + sqrt(2))
    assert "mean life is infinite" in opening


@pytest.mark.slow
def test_a_design_that_no_part_can_match():
    study = fr.Study(PAIR, improve=["b"], methods=fr.Cold(), reduce=["a"], levels=0.5)
    assert "even perfect ones for component a fall short" in Page(page(study)).opening


@pytest.mark.slow
def test_where_better_parts_win_the_best_spare_is_matched_too():
    study = fr.Study(PAIR, improve=["b"], methods=[fr.Cold(), fr.Reduce(0.1)], levels=0.5)
    opening = Page(page(study)).opening
    assert opening.startswith("Fitting better parts (reduce 0.1) for component b gains most")
    assert "Cold standby for component b is the best of the other methods, at +75.0%" in opening
    assert "a factor of 0.429" in opening


def test_designs_that_gain_nothing_and_designs_that_tie():
    system = fr.System(fr.series("a", "b"), fr.Fixed(reliability=0.9))
    assert "No design" in Page(page(fr.Study(system, methods=fr.Reduce(2)), time=0.0)).opening
    assert "same gain comes from b: hot." in Page(page(fr.Study(system, methods=fr.Hot()), time=0.0)).opening


@pytest.mark.slow
def test_a_study_that_is_too_large_says_what_was_left_out(monkeypatch):
    monkeypatch.setattr(comparison, "_RANKING_WORK", 80 * comparison._LEAST_WORK)
    laws = {f"p{i}": fr.Fixed(unreliability=1e-4 * (1 + i * 7 % 200)) for i in range(200)}
    shown = Page(page(fr.Study(fr.System(fr.series(list(laws)), laws), methods=fr.Hot()), time=0.0))
    assert shown.texts("h1") == ["Hot duplication for component p57 gains most"]
    assert "Of its 200 sets, the 80 with the greatest improvement potential" in shown.opening
    assert "The tables hold the best 60 of the 200 improved sets." in shown.texts("p")


def test_accuracy_warnings_are_on_the_page(monkeypatch):
    exact = fr.System.cdf

    def doubtful(*arguments):
        warnings.warn("cdf is <doubtful>", fr.AccuracyWarning, stacklevel=2)
        return exact(*arguments)

    monkeypatch.setattr(fr.System, "cdf", doubtful)
    with pytest.warns(fr.AccuracyWarning, match="doubtful"):
        shown = Page(page(fr.Study(fr.System("a", fr.Fixed(reliability=0.9))), time=0.0))
    assert shown.texts("li") == ["cdf is <doubtful>"]


@pytest.mark.slow
def test_the_same_model_gives_the_same_page_under_any_matplotlib_settings():
    import matplotlib

    study = fr.Study(fr.System("a", fr.Fixed(reliability=0.9)))
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        first = page(study, time=0.0)
    assert first == page(study, time=0.0)


def test_a_failure_leaves_the_old_page(tmp_path, capsys, monkeypatch):
    model, out = tmp_path / "tree.xml", tmp_path / "tree.html"
    model.write_text(TREE)
    out.write_text("old")
    assert main(["report", str(model), "--time", "1,2", "--out", str(out)]) == 1
    assert main(["report", str(model), "--out", str(model)]) == 1
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(["report", str(model), "--out", str(out)]) == 1
    several, overwrite, extra = capsys.readouterr().err.splitlines()
    assert "one --time" in several and "overwrite" in overwrite and "pip install matplotlib" in extra
    assert (out.read_text(), model.read_text()) == ("old", TREE)


_MEASURE = """<iframe src="report.html" style="width:900px;height:800px"></iframe><script>
onload = () => {
  const page = frames[0].document, box = element => element.getBoundingClientRect();
  const outside = text => {
    const inner = box(text), outer = box(text.ownerSVGElement);
    return inner.left < outer.left - 2 || inner.right > outer.right + 2 || inner.bottom > outer.bottom + 2;
  };
  document.body.textContent = JSON.stringify({
    heading: page.querySelector("h1").innerText,
    answerBottom: box(page.querySelector(".tiles")).bottom,
    heights: [...page.querySelectorAll("svg")].map(svg => box(svg).height),
    clipped: [...page.querySelectorAll("svg text")].filter(outside).map(text => text.textContent),
    overflowing: [...page.querySelectorAll("html, .scroll")]
      .filter(element => element.scrollWidth > element.clientWidth).length,
    fetched: frames[0].performance.getEntriesByType("resource").length,
  });
};
</script>"""


@pytest.mark.slow
def test_a_browser_lays_the_report_out(tmp_path, capsys):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("chromium is not installed")
    main(["example", "lindley"])
    (tmp_path / "lindley.toml").write_text(capsys.readouterr().out)
    assert main(["report", str(tmp_path / "lindley.toml"), "--out", str(tmp_path / "report.html")]) == 0
    (tmp_path / "measure.html").write_text(_MEASURE)
    # Chromium's sandbox cannot start as root, which is how containers run the tests.
    flags = (
        "--headless --no-sandbox --disable-gpu --disable-background-networking --allow-file-access-from-files"
    )
    page_address, profile = (tmp_path / "measure.html").as_uri(), f"--user-data-dir={tmp_path / 'profile'}"
    command = [browser, *flags.split(), profile, "--dump-dom", page_address]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    seen = json.loads(re.search("<body>(.*)</body>", dom, re.DOTALL)[1])
    assert seen["heading"] == "Cold standby for components 1, 2 and 3 gains most"
    assert seen["answerBottom"] < 600
    assert len(seen["heights"]) == 7 and min(seen["heights"]) > 80
    assert (seen["clipped"], seen["overflowing"], seen["fetched"]) == ([], 0, 0)


def test_a_page_is_not_written_under_the_name_of_another_format(tmp_path, capsys):
    model, out = tmp_path / "model.toml", tmp_path / "report.PDF"
    fr.save(fr.System("a", fr.Exponential(rate=1)), model)
    assert main(["report", str(model), "--out", str(out)]) == 1
    assert "HTML page, not a .pdf file" in capsys.readouterr().err
    assert not out.exists()


def test_a_defined_laws_formula_is_given_once_and_stays_text():
    named = fr.define_law(cumulative_hazard="lambda*t^2", name="<i>L</i>")
    bounded = fr.define_law(cdf="t/names", support=(0, "names"))
    switch = fr.define_law(cumulative_hazard="0.125*t")()
    laws = {"a": named(lambda_=1), "b": fr.Standby([named(lambda_=2)] * 2), "c": bounded(names=3)}
    study = fr.Study(fr.System(fr.series(*laws), laws), improve="a", methods=fr.Switched(switch), levels=0.5)
    for html in (page(study), study._repr_html_()):
        elements = Page(html).elements
        rows = ["".join(text) for tag, _, text in elements if tag == "tr"]
        assert "i" not in [tag for tag, _, _ in elements]
        assert {
            "a|<i>L</i>(lambda_=1)|",
            "b|Standby([<i>L</i>(lambda_=2)] * 2)|",
            "c|law_1(names=3)|",
            "<i>L</i>|cumulative hazard = lambda*t^2|",
            "law_1|cdf = t/names, for t from 0 to names|",
        } <= set(rows)
        assert html.count("lambda*t^2") == 1
    assert page(study).count("0.125*t") == 1
