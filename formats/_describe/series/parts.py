"""Chooses among the tables of a file, and joins those of several sheets and files."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from touaco._model.errors import InputError
from touaco.formats._describe.series.columns import has_figures, label_columns
from touaco.formats._describe.series.dates import LEAST_HOURS
from touaco.formats._describe.series.layout import exports_in
from touaco.formats._describe.series.time_columns import dated_columns, tells_hours
from touaco.formats._describe.series.units import units_in
from touaco.formats._describe.series.words import names, says_amount
from touaco.formats._describe.series.zones import noted_zone
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._files.source import Source, located
from touaco.formats._series.export import PRICE, Export, Request
from touaco.formats._standards.nem12 import nem12_grid
from touaco.formats._standards.solar import solar_grid
from touaco.formats._tables.archive import unpacked
from touaco.formats._tables.column import matching
from touaco.formats._tables.grid import Grid, require_room
from touaco.formats._tables.read import read_grids
from touaco.formats._values.numbers import fold


def find_exports(sources: Iterable[Source], request: Request) -> list[Export]:
    """One for each layout among the files. Parts of one layout share their headers and notes."""
    alike: dict[Hashable, list[Export]] = {}
    cells = 0
    for name, grids in _files(sources, request):
        with located(name):
            for part in _chosen(_tables(grids, request)):
                units = frozenset(unit for at in part.notes for unit in units_in(part.noun, at))
                layout = _titles(part), units, noted_zone(part), part.grid.delimiter
                alike.setdefault(layout, []).append(part)
                require_room(cells := cells + len(part.origins) * len(part.columns))
    return [_joined(parts) if parts[1:] else parts[0] for parts in alike.values()]


def _files(sources: Iterable[Source], request: Request) -> Iterator[tuple[str, Iterable[Grid]]]:
    """The name and the grids of each. A standard's file becomes a plain table."""
    documents = []  # ENTSO-E's come last, since one auction is chosen among them all.
    for source in (each for packed in sources for each in unpacked(packed)):
        markup = source.text if source.is_markup else ""
        if request.noun == PRICE and re.search(r"<[\w.:-]+_MarketDocument\b", markup[:5000]):
            documents.append(source)
        elif request.noun == PRICE or request.day is None:
            yield source.name, read_grids(source)
        elif re.search(r"<(\w+:)?IntervalBlock\b", markup):
            from touaco.formats._standards.green_button import green_button_grid

            yield source.name, [green_button_grid(source)]
        else:
            plant, day, grids = request.plant, request.day, read_grids(source)
            yield source.name, (solar_grid(at, plant, day) or nem12_grid(at) or at for at in grids)
    if documents:
        from touaco.formats._standards.entsoe import entsoe_grids

        yield from ((grid.file, [grid]) for grid in entsoe_grids(documents, request.settings))


def _tables(grids: Iterable[Grid], request: Request) -> list[Export]:
    """A fault in one sheet matters only if no other has figures."""
    noun, setting = request.noun, request.settings.get("sheet")
    wanted = {fold(each.text()) for each in setting.items()} if setting else set()
    exports, sheets, errors = [], [], []
    for grid in grids:
        sheets.append(grid.sheet)
        if not (wanted and grid.sheet) or fold(grid.sheet) in wanted:
            try:
                exports += exports_in(grid, request)
            except InputError as error:
                errors.append(error)
    if errors and (wanted or not exports):
        raise errors[0]
    if setting and any(sheets) and (lost := wanted - {fold(each.grid.sheet) for each in exports}):
        cause = f"no sheet {quote_all(sorted(lost))} has {noun}s"
        raise setting.error(f"{cause}; the sheets are {quote_all(sheets)}")
    if not exports:
        place = "a YAML tariff, as `prices:`" if noun == PRICE else "the instance, as `values:`"
        cause = f"found no rows with a date and a {noun}"
        raise InputError(f"{cause}; {noun}s without dates go into {place}")
    return exports


def _chosen(tables: Sequence[Export]) -> Sequence[Export]:
    """The table that states the most, and those like it that go on where it ends."""
    if len(tables) == 1:
        return tables
    merits = {table: _merit(table) for table in tables}
    best = max(tables, key=merits.__getitem__)
    chosen, rivals, taken = [], [], set[str]()
    for table in sorted(tables, key=lambda table: table is not best):
        dates, is_apart = dated_columns(table)[0].distinct, table.grid.sheet != best.grid.sheet
        # Sheets by month may share the stamps at which they meet.
        overlaps = is_apart and not taken.isdisjoint(dates[1:-1] or dates)
        if _titles(table) == _titles(best) and merits[table][0] >= merits[best][0] and not overlaps:
            chosen.append(table)
            taken.update(dates)
        elif is_apart and merits[table][:4] == merits[best][:4]:
            rivals.append(table.grid.sheet)
    if rivals:
        cause = f"reading the sheet {quote(best.grid.sheet)}, and not {quote_all(rivals, 10)}"
        best.tell(f"{cause}; `{'--price-' * (best.noun == PRICE)}sheet` names another")
    return chosen


def _merit(export: Export) -> tuple[bool, ...]:
    noun, (setting, where) = export.noun, map(export.request.settings.get, ("column", "where"))
    numeric = list(filter(has_figures, export.columns))
    named = matching(export.columns, setting.text()) if setting else numeric
    is_named = any(names(noun, each.header) for each in numeric if each.header != noun)
    # The nearest title that tells may put the table down as one of volumes.
    telling = [note for note in export.notes if names(noun, note) or says_amount(note)]
    is_other = noun == PRICE and not is_named and any(map(says_amount, telling[-1:]))
    has_hours = tells_hours(export), len(export.origins) >= LEAST_HOURS
    wanted = set(map(fold, chain(*where.pairs().values()))) if where else set()
    labels = (cell for column in label_columns(export) for cell in column.distinct) if where else ()
    is_wanted = any(at in numeric for at in named) and wanted <= set(map(fold, labels))
    return not is_other, is_wanted, *has_hours, is_named, bool(telling)


def _titles(export: Export) -> tuple[str, ...]:
    return tuple(fold(column.header) for column in export.columns)


def _joined(parts: Sequence[Export]) -> Export:
    columns = [
        replace(pieces[0], cells=[cell for piece in pieces for cell in piece.cells])
        for pieces in zip(*(part.columns for part in parts), strict=True)
    ]
    first, *others = dict.fromkeys(part.file for part in parts)
    file = first + f" and {len(others):,} more" * bool(others)
    origins = [origin for part in parts for origin in part.origins]
    notes = dict.fromkeys(note for part in parts for note in part.notes)
    return Export(file, origins, columns, list(notes), parts[0].request)
