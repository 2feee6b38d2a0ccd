"""Which column holds the figures, and which rows make one series. Headers decide, or the user."""

import json
import re
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice

import numpy as np

from touaco._model.errors import InputError
from touaco.formats._describe.series.time_columns import clock_columns, tells_hours
from touaco.formats._describe.series.words import LOOSE, VALUE, denies, names, says, says_amount
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._series.curve import Series
from touaco.formats._series.export import BLANK, PRICE, READING, Export, is_figure
from touaco.formats._tables.column import Column, find_column, matching, name_of
from touaco.formats._values.money import unit_in
from touaco.formats._values.numbers import fold
from touaco.formats._values.power import power_units_in
from touaco.formats._yaml.node import Node

_MOST_LABELS = 500


def has_figures(column: Column) -> bool:
    sample = [cell for cell in column.sample if not BLANK.fullmatch(cell)]
    count = 0 if column.is_key else sum(map(is_figure, sample))
    return 2 * count > len(sample) or (count > 0 and column.mostly(is_figure, 0.5))


def selected_rows(export: Export) -> tuple[Export, Node | None]:
    """Those that `where` keeps, or that `column` names by their label; and else that setting."""
    export = _without_amounts(export) if export.noun == PRICE else export
    if where := export.request.settings.get("where"):
        for name, values in where.pairs().items():
            with where.blamed():
                column = find_column(export.columns, name)
            known, wanted = {cell: fold(cell) for cell in set(column.cells)}, set(map(fold, values))
            for missing in (at for at in values if fold(at) not in known.values()):
                cause = f"no row of {export.file} has {quote(missing)} in column {column.label}"
                raise where.error(f"{cause}; the choices are {quote_all(column.distinct)}")
            export = _with_labels(export, column, {at for at in known if known[at] in wanted})
    if (setting := export.request.settings.get("column")) and not matching(
        export.columns, setting.text()
    ):
        name = fold(setting.text())
        labelled = [each for each in label_columns(export) if not has_figures(each)]
        for fits in (name.__eq__, lambda label: name in label and not name.isdigit()):
            for column in labelled:
                if labels := {cell for cell in column.distinct if fits(fold(cell))}:
                    return _with_labels(export, column, labels), None
    return export, setting


def label_columns(export: Export) -> list[Column]:
    most = min(_MOST_LABELS, len(export.origins) // 2)
    return [each for each in export.columns if len(each.distinct) <= most]


def _with_labels(export: Export, column: Column, labels: set[str]) -> Export:
    return export.only([row for row, cell in enumerate(column.cells) if cell in labels])


def _without_amounts(export: Export) -> Export:
    """Rows of prices may take turns with rows of volumes, or have a section of their own."""
    for column in label_columns(export):
        prices = {cell for cell in column.distinct if names(PRICE, cell)}
        others = {at for at in column.distinct if prices and at not in prices}
        if amounts := {cell for cell in others if says_amount(cell) or power_units_in(cell)}:
            return _with_labels(export, column, set(column.cells) - amounts)
    return export


def figure_column(export: Export, times: Sequence[Column], setting: Node | None) -> Column:
    """The one that is named, or the only one whose header may stand for the figures."""
    noun = export.noun
    clocks = [at for at in clock_columns(export) if not (setting or names(noun, at.header))]
    others = (at for at in export.columns if not (at.has_dates or at in times or at in clocks))
    if not (numeric := list(filter(has_figures, others))):
        raise InputError(f"found no column of {noun}s")
    named = [each for each in numeric if names(noun, each.header)]
    if setting:
        # A column of volumes is refused as the price, if another header names one.
        usable = [at for at in numeric if noun == READING or not (named and says_amount(at.header))]
        choices = [each for each in matching(export.columns, setting.text()) if each in usable]
        count = "several columns" if choices else "no column"
        question = f"{quote(setting.text())} matches {count} of {noun}s."
    else:
        named = named or [each for each in numeric if says(VALUE, each.header)]
        silent = [each for each in numeric if each not in named and not denies(noun, each.header)]
        # Beside columns that have a header, one without numbers the rows.
        silent = [each for each in silent if each.header] or ([] if named else silent)
        is_open = any(says(LOOSE, each.header) and not unit_in(each.header) for each in named)
        usable, choices = numeric, named + silent if is_open or not named else named
        if len(choices) == 1 and (unread := [at.header for at in silent if at not in choices]):
            export.tell(f"reading column {choices[0].label}, and not {quote_all(unread, 10)}")
        question = f"Which column holds the {noun}s?"
    if len(choices) == 1:
        return choices[0]
    if len(numeric) == 1 and "unit" in export.request.settings and not setting:
        return numeric[0]
    # A meter's setting stands in YAML, where some signs need quotes.
    spell = str if noun == PRICE else partial(json.dumps, ensure_ascii=False)
    offers = ((spell(name_of(export.columns, at)), _first(at.cells)) for at in choices or usable)
    raise export.ask("column", question, offers)


def require_one_series(series: Series) -> None:
    """Ask for `where` if some column, such as the area's, tells contradicting rows apart."""
    export, figures, order = series.export, series.figures, series.rows.begin.argsort(kind="stable")
    row, begin = series.rows.row[order], series.rows.begin[order]
    differs = (np.diff(begin) == 0) & (np.abs(np.diff(figures.values[row])) > 0)
    if differs.sum() <= max(2, (instants := np.count_nonzero(np.diff(begin)) + 1) / 10):
        return
    pairs = list(zip(row[:-1][differs][:100], row[1:][differs][:100], strict=True))

    def tells_apart(column: Column) -> bool:
        apart = sum(column.cells[one] != column.cells[other] for one, other in pairs)
        # Many numbered rows a day are hours, in a form that is not known.
        are_hours = sum(bool(re.search(r"\d", cell)) for cell in column.distinct[:50]) > 5
        is_label = 2 * len(column.distinct) <= len(column.cells) and 2 * apart > len(pairs)
        return is_label and (not are_hours or tells_hours(export))

    used = (*series.stamps.columns, figures.column)
    if not (labels := [each for each in export.columns if each not in used and tells_apart(each)]):
        return
    column = max(labels, key=lambda each: (not has_figures(each), len(each.distinct)))
    name = name_of(export.columns, column)
    groups = {label: [label] for label in column.distinct if label not in column.headers}
    # A meter may book one flow under "Import day" and "Import night", which make one series.
    words = [label.partition(" ")[0] for label in column.distinct[:_MOST_LABELS]]
    if export.noun == READING and len(set(words)) == round(len(begin) / instants):
        groups = {word: [at for at in groups if at.partition(" ")[0] == word] for word in words}

    def choice(own: list[str]) -> tuple[str, str]:
        cells = zip(column.cells, figures.column.cells, strict=True)
        mapping = json.dumps({name: own if own[1:] else own[0]}, ensure_ascii=False)
        value = f"{name}={own[0]}" if export.noun == PRICE else mapping
        return value, _first(cell for label, cell in cells if label in own)

    question = f"The rows hold several series, by column {column.label}. Which is to be read?"
    likeliest = sorted(groups.values(), key=lambda own: not names(export.noun, own[0]))
    raise export.ask("where", question, map(choice, likeliest))


def _first(cells: Iterable[str]) -> str:
    """What a choice would read."""
    return ", ".join(cell[:20] for cell in islice(filter(is_figure, cells), 2)) + ", ..."
