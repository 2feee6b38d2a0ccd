"""An instance as YAML, one line a job."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime

import numpy as np
import yaml

from touaco._model.clock import HOUR, Hours, seconds
from touaco._model.errors import InputError
from touaco._model.instance import Instance, Job
from touaco._model.limits import Size
from touaco._model.machine import Machine, Phase, Power, Setup, Standby
from touaco._model.site import DemandCharge, Load, Site
from touaco._model.tariff import (
    Calendar,
    Market,
    Periods,
    Series,
    Tariff,
    WithFallback,
    WithFees,
    price_curve,
    prices_end,
)
from touaco.formats._values.days import DAY_NAMES
from touaco.formats._yaml.load import FORMAT

# Text that no YAML reader takes for anything else.
_BARE = re.compile(r"(?!(?i:y|n|yes|no|on|off|true|false|null)$)[A-Za-z][\w.-]*", re.ASCII)


def dump_instance(instance: Instance) -> str:
    """YAML that `read_instance` reads back equal. A market export becomes a series of prices."""
    lines = [f"format: {FORMAT}", f"name: {yaml_text(instance.name)}", *_clock(instance)]
    first = instance.machines[0]
    if instance.machines == (Machine(first.capacity, first.power),):
        lines.append(f"capacity: {_number(first.capacity)}")
        lines += [f"power: {_power(first.power)}"] * (first.power != 1)
    else:
        lines += ["machines:", *(line for each in instance.machines for line in _machine(each))]
    lines += ["tariff:", *(f"  {line}" for line in _tariff(instance.tariff, instance.start))]
    if instance.site is not None:
        lines += ["site:", *(f"  {line}" for line in _site(instance.site))]
    return "\n".join([*lines, *_block("jobs", map(_job, instance.jobs)), ""])


def yaml_text(text: str) -> str:
    if _BARE.fullmatch(text):
        return text
    if text.isprintable():
        return json.dumps(text, ensure_ascii=False)
    return yaml.safe_dump(text, default_style='"', width=2**30).strip()


def _number(number: Size) -> str:
    return str(number).removesuffix(".0")


def _optional(number: float | None) -> str:
    return "" if number is None else _number(number)


def _optional_text(text: str | None) -> str:
    return "" if text is None else yaml_text(text)


def yaml_key(text: str) -> str:
    """YAML takes a long text for a key only after a question mark."""
    return "? " * (len(text) > 100) + yaml_text(text)


def _list(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"


def _mapping(entries: Mapping[str, str]) -> str:
    return "{" + ", ".join(f"{key}: {value}" for key, value in entries.items() if value) + "}"


def _block(key: str, entries: Iterable[Mapping[str, str]]) -> list[str]:
    lines = [f"  - {_mapping(entry)}" for entry in entries]
    return [f"{key}:", *lines] if lines else []


def _clock(instance: Instance) -> Iterator[str]:
    if instance.start is not None:
        yield f'start: "{instance.start.isoformat(" ", "seconds")}"'
        if zone := getattr(instance.start.tzinfo, "key", None):
            yield f"timezone: {zone}"
        elif instance.start.tzinfo and instance.start.tzinfo.utcoffset(None) is None:
            cause = "the start's zone has no name to write, and its summer time would be lost"
            raise InputError(f"{cause}; give the start a zoneinfo.ZoneInfo", ("start",))
    for key, hours in (("slot", instance.slot), ("horizon", instance.horizon)):
        if hours is not None:
            yield f"{key}: {_number(hours)}"
    yield from _block("staffed", map(_hours, instance.staffed))


def _hours(hours: Hours) -> dict[str, str]:
    def clock(mark: float) -> str:
        minutes, rest = divmod(seconds(mark), 60)
        return f'"{minutes // 60:02}:{minutes % 60:02}' + (f':{rest:02}"' if rest else '"')

    return {
        "months": _list(map(str, sorted(hours.months))) * (len(hours.months) < 12),
        "days": _list(DAY_NAMES[day][:3] for day in sorted(hours.days)) * (len(hours.days) < 7),
        "from": clock(hours.begin),
        "to": clock(hours.end),
    }


def _machine(machine: Machine) -> list[str]:
    """One line; or, for an oven that has more to say than fits one, a line a key."""
    down = [_down(each, each in machine.stays_hot) for each in machine.down]
    plain = {
        "name": yaml_text(machine.name),
        "capacity": _number(machine.capacity),
        "power": _power(machine.power),
        "changeover": _number(machine.changeover) if machine.changeover else "",
        "down": _list(down) if down else "",
        "unloads_itself": "true" * machine.unloads_itself,
    }
    by_family: dict[str, Power] = dict(machine.family_power)
    powers = [f"{yaml_key(family)}: {_power(power)}" for family, power in by_family.items()]
    further = {
        "min_load": _number(machine.min_load) if machine.min_load else "",
        "family_power": "{" + ", ".join(powers) + "}" if powers else "",
        "idle_power": _number(machine.idle_power) if machine.warm_up else "",
        "warm_up": _phase(machine.warm_up),
        "cool_down": _phase(machine.cool_down),
        "starts_warm": "true" * machine.starts_warm,
        "last_family": _optional_text(machine.last_family),
    }
    lines = [
        *(f"{key}: {value}" for key, value in further.items() if value),
        *_block("standby", map(_standby, machine.standby)),
        *_block("setups", map(_setup, machine.setups)),
    ]
    if not lines:
        return [f"  - {_mapping(plain)}"]
    first, *others = (f"{key}: {value}" for key, value in plain.items() if value)
    return [f"  - {first}", *(f"    {line}" for line in (*others, *lines))]


def _down(down: tuple[float, float] | Hours, stays_hot: bool) -> str:
    further = {"stays_hot": "true" * stays_hot}
    if isinstance(down, Hours):  # Without `days` it would read back as one span.
        fields = _hours(down)
        return _mapping(fields | {"days": fields["days"] or "daily"} | further)
    return _mapping({"from": _number(down[0]), "to": _number(down[1])} | further)


def _power(power: Power) -> str:
    return _list(map(_phase, power)) if isinstance(power, Sequence) else _number(power)


def _phase(phase: Phase | None) -> str:
    if phase is None:
        return ""
    return _mapping({"duration": _optional(phase.duration), "power": _number(phase.power)})


def _standby(standby: Standby) -> dict[str, str]:
    return {
        "name": yaml_text(standby.name),
        "power": _number(standby.power),
        "warm_up": _phase(standby.warm_up),
        "cool_down": _phase(standby.cool_down),
    }


def _setup(setup: Setup) -> dict[str, str]:
    return {
        "from": _optional_text(setup.from_family),
        "to": _optional_text(setup.to_family),
        "duration": _number(setup.duration),
        "cost": _number(setup.cost),
    }


def _job(job: Job) -> dict[str, str]:
    return {
        "id": yaml_text(job.id),
        "duration": _number(job.duration),
        "size": _number(job.size),
        "family": job.family and yaml_text(job.family),
        "temperature": _optional(job.temperature),
        "release": _number(job.release) if job.release else "",
        "due": _optional(job.due),
        "max_duration": _optional(job.max_duration),
        "machines": _list(map(yaml_text, job.machines)) if job.machines else "",
        "late_fee": _optional(job.late_fee),
        "late_per_hour": _optional(job.late_per_hour),
    }


def _site(site: Site) -> list[str]:
    keys = {
        "max_power": _optional(site.max_power),
        "interval": _span(site.interval),
        "base_load": _load(site.base_load),
        "generation": _load(site.generation),
        "export_price": _number(site.export_price) if site.export_price else "",
    }
    lines = [f"{key}: {value}" for key, value in keys.items() if value]
    return [*lines, *_block("demand_charges", map(_charge, site.demand_charges))]


def _load(load: float | Load) -> str:
    if not isinstance(load, Load):
        return _number(load) if load else ""
    values = _list(map(_number, load.values))
    return _mapping({"step": _span(load.step), "repeat": "true" * load.repeat, "values": values})


def _span(hours: float) -> str:
    """With its unit, since a bare 15 would look like minutes."""
    return f"{_number(hours)}h"


def _charge(charge: DemandCharge) -> dict[str, str]:
    keys = {
        "name": charge.name and yaml_text(charge.name),
        "price": _number(charge.price),
        "peak_so_far": _optional(charge.peak_so_far),
        "later_peak": _optional(charge.later_peak),
    }
    if len(charge.hours) > 1:
        return keys | {"hours": _list(_mapping(_hours(each)) for each in charge.hours)}
    return keys | (_hours(charge.hours[0]) if charge.hours else {})


def _as_series(tariff: Tariff, start: datetime, span: int) -> Series:
    curve = price_curve(tariff, start, span)
    step = int(np.gcd.reduce(curve.edges, initial=HOUR))
    return Series(np.repeat(curve.prices, np.diff(curve.edges) // step).tolist(), step / HOUR)


def _priced_span(market: Market, start: datetime) -> int:
    """The seconds from the start up to the end of the prices, or up to the first gap."""
    edges = market.edges - round(start.timestamp())
    stops = edges[np.append(np.isnan(market.prices), True) & (edges > 0)]
    return int(stops[0]) if len(stops) else 1


def _holidays(days: frozenset[date]) -> list[str]:
    return [f"holidays: {_list(map(str, sorted(days)))}"] * bool(days)


def _with_fallback(tariff: WithFallback, start: datetime | None) -> list[str]:
    known = tariff.known
    if isinstance(known, Market):  # What repeats may lie before the start, so one round is added.
        assert start is not None
        known = _as_series(
            tariff, start, max(prices_end(known, start), 0) + tariff.cycle(start).span
        )
    fallback = f"{_number(tariff.hours)}h" if tariff.price is None else _number(tariff.price)
    return [*_tariff(known, start), f"fallback: {fallback}"]


def _tariff(tariff: Tariff, start: datetime | None) -> list[str]:
    if isinstance(tariff, WithFees):
        fees = _block("fees", (_hours(hours) | {"add": _number(fee)} for hours, fee in tariff.fees))
        holidays = [] if isinstance(tariff.base, Calendar) else _holidays(tariff.holidays)
        terms = [f"factor: {_number(tariff.factor)}"] * (tariff.factor != 1)
        terms += [f"billed_by: {_span(tariff.billed_by)}"] if tariff.billed_by else []
        return [*_tariff(tariff.base, start), *fees, *holidays, *terms]
    if isinstance(tariff, WithFallback):
        return _with_fallback(tariff, start)
    if isinstance(tariff, Market):
        assert start is not None
        tariff = _as_series(tariff, start, _priced_span(tariff, start))
    if isinstance(tariff, Periods):
        periods = ({"duration": _number(h), "price": _number(p)} for h, p in tariff.periods)
        return _block("periods", periods)
    if isinstance(tariff, Calendar):
        rules = (_hours(hours) | {"price": _number(price)} for hours, price in tariff.rules)
        price = f"price: {_number(tariff.price)}"
        return [price, *_block("rules", rules), *_holidays(tariff.holidays)]
    prices = f"prices: {_list(map(_number, tariff.prices))}"
    return [prices, f"step: {_number(tariff.step)}", *["repeat: true"] * tariff.repeat]
