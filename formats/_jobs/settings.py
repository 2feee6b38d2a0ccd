"""What the user tells about a job table: under `jobs:` in an instance file, or by flags."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote, suggestion
from touaco.formats._files.source import located
from touaco.formats._jobs.keys import COLUMN_KEYS
from touaco.formats._values.sizes import Amount
from touaco.formats._values.units import time_unit
from touaco.formats._yaml.keys import Fields
from touaco.formats._yaml.node import Node

# A mapping from names to one value or several, or texts such as "NAME=VALUE".
Pairs = Mapping[str, object] | Sequence[str]
Lists = Mapping[str, Sequence[str]]


class Plant(NamedTuple):
    """What the rest of the instance says, against which a table's cells are judged."""

    start: datetime | None
    capacities: Sequence[Amount]
    ovens: Sequence[str]  # and their groups
    size_names: Sequence[str]
    resources: Sequence[str]
    has_routes: bool

    @property
    def has_unit(self) -> bool:
        """Whether the capacities name their unit."""
        return any(each.unit for each in self.capacities)


class TableSettings(NamedTuple):
    """A key without columns reads none. In `where`, a header that ends with ! excludes.

    A table `is_new` until an instance file lists its columns. That file has chosen the defaults.
    """

    is_new: bool
    columns: Lists
    where: Lists
    sheet: str = ""
    duration_unit: str = ""
    of_routes: bool = False  # Each id then names a route.


def table_settings(stated: Fields, flags: Mapping[str, Any]) -> TableSettings:
    """A flag overrides the file's entry for the same key or header."""
    is_new = not ("columns" in stated and stated["columns"].value)
    values: dict[str, Any] = {key: {} for key in _PAIRED}
    for key, (flag, read) in TABLE_KEYS.items():
        if key in stated:
            with stated[key].blamed():
                values[key] = read(_plain(stated[key]) if key in _PAIRED else stated[key].text())
        if key in flags:
            with located(flag):
                given = read(flags[key])
            values[key] = values[key] | given if key in _PAIRED else given
    return TableSettings(is_new, **values)


def _plain(node: Node) -> Pairs:
    if not isinstance(node.value, dict):
        return [item.text() for item in node.items()]
    return {
        name: ["" if item.is_null else item.text() for item in values.items()]
        for name, values in node.value.items()
    }


def _lists(pairs: Pairs, form: str = "HEADER=VALUE") -> dict[str, list[str]]:
    lists: dict[str, list[str]] = {}
    if isinstance(pairs, Mapping):
        for name, given in pairs.items():
            values = given if isinstance(given, list | tuple | set | frozenset) else [given]
            lists[str(name)] = ["" if value is None else str(value).strip() for value in values]
        return lists
    for text in [pairs] if isinstance(pairs, str) else pairs:
        name, sign, value = text.partition("=")
        if not sign or not name.strip():
            raise InputError(f"expected {form}, not {quote(text)}")
        lists.setdefault(name.strip(), []).append(value.strip())
    return lists


def _columns(pairs: Pairs) -> Lists:
    columns: dict[str, list[str]] = {}
    for name, headers in _lists(pairs, "KEY=HEADER").items():
        field, point, own = name.partition(".")
        key = (field := field.lower().replace("-", "_")) + point + own
        if field + ".NAME" * bool(own) not in COLUMN_KEYS or key.endswith("."):
            hint = suggestion(key, COLUMN_KEYS) or f"; the keys are {', '.join(COLUMN_KEYS)}"
            raise InputError(f"unknown key {quote(name)}{hint}", (name,))
        # An empty name takes back those before it.
        for header in headers or [""]:
            columns[key] = [*columns.get(key, ()), header] if header else []
    return columns


def _time_unit(text: str) -> str:
    if not time_unit(text):
        raise InputError(f"{quote(text)} is no unit of time; use s, min, h or d")
    return time_unit(text)


_PAIRED = ("columns", "where")
# Each setting with its flag and its reader.
TABLE_KEYS: Mapping[str, tuple[str, Callable[[Any], Any]]] = {
    "sheet": ("--sheet", str),
    "columns": ("--column", _columns),
    "duration_unit": ("--duration-unit", _time_unit),
    "where": ("--where", _lists),
}
