"""Writes a run sheet as an xlsx workbook: the tasks on one sheet, and a summary on another."""

import io
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from functools import cache
from itertools import pairwise
from typing import Any
from unicodedata import east_asian_width

from touaco._digest.bill import Listing
from touaco._digest.tasks import Task, job_list, moment, needs_offsets
from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._run_sheets.checksums import Replan, checksum_cells
from touaco.formats._writing.rows import Value

_CREATED = datetime(2000, 1, 1, tzinfo=UTC)  # the same plan has the same bytes
_A4 = 9
_JOBS_WIDTH, _WIDEST, _SUMMARY_WIDTH = 36, 30, 21  # in letters
_LEAST_WIDTHS = {"Jobs": _JOBS_WIDTH, "Began": 12, "Ended": 12}
_MOST_WIDTHS = {"Jobs": _JOBS_WIDTH, "Programme": 16, "Size": 15, "Ends": 17, "Change": 22}
_MOST_LINES = 27  # No row can be higher.
_MOST_LETTERS = 400  # of a list in one cell, so that it fits
_LONGEST_TEXT, _LINE_POINTS = 2000, 15
_MONEY, _NUMBER = "#,##0.00", "General"
# Weekdays stay English in every locale, so that a copy saved as CSV reads back.
_DATE = "[$-409]ddd yyyy-mm-dd hh:mm"
_FORMATS = {"Time": _DATE, "Fill": "0%", "Cost": _MONEY}
_FORMATS |= dict.fromkeys(("Hour", "Batch", "°C", "Began", "Ended"), _NUMBER)
_FIGURES = "Fill", "Cost", "°C"
# A workbook spells a character as _x000D_. XlsxWriter protects text that looks so, but not where
# two such spellings share an underscore. That text is cut into runs, of which none looks so.
_SHARED_ESCAPE = re.compile(r"(?:_x[0-9a-fA-F]{4}){2}_")
_HEADER = {"bold": True, "bottom": 2}
_HOW_TO_CHANGE = (
    "Write into Began and Ended when a load really did so, such as 06:50 or Mon 06:50. "
    "To move a batch, change the time or the oven in its row 'load'. To move a job, cut its name "
    "into the list of another. Nothing else follows by itself, and nor does this summary: "
    "'touaco check' verifies the changed plan, and 'touaco pick' with --instance writes it afresh."
)


def require_xlsxwriter(file: str) -> None:
    try:
        import xlsxwriter  # noqa: F401
    except ImportError:
        cause = "writing xlsx needs an extra: pip install 'touaco[excel]'"
        raise InputError(cause, file=file) from None


