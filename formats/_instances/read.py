"""An instance from a YAML file or a job table, and from the flags that override them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, tzinfo
from decimal import Decimal
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from touaco._model.errors import InputError, notice
from touaco._model.instance import Instance, passes_horizon, require_whole_routes
from touaco._model.site import Site
from touaco.formats._files.quoting import quote_all
from touaco.formats._files.source import PathLike, Source, paused_collector, read_source
from touaco.formats._instances.keys import INSTANCE
from touaco.formats._instances.start import follows_prices, read_start, stale_start, start_by_prices
from touaco.formats._jobs.entries import Entries, expand_jobs, settle_fees, with_routes
from touaco.formats._jobs.listed import read_job_list, read_routes
from touaco.formats._jobs.settings import SETTINGS, TABLE, Plant, TableSettings, table_settings
from touaco.formats._ovens.oven import Oven, read_ovens
from touaco.formats._ovens.slips import warn_of_slips
from touaco.formats._site.read import SITE
from touaco.formats._standards.urdb.usage import Usage
from touaco.formats._tariffs.read import Context, Contract, read_tariff, tariff_flags
from touaco.formats._values.moments import parse_moment, parse_stored_moment
from touaco.formats._values.sizes import ONE, Scales
from touaco.formats._yaml.keys import Fields, Frame
from touaco.formats._yaml.kinds import in_dialect
from touaco.formats._yaml.load import is_yaml, load_yaml
from touaco.formats._yaml.node import Node, flag_nodes, open_beside

if TYPE_CHECKING:
    from touaco.formats._describe.jobs.description import Description

# A mapping from names to one value or several, or texts such as "NAME=VALUE".
Pairs = Mapping[str, object] | Sequence[str]
_OF_A_JOB = ("duration", "steps", "route")  # A single job may stand in the place of the list.


class Reading(NamedTuple):
    """An instance, how its job table and its price files were read, and its zone if it has one."""

    instance: Instance
    table: "Description | None"
    prices: Sequence[Mapping[str, str]]
    zone: tzinfo | None
    stale_start: str  # a warning for whoever makes a new plan, and not a replan


def read_instance(
    source: PathLike,
    *,
    capacity: str | float | Decimal | Mapping[str, str | float] | None = None,
    power: str | float | None = None,
    tariff: PathLike | Sequence[PathLike] | float | None = None,
    start: str | datetime | None = None,
    timezone: str | None = None,
    horizon: str | float | datetime | None = None,
    slot: str | float | None = None,
    late_fee: str | float | None = None,
    late_per_hour: str | float | None = None,
    split: bool | None = None,
    routes: PathLike | None = None,
    price_column: str | int | None = None,
    price_unit: str | None = None,
    price_where: Pairs | None = None,
    price_sheet: str | None = None,
    price_timezone: str | None = None,
    price_stamps: str | None = None,
    price_dates: str | None = None,
    price_step: str | float | None = None,
    price_encoding: str | None = None,
    price_delimiter: str | None = None,
    price_header_row: int | None = None,
    fallback: str | float | None = None,
    columns: Pairs | None = None,
    duration_unit: str | None = None,
    where: Pairs | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header_row: int | None = None,
    replan: bool = False,
) -> Instance:
    """Read an instance file (YAML or JSON) or a job table (CSV or xlsx); "-" is standard input.

    The keywords are the command line's flags, and override the file. `tariff` is a price, or
    names a YAML tariff, a URDB record or market exports. `columns` and `where` map a name to one
    value or several, as in `columns={"duration": ["Heat", "Cool"], "count": None}`. Bad input
    raises `InputError`, and whatever is assumed or left out is warned of as a `Notice`.
    For a `replan`, a job's first step may wait after one that is done and has left the table.
    """
    return load_instance(**locals()).instance


@paused_collector()
def load_instance(
    source: PathLike | Source, deadline: str | None = None, replan: bool = False, **given: Any
) -> Reading:
    """Like `read_instance`, and also how it was read.

    A site's files are read up to the horizon, unless the `deadline` lies beyond it.
    """
    if isinstance(start := given.get("start"), datetime):
        name = getattr(start.tzinfo, "key", None) or getattr(start.tzinfo, "zone", None)  # pytz
        given["timezone"] = given.get("timezone") or name
    flags = flag_nodes(given | {"deadline": deadline}, ("deadline", *INSTANCE.keys, *TABLE.keys))
    file = source if isinstance(source, Source) else read_source(source)
    file = file.unless_utf8(given.get("encoding"))
    if not is_yaml(file) or re.match(r'\s*\[\s*\{\s*"', file.text):  # records in JSON
        return _build(in_dialect(file, flags), {}, flags, tariff_flags(given), replan)
    return _build(file, INSTANCE.fields(load_yaml(file)), flags, tariff_flags(given), replan)


def _build(file: Source, stated: Fields, flags: Fields, of_prices: Fields, replan: bool) -> Reading:
    fields = {**stated, **flags}
    root = Node(dict(fields), file.name)
    start, zone = read_start(fields)

    def read_contract(usage: Usage, awaits_start: bool = False) -> Contract:
        if "tariff" not in fields:
            raise root.error("there is no tariff: give `tariff:` or --tariff")
        home = None if "tariff" in flags else file
        own = (stated["tariff"], file) if "tariff" in flags and "tariff" in stated else None
        context = Context(start, zone, of_prices, awaits_start, usage, own)
        return read_tariff(fields["tariff"], home, context)

    if contract := read_contract(Usage(), awaits_start=True) if follows_prices(fields) else None:
        start = start_by_prices(fields["start"], contract.tariff, zone)
    ovens = read_ovens(file.name, fields, flags)
    plant = Plant(start, ovens, fields)
    entries, reading, stale = _read_jobs(file, fields, plant)
    entries = with_routes(entries, _read_routes(None if "routes" in flags else file, fields, plant))
    if not ovens:
        raise root.error("the oven's capacity is missing: give `capacity:` or --capacity")
    ovens = ovens if stated else _one_for_each_name(ovens[0], entries)
    capacities = [oven.capacity for oven in ovens]
    with root.blamed():
        scales = Scales((entry.get("size", ONE) for entry in entries.fields), capacities)
    settle_fees(entries, fields)
    jobs, origins = expand_jobs(entries, scales.numbers)
    machines = [oven.machine(scales, start) for oven in ovens]
    horizon, deadline = (_moment(fields.get(key), start) for key in ("horizon", "deadline"))
    frame = Frame(start, file, zone, None if passes_horizon(deadline, horizon) else horizon)
    site = SITE.read(fields["site"], frame) if "site" in fields else None
    usage = Usage(start, horizon, site or Site(), machines, jobs)
    tariff, demand, price_readings = contract or read_contract(usage)
    if start is not None and zone is None:
        notice("no `timezone:` (--timezone) is given, so the clock is UTC, without summer time")
    site = demand.added_to(site, fields.get("site"))
    name = "name" in fields and fields["name"].text().strip()
    with root.blamed():
        try:
            require_whole_routes(() if replan else jobs)
            instance = Instance(
                jobs,
                machines,
                tariff,
                name=name or (file.path.stem if file.path else "instance"),
                start=start,
                horizon=horizon,
                site=site,
                size_units=tuple(scale.unit for scale in scales.of.values()),
                **INSTANCE.values(fields, frame),
            )
        except InputError as error:
            if error.field[:1] != ("jobs",) or len(error.field) == 1:
                raise
            origin = origins[int(error.field[1])]
            raise entries.blame(origin, error.field[2:], error.cause) from None
    warn_of_slips(ovens, instance, has_table=reading is not None)
    return Reading(instance, reading, price_readings, zone, stale)


def _one_for_each_name(oven: Oven, entries: Entries) -> list[Oven]:
    """Flags state one oven. If steps name their machines, it stands for each of those."""
    steps = (step for entry in entries.fields for step in entry.get("steps", ()))
    if names := dict.fromkeys(name for step in steps for name in step.machines):
        cause = f"{quote_all(names)} are one machine each, of the same capacity and power"
        notice(f"{cause}; `init` lists them under `machines:`, where each can have its own")
    return [Oven(oven.node, name) for name in names] or [oven]


def _moment(node: Node | None, start: datetime | None) -> float | None:
    if node is None:
        return None
    parse = parse_stored_moment if node.line else parse_moment
    return node.read(partial(parse, start=start, ends=node.file == "--deadline"))


def _open_table(node: Node, home: Source | None, flags: Fields) -> tuple[Source, TableSettings]:
    """The file that a node names, alone or among its settings; and those settings."""
    stated = TABLE.fields(node) if isinstance(node.value, dict) else {}
    told = table_settings(stated, flags, is_new=False)
    return in_dialect(open_beside(stated.get("file", node), home), {**stated, **flags}), told


def _read_jobs(
    file: Source, fields: Fields, plant: Plant
) -> "tuple[Entries, Description | None, str]":
    node = fields.get("jobs")
    if node and (isinstance(node.value, list) or any(node.at((k,)) is not node for k in _OF_A_JOB)):
        for flag in (at for key, at in fields.items() if key in SETTINGS.keys and at.value):
            raise node.error(f"{flag.file} is for a job table, but these jobs are a list")
        return read_job_list(node, plant.start), None, ""

    from touaco.formats._describe.jobs.table import read_job_table

    source, told = _open_table(node, file, fields) if node else (file, table_settings({}, fields))
    stale = stale_start(fields, plant.start, file, source) if plant.start else ""
    return *read_job_table(source, told, plant), stale


def _read_routes(home: Source | None, fields: Fields, plant: Plant) -> Entries:
    node = fields.get("routes", Node({}, ""))
    if not isinstance(node.at(("file",)).value, str):
        return read_routes(node)

    from touaco.formats._describe.jobs.table import read_route_table

    source, told = _open_table(node, home, {})
    return read_route_table(replace(source, encoding_setting="encoding"), told, plant)
