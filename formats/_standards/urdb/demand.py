"""A record's rates per kW, as demand charges: flat ones by month, and others by time of use."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from touaco._model.clock import Hours
from touaco._model.errors import InputError, notice
from touaco._model.limits import require_not_negative
from touaco._model.site import DemandCharge
from touaco.formats._files.quoting import quote
from touaco.formats._standards.urdb.record import (
    Record,
    has,
    number_of,
    period_indices,
    periods_of,
    rate_of,
    stretches,
    tier_tops,
)
from touaco.formats._standards.urdb.usage import Usage
from touaco.formats._values.numbers import is_number, parse_number, tidy
from touaco.formats._values.power import parse_power
from touaco.formats._yaml.hours import name_months
from touaco.formats._yaml.node import Node

_PEAK_KEYS = ("peak_so_far", "later_peak")
DEMAND_KEYS = ("demand", *_PEAK_KEYS)
_FLAT, _TIMED = "flatdemandstructure", "demandratestructure"
_UNIT_KEYS = {_FLAT: "flatdemandunit", _TIMED: "demandrateunit"}
_KILOWATTS = {"kw": 1, "kva": 1, "hp": 0.7457}
_LEFT_OUT = {
    "the ratchet on earlier months' peaks, whose floor belongs in `peak_so_far`": (
        "demandratchetpercentage",
        "lookbackpercent",
    ),
    "coincident demand": ("coincidentratestructure",),
    "reactive power": ("demandreactivepowercharge",),
    "the minimum charge": ("mincharge", "minmonthlycharge", "annualmincharge"),
}


@dataclass(frozen=True)
class Demand:
    """`window` is the meter's interval in hours, where the record states it."""

    charges: Sequence[DemandCharge]
    window: float | None


@dataclass(frozen=True)
class _Period:
    """All its hours share one peak."""

    structure: str
    index: int
    tiers: Sequence[Record]
    hours: Sequence[Hours]

    @property
    def key(self) -> str:
        """What `peak_so_far` calls it. A month has only one flat period."""
        return "flat" if self.structure == _FLAT else str(self.index)

    @property
    def name(self) -> str:
        months = frozenset().union(*(each.months for each in self.hours))
        times = {f"{each.begin:02.0f}:00-{each.end:02.0f}:00" for each in self.hours}
        remarks = [name_months(months)] * (len(months) < 12)
        remarks += times - {"00:00-24:00"} if len(times) == 1 else ()
        kind = "flat demand" if self.structure == _FLAT else f"demand period {self.index}"
        return f"{kind} ({', '.join(remarks)})" if remarks else kind

    def rate(self, tier: Record) -> float:
        """Hours that are free of the charge may have a tier that states nothing."""
        return rate_of(tier, self.index, self.structure) if tier.keys() - {"max", "unit"} else 0


def read_demand(
    record: Record, file: str, settings: Mapping[str, Node], usage: Usage, factor: float
) -> Demand | None:
    """None unless the settings ask for it. The tariff's `factor` holds for these prices too."""
    for key in settings.keys() & _PEAK_KEYS if "demand" not in settings else ():
        raise settings[key].error(f"{key} needs `demand: true` beside it")
    if "demand" not in settings and any(has(record, key) for key in (_FLAT, _TIMED)):
        notice(f"{file}: its demand charges count only with `demand: true` beside `file:`")
    if "demand" not in settings or not (share := _share(settings["demand"])):
        return None
    periods = [each for each in _periods(record) if any(map(each.rate, each.tiers))]
    so_far, later = (_peaks(settings.get(key), periods) for key in _PEAK_KEYS)
    left_out = [name for name, keys in _LEFT_OUT.items() if any(has(record, at) for at in keys)]
    charges = []
    for period in periods:
        stated = record.get(_UNIT_KEYS[period.structure]) or period.tiers[0].get("unit")
        unit = tidy(str(stated or "kW")).removeprefix("$/").rstrip(".")
        if not (kilowatts := _KILOWATTS.get(unit.lower())):
            left_out.append(f"{period.name}, which is per {quote(unit)}")
            continue
        if any(period.rate(tier) < 0 for tier in period.tiers):
            left_out.append(f"{period.name}, which is a credit")
            continue
        if unit.lower() == "kva":
            left_out.append(f"the power factor, so that a kVA of {period.name} counts as a kW")
        charge = DemandCharge(
            0,
            [each for each in period.hours if each != Hours()],
            # A stated share stands in for that of the month, which a charge without a peak gets.
            peak_so_far=so_far.get(period.key, 0 if share < 1 else None),
            later_peak=later.get(period.key),
            name=period.name,
        )
        tops = [top * kilowatts for top in tier_tops(period.tiers, period.structure)]
        prices = [period.rate(tier) * share * factor / kilowatts for tier in period.tiers]
        charges += [each for each in _by_tiers(charge, tops, prices, usage, file) if each.price]
    if not periods:
        settings["demand"].warn(f"{file} has no flat or time-of-use demand charges")
    if left_out:
        notice(f"{file}: the demand charges leave out {'; '.join(left_out)}")
    return Demand(charges, _window(record))


