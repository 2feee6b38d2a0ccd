"""Whether an export's dates, such as 01/02/2024, have the day or the month first."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta

from touaco._model.errors import InputError, notice
from touaco.formats._files.quoting import quote
from touaco.formats._market.export import Export
from touaco.formats._values.moments import day_first_in, parse_date
from touaco.formats._yaml.node import Node

_NAMES = {True: "dmy", False: "mdy"}
_DAY = timedelta(days=1)


def read_day_order(
    export: Export, dates: Sequence[str], setting: Node | None, start: date | None
) -> bool | None:
    """True if the day comes first; None if every date shows its own order."""
    distinct = [text for text in dict.fromkeys(dates) if text]
    shown = day_first_in(distinct)
    if setting is not None:
        told = setting.choice(_NAMES.values()) == "dmy"
        if shown is not None and shown != told:
            witness = next(text for text in distinct if day_first_in([text]) == shown)
            cause = f"{export.grid.file} has the date {quote(witness)}, so its order is"
            raise setting.error(f"{cause} {_NAMES[shown]}, not {_NAMES[told]}")
        return told
    doubtful = next(filter(_is_ambiguous, distinct), None) if shown is None else None
    if doubtful is None:
        return shown
    readings = {order: _days(distinct, order) for order in _NAMES}
    in_a_row = [order for order, days in readings.items() if _are_in_a_row(days)]
    at_start = [order for order, days in readings.items() if start and _hold(days, start)]
    for orders, reason in (
        (in_a_row, "do the days follow in a row"),
        (at_start, f"is there a {export.noun} for the start"),
    ):
        if len(orders) == 1:
            day = parse_date(doubtful, orders[0])
            notice(f"{export.grid.file}: {doubtful} is {day}, as only then {reason}")
            return orders[0]
    cause = f"the date {quote(doubtful)} may have its day or its month first"
    choices = (
        f"{name} reads it as {parse_date(doubtful, at):%d %B %Y}" for at, name in _NAMES.items()
    )
    raise export.needs("dates", cause, choices)


def _are_in_a_row(days: Sequence[date]) -> bool:
    return _DAY <= days[-1] - days[0] < 2 * _DAY * len(days)


def _hold(days: Sequence[date], start: date) -> bool:
    """The stamps' zone may be a day off the plant's."""
    return any(abs(day - start) <= _DAY for day in days)


def _is_ambiguous(text: str) -> bool:
    try:
        parse_date(text)
    except InputError as error:
        return error.field == ("dates",) and len(_days([text], True) + _days([text], False)) == 2
    return False


def _days(dates: Sequence[str], day_first: bool) -> list[date]:
    days = set()
    for text in dates:
        with suppress(InputError):
            days.add(parse_date(text, day_first))
    return sorted(days)
