"""The start of a plan and the plant's zone, from an instance's keys and flags."""

import math
from collections.abc import Mapping
from datetime import UTC, datetime, tzinfo

from touaco._model.clock import HOUR, as_typed, describe_moment, localize, seconds
from touaco._model.errors import InputError, notice
from touaco.formats._days import NOW, present
from touaco.formats._moments import is_named, parse_datetime, parse_named
from touaco.formats._node import Node
from touaco.formats._text import quote
from touaco.formats._values import parse_duration, tidy
from touaco.formats._zones import parse_zone

Fields = Mapping[str, Node]
_QUARTER = HOUR // 4  # the shortest default slot


def read_start(fields: Fields) -> tuple[datetime | None, tzinfo | None]:
    """The start, and the plant's zone if it is known rather than taken to be UTC."""
    zone = fields["timezone"].read(parse_zone) if "timezone" in fields else None
    if (node := fields.get("start")) is None:
        return None, zone
    if is_named(node.text()):
        slot = seconds(fields["slot"].read(parse_duration)) if "slot" in fields else _QUARTER
        with node.blamed():
            return _from_today(node, zone or UTC, math.gcd(slot, HOUR)), zone
    wall = node.read(parse_datetime)
    zone = zone or wall.tzinfo
    with node.blamed():
        return localize(wall, zone or UTC), zone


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
            f"plans made from it would no longer check; write {as_typed(start)}"
        )
    notice(
        f"--start {quote(text)} is {describe_moment(start, 0)}; "
        f'to check or draw this plan later, give --start "{as_typed(start)}"'
    )
    return start
