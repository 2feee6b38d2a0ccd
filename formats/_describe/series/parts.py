"""Chooses among the tables of a file, and joins those of several sheets and files."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import accumulate, chain

import numpy as np

from touaco._model.errors import InputError, notice
from touaco.formats._describe.series.asking import Settings, setting_name
from touaco.formats._describe.series.columns import folded, has_figures, matches
from touaco.formats._describe.series.layout import exports_in
from touaco.formats._describe.series.rows import selected_rows
from touaco.formats._describe.series.time_columns import dated_columns, tells_hours
from touaco.formats._describe.series.titles import LEAST_HOURS
from touaco.formats._describe.series.words import names, says_amount
from touaco.formats._describe.series.zones import noted_zone
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._files.source import located
from touaco.formats._series.export import PRICE, Export
from touaco.formats._tables.grid import Grid, require_room
from touaco.formats._values.money import unit_in
from touaco.formats._values.power import power_units_in

File = tuple[str, Iterable[Grid]]  # its name, and its sheets or tables


def find_exports(files: Iterable[File], settings: Settings, noun: str) -> list[Export]:
    """One for each layout among the files."""
    alike: dict[Hashable, list[Export]] = {}
    cells = 0
    for name, grids in files:
        with located(name):
            for export in _chosen(_tables(name, grids, settings, noun), settings):
                alike.setdefault(_layout(export), []).append(export)
                require_room(cells := cells + len(export) * len(export.columns))
    return [_joined(parts) if parts[1:] else parts[0] for parts in alike.values()]


def _tables(file: str, grids: Iterable[Grid], settings: Settings, noun: str) -> list[Export]:
    """A fault in one sheet matters only if no other has figures."""
    wanted = (
        {folded(at.text()): at for at in settings["sheet"].items()} if "sheet" in settings else {}
    )
    exports, sheets, errors = [], [], []
    for grid in grids:
        if wanted and grid.sheet and folded(grid.sheet) not in wanted:
            sheets.append(grid.sheet)
            continue
        try:
            exports += exports_in(grid, noun)
        except InputError as error:
            errors.append(error)
        if (exports or errors) and not grid.sheet:  # A text has one table, however it is split.
            break
    if errors and (wanted or not exports):
        raise errors[0]
    found = {folded(export.grids[0].sheet) for export in exports}
    for name in wanted.keys() - found if "" not in found else ():
        cause = f"no sheet {quote(wanted[name].text())} of {file} has {noun}s"
        raise wanted[name].error(f"{cause}; the others are {quote_all(sheets) or 'none'}")
    if not exports:
        place = "a YAML tariff, as `prices:`" if noun == PRICE else "the instance, as `values:`"
        cause = f"found no rows with a date and a {noun}"
        raise InputError(f"{cause}; {noun}s without dates go into {place}")
    return exports


def _chosen(tables: Sequence[Export], settings: Settings) -> list[Export]:
    """The table that states the most, and those like it that go on where it ends."""
    ranked, errors = [], []
    for table in tables:
        merit = _merit(table, settings) if tables[1:] else ()
        try:
            ranked.append((merit, selected_rows(table, settings)))
        except InputError as error:
            errors.append((merit, error))
    if not ranked:
        raise max(errors, key=lambda each: each[0])[1]
    highest, best = max(ranked, key=lambda each: each[0])
    chosen, rivals, taken = [best], [], set(_dates(best) if ranked[1:] else ())
    for merit, export in (each for each in ranked if each[1] is not best):
        dates, sheet = _dates(export), export.grids[0].sheet
        # Sheets by month may share the stamps at which they meet.
        overlaps = not taken.isdisjoint(dates[1:-1] or dates) and sheet != best.grids[0].sheet
        if _titles(export) == _titles(best) and merit[-1] >= highest[-1] and not overlaps:
            chosen.append(export)
            taken.update(dates)
        elif sheet != best.grids[0].sheet and merit[:3] == highest[:3]:
            rivals.append(sheet)
    if rivals:
        notice(
            f"{best.file}: reading the sheet {quote(best.grids[0].sheet)}, and not "
            f"{quote_all(rivals, 10)}; `{setting_name(best, 'sheet')}` names another"
        )
    return chosen


def _merit(export: Export, settings: Settings) -> tuple[bool, ...]:
    noun, numeric = export.noun, list(filter(has_figures, export.columns))
    named = matches(export, settings["column"].text()) if "column" in settings else numeric
    titles = [each.title for each in numeric if each.title != noun]
    telling = [note for note in export.notes if names(noun, note) or says_amount(note)]
    is_named = any(names(noun, title) for title in titles)
    # The nearest title that tells may put the table down as one of volumes.
    is_other = noun == PRICE and not is_named and any(map(says_amount, telling[-1:]))
    return (
        any(column in numeric for column in named),
        tells_hours(export) and not is_other,
        len(export) >= LEAST_HOURS,
        is_named,
        bool(telling) or names(noun, export.grids[0].sheet),
        not is_other,
    )


def _dates(export: Export) -> list[str]:
    return dated_columns(export)[0].distinct


def _titles(export: Export) -> tuple[str, ...]:
    return tuple(folded(column.title) for column in export.columns)


def _layout(export: Export) -> Hashable:
    """What parts must share to be read as one."""
    prices = frozenset(filter(None, map(unit_in, export.notes)))
    powers = frozenset(unit for note in export.notes for unit in power_units_in(note))
    return _titles(export), prices, powers, noted_zone(export), export.grids[0].delimiter


def _joined(parts: Sequence[Export]) -> Export:
    firsts = accumulate((int(part.firsts[-1]) for part in parts), initial=0)
    origins = np.concatenate([at.origins + first for at, first in zip(parts, firsts, strict=False)])
    columns = [
        replace(pieces[0], cells=list(chain.from_iterable(piece.cells for piece in pieces)))
        for pieces in zip(*(part.columns for part in parts), strict=True)
    ]
    notes = dict.fromkeys(note for part in parts for note in part.notes)
    return Export([part.grids[0] for part in parts], origins, columns, list(notes), parts[0].noun)
