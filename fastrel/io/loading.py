"""Tells which kind of model a file holds, and hands it to the reader of that kind."""

from collections.abc import Sequence

from fastrel._errors import ModelError
from fastrel.equivalence import Study
from fastrel.io.model_reader import read_model_file
from fastrel.io.parts import read_parts
from fastrel.io.source import Source
from fastrel.io.workbook import is_workbook
from fastrel.structure.expression import parse_structure
from fastrel.system import System


def is_fault_tree(source: Source) -> bool:
    return source.suffix == ".xml" or (
        source.suffix not in (".csv", ".tsv") and source.first_character() == "<"
    )


def read_study(sources: Sequence[Source], structure: str | None = None, top: str | None = None) -> Study:
    """The study of a model file, of a parts sheet with its `structure`, or of the files of a fault tree."""
    source = sources[0]
    if structure is None and all(map(is_fault_tree, sources)):
        from fastrel.io.openpsa import system_from_xml

        return Study(system_from_xml(sources, top))
    if len(sources) > 1:
        raise ModelError(f"{sources[1].label}: only an Open-PSA model can be in several files")
    if top is not None:
        raise ModelError(f"{source.label}: only an Open-PSA model has a top event to choose")
    if structure is not None:
        return Study(_read_sheet(source, structure))
    if source.suffix in (".csv", ".tsv") or is_workbook(source):
        raise ModelError(
            f'{source.label}: a parts sheet needs a structure, such as --structure "series(a, b)" '
            "(structure= in Python)"
        )
    return read_model_file(source)


def _read_sheet(source: Source, expression: str) -> System:
    if source.suffix in (".toml", ".json", ".xml"):
        raise ModelError(f"{source.label}: a model has its own structure; only a parts sheet is given one")
    if not isinstance(expression, str):
        raise ModelError(f"structure must be text such as 'series(a, b)', not {expression!r:.60}")
    try:
        structure = parse_structure(expression)
    except ModelError as error:
        raise ModelError(f"the structure of {source.label}, {error}") from None
    return System(structure, read_parts(source, structure.names))