def workbook_bytes(
    title: str,
    origin: str,
    tasks: Sequence[Task],
    totals: Sequence[float],
    replan: Replan | None,
    sentences: Iterable[str],
    tables: Iterable[Listing],
) -> bytes:
    """`totals` are the makespan and the cost. The title, sentences and tables are the summary.

    The title and the plan's `origin` head every printed page.
    """
    from xlsxwriter import Workbook

    with Workbook(stream := io.BytesIO(), {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        _write_tasks(
            _Page(book, "Run sheet", title, origin), tasks, checksum_cells(tasks, totals, replan)
        )
        _write_summary(_Page(book, "Summary", title, origin), title, [origin, *sentences], tables)
    return stream.getvalue()


class _Page:
    """A sheet that prints one page wide, and on which text stays text."""

    def __init__(self, book: Any, name: str, title: str, origin: str) -> None:
        self.sheet = sheet = book.add_worksheet(name)
        self.format = cache(lambda **look: book.add_format({"valign": "top"} | look))
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.5, right=0.5)
        shown = "".join(filter(str.isprintable, title))[:80].replace("&", "&&")
        # `set_header` would take the "&&G" of a name such as P&G for the code of a picture.
        sheet.set_header("&A")
        sheet.header = f"&L{shown}&R{origin}"
        sheet.set_footer("&L&F, printed &D &T&RPage &P of &N")

    def write(self, row: int, column: int, value: Value, number: str, **look: object) -> None:
        """An empty cell gets the format too, for what a planner types into it."""
        if isinstance(value, datetime):
            style = self.format(num_format=_DATE + ":ss" * bool(value.second), **look)
            self.sheet.write_datetime(row, column, value.replace(tzinfo=None), style)
        elif isinstance(value, str) and value:
            style = self.format(num_format="@", text_wrap=True, **look)
            self._write_text(row, column, value, style)
        elif isinstance(value, int | float):
            self.sheet.write_number(row, column, value, self.format(num_format=number, **look))
        else:
            self.sheet.write_blank(row, column, None, self.format(num_format=number, **look))

    def _write_text(self, row: int, column: int, text: str, style: Any) -> None:
        if _SHARED_ESCAPE.search(text):
            styled = [part for run in re.split("(?<=_)(?=x)", text) for part in (style, run)]
            failed = self.sheet.write_rich_string(row, column, *styled, style)
        else:  # Older releases of XlsxWriter take <r>...</r> for their own markup.
            failed = self.sheet.write_string(row, column, text + " " * text.endswith("</r>"), style)
        if failed:
            raise InputError(f"{quote(text)} is too long for a workbook's cell")


def _write_tasks(page: _Page, tasks: Sequence[Task], checksums: Sequence[str]) -> None:
    sheet, has_offsets = page.sheet, needs_offsets(tasks)
    pairs = zip(tasks, checksums, strict=True)
    rows = [(task, cells) for task, seal in pairs for cells in _rows_of(task, seal, has_offsets)]
    columns = _widths([cells for _, cells in rows])
    for at, (name, width) in enumerate(columns.items()):
        number, align = _FORMATS.get(name, "@"), "right" if name in _FIGURES else "left"
        sheet.set_column(at, at, width, page.format(num_format=number), {"hidden": name == "Seal"})
        indent = 2 * (align == "right")  # clear of the filter's button
        page.write(0, at, name, number, align=align, indent=indent, **_HEADER)
        for row, (task, cells) in enumerate(rows, 1):
            look: dict[str, object] = {"align": align, "bottom": 1, "bottom_color": "#BFBFBF"}
            if task.load:
                colour = "#FFE699" if task.change else "#EFEFEF"
                look |= {"bold": name not in ("Jobs", "Route"), "bg_color": colour}
            if name == "Seal":  # wrapped, it would make its row higher
                sheet.write_string(row, at, cells.get(name, ""))
            else:
                page.write(row, at, cells.get(name), number, **look)
    wrapping = columns.keys() - {*_FORMATS, "Seal"}
    for row, (_, cells) in enumerate(rows, 1):  # LibreOffice does not fit them by itself
        if (lines := max(_lines(cells.get(name, ""), columns[name]) for name in wrapping)) > 1:
            sheet.set_row(row, _LINE_POINTS * min(lines, _MOST_LINES))
    sheet.set_landscape()
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    ovens = pairwise(task.oven for task, _ in rows)
    sheet.set_h_pagebreaks([row for row, (one, next_) in enumerate(ovens, 2) if one != next_])


def _widths(rows: Sequence[dict[str, Any]]) -> dict[str, int]:
    """Of the columns that hold something, or that the shift fills in."""
    widths = {}
    for name in rows[0]:
        values = {cells.get(name) for cells in rows} - {None, ""}
        if values or name in _LEAST_WIDTHS:
            width = max(_LEAST_WIDTHS.get(name, 9), *map(_letters, values | {name}))
            widths[name] = min(width, _MOST_WIDTHS.get(name, _WIDEST))
    return widths


def _letters(value: Value) -> int:
    if isinstance(value, datetime):
        return 23 + 3 * bool(value.second)
    return len(f"{value:,.2f}" if isinstance(value, float) else str(value)) * 5 // 4 + 2


def _rows_of(task: Task, checksum: str, has_offset: bool) -> Iterator[dict[str, Any]]:
    """A long list of jobs goes on in further rows."""
    offset, (began, ended) = f"{task.time:%z}" if has_offset else "", task.is_reported
    place = {
        "Oven": task.oven,
        "Time": task.time,
        "Hour": None if task.time else round(task.hours, 5),
        "Clock": offset and f"UTC{offset[:3]}:{offset[3:5]}",
        "Action": task.instruction,
        "Batch": task.batch,
    }
    cells = place | {
        "Jobs": "",
        "Fill": task.fill,
        "Cost": task.cost,
        "Programme": task.programme,
        "°C": task.temperature,
        "Size": task.size,
        "Ends": "" if task.until is None else moment(task.until, task.time),
        "Route": "\n".join(task.route)[:_LONGEST_TEXT],
        "Change": task.change[:_LONGEST_TEXT],
        "Began": (task.time or place["Hour"]) if began else None,
        "Ended": task.until if ended else None,
        "Seal": checksum,
    }
    jobs, letters = list[str](), 0
    for job in task.load:
        if jobs and letters + len(job) > _MOST_LETTERS:
            yield cells | {"Jobs": job_list(jobs)}
            cells, jobs, letters = place, [], 0
        jobs.append(job)
        letters += len(job) + 2
    yield cells | {"Jobs": job_list(jobs)}


def _lines(text: str, width: float) -> int:
    """How many a text takes in a column, at most. The column's unit is the width of a digit."""
    if 2 * len(text) <= width and "\n" not in text:
        return 1
    letters = max(int((width - 1) * len(text) / sum(map(_width, text))), 1)
    lines = (textwrap.wrap(line, letters, break_on_hyphens=False) for line in text.split("\n"))
    return sum(len(wrapped) or 1 for wrapped in lines)


def _width(sign: str) -> float:
    if east_asian_width(sign) in "WF":
        return 2
    return 0.5 if sign in " ,.:;-" else 1.25 if sign.isupper() else 1


def _write_summary(
    page: _Page, title: str, sentences: Iterable[str], tables: Iterable[Listing]
) -> None:
    sheet, last = page.sheet, 6
    sheet.set_column(0, last, _SUMMARY_WIDTH)
    sheet.hide_gridlines(2)

    def paragraph(row: int, text: str, **look: object) -> int:
        """No spreadsheet fits the height of a row to merged cells."""
        sheet.merge_range(row, 0, row, last, "", page.format())
        page.write(row, 0, text[:_LONGEST_TEXT], "@", **look)
        sheet.set_row(
            row, _LINE_POINTS * _lines(text[:_LONGEST_TEXT], (last + 1) * _SUMMARY_WIDTH) + 3
        )
        return row + 1

    row = paragraph(0, title, bold=True)
    for sentence in sentences:
        row = paragraph(row, sentence)
    for columns, listed, heading in tables:
        row, rows = paragraph(row + 1, heading, bold=True), list(listed)
        for at, name in enumerate(columns):
            align = "right" if at else "left"
            page.write(row, at, name, "@", align=align, bottom=1)
            for line, cells in enumerate(rows, row + 1):
                number = _MONEY if isinstance(cells[at], float) else _NUMBER
                page.write(line, at, cells[at], number, align=align)
        row += 1 + len(rows)
    paragraph(row + 1, _HOW_TO_CHANGE, italic=True)
