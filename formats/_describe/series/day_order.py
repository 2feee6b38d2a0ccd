"""Whether an export's dates, such as 01/02/2024, have the day or the month first."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from touaco._model.errors import InputError, notice
from touaco.formats._describe.series.asking import ask
from touaco.formats._files.question import Choice
from touaco.formats._files.quoting import quote
from touaco.formats._series.export import Export
from touaco.formats._series.stamps import TimeColumns
from touaco.formats._series.times import split_stamps
from touaco.formats._values.moments import date_order, day_first_in, parse_date
from touaco.formats._yaml.node import Node

_NAMES = {True: "dmy", False: "mdy"}


def is_day_first(
    export: Export, columns: TimeColumns, setting: Node | None, start: date | None
) -> bool | None:
    """None if the form of the dates shows their order."""
    told = setting is not None and setting.choice(_NAMES.values()) == "dmy"
    if not date_order(columns.date.distinct[:400], True):
        return None
    cells = [*columns.date.distinct, *(columns.end.distinct[-1:] if columns.end else ())]
    cells += [cells[-1].partition(columns.between)[2].strip()] if columns.between else []
    dates = [text for text in dict.fromkeys(split_stamps(cells)[0]) if text]
    if (shown := day_first_in(dates)) is not None and setting and shown != told:
        witness = next(text for text in dates if day_first_in([text]) == shown)
        cause = f"{export.file} has the date {quote(witness)}, so its order is {_NAMES[shown]}"
        raise setting.error(f"{cause}, not {_NAMES[not shown]}")
    if setting or shown is not None:
        return told if setting else shown
    readings = {order: _days(dates, order) for order in _NAMES}
    differing = (at for at in dates if len({*_days([at], True), *_days([at], False)}) == 2)
    if (doubtful := next(differing, None)) is None:
        return None
    in_a_row = [
        at for at, days in readings.items() if 0 < (days[-1] - days[0]).days < 2 * len(days)
    ]
    # The stamps' zone may be a day off the plant's.
    at_start = [
        order
        for order, days in readings.items()
        if start and any(abs(day - start).days <= 1 for day in days)
    ]
    for orders, reason in (
        (in_a_row, "do the days follow in a row"),
        (at_start, f"is there a {export.noun} for the start"),
    ):
        if len(orders) == 1:
            day = parse_date(doubtful, orders[0])
            notice(f"{export.file}: {doubtful} is {day}, as only then {reason}")
            return orders[0]
    choices = (Choice(name, f"{parse_date(doubtful, at):%d %B %Y}") for at, name in _NAMES.items())
    raise ask(export, "dates", f"Which day is {quote(doubtful)}?", choices)


def _days(dates: Sequence[str], day_first: bool) -> list[date]:
    days = set()
    for text in dates:
        with suppress(InputError):
            days.add(parse_date(text, day_first))
    return sorted(days)
