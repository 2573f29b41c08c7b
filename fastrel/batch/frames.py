"""`sweep`: scenarios from a DataFrame, and their results as another."""

import datetime
import math
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from fastrel._errors import AccuracyWarning, ModelError
from fastrel._limits import MAX_SWEEP_ROWS
from fastrel.batch.dispatch import outcomes
from fastrel.batch.loss import ExecutorLost
from fastrel.batch.plan import Outcome, Plan, stacked
from fastrel.equivalence import Study
from fastrel.equivalence.tables import frame

if TYPE_CHECKING:
    import pandas as pd

_MOST_SHOWN = 10  # errors, or warnings; the table's attrs hold them all


def sweep(
    study: Study,
    scenarios: "pd.DataFrame | Mapping[str, Any] | Sequence[Mapping[str, Any]]",
    table: str | None = None,
    workers: int | None = None,
    executor: Any = None,
    *,
    times: Any = None,
) -> "pd.DataFrame":
    """One table of a study for each of many scenarios, computed in parallel.

    A scenario that cannot be computed is left out, with a RuntimeWarning.

    Parameters
    ----------
    study : Study
        What the scenarios do not set stays as it is here.
    scenarios : DataFrame, mapping of columns, or list of mappings
        A row for each scenario, and columns named `component.parameter`. A longer path, such as
        `pump.switch.rate` or `pump.units[0].scale`, reaches inside a component.
    table : str, optional
        The study's table: "mttf", "survival", "fractiles", "sref", "mref", "crossings", "availability"
        or "aref". By default it is "mref", or "aref" if the system has repaired parts.
    workers : int, optional
        The number of threads, by default one for each core; or how many of an executor's to keep
        busy.
    executor : concurrent.futures.Executor or Dask client, optional
        It does the work in place of those threads, and is left open.
    times : array_like, optional
        The times of the survival table, in the model's unit of time; or of availability and aref,
        which are otherwise those of the long run. No other table takes them.

    Returns
    -------
    DataFrame
        The column scenario, which holds the index of `scenarios`, then those of the table. Its
        `attrs["errors"]` and `attrs["warnings"]` list every (scenario, message), as plain JSON.

    Raises
    ------
    ModelError
        If no scenario can be computed.
    RuntimeError
        If the executor fails. The error's `table` holds the finished scenarios, and its
        `unfinished` the other rows of `scenarios`.

    Examples
    --------
    >>> import fastrel as fr
    >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
    >>> table = fr.sweep(study, {"pump.mean": [100, 400]}, table="mttf")
    >>> table.query("method == 'hot'")[["scenario", "mttf"]].round(3)
       scenario   mttf
    1         0  150.0
    4         1  600.0
    """
    if not isinstance(study, Study):
        raise ModelError(f"sweep takes a Study, such as Study(system), not {study!r:.60}")
    scenarios = _frame(scenarios)
    plan = Plan(study, scenarios.columns, table, times)
    labels = scenarios.index.to_flat_index()
    values = (tuple(map(_value, row)) for row in scenarios.itertuples(index=False, name=None))
    rows = zip(labels, values, strict=True)
    results: list[Outcome] = []
    errors: list[tuple[Any, str]] = []
    doubts: list[tuple[Any, str]] = []
    total = 0

    def finished() -> "pd.DataFrame":
        scenario = labels[: len(results)].repeat(np.array([outcome.rows for outcome in results], dtype=int))
        result = frame(stacked([Outcome(plan.empty), *results]))
        result.insert(0, "scenario", scenario)
        for key, problems in (("errors", errors), ("warnings", doubts)):
            result.attrs[key] = [(_plain(label), message) for label, message in problems]
        return result

    try:
        with closing(outcomes(plan, rows, len(labels), workers, executor)) as stream:
            for label, outcome in stream:
                results.append(outcome)
                errors += [(label, outcome.error)] if outcome.error else []
                doubts += [(label, doubt) for doubt in outcome.doubts]
                total += outcome.rows
                if total * len(labels) > MAX_SWEEP_ROWS * len(results):
                    raise ModelError(
                        f"{len(labels):,} scenarios of {total // len(results):,} rows pass the limit of "
                        f"{MAX_SWEEP_ROWS:,} rows in a sweep; `fastrel batch` writes any number to a folder"
                    )
    except ExecutorLost as lost:
        lost.table, lost.unfinished = finished(), scenarios.iloc[len(results) :]
        lost.message += (
            f"; the first {len(results):,} of {len(labels):,} scenarios were finished. This error's "
            "`table` holds their rows, and its `unfinished` holds the scenarios to sweep again"
        )
        raise
    if errors and len(errors) == len(labels):
        raise ModelError(f"no scenario could be computed:{_listed(errors)}")
    _warn(errors, doubts, len(labels))
    return finished()


def _frame(scenarios: Any) -> "pd.DataFrame":
    import pandas as pd

    if isinstance(scenarios, pd.DataFrame):
        return scenarios
    wanted = "scenarios must be a DataFrame with component.parameter columns"
    are_rows = isinstance(scenarios, list | tuple) and all(isinstance(row, Mapping) for row in scenarios)
    if not are_rows and not isinstance(scenarios, Mapping):
        raise ModelError(f"{wanted}, not {scenarios!r:.60}")
    try:
        return pd.DataFrame(list(scenarios) if are_rows else dict(scenarios))
    except (TypeError, ValueError) as error:
        raise ModelError(f"{wanted}, and {scenarios!r:.60} makes none: {error}") from None


def _value(cell: Any) -> Any:
    """One bad cell makes pandas read its whole column as text, which must not spoil the other rows."""
    if isinstance(cell, str):
        with suppress(ValueError):
            return float(cell)
    return cell


def _plain(label: Any) -> Any:
    """A label as JSON can hold it, since `to_parquet` stores a table's attrs that way."""
    import pandas as pd

    if isinstance(label, tuple):
        return tuple(map(_plain, label))
    if pd.isna(label) is True:
        return None
    if isinstance(label, np.generic) and label.dtype.kind in "biufU":
        label = float(label) if isinstance(label, np.floating) else label.item()
    if isinstance(label, str | int) or (isinstance(label, float) and math.isfinite(label)):
        return label
    return label.isoformat() if isinstance(label, datetime.date) else str(label)


def _warn(errors: Sequence[tuple[Any, str]], doubts: Sequence[tuple[Any, str]], count: int) -> None:
    if errors:
        message = f"{len(errors):,} of {count:,} scenarios failed; the table's attrs['errors'] lists them:"
        warnings.warn(message + _listed(errors), RuntimeWarning, stacklevel=3)
    for label, doubt in doubts[:_MOST_SHOWN]:
        warnings.warn(f"scenario {label!r}: {doubt}", AccuracyWarning, stacklevel=3)
    if len(doubts) > _MOST_SHOWN:
        message = f"{len(doubts) - _MOST_SHOWN:,} more warnings are in the table's attrs['warnings']"
        warnings.warn(message, AccuracyWarning, stacklevel=3)


def _listed(errors: Sequence[tuple[Any, str]]) -> str:
    lines = "".join(f"\n  scenario {label!r}: {error}" for label, error in errors[:_MOST_SHOWN])
    return lines + ("\n  ..." if len(errors) > _MOST_SHOWN else "")
