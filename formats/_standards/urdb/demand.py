"""A record's rates per kW, as demand charges: flat ones by month, and others by time of use."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from touaco._model.clock import Hours
from touaco._model.errors import InputError, notice
from touaco._model.limits import require_not_negative
from touaco._model.site import DemandCharge
from touaco.formats._files.quoting import quote
from touaco.formats._power import parse_power
from touaco.formats._standards.urdb.record import (
    Record,
    period_indices,
    periods_of,
    rate_of,
    stretches,
)
from touaco.formats._values.numbers import is_number, parse_number, tidy
from touaco.formats._yaml.hours import name_months
from touaco.formats._yaml.node import Node

DEMAND_KEYS = ("demand", "peak_so_far")
_FLAT, _TIMED = "flatdemandstructure", "demandratestructure"
_UNIT_KEYS = {_FLAT: "flatdemandunit", _TIMED: "demandrateunit"}
_KILOWATTS = {"kw": 1, "kva": 1, "hp": 0.7457}
_LEFT_OUT = {
    "the ratchet on earlier months' peaks": ("demandratchetpercentage", "lookbackpercent"),
    "coincident demand": ("coincidentratestructure",),
    "reactive power": ("demandreactivepowercharge",),
    "the minimum charge": ("mincharge", "minmonthlycharge", "annualmincharge"),
}


@dataclass(frozen=True)
class Demand:
    """`window` is the meter's interval in hours, where the record states it.

    The `setting` is the `demand:` that asked for the charges.
    """

    charges: Sequence[DemandCharge]
    window: float | None
    setting: Node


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


def read_demand(record: Record, file: str, settings: Mapping[str, Node]) -> Demand | None:
    """None unless the settings ask for it."""
    if "demand" not in settings and "peak_so_far" in settings:
        raise settings["peak_so_far"].error("peak_so_far needs `demand: true` beside it")
    if "demand" not in settings or not (share := _share(settings["demand"])):
        return None
    periods = [each for each in _periods(record) if any(map(each.rate, each.tiers))]
    peaks = _peaks(settings.get("peak_so_far"), [each.key for each in periods])
    left_out = [name for name, keys in _LEFT_OUT.items() if any(_has(record, at) for at in keys)]
    charges = []
    for period in periods:
        peak = peaks.get(period.key)
        stated = record.get(_UNIT_KEYS[period.structure]) or period.tiers[0].get("unit")
        unit = tidy(str(stated or "kW")).removeprefix("$/").rstrip(".")
        if not (kilowatts := _KILOWATTS.get(unit.lower())):
            left_out.append(f"{period.name}, which is per {quote(unit)}")
            continue
        tier = _tier(period, (peak or 0) / kilowatts)
        rate = period.rate(period.tiers[tier])
        if len(period.tiers) > 1:
            cause = f"the other tiers of {period.name}, which is priced by tier {tier + 1}"
            left_out.append(f"{cause} at {rate:g}" + " for want of a peak_so_far" * (peak is None))
        if rate < 0:
            left_out.append(f"{period.name}, which is a credit")
        elif rate:
            if unit.lower() == "kva":
                left_out.append(f"the power factor, so that a kVA of {period.name} counts as a kW")
            hours = [each for each in period.hours if each != Hours()]
            price = rate * share / kilowatts
            charges.append(DemandCharge(price, hours, peak_so_far=peak, name=period.name))
    if not periods:
        settings["demand"].warn(f"{file} has no flat or time-of-use demand charges")
    if left_out:
        notice(f"{file}: the demand charges leave out {'; '.join(left_out)}")
    return Demand(charges, _window(record), settings["demand"])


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


def _peaks(node: Node | None, keys: Sequence[str]) -> dict[str, float]:
    """One figure for all periods, or one for each, as in {flat: 300, 2: 180}."""
    if node is None or not keys:
        return {}
    by_key = isinstance(node.value, dict)
    nodes = node.fields(dict.fromkeys(keys)) if by_key else dict.fromkeys(keys, node)
    peaks = {key: each.read(parse_power) for key, each in nodes.items()}
    for key, peak in peaks.items():
        with nodes[key].blamed():
            require_not_negative(peak, "peak_so_far")
    return peaks


def _tier(period: _Period, peak: float) -> int:
    """The one that prices the next kW above a peak. Each reaches up to its `max`."""
    tops = (_number(tier.get("max"), f"a `max` of `{period.structure}`") for tier in period.tiers)
    return next(
        (at for at, top in enumerate(tops) if peak < (top or math.inf)), len(period.tiers) - 1
    )


def _window(record: Record) -> float | None:
    if not (minutes := _number(record.get("demandwindow"), "`demandwindow`")):
        return None
    if minutes < 1 or 24 * 60 % minutes:
        raise InputError(f"`demandwindow` is {minutes:g} minutes, which do not divide a day")
    return minutes / 60


def _number(value: object, what: str) -> float:
    try:
        return parse_number(str(value or 0))
    except InputError as error:
        raise InputError(f"{what}: {error.cause}") from None


def _has(record: Record, key: str) -> bool:
    """Twelve zeros are no ratchet."""
    return any(value) if isinstance(value := record.get(key), list) else bool(value)
