"""Dates that stand above a table, and that its rows or columns lack."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

from touaco._model.errors import InputError, notice
from touaco.formats._describe.series.words import DELIVERY, PUBLISHED, says
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._series.figures import is_figure
from touaco.formats._series.times import is_time_label
from touaco.formats._tables.grid import Grid
from touaco.formats._values.days import DAY_NAMES
from touaco.formats._values.moments import MONTHS, day_first_in, parse_date, split_date

SECTION = "section"  # the header of the column that has the line above a run of rows
LEAST_HOURS = 23  # in a header with a column for each
_TOP = 300
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun|mo|di|mi|do|fr|sa|so)"
_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}"
_YEARLESS = re.compile(
    rf"(?i)(?:({_WEEKDAY})[a-z]{{0,8}}\.?,? )?(\d\d?/\d\d?|\d\d?\.\d\d?(?(1)\.?|\.)"
    rf"|\d\d?\.?[- ]{_MONTH}|{_MONTH}\.? \d\d?)( \d\d?:\d\d.*)?"
)
_SUMMARY = re.compile(r"(?i)(?:totale?|sum(?:me|a)?|average|mean|min|max)\W*")
_DAY_WORD = re.compile(rf"(?i)(?:{_WEEKDAY}(?:[a-z]{{0,6}}(?:day|tag))?\.?|day|tag)(?: \d\d?)?")


def dated_by_titles(grid: Grid) -> Grid | None:
    """Rows of hours gain as a last cell the date of a line above them, or of their sheet's name.

    Where the hours run across, they also gain the heading of their section.
    """
    if (column := _hour_column(grid.rows[:_TOP])) is None:
        return None
    rows: list[list[str]] = []
    titles: list[tuple[str, str, int]] = []
    named = [(label, text, 0) for label, text in _dates_in([grid.sheet])]
    lines, day, width, section, header = [], "", 0, "", -1
    for line, cells in zip(grid.lines, grid.rows, strict=True):
        if _is_data(cells, column) and (titles or day or named):
            titles = titles or ([] if day else named)
            day, titles = _delivery_day(titles, is_block=bool(day)) if titles else day, []
            width = width or max(map(len, [cells, *rows[-1:]]))
            cells = [*(cells + [""] * width)[:width], day, section]
        elif column < 0 and _is_header_of_hours(cells) and not width:
            titles += [(label, text, len(rows)) for label, text in _dates_in(cells[:1])]
            cells, header = ["" if split_date(cell) else cell for cell in cells], len(rows)
        elif dates := [found for found in _dates_in(cells) if not says(PUBLISHED, found[0])]:
            titles += [(label, text, len(rows)) for label, text in dates]
            if width or " ".join(filter(None, cells)).endswith(dates[0][1]):
                continue
        elif header >= 0 and not any(cells[1:]):
            section = cells[0]
            continue
        elif width:
            continue
        rows.append(cells)
        lines.append(line)
    if not width:
        return None
    if header >= 0:
        rows[header] = [*(rows[header] + [""] * width)[:width], "", SECTION]
    _refuse_other_days(rows[:_TOP])
    return replace(grid, rows=rows, lines=lines)


def with_years(grid: Grid) -> Grid | None:
    """Days such as "Tue 20/07", in a header or down the side, take the year of the titles."""
    spots = [cells if row < 20 else cells[:2] for row, cells in enumerate(grid.rows)]
    days = {
        cell: found for cells in spots for cell in cells if (found := _YEARLESS.fullmatch(cell))
    }
    if len(days) < 2:
        return None
    first = next(iter(days))
    readings = {tuple(each) for each in _readings(list(days.values()), _anchor(grid, first))}
    if len(readings) != 1:
        cause = f"{quote(first)} has no year, and the lines above it settle neither that nor which"
        raise InputError(f"{cause} is the day; write the dates in full, as 2024-03-25")
    full = {cell: f"{day}{days[cell][3] or ''}" for cell, day in zip(days, *readings, strict=True)}
    notice(f"{grid.file}: {quote(first)} has no year, and is read as {full[first]}")
    return replace(grid, rows=[[full.get(cell, cell) for cell in cells] for cells in grid.rows])


def _hour_column(top: Sequence[list[str]]) -> int | None:
    """The column that labels the rows with hours; -1 if a header labels the columns so."""
    for cells in top[:20]:
        if len(set(filter(is_time_label, cells))) >= LEAST_HOURS:
            return -1
    labels = Counter(
        at
        for at, _ in {
            (at, cell) for cells in top for at, cell in enumerate(cells[:4]) if is_time_label(cell)
        }
    )
    least = max(max(labels.values(), default=0) / 2, 2)
    return next((at for at in sorted(labels) if labels[at] >= least), None)


def _is_data(cells: list[str], hours: int) -> bool:
    if hours < 0:
        return sum(map(is_figure, cells)) >= LEAST_HOURS - 1 and not _is_header_of_hours(cells)
    is_timed = len(cells) > max(hours, 1) and is_time_label(cells[hours])
    return is_timed and not _SUMMARY.fullmatch(cells[0])


def _is_header_of_hours(cells: list[str]) -> bool:
    return " 1 2 3 4 5 6 7 " in " " + " ".join(cell.lstrip("0") for cell in cells)


def _dates_in(cells: list[str]) -> Iterator[tuple[str, str]]:
    """Each date in a line of text, after the words that lead up to it.

    One with a time of day tells when the file was made.
    """
    text, position = " ".join(cells)[:500], 0
    for word in re.finditer(r"(?<![^\W_])(?<!\d[-./])[^\W_]", text):
        if word.start() >= position and (found := split_date(_up_to_sign(text[word.start() :]))):
            if not re.match(r"(?!0?0:00)\d\d?:\d\d", found[1]):
                yield text[position : word.start()], found[0]
            position = text.find(found[0], word.start()) + len(found[0])


def _up_to_sign(text: str) -> str:
    return re.split(r"[()\[\];]|\.(?: |$)(?!\d)(?<=\d{4}\.)", text, maxsplit=1)[0]


def _delivery_day(titles: Sequence[tuple[str, str, int]], is_block: bool) -> str:
    """`titles` has the label and the text of each date, and the count of rows before it."""
    labelled = [each for each in titles if says(DELIVERY, each[0])] or titles
    nearest = {text for _, text, row in labelled if row == labelled[-1][2]}
    if len(nearest) > 1 and not is_block:
        cause = f"the lines above the hours name several days, {quote_all(sorted(nearest))}"
        raise InputError(f"{cause}; keep only the day of delivery")
    return labelled[-1][1]


def _refuse_other_days(rows: Sequence[list[str]]) -> None:
    """One date above a table of several days would put them all on that one."""
    cells = {cell for cells in rows for cell in cells}
    named = sorted(cell for cell in cells if _DAY_WORD.fullmatch(cell) or _YEARLESS.fullmatch(cell))
    numbered = [*map(str, range(1, 29))]
    is_month = any(row[1:29] == numbered and len(row) < 40 for row in rows)
    if is_month or len(named) > 1:
        cause = (
            f"the days of this table, such as {quote(named[0] if named else '1')}, have no dates"
        )
        raise InputError(f"{cause}; write those in full, as 2024-03-25")


def _anchor(grid: Grid, first: str) -> date | int | None:
    """A date or a year from the lines down to the first day."""
    top = grid.rows[: next(row for row, cells in enumerate(grid.rows) if first in cells) + 1]
    texts = [text for cells in top for _, text in _dates_in(cells)]
    for text in texts:
        with suppress(InputError):
            return parse_date(text, day_first_in(texts))
    years = set(re.findall(r"\b20\d\d\b(?![.,]\d)", " ".join(map(" ".join, top[:-1]))))
    return int(years.pop()) if len(years) == 1 else None


def _readings(days: Sequence[re.Match[str]], anchor: date | int | None) -> Iterator[list[date]]:
    """Each reading in which the days follow in a row, and fall on their weekdays."""
    for day_first in (True, False) if anchor else ():
        with suppress(ValueError, KeyError):
            dates = [_nearest(found[2], day_first, anchor) for found in days]
            said = [(found[1] or "").lower() for found in days]
            if (max(dates) - min(dates)).days < 2 * len(set(dates)) and all(
                len(name) < 3 or DAY_NAMES[day.weekday()].startswith(name)
                for name, day in zip(said, dates, strict=True)
            ):
                yield dates


def _nearest(text: str, day_first: bool, anchor: date | int | None) -> date:
    numbers = [int(each) for each in re.findall(r"\d+", text)]
    if name := re.search(r"[^\W\d]+", text.lower()):
        day, month = numbers[0], MONTHS[name[0]]
    else:
        day, month = numbers if day_first or "." in text else numbers[::-1]
    if isinstance(anchor, date):
        return date(anchor.year + round((anchor.month - month) / 12), month, day)
    return date(anchor or 0, month, day)
