"""The start of a plan and the plant's zone, from an instance's keys and flags."""

import math
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np

from touaco._model.clock import DAY, HOUR, as_typed, describe_moment, localize, seconds
from touaco._model.errors import InputError, notice
from touaco._model.tariff import Market, Tariff, amended, needs_clock
from touaco.formats._files.quoting import quote
from touaco.formats._files.source import Source
from touaco.formats._values.days import DAY_NAMES, NOW, WEEKDAYS, present, split_day
from touaco.formats._values.moments import LIKE_A_TIME, is_named, parse_datetime, parse_named
from touaco.formats._values.numbers import parse_duration, tidy
from touaco.formats._values.zones import parse_zone
from touaco.formats._yaml.keys import Fields
from touaco.formats._yaml.node import Node

_QUARTER = HOUR // 4  # the shortest default slot
_OF_THE_PRICES = re.compile(r"(?i)(first|last) (.+) (?:of|in) the prices")
_STALE_SECONDS = 4 * DAY  # Friday's export is for the next week
_COPYING_SECONDS = 2  # files that were copied together are about this near in age


def read_start(fields: Fields) -> tuple[datetime | None, tzinfo | None]:
    """The start, and the plant's zone if it is known rather than taken to be UTC.

    A start that follows the prices is None until `start_by_prices` has seen them.
    """
    zone = fields["timezone"].read(parse_zone) if "timezone" in fields else None
    if "start" not in fields or follows_prices(fields):
        return None, zone
    node = fields["start"]
    with node.blamed():
        if is_named(node.text()):
            slot = seconds(fields["slot"].read(parse_duration)) if "slot" in fields else _QUARTER
            return _from_today(node, zone or UTC, math.gcd(slot, HOUR)), zone
        wall = node.read(parse_datetime)
        return localize(wall, zone or wall.tzinfo or UTC), zone or wall.tzinfo


def follows_prices(fields: Fields) -> bool:
    return "start" in fields and bool(_OF_THE_PRICES.fullmatch(tidy(fields["start"].text())))


def start_by_prices(node: Node, tariff: Tariff, zone: tzinfo | None) -> datetime:
    start = node.read(lambda text: start_in(text, tariff, zone or UTC))
    notice(f"the start is {describe_moment(start, 0)}, going by the prices")
    return start


def start_in(text: str, tariff: Tariff, zone: tzinfo) -> datetime:
    """From `first Mon 06:00 of the prices`, or `last`. Without a weekday, any will do."""
    found = _OF_THE_PRICES.fullmatch(tidy(text))
    day = split_day(found[2]) if found else None
    if not found or not (day[0] in WEEKDAYS if day else LIKE_A_TIME.fullmatch(found[2])):
        raise InputError(f"{quote(text)} is not of the form 'first Mon 06:00 of the prices'")
    if not isinstance(market := amended(tariff).base, Market):
        raise InputError(
            f"{quote(text)} needs a price file with dates; for this tariff, give a date"
        )
    priced = np.flatnonzero(np.isfinite(market.prices))
    edges = market.edges[[priced[0], priced[-1] + 1] if len(priced) else [0, -1]].tolist()
    begin, end = (datetime.fromtimestamp(edge, zone) for edge in edges)
    is_first = found[1].lower() == "first"
    since = (begin if is_first else end - timedelta(7)) - timedelta(seconds=1)
    names = [found[2]] if day else [f"{name} {found[2]}" for name in DAY_NAMES]
    start = localize((min if is_first else max)(parse_named(name, since) for name in names), zone)
    if not edges[0] <= start.timestamp() < edges[1]:
        span = " to ".join(describe_moment(each, 0) for each in (begin, end))
        raise InputError(
            f"there is no {found[2]} in {market.file}, whose prices run from {span}; "
            "to replan, write the date on which the plan started"
        )
    return start


def first_price(tariff: Tariff, zone: tzinfo | None) -> datetime | None:
    """When the prices begin, if they have dates."""
    if isinstance(known := amended(tariff).base, Market):
        first = np.isfinite(known.prices).argmax()
        if first and 0 in known.faults:
            notice(f"{known.faults[0]}; the list begins with the first price")
        return datetime.fromtimestamp(int(known.edges[first]), zone or known.zone)
    if needs_clock(tariff):
        raise InputError("this tariff follows the clock: give --start, and --timezone")
    return None


def stale_start(fields: Fields, start: datetime, file: Source, table: Source) -> str:
    """A table that is newer than its instance file, and than the start, may be a later week's."""
    if not (fields["start"].line and file.path and table.path):
        return ""
    with suppress(OSError):
        written, saved = file.path.stat().st_mtime, table.path.stat().st_mtime
        if saved > max(written + _COPYING_SECONDS, start.timestamp() + _STALE_SECONDS):
            day = datetime.fromtimestamp(saved, start.tzinfo)
            remedy = "export the prices too" if follows_prices(fields) else "change `start:`"
            cause = (
                f"the plan starts in the past, on {describe_moment(start, 0)}, but {table.name} "
                f"was saved on {day:%a %Y-%m-%d}; for a new plan, {remedy}"
            )
            return str(fields["start"].error(cause))
    return ""


def _from_today(node: Node, zone: tzinfo, grid: int) -> datetime:
    """Prices change on the clock's grid, so `now` waits for its next line."""
    text, now = node.text(), present(zone)
    if tidy(text).lower() == NOW:
        start = datetime.fromtimestamp(now.timestamp() + -now.minute * 60 % grid, zone)
    else:
        start = localize(parse_named(text, now, begins=True), zone)
    if node.line:
        raise InputError(
            f"start: {quote(text)} would move with the day on which the file is read, and the "
            f"plans made from it would no longer check; write {as_typed(start)}, or beside a "
            f"price file `first {start:%a %H:%M} of the prices`"
        )
    notice(
        f"--start {quote(text)} is {describe_moment(start, 0)}; to check its plan, give that date"
    )
    return start
