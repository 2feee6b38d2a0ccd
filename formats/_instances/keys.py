"""The keys at the top of an instance file, and an instance written out with them."""

from datetime import datetime

import numpy as np

from touaco._model.clock import HOUR, seconds
from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._model.limits import MAX_JOBS
from touaco._model.machine import Machine
from touaco._model.tariff import Amended, Market, Series, Tariff, amended, has_fallback, price_curve
from touaco.formats._jobs.keys import FEE_KEYS
from touaco.formats._jobs.listed import JOB, STEPS
from touaco.formats._jobs.settings import TABLE
from touaco.formats._ovens.keys import MACHINE, OVEN_KEYS, write_machine
from touaco.formats._site.read import SITE
from touaco.formats._tariffs.keys import FORMS, SHARED, TARIFF
from touaco.formats._yaml import kinds
from touaco.formats._yaml.hours import SHIFTS
from touaco.formats._yaml.keys import FORMAT, Key, Kind, Record
from touaco.formats._yaml.kinds import any_of, list_of, map_of
from touaco.formats._yaml.write import Bare, block, with_unit

Data = dict[str, object]
_JOB_LIST = list_of(JOB, minItems=1, maxItems=MAX_JOBS)
_JOBS = Kind(any_of(_JOB_LIST, kinds.STRING, TABLE), write=_JOB_LIST.write)
_ROUTES = Kind(any_of(map_of(STEPS), kinds.STRING, TABLE))
_MACHINES = list_of(Kind(MACHINE.schema, write=write_machine), minItems=1)
_OF_OTHERS = (*OVEN_KEYS, *(JOB.keys[name] for name in FEE_KEYS))  # Ovens and jobs read these.
_SHIFTS = '[{days: mon-fri, from: "06:00", to: "22:00"}]'

INSTANCE = Record(
    "instance",
    Instance,
    Key("format", Kind({"const": FORMAT})),
    Key("name", kinds.SETTING, "Default: the file's stem.", always_written=True),
    Key(
        "start", kinds.STRING, "Hour 0, such as 2024-03-25 06:00, or first Mon 06:00 of the prices."
    ),
    Key("timezone", kinds.STRING, "The plant's zone, such as Europe/Berlin."),
    Key("slot", kinds.DURATION, "Batches start on this grid."),
    Key("horizon", kinds.MOMENT, "Nothing ends later."),
    Key("staffed", SHIFTS, "When loads go in and come out.", _SHIFTS),
    *(key._replace(kind=Kind(key.kind.schema), required=False) for key in _OF_OTHERS),
    Key("machines", _MACHINES, "Several ovens, instead of `capacity`."),
    Key("tariff", TARIFF, "The prices; one price per kWh; or the files that hold them."),
    Key("site", Kind(SITE.schema, write=SITE.write), "The meter that the ovens share."),
    Key("resources", kinds.COUNTS, "What the jobs' `needs` share.", "{fixtures: 8}"),
    JOB.keys["split"],
    Key("move_fee", kinds.MONEY, "What a replan must save to move a step. 0 plans freely.", "2"),
    Key("routes", _ROUTES, "The steps of each route that jobs may name, or a table of them."),
    Key("jobs", _JOBS, "The jobs, or a table of them.", required=True),
)


def dump_instance(instance: Instance) -> str:
    """YAML that `read_instance` reads back equal. A market export becomes a series of prices."""
    instead = {"format": FORMAT, "tariff": _tariff(instance.tariff, instance.start)}
    first = instance.machines[0]
    if instance.machines == (Machine(first.capacity, first.power),):
        oven = write_machine(first)
        power = None if first.power == 1 else oven["power"]
        instead |= {"machines": None, "capacity": oven["capacity"], "power": power}
    data = INSTANCE.write(instance, **instead, **_clock(instance.start))
    return "\n".join([*block(data), ""])


def _clock(start: datetime | None) -> Data:
    if start is None:
        return {}
    zone = getattr(start.tzinfo, "key", None)
    if not zone and start.tzinfo and start.tzinfo.utcoffset(None) is None:
        cause = "the start's zone has no name to write, and its summer time would be lost"
        raise InputError(f"{cause}; give the start a zoneinfo.ZoneInfo", ("start",))
    return {"start": start.isoformat(" ", "seconds"), "timezone": zone and Bare(zone)}


def _tariff(tariff: Tariff, start: datetime | None) -> Data:
    terms = amended(tariff)
    base = _as_series(terms, terms.base, start) if isinstance(terms.base, Market) else terms.base
    data = next(form for form in FORMS.values() if form.model is type(base)).write(base)
    fallback = with_unit(terms.repeated) if terms.repeated else terms.fallback
    return data | SHARED.write(terms, fallback=fallback)


def _as_series(terms: Amended, market: Market, start: datetime | None) -> Series:
    """From the start up to the end of the prices, or up to the first gap."""
    assert start is not None
    edges = market.edges - round(start.timestamp())
    stops = edges[np.append(np.isnan(market.prices), True) & (edges > 0)]
    span = int(stops[0]) if len(stops) else 1
    if has_fallback(terms):  # What repeats may lie before the start, so a round is added.
        span = max(int(edges[-1]), 0) + seconds(terms.repeated or 1)
    curve = price_curve(Amended(market, terms.fallback, terms.repeated), start, span)
    step = int(np.gcd.reduce(curve.edges, initial=HOUR))
    return Series(np.repeat(curve.prices, np.diff(curve.edges) // step).tolist(), step / HOUR)
