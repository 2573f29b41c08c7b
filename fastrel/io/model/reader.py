"""Builds the study that a model file describes.

The keys of a lifetime, a method or a common-cause group are the arguments of its class, so a new law
needs nothing here. Values are checked by those classes; this module adds the place to what they say.
"""

import functools
import inspect
import os
import re
from collections.abc import Callable
from typing import Any, TypeVar

from fastrel._checks import level, number, suggestion
from fastrel._errors import ModelError
from fastrel._units import time_unit
from fastrel.equivalence import METHODS, Method, Study
from fastrel.equivalence.sets import check_set
from fastrel.io.model.document import Document, Keys
from fastrel.io.model.tree_reader import TreeReader
from fastrel.io.model.uncertain.reader import with_uncertainty
from fastrel.io.sheets.parts import read_parts
from fastrel.io.sheets.parts.error_factors import Sharing
from fastrel.io.sheets.parts.law_columns import built_in_kind
from fastrel.io.sheets.parts.upkeep import RepairColumns
from fastrel.io.source import Source
from fastrel.io.spelling import as_written, find_parameter, first_mentioned
from fastrel.lifetimes import KINDS, Lifetime
from fastrel.lifetimes.formula import FormulaLaw, define_law
from fastrel.lifetimes.repair import RepairedPart
from fastrel.structure import CommonCause, Structure
from fastrel.structure.expression import StructureExpression
from fastrel.structure.names import unknown_component
from fastrel.system import System

T = TypeVar("T")

FORMAT = 1
_SYSTEM_KEYS = ("structure", "components", "common_cause", "time_unit")
_STUDY_KEYS = ("improve", "reduce", "levels", "fractile_scale", "methods", "on")
_LIFETIME_KEYS = ("of", "law", "laws", "units", "dormant")  # `switch` may also be a probability
# Kinds that are easily taken for one another: the laws of fault trees, and the repaired parts.
_TWINS = {"repairable": "repaired", "inspected": "proof_tested", "periodic_test": "proof_tested"}
_DEFINITION_KEYS = tuple(inspect.signature(define_law).parameters)
_signature: Callable[[type], inspect.Signature] = functools.cache(inspect.signature)


def read_model_file(document: Document, repairs: RepairColumns) -> Study:
    return _Reader(document, repairs).study()


def parameters(cls: type) -> dict[str, inspect.Parameter]:
    """The arguments of `cls` by their keys in files. The key `law` names a kind, so that argument is `of`."""
    renamed = {"law": "of"} if issubclass(cls, Lifetime) else {}
    return {renamed.get(name, name): each for name, each in _signature(cls).parameters.items()}


def parameter_keys(cls: type[FormulaLaw]) -> dict[str, str]:
    """The key in files of each parameter of a defined law."""
    if {"law", "law_"} <= set(cls._names):
        raise ModelError("a file calls the parameter law `law_`, so a formula cannot have both; rename one")
    return {name: "law_" if name == "law" else as_written(name) for name in cls._names}


