"""Tables: plain columns as a DataFrame, and a tidy DataFrame in the layout that papers print."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fastrel._errors import ModelError
from fastrel._limits import MAX_TABLE_CELLS

if TYPE_CHECKING:
    import pandas as pd

Array = NDArray[np.float64]
Columns = dict[str, NDArray[Any]]  # text is held in arrays of objects


def frame(columns: Columns) -> "pd.DataFrame":
    """A table that takes over the arrays, which nothing else may hold."""
    import pandas as pd

    table = pd.DataFrame(columns, copy=False)
    if len(table):
        return table
    # pandas 3 knows text by its values, so a table without rows must be told.
    return table.astype({name: str for name, column in columns.items() if column.dtype == object})


def check_cells(table: str, cells: int) -> None:
    if cells > MAX_TABLE_CELLS:
        raise ModelError(
            f"the {table} table would have {cells:,} cells, more than the limit of {MAX_TABLE_CELLS:,}"
        )


def wide(table: "pd.DataFrame", values: str | None = None) -> "pd.DataFrame":
    """A table of a study, a sweep or a `Spread`, pivoted as papers print it.

    Parameters
    ----------
    table : DataFrame
        Any table of a study but that of crossings. The order of its rows is kept.
    values : str, optional
        The column to show, such as "gain" or "rate_sum", in place of the table's main one. That of a
        `Spread` is "median".

    Returns
    -------
    DataFrame
        Mean lives, and availabilities at one time, get a row for each improved set and a column for each
        method. The other tables get a column for each design, and a row for each level, time or reduced set.

    Examples
    --------
    >>> import fastrel as fr
    >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
    >>> round(float(fr.wide(study.mttf(), values="gain").loc["pump", "hot"]), 3)
    1.5
    """
    import pandas as pd

    if not isinstance(table, pd.DataFrame):
        raise ModelError(f"wide takes a table such as study.mref(), not {table!r:.60}")
    present = [str(column) for column in table.columns]
    fractile = ["time"] * ("level" in present)  # elsewhere a time is a key
    mains = ("factor", "survival", "availability", *fractile, "mttf", "median", "chance", "time")
    main = next((column for column in mains if column in present), None)
    if main is None or not {"improved", "method"} <= set(present) or "other_method" in present:
        raise ModelError(
            "wide takes a study's mttf, fractiles, survival, sref or mref table, or its availability or aref"
        )
    if values is not None and values not in present:
        raise ModelError(f"the table has no column {values!r:.60}; it has {', '.join(present)}")
    by_time = main in ("median", "survival") or "availability" in present
    keys = ("scenario", "level", "reduced", *(["time"] if by_time else []))
    down, across = [key for key in keys if key in present], ["improved", "method"]
    has_rows = bool({"level", "reduced", "time"} & set(present))
    if main == "mttf" or (main in ("availability", "median", "chance") and not has_rows):
        down, across = [*down, "improved"], ["method"]
    elif not down:
        raise ModelError("wide needs the table's level, time or reduced column")

    cells = table.set_index(down + across, drop=False)[values or main]
    distinct = ~cells.index.duplicated()
    if distinct.sum() != len(table.drop_duplicates([*down, *across, values or main])):
        raise ModelError(f"the table has different values for the same {', '.join(down + across)}")
    by_first_key = table.iloc[pd.factorize(table[down[0]])[0].argsort(kind="stable")]
    rows, columns = by_first_key.set_index(down).index.unique(), table.set_index(across).index.unique()
    check_cells("wide", len(rows) * len(columns))
    pivoted: Any = cells[distinct].unstack(across)
    result: pd.DataFrame = pivoted.reindex(index=rows, columns=columns)
    return result
