"""The report on a system with repaired parts, whose designs are ranked by availability."""

import math
from contextlib import suppress

import numpy as np
import pandas as pd

from fastrel import ModelError, plot
from fastrel._units import HOURS_IN, conversion
from fastrel.display.markup import Html, join, listed, table, tag
from fastrel.display.notebook import parts_tables
from fastrel.display.text import counted, figure, moment, shortened
from fastrel.equivalence import Study
from fastrel.plot.bars import bar_inches, draw_gains
from fastrel.plot.sawtooth import draw_unavailability, study_designs
from fastrel.report import html_tables, sections
from fastrel.report.answer import design_in_words
from fastrel.report.comparison import SAME, changed, with_sets
from fastrel.report.figures import plotted
from fastrel.report.subject import Subject
from fastrel.report.wording import METHOD_WORDS, multiplied_by, risk_change

_MOST_DESIGNS, _MOST_REDUCED, _MOST_BARS, _MOST_CURVES, _MOST_EVENTS, _MOST_PARTS = 60, 6, 30, 3, 15, 40
_WITHOUT_FACTOR = {"unreachable": "unreachable", "not_computable": "not computed"}


class RepairedReport:
    """`time` is that at which the designs are ranked, or inf for the long run."""

    def __init__(self, study: Study, time: float) -> None:
        self._whole, self._system, self._time = study, study.system, time
        self._unit = study.system.time_unit
        self._when = "in the long run" if time == math.inf else f"at {moment(f'{time:,.6g}', self._unit)}"
        down = study.availability(time)["unavailability"].to_numpy()
        self._missing, methods = int(np.isnan(down).sum()), len(study.methods)
        if study.reduce and len(study.reduce) > _MOST_REDUCED:
            study = changed(study, reduce=study.reduce[:_MOST_REDUCED])
        merits = -np.nan_to_num(down[1:], nan=2).reshape(-1, methods).min(axis=1)
        self._study, kept = with_sets(study, merits, max(1, _MOST_DESIGNS // methods))
        # From here on, designs are counted from the first after the original.
        self._own, self._down = float(down[0]), down[1:].reshape(-1, methods)[kept].ravel()
        with np.errstate(divide="ignore", invalid="ignore"):
            self._gains = np.where(self._down == self._own, 1, self._own / self._down)
        self._order = sorted(
            np.flatnonzero(~np.isnan(self._down)).tolist(),
            key=lambda row: (-float(f"{self._gains[row]:.8e}"), len(self._names(row))),
        )
        self._best = next((row for row in self._order[:1] if self._gains[row] > 1 + SAME), None)

    def subject(self) -> Subject:
        own = () if self._best is None else self._names(self._best)
        sets = self._study.reduce if own and self._study.reduce else [own]
        reduced = next((names for names in sets if set(names) == set(own)), sets[0])
        order, measure = [row + 1 for row in self._order], f"unavailability {self._when}"
        return Subject(self._study, order, reduced, "availability", self._time, measure, None)

    def opening(self, sureness: str = "") -> Html:
        system = self._system
        down = system.unavailability()
        tiles = [(figure(down, 3), "unavailability")]
        if self._unit in HOURS_IN:
            tiles.append((figure(down * HOURS_IN["years"], 3), "hours of downtime a year"))
        with suppress(ModelError):  # a system that is not coherent has no frequency
            frequency, unit = system.failure_frequency(), self._unit or "units of time"
            if unit in HOURS_IN:
                tiles.append((figure(frequency * float(conversion("years", unit)), 3), "failures a year"))
            else:
                tiles.append((figure(frequency, 3), f"failures per {unit.replace('units', 'unit', 1)}"))
            if frequency > 0:
                tiles.append((figure(system.mean_up_time(), 3), f"{unit} of mean up time"))
                tiles.append((figure(system.mean_down_time(), 3), f"{unit} of mean down time"))
        return tag(
            "header",
            tag("h1", f"The availability is {figure(system.availability())} in the long run"),
            tag("p", self._verdict(), class_="lead"),
            sureness,
            tag("div", *(tag("p", tag("strong", big), small) for big, small in tiles), class_="tiles"),
            tag("p", self._assumptions(), class_="note"),
        )

    def body(self) -> Html:
        system = self._system
        marked = () if self._best is None else self._names(self._best)
        parts = parts_tables(system.laws, system.common_cause, _MOST_PARTS, self._study.methods, self._unit)
        title = f"The system of {counted(len(system.names), 'component')}"
        return join(
            sections.optional_section("Unavailability over time", self._curves),
            sections.optional_section("What each design gains", self._ranking),
            sections.optional_section("How much better the parts must be", self._factors),
            sections.optional_section("Which components matter", self._importance),
            sections.section(title, sections.diagram(system, marked, False), parts),
        )

    def _names(self, row: int) -> tuple[str, ...]:
        return self._study.improve[row // len(self._study.methods)]

    def _labels(self, row: int) -> list[str]:
        return [shortened(label, 80) for label in self._study._labels()[:, row + 1]]

    def _verdict(self) -> Html:
        if self._best is None:
            return join(f"No design that was compared improves the availability {self._when}.")
        kind = self._study.methods[self._best % len(self._study.methods)]._kind
        return join(
            design_in_words(kind, self._labels(self._best)[1], self._names(self._best)),
            f" gains most: the unavailability {self._when} falls from {figure(self._own)} to "
            f"{figure(self._down[self._best])}.",
        )

    def _assumptions(self) -> Html:
        system = self._system
        handles = {name: law._handle for name, law in system.laws.items()}
        never = [shortened(name, 60) for name, own in handles.items() if own.is_lifetime and not own.repaired]
        return join(
            "The figures in boxes are those of the system as it is, in the long run, averaged over any "
            "proof tests. ",
            "A repair makes a unit as new. " * system._handle.is_lifetime,  # a fault tree's may go wrong
            "Components fail and are repaired independently",
            ", but for their common causes" if system.common_cause else "",
            ": they share no crew, and go on ageing while the system is down. ",
            join("There is no repair for ", listed(never), ". ") if never else "",
            f"The study compares {counted(self._whole._count - 1, 'design')}, without regard to cost",
            f"; {self._missing:,} of them cannot be computed." if self._missing else ".",
        )

    def _curves(self) -> list[str]:
        designs = study_designs(self._study, self._order[:_MOST_CURVES])
        times = np.linspace(0, self._time, 400) if 0 < self._time < math.inf else None
        caption = "The probability that the system is down, as it is and with the leading designs."
        return [plotted(lambda ax: draw_unavailability(designs, times, ax), 3.6, caption)]

    def _ranking(self) -> list[str]:
        shown = sorted(self._order[:_MOST_BARS])
        if not shown:
            raise ModelError("none of the designs can be computed")
        improved, method = self._study._labels()[:, 1:]
        gains = pd.DataFrame({"improved": improved, "method": method, "gain": self._gains}).iloc[shown]
        sets = gains["improved"].nunique()
        bars = plotted(
            lambda ax: draw_gains(gains, "Times less likely to be down", risk_change, len(shown), ax),
            bar_inches(len(shown) + 0.7 * sets * (sets < len(shown))),
            f"The change in the unavailability {self._when} under the best {counted(len(shown), 'design')}.",
        )
        kinds = dict.fromkeys(method._kind for method in self._study.methods)
        return [bars, tag("dl", *(join(tag("dt", kind), tag("dd", METHOD_WORDS[kind][1])) for kind in kinds))]

    def _factors(self) -> list[str]:
        study = self._study
        factors, sets = study.aref(self._time), len(study.reduce or [()])
        cells = [
            _WITHOUT_FACTOR.get(status, figure(factor, 3))
            for factor, status in zip(factors["factor"], factors["status"], strict=True)
        ]
        rows = [["", "original", figure(self._own), "", *[""] * sets]]
        for row in (*self._order, *np.flatnonzero(np.isnan(self._down)).tolist()):
            gain = risk_change(float(self._gains[row])) if row in self._order else "–"
            rows.append([*self._labels(row), figure(self._down[row]), gain, *cells[row * sets :][:sets]])
        header = ["Improved", "Method", "Unavailability", "Change"]
        header += (
            [shortened(label, 24) for label in factors["reduced"][:sets]] if study.reduce else ["Factor"]
        )
        over = ("Factor on the reduced set", sets) if study.reduce else None
        note = (
            f"The factor (AREF) multiplies the {multiplied_by(study.on)} of the "
            f"{'reduced' if study.reduce else 'improved'} set so that the original system has the design’s "
            f"availability {self._when}."
        )
        note += " Where it is unreachable, no factor is enough." * ("unreachable" in cells)
        if len(study.improve) < len(self._whole.improve):
            note += (
                f" These are the best {len(study.improve):,} of {len(self._whole.improve):,} improved sets."
            )
        if study.reduce != self._whole.reduce:
            note += f" Only the first {sets} reduced sets are shown."
        contents = table(header, rows, 2, over=over, marked=[1] * (self._best is not None))
        return [tag("p", note), tag("div", contents, class_="scroll")]

    def _importance(self) -> list[str]:
        whole = self._system._importance(self._time, quick=True)
        bars = plotted(
            lambda ax: plot.importance(whole, top=_MOST_EVENTS, ax=ax),
            bar_inches(min(len(whole), _MOST_EVENTS)),
            f"The share of the unavailability {self._when} that would go if the component were perfect.",
        )
        return [bars, html_tables.importance(whole, self._system, f" {self._when}", "unavailability")]
