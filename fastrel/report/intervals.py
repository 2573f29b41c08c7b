"""How sure a report's answer is: a paragraph for its opening, and a section of bands and tables."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fastrel import ModelError, plot
from fastrel.display.markup import Html, join, listed, table, tag
from fastrel.display.text import change, counted, figure, heading, shortened, span
from fastrel.equivalence.methods import distinct_labels
from fastrel.equivalence.sets import Names, set_label
from fastrel.io.tables.rounding import significant, supported_digits
from fastrel.lifetimes.derived import is_constant
from fastrel.lifetimes.uncertain.marks import origins
from fastrel.plot.bands import ENDS, POINTS, curve_bands, meaning, percent
from fastrel.plot.bars import bar_inches, draw_gains
from fastrel.plot.curves import curves_of, draw_curves
from fastrel.plot.sawtooth import draw_unavailability, study_designs
from fastrel.plot.sobol import draw_indices, index_inches
from fastrel.report.budget import Budget
from fastrel.report.figures import plotted
from fastrel.report.html_tables import titled
from fastrel.report.sections import optional_section
from fastrel.report.subject import Subject
from fastrel.report.wording import multiplied_by, risk_change
from fastrel.uncertainty import Spread
from fastrel.uncertainty.summary import chances, summary

_SHARE = 0.9
_HEADER = ["5%", "Median", "95%"]
_FACTORS = {"mttf": "mref", "fractiles": "sref", "availability": "aref"}
_MOST_BARS, _MOST_INDICES, _MOST_ROWS, _MOST_PARAMETERS = 12, 12, 20, 40


class Intervals:
    """`seed` is the one that the reader gave, to be named on the page."""

    def __init__(self, spread: Spread, seed: int | None, subject: Subject) -> None:
        self._spread, self._seed, self._subject = spread, seed, subject
        self._budget, self._is_risk = Budget(spread, subject.table), subject.time is not None
        whole, width = subject.study, len(subject.study.methods)
        designs = [(whole.improve[(row - 1) // width], (row - 1) % width) for row in subject.order]
        sets = self._budget.sets(whole, list(dict.fromkeys(names for names, _ in designs)))
        methods = sorted({method for _, method in designs})  # without those that cannot be computed
        self._compared = self._of(sets, methods)
        self._leader = self._of(sets[:1], [designs[0][1]]) if subject.reduced else None
        self._best = 1 + methods.index(designs[0][1]) if self._leader else 0  # its row among the compared

        # What one spread is asked is solved in one pass, so that each convolution is made once in a draw.
        self._factors: pd.DataFrame | None = None
        name, factored = _FACTORS.get(subject.table), self._leader
        questions = [self._compared._question(subject.table, subject.time)]
        if name and factored and self._budget.affords_factors(self._compared._study):
            factored = self._compared
            questions.append(factored._question(name, subject.time))
        draws = self._compared._draws(*questions)[0].values[-1]  # of an availability, its complement
        if name and factored:
            self._factors = factored._table(factored._question(name, subject.time), _SHARE)
        self._best_factor = self._best - 1 if factored is self._compared else 0
        with np.errstate(divide="ignore", invalid="ignore"):
            gains = np.where(draws == draws[0], 1, draws[0] / draws if self._is_risk else draws / draws[0])
        keys = self._compared._study._keys()
        self._values, self._gains = (pd.DataFrame(keys | summary(each, _SHARE)) for each in (draws, gains))
        self._chances = chances(-draws if self._is_risk else draws)["chance"]

    def _of(self, sets: list[Names], methods: list[int]) -> Spread:
        """The same draws for those sets and methods, matched by the one reduced set of the answer."""
        study = self._spread._study  # whose system, unlike the subject's, is sure to hold the uncertainty
        labels = distinct_labels(study.methods)
        changes: dict[str, Any] = {"levels": (0.5,)} if self._subject.table == "fractiles" else {}
        narrowed = study._with(
            improve=tuple(sets),
            methods=tuple(study.methods[each] for each in methods),
            reduce=(self._subject.reduced,) if study.reduce and self._subject.reduced else None,
            fractile_scale=1.0,
            _layout={"methods": [labels[each] for each in methods]},
            **changes,
        )
        return self._spread._of(narrowed)

    def _cells(self, frame: pd.DataFrame, missing: str = "–") -> list[list[str]]:
        """The low, median and high of each row."""
        digits = supported_digits(frame, self._spread.n, most=4)
        return [
            [
                missing
                if math.isnan(value)
                else figure(significant(value, digits[end][row]), digits[end][row])
                for end, value in zip(ENDS, values, strict=True)
            ]
            for row, values in enumerate(frame[ENDS].to_numpy().tolist())
        ]

    def opening(self) -> Html:
        values, subject = self._cells(self._values), self._subject

        def ends(row: int) -> str:
            low, _, high = values[row]
            return "not computable" if "–" in (low, high) else span(_from_to(low, high), subject.unit)

        words = [
            f"Over {self._spread.n:,} draws of the uncertain parameters, the 90% interval of the "
            f"{subject.measure} is {ends(0)}",
            f" as it is, and {ends(self._best)} with this design. " if self._best else ". ",
        ]
        if self._factors is not None:
            words.append(self._matching(self._factors.iloc[[self._best_factor]]))
        if self._best and not math.isnan(chance := self._chances[self._best]):
            count = self._compared._study._count - 1
            leading = "leading " * (count < self._spread._study._count - 1)
            rivals = (
                f"the best of the {count:,} {leading}designs" if count > 1 else "better than the original"
            )
            words.append(f"This design is {rivals} in {percent(chance)} of the draws")
            if self._chances[other := int(np.nanargmax(self._chances))] > chance + 1e-9:
                label = ": ".join(filter(None, self._labels(self._values)[other]))
                words += [", and ", listed([label]), f" in {percent(self._chances[other])}"]
            words.append(".")
        return tag("p", tag("strong", "How sure is that? "), *words)

    def _matching(self, row: pd.DataFrame) -> str:
        [(low, _, high)], reachable = self._cells(row, ""), row["reachable"].item()
        if math.isnan(reachable):
            return "The matching factor cannot be computed in some draws. "
        lack = f"no factor matches it in {percent(1 - reachable)} of the draws. "
        if not (low or high):
            return lack.capitalize()
        size = _from_to(low or "unreachable", high or "unreachable")
        verb = "is" if low and high else "runs from"
        return f"That of the matching factor {verb} {size}" + (f"; {lack}" if reachable < 1 else ". ")

    def body(self) -> Html:
        return join(
            optional_section("How sure the answer is", self._answers),
            optional_section("Which parameters are worth measuring", self._sensitivity),
            optional_section("What is uncertain", self._parameters),
        )

    def _answers(self) -> list[str]:
        seed = "" if self._seed is None else f" (seed {self._seed})"
        note = (
            f"The study was solved for {self._spread.n:,} draws of the uncertain parameters{seed}. A spare "
            "takes the same draw as its part. Bands and whiskers run from the 5% point of the draws to the "
            "95% point. The answer above and the sections further down use the parameters’ usual values, so "
            "their figures may differ from these medians."
        )
        if (count := self._compared._study._count) < (whole := self._spread._study._count):
            note += (
                f" The draws cover {counted(count - 1, 'leading design')} of {whole - 1:,}; one of the "
                "others may be the best in some of them."
            )
        return [tag("p", note), *self._bands(), *self._whiskers(), self._designs(), *self._factor_table()]

    def _bands(self) -> list[str]:
        one, time = self._leader or self._of([], []), self._subject.time
        designs, which = study_designs(one._study, [0] * bool(self._leader)), "The original system"
        which += " and the best design" * bool(self._leader)
        times = np.linspace(0, time, POINTS) if time is not None and 0 < time < math.inf else None
        if self._subject.table == "availability":
            draw = partial(draw_unavailability, designs, times, spread=one)
            return [plotted(draw, 3.6, f"{which}: the probability of being down.")]
        if self._is_risk and (times is None or all(map(is_constant, one._study.system._events))):
            return []
        curves, quantity = curves_of(designs, "", times, False, POINTS), "cdf" if self._is_risk else "sf"
        by_level = self._leader is not None and self._subject.table == "mttf"
        if by_level:
            one._draws(one._question("survival", curves.grid), one._question("sref"))
        bands = curve_bands(one, designs, quantity, curves.grid, _SHARE)
        caption = f"{which}: the probability of {'being failed' if self._is_risk else 'still working'}."
        figures: list[str] = [plotted(partial(draw_curves, quantity, curves, bands=bands), 3.6, caption)]
        if by_level:
            caption = "The factor that matches the best design at each survival level."
            figures.append(plotted(lambda ax: plot.factors(one, ax=ax), 3.2, caption))
        return figures

    def _whiskers(self) -> list[str]:
        gains = self._gains.iloc[1:].rename(columns={"median": "gain"})
        if gains["gain"].isna().all():
            return []
        best = gains.nlargest(_MOST_BARS, "gain")
        sets, note = best["improved"].nunique(), meaning(self._spread, _SHARE)
        title = f"{self._subject.measure.capitalize()} as a multiple of the original’s"
        title, worded = ("Times less likely to be failed", risk_change) if self._is_risk else (title, change)
        return [
            plotted(
                lambda ax: draw_gains(gains, title, worded, _MOST_BARS, ax, note),
                bar_inches(len(best) + 1 + 0.7 * sets * (sets < len(best))),
                "Each design is compared with the original in the same draw, so a gain is often surer than "
                "either value.",
            )
        ]

    @staticmethod
    def _labels(frame: pd.DataFrame) -> list[list[str]]:
        return [[shortened(label, 60) for label in row] for row in frame[["improved", "method"]].values]

    def _designs(self) -> Html:
        shares = ["–" if math.isnan(chance) else percent(chance) for chance in self._chances]
        columns = zip(self._labels(self._values), self._cells(self._values), shares, strict=True)
        rows = [[*labels, *cells, share] for labels, cells, share in columns]
        winners = np.argsort(-self._chances, kind="stable")[:_MOST_ROWS].tolist()
        shown = sorted({0, self._best, *winners})
        cut = f" These are the {len(shown) - 1} that are best most often." * (len(shown) < len(rows))
        rows, marked = [rows[row] for row in shown], [shown.index(self._best)] * bool(self._best)
        contents = table(["Improved", "Method", *_HEADER, "Best in"], rows, 2, marked=marked, grouped=1)
        title = heading(self._subject.measure.capitalize(), self._subject.unit)
        note = "The last column is the share of the draws in which the design is best. Ties share a draw."
        return titled(f"{title}, with intervals", note + cut, contents, len(rows))

    def _factor_table(self) -> list[str]:
        if (frame := self._factors) is None:
            return []
        study = self._subject.study
        shares = ["–" if math.isnan(share) else percent(share) for share in frame["reachable"]]
        columns = zip(self._labels(frame), self._cells(frame), shares, strict=True)
        rows = [[*labels, *cells, share] for labels, cells, share in columns]
        header = ["Improved", "Method", *_HEADER, "Reachable in"]
        parts = shortened(set_label(self._subject.reduced), 60) if study.reduce else "the improved set"
        note = f"The factor multiplies the {multiplied_by(study.on)} of {parts}."
        note += " A dash lies among the draws in which no factor is enough." * bool(
            frame["reachable"].min() < 1
        )
        note += " The other designs’ would take long." * (len(frame) < len(self._values) - 1)
        contents = table(header, rows, 2, marked=[self._best_factor], grouped=1)
        return [titled("Matching factors, with intervals", note, contents, len(rows))]

    def _sensitivity(self) -> list[str]:
        subject, count = self._subject, self._budget.sources
        if count == 1:
            return [tag("p", "There is one source of uncertainty, so it accounts for all of the spread.")]
        if not (n := self._budget.sensitivity_draws()):
            raise ModelError(
                f"ranking {count:,} parameters of this system would take long; "
                "fastrel table --table sensitivity does it"
            )
        # The original is the cheapest to solve, but does not vary if only a method is uncertain.
        low, high = self._values.loc[:, ["low", "high"]].to_numpy()[0]
        leader = self._leader if low == high else None
        study = (leader or self._of([], []))._study
        chosen = {"method": study._labels()[1, -1]}
        found = self._spread._of(study, n).sensitivity(subject.table, subject.time, **chosen)
        which = "best design" if leader else "original system"
        caption = (
            f"Sobol’ indices of the {subject.measure} of the {which}. "
            "The first-order index is the share of its variance that would go if the parameter were known "
            "exactly; the total index is the share that would stay if all the others were. A whisker is one "
            "standard error to each side."
        )
        if n < self._spread.n:
            caption += f" Each of the {count:,} parameters needs its own run, so these rest on {n:,} draws."
        draw = partial(draw_indices, found.loc[:, "parameter":], "the variance", _MOST_INDICES)
        return [plotted(draw, index_inches(min(count, _MOST_INDICES)), caption)]

    def _parameters(self) -> list[str]:
        inputs = self._spread._inputs
        shown = inputs.found[:_MOST_PARAMETERS]
        places = [inputs.variates.index(variate) for _, variate in shown]
        draws = np.hstack([batch[places] for batch in self._spread._sampler.batches()])
        rows = [
            [shortened(each[0], 60), shortened(origins((each,)), 120), *cells]
            for each, cells in zip(shown, self._cells(pd.DataFrame(summary(draws, _SHARE))), strict=True)
        ]
        cut = f"These are the first {len(shown)} of {len(inputs.found):,}. " * (
            len(shown) < len(inputs.found)
        )
        sources = counted(self._budget.sources, "independent source")
        note = f"{cut}The draws come from {sources}. All else is taken as certain."
        contents = table(["Parameter", "Drawn from", *_HEADER], rows, 2)
        return [tag("p", note, class_="note"), tag("div", contents, class_="scroll")]


def _from_to(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"
