"""Which rows of an export make the one series that is wanted."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from touaco._model.clock import HOUR
from touaco._model.errors import notice
from touaco.formats._describe.series.asking import Settings, ask, first_figures
from touaco.formats._describe.series.columns import folded, has_figures, matches, name_of
from touaco.formats._describe.series.time_columns import tells_hours
from touaco.formats._describe.series.titles import SECTION
from touaco.formats._describe.series.words import names, says_amount, says_price
from touaco.formats._files.question import Choice
from touaco.formats._files.quoting import quote, quote_all, suggestion
from touaco.formats._series.curve import Description
from touaco.formats._series.export import PRICE, Column, Export
from touaco.formats._values.money import money_in
from touaco.formats._values.power import power_units_in
from touaco.formats._yaml.node import Node

_MOST_LABELS = 500
_SHORTEST_BLOCK = 3 * HOUR


def selected_rows(export: Export, settings: Settings) -> Export:
    """Those that `where` keeps, or that `column` names by their label."""
    export = _without_amounts(export) if export.noun == PRICE else export
    if where := settings.get("where"):
        if not isinstance(where.value, dict):
            raise where.error("where takes columns and their values, as in {Area: DK2}")
        for name, node in where.value.items():
            export = _where(export, name, node)
    if "column" not in settings or matches(export, name := settings["column"].text()):
        return export
    labelled = [each for each in export.columns if _is_label(each) and not has_figures(each)]
    for fits in (folded(name).__eq__, lambda label: folded(name) in label):
        for column in labelled:
            if labels := {cell for cell in column.distinct if fits(folded(cell))}:
                return _with_labels(export, column, labels)
    return export


def names_rows(export: Export, name: str) -> bool:
    """Whether `column` has named the rows that are left, and so names no column."""
    labels = (each.distinct for each in export.columns if 0 < len(each.distinct) <= _MOST_LABELS)
    is_label = any(all(folded(name) in folded(cell) for cell in cells) for cells in labels)
    return is_label and not matches(export, name) and not name.isdigit()


def _where(export: Export, name: str, node: Node) -> Export:
    if len(found := matches(export, name)) != 1:
        cause = f"{quote(name)} matches {'several columns' if found else 'no column'}"
        choices = quote_all(name_of(export, each) for each in found or export.columns)
        raise node.error(f"{cause} of {export.file}; the choices are {choices}")
    column, wanted = found[0], {folded(item.text()): item.text() for item in node.items()}
    labels = {cell for cell in {"", *column.distinct} if folded(cell) in wanted}
    for missing in (wanted[key] for key in wanted.keys() - set(map(folded, labels))):
        cause = f"no row of {export.file} has {quote(missing)} in {column.label}"
        hint = suggestion(missing, column.distinct[:_MOST_LABELS])
        raise node.error(f"{cause}; the choices are {quote_all(column.distinct)}{hint}")
    return _with_labels(export, column, labels)


def _is_label(column: Column) -> bool:
    return len(column.distinct) <= min(_MOST_LABELS, len(column.cells) // 2)


def _with_labels(export: Export, column: Column, labels: set[str]) -> Export:
    return export.only([row for row, cell in enumerate(column.cells) if cell in labels])


def _without_amounts(export: Export) -> Export:
    """Rows of prices may take turns with rows of volumes, or have a section of their own."""
    for column in filter(_is_label, export.columns):
        if prices := set(filter(says_price, column.distinct)):
            others = {
                cell
                for cell in set(column.distinct) - prices
                if column.title == SECTION
                or says_amount(cell)
                or (power_units_in(cell) and not money_in(cell))
            }
            if others:
                return _with_labels(export, column, {"", *column.distinct} - others)
    return export


def require_one_series(series: Description) -> None:
    """Ask for `where` if some column, such as the area's, tells contradicting rows apart."""
    export, figures, rows = series.export, series.figures, series.stamps.intervals
    order = np.argsort(rows.begin, kind="stable")
    row, begin = rows.row[order], rows.begin[order]
    differs = (np.diff(begin) == 0) & (np.abs(np.diff(figures.values[row])) > 0)
    if differs.sum() <= max(2, len(np.unique(begin)) / 10):
        return
    pairs = list(zip(row[:-1][differs][:100], row[1:][differs][:100], strict=True))

    def tells_apart(column: Column) -> bool:
        is_apart = 2 * sum(column.cells[one] != column.cells[other] for one, other in pairs)
        is_label = 2 * len(column.distinct) <= len(column.cells)
        # Many numbered rows a day are hours, in a form that is not known.
        are_hours = sum(bool(re.search(r"\d", cell)) for cell in column.distinct[:50]) > 5
        return is_apart > len(pairs) and is_label and (not are_hours or tells_hours(export))

    used = (*series.columns.shown, figures.column)
    if labels := [each for each in export.columns if each not in used and tells_apart(each)]:
        column = max(labels, key=lambda each: (not has_figures(each), len(each.distinct)))
        question = f"The rows hold several series, by {column.label}. Which is to be read?"
        raise ask(export, "where", question, _series(series, column))


def _series(series: Description, column: Column) -> Iterator[Choice]:
    """A meter may book one flow under "Import day" and "Import night", which make one series."""
    export, rows = series.export, series.stamps.intervals
    name, cells = name_of(export, column), series.figures.column.cells
    members: dict[str, dict[int, int]] = defaultdict(dict)
    for row, begin in zip(rows.row.tolist(), rows.begin.tolist(), strict=True):
        members[column.cells[row]][begin] = row
    groups: dict[str, list[str]] = defaultdict(list)
    for label in sorted(members, key=lambda label: not names(export.noun, label)):
        key = label if export.noun == PRICE else label.partition(" ")[0]
        is_apart = all(members[label].keys().isdisjoint(members[at]) for at in groups[key][:3])
        groups[key if is_apart else label].append(label)
    for labels in groups.values():
        value = json.dumps({name: labels if labels[1:] else labels[0]}, ensure_ascii=False)
        shown = first_figures(cells[row] for row in members[labels[0]].values())
        yield Choice(f"{name}={labels[0]}" if export.noun == PRICE else value, shown)


def without_blocks(series: Description) -> Description:
    """A day's mean or its peak block may stand among the hours that it sums up."""
    rows = series.stamps.intervals
    lasts = rows.end - rows.begin
    is_block, is_short = lasts >= _SHORTEST_BLOCK, lasts <= HOUR
    if not 0 < 2 * is_block.sum() < len(lasts):
        return series
    is_block &= np.isin(rows.begin, rows.begin[is_short]) & np.isin(rows.end, rows.end[is_short])
    for row in rows.row[is_block][:1]:
        cause = f"leaving out rows such as {series.stamp(row)}, which span the hours of other rows"
        notice(str(series.export.error(row, cause)))
    return replace(series, stamps=series.stamps.without(rows.row[is_block]))
