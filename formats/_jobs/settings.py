"""What the user tells about a job table, and how a message spells it as a flag."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote, spelled, suggestion
from touaco.formats._files.source import located
from touaco.formats._jobs.keys import KEYS
from touaco.formats._jobs.yaml_keys import TABLE
from touaco.formats._values.sizes import Amount
from touaco.formats._values.units import HOURS, unit_named
from touaco.formats._yaml.node import Node

TABLE_KEYS = ("sheet", "columns", "duration_unit", "where")
COLUMN_KEYS = (*KEYS, "ignore")
# A mapping from names to one value or several, or texts such as "NAME=VALUE".
Pairs = Mapping[str, object] | Sequence[str]
Lists = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Plant:
    """What the rest of the instance says, against which a table's cells are judged."""

    start: datetime | None
    capacities: Sequence[Amount]
    ovens: Sequence[str]

    @property
    def has_unit(self) -> bool:
        """Whether the capacities name their unit."""
        return any(each.unit for each in self.capacities)


@dataclass(frozen=True)
class TableSettings:
    """A key without columns reads none. In `where`, a header that ends with ! excludes.

    `lists_columns` says that an instance file does, so that the table has been described once.
    """

    sheet: str = ""
    columns: Lists = field(default_factory=dict)
    duration_unit: str = ""
    where: Lists = field(default_factory=dict)
    lists_columns: bool = False

    @classmethod
    def from_flags(
        cls,
        sheet: str | int | None,
        columns: Pairs | None,
        duration_unit: str | None,
        where: Pairs | None,
    ) -> "TableSettings":
        with located("--column"):
            chosen = _columns(columns or {})
        with located("--duration-unit"):
            unit = _time_unit(duration_unit) if duration_unit else ""
        with located("--where"):
            wanted = _lists(where or {}, "HEADER=VALUE")
        return cls("" if sheet is None else str(sheet), chosen, unit, wanted)

    def overridden_by(self, flags: "TableSettings") -> "TableSettings":
        return TableSettings(
            flags.sheet or self.sheet,
            {**self.columns, **flags.columns},
            flags.duration_unit or self.duration_unit,
            {**self.where, **flags.where},
            self.lists_columns,
        )


def read_settings(node: Node) -> tuple[Node, TableSettings]:
    """The file's name and the settings in `jobs: {file, ...}`."""
    fields = TABLE.fields(node)
    absent = Node({}, node.file)
    with fields.get("columns", absent).blamed():
        columns = _columns(_pairs(fields.get("columns", absent)))
    with fields.get("where", absent).blamed():
        where = _lists(_pairs(fields.get("where", absent)), "HEADER=VALUE")
    sheet = fields["sheet"].text() if "sheet" in fields else ""
    unit = fields["duration_unit"].read(_time_unit) if "duration_unit" in fields else ""
    return fields["file"], TableSettings(sheet, columns, unit, where, bool(columns))


def flag(name: str, value: str) -> str:
    return spelled(f"--{name}", value)


def column_flag(key: str, name: str) -> str:
    return flag("column", f"{key}={name}")


def _pairs(node: Node) -> Pairs:
    if not isinstance(node.value, dict):
        return [item.text() for item in node.items()]
    return {
        name: ["" if item.is_null else item.text() for item in values.items()]
        for name, values in node.value.items()
    }


def _lists(pairs: Pairs, form: str) -> dict[str, list[str]]:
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
        if (key := name.lower().replace("-", "_")) not in COLUMN_KEYS:
            hint = suggestion(key, COLUMN_KEYS) or f"; the keys are {', '.join(COLUMN_KEYS)}"
            raise InputError(f"unknown key {quote(name)}{hint}", (name,))
        # An empty name takes back those before it.
        for header in headers or [""]:
            columns[key] = [*columns.get(key, ()), header] if header else []
    if columns.get("duration") == []:
        raise InputError("a job needs a duration, so `duration` needs a column", ("duration",))
    return columns


def _time_unit(text: str) -> str:
    if unit_named(text) not in HOURS:
        raise InputError(f"{quote(text)} is no unit of time; use s, min, h or d")
    return unit_named(text)
