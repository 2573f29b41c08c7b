"""A batch's scenarios, copied out of their sheet, and the fingerprints of its inputs."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from typing import IO, Any

from fastrel.batch.plan import Plan
from fastrel.io.model.writer import model_file
from fastrel.io.sheets.scenarios import Scenario
from fastrel.lifetimes.uncertain.marks import Survey

_INTEGER = re.compile("0|-?[1-9][0-9]{0,17}")  # as Python would write it, and within 64 bits


class Inputs:
    """Copies `scenarios` to the scratch file `spool`, and reads them from there ever after.

    So a sheet that is edited during a long run cannot put rows in the folder that belie its fingerprint.
    """

    def __init__(self, plan: Plan, scenarios: Iterable[Scenario], spool: IO[bytes]) -> None:
        self._spool = spool
        self.count = 0
        self.has_text_labels = False
        digest = hashlib.sha256(_line(plan.columns))
        for scenario in scenarios:
            spool.write(_line(scenario))
            # The error is left out: it holds the sheet's path, and wording that may change.
            digest.update(_line([scenario.row, scenario.label, scenario.values]))
            self.count += 1
            self.has_text_labels |= scenario.label is not None and not _INTEGER.fullmatch(scenario.label)
        spool.flush()
        plain = Survey().without_marks  # uncertainty changes no result of a batch
        study = plan.study._with(
            system=plain(plan.study.system), methods=tuple(map(plain, plan.study.methods))
        )
        model = json.loads(model_file(study, "the model as .json"), object_hook=_without_unit)
        self.fingerprint = {
            "model": hashlib.sha256(_line(model)).hexdigest(),
            "sheet": digest.hexdigest(),
        }

    def __iter__(self) -> Iterator[tuple[int, int | str, Scenario]]:
        """Each scenario behind its position and its entry in the `scenario` column."""
        self._spool.seek(0)
        for position, line in enumerate(self._spool):
            scenario = Scenario(*json.loads(line))
            label = position if scenario.label is None else scenario.label
            yield position, label if self.has_text_labels else int(label), scenario


def _without_unit(table: dict[str, Any]) -> dict[str, Any]:
    """A system's unit changes no result. The same key elsewhere is a component's name, and holds no text."""
    if isinstance(table.get("time_unit"), str):
        del table["time_unit"]
    return table


def _line(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode() + b"\n"