class _Reader(TreeReader):
    def __init__(self, document: Document, repairs: RepairColumns) -> None:
        super().__init__(document)
        self._repairs = repairs
        self._drawn: dict[str, dict[Any, Any]] = {}  # the draws of each sheet, by its path
        self._built: dict[tuple[str, str | None], Lifetime] = {}  # equal standby groups are convolved once
        self._unit: str | None = None  # of the system that is being read: any sheet inside is converted to it
        self._defined: dict[str, type[FormulaLaw]] = {}
        self._kinds: dict[str, type[Lifetime]] = dict(KINDS)

    def study(self) -> Study:
        tree = self._document.tree
        if isinstance(tree, dict) and tree.get("format") is not None:  # a newer format may have other keys
            self._check_format(tree["format"])
        tree = self._table((), tree, ("format", *_SYSTEM_KEYS, "repair", "laws", "study", "uncertain"))
        if not isinstance(repair := tree.get("repair", False), bool):
            raise self._error(("repair",), f"must be true or false, not {repair!r:.60}")
        self._repairs.use |= repair
        self._define_laws(tree.get("laws", {}))
        system = self._system((), tree)
        if complaint := RepairColumns(require=repair, found=self._repairs.found).complaint():
            raise self._error(("repair",), complaint)
        self._unit = system.time_unit
        given = self._table(("study",), tree.get("study", {}), _STUDY_KEYS)
        readers: dict[str, Callable[[Keys, Any], Any]] = {
            "improve": lambda keys, names: self._set(keys, names, system),
            "reduce": lambda keys, names: self._set(keys, names, system),
            "levels": lambda keys, value: self._at(keys, level, value),
            "methods": lambda keys, value: self._method(keys, value, system),
        }
        arguments: dict[str, Any] = {
            key: self._each(("study", key), given[key], readers[key]) if key in readers else given[key]
            for key in _STUDY_KEYS
            if key in given
        }
        try:
            study = Study(system, **arguments)
        except ModelError:
            so_far = {}
            for key, value in arguments.items():  # the key to blame is the first that spoils the study
                so_far[key] = value
                self._at(("study", key), Study, system, **so_far)
            raise
        return with_uncertainty(self._document, tree["uncertain"], study) if "uncertain" in tree else study

    def _check_format(self, version: Any) -> None:
        if type(version) not in (int, float) or not version >= FORMAT:
            raise self._error(("format",), f"must be the number {FORMAT}, not {version!r:.60}")
        if version > FORMAT:
            raise self._error(
                ("format",),
                f"the file has format {version!r:.20}, which is newer than this fastrel reads ({FORMAT}); "
                "upgrade fastrel",
            )

    def _define_laws(self, given: Any) -> None:
        if not isinstance(given, dict):
            raise self._error(
                ("laws",), f"must hold a table for each law, such as [laws.chen], not {given!r:.60}"
            )
        for name, definition in given.items():
            self._kinds[name] = self._defined[name] = self._definition(("laws", name), name, definition)

    def _definition(self, keys: Keys, name: str, given: Any) -> type[FormulaLaw]:
        if name in _DEFINITION_KEYS and not isinstance(given, dict):
            raise self._error(keys, "a law needs a name: head its table as in [laws.chen]")
        if kind := built_in_kind(name):
            raise self._error(keys, f"this is a name of the built-in law {kind}; choose another")
        if not name.strip():
            raise self._error(keys, "a law's name cannot be empty")
        if isinstance(given, dict) and "pdf" in given:  # the nearest key is cdf
            raise self._error((*keys, "pdf"), "unknown key 'pdf'; did you mean 'density'?")
        table = self._table(keys, given, _DEFINITION_KEYS)
        keywords: dict[str, Any] = {"name": name} | table
        if keywords["name"] == "":
            del keywords["name"]
        try:
            cls = define_law(**keywords)
            parameter_keys(cls)
        except ModelError as error:
            cause = str(error).removeprefix("define_law: ")
            at = re.match(r"column (\d+) of the (\w+)", cause)
            blamed = at[2] if at else first_mentioned(table, " ".join(cause.split()[:2]))
            text = table.get(blamed or "")
            newlines = text.count("\n", 0, int(at[1]) - 1) if at and isinstance(text, str) else 0
            raise self._error((*keys, blamed) if blamed else keys, cause, newlines) from None
        return cls

    def _set(self, keys: Keys, names: Any, system: System) -> tuple[str, ...]:
        try:
            return check_set(system, "", self._plain(keys, names))
        except ModelError as error:
            raise self._error(keys, str(error).removeprefix(": ")) from None

    def _system(self, keys: Keys, table: dict[str, Any]) -> System:
        self._require(keys, table, ("structure", "components"))
        unit = self._at((*keys, "time_unit"), time_unit, table["time_unit"]) if "time_unit" in table else None
        outer, self._unit = self._unit, unit or self._unit
        text, given = table["structure"], table["components"]
        if not isinstance(text, str) and type(text) is not int:
            raise self._error((*keys, "structure"), f'must be text such as "series(a, b)", not {text!r:.60}')
        expression = self._parsed(keys, StructureExpression, str(text))
        groups = self._each((*keys, "common_cause"), table.get("common_cause", []), self._common_cause)
        laws: Lifetime | dict[str, Lifetime]
        if isinstance(given, str):
            sheet = self._sheet((*keys, "components"), given)
            drawn = self._drawn.setdefault(os.path.normpath(given), {})
            sharing = Sharing([group.names for group in groups if group._law is None], drawn)
            structure, laws, unit = read_parts(
                sheet, expression, self._unit, self._defined, self._repairs, sharing
            )
        else:
            listed = given if isinstance(given, dict) and not _is_lifetime(given) else None
            structure = self._parsed(keys, expression.structure, listed)
            laws = self._components((*keys, "components"), given, structure)
        self._unit = outer
        blamed = (*keys, "common_cause" if groups else "structure")
        return self._at(blamed, System, structure, laws, common_cause=groups, time_unit=unit)

    def _parsed(self, keys: Keys, step: Callable[[Any], T], argument: Any) -> T:
        """A step in reading the structure of the system at `keys`."""
        try:
            return step(argument)
        except ModelError as error:
            raise self._error((*keys, "structure"), str(error), getattr(error, "newlines", 0)) from None

    def _components(self, keys: Keys, given: Any, structure: Structure) -> Lifetime | dict[str, Lifetime]:
        if _is_lifetime(given):
            return self._lifetime(keys, given)
        if not isinstance(given, dict):
            raise self._error(
                keys, f"must be a table of lifetimes or a parts sheet's name, not {given!r:.60}"
            )
        names = dict.fromkeys(structure.names)
        missing = [name for name in names if name not in given]
        for name in given:
            if name not in names:
                cause = str(unknown_component(name, missing or names))
                if any(other.startswith(name + ".") for other in missing):
                    cause += " (a name that has a dot must be quoted)"
                elif name in (*_SYSTEM_KEYS, "format", "repair", "laws", "uncertain", *_STUDY_KEYS):
                    cause += " (a key belongs to the last [table] above it)"
                elif missing and not suggestion(name, missing):
                    cause += f", and its component {missing[0]!r:.60} has no law"
                raise self._error((*keys, name), cause)
        if missing:
            raise self._error(keys, f"component {missing[0]!r:.60} has no law{suggestion(missing[0], given)}")
        return {name: self._lifetime((*keys, name), given[name]) for name in names}

    def _sheet(self, keys: Keys, name: str) -> Source:
        path = os.path.join(self._document.source.folder, name)
        if not os.path.isfile(path):
            raise self._error(keys, f"there is no parts sheet {path[:300]!r}")
        try:
            return Source(path)
        except OSError as error:
            raise self._error(keys, f"cannot read {path!r}: {error.strerror}") from None

    def _common_cause(self, keys: Keys, given: Any) -> CommonCause:
        return self._build(keys, CommonCause, self._table(keys, given, parameters(CommonCause)))

    def _lifetime(self, keys: Keys, given: Any) -> Lifetime:
        if not isinstance(given, dict):
            example = '{ law = "exponential", rate = 0.1 }'
            raise self._error(keys, f"must be a lifetime such as {example}, not {given!r:.60}")
        spelling = repr(given), self._unit
        if spelling not in self._built:
            self._built[spelling] = self._new_lifetime(keys, given)
        return self._built[spelling]

    def _new_lifetime(self, keys: Keys, given: dict[str, Any]) -> Lifetime:
        cls = self._choose(keys, given, "law", self._kinds)
        if issubclass(cls, FormulaLaw):
            return self._defined_law(keys, cls, given)
        if cls._kind in _TWINS and "life" in given:
            cause = f"{cls._kind!r} takes only constant rates; a part with a life is {_TWINS[cls._kind]!r}"
            raise self._error((*keys, "law"), cause)
        if issubclass(cls, RepairedPart) and "life" not in given:
            example = '{ law = "exponential", rate = 0.1 }'
            raise self._error(keys, f"the key 'life' is missing; it holds a lifetime such as {example}")
        table = self._table(keys, given, ("law", *(_SYSTEM_KEYS if cls is System else parameters(cls))))
        del table["law"]
        return self._system(keys, table) if cls is System else self._build(keys, cls, table)

    def _defined_law(self, keys: Keys, cls: type[FormulaLaw], given: dict[str, Any]) -> Lifetime:
        """Its parameters are all numbers, even one that is called `units` or `switch`."""
        key_of = parameter_keys(cls)
        spelt = {key: name for key in given if key != "law" and (name := find_parameter(key, cls._names))}
        key_of |= {name: key for key, name in spelt.items()}
        for key, name in spelt.items():
            if key != key_of[name]:
                raise self._error((*keys, key_of[name]), f"this is given twice, also as {key!r}")
        table = self._table(keys, given, ("law", *key_of.values()))
        self._require(keys, table, key_of.values())
        values = {name: self._at((*keys, key), number, key, table[key]) for name, key in key_of.items()}
        return self._at(keys, cls, **values)

    def _method(self, keys: Keys, given: Any, system: System) -> Method:
        if isinstance(given, str):
            given = {"method": given}
        if not isinstance(given, dict):
            raise self._error(keys, f'must be such as "hot" or {{ method = "cold" }}, not {given!r:.60}')
        cls = self._choose(keys, given, "method", METHODS)
        table = self._table(keys, given, ("method", *parameters(cls)))
        del table["method"]
        by_name = {}
        for key in ("factor", "switch", "dormant"):
            values = table.get(key)
            # A table is one value for each component, unless it is a lifetime or a slip for one.
            if isinstance(values, dict) and not _is_lifetime(values):
                if key != "factor" and system.laws.keys().isdisjoint(values):
                    continue
                by_name[key] = {name: self._value((*keys, key, name), key, values[name]) for name in values}
                del table[key]
        return self._build(keys, cls, table, **by_name)

    def _build(self, keys: Keys, cls: type[T], table: dict[str, Any], **arguments: Any) -> T:
        """An instance of `cls` from the keys of `table`, which are known to it, and any ready `arguments`."""
        known = parameters(cls)
        self._require(keys, table | arguments, [key for key, p in known.items() if p.default is p.empty])
        read = self._value_of_part if issubclass(cls, RepairedPart) else self._value
        for key, given in table.items():
            arguments[known[key].name] = read((*keys, key), key, given)
        try:
            return cls(**arguments)
        except ModelError as error:
            blamed = first_mentioned(known, str(error))
            raise self._error((*keys, blamed) if blamed in table else keys, str(error)) from None

    def _value(self, keys: Keys, key: str, given: Any) -> Any:
        """The argument `key`, or a list of them, with its lifetimes built."""

        def one(keys: Keys, given: Any) -> Any:
            if key in _LIFETIME_KEYS or (key == "switch" and isinstance(given, dict | list)):
                return self._lifetime(keys, given)
            return self._plain(keys, given)

        if isinstance(given, list) and key not in ("of", "law"):
            return self._each(keys, given, one)
        return one(keys, given)

    def _value_of_part(self, keys: Keys, key: str, given: Any) -> Any:
        """The same for a repaired part, whose `units` and `switch` are numbers."""
        is_lifetime = key in ("life", "repair") or (key == "standby" and not isinstance(given, str))
        return self._lifetime(keys, given) if is_lifetime else self._plain(keys, given)

    def _plain(self, keys: Keys, given: Any) -> Any:
        if isinstance(given, dict):  # it would pass for the list of its keys
            raise self._error(keys, f"cannot be a table, such as {given!r:.60}")
        return given


def _is_lifetime(given: Any) -> bool:
    """Whether a table is one lifetime. In a table of components, one named `law` would not be text."""
    return isinstance(given, dict) and isinstance(given.get("law"), str)
