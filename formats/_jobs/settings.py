"""What the user tells about a job table: under `jobs:` in an instance file, or by flags."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._jobs.keys import COLUMN_KEYS
from touaco.formats._ovens.oven import Oven
from touaco.formats._values.sizes import by_name, size_names
from touaco.formats._values.units import time_unit
from touaco.formats._yaml.keys import Fields, Frame, Key, Kind, Record
from touaco.formats._yaml.kinds import COUNTS, DIALECT, STRING, TEXT, parsed
from touaco.formats._yaml.node import Node

Lists = Mapping[str, Sequence[str]]


class Plant:
    """What the rest of the instance says, against which a table's cells are judged."""

    def __init__(self, start: datetime | None, ovens: Sequence[Oven], fields: Fields) -> None:
        self.start, self.has_routes = start, "routes" in fields
        self.size_names = size_names([oven.capacity for oven in ovens])
        first = next(iter(self.size_names), "")
        rooms = (by_name(oven.capacity, first).get(first) for oven in ovens)
        self.capacities = [room for room in rooms if room]  # of the first name
        self.has_unit = any(each.unit for each in self.capacities)
        groups = [oven.fields["group"].text() for oven in ovens if "group" in oven.fields]
        self.ovens = [*(oven.name for oven in ovens), *groups]
        self.resources = list(dict(COUNTS.read(fields.get("resources", Node({}, "")), Frame())))


class TableSettings(NamedTuple):
    """A key without columns reads none. In `where`, a header that ends with ! excludes.

    A table `is_new` until an instance file stands for it. That file has chosen the defaults.
    """

    is_new: bool
    columns: Lists
    where: Lists
    sheet: str = ""
    duration_unit: str = ""
    of_routes: bool = False  # Each id then names a route.


def table_settings(stated: Fields, flags: Fields, is_new: bool = True) -> TableSettings:
    """A flag overrides the file's entry for the same key or header."""
    own, given = SETTINGS.values(stated), SETTINGS.values(flags)
    paired = {key: own.get(key, {}) | given.get(key, {}) for key in ("columns", "where")}
    return TableSettings(is_new, **own | given | paired)


def _columns(node: Node, _: Frame) -> Lists:
    columns: dict[str, list[str]] = {}
    for name, headers in node.pairs("KEY=HEADER").items():
        field, point, own = name.partition(".")
        key = (field := field.lower().replace("-", "_")) + point + own
        if field + ".NAME" * bool(own) not in COLUMN_KEYS or key.endswith("."):
            cause = f"unknown key {quote(name)}; the keys are {', '.join(COLUMN_KEYS)}"
            raise node.at((name,)).error(cause)
        # An empty name takes back those before it.
        for header in headers or [""]:
            columns[key] = [*columns.get(key, ()), header] if header else []
    return columns


def _time_unit(text: str) -> str:
    if not time_unit(text):
        raise InputError(f"{quote(text)} is no unit of time; use s, min, h or d")
    return time_unit(text)


_CELLS = {"additionalProperties": {"type": ["string", "number", "boolean", "null", "array"]}}
_COLUMN_KEY = "|".join(COLUMN_KEYS).replace(".NAME", r"\..+")
_COLUMNS = Kind({"propertyNames": {"pattern": f"^({_COLUMN_KEY})$"}} | _CELLS, _columns)
_WHERE = Kind({"type": "object"} | _CELLS, lambda node, _: node.pairs())
SETTINGS = Record(
    "settings",
    TableSettings,
    Key("sheet", TEXT, "The workbook's sheet."),
    Key("columns", _COLUMNS, "For each key: headers, or numbers from 1; null for none."),
    Key("duration_unit", parsed(_time_unit), "Of bare times in a column: s, min, h or d."),
    Key("where", _WHERE, "Keeps the rows with these values. A header that ends with ! drops them."),
)
_FILE = Key("file", STRING, "A table with a row for each job, or for each step.", required=True)
TABLE = Record("table", dict, _FILE, *SETTINGS.keys.values(), *DIALECT.keys.values())
