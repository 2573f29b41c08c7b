"""The steps of reading any table of a model file, with errors that give the key and the line."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from fastrel._checks import suggestion
from fastrel._errors import ModelError
from fastrel.io.model.document import Document, Keys
from fastrel.io.spelling import find_name

T = TypeVar("T")


class TreeReader:
    def __init__(self, document: Document) -> None:
        self._document, self._error = document, document.error

    def _choose(self, keys: Keys, table: dict[str, Any], key: str, kinds: Mapping[str, T]) -> T:
        """The class that `table` names under `key`."""
        self._require(keys, table, (key,))
        word = table[key]
        kind = find_name(word, kinds) if isinstance(word, str) else None
        if kind is None:
            hint = suggestion(str(word)[:60], kinds) or f"; there are {', '.join(kinds)}"
            raise self._error((*keys, key), f"unknown {key} {word!r:.60}{hint}")
        return kinds[kind]

    def _table(self, keys: Keys, given: Any, known: Collection[str]) -> dict[str, Any]:
        """A table with no keys but the `known` ones. JSON's null is the same as leaving a key out."""
        if not isinstance(given, dict):
            raise self._error(keys, f"must be a table with the keys {', '.join(known)}, not {given!r:.60}")
        for key in given:
            if key not in known:
                hint = suggestion(key[:60], known) or f"; the keys here are {', '.join(known)}"
                raise self._error((*keys, key), f"unknown key {key[:60]!r}{hint}")
        return {key: value for key, value in given.items() if value is not None}

    def _require(self, keys: Keys, table: dict[str, Any], needed: Collection[str]) -> None:
        for key in needed:
            if key not in table:
                raise self._error(keys, f"the key {key!r} is missing")

    def _each(self, keys: Keys, given: Any, read: Callable[[Keys, Any], T]) -> list[T]:
        """A list, for which its one item will do."""
        if not isinstance(given, list):
            return [read(keys, given)]
        return [read((*keys, index), item) for index, item in enumerate(given)]

    def _at(self, keys: Keys, function: Callable[..., T], /, *arguments: Any, **keywords: Any) -> T:
        try:
            return function(*arguments, **keywords)
        except ModelError as error:
            raise self._error(keys, str(error)) from None
