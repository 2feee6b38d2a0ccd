"""From a dated log to a load that counts from the plan's start."""

from dataclasses import replace
from datetime import UTC, datetime, tzinfo

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import (
    DAY,
    HOUR,
    WEEK,
    WallClock,
    describe_hours,
    describe_moment,
)
from touaco._model.errors import InputError, notice
from touaco._model.site import REPEAT_HINT, Load
from touaco._model.tariff import Market
from touaco.formats._series.instants import zone_offsets

_MOST_VALUES = 2_000_000
# Without a horizon, a repeated log follows the changes of the clocks for so long.
_AHEAD = 13 * WEEK
_GAPS_HINT = "`gaps: 0` beside `file:`, or any other kW, fills what is missing"


def fed_in(log: Market) -> Market:
    """An inverter draws a little at night, but never more than it gives."""
    if np.nansum(log.prices) >= 0:
        return log
    notice(f"{log.file}: it is negative on the whole, so the minus sign stands for power fed in")
    return replace(log, prices=0 - log.prices)


def with_gaps_filled(log: Market, power: float, start: datetime) -> Market:
    (gaps,) = np.nonzero(np.isnan(log.prices))
    if len(gaps):
        hours = describe_hours(round(np.diff(log.edges)[gaps].sum() / HOUR, 2))
        notice(f"{_fault(log, int(gaps[0]), start)}; {power:g} kW fills such gaps, {hours} in all")
    return replace(log, prices=np.nan_to_num(log.prices, nan=power), faults={})


def dated_load(log: Market, start: datetime, horizon: int | None) -> Load:
    """What the log has from the start on, up to the `horizon` in seconds, or else its first gap."""
    edges = log.edges - round(start.timestamp())
    if not edges[0] <= 0 < edges[-1]:
        cause = f"the readings run {_between(log.edges[0], log.edges[-1], start)}, but the start is"
        cause += f" {describe_moment(start, 0)}; {REPEAT_HINT} by weekday and time of day"
        raise InputError(cause, file=log.file)
    span = min(int(edges[-1]), horizon or int(edges[-1]))
    (gaps,) = np.nonzero(np.isnan(log.prices) & (edges[1:] > 0))
    if horizon is None and len(gaps) and edges[gaps[0]] > 0:
        span = int(edges[gaps[0]])
        notice(f"{_fault(log, int(gaps[0]), start)}; no plan runs past that, unless {_GAPS_HINT}")
    step = int(np.gcd.reduce(edges[(edges > 0) & (edges <= span)], initial=HOUR))
    instants = round(start.timestamp()) + _elapsed(span, step, log.file)
    return Load(_sampled(log, instants, start), step / HOUR)


def repeated_load(log: Market, start: datetime, horizon: int | None, by_the_sun: bool) -> Load:
    """The log's own readings where it has them, and elsewhere those of its last weeks or days."""
    origin, begin, end = round(start.timestamp()), int(log.edges[0]), int(log.edges[-1])
    if horizon is not None and begin <= origin and origin + horizon <= end:
        return dated_load(log, start, horizon)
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
    values = _sampled(log, np.where(is_own, instants, borrowed), start)

    since = last - cycle - int(zone_offsets(np.array([last - cycle]), zone)[0][0])
    ways = {WEEK: "by weekday and time of day", DAY: "by time of day, whatever the weekday"}
    how = ways.get(unit, "end to end, whatever the time of day")
    at = int(is_own.argmin())
    notice(
        f"{log.file}: its readings {_between(since, end, start)} repeat {how}, so "
        f"{_moment(instants[at], start)} has that of {_moment(borrowed[at], start)}"
    )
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
    return WallClock.at(
        datetime.fromtimestamp(int(instants[0]), zone), instants - instants[0]
    ).shown


def _sampled(log: Market, instants: Longs, start: datetime) -> list[float]:
    steps = np.searchsorted(log.edges, instants, side="right") - 1
    for step in steps[np.isnan(log.prices[steps])][:1]:
        fault = _fault(log, int(step), start)
        raise InputError(f"{fault.cause}; {_GAPS_HINT}", file=fault.file, place=fault.place)
    values: list[float] = log.prices[steps].tolist()
    return values


def _fault(log: Market, step: int, start: datetime) -> InputError:
    cause = f"no reading {_between(log.edges[step], log.edges[step + 1], start)}"
    return log.faults.get(step) or InputError(cause, file=log.file)


def _between(begin: int, end: int, start: datetime) -> str:
    return f"from {_moment(begin, start)} to {_moment(end, start)}"


def _moment(instant: int, start: datetime) -> str:
    return describe_moment(start, (int(instant) - start.timestamp()) / HOUR)
