"""An instance as YAML, one line a job."""

from datetime import datetime

import numpy as np

from touaco._model.clock import HOUR, seconds
from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._model.machine import Machine
from touaco._model.tariff import Amended, Market, Series, Tariff, amended, has_fallback, price_curve
from touaco.formats._instances.keys import INSTANCE
from touaco.formats._ovens.keys import write_machine
from touaco.formats._tariffs.keys import FORMS, SHARED
from touaco.formats._yaml.keys import FORMAT
from touaco.formats._yaml.write import Bare, block, with_unit

Data = dict[str, object]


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
