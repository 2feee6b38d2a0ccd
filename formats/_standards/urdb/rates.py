"""A record's rates: those per kWh as a calendar tariff, and those per kW as demand charges."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from touaco._model.arrays import Floats
from touaco._model.clock import Hours, describe_slot, seconds
from touaco._model.errors import InputError, notice
from touaco._model.limits import as_amount
from touaco._model.site import DemandCharge, Site
from touaco._model.tariff import Calendar
from touaco.formats._files.quoting import quote
from touaco.formats._standards.urdb import record as urdb
from touaco.formats._standards.urdb.record import Record
from touaco.formats._standards.urdb.usage import MONTH_DAYS, Usage
from touaco.formats._values.moments import parse_datetime
from touaco.formats._values.numbers import is_number, parse_number, tidy
from touaco.formats._values.power import parse_power
from touaco.formats._yaml.hours import name_months
from touaco.formats._yaml.node import Node

_ENERGY, _FUEL = "energyratestructure", "fueladjustmentsmonthly"
_OTHER_SERVICE = {"delivery": "the energy itself", "energy": "its delivery"}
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


def read_energy(record: Record, file: str, fee: float, usage: Usage) -> Calendar:
    """`rate + adj` and the month's fuel adjustment, on the plant's clock, with a `fee` on top."""
    if not (periods := urdb.periods_of(record, _ENERGY)):
        raise InputError(f"this URDB record has no `{_ENERGY}`, so no price per kWh")
    amounts = record[_FUEL] if urdb.has(record, _FUEL) else [0] * 12
    if not (isinstance(amounts, list) and len(amounts) == 12):
        raise InputError(f"`{_FUEL}` must have 12 months")
    fuel = {month: urdb.number_of(amount, _FUEL) for month, amount in enumerate(amounts, 1)}
    tiers, rules, start = {}, [], usage.start
    for hours, period in urdb.stretches(record, "energy", len(periods)):
        tiers[period] = tier = _energy_tier(periods[period], usage) if periods[period][1:] else 0
        price = urdb.rate_of(periods[period][tier], period, _ENERGY) + fee
        for extra in dict.fromkeys(fuel.values()):
            if months := frozenset(month for month in hours.months if fuel[month] == extra):
                rules.append((replace(hours, months=months), price + extra))
    if reached := sorted({str(tier + 1) for at, tier in tiers.items() if periods[at][1:]}):
        cause = f"the {usage.monthly_energy:,.0f} kWh of this plan and a month of `base_load`"
        notice(f"{file}: the prices are those of tier {' and '.join(reached)}, for {cause}")
    if missing := _OTHER_SERVICE.get(str(record.get("servicetype")).lower()):
        notice(f"{file}: by its service type, the prices leave out {missing}; `add:` adds that")
    begin, end = (_moment(record.get(key)) for key in ("startdate", "enddate"))
    if start and begin and start < begin:
        notice(f"{file}: this rate begins on {begin.date()}, after the plan's start")
    if start and end and end < start:
        notice(f"{file}: this rate ended on {end.date()}, before the plan's start")
    base = rules[0][1]
    return Calendar(base, [rule for rule in rules if rule[1] != base])._ending(end)


def _energy_tier(tiers: Sequence[Record], usage: Usage) -> int:
    """The one that prices the month's last kWh. Its `max` may count by the day, or by the kW."""
    unit = str(tiers[0].get("unit") or "").lower()
    kilowatts = (usage.base_peak() + usage.oven_power or 1) if "/" in unit else 1
    energy = usage.monthly_energy / kilowatts / (MONTH_DAYS if "daily" in unit else 1)
    return bisect_right(urdb.tier_tops(tiers, _ENERGY), energy)


def _moment(value: object) -> datetime | None:
    """The API gives seconds; the bulk download wraps milliseconds or ISO 8601 in {"$date": ...}."""
    while isinstance(value, dict) and value:
        value = next(iter(value.values()))
    with suppress(InputError, ValueError, OverflowError, OSError):
        if not re.fullmatch(r"\d{9,13}(\.0)?", str(value)):
            moment = parse_datetime(str(value))
            return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
        number = float(str(value))
        return datetime.fromtimestamp(number / 1000 if number > 2**35 else number, UTC)
    return None


