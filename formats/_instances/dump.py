"""An instance as YAML, one line a job."""

from datetime import datetime

import numpy as np

from touaco._model.clock import HOUR
from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._model.machine import Machine
from touaco._model.tariff import (
    Market,
    Series,
    Tariff,
    WithFallback,
    WithFees,
    price_curve,
    prices_end,
)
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
    if isinstance(tariff, WithFees):
        return _tariff(tariff.base, start) | SHARED.write(tariff)
    if isinstance(tariff, WithFallback):
        known = tariff.known
        if isinstance(known, Market):  # What repeats may lie before the start, so a round is added.
            assert start is not None
            span = max(prices_end(known, start), 0) + tariff.cycle(start).span
            known = _as_series(tariff, start, span)
        fallback = with_unit(tariff.hours or 0) if tariff.price is None else tariff.price
        return _tariff(known, start) | {"fallback": fallback}
    if isinstance(tariff, Market):
        assert start is not None
        tariff = _as_series(tariff, start, _priced_span(tariff, start))
    return next(form for form in FORMS.values() if form.model is type(tariff)).write(tariff)


def _as_series(tariff: Tariff, start: datetime, span: int) -> Series:
    curve = price_curve(tariff, start, span)
    step = int(np.gcd.reduce(curve.edges, initial=HOUR))
    return Series(np.repeat(curve.prices, np.diff(curve.edges) // step).tolist(), step / HOUR)


def _priced_span(market: Market, start: datetime) -> int:
    """The seconds from the start up to the end of the prices, or up to the first gap."""
    edges = market.edges - round(start.timestamp())
    stops = edges[np.append(np.isnan(market.prices), True) & (edges > 0)]
    return int(stops[0]) if len(stops) else 1
