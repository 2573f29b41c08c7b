"""Model files, sheets, Open-PSA fault trees, and tables as files."""

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fastrel.equivalence import Study
    from fastrel.system import System

__all__ = ["load", "save"]


def load(path: str | os.PathLike[str], *, structure: str | None = None, repair: bool = False) -> "Study":
    """Read a model file, a parts sheet or an Open-PSA file as a study.

    Parameters
    ----------
    path : str or path-like
        A model file (TOML or JSON), a parts sheet (CSV, TSV or xlsx) or an Open-PSA file.
    structure : str, optional
        For a sheet, an expression such as "series(parallel(a, b), *)", in which * stands for the
        parts that are not named. By default all are in series.
    repair : bool, default False
        Whether to use a sheet's columns of repair times and test intervals, such as MTTR. It must have one.

    Returns
    -------
    Study
        Its `system` is the system. A file that describes no study gets the default one.

    Examples
    --------
    >>> import fastrel as fr
    >>> with open("parts.csv", "w") as file:
    ...     print("Name,MTBF (hours)", "pump,300", "valve,600", sep="\\n", file=file)
    >>> system = fr.load("parts.csv").system
    >>> round(system.mttf(), 3), system.time_unit
    (200.0, 'hours')
    """
    from fastrel._errors import ModelError
    from fastrel.io.loading import read_study
    from fastrel.io.sheets.parts.upkeep import RepairColumns
    from fastrel.io.source import Source

    if repair not in (True, False):
        raise ModelError(f"repair must be True or False, not {repair!r:.60}")
    return read_study([Source(path)], structure, None, RepairColumns(use=repair, require=repair))


def save(x: "Study | System", path: str | os.PathLike[str]) -> None:
    """Write a study or a system as a model file, from which `load` reads an equal study.

    Parameters
    ----------
    x : Study or System
        What to write. A system comes back as `load(path).system`.
    path : str or path-like
        The file: JSON if it ends in .json, and TOML otherwise. If saving fails, a file that was
        there is left as it was.

    Raises
    ------
    ModelError
        For the ending of another format, such as .csv, .xlsx, .xml or .yaml; and for another library's model
        that has no native law.

    Notes
    -----
    The model's uncertainty is saved too. Of the few kinds that no file can hold, the file has a record, so
    that `propagate` refuses them; the logger "fastrel" names them.

    Examples
    --------
    >>> import fastrel as fr
    >>> pump = fr.System("pump", fr.Exponential(mean=100))
    >>> fr.save(pump, "pump.toml")
    >>> fr.load("pump.toml").system == pump
    True
    """
    from fastrel.io.model.writer import model_file
    from fastrel.io.output import write_atomically

    write_atomically(path, model_file(x, os.fsdecode(path)))
