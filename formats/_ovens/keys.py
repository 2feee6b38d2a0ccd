"""The keys of an oven: when it is down, what it draws, how it rests, and how it is set up."""

import re
from datetime import datetime
from functools import partial
from typing import Any

from touaco._model.clock import Hours, describe_moment, hours_from, moment_at
from touaco._model.machine import Machine, Phase, Setup, Standby
from touaco.formats._values.days import WEEKDAYS, split_day
from touaco.formats._values.moments import (
    at_day_end,
    is_named,
    parse_named,
    parse_stored_moment,
    split_date,
)
from touaco.formats._values.numbers import tidy
from touaco.formats._values.power import parse_power
from touaco.formats._yaml import kinds
from touaco.formats._yaml.hours import HOURS, SHIFTS, parse_clock
from touaco.formats._yaml.keys import Fields, Frame, Key, Kind, Record
from touaco.formats._yaml.kinds import list_of, map_of, one_or, parsed
from touaco.formats._yaml.node import Node

DownTime = tuple[float, float] | Hours
_ENDS = ("from", "to")
_HOURS_AND_MINUTES = r"(?:[01]?\d|2[0-3]):[0-5]\d(?::00)?|24:00(?::00)?"
_NO_DURATION = r"(?i)\d[\d:.]* ?(?:[ap]\.? ?m\.?|uhr)"
_STAYS_HOT = Key("stays_hot", kinds.FLAG, "The oven need not be off meanwhile.")
_SPAN = Record("span", dict, *(Key(end, kinds.MOMENT, required=True) for end in _ENDS), _STAYS_HOT)
_RECURRING = Record("recurring", dict, *HOURS.keys.values(), _STAYS_HOT)


def _read_entry(node: Node, frame: Frame) -> tuple[DownTime, bool]:
    fields = _RECURRING.fields(node)
    stays_hot = "stays_hot" in fields and fields["stays_hot"].is_true()
    return _down_time(node, fields, frame.start), stays_hot


def _write_down(down: DownTime, stays_hot: bool) -> dict[str, object]:
    if isinstance(down, Hours):  # Without `days`, it would read back as one span.
        data: dict[str, object] = {"days": "daily", **HOURS.write(down)}
    else:
        data = dict(zip(_ENDS, down, strict=True))
    return data | {"stays_hot": True} if stays_hot else data


def _down_time(node: Node, fields: Fields, start: datetime | None) -> Any:
    """It recurs if it has `days` or `months`, or two times of day that make no span."""
    if "days" in fields or "months" in fields:
        return HOURS.build(node, fields)
    texts = [tidy(_SPAN.fields(node)[key].text()) for key in _ENDS]
    if any(re.fullmatch(_NO_DURATION, text) for text in texts):
        return HOURS.build(node, fields)
    if not all(re.fullmatch(_HOURS_AND_MINUTES, text) for text in texts):
        return _span(fields["from"], fields["to"], start)
    begin, end = map(parse_clock, texts)
    if begin < end:
        span = f"from {describe_moment(start, begin)} to {describe_moment(start, end)}"
        node.warn(
            f"the oven is down only once, {span}, since {texts[0]} counts hours from the start; "
            f"for every day, add `days: daily`{'' if start else ' and give a `start:`'}"
        )
    return HOURS.build(node, fields) if begin > end else (begin, end)


def _span(first: Node, last: Node, start: datetime | None) -> tuple[float, float]:
    """A `to` that is a day alone includes that day. A weekday is the first after `from`."""
    begin = first.read(partial(parse_stored_moment, start=start, begins=True))
    text = last.text()
    is_on_clock = split_date(first.text()) or is_named(first.text())
    if start and is_on_clock and re.fullmatch(_HOURS_AND_MINUTES, tidy(text)):
        raise last.error(f"`from` names its day, so `to` needs one too, as in Tue {text}")
    end, day = last.read(partial(parse_stored_moment, start=start, ends=True)), split_day(text)
    if start is None or not day or day[0] not in WEEKDAYS or end > begin:
        return begin, end
    if is_named(first.text()) and end < begin:
        raise last.error(
            f"the plan starts on {describe_moment(start, 0)}, between `from` and `to`, so this "
            "may be the down time that has begun or the next one; write `from` as a date"
        )
    return begin, hours_from(start, parse_named(at_day_end(text), moment_at(start, begin)))


