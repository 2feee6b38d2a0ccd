"""Rewrites a grid whose rows lack a written date, so that they have one. Each gives up as None."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain, pairwise, product, takewhile

from touaco._model.errors import InputError, notice
from touaco.formats._describe.series.words import DELIVERY, PUBLISHED, says
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._series.export import is_figure
from touaco.formats._series.times import is_time_label
from touaco.formats._tables.grid import Grid
from touaco.formats._values.days import WEEKDAYS, split_day
from touaco.formats._values.moments import parse_datetime, split_date
from touaco.formats._values.short_dates import serial_moment, written_out

TOP, LEFT = 300, 50  # the rows and the columns in which a table's dates must begin
LEAST_HOURS = 23  # in a header with a column for each
_IN_PARTS = re.compile(r"20\d\d/(?:0?[1-9]|1[0-2])/[0-3]?\d|[0-3]?\d/[0-3]?\d/20\d\d")
_IN_MONTH = re.compile(r"(20\d\d)-?(0[1-9]|1[0-2])/([0-3]?\d)")
_DAY_HEADER = re.compile(r"(?i)day|d[ií]a|tag|dag|jour|giorno|日")
_UNIX = re.compile(r"(1\d{9})(?:000)?(?:\.0)?|/Date\((1\d{9})000\)/")
_SERIAL = re.compile(r"(?:3[6-9]|[45]\d)\d{3}(?:[.,]\d+)?")
_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}"
_YEARLESS = re.compile(
    r"(?i)(?:(mon|tue|wed|thu|fri|sat|sun|mo|di|mi|do|fr|sa|so)[a-z]{0,8}\.?,? )?"
    rf"((?:\d\d?/\d\d?|\d\d?\.\d\d?(?(1)\.?|\.)|\d\d?\.?[- ]{_MONTH}|{_MONTH}\.? \d\d?)"
    r"(?: \d\d?:\d\d.*)?)"
)
_SUMMARY = re.compile(r"(?i)(?:totale?|sum(?:me|a)?|average|mean|min|max)\W*")


def with_dates(grid: Grid) -> Iterator[Grid]:
    """The grid as it is, and then in each form that gives its rows a written date."""
    yield grid
    forms = _from_months, _from_numbers, _with_years, _from_titles
    yield from filter(None, (form(grid) for form in forms))


def _from_months(grid: Grid) -> Grid | None:
    """A month such as 202403, and its day in a column whose header says so."""
    days = [at for row in grid.rows[:20] for at, on in enumerate(row) if _DAY_HEADER.fullmatch(on)]
    for day, month in product(days[:1], range(LEFT)):
        top = ([at[month], at[day]] for at in grid.rows[:TOP] if len(at) > max(day, month))
        fits = [bool(_written(_IN_MONTH, pair)) for pair in top if is_figure(pair[1])]
        if 2 * sum(fits) > len(fits):
            rows = [cells.copy() for cells in grid.rows]
            for cells in rows:
                if date := _written(_IN_MONTH, cells[month : month + 1] + cells[day : day + 1]):
                    cells[month], cells[day] = date, ""
            return replace(grid, rows=rows)
    return None


def _from_numbers(grid: Grid) -> Grid | None:
    """Year, month and day in columns of their own, Unix time, or a spreadsheet's days."""
    rows, top = grid.rows, grid.rows[:TOP]
    for form, width in ((_IN_PARTS, 3), (_UNIX, 1), (_SERIAL, 1)):
        first: list[str] = []
        for span in (slice(at, at + width) for at in range(LEFT)):
            dates = first + [date for cells in top if (date := _written(form, cells[span]))]
            # A volume may look alike, but it leaps from row to row. Ends lie near their starts.
            is_near = [form is _IN_PARTS or _are_near(*pair) for pair in pairwise(dates)]
            numbers = (cell for cells in top for cell in cells[span][:1] if is_figure(cell))
            if any(is_near[:1]) and 2 * sum(is_near) >= len(list(numbers)):
                rows, first = [cells.copy() for cells in rows], dates[:1]
                for cells in rows:
                    if date := _written(form, cells[span]):
                        cells[span] = date, *[""] * (width - 1)
        if first:
            return replace(grid, rows=rows)
    return None


def _written(form: re.Pattern[str], cells: list[str]) -> str:
    """The date that the cells hold in this form, or nothing."""
    if not (found := form.fullmatch("/".join(cells))):
        return ""
    if form is _IN_MONTH:
        return "/".join(found.groups())
    if form is _UNIX:
        return f"{datetime(1970, 1, 1) + timedelta(0, int(found[1] or found[2]))}Z"
    return str(serial_moment(found[0])) if form is _SERIAL else found[0]


def _are_near(one: str, other: str) -> bool:
    return abs(datetime.fromisoformat(other) - datetime.fromisoformat(one)).days <= 31


