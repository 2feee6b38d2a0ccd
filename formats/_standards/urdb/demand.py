"""A record's rates per kW, as demand charges: flat ones by month, and others by time of use."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from touaco._model.clock import Hours
from touaco._model.errors import InputError, notice
from touaco._model.limits import as_amount
from touaco._model.site import DemandCharge
from touaco.formats._files.quoting import quote
from touaco.formats._standards.urdb import record as urdb
from touaco.formats._standards.urdb.record import Record
from touaco.formats._standards.urdb.usage import Usage
from touaco.formats._values.numbers import is_number, parse_number, tidy
from touaco.formats._values.power import parse_power
from touaco.formats._yaml.hours import name_months
from touaco.formats._yaml.node import Node

_PEAK_KEYS = ("peak_so_far", "later_peak")
DEMAND_KEYS = ("demand", *_PEAK_KEYS)
_FLAT, _TIMED = "flatdemandstructure", "demandratestructure"
_KILOWATTS = {"kw": 1, "kva": 1, "hp": 0.7457}
# The keys of a record that no plan counts, and what each stands for.
_RATCHET = "the ratchet on earlier months' peaks, whose floor belongs in `peak_so_far`"
_LEFT_OUT = {
    **dict.fromkeys(("demandratchetpercentage", "lookbackpercent"), _RATCHET),
    **dict.fromkeys(("mincharge", "minmonthlycharge", "annualmincharge"), "the minimum charge"),
    "coincidentratestructure": "coincident demand",
    "demandreactivepowercharge": "reactive power",
}


class Demand(NamedTuple):
    charges: Sequence[DemandCharge]
    window: float | None  # the meter's interval in hours, where the record states it


class _Period(NamedTuple):
    """All its hours share one peak. A month has only one flat period."""

    key: str  # what `peak_so_far` calls it
    name: str
    hours: Sequence[Hours]
    unit: str
    tops: Sequence[float]
    prices: Sequence[float]


def read_demand(
    record: Record, file: str, settings: Mapping[str, Node], usage: Usage, factor: float
) -> Demand | None:
    """None unless the settings ask for it. The tariff's `factor` holds for these prices too."""
    for key in settings.keys() & _PEAK_KEYS if "demand" not in settings else ():
        raise settings[key].error(f"{key} needs `demand: true` beside it")
    if "demand" not in settings and any(urdb.has(record, key) for key in (_FLAT, _TIMED)):
        notice(f"{file}: its demand charges count only with `demand: true` beside `file:`")
    if "demand" not in settings or not (share := _share(settings["demand"])):
        return None
    periods = [each for each in _periods(record) if any(each.prices)]
    so_far, later = (_peaks(settings.get(key), periods) for key in _PEAK_KEYS)
    left_out = list(dict.fromkeys(name for key, name in _LEFT_OUT.items() if urdb.has(record, key)))
    charges = []
    for period in periods:
        key, name, hours, unit, _, prices = period
        if not (kilowatts := _KILOWATTS.get(unit.lower())) or min(prices) < 0:
            left_out.append(f"{name}, which is {'a credit' if kilowatts else f'per {quote(unit)}'}")
            continue
        if unit.lower() == "kva":
            left_out.append(f"the power factor, so that a kVA of {name} counts as a kW")
        # A stated share stands in for that of the month, which a charge without a peak gets.
        peak = so_far.get(key, 0 if share < 1 else None)
        if price := _price(period, kilowatts, peak or 0, usage, file) * share * factor / kilowatts:
            peaks = {"peak_so_far": peak, "later_peak": later.get(key)}
            charges.append(DemandCharge(price, hours, **peaks, name=name))
    if not periods:
        settings["demand"].warn(f"{file} has no flat or time-of-use demand charges")
    if left_out:
        notice(f"{file}: the demand charges leave out {'; '.join(left_out)}")
    minutes = urdb.number_of(record.get("demandwindow"), "demandwindow")
    if minutes and (minutes < 1 or 24 * 60 % minutes):
        raise InputError(f"`demandwindow` is {minutes:g} minutes, which do not divide a day")
    return Demand(charges, minutes / 60 or None)


