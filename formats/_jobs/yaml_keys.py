"""The keys of a job as an instance file has them, and those that say how to read a job table."""

from itertools import repeat

from touaco._model.job import Job, Step
from touaco.formats._jobs import kinds
from touaco.formats._jobs.fees import parse_fee
from touaco.formats._jobs.keys import COLUMN_KEYS, FEE_KEYS, JOB_KEYS, KEYS
from touaco.formats._yaml.keys import Frame, Key, Kind, Record
from touaco.formats._yaml.kinds import (
    COUNTS,
    DIALECT,
    DURATION,
    FLAG,
    NAMES,
    SETTING,
    SIZE,
    STRING,
    TEXT,
    list_of,
    one_or_map,
    parsed,
)
from touaco.formats._yaml.node import Node


def _key(name: str) -> Key:
    """A value is read as a table's cell is, but for an id, a size and a list of names."""
    declared = KEYS[name]

    def read(node: Node, frame: Frame) -> object:
        return node.read(lambda text: declared.kind.parse(text, kinds.Notation(frame.start)))

    def read_range(node: Node, frame: Frame) -> object:
        return (
            list(map(read, node.value, repeat(frame)))
            if isinstance(node.value, list)
            else read(node, frame)
        )

    cell = Kind(SETTING.schema, read)
    own = {
        "id": TEXT,
        "size": SIZE,
        "machines": NAMES,
        "duration": one_or_map(cell, "{T1: 3h, T2: 4h}"),
        "temperature": Kind({"type": ["number", "string", "array"]}, read_range),
    }
    kind = own.get(name, cell)
    return Key(name, kind, declared.about, declared.example, always_written=name == "size")


MONEY = parsed(parse_fee, minimum=0, examples=[200, "200 EUR"])
_NEEDS = Key("needs", COUNTS, "So many of each resource, from its batch's start to the unload.")
STEP = Record(
    "step",
    Step,
    Key("name", TEXT, "Default: the position, from 1."),
    _key("duration")._replace(required=True),
    *map(_key, ("max_duration", "family", "temperature", "machines")),
    _NEEDS,
    Key("min_wait", DURATION, "The least time from the unload of the step before."),
    Key("max_wait", DURATION, "The most time from the end of the step before."),
)
STEPS = list_of(STEP, minItems=1)
SPLIT = Key("split", FLAG, "A job that is too large becomes the fewest parts that fit.", "true")
JOB = Record(
    "job",
    Job,
    *map(_key, JOB_KEYS),
    Key("route", TEXT, "One of the `routes`, instead of a duration."),
    Key("steps", STEPS, "Its own route, instead of a duration."),
    _NEEDS,
    SPLIT,
)
# At the top of an instance, these hold for each job that has a due date.
LATE_FEES = [JOB.keys[name] for name in FEE_KEYS]
_CELLS = {"type": ["string", "number", "boolean", "null", "array"]}
_COLUMNS = {"propertyNames": {"enum": list(COLUMN_KEYS)}, "additionalProperties": _CELLS}
TABLE = Record(
    "table",
    dict,
    Key("file", STRING, "A table with a row for each job.", required=True),
    Key("sheet", SETTING, "The workbook's sheet."),
    Key("columns", Kind(_COLUMNS), "For each key: headers, or numbers from 1; null for none."),
    Key("duration_unit", STRING, "Of bare times whose column names none: s, min, h or d."),
    Key(
        "where",
        Kind({"type": "object", "additionalProperties": _CELLS}),
        "Keeps the rows with these values. A header that ends with ! drops them.",
    ),
    *DIALECT.keys.values(),
)