def _with_years(grid: Grid) -> Grid | None:
    """Days such as "Tue 20/07", in a header or down the side, take the year of the titles."""
    spots = chain(*grid.rows[:20], *(cells[:2] for cells in grid.rows))
    if len(days := {at[0]: at for at in map(_YEARLESS.fullmatch, spots) if at}) < 2:
        return None
    first, readings = next(iter(days)), set()
    titles = [" ".join(cells) for cells in takewhile(lambda row: first not in row, grid.rows)]
    anchors = [text for title in titles for _, text in _dates_in([title])]
    anchors += [f"{year}-07-02" for year in re.findall(r"\b20\d\d\b(?![.,]\d)", " ".join(titles))]
    for day_first in (True, False) if anchors else ():
        with suppress(InputError):
            anchor = parse_datetime(anchors[0], day_first)
            texts = (written_out(day[2], anchor, day_first) for day in days.values())
            dates = [parse_datetime(text, day_first) for text in texts]
            said = (WEEKDAYS.get((day[1] or "").lower()) for day in days.values())
            fit = all(day in (None, at.weekday()) for day, at in zip(said, dates, strict=True))
            if fit and (max(dates) - min(dates)).days < 2 * len({each.date() for each in dates}):
                readings.add(tuple(map(str, dates)))
    if len(readings) != 1:
        cause = f"{quote(first)} has no year, and the lines above it settle neither that nor which"
        raise InputError(f"{cause} is the day; write the dates in full, as 2024-03-25")
    full = dict(zip(days, readings.pop(), strict=True))
    notice(f"{grid.file}: {quote(first)} has no year, and is read as {full[first]}")
    return replace(grid, rows=[[full.get(cell, cell) for cell in cells] for cells in grid.rows])


def _from_titles(grid: Grid) -> Grid | None:
    """Rows of hours gain two last cells: the date and the heading of the lines above them."""
    width = max(map(len, grid.rows[:TOP]), default=0)
    day = next((text for _, text in _dates_in([grid.sheet])), "")
    rows, titles, heading, has_data = [], list[tuple[str, str, int]](), "", False
    for row, cells in enumerate(grid.rows):
        if (day or titles) and _has_hours(cells):
            day, titles, has_data = _delivery_day(titles) if titles else day, [], True
            rows.append([*(cells + [""] * width)[:width], day, heading])
            continue
        found = [each for each in _dates_in(cells) if not says(PUBLISHED, each[0])]
        titles += [(label, text, row) for label, text in found]
        heading = heading if found or any(cells[1:]) or is_time_label(cells[0]) else cells[0]
        # What stands among the hours goes. In brackets, a title's date dates no row.
        rows.append([""] if has_data else [f"({at})" if split_date(at) else at for at in cells])
    if not has_data:
        return None
    for cells in grid.rows[:20]:
        is_month = cells[1:29] == [*map(str, range(1, 29))] and len(cells) < 40
        if is_month or sum(map(bool, map(split_day, cells))) > 1:
            cause = f"the days of this table, such as {quote(cells[1])}, have no dates"
            raise InputError(f"{cause}; write those in full, as 2024-03-25")
    return replace(grid, rows=rows)


def _has_hours(cells: list[str]) -> bool:
    """Whether a row has an hour's label and its figures, or a figure for each hour."""
    is_header = " 1 2 3 4 5 6 7 " in " " + " ".join(cell.lstrip("0") for cell in cells)
    count, labels = sum(map(is_figure, cells)), list(filter(is_time_label, cells[:4]))
    is_other = is_header or (labels and _SUMMARY.fullmatch(cells[0]))
    return not is_other and count > (is_figure(labels[0]) if labels else LEAST_HOURS - 2)


def _dates_in(cells: list[str]) -> Iterator[tuple[str, str]]:
    """Each date in a line of text, after the words that lead up to it."""
    text, position = re.sub(r"[()\[\];]|(?<=\d{4})\.(?!\d)", " ", " ".join(cells)[:500]), 0
    for word in re.finditer(r"(?<![^\W_])(?<!\d[-./])[^\W_]", text):
        if word.start() >= position and (found := split_date(text[word.start() :])):
            # One with a time of day tells when the file was made.
            if not re.match(r"(?!0?0:00)\d\d?:\d\d", found[1]):
                yield text[position : word.start()], found[0]
            position = text.find(found[0], word.start()) + len(found[0])


def _delivery_day(titles: Sequence[tuple[str, str, int]]) -> str:
    """`titles` has the label, the text and the row of each date."""
    labelled = [each for each in titles if says(DELIVERY, each[0])] or titles
    if len(nearest := {text for _, text, row in labelled if row == labelled[-1][2]}) > 1:
        cause = f"the lines above the hours name several days, {quote_all(sorted(nearest))}"
        raise InputError(f"{cause}; keep only the day of delivery")
    return nearest.pop()
