"""An instance from a YAML file or a job table, and from the flags that override them."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from decimal import Decimal
from functools import partial

from touaco._model.clock import localize
from touaco._model.errors import InputError, notice
from touaco._model.instance import Instance, Machine
from touaco._model.tariff import needs_clock
from touaco.formats._hours import HOURS_KEYS, read_hours
from touaco.formats._jobs.entries import JobList, read_job_list
from touaco.formats._moments import parse_datetime, parse_moment
from touaco.formats._node import Node, open_beside
from touaco.formats._tables.grid import paused_collector
from touaco.formats._tariff import Context, read_tariff
from touaco.formats._text import PathLike, Source, read_source
from touaco.formats._values import parse_duration, parse_number, parse_size
from touaco.formats._yaml import is_yaml, load_yaml
from touaco.formats._zones import parse_zone

INSTANCE_KEYS = (
    "jobs", "capacity", "tariff", "power", "machines", "start", "timezone", "slot", "horizon",
    "staffed", "name", "format",
)  # fmt: skip
MACHINE_KEYS = ("name", "capacity", "power", "changeover", "down")
DOWN_KEYS = ("from", "to")
Fields = Mapping[str, Node]


def read_instance(
    source: PathLike,
    *,
    capacity: str | float | Decimal | None = None,
    power: str | float | None = None,
    tariff: PathLike | None = None,
    start: str | datetime | None = None,
    timezone: str | None = None,
    horizon: str | float | datetime | None = None,
    slot: str | float | None = None,
    price_column: str | int | None = None,
    price_unit: str | None = None,
) -> Instance:
    """Read an instance file (YAML or JSON) or a job table (CSV or xlsx); "-" is standard input.

    The keywords are the command line's flags, and override the file. `tariff` names a YAML
    tariff, a market export or a URDB record. Bad input raises `InputError`, and whatever is
    assumed or left out is warned of as a `Notice`.
    """
    if isinstance(start, datetime):
        timezone = timezone or getattr(start.tzinfo, "key", None)
    flags = _flags(capacity=capacity, power=power, tariff=tariff, start=start)
    flags |= _flags(timezone=timezone, horizon=horizon, slot=slot)
    price_flags = _flags("price-", column=price_column, unit=price_unit)
    file = read_source(source)
    with paused_collector():
        root = load_yaml(file) if is_yaml(file) else None
        fields = root.fields(INSTANCE_KEYS, required=("jobs",)) if root else {}
        return _build(file, fields | flags, flags, price_flags)


def _flags(prefix: str = "", **values: object) -> dict[str, Node]:
    given = {key: value for key, value in values.items() if value is not None}
    return {key: Node(str(value), f"--{prefix}{key}") for key, value in given.items()}


def _build(file: Source, fields: Fields, flags: Fields, price_flags: Fields) -> Instance:
    root = Node(dict(fields), file.name)
    start, has_zone = _read_start(fields)
    jobs = _read_jobs(file, fields.get("jobs"), start)
    machines = _read_machines(root, fields, flags, start)
    if "tariff" not in fields:
        raise root.error("there is no tariff: give `tariff:` or --tariff")
    home = None if "tariff" in flags else file
    tariff = read_tariff(
        fields["tariff"],
        home,
        Context(start, start.tzinfo if start and has_zone else None, price_flags),
    )
    if start is None and needs_clock(tariff):
        raise root.at(("tariff",)).error("this tariff follows the clock: give `start:` or --start")
    if start is not None and not has_zone:
        notice("no `timezone:` (--timezone) is given, so the clock is UTC, without summer time")
    shifts = fields["staffed"].items() if "staffed" in fields else ()
    moment = partial(parse_moment, start=start)
    with root.blamed():
        try:
            return Instance(
                jobs.jobs,
                machines,
                tariff,
                name=_name(file, fields.get("name")),
                start=start,
                slot=fields["slot"].read(parse_duration) if "slot" in fields else None,
                horizon=fields["horizon"].read(moment) if "horizon" in fields else None,
                staffed=[read_hours(shift, shift.fields(HOURS_KEYS)) for shift in shifts],
            )
        except InputError as error:
            is_of_a_job = error.field[:1] == ("jobs",) and len(error.field) > 1
            raise (jobs.locate(error) if is_of_a_job else error) from None


def _name(file: Source, node: Node | None) -> str:
    return (node and node.text().strip()) or (file.path.stem if file.path else "instance")


def _read_start(fields: Fields) -> tuple[datetime | None, bool]:
    """The start, and whether the plant's zone is known rather than taken to be UTC."""
    zone = fields["timezone"].read(parse_zone) if "timezone" in fields else None
    if "start" not in fields:
        return None, zone is not None
    wall = fields["start"].read(parse_datetime)
    zone = zone or wall.tzinfo
    with fields["start"].blamed():
        return localize(wall, zone or UTC), zone is not None


def _read_jobs(file: Source, node: Node | None, start: datetime | None) -> JobList:
    if node is not None and not isinstance(node.value, str):
        return read_job_list(node, start)

    from touaco.formats._jobs.table import read_job_table

    return read_job_table(file if node is None else open_beside(node, file), start)


def _read_machines(
    root: Node, fields: Fields, flags: Fields, start: datetime | None
) -> list[Machine]:
    shorthand = {key: fields[key] for key in ("capacity", "power") if key in fields}
    if "machines" not in fields:
        if "capacity" not in fields:
            raise root.error("the oven's capacity is missing: give `capacity:` or --capacity")
        return [_read_machine(Node(shorthand, root.file), "m1", start)]
    for key in shorthand.keys() - flags.keys():
        raise fields[key].error(f"with 'machines', give {key!r} for each machine, not beside them")
    return [
        _read_machine(
            Node(item.fields(MACHINE_KEYS) | shorthand, item.file, item.line), f"m{number}", start
        )
        for number, item in enumerate(fields["machines"].items(), 1)
    ]


def _read_machine(node: Node, name: str, start: datetime | None) -> Machine:
    fields = node.fields(MACHINE_KEYS, required=("capacity",))
    moment = partial(parse_moment, start=start)
    items = fields["down"].items() if "down" in fields else ()
    down = [item.fields(DOWN_KEYS, required=DOWN_KEYS) for item in items]
    with node.blamed():
        return Machine(
            fields["capacity"].read(parse_size),
            fields["power"].read(_parse_power) if "power" in fields else 1,
            name=fields["name"].text() if "name" in fields else name,
            changeover=fields["changeover"].read(parse_duration) if "changeover" in fields else 0,
            down=[(each["from"].read(moment), each["to"].read(moment)) for each in down],
        )


def _parse_power(text: str) -> float:
    return parse_number(re.sub(r"(?i) ?kW$", "", text))
