"""The keys of a job as an instance file has them, and those that say how to read a job table."""

from touaco._model.instance import Job
from touaco.formats._jobs import kinds
from touaco.formats._jobs.fees import parse_fee
from touaco.formats._jobs.keys import COLUMN_KEYS, FEE_KEYS, JOB_KEYS, KEYS
from touaco.formats._yaml.keys import Frame, Key, Kind, Record
from touaco.formats._yaml.kinds import DIALECT, NAMES, SETTING, SIZE, STRING, TEXT, parsed
from touaco.formats._yaml.node import Node


def _key(name: str) -> Key:
    """A value is read as a table's cell is, but for an id, a size and a list of names."""
    declared = KEYS[name]

    def read(node: Node, frame: Frame) -> object:
        return node.read(lambda text: declared.kind.parse(text, kinds.Notation(frame.start)))

    shared = ((kinds.ID, TEXT), (kinds.SIZE, SIZE), (kinds.NAMES, NAMES))
    own = next((each for kind, each in shared if kind is declared.kind), None)
    return Key(
        name,
        own or Kind(SETTING.schema, read),
        declared.about,
        declared.example,
        required=name == "duration",
        always_written=name == "size",
    )


MONEY = parsed(parse_fee, minimum=0, examples=[200, "200 EUR"])
JOB = Record("job", Job, *map(_key, JOB_KEYS))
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
