"""A tariff on its own, as an instance that spans its prices."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np

from touaco._model.clock import HOUR, WEEK, seconds
from touaco._model.instance import Instance
from touaco._model.job import Job
from touaco._model.limits import MAX_SLOTS
from touaco._model.machine import Machine
from touaco._model.tariff import Tariff, has_fallback, price_curve, price_cycle, prices_end
from touaco.formats._files.source import Source, located, paused_collector
from touaco.formats._instances.start import first_price, follows_prices, read_start, start_by_prices
from touaco.formats._standards.urdb.usage import Usage
from touaco.formats._tariffs.read import Context, read_tariff, read_tariff_files, tariff_flags
from touaco.formats._values.moments import parse_moment
from touaco.formats._values.numbers import parse_duration
from touaco.formats._yaml.kinds import DIALECT, in_dialect
from touaco.formats._yaml.load import is_yaml
from touaco.formats._yaml.node import Node, flag_nodes


def is_instance(source: Source) -> bool:
    return is_yaml(source) and bool(re.search(r"""(?m)(^|[{,]) *["']?jobs["']? *:""", source.text))


@paused_collector()
def read_price_list(named: Source | Sequence[str], given: Mapping[str, Any]) -> Instance:
    """`given` are the flags. By default the start, the slot and the horizon are the prices' own."""
    # With no job table, the flags for one can only mean the price file.
    given = dict(given) | {
        f"price_{key}": given[key] for key in ("sheet", "where", *DIALECT.keys) if given.get(key)
    }
    if given.get("columns"):
        given["price_column"] = given["columns"][-1].removeprefix("price=")
    flags = flag_nodes(given, ("start", "timezone", "slot", "horizon"))
    start, zone = read_start(flags)
    context = Context(start, zone, tariff_flags(given), follows_prices(flags), Usage(start))
    if isinstance(named, Source):
        source = in_dialect(named, context.flags)
        name, tariff = source.name, read_tariff_files(source, iter(()), context).tariff
    else:
        node = Node([Node(name, "--tariff") for name in named], "--tariff")
        name, tariff = named[0], read_tariff(node, None, context).tariff
    if context.awaits_start:
        start = start_by_prices(flags["start"], tariff, zone)
    with located(name):
        start = start or first_price(tariff, zone)
        moment = partial(parse_moment, start=start)
        horizon = flags.get("horizon")
        span = seconds(horizon.read(moment)) if horizon else _span(tariff, start)
        step = flags["slot"].read(parse_duration) if "slot" in flags else _step(tariff, start, span)
        jobs, ovens = [Job("1", step)], [Machine(1)]
        return Instance(jobs, ovens, tariff, name=name, start=start, slot=step, horizon=span / HOUR)


def _span(tariff: Tariff, start: datetime | None) -> int:
    """All the prices that are known, and a week of a fallback or of a calendar."""
    if cycle := price_cycle(tariff):
        return cycle.span
    end = prices_end(tariff, start)
    return WEEK if end is None else max(end, 1) + WEEK * has_fallback(tariff)


def _step(tariff: Tariff, start: datetime | None, span: int) -> float:
    """The longest slot of up to an hour that meets every change of the price."""
    edges = price_curve(tariff, start, min(max(span, 1), MAX_SLOTS * HOUR)).edges
    step = int(np.gcd.reduce(edges[:-1], initial=HOUR))
    return (step if step >= 300 else 900) / HOUR