_RECURS = {"anyOf": [{"required": ["days"]}, {"required": ["months"]}]}
# Each entry is read as its time, and whether the oven stays hot.
_DOWN = list_of(Kind({"anyOf": [_SPAN.schema, _RECURRING.schema | _RECURS]}, _read_entry))


def _phase(name: str, *required: str) -> Record:
    return Record(
        name,
        lambda duration=None, power=0: Phase(duration, power),
        Key("duration", kinds.DURATION, required="duration" in required),
        Key("power", kinds.KILOWATTS, required="power" in required, always_written=True),
    )


_STEP = _phase("power_step", "power")
_WARM_UP = _phase("warm_up", "duration", "power")
_COOL_DOWN = _phase("cool_down", "duration")
_STEPS = list_of(_STEP, minItems=1)._replace(write=lambda steps: tuple(map(_STEP.write, steps)))
_POWER = one_or(parsed(parse_power, minimum=0), _STEPS)
_FAMILY_POWER = map_of(_POWER, "{temper: 25, harden: 60}")
_STANDBY = Record(
    "standby",
    Standby,
    Key("name", kinds.TEXT, "As the plan calls it; not `off`.", required=True),
    Key("power", kinds.KILOWATTS, "While it rests.", required=True),
    Key("warm_up", _WARM_UP, "From this standby to ready.", required=True),
    Key("cool_down", _COOL_DOWN, "From ready to this standby."),
)
_SETUP = Record(
    "setup",
    Setup,
    Key("from", kinds.FAMILY, "The family before. Default: any other.", field="from_family"),
    Key("to", kinds.FAMILY, "The family after. Default: any other.", field="to_family"),
    Key("duration", kinds.DURATION, "Directly before the batch. Default: 0.", always_written=True),
    Key("cost", kinds.MONEY, "Beside the idle power. Default: 0.", always_written=True),
)
_LOAD = Kind({"type": ["number", "string"], "minimum": 0, "examples": [4, "200 kg", "25%"]})

# These may stand at the top of an instance too, for its only oven.
OVEN_KEYS = (
    Key("capacity", kinds.SIZE, "The most that the sizes in a batch add up to.", required=True),
    Key("power", _POWER, "In kW, while a batch runs. It may be steps.", "1", always_written=True),
    Key("changeover", kinds.DURATION, "The least pause between two batches.", "30min"),
    Key("down", _DOWN, "When it is off, unless `stays_hot: true`.", "[{days: sat-sun}]"),
    Key("unloads_itself", kinds.FLAG, "A load comes out even if nobody is there.", "true"),
    Key("unload_after", kinds.DURATION, "A load first cools inside for so long.", "2h"),
    Key("handling", kinds.DURATION, "Loading takes one of the `people` so long.", "15min"),
    Key("min_load", _LOAD, "The least that a batch holds.", "10%"),
    Key("family_power", _FAMILY_POWER, "A family's own power.", "{harden: 40}"),
    Key("idle_power", kinds.KILOWATTS, "In kW, while it is held ready.", "12", needs="warm_up"),
    Key("warm_up", _WARM_UP, "From off to ready.", "{duration: 2h, power: 60}"),
    Key("cool_down", _COOL_DOWN, "From ready to off.", "{duration: 1h, power: 2}", needs="warm_up"),
    Key("starts_warm", kinds.FLAG, "It is ready at the start. Default: off.", "true"),
    Key("last_family", kinds.FAMILY, "The family before the start.", "harden"),
    Key(
        "standby",
        list_of(_STANDBY),
        "Further ways to rest.",
        example="[{name: low, power: 4, warm_up: {duration: 1h, power: 60}}]",
        needs="warm_up",
    ),
    Key(
        "setups",
        list_of(_SETUP),
        "Between two families. The last match wins.",
        example="[{duration: 30min, cost: 10}]",
    ),
)
MACHINE = Record(
    "machine",
    Machine,
    Key("name", kinds.TEXT, "Default: m1, m2 and so on.", always_written=True),
    Key("group", kinds.TEXT, "Stands for all its machines, wherever one may be named."),
    *OVEN_KEYS,
    Key("staffed", SHIFTS, "Its own hours, in place of the plant's."),
)


def write_machine(machine: Machine) -> dict[str, object]:
    down = tuple(_write_down(each, each in machine.stays_hot) for each in machine.down)
    # An idle_power of 0 is written too, since leaving it out beside a warm_up draws a warning.
    idle_power = machine.idle_power if machine.warm_up else None
    return MACHINE.write(machine, down=down or None, idle_power=idle_power)
