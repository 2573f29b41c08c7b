"""A batch: works through the scenarios that its folder lacks, and adds them part by part."""

import contextlib
import math
import tempfile
import time
from bisect import bisect_right
from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from fastrel._errors import note
from fastrel.batch.dispatch import outcomes
from fastrel.batch.folder import Folder, Problem, locked, sheet_fingerprint
from fastrel.batch.part_formats import Csv, Parquet
from fastrel.batch.plan import Outcome, Plan, Row, stacked
from fastrel.batch.spool import Inputs
from fastrel.io.sheets.scenarios import Scenarios

# A part ends at the first of these bounds. Rows and scenarios bound the memory; its share of the batch and
# its seconds bound the work that a kill can lose.
_PART_ROWS = 32_768
_PART_SCENARIOS = 2_048
_FEWEST_PARTS = 16
_PART_SECONDS = 60
_SPOOL_BYTES = 1 << 20  # of scenarios in memory; more go to a temporary file

_Key = tuple[int, int | str, int]  # a scenario's position, its label, and its row in the sheet


@contextlib.contextmanager
def open_job(plan: Plan, sheet: Scenarios, path: str, part_format: str) -> Iterator["Job"]:
    """The batch in the folder `path`, which is locked and checked but not yet changed."""
    encoding = Parquet() if part_format == "parquet" else Csv()
    with contextlib.ExitStack() as stack:

        def read(scenarios: Scenarios) -> Inputs:
            return Inputs(plan, scenarios, stack.enter_context(tempfile.SpooledTemporaryFile(_SPOOL_BYTES)))

        inputs = read(sheet)
        descriptor = stack.enter_context(locked(path))
        stored = sheet_fingerprint(path)
        is_other = stored not in (None, inputs.fingerprint["sheet"])
        remarks = [_left_out(sheet), sheet.remark]
        if is_other and (literal := read(sheet.literal())).fingerprint["sheet"] == stored:
            inputs = literal
            remarks = [f"{path} keeps the scenarios as it was started: as fastrel 0.1.0 read this sheet"]
        description = {
            "table": plan.table,
            "times": plan.times and [repr(each) for each in plan.times],  # JSON has no infinite number
            "part_format": part_format,
            "scenarios": inputs.count,
            "fingerprint": inputs.fingerprint,
        }
        job = Job(plan, inputs, Folder(path, descriptor, description), encoding)
        for remark in filter(None, remarks):
            note(remark)
        yield job


def _left_out(sheet: Scenarios) -> str:
    if not sheet.totals:
        return ""
    first, *rest = sorted(sheet.totals)
    others = f", like {len(rest):,} more such" if rest else ""
    return f"{sheet.label}, row {first}: a total is no scenario, so this row is left out{others}"


class Job:
    """One run of `fastrel batch`: its scenarios, what is computed for each, and the folder of results."""

    def __init__(self, plan: Plan, inputs: Inputs, folder: Folder, encoding: Parquet | Csv) -> None:
        self._plan, self._inputs, self._folder, self._encoding = plan, inputs, folder, encoding
        for span in folder.spans:
            encoding.check(folder.part(span))
        self.count = inputs.count
        self.done = sum(map(len, folder.spans))  # the scenarios that the folder holds

    def earlier_problems(self) -> Iterator[Problem]:
        for span in self._folder.spans:
            yield from self._folder.problems(span)

    def run(self, workers: int | None, executor: Any) -> Generator[list[Problem], None, None]:
        """Computes what is missing, and yields each scenario's problems as it is done."""
        self._folder.start()
        most = min(math.ceil(self.count / _FEWEST_PARTS), _PART_SCENARIOS)
        part = _Part()
        stream = outcomes(self._plan, self._missing(), self.count - self.done, workers, executor)
        with contextlib.closing(stream):
            for key, outcome in stream:
                following = key[0] + 1
                problems = part.add(key, outcome)
                if part.is_full(most) or following == self.count or self._is_done(following):
                    span = range(following - len(part.outcomes), following)
                    self._folder.add(span, self._encode(part), part.problems)
                    self.done += len(span)
                    part = _Part()
                yield problems
        self._folder.finish()

    def _missing(self) -> Iterator[tuple[_Key, Row]]:
        for position, label, scenario in self._inputs:
            if not self._is_done(position):
                yield (position, label, scenario.row), scenario.error or scenario.values

    def _is_done(self, position: int) -> bool:
        spans = self._folder.spans
        later = bisect_right(spans, position, key=lambda span: span.start)
        return later > 0 and position in spans[later - 1]

    def _encode(self, part: "_Part") -> bytes:
        labels = np.array(part.labels, dtype=object if self._inputs.has_text_labels else np.int64)
        scenario = labels.repeat([outcome.rows for outcome in part.outcomes])
        return self._encoding.encode({"scenario": scenario, **stacked(part.outcomes)})


class _Part:
    """Consecutive scenarios that are computed but not yet written."""

    def __init__(self) -> None:
        self.labels: list[int | str] = []
        self.outcomes: list[Outcome] = []
        self.problems: list[Problem] = []
        self._rows = 0
        self._deadline = time.monotonic() + _PART_SECONDS

    def add(self, key: _Key, outcome: Outcome) -> list[Problem]:
        _, label, row = key
        problems = [Problem("error", row, label, outcome.error)] if outcome.error else []
        problems += [Problem("warning", row, label, doubt) for doubt in outcome.doubts]
        self.labels.append(label)
        self.outcomes.append(outcome)
        self.problems += problems
        self._rows += outcome.rows
        return problems

    def is_full(self, most_scenarios: int) -> bool:
        return (
            len(self.outcomes) >= most_scenarios
            or self._rows >= _PART_ROWS
            or time.monotonic() >= self._deadline
        )
