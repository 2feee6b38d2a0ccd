"""Chooses among the tables of a file, and joins those of several sheets and files."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from touaco._model.errors import InputError, notice
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._files.source import Source, located
from touaco.formats._market.columns import has_numbers
from touaco.formats._market.export import PRICE, Export, Settings, Subject, folded
from touaco.formats._market.layout import exports_in
from touaco.formats._market.selection import rows_named, select_rows
from touaco.formats._market.stated_zones import noted_zone
from touaco.formats._market.time_columns import dated_columns, tells_hours
from touaco.formats._market.titles import LEAST_HOURS
from touaco.formats._money import unit_in
from touaco.formats._tables.grid import Grid, require_room
from touaco.formats._tables.read import read_grids
from touaco.formats._yaml.node import Node

_LINES_A_PART = 2**40


@dataclass(frozen=True, kw_only=True)
class _Joined(Grid):
    """The rows of several grids. A line's number tells its grid too."""

    parts: Sequence[Grid]

    def _origin(self, row: int) -> Grid:
        part, line = divmod(self.lines[row], _LINES_A_PART)
        return replace(self.parts[part], lines=[line])

    def place(self, row: int) -> str:
        origin = self._origin(row)
        return f"{origin.file}, " * (origin.file != self.file) + origin.place(0)

    def error(self, row: int, cause: str) -> InputError:
        return self._origin(row).error(0, cause)


def find_exports(sources: Iterable[Source], settings: Settings, subject: Subject) -> list[Export]:
    """One for each layout among the files."""
    alike: dict[Hashable, list[Export]] = {}
    cells = 0
    for source in sources:
        with located(source.name):
            for export in _series_in(source, settings, subject):
                alike.setdefault(_layout(export), []).append(export)
                require_room(cells := cells + len(export.grid.rows) * len(export.columns))
    return [_joined(parts) if len(parts) > 1 else parts[0] for parts in alike.values()]


def _series_in(source: Source, settings: Settings, subject: Subject) -> list[Export]:
    """The likeliest table, and those like it that go on where it ends."""
    exports, errors = [], []
    for export in _tables(source, settings.get("sheet"), subject):
        try:
            exports.append(_narrowed(export, settings))
        except InputError as error:
            errors.append((_merit(export, settings, subject), error))
    if not exports:
        raise max(errors, key=lambda each: each[0])[1]
    if len(exports) == 1:
        return exports
    merits = [_merit(export, settings, subject) for export in exports]
    best = exports[merits.index(highest := max(merits))]
    chosen, rivals, dates = [best], [], _dates(best)
    taken = dict.fromkeys(dates, dates)  # for each date, all those of its table
    for export, merit in zip(exports, merits, strict=True):
        if export is best:
            continue
        own, is_elsewhere = _dates(export), export.grid.sheet != best.grid.sheet
        overlaps = is_elsewhere and any(_overlap(own, taken[at]) for at in own if at in taken)
        if _titles(export) == _titles(best) and not overlaps:
            chosen.append(export)
            taken |= dict.fromkeys(own, own)
        elif is_elsewhere and merit[:3] == highest[:3]:
            rivals.append(export.grid.sheet)
    if rivals:
        notice(
            f"{source.name}: reading the sheet {quote(best.grid.sheet)}, and not "
            f"{quote_all(rivals, 10)}; for another, {best.advice('sheet')}"
        )
    return chosen


def _tables(source: Source, sheet: Node | None, subject: Subject) -> list[Export]:
    noun = subject.noun
    wanted = {folded(item.text()): item for item in sheet.items()} if sheet else {}
    exports, sheets, error = [], [], None
    for grid in read_grids(source):
        if wanted and folded(grid.sheet) not in wanted:
            sheets.append(grid.sheet)
            continue
        try:
            exports += exports_in(subject.prepared(grid), noun)
        except InputError as failure:  # A fault in a sheet that is not the one does not matter.
            if not grid.sheet:
                raise
            error = error or failure
        if exports and not grid.sheet:  # The next grid is the same text, at another delimiter.
            break
    if error and (wanted or not exports):
        raise error
    for name in wanted.keys() - {folded(export.grid.sheet) for export in exports}:
        cause = f"no sheet {quote(wanted[name].text())} of {source.name} has {noun}s"
        others = quote_all(filter(None, sheets)) or "none"
        raise wanted[name].error(f"{cause}; the others are {others}")
    if not exports:
        place = "a YAML tariff, as `prices:`" if noun == PRICE else "the instance, as `values:`"
        cause = f"found no rows with a date and a {noun}"
        raise InputError(f"{cause}; {noun}s without dates go into {place}")
    return exports


def _narrowed(export: Export, settings: Settings) -> Export:
    export = select_rows(export, settings)
    if "column" in settings and not export.matches(name := settings["column"].text()):
        rows = rows_named(export, name)
        return replace(rows, is_named=True) if rows else export
    return export


def _merit(export: Export, settings: Settings, subject: Subject) -> tuple[bool, ...]:
    numeric = list(filter(has_numbers, export.columns))
    named = export.matches(settings["column"].text()) if "column" in settings else numeric
    return (
        export.is_named or any(column in numeric for column in named),
        tells_hours(export),
        len(export.grid.rows) >= LEAST_HOURS,
        any(subject.is_said_by(column.title) for column in numeric),
        any(map(subject.is_said_by, (export.grid.sheet, *export.notes))),
    )


def _dates(export: Export) -> dict[str, None]:
    return dict.fromkeys(dated_columns(export)[0].distinct)


def _overlap(one: dict[str, None], other: dict[str, None]) -> bool:
    """Sheets by month may share the stamp at which they meet."""
    shared = one.keys() & other.keys()
    meeting = ({next(iter(a))} & {next(reversed(b))} for a, b in ((one, other), (other, one)))
    return min(len(one), len(other)) == 1 or shared not in meeting


def _titles(export: Export) -> tuple[str, ...]:
    return tuple(column.words for column in export.columns)


def _layout(export: Export) -> Hashable:
    """What parts must share to be read as one."""
    texts = (*export.notes, *(column.title for column in export.columns))
    units = frozenset(filter(None, map(unit_in, texts)))
    # A meter's unit may stand in its notes, and is no unit of a price.
    notes = () if export.noun == PRICE else frozenset(re.findall(r"\b[kM]?Wh?\b", " ".join(texts)))
    zone, delimiter = noted_zone(export), export.grid.delimiter
    return _titles(export), units, notes, zone, delimiter, export.is_named


def _joined(parts: Sequence[Export]) -> Export:
    grids = [part.grid for part in parts]
    files = list(dict.fromkeys(grid.file for grid in grids))
    grid = _Joined(
        files[0] + f" and {len(files) - 1:,} more" * (len(files) > 1),
        list(chain.from_iterable(grid.rows for grid in grids)),
        [at * _LINES_A_PART + line for at, grid in enumerate(grids) for line in grid.lines],
        grids[0].delimiter,
        parts=grids,
    )
    columns = [
        replace(pieces[0], cells=list(chain.from_iterable(piece.cells for piece in pieces)))
        for pieces in zip(*(part.columns for part in parts), strict=True)
    ]
    notes = dict.fromkeys(note for part in parts for note in part.notes)
    return replace(parts[0], grid=grid, columns=columns, notes=list(notes))
