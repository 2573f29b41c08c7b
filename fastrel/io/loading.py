"""Tells which kind of model a file holds, and hands it to the reader of that kind."""

from collections.abc import Sequence
from contextlib import suppress

from fastrel._errors import ModelError
from fastrel.equivalence import Study
from fastrel.io.model.document import Document
from fastrel.io.model.reader import read_model_file
from fastrel.io.sheets.parts import read_parts
from fastrel.io.sheets.parts.error_factors import Sharing
from fastrel.io.sheets.parts.upkeep import RepairColumns
from fastrel.io.sheets.sheet import NoHeader
from fastrel.io.sheets.workbook import is_workbook
from fastrel.io.source import Source
from fastrel.structure.expression import StructureExpression
from fastrel.system import System

_MODEL_FILES = (".toml", ".json")


def is_fault_tree(source: Source) -> bool:
    return source.suffix == ".xml" or (
        source.suffix not in (".csv", ".tsv") and source.first_character() == "<"
    )


def read_study(
    sources: Sequence[Source],
    structure: str | None = None,
    top: str | None = None,
    repairs: RepairColumns | None = None,
) -> Study:
    """The study of a model file, of a parts sheet and any `structure`, or of the files of a fault tree.

    `repairs` learns of a sheet's repair and test columns. Its `use` is set if the model file asks for them.
    """
    repairs = repairs or RepairColumns()
    study = _read(sources, structure, top, repairs)
    if complaint := repairs.complaint():
        raise ModelError(f"{sources[0].label}: {complaint}")
    return study


def _read(sources: Sequence[Source], structure: str | None, top: str | None, repairs: RepairColumns) -> Study:
    source = sources[0]
    if structure is None and all(map(is_fault_tree, sources)):
        from fastrel.io.openpsa import system_from_xml

        return Study(system_from_xml(sources, top))
    if len(sources) > 1:
        raise ModelError(f"{sources[1].label}: only an Open-PSA model can be in several files")
    if top is not None:
        raise ModelError(f"{source.label}: only an Open-PSA model has a top event to choose")
    if structure is not None or source.suffix in (".csv", ".tsv") or is_workbook(source):
        return Study(_read_sheet(source, "*" if structure is None else structure, repairs))
    try:
        document = Document(source)
    except ModelError:  # a pipe or a .txt file may hold either
        if source.suffix in _MODEL_FILES:
            raise
        with suppress(NoHeader):
            return Study(_read_sheet(source, "*", repairs))
        raise
    return read_model_file(document, repairs)


def _read_sheet(source: Source, text: str, repairs: RepairColumns) -> System:
    if source.suffix in (*_MODEL_FILES, ".xml"):
        raise ModelError(f"{source.label}: a model has its own structure; only a parts sheet is given one")
    if not isinstance(text, str):
        raise ModelError(f"structure must be text such as 'series(a, b)', not {text!r:.60}")
    try:
        expression = StructureExpression(text)
    except ModelError as error:
        raise ModelError(f"the structure of {source.label}, {error}") from None
    structure, laws, unit = read_parts(source, expression, None, {}, repairs, Sharing([], {}))
    return System(structure, laws, time_unit=unit)