class Demand(NamedTuple):
    charges: Sequence[DemandCharge] = ()
    window: float | None = None  # the meter's interval in hours, where the record states it

    def added_to(self, site: Site | None, node: Node | None) -> Site | None:
        """These charges follow those that the site's `node` states, whose interval holds too."""
        if not self.charges:
            return site
        site, stated = site or Site(), node and node.at(("interval",))
        if self.window and (stated is None or stated is node or stated.is_null):
            site = replace(site, interval=self.window)
        elif self.window and stated and seconds(site.interval) != seconds(self.window):
            window = describe_slot(seconds(self.window))
            stated.warn(f"this interval overrides the tariff's demand window, {window}")
        return replace(site, demand_charges=(*site.demand_charges, *self.charges))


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
) -> Demand:
    """Its charges, if the settings ask for them. The tariff's `factor` holds for these too."""
    for key in settings.keys() & _PEAK_KEYS if "demand" not in settings else ():
        raise settings[key].error(f"{key} needs `demand: true` beside it")
    if "demand" not in settings and any(urdb.has(record, key) for key in (_FLAT, _TIMED)):
        notice(f"{file}: its demand charges count only with `demand: true` beside `file:`")
    if "demand" not in settings or not (share := _share(settings["demand"])):
        return Demand()
    periods = [each for each in _periods(record) if any(each.prices)]
    so_far, later = (_peaks(settings.get(key), periods) for key in _PEAK_KEYS)
    left_out = list(dict.fromkeys(name for key, name in _LEFT_OUT.items() if urdb.has(record, key)))
    charges = []
    for key, name, hours, unit, tops, prices in periods:
        if not (kilowatts := _KILOWATTS.get(unit.lower())) or min(prices) < 0:
            left_out.append(f"{name}, which is {'a credit' if kilowatts else f'per {quote(unit)}'}")
            continue
        if unit.lower() == "kva":
            left_out.append(f"the power factor, so that a kVA of {name} counts as a kW")
        # A stated share stands in for that of the month, which a charge without a peak gets.
        peak = so_far.get(key, 0 if share < 1 else None)
        charge = DemandCharge(0, hours, peak_so_far=peak, later_peak=later.get(key), name=name)
        tiers = np.multiply(tops, kilowatts), np.multiply(prices, share) * factor / kilowatts
        charges += [each for each in _by_tiers(charge, *tiers, usage, file) if each.price]
    if not periods:
        settings["demand"].warn(f"{file} has no flat or time-of-use demand charges")
    if left_out:
        notice(f"{file}: the demand charges leave out {'; '.join(left_out)}")
    minutes = urdb.number_of(record.get("demandwindow"), "demandwindow")
    if minutes and (minutes < 1 or 24 * 60 % minutes):
        raise InputError(f"`demandwindow` is {minutes:g} minutes, which do not divide a day")
    return Demand(charges, minutes / 60 or None)


def _by_tiers(
    charge: DemandCharge, tops: Floats, prices: Floats, usage: Usage, file: str
) -> Iterator[DemandCharge]:
    """Only the tiers count that lie between the site's own peak and that with all ovens on."""
    so_far, later = charge.peak_so_far, charge.later_peak
    base = usage.base_peak(charge.hours) if len(tops) > 1 else 0
    peaks = [max(base, peak) for peak in (so_far, later) if peak is not None] or [base]
    low, high = min(peaks), max(peaks) + (usage.oven_power or 1)
    edges = [low, *(top for top in tops if low < top < high), high]
    rates = prices[tops.searchsorted(edges[:-1], "right")]
    if len(rates) == 1 or (so_far is not None and min(np.diff(rates)) >= 0):
        yield replace(charge, price=rates[0])
        # A dearer tier is a further charge, on the part of the peak that lies above its edge.
        for edge, extra in zip(edges[1:], np.diff(rates), strict=False):
            above = replace(charge, price=extra, name=f"{charge.name}, above {edge:g} kW")
            floor = None if later is None else max(later, edge)
            yield replace(above, peak_so_far=max(so_far or 0, edge), later_peak=floor)
    else:
        yield replace(charge, price=np.average(rates, weights=np.diff(edges)))
        cause = f"the ovens can raise the peak of {charge.name} from {low:g} to {high:g} kW"
        notice(f"{file}: {cause}, across its tiers; each kW counts at their mean price")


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
    return _Period(
        "flat" if is_flat else str(index),
        f"{name} ({', '.join(remarks)})" if remarks else name,
        [each for each in hours if each != Hours()],
        tidy(str(unit)).removeprefix("$/").rstrip("."),
        urdb.tier_tops(tiers, structure),
        # Hours that are free of the charge may have a tier that states nothing.
        [urdb.rate_of(at, index, structure) if at.keys() - {"max", "unit"} else 0 for at in tiers],
    )


def _peaks(node: Node | None, periods: Sequence[_Period]) -> dict[str, float]:
    """One figure for all periods, or one for each, as in {flat: 300, 2: 180}."""
    if node is None or not (keys := [each.key for each in periods]):
        return {}
    by_key = isinstance(node.value, dict)
    nodes = node.fields(dict.fromkeys(keys)) if by_key else dict.fromkeys(keys, node)
    return {
        key: each.read(lambda text: as_amount(parse_power(text), "a peak"))
        for key, each in nodes.items()
    }
