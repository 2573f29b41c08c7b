"""Which tables `fastrel table` shows, at which times, and under which titles."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fastrel import ModelError
from fastrel._limits import DEFAULT_CUT_STEPS
from fastrel._units import HOURS_IN, conversion
from fastrel.cli.streams import tell
from fastrel.display.text import moment, per, span
from fastrel.equivalence import Study
from fastrel.io.tables import Table, number
from fastrel.lifetimes.derived import is_constant

_OVERVIEW_STEPS = DEFAULT_CUT_STEPS // 8  # nobody should wait long for a column that they did not ask for
_MOST_CHAINED = 10  # parts; each can double the states of the chain that every design needs
_MOST_COLUMNS = 12  # more levels or times than this do not fit side by side


class Contents:
    """The tables of `study` at the `times` of --time, or at times that suit the model if there are none."""

    def __init__(self, study: Study, times: list[float] | None, from_fault_tree: bool) -> None:
        self._study = study
        self._system = study.system
        self._times = self._given_times = times
        self._is_constant = all(map(is_constant, self._system._events))
        self.is_repaired = self._system._handle.repaired and not from_fault_tree
        self.is_tree = not self.is_repaired and (
            from_fault_tree or self._is_constant or not self._system._handle.is_lifetime
        )
        self._unit = self._system.time_unit
        self.is_unit_clear = self._is_constant and not times  # there is no time, or a message has given one

    def chosen(self, names: Sequence[str]) -> list[Table]:
        """The tables `names`, as the library gives them. One alone has no title."""
        tables = [self._with_unit(self._table(name)) for name in dict.fromkeys(names)]
        return tables if len(tables) > 1 else [tables[0]._replace(title="")]

    def overview(self, compact: bool) -> list[Table]:
        """The tables that suit the model; if `compact`, laid out for reading."""
        if self.is_repaired:
            tables = [self._table("availability"), self._table("aref"), *self._first_failure()]
        elif self.is_tree:
            probability, importance = self._table("probability"), self._importance(_OVERVIEW_STEPS)
            frame = importance.frame
            unknown = frame["fussell_vesely"].isna() & frame["criticality"].notna()
            if self._system._compiled.coherent and unknown.any():
                tell("--table importance works longer on fussell_vesely")
            if compact and "time" not in frame:
                frame = frame.sort_values("criticality", ascending=False, kind="stable")
            importance = importance._replace(frame=frame.dropna(axis=1, how="all") if compact else frame)
            # A house event may have settled the top event, which leaves no event to rank.
            tables = [probability] if compact and frame.empty else [probability, importance]
        else:
            names = ["mttf", *(["survival"] if self._times else []), "fractiles", "sref", "mref"]
            tables = [self._table(name) for name in names]
            if compact:
                tables = [part for table in tables for part in self._compact(table)]
        return list(map(self._with_unit, tables))

    def _first_failure(self) -> list[Table]:
        """The mttf table of a repaired system, if it can be had quickly."""
        if len(self._system._events) > _MOST_CHAINED:
            tell("note: the first failure of so many repaired parts is left to --table mttf")
            return []
        try:
            return [self._table("mttf")]
        except ModelError as error:
            tell(f"note: there is no mttf table: {error}")
            return []

    def _with_unit(self, table: Table) -> Table:
        """`table`, with a title that gives the unit of any column of times or rates."""
        if not self._unit or self._is_scaled(table):
            return table
        if table.name == "mttf":
            life = span(_in_words(table.frame["mttf"][0]), self._unit)
            return table._replace(title=f"{table.title}: {life} as it is, and with each improvement")
        units = {"time": f"in {self._unit}", "mttf": f"in {self._unit}", "rate_sum": per(self._unit)}
        said = ", ".join(f"{column} {unit}" for column, unit in units.items() if column in table.frame)
        if not said and self.is_repaired:  # a sheet's repair times may have changed its unit
            said = f"the model's times are in {self._unit}"
        return table._replace(title=f"{table.title}; {said}") if said else table

    def _is_scaled(self, table: Table) -> bool:
        """Whether the times of `table` are no longer in the model's unit."""
        return table.name == "fractiles" and self._study.fractile_scale != 1

    def _title(self, name: str) -> str:
        study, when = self._study, "" if self._given_times else " in the long run"
        on = {"hazard": "the hazard", "repair": "repair times"}.get(study.on, study.on)
        scaled = "" if study.fractile_scale == 1 else f", times {number(study.fractile_scale)}"
        return {
            "mttf": f"Mean time to {'first ' * self.is_repaired}failure",
            "availability": f"Availability{when}",
            "aref": f"Availability equivalence factors (AREF) on {on}{when}",
            "survival": "Survival",
            "fractiles": f"Fractiles{scaled}",
            "sref": f"Survival equivalence factors (SREF) on {on}",
            "mref": f"Mean equivalence factors (MREF) on {on}",
            "crossings": "Crossings of survival curves",
            "probability": "Probability of failure (the top event)",
        }[name]

    def _table(self, name: str) -> Table:
        match name:
            case "importance":
                return self._importance(DEFAULT_CUT_STEPS)
            case "probability":
                frame = self._probability()
            case "survival":
                frame = self._study.survival(self._times or self._curve_times())
            case "availability" | "aref":
                frame = getattr(self._study, name)(self._given_times or math.inf)
            case _:
                frame = getattr(self._study, name)()
        return Table(name, self._title(name), frame)

    def _probability(self) -> pd.DataFrame:
        times = self.mission_times()
        frame = pd.DataFrame({"time": times, "probability": self._system.cdf(times)})
        return frame[["probability"]] if self._is_constant and not self._times else frame

    def _importance(self, max_steps: int) -> Table:
        times = (self._given_times or [math.inf]) if self.is_repaired else self.mission_times()
        frames = [self._system.importance(time, max_steps=max_steps) for time in times]
        if len(times) == 1:
            when = "" if self._is_constant else f" at {moment(number(times[0]), self._unit)}"
            when = " in the long run" if when and times[0] == math.inf else when
            return Table("importance", f"Importance{when}", frames[0])
        for time, frame in zip(times, frames, strict=True):
            frame.insert(0, "time", time)
        return Table("importance", "Importance", pd.concat(frames, ignore_index=True))

    def mission_times(self) -> list[float]:
        if self._times:
            return self._times
        if self._is_constant:
            return [0.0]
        unit = self._unit or "hours"  # as Open-PSA has it
        if not self.is_tree:
            time, reason = self._system.isf(0.5), "the median life"
        elif unit in HOURS_IN:
            time, reason = float(conversion("years", unit)), "a year" if self._unit else "a year in hours"
        else:
            raise ModelError(f"its times are in {unit}, so a year cannot be the default: give --time")
        if not 0 < time < math.inf:
            raise ModelError(f"the median life is {number(time)}, so this table needs --time")
        tell(f"no --time was given, so it is {span(number(time), self._unit)} ({reason})")
        self._times, self.is_unit_clear = [time], True
        return self._times

    def _curve_times(self) -> list[float]:
        """Round times over which the original system falls to a survival of about 0.05."""
        if self.is_tree:
            return self.mission_times()
        end = self._system.isf(0.05)
        if not 0 < end < math.inf:
            raise ModelError("the survival table of this system needs --time")
        exponent = math.floor(math.log10(end)) - 1
        step = next((digit for digit in (1, 2, 5) if float(f"{digit}e{exponent + 1}") >= end), 10)
        return [float(f"{step * count}e{exponent}") for count in range(1, 11)]

    def _compact(self, table: Table) -> list[Table]:
        """`table` with a column for each level or time, where those are few."""
        across = (self._times or ()) if table.name == "survival" else self._study.levels
        if table.name not in ("survival", "fractiles", "sref") or not 1 < len(across) <= _MOST_COLUMNS:
            return [table]

        def spread(title: str, column: str) -> Table:
            keys = [key for key in ("improved", "method", "reduced") if key in table.frame]
            rows = table.frame[keys].iloc[:: len(across)].reset_index(drop=True)
            values = np.reshape(table.frame[column].to_numpy(), (-1, len(across)))
            cells = pd.DataFrame(values, columns=list(map(number, across)))
            return Table(table.name, title, pd.concat([rows, cells], axis=1))

        unit = None if self._is_scaled(table) else self._unit
        in_unit, per_unit = (f" in {unit}", f" {per(unit)}") if unit else ("", "")
        if table.name == "survival":
            return [spread(f"{table.title}, by time{in_unit}", "survival")]
        title = f"{table.title}, by survival level"
        if table.name == "fractiles":
            return [spread(title.replace("Fractiles", f"Fractiles{in_unit}"), "time")]
        if table.frame["factor"].isna().any():
            title += "; a dash is unreachable"
        tables = [spread(title, "factor")]
        if "rate_sum" in table.frame:
            tables.append(
                spread(f"The same as rate_sum, the total of the reduced rates{per_unit}", "rate_sum")
            )
        return tables


def _in_words(life: float) -> str:
    """A life as a sentence gives it: 52,642.9, or 1,250,000."""
    if life == math.inf:
        return "infinitely many"
    return f"{life:,.0f}" if 1e5 <= life < 1e15 else f"{life:,.6g}"