def _price(period: _Period, kilowatts: float, so_far: float, usage: Usage, file: str) -> float:
    """The mean over the tiers that lie between the site's own peak and that with all ovens on."""
    low = max(usage.base_peak(period.hours), so_far) if period.prices[1:] else 0
    high = low + (usage.oven_power or 1)
    spans = np.diff(np.clip(np.multiply(period.tops, kilowatts), low, high), prepend=low)
    if np.count_nonzero(spans) > 1:
        cause = f"the ovens can raise the peak of {period.name} from {low:g} to {high:g} kW"
        notice(f"{file}: {cause}, across its tiers; each kW counts at their mean price")
    return float(np.dot(period.prices, spans / spans.sum()))


def _share(node: Node) -> float:
    text = node.text().lower()
    if text in ("true", "yes", "false", "no"):
        return node.is_true()
    if is_number(number := text.removesuffix("%")):
        share = replace(node, value=number).read(parse_number) / (1 if number == text else 100)
        if 0 <= share <= 1:
            return share
    raise node.error(f"demand must be true, false or a share from 0 to 1, not {quote(text)}")


def _periods(record: Record) -> Iterator[_Period]:
    if flat := urdb.periods_of(record, _FLAT):
        entries = record.get("flatdemandmonths", [0] * 12 if len(flat) == 1 else None)
        indices = urdb.period_indices(entries, 12, len(flat), "`flatdemandmonths`")
        for index in sorted(set(indices)):
            months = frozenset(month for month, at in enumerate(indices, 1) if at == index)
            yield _period(record, _FLAT, index, [Hours(months=months)])
    if timed := urdb.periods_of(record, _TIMED):
        hours = defaultdict(list)
        for stretch, index in urdb.stretches(record, "demand", len(timed)):
            hours[index].append(stretch)
        for index in sorted(hours):
            yield _period(record, _TIMED, index, hours[index])


def _period(record: Record, structure: str, index: int, hours: Sequence[Hours]) -> _Period:
    tiers, is_flat = urdb.periods_of(record, structure)[index], structure == _FLAT
    months = frozenset().union(*(each.months for each in hours))
    times = {f"{each.begin:02.0f}:00-{each.end:02.0f}:00" for each in hours}
    remarks = [name_months(months)] * (len(months) < 12)
    remarks += times - {"00:00-24:00"} if len(times) == 1 else ()
    name = "flat demand" if is_flat else f"demand period {index}"
    unit = record.get(structure.replace("structure", "unit")) or tiers[0].get("unit") or "kW"
    tops = (urdb.number_of(tier.get("max"), structure) or np.inf for tier in tiers[:-1])
    return _Period(
        "flat" if is_flat else str(index),
        f"{name} ({', '.join(remarks)})" if remarks else name,
        [each for each in hours if each != Hours()],
        tidy(str(unit)).removeprefix("$/").rstrip("."),
        [*accumulate(tops, max), np.inf],  # The last tier has no end.
        # Hours that are free of the charge may have a tier that states nothing.
        [urdb.rate_of(at, index, structure) if at.keys() - {"max", "unit"} else 0 for at in tiers],
    )


def _peaks(node: Node | None, periods: Sequence[_Period]) -> dict[str, float]:
    """One figure for all periods, or one for each, as in {flat: 300, 2: 180}."""
    if node is None or not (keys := [each.key for each in periods]):
        return {}
    by_key = isinstance(node.value, dict)
    nodes = node.fields(dict.fromkeys(keys)) if by_key else dict.fromkeys(keys, node)
    return {key: each.read(_parse_peak) for key, each in nodes.items()}


def _parse_peak(text: str) -> float:
    as_amount(peak := parse_power(text), "a peak")
    return peak
