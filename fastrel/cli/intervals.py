"""Which tables `fastrel table --draws` shows, and under which titles."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from fastrel.cli.contents import Contents
from fastrel.cli.draws import spread_of
from fastrel.cli.streams import tell
from fastrel.display.text import moment
from fastrel.equivalence import Study
from fastrel.io.tables import Table, number
from fastrel.io.tables.rounding import rounded


class Intervals(Contents):
    """The tables of a `Spread`. Those `for_people` are rounded to the digits that its draws support."""

    def __init__(
        self, study: Study, times: list[float] | None, from_fault_tree: bool, draws: int, seed: int
    ) -> None:
        super().__init__(study, times, from_fault_tree)
        self._spread = spread_of(study, draws, seed)
        self._alone = self._spread._of(study._with(improve=(), methods=()))
        self._source = f"{draws:,} draws, seed {seed}"

    def tables(self, names: Sequence[str] | None, for_people: bool) -> list[Table]:
        """The tables `names`, or else those that suit the model."""
        names = list(dict.fromkeys(names or self._suitable()))
        times = {name: self._times_of(name) for name in names}
        shared = [name for name in names if name not in ("probability", "sensitivity", "chance_best")]
        self._spread._draws(*(self._spread._question(name, times[name]) for name in shared))  # in one pass
        tables = [self._drawn(name, times[name]) for name in names]
        if for_people:
            return [table._replace(frame=self._for_reading(table)) for table in tables]
        for table in tables:
            if table.name in ("sensitivity", "chance_best"):  # their columns do not say of what
                tell(f"note: {table.title}")
        if any("low" in table.frame for table in tables):
            tell(f"note: {self._ends()}")
        return tables

    def _suitable(self) -> list[str]:
        if self.is_repaired:
            tell("note: with --draws, the first failure is left to --table mttf")
            return ["availability", "aref"]
        if self.is_tree:
            return ["probability"]
        return ["mttf", *(["survival"] if self._times else []), "fractiles", "sref", "mref"]

    def _times_of(self, name: str) -> Any:
        if name == "survival":
            return self._times or self._curve_times()
        if name in ("availability", "aref"):
            return self._given_times
        if name in ("sensitivity", "chance_best"):
            return self.mission_times() if self.is_tree else self._given_times
        return self.mission_times() if name == "probability" else None

    def _ends(self) -> str:
        return f"low and high are the 5% and 95% points of {self._source}"

    def _drawn(self, name: str, times: Any) -> Table:
        if name == "sensitivity":
            return self._sensitivity(times)
        if name == "chance_best":
            return self._chance_best(times)
        spread = self._alone if name == "probability" else self._spread
        table = Table(name, self._title(name), spread._table(spread._question(name, times), 0.9))
        if name in ("mttf", "fractiles") and self._unit and not self._is_scaled(table):
            title = f"{table.title}, in {self._unit}"
        else:
            title = table.title if name == "mttf" else self._with_unit(table).title
        dash = "; a dash is unreachable" * (
            "reachable" in table.frame and bool(table.frame["reachable"].min() < 1)
        )
        return table._replace(title=f"{title}; {self._ends()}{dash}")

    def _measure(self, times: Any) -> tuple[str, str]:
        """The table by which designs are judged, and its quantity in words."""
        when = ""
        if not times or times == [math.inf]:
            when = " in the long run"
        elif len(times) == 1 and not self._is_constant:
            when = f" at {moment(number(times[0]), self._unit)}"
        if self.is_repaired:
            return "availability", f"availability{when}"
        return ("probability", f"probability of failure{when}") if times else ("mttf", "mean time to failure")

    def _sensitivity(self, times: Any) -> Table:
        table, words = self._measure(times)
        frame = (self._alone if self.is_tree else self._spread).sensitivity(table, times)
        return Table("sensitivity", f"Sobol' indices of the {words}; {self._source}", frame)

    def _chance_best(self, times: Any) -> Table:
        frames = [self._spread.chance_best(time) for time in times or [None]]
        for time, frame in zip(times, frames, strict=True) if len(frames) > 1 else ():
            frame.insert(2, "time", time)
        title = f"How often each design is best, by its {self._measure(times)[1]}; {self._source}"
        return Table("chance_best", title, pd.concat(frames, ignore_index=True))

    def _for_reading(self, table: Table) -> pd.DataFrame:
        frame = table.frame
        if table.name == "sensitivity":
            result = frame["parameter"].eq(frame["parameter"][0]).cumsum()
            frame = frame.assign(result=result).sort_values(["result", "total"], ascending=[True, False])
        idle = ["result", *["time"] * (self._is_constant and not self._given_times)]
        if (frame["method"] == "original").all():
            idle += ["improved", "method"]
        return rounded(frame.drop(columns=idle, errors="ignore"), self._spread.n)
