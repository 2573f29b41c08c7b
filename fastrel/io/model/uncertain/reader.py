"""Marks a study with what its file's `uncertain` tables say."""

import math
from typing import Any

from fastrel._checks import number, suggestion
from fastrel._errors import ModelError
from fastrel.equivalence import Study
from fastrel.io.error_factor import USUAL_LEVEL, deviate_about
from fastrel.io.model.document import Document, Keys
from fastrel.io.model.tree_reader import TreeReader
from fastrel.io.model.uncertain.places import Place, Places
from fastrel.io.model.uncertain.vocabulary import (
    FACTOR_KEYS,
    FAMILY_KEYS,
    SCIPY,
    check_source,
    functions,
    scipy_family,
)
from fastrel.lifetimes.uncertain import families
from fastrel.lifetimes.uncertain.marks import Unknown
from fastrel.lifetimes.uncertain.variates import (
    Deviate,
    FromScipy,
    JointNormal,
    Number,
    Operation,
    Source,
    Variate,
)

_ALWAYS = ("parameters", "name")


def with_uncertainty(document: Document, given: Any, study: Study) -> Study:
    return _Reader(document, study).marked(given)


class _Reader(TreeReader):
    def __init__(self, document: Document, study: Study) -> None:
        super().__init__(document)
        self._study, self._places = study, Places(study.system, study.methods)
        self._values: dict[Place, Any] = {}
        self._named: dict[str, Variate] = {}
        self._unused: dict[str, Keys] = {}
        self._made: dict[Variate, Variate] = {}  # equal ones are one object, which compares at once

    def marked(self, given: Any) -> Study:
        self._each(("uncertain",), given, self._entry)
        for keys in self._unused.values():
            raise self._error(keys, "it has no parameters, and no later table uses its name")
        system, methods = self._at(("uncertain",), self._places.with_values, self._values)
        return self._study._with(system=system, methods=methods)

    def _entry(self, keys: Keys, given: Any) -> None:
        if not isinstance(given, dict):
            example = '{ parameters = "pump.rate", error_factor = 3 }'
            raise self._error(keys, f"must be a table such as {example}, not {given!r:.60}")
        given = self._table(keys, given, given)
        if "unknown" in given:
            self._unknown(keys, given)
            return
        if not given.keys() & {"distribution", "error_factor", "value"}:
            slips = (
                suggestion(key[:60], ("distribution", "error_factor")) for key in given if key not in _ALWAYS
            )
            raise self._error(keys, f"it needs an error_factor or a distribution{max(slips, default='')}")
        name = self._text((*keys, "name"), given["name"]) if "name" in given else ""
        if name in self._named:
            raise self._error((*keys, "name"), f"an earlier table has the name {name!r:.60}")
        found = self._each((*keys, "parameters"), given.get("parameters", []), self._numbers)
        places = [place for each in found for place in each]
        scaled: dict[Place, Variate] = {}
        if "value" in given:
            self._table(keys, given, (*_ALWAYS, "value"))
            variate = self._value((*keys, "value"), given["value"])
            if not isinstance(variate, Variate):
                raise self._error(
                    (*keys, "value"), "it is a constant; it must use the name of an earlier table"
                )
        else:
            variate, scaled = self._source(keys, given, places)
            variate.label = name
        if places and isinstance(variate, JointNormal):
            raise self._error((*keys, "parameters"), f"it draws several numbers; {_item_hint(name)}")
        if not places and not name:
            raise self._error(keys, 'it needs parameters, such as "pump.rate"')
        if name:
            self._named[name] = variate
        if not places:
            self._unused[name] = keys
        for place in places:
            if not isinstance(self._places.at(place.holder)._uncertain, Unknown):  # its complaint stays
                self._values[place] = scaled.get(place, variate)

    def _unknown(self, keys: Keys, given: dict[str, Any]) -> None:
        self._require(keys, self._table(keys, given, ("parameters", "unknown")), ["parameters"])
        reason = Unknown(self._text((*keys, "unknown"), given["unknown"]))
        for place in self._each(
            (*keys, "parameters"),
            given["parameters"],
            lambda keys, path: self._at(keys, self._places.lifetime, self._text(keys, path)),
        ):
            self._values[place] = self._places.at(place)._marked(reason)

    def _numbers(self, keys: Keys, path: Any) -> list[Place]:
        return self._at(keys, self._places.take, self._text(keys, path))

    def _source(
        self, keys: Keys, given: dict[str, Any], places: list[Place]
    ) -> tuple[Source, dict[Place, Variate]]:
        """The draw, and what any of the places take instead of it."""
        word = self._text((*keys, "distribution"), given.get("distribution", "lognormal"))
        source: Source
        if word.startswith(SCIPY):
            family, shapes = self._at((*keys, "distribution"), scipy_family, word.removeprefix(SCIPY))
            table = self._own(keys, given, shapes, ("loc", "scale"))
            source = FromScipy(family(**{key: self._constant((*keys, key), table[key]) for key in table}))
        else:
            kinds = {kind: kind for kind in FAMILY_KEYS}
            kind = self._choose(keys, {"distribution": word}, "distribution", kinds)
            if kind == "lognormal" and given.keys().isdisjoint(FAMILY_KEYS[kind]):
                return self._by_factor(keys, given, places)
            if kind == "normal" and "covariance" in given:
                return self._joint(keys, self._own(keys, given, ("mean", "covariance"))), {}
            table = self._own(keys, given, FAMILY_KEYS[kind])
            arguments = (
                self._bins(keys, table)
                if kind == "histogram"
                else [self._value((*keys, key), table[key]) for key in FAMILY_KEYS[kind]]
            )
            source = Deviate(getattr(families, kind), *arguments)
        self._at(keys, check_source, source)
        return source, {}

    def _own(self, keys: Keys, given: dict[str, Any], needed: Any, optional: Any = ()) -> dict[str, Any]:
        """The keys of the distribution itself."""
        self._require(keys, self._table(keys, given, (*_ALWAYS, "distribution", *needed, *optional)), needed)
        return {key: given[key] for key in (*needed, *optional) if key in given}

    def _by_factor(
        self, keys: Keys, given: dict[str, Any], places: list[Place]
    ) -> tuple[Source, dict[Place, Variate]]:
        table = {"level": USUAL_LEVEL} | self._own(keys, given, ["error_factor"], ("mean", "median", "level"))
        if "mean" in table and "median" in table:
            raise self._error((*keys, "median"), "give the mean or the median, not both")
        for key in table.keys() & {"mean", "median"}:
            if isinstance(table[key], int | float) and table[key] < 0:
                raise self._error((*keys, key), f"must be 0 or more, not {table[key]!r:.60}")
        if "mean" in table:
            arguments = (self._value((*keys, key), table[key]) for key in FACTOR_KEYS)
            source = Deviate(families.lognormal_by_factor, *arguments)
            self._at(keys, check_source, source)
            return source, {}
        numbers = {key: self._constant((*keys, key), value) for key, value in table.items()}
        own = {} if "median" in table else {place: self._places.usual(place) for place in places}
        if not all(map(math.isfinite, own.values())):
            raise self._error(
                keys, "the model gives this number no finite value, so it needs a mean or a median"
            )
        is_one = len(set(own.values())) == 1
        value = own[places[0]] if is_one else numbers.get("median", 1.0)
        factor, level = numbers["error_factor"], numbers["level"]
        source = self._at(keys, deviate_about, value, factor, level, "median" in table)
        return source, {} if is_one else {place: self._one(own[place] * source) for place in own}

    def _bins(self, keys: Keys, table: dict[str, Any]) -> list[Number]:
        bounds, values = (self._each((*keys, key), table[key], self._value) for key in ("bounds", "values"))
        if not values or len(bounds) != len(values) + 1:
            raise self._error((*keys, "bounds"), "there must be a value for each bin, and one more bound")
        return [bounds[0], *(each for pair in zip(bounds[1:], values, strict=True) for each in pair)]

    def _joint(self, keys: Keys, table: dict[str, Any]) -> Source:
        mean = self._each((*keys, "mean"), table["mean"], self._constant)
        keys = (*keys, "covariance")
        rows = self._each(keys, table["covariance"], lambda keys, row: self._each(keys, row, self._constant))
        if not mean or {len(rows), *map(len, rows)} != {len(mean)}:
            raise self._error(keys, f"must have a row and a column for each of the {len(mean)} means")
        source = JointNormal(mean, rows)
        self._at(keys, check_source, source)
        return source

    def _value(self, keys: Keys, given: Any) -> Number:
        """A number, the name of an earlier table, or a function and its arguments."""
        if isinstance(given, str):
            variate = self._earlier(keys, given)
            if isinstance(variate, JointNormal):
                raise self._error(keys, f"{given!r:.60} is several numbers; {_item_hint(given)}")
            return variate
        if not isinstance(given, list):
            return self._constant(keys, given)
        word, *rest = given or [""]
        if not isinstance(word, str) or word not in functions():
            raise self._error(
                keys, f"a list must start with one of {', '.join(functions())}, not {word!r:.60}"
            )
        function, count = functions()[word]
        if len(rest) != count:
            raise self._error(keys, f"{word} takes {count} argument{'s' * (count > 1)}, not {len(rest)}")
        if word == "item":
            joint = self._earlier((*keys, 1), self._text((*keys, 1), rest[0]))
            if not (
                isinstance(joint, JointNormal) and type(rest[1]) is int and 0 <= rest[1] < joint.dimensions
            ):
                raise self._error(keys, "item takes a table with a covariance, and a position in it from 0")
            return self._one(joint.item(rest[1]))
        arguments = [self._value((*keys, index), each) for index, each in enumerate(rest, 1)]
        if not any(isinstance(each, Variate) for each in arguments):
            raise self._error(keys, "it is a constant; write its value")
        return self._one(Operation(function, *arguments))

    def _earlier(self, keys: Keys, name: str) -> Variate:
        if name not in self._named:
            hint = suggestion(name[:60], self._named) or "; a number takes no quotes"
            raise self._error(keys, f"no earlier table has the name {name!r:.60}{hint}")
        self._unused.pop(name, None)
        return self._named[name]

    def _one(self, variate: Variate) -> Variate:
        return self._made.setdefault(variate, variate)

    def _constant(self, keys: Keys, given: Any) -> float:
        try:
            value = number("it", given)
        except ModelError as error:
            raise self._error(keys, str(error).removeprefix("it ")) from None
        if not math.isfinite(value):
            raise self._error(keys, f"must be finite, not {value}")
        return value

    def _text(self, keys: Keys, given: Any) -> str:
        if not isinstance(given, str) or not given:
            raise self._error(keys, f"must be text that is not empty, not {given!r:.60}")
        return given


def _item_hint(name: str) -> str:
    return f'a later table takes one of them by value = ["item", "{name or "its name":.60}", 0]'
