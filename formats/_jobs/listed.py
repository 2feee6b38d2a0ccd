"""Jobs and routes as an instance file lists them."""

from datetime import datetime

from touaco._model.job import Job, Step
from touaco._model.limits import MAX_JOBS
from touaco.formats._files.quoting import quote
from touaco.formats._jobs.entries import Entries
from touaco.formats._jobs.keys import JOB_KEYS, KEYS, STEP_KEYS
from touaco.formats._jobs.kinds import Notation
from touaco.formats._values.temperatures import parse_temperature
from touaco.formats._yaml import kinds
from touaco.formats._yaml.keys import Frame, Key, Kind, Record
from touaco.formats._yaml.node import Node


def _key(name: str) -> Key:
    """A value is read as a table's cell is, unless YAML has a form of its own for it."""

    def read(node: Node, frame: Frame) -> object:
        return node.read(lambda text: KEYS[name].kind.parse(text, Notation(frame.start)))

    def read_range(node: Node, _: Frame) -> list[float]:
        ends = [item.read(parse_temperature) for item in node.items()]
        return list(ends[0]) if len(ends) == 1 else [low for low, _ in ends]

    cell = Kind(kinds.TEXT.schema, read)
    kind = {
        "id": kinds.TEXT,
        "needs": kinds.COUNTS,
        "split": kinds.FLAG,
        "size": kinds.SIZE,
        "machines": kinds.NAMES,
        "duration": kinds.one_or(cell, kinds.map_of(cell, "{T1: 3h, T2: 4h}")),
        "temperature": Kind({"type": ["number", "string", "array"]}, read_range),
    }.get(name, cell)
    example = {"late_fee": "200", "late_per_hour": "15", "split": "true"}.get(name, "")
    return Key(name, kind, KEYS[name].about, example, always_written=name == "size")


_STEP_KEYS = (_key(name)._replace(required=name == "duration") for name in STEP_KEYS)
STEP = Record("step", Step, Key("name", kinds.TEXT, "Default: the position, from 1."), *_STEP_KEYS)
STEPS = kinds.list_of(STEP, minItems=1)
_OWN_ROUTE = Key("steps", STEPS, "Its own route, instead of a duration.")
JOB = Record("job", Job, *map(_key, JOB_KEYS), _OWN_ROUTE)


def read_job_list(node: Node, start: datetime | None) -> Entries:
    def fields(item: Node) -> dict[str, Node]:
        stated = JOB.fields(item)
        if "duration" not in stated and not stated.keys() & {"route", "steps"}:
            raise item.error("'duration' is missing; a job has that, or else `steps` or a `route`")
        if "steps" in stated and not stated["steps"].value:
            raise stated["steps"].error("there are no steps")
        if "size" not in stated and item.at(("size",)).value == "":
            raise item.at(("size",)).error("size has no value")
        return stated

    items = node.items()[: MAX_JOBS + 1]
    return Entries(
        JOB.values_of_each(map(fields, items), Frame(start)),
        lambda index, field, cause: items[index].at(field).error(cause, field),
    )


def read_routes(node: Node) -> Entries:
    """An entry with an id and steps for each, as a table of routes gives them."""
    if not isinstance(node.value, dict):
        raise node.error("routes gives each name its steps, as in {wash: [{duration: 30min}]}")
    nodes, fields = list(node.value.values()), []
    for name, route in node.value.items():
        if route.is_null or not route.value:
            raise route.error(f"the route {quote(name)} has no steps")
        fields.append({"id": name, "steps": tuple(map(STEP.read, route.items()))})
    return Entries(fields, lambda index, field, cause: nodes[index].at(field[1:]).error(cause))
