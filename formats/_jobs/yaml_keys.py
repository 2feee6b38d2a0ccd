"""The keys of a job and of a step, as an instance file has them."""

from touaco._model.job import Job, Step
from touaco.formats._jobs import kinds
from touaco.formats._jobs.fees import parse_fee
from touaco.formats._jobs.keys import FEE_KEYS, JOB_KEYS, KEYS, STEP_KEYS
from touaco.formats._values.temperatures import parse_temperature
from touaco.formats._yaml.keys import Frame, Key, Kind, Record
from touaco.formats._yaml.kinds import (
    COUNTS,
    FLAG,
    NAMES,
    SETTING,
    SIZE,
    TEXT,
    list_of,
    map_of,
    one_or,
    parsed,
)
from touaco.formats._yaml.node import Node


def _key(name: str) -> Key:
    """A value is read as a table's cell is, unless YAML has a form of its own for it."""
    declared = KEYS[name]

    def read(node: Node, frame: Frame) -> object:
        return node.read(lambda text: declared.kind.parse(text, kinds.Notation(frame.start)))

    def read_range(node: Node, _: Frame) -> list[float]:
        ends = [item.read(parse_temperature) for item in node.items()]
        return list(ends[0]) if len(ends) == 1 else [low for low, _ in ends]

    cell = Kind(SETTING.schema, read)
    own = {
        "id": TEXT,
        "route": TEXT,
        "needs": COUNTS,
        "split": FLAG,
        "size": SIZE,
        "machines": NAMES,
        "duration": one_or(cell, map_of(cell, "{T1: 3h, T2: 4h}")),
        "temperature": Kind({"type": ["number", "string", "array"]}, read_range),
    }
    example = {"late_fee": "200", "late_per_hour": "15", "split": "true"}.get(name, "")
    return Key(name, own.get(name, cell), declared.about, example, always_written=name == "size")


MONEY = parsed(parse_fee, minimum=0, examples=[200, "200 EUR"])
STEP = Record(
    "step",
    Step,
    Key("name", TEXT, "Default: the position, from 1."),
    *(_key(name)._replace(required=name == "duration") for name in STEP_KEYS),
)
STEPS = list_of(STEP, minItems=1)
_OWN_ROUTE = Key("steps", STEPS, "Its own route, instead of a duration.")
JOB = Record("job", Job, *map(_key, JOB_KEYS), _OWN_ROUTE)
SPLIT = JOB.keys["split"]
# At the top of an instance, these hold for each job that has a due date.
LATE_FEES = [JOB.keys[name] for name in FEE_KEYS]
