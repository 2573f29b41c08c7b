"""Writes a study or a system as a model file. The standard library has no TOML writer, so here is one."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from typing import Any

from fastrel._errors import ModelError, note
from fastrel._limits import MAX_EXPRESSION_NESTING, MAX_FILE_BYTES, MAX_FILE_NESTING
from fastrel.display.defined_laws import named_definitions
from fastrel.equivalence import Method, Study
from fastrel.io.model.document import BARE_KEY
from fastrel.io.model.reader import FORMAT, parameter_keys, parameters
from fastrel.io.model.uncertain.writer import Tables
from fastrel.io.sheets.parts.law_columns import built_in_kind
from fastrel.lifetimes import Lifetime, Missing
from fastrel.lifetimes.formula import Definition, FormulaLaw
from fastrel.structure import CommonCause, Structure
from fastrel.structure.expression import parse_structure
from fastrel.structure.writing import expression
from fastrel.system import System

_LINE = 100  # a longer list is written one item to a line
_MOST_SHOWN = 5


def model_file(x: Study | System, path: str) -> bytes:
    """The contents of the file `path` that holds `x`."""
    suffix = os.path.splitext(path)[1].lower()
    try:
        if not isinstance(x, Study | System):
            raise ModelError(f"a model file holds a Study or a System, not {x!r:.60}")
        if suffix in (".xml", ".csv", ".tsv", ".xlsx", ".yaml", ".yml"):
            raise ModelError("a model file is TOML or JSON; end its name in .toml or .json")
        system, methods = (x, ()) if isinstance(x, System) else (x.system, x.methods)
        names = named_definitions([system, methods], built_in_kind)
        laws = {name: _definition_keys(definition, name) for definition, name in names.items()}
        tree = {"format": FORMAT, **({"laws": laws} if laws else {}), **_system_keys(system)}
        if isinstance(x, Study):
            tree["study"] = _study_keys(x)
        writer = (_Json if suffix == ".json" else _Toml)(names)
        text = writer.file(tree)  # first, since it refuses a model that is too large to search for marks
        uncertain = Tables(system, methods)
        if uncertain.tables:
            text = writer.file(tree | {"uncertain": tuple(uncertain.tables)})
        try:
            data = text.encode()
        except UnicodeEncodeError as error:
            raise ModelError(f"a name holds {text[error.start]!a}, which is not a character") from None
        _check_size(len(data))
    except ModelError as error:
        raise ModelError(f"cannot save {path}: {error}") from None
    if lost := uncertain.lost:
        more = f" and {len(lost) - _MOST_SHOWN:,} more" if len(lost) > _MOST_SHOWN else ""
        note(  # no warning, which would stop programs that have always saved such a model
            f"{path}: no file can hold the uncertainty of {', '.join(lost[:_MOST_SHOWN])}{more}; the usual "
            "values are saved, and propagate will refuse the file's own uncertainty"
        )
    return data


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise ModelError(f"the file would be larger than the limit of {MAX_FILE_BYTES >> 20} MiB")


def _definition_keys(definition: Definition, key: str) -> dict[str, Any]:
    """A law is called by its key unless it has a `name`, which is empty for a law that has none."""
    keys = definition.keywords() | {"name": definition.name or ""}
    if "support" in keys:  # JSON has no infinite number
        keys["support"] = [str(end) if end in (math.inf, -math.inf) else end for end in definition.support]
    if definition.name == key:
        del keys["name"]
    return keys


def _system_keys(system: System) -> dict[str, Any]:
    groups = {"common_cause": system.common_cause} if system.common_cause else {}
    unit = {"time_unit": system.time_unit} if system.time_unit else {}
    return {**unit, "structure": system.structure, "components": system.laws, **groups}


def _study_keys(study: Study) -> dict[str, Any]:
    keys = {key: value for key, value in study._arguments().items() if key != "system" and value is not None}
    if study.improve == tuple(zip(study.system.names)):
        del keys["improve"]
    return keys


def _plain(x: Any) -> Any:
    """One level of `x` as the text, number, list or table that stands for it in a file."""
    if isinstance(x, Structure):
        text = expression(x)
        if sum(map(text.count, "([{")) > MAX_EXPRESSION_NESTING:
            parse_structure(text)  # it may be nested too deep to be read back
        return text
    if isinstance(x, System):
        return {"law": "system", **_system_keys(x)}
    if not isinstance(x, Lifetime | Method | CommonCause):
        return x
    if isinstance(x, Missing):
        raise ModelError(x.complaint)
    if isinstance(x, Lifetime) and x._kind is None:
        raise ModelError(f"{x!r:.80} is called back from another library, and no file can hold that")
    arguments = x._arguments()
    table = {
        key: arguments[parameter.name]
        for key, parameter in parameters(type(x)).items()
        if arguments.get(parameter.name, parameter.default) != parameter.default
    }
    if isinstance(x, Method):
        return {"method": x._kind, **table} if table else x._kind
    return {"law": x._kind, **table} if isinstance(x, Lifetime) else table


class _Writer:
    """What the two formats share: values on one line."""

    assignment: str

    def __init__(self, names: Mapping[Definition, str]) -> None:
        self._names = names
        # A shared lifetime is spelled out at each use, so this is what finds exponential growth at once.
        self._written: dict[tuple[int, int], str] = {}

    def key(self, key: str) -> str:
        return self.inline(key, 0)

    def inline(self, x: Any, depth: int) -> str:
        """`x`, which lies inside `depth` brackets."""
        if isinstance(x, FormulaLaw):
            values = {key: x._given[name] for name, key in parameter_keys(type(x)).items()}
            return self.inline({"law": self._names[x._definition], **values}, depth)
        if isinstance(x, Lifetime):
            if (id(x), depth) not in self._written:
                self._written[id(x), depth] = self.inline(_plain(x), depth)
            return self._written[id(x), depth]
        x = _plain(x)
        if not isinstance(x, Mapping | list | tuple):
            return json.dumps(x, ensure_ascii=False).replace("\x7f", r"\u007f")  # TOML forbids a bare DEL
        if depth >= MAX_FILE_NESTING:
            raise ModelError(f"lifetimes are nested deeper than the limit of {MAX_FILE_NESTING} brackets")
        items = ", ".join(self.items(x, depth + 1))
        return f"{{ {items} }}" if isinstance(x, Mapping) else f"[{items}]"

    def items(self, x: Any, depth: int) -> Iterator[str]:
        """The items of a list or a table."""
        size = 0
        for key, value in x.items() if isinstance(x, Mapping) else enumerate(x):
            try:
                text = self.inline(value, depth)
            except ModelError as error:
                place = f"{key}: " if isinstance(key, str) and depth <= 2 else ""
                raise ModelError(f"{place}{error}") from None
            size += len(text)
            _check_size(size)
            yield f"{self.key(key)}{self.assignment}{text}" if isinstance(key, str) else text

    def assignments(self, table: Mapping[str, Any], depth: int, indent: str = "") -> Iterator[str]:
        """The items of a table, with long lists folded."""
        for value, line in zip(table.values(), self.items(table, depth), strict=True):
            if len(line) > _LINE and isinstance(value, tuple):
                rows = ",\n".join(f"{indent}  {item}" for item in self.items(value, depth + 1))
                line = f"{line[: line.index('[')]}[\n{rows}\n{indent}]"
            yield indent + line


class _Toml(_Writer):
    assignment = " = "

    def key(self, key: str) -> str:
        return key if BARE_KEY.fullmatch(key) else super().key(key)

    def file(self, tree: dict[str, Any]) -> str:
        opening = {key: tree[key] for key in ("format", "time_unit", "structure") if key in tree}
        lines = list(self.items(opening, 1))
        for name, definition in tree.get("laws", {}).items():
            lines += ["", f"[laws.{self.key(name)}]", *self.items(definition, 3)]
        lines += ["", "[components]", *self.items(tree["components"], 2)]
        for group in tree.get("common_cause", ()):
            lines += ["", "[[common_cause]]", *self.assignments(_plain(group), 3)]
        if "study" in tree:
            lines += ["", "[study]", *self.assignments(tree["study"], 2)]
        for table in tree.get("uncertain", ()):
            lines += ["", "[[uncertain]]", *self.assignments(table, 3)]
        return "\n".join(lines) + "\n"


class _Json(_Writer):
    assignment = ": "

    def file(self, tree: dict[str, Any]) -> str:
        blocks: list[str] = []
        for key, value in tree.items():
            if isinstance(value, Mapping):
                lines = ",\n".join(self.assignments(value, 2, "    "))
                blocks.append(f'  "{key}": {{\n{lines}\n  }}' if value else f'  "{key}": {{}}')
            else:
                blocks += self.assignments({key: value}, 1, "  ")
        return "{\n" + ",\n".join(blocks) + "\n}\n"
