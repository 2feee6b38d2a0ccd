"""An entry of `down`: one span, or hours that recur."""

import re
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import partial

from touaco._model.clock import Hours, describe_moment, hours_from, moment_at
from touaco.formats._values.days import WEEKDAYS, split_day
from touaco.formats._values.moments import (
    at_day_end,
    is_named,
    parse_named,
    parse_stored_moment,
    split_date,
)
from touaco.formats._values.numbers import tidy
from touaco.formats._yaml.hours import HOURS, parse_clock
from touaco.formats._yaml.keys import Frame, Key, Kind, Record
from touaco.formats._yaml.kinds import FLAG, list_of, moment
from touaco.formats._yaml.node import Node

DownTime = tuple[float, float] | Hours
_ENDS = ("from", "to")
_HOURS_AND_MINUTES = r"(?:[01]?\d|2[0-3]):[0-5]\d(?::00)?|24:00(?::00)?"
_NO_DURATION = r"(?i)\d[\d:.]* ?(?:[ap]\.? ?m\.?|uhr)"
_STAYS_HOT = Key("stays_hot", FLAG, "The oven need not be off meanwhile.")
_SPAN = Record("span", dict, *(Key(end, moment(), required=True) for end in _ENDS), _STAYS_HOT)
_RECURRING = Record("recurring", dict, *HOURS.keys.values(), _STAYS_HOT)


def _read_entry(node: Node, frame: Frame) -> tuple[DownTime, bool]:
    fields = _RECURRING.fields(node)
    stays_hot = "stays_hot" in fields and fields["stays_hot"].is_true()
    return _down_time(node, fields, frame.start), stays_hot


def write_down(down: DownTime, stays_hot: bool) -> dict[str, object]:
    if isinstance(down, Hours):  # Without `days`, it would read back as one span.
        data: dict[str, object] = {"days": "daily", **HOURS.write(down)}
    else:
        data = dict(zip(_ENDS, down, strict=True))
    return data | {"stays_hot": True} if stays_hot else data


def _down_time(node: Node, fields: Mapping[str, Node], start: datetime | None) -> DownTime:
    """It recurs if it has `days` or `months`, or two times of day that make no span."""
    hours: Callable[[], Hours] = partial(HOURS.build, node, fields)
    if "days" in fields or "months" in fields:
        return hours()
    _SPAN.fields(node)
    texts = [tidy(fields[key].text()) for key in _ENDS]
    if any(re.fullmatch(_NO_DURATION, text) for text in texts):
        return hours()
    if not all(re.fullmatch(_HOURS_AND_MINUTES, text) for text in texts):
        return _span(fields["from"], fields["to"], start)
    begin, end = map(parse_clock, texts)
    if begin > end:
        return hours()
    if begin < end:
        span = f"from {describe_moment(start, begin)} to {describe_moment(start, end)}"
        node.warn(
            f"the oven is down only once, {span}, since {texts[0]} counts hours from the start; "
            f"for every day, add `days: daily`{'' if start else ' and give a `start:`'}"
        )
    return begin, end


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
DOWN = list_of(Kind({"anyOf": [_SPAN.schema, _RECURRING.schema | _RECURS]}, _read_entry))
