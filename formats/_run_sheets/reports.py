"""The cells under Began and Ended. They are read as the actual times of any other plan are."""

from collections.abc import Sequence

from touaco._digest.tasks import Action
from touaco.formats._files.quoting import quote
from touaco.formats._run_sheets.rows import Row
from touaco.formats._tables.table import Table
from touaco.formats._values.numbers import NOTHING

Reports = dict[tuple[str, str, float], int]  # by column, oven and hour of the load: the cell's row


def reports_in(table: Table, rows: Sequence[Row]) -> Reports:
    """A batch's are in the rows of its load, but Ended may be in that of its end too."""
    loads = {(row.oven, row.batch): row for row in rows if row.load}
    waiting = {(row.oven, row.batch) for row in rows if row.action == Action.END}
    by_index, found = {row.index: row for row in rows}, Reports()
    for key in ("began", "ended"):
        texts = table.texts(key)
        for index in (index for index, text in enumerate(texts) if text not in NOTHING):
            row = by_index.get(index)
            if row and key == "ended" and row.action in (Action.END, Action.UNLOAD):
                is_later = row.action == Action.UNLOAD and (row.oven, row.batch) in waiting
                row = None if is_later else loads.get((row.oven, row.batch))
            if not (row and row.load):
                table.warn(index, f"ignoring {key.title()} here; it counts in the row of a load")
            elif (
                texts[first := found.setdefault((key, row.oven, row.hours), index)] != texts[index]
            ):
                cause = f"row {table.lines[first]} says {quote(texts[first])} for the same batch"
                raise table.error(index, f"column {key.title()!r}: {cause}; delete one of the two")
    return found
