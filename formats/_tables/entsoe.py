"""A market document of IEC 62325, as ENTSO-E publishes prices.

A period has a start and a resolution, and its points count steps from 1. Under curve type A03 a
point holds until the next one, or until the period ends.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._files.source import Source
from touaco.formats._tables.grid import Grid
from touaco.formats._tables.markup import Element, xml_elements

_CONTRACTS = {"A01": "day-ahead", "A07": "intraday"}
_MINUTES_IN = {"M": 1, "H": 60}
Series = tuple[str, str, int, timedelta, str]  # area, contract, sequence, step, unit


def entsoe_grids(source: Source) -> Iterator[Grid]:
    """A grid for each area, auction and resolution. The main day-ahead auction comes first."""
    found: dict[Series, list[tuple[list[str], int]]] = defaultdict(list)
    reason = ""
    for series in xml_elements(source, "{*}TimeSeries", "{*}Reason"):
        reason = reason or _text(series, "text")
        for period in series.iterfind("{*}Period"):
            try:
                key = _series(series, period)
                found[key] += _rows(period, key[3], _text(series, "curveType") == "A03")
            except (ValueError, OverflowError) as error:
                cause, place = f"cannot read this period: {error}", f"line {period.sourceline}"
                raise InputError(cause, file=source.name, place=place) from None
    if not any(found.values()):
        cause = "this market document holds no `price.amount`"
        raise InputError(cause + f"; it says {quote(reason)}" * bool(reason), file=source.name)
    for key in sorted(filter(found.get, found), key=lambda key: (*key[:3], -key[3])):
        area, contract, sequence, step, unit = key
        name = f"{area} {_CONTRACTS.get(contract, contract)} {sequence} {step.seconds // 60}min"
        rows, lines = zip(*found[key], strict=True)
        header = ["start", "end", f"price.amount ({unit})", "area"]
        yield Grid(source.name, [header, *([*row, area] for row in rows)], [1, *lines], "", name)


def _text(element: Element, *path: str) -> str:
    return (element.findtext("/".join(f"{{*}}{tag}" for tag in path)) or "").strip()


def _series(series: Element, period: Element) -> Series:
    resolution = _text(period, "resolution")
    if not (step := re.fullmatch(r"PT([1-9]\d{0,2})([MH])", resolution)):
        raise ValueError(f"the resolution {quote(resolution)} is not in minutes or hours")
    return (
        _text(series, "in_Domain.mRID"),
        _text(series, "contract_MarketAgreement.type") or "A01",
        int(_text(series, "classificationSequence_AttributeInstanceComponent.position") or 1),
        timedelta(minutes=int(step[1]) * _MINUTES_IN[step[2]]),
        f"{_text(series, 'currency_Unit.name')}/{_text(series, 'price_Measure_Unit.name')}",
    )


def _rows(period: Element, step: timedelta, holds: bool) -> Iterator[tuple[list[str], int]]:
    """The start, end and price of each point, and its line."""
    start, end = (
        datetime.fromisoformat(_text(period, "timeInterval", edge)) for edge in ("start", "end")
    )
    if not (start.tzinfo and end.tzinfo):
        raise ValueError("its times have no zone")
    points = sorted(
        (start + (int(_text(point, "position")) - 1) * step, price, int(str(point.sourceline)))
        for point in period.iterfind("{*}Point")
        if (price := _text(point, "price.amount"))
    )
    untils = [*(begin for begin, _, _ in points[1:]), end]
    for (begin, price, line), until in zip(points, untils, strict=False):
        if not start <= begin < end:
            raise ValueError(f"the point in line {line} lies outside it")
        until = max(until, begin + step) if holds else begin + step
        yield [begin.isoformat(), until.isoformat(), price], line
