"""An instance as YAML, one line a job."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime

import numpy as np
import yaml

from touaco._model.clock import HOUR, Hours, seconds
from touaco._model.instance import Instance, Job
from touaco._model.limits import Size
from touaco._model.machine import Machine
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
from touaco.formats._hours import DAY_NAMES
from touaco.formats._yaml import FORMAT

# Text that no YAML reader takes for anything else.
_BARE = re.compile(r"(?!(?i:y|n|yes|no|on|off|true|false|null)$)[A-Za-z][\w.-]*", re.ASCII)


def dump_instance(instance: Instance) -> str:
    """YAML that `read_instance` reads back equal. A market export becomes a series of prices."""
    lines = [f"format: {FORMAT}", f"name: {_text(instance.name)}", *_clock(instance)]
    first = instance.machines[0]
    if instance.machines == (Machine(first.capacity, first.power),):
        lines.append(f"capacity: {_number(first.capacity)}")
        lines += [f"power: {_number(first.power)}"] * (first.power != 1)
    else:
        lines += _block("machines", map(_machine, instance.machines))
    lines += ["tariff:", *(f"  {line}" for line in _tariff(instance.tariff, instance.start))]
    return "\n".join([*lines, *_block("jobs", map(_job, instance.jobs)), ""])


def _text(text: str) -> str:
    if _BARE.fullmatch(text):
        return text
    if text.isprintable():
        return json.dumps(text, ensure_ascii=False)
    return yaml.safe_dump(text, default_style='"', width=2**30).strip()


def _number(number: Size) -> str:
    return str(number).removesuffix(".0")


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


def _machine(machine: Machine) -> dict[str, str]:
    down = [_mapping({"from": _number(begin), "to": _number(end)}) for begin, end in machine.down]
    return {
        "name": _text(machine.name),
        "capacity": _number(machine.capacity),
        "power": _number(machine.power),
        "changeover": _number(machine.changeover) if machine.changeover else "",
        "down": _list(down) if down else "",
    }


def _job(job: Job) -> dict[str, str]:
    return {
        "id": _text(job.id),
        "duration": _number(job.duration),
        "size": _number(job.size),
        "family": job.family and _text(job.family),
        "release": _number(job.release) if job.release else "",
        "due": "" if job.due is None else _number(job.due),
        "max_duration": "" if job.max_duration is None else _number(job.max_duration),
        "machines": _list(map(_text, job.machines)) if job.machines else "",
    }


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
        return [*_tariff(tariff.base, start), *fees, *holidays]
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
