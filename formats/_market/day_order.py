"""Whether the dates of an export put the day or the month first."""

from collections.abc import Sequence

import numpy as np

from touaco._model.clock import DAY
from touaco._model.errors import InputError, notice
from touaco.formats._market.export import Export
from touaco.formats._market.times import read_times
from touaco.formats._moments import day_first_in, parse_date
from touaco.formats._node import Node
from touaco.formats._text import quote


def read_day_order(export: Export, dates: Sequence[str], setting: Node | None) -> bool | None:
    """True if the day comes first; None if every date shows its own order."""
    if setting is not None:
        return setting.choice(("dmy", "mdy")) == "dmy"
    distinct = [text for text in dict.fromkeys(dates) if text]
    if (shown := day_first_in(distinct)) is not None:
        return shown
    doubtful = [text for text in distinct if _is_ambiguous(text)]
    if not doubtful:
        return None
    orders = [order for order in (True, False) if _are_days_in_a_row(distinct, order)]
    if len(orders) != 1:
        cause = f"the date {quote(doubtful[0])} may have its day (dmy) or its month (mdy) first"
        raise export.needs("dates", "dmy", cause)
    day = parse_date(doubtful[0], orders[0])
    notice(f"{export.grid.file}: {doubtful[0]} is {day}, as only then do the days follow in a row")
    return orders[0]


def _is_ambiguous(text: str) -> bool:
    try:
        parse_date(text)
    except InputError as error:
        return error.field == ("dates",)
    return False


def _are_days_in_a_row(dates: Sequence[str], day_first: bool) -> bool:
    days = np.unique(read_times(dates, [""] * len(dates), day_first).day)
    return len(days) > 1 and bool(days[-1] - days[0] < 2 * DAY * len(days))