def _by_tiers(
    charge: DemandCharge, tops: Sequence[float], prices: Sequence[float], usage: Usage, file: str
) -> Iterator[DemandCharge]:
    """Only the tiers count that lie between the site's own peak and that with all ovens on."""
    if len(tops) == 1:
        yield replace(charge, price=prices[0])
        return
    so_far, later = charge.peak_so_far, charge.later_peak
    peaks = [max(usage.base_peak(charge.hours), at) for at in (so_far, later) if at is not None]
    low = min(peaks or [usage.base_peak(charge.hours)])
    high = max([low, *peaks]) + (usage.oven_power or 1)
    edges = [low, *(top for top in tops if low < top < high), high]
    rates = [prices[bisect_right(tops, edge)] for edge in edges[:-1]]
    if len(rates) == 1 or (so_far is not None and rates == sorted(rates)):
        yield replace(charge, price=rates[0])
        # A dearer tier is a further charge, on the part of the peak that lies above its edge.
        for edge, (below, above) in zip(edges[1:], pairwise(rates), strict=False):
            yield replace(
                charge,
                price=above - below,
                peak_so_far=max(so_far or 0, edge),
                later_peak=None if later is None else max(later, edge),
                name=f"{charge.name}, above {edge:g} kW",
            )
        return
    mean = float(np.average(rates, weights=np.diff(edges)))
    notice(
        f"{file}: the ovens can raise the peak of {charge.name} from {low:g} to {high:g} kW, "
        f"across its tiers; each kW counts at their mean price, {mean:.4g}"
    )
    yield replace(charge, price=mean)


def _share(node: Node) -> float:
    text = node.text().lower()
    if text in ("true", "yes", "false", "no"):
        return node.is_true()
    if is_number(number := text.removesuffix("%")):
        with node.blamed():
            share = parse_number(number) / (100 if number != text else 1)
        if 0 <= share <= 1:
            return share
    raise node.error(f"demand must be true, false or a share from 0 to 1, not {quote(text)}")


def _periods(record: Record) -> Iterator[_Period]:
    if flat := periods_of(record, _FLAT):
        entries = record.get("flatdemandmonths", [0] * 12 if len(flat) == 1 else None)
        indices = period_indices(entries, 12, len(flat), "`flatdemandmonths`")
        for index in sorted(set(indices)):
            months = frozenset(month for month, at in enumerate(indices, 1) if at == index)
            yield _Period(_FLAT, index, flat[index], [Hours(months=months)])
    if timed := periods_of(record, _TIMED):
        hours = defaultdict(list)
        for stretch, index in stretches(record, "demand", len(timed)):
            hours[index].append(stretch)
        for index in sorted(hours):
            yield _Period(_TIMED, index, timed[index], hours[index])


def _peaks(node: Node | None, periods: Sequence[_Period]) -> dict[str, float]:
    """One figure for all periods, or one for each, as in {flat: 300, 2: 180}."""
    if node is None or not (keys := [each.key for each in periods]):
        return {}
    by_key = isinstance(node.value, dict)
    nodes = node.fields(dict.fromkeys(keys)) if by_key else dict.fromkeys(keys, node)
    peaks = {key: each.read(parse_power) for key, each in nodes.items()}
    for key, peak in peaks.items():
        with nodes[key].blamed():
            require_not_negative(peak, node.key)
    return peaks


def _window(record: Record) -> float | None:
    if not (minutes := number_of(record.get("demandwindow"), "`demandwindow`")):
        return None
    if minutes < 1 or 24 * 60 % minutes:
        raise InputError(f"`demandwindow` is {minutes:g} minutes, which do not divide a day")
    return minutes / 60
