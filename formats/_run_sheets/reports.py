"""The columns Began and Ended, in which the shift reports what has happened."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from touaco._digest.tasks import Action
from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._run_sheets.rows import Row
from touaco.formats._tables.table import Table
from touaco.formats._values.numbers import parse_duration
from touaco.formats._values.reported import parse_reported

Moment = datetime | float  # on the plant's clock, or else in hours
_BLANKS = " -\u2013\u2014"


class Reports:
    """A batch's are in the rows of its load, but Ended may be in that of its end too."""

    def __init__(self, table: Table, rows: Sequence[Row]) -> None:
        self._table, self._cells = table, defaultdict[object, dict[int, str]](dict)
        loads = {(row.oven, row.batch): row for row in rows if row.load}
        waiting = {(row.oven, row.batch) for row in rows if row.action == Action.END}
        by_index = {row.index: row for row in rows}
        for key in ("began", "ended"):
            for index, text in enumerate(table.texts(key)):
                if not text.strip(_BLANKS):
                    continue
                row = by_index.get(index)
                if row and key == "ended" and row.action in (Action.END, Action.UNLOAD):
                    is_later = row.action == Action.UNLOAD and (row.oven, row.batch) in waiting
                    row = None if is_later else loads.get((row.oven, row.batch))
                if row and row.load:
                    self._cells[key, row.oven, row.hours][index] = text
                else:
                    table.warn(
                        index, f"ignoring {key.title()} here; it counts in the row of a load"
                    )

    def of(self, load: Row, end: Row | None) -> tuple[Moment | None, Moment | None]:
        """An Ended without a day needs the planned `end`, since a batch may take days."""
        began = self._read("began", load, planned := _moment(load), True)
        expected = _moment(end or load)
        if isinstance(began, datetime) and isinstance(expected, datetime) and load.time:
            expected += began.replace(tzinfo=None) - load.time.replace(tzinfo=None)
        ended = self._read("ended", load, expected, end is not None)
        if ended is not None and _order(ended) <= _order(planned if began is None else began):
            index, text = next(iter(self._cells["ended", load.oven, load.hours].items()))
            since = "its planned start, so give its Began too" if began is None else "its Began"
            raise self._error(index, "ended", f"{quote(text)} is not after {since}")
        return began, ended

    def _read(self, key: str, load: Row, planned: Moment, may_be_bare: bool) -> Moment | None:
        found: dict[Moment, int] = {}
        cells = self._cells[key, load.oven, load.hours]
        for index, text in cells.items():
            try:
                if isinstance(planned, datetime):
                    found.setdefault(parse_reported(text, planned, may_be_bare), index)
                else:
                    found.setdefault(parse_duration(text, self._table.decimal_mark([text])), index)
            except InputError as error:
                raise self._error(index, key, error.cause) from None
        if len(found) > 1:
            first, second, *_ = found.values()
            cause = f"row {self._table.lines[first]} says {quote(cells[first])} for the same batch"
            raise self._error(second, key, f"{cause}; delete one of the two")
        return next(iter(found), None)

    def _error(self, index: int, key: str, cause: str) -> InputError:
        return self._table.error(index, f"column {quote(key.title())}: {cause}")


def is_as_planned(reported: Moment | None, row: Row | None) -> bool:
    return reported is None or (
        row is not None and abs(_order(reported) - _order(_moment(row))) < 1
    )


def _moment(row: Row) -> Moment:
    return row.time or row.hours


def _order(moment: Moment) -> float:
    """In seconds, by the wall clock."""
    if isinstance(moment, datetime):
        return (moment.replace(tzinfo=None) - datetime.min).total_seconds()
    return moment * 3600
