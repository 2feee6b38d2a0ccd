"""From a dated log to a load that counts from the plan's start."""

from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from itertools import chain

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import DAY, HOUR, WEEK, WallClock, describe_moment, seconds
from touaco._model.errors import InputError, notice
from touaco._model.limits import MAX_HOURS, as_finite
from touaco._model.site import REPEAT_HINT, Load
from touaco._model.tariff import Market
from touaco.formats._describe.series.describe import describe
from touaco.formats._series.curve import join_series
from touaco.formats._series.export import READING, Request
from touaco.formats._series.times import zone_offsets
from touaco.formats._tariffs.read import sources_named
from touaco.formats._values.power import parse_power
from touaco.formats._yaml.keys import Fields, Frame
from touaco.formats._yaml.node import Node

_MOST_VALUES = 2_000_000
# Without a horizon, a repeated log follows the changes of the clocks for so long.
_AHEAD = 13 * WEEK
_GAPS_HINT = "`gaps: 0` beside `file:`, or any other kW, fills what is missing"


def read_log(node: Node, fields: Fields, frame: Frame) -> Load:
    if (start := frame.start) is None:
        raise node.error(f"the file of the {node.key} has dates: give `start:` or --start")
    first, others = sources_named(fields["file"], frame.home, fields, "encoding")
    request = Request(READING, fields, frame.zone, start.date())
    log = join_series(list(describe(chain([first], others), request)))  # Its `prices` are kW.
    # An inverter draws a little at night, but never more than it gives.
    if node.key == "generation" and np.nansum(log.prices) < 0:
        notice(f"{log.file}: it is negative on the whole, so it counts as power fed in")
        log = replace(log, prices=0 - log.prices)
    # The instance itself refuses any other horizon.
    hours = frame.horizon or 0
    horizon = seconds(hours) if 1 / HOUR <= hours <= MAX_HOURS else None
    with node.blamed():
        if "gaps" in fields:
            as_finite(power := fields["gaps"].read(parse_power), "gaps")
            if lost := np.diff(log.edges)[list(log.faults)].sum() / HOUR:
                cause = f"{power:g} kW fills such gaps, {lost:.4g} h in all"
                notice(f"{log.faults[min(log.faults)]}; {cause}")
            log = replace(log, prices=np.nan_to_num(log.prices, nan=power), faults={})
        if "repeat" in fields and fields["repeat"].is_true():
            return _repeated(log, start, horizon, by_the_sun=node.key == "generation")
        return _dated(log, start, horizon)


def _dated(log: Market, start: datetime, horizon: int | None) -> Load:
    """What the log has from the start on, up to the `horizon` in seconds, or else its first gap."""
    edges = log.edges - round(start.timestamp())
    if not edges[0] <= 0 < edges[-1]:
        begin, end, now = (_moment(at, start) for at in (*log.edges[[0, -1]], start.timestamp()))
        cause = f"the readings run from {begin} to {end}, but the start is {now}"
        raise InputError(f"{cause}; {REPEAT_HINT} by weekday and time of day", file=log.file)
    span = min(int(edges[-1]), horizon or int(edges[-1]))
    (gaps,) = np.nonzero(np.isnan(log.prices) & (edges[1:] > 0))
    if horizon is None and len(gaps) and edges[gaps[0]] > 0:
        span = int(edges[gaps[0]])
        notice(f"{log.faults[gaps[0]]}; no plan runs past that, unless {_GAPS_HINT}")
    step = int(np.gcd.reduce(edges[(edges > 0) & (edges <= span)], initial=HOUR))
    instants = round(start.timestamp()) + _elapsed(span, step, log.file)
    return Load(_sampled(log, instants), step / HOUR)


def _repeated(log: Market, start: datetime, horizon: int | None, by_the_sun: bool) -> Load:
    """The log's own readings where it has them, and elsewhere those of its last weeks or days."""
    origin, begin, end = round(start.timestamp()), int(log.edges[0]), int(log.edges[-1])
    if horizon is not None and begin <= origin and origin + horizon <= end:
        return _dated(log, start, horizon)
    zone = UTC if by_the_sun else start.tzinfo or UTC  # The sun knows no summer time.
    first, last = (int(_walls(np.array([each]), zone)[0]) for each in (begin, end))
    if last - first < DAY:
        zone, first, last = UTC, begin, end
    unit = next((each for each in (WEEK, DAY) if each <= last - first), last - first)
    cycle = (last - first) // unit * unit
    step = int(np.gcd.reduce(log.edges - origin, initial=HOUR))
    cycles = -(-max(end - origin + 1, _AHEAD) // cycle)
    instants = origin + _elapsed(horizon or cycles * cycle, step, log.file)
    walls = last - cycle + (_walls(instants, zone) - last) % cycle
    borrowed = np.clip(walls - zone_offsets(walls, zone)[0], begin, end - 1)
    is_own = (begin <= instants) & (instants < end)
    values = _sampled(log, np.where(is_own, instants, borrowed))

    ways = {WEEK: "by weekday and time of day", DAY: "by time of day, whatever the weekday"}
    own, lender = (_moment(each[is_own.argmin()], start) for each in (instants, borrowed))
    how = ways.get(unit, "end to end, whatever the time of day")
    notice(f"{log.file}: its last readings repeat {how}, so {own} has that of {lender}")
    count = cycle // step
    if len(values) >= count and values[count:] == values[:-count]:
        return Load(values[:count], step / HOUR, repeat=True)
    return Load(values, step / HOUR, repeat=horizon is None)


def _elapsed(span: int, step: int, file: str) -> Longs:
    if span > _MOST_VALUES * step:
        cause = f"from the start, the readings make over {_MOST_VALUES:,} steps of {step}s"
        raise InputError(f"{cause}; start on a whole minute, or give a nearer horizon", file=file)
    return np.arange(0, span, step)


def _walls(instants: Longs, zone: tzinfo) -> Longs:
    first = datetime.fromtimestamp(int(instants[0]), zone)
    return WallClock.at(first, instants - instants[0]).shown


def _sampled(log: Market, instants: Longs) -> list[float]:
    steps = np.searchsorted(log.edges, instants, side="right") - 1
    for step in steps[np.isnan(log.prices[steps])][:1]:
        fault = log.faults[step]
        raise InputError(f"{fault.cause}; {_GAPS_HINT}", file=fault.file, place=fault.place)
    values: list[float] = log.prices[steps].tolist()
    return values


def _moment(instant: float, start: datetime) -> str:
    return describe_moment(start, (int(instant) - start.timestamp()) / HOUR)
