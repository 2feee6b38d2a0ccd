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

from touaco._digest.notes import moment
from touaco._digest.tasks import Task, job_list, needs_offsets
from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._run_sheets.checksums import Replan, checksum_cells
from touaco.formats._writing.rows import Value

Block = tuple[str, Sequence[str], Sequence[Sequence[Value]]]  # a title, columns and rows

_CREATED = datetime(2000, 1, 1, tzinfo=UTC)  # the same plan has the same bytes
_A4 = 9
_JOBS_WIDTH, _WIDEST, _SUMMARY_WIDTH = 36, 30, 21  # in letters
_NOTE_WIDTHS = {"Programme": 16, "°C": 8, "Size": 15, "Ends": 17, "Route": 30, "Change": 22}
_MOST_LINES = 27  # No row can be higher.
_MOST_LETTERS = 400  # of a list in one cell, so that it fits
_LONGEST_TEXT, _LINE_POINTS = 2000, 15
_MONEY, _NUMBER = "#,##0.00", "General"
# Weekdays stay English in every locale, so that a copy saved as CSV reads back.
_DATE = "[$-409]ddd yyyy-mm-dd hh:mm"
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
    tables: Iterable[Block],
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
    sheet, columns = page.sheet, _columns(tasks)
    rows = [
        (task, cells)
        for task, checksum in zip(tasks, checksums, strict=True)
        for cells in _rows_of(task, checksum)
    ]
    for at, (name, (width, number, align)) in enumerate(columns.items()):
        sheet.set_column(at, at, width, page.format(num_format=number), {"hidden": name == "Seal"})
        indent = 2 * (align == "right")  # clear of the filter's button
        page.write(0, at, name, number, align=align, indent=indent, **_HEADER)
        for row, (task, cells) in enumerate(rows, 1):
            look: dict[str, object] = {"align": align, "bottom": 1, "bottom_color": "#BFBFBF"}
            if task.load:
                colour = "#FFE699" if task.change else "#EFEFEF"
                look |= {"bold": name not in ("Jobs", "Route"), "bg_color": colour}
            if name == "Seal":  # wrapped, it would make its row higher
                sheet.write_string(row, at, cells[name])
            else:
                page.write(row, at, cells.get(name), number, **look)
    wrapping = [
        name for name, (_, number, _) in columns.items() if number == "@" and name != "Seal"
    ]
    for row, (_, cells) in enumerate(rows, 1):  # LibreOffice does not fit them by itself
        lines = max(_lines(cells.get(name, ""), columns[name][0]) for name in wrapping)
        if lines > 1:
            sheet.set_row(row, _LINE_POINTS * min(lines, _MOST_LINES))
    sheet.set_landscape()
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    ovens = pairwise(task.oven for task, _ in rows)
    sheet.set_h_pagebreaks([row for row, (one, next_) in enumerate(ovens, 2) if one != next_])


def _columns(tasks: Sequence[Task]) -> dict[str, tuple[float, str, str]]:
    """The width, the format of numbers and the alignment of each."""

    def width(texts: Iterable[object], least: int) -> int:
        return min(max([least, *(len(str(text)) * 5 // 4 + 2 for text in texts)]), _WIDEST)

    times = [task.time for task in tasks if task.time]
    columns: dict[str, tuple[float, str, str]] = {
        "Oven": (width((task.oven for task in tasks), 9), "@", "left")
    }
    if times:
        columns["Time"] = (23 + 3 * any(time.second for time in times), _DATE, "left")
    else:
        columns["Hour"] = (12, _NUMBER, "left")
    if needs_offsets(tasks):
        columns["Clock"] = (12, "@", "left")
    columns |= {
        "Action": (width((task.instruction for task in tasks), 11), "@", "left"),
        "Batch": (width((task.batch for task in tasks), 9), _NUMBER, "left"),
        "Jobs": (_JOBS_WIDTH, "@", "left"),
        "Fill": (8, "0%", "right"),
        "Cost": (width((f"{task.cost or 0:,.2f}" for task in tasks), 9), _MONEY, "right"),
    }
    notes = [_notes(task) for task in tasks]
    for name, widest in _NOTE_WIDTHS.items():
        if texts := [own[name] for own in notes if name in own]:
            look = (_NUMBER, "right") if name == "°C" else ("@", "left")
            columns[name] = (min(width([name, *texts], 8), widest), *look)
    is_filled = any(any(task.is_reported) for task in tasks)
    reports = columns["Time"][0] if times and is_filled else 12, _NUMBER, "left"
    return columns | {"Began": reports, "Ended": reports, "Seal": (9, "@", "left")}


def _notes(task: Task) -> dict[str, Value]:
    """The cells that are only for the reader."""
    notes: dict[str, Value] = {
        "Programme": task.programme,
        "°C": task.temperature,
        "Size": task.size,
        "Ends": "" if task.until is None else moment(task.until, task.time),
        "Route": "\n".join(task.route)[:_LONGEST_TEXT],
        "Change": task.change[:_LONGEST_TEXT],
    }
    return {name: value for name, value in notes.items() if value not in (None, "")}


def _rows_of(task: Task, checksum: str) -> Iterator[dict[str, Any]]:
    """A long list of jobs goes on in further rows."""
    offset = f"{task.time:%z}" if task.time else ""
    cells = {
        "Oven": task.oven,
        "Time": task.time,
        "Hour": round(task.hours, 5),
        "Clock": offset and f"UTC{offset[:3]}:{offset[3:5]}",
        "Action": task.instruction,
        "Batch": task.batch,
    }
    first: dict[str, Value] = {"Fill": task.fill, "Cost": task.cost, "Seal": checksum}
    first |= _notes(task)
    began, ended = task.is_reported
    first["Began"] = (task.time or cells["Hour"]) if began else None
    first["Ended"] = task.until if ended else None
    jobs: list[str] = []
    letters = 0
    for job in task.load:
        if jobs and letters + len(job) > _MOST_LETTERS:
            yield cells | first | {"Jobs": job_list(jobs)}
            first, jobs, letters = {"Seal": ""}, [], 0
        jobs.append(job)
        letters += len(job) + 2
    yield cells | first | {"Jobs": job_list(jobs)}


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
    page: _Page, title: str, sentences: Iterable[str], tables: Iterable[Block]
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
    for heading, columns, rows in tables:
        row = paragraph(row + 1, heading, bold=True)
        for at, name in enumerate(columns):
            align = "right" if at else "left"
            page.write(row, at, name, "@", align=align, bottom=1)
            for line, cells in enumerate(rows, row + 1):
                number = _MONEY if isinstance(cells[at], float) else _NUMBER
                page.write(line, at, cells[at], number, align=align)
        row += 1 + len(rows)
    paragraph(row + 1, _HOW_TO_CHANGE, italic=True)
