"""An entry of `down`: one span, or hours that recur."""

import re
from datetime import datetime
from functools import partial

from touaco._model.clock import Hours, describe_moment
from touaco.formats._hours import HOURS_KEYS, parse_clock, read_hours
from touaco.formats._moments import parse_stored_moment, split_date
from touaco.formats._node import Node
from touaco.formats._values import tidy

_ENDS = ("from", "to")
_HOURS_AND_MINUTES = r"(?:[01]?\d|2[0-3]):[0-5]\d(?::00)?|24:00(?::00)?"
_NO_DURATION = r"(?i)\d[\d:.]* ?(?:[ap]\.? ?m\.?|uhr)"
_DAY_AND_TIME = r"(?i)(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*(?: \d\d?:\d\d)?"


def read_down(node: Node, start: datetime | None) -> tuple[float, float] | Hours:
    """It recurs if it has `days` or `months`, or two times of day that make no span."""
    fields = node.fields(HOURS_KEYS)
    if fields.keys() - _ENDS:
        for time in (fields[key] for key in _ENDS if key in fields):
            if split_date(time.text()):
                cause = f"beside days or months, {time.key!r} is a time of day, such as 06:00"
                raise time.error(f"{cause}; a span between two dates needs neither")
        return read_hours(node, fields)
    node.fields(HOURS_KEYS, required=_ENDS)
    ends = [fields[key] for key in _ENDS]
    texts = [tidy(each.text()) for each in ends]
    if all(re.fullmatch(_DAY_AND_TIME, text) for text in texts):
        raise node.error(
            "weekdays go under `days`, and a span of several is written in parts, as in "
            "[{days: fri, from: 22:00}, {days: sat-sun}, {days: mon, to: 06:00}]"
        )
    if any(re.fullmatch(_NO_DURATION, text) for text in texts):
        return read_hours(node, fields)
    if not all(re.fullmatch(_HOURS_AND_MINUTES, text) for text in texts):
        moment = partial(parse_stored_moment, start=start)
        return ends[0].read(partial(moment, begins=True)), ends[1].read(moment)
    begin, end = map(parse_clock, texts)
    if begin > end:
        return read_hours(node, fields)
    if begin < end:
        span = f"from {describe_moment(start, begin)} to {describe_moment(start, end)}"
        node.warn(
            f"the oven is down only once, {span}, since {texts[0]} counts hours from the start; "
            f"for every day, add `days: daily`{'' if start else ' and give a `start:`'}"
        )
    return begin, end
