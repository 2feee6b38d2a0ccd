"""From files with dates, be they of a market or of a meter, to a curve: describe, then read."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from touaco._model.errors import InputError
from touaco._model.tariff import Market
from touaco.formats._describe.series.describe import describe
from touaco.formats._describe.series.parts import File, find_exports
from touaco.formats._files.source import Source, located
from touaco.formats._series.curve import join_series
from touaco.formats._series.export import PRICE, Request
from touaco.formats._standards.nem12 import nem12_grid
from touaco.formats._standards.solar import solar_grid
from touaco.formats._tables.archive import unpacked
from touaco.formats._tables.read import read_grids


def read_dated(sources: Iterable[Source], request: Request) -> tuple[Market, list[dict[str, str]]]:
    """A meter's `prices` are kW. With the settings that each layout among the files was read by."""
    parts, readings = [], []
    for export in find_exports(_files(sources, request), request):
        with located(export.file):
            series, reading = describe(export)
        parts.append(series)
        readings.append(reading)
    files = {part.unit.currency: part.export.file for part in parts}
    if len(named := [f"{file} in {code}" for code, file in files.items() if code]) > 1:
        raise InputError(f"the prices are in several currencies: {', '.join(named)}")
    return replace(join_series(parts), currency=max(files)), readings


def _files(sources: Iterable[Source], request: Request) -> Iterator[File]:
    """A standard's file becomes a plain table that states its times and units."""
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
