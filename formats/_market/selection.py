"""Which rows of an export make the one series that is wanted."""

import re
import shlex
from collections.abc import Sequence

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote, quote_all, suggestion
from touaco.formats._market.columns import first_cells, has_numbers, says_amount, says_price
from touaco.formats._market.export import PRICE, Column, Export, Settings, folded, listed
from touaco.formats._market.time_columns import tells_hours
from touaco.formats._money import is_energy
from touaco.formats._yaml.node import Node

_MOST_LABELS = 500
_FRACTION, _DIGIT = re.compile(r"-?\d+[.,]\d+"), re.compile(r"\d")


def select_rows(export: Export, settings: Settings) -> Export:
    """Those that hold prices and that `where` keeps."""
    export = _without_amounts(export) if export.noun == PRICE else export
    where = settings.get("where")
    if where is not None and not isinstance(where.value, dict):
        raise where.error("where takes columns and their values, as in {Area: DK2}")
    for name, node in where.value.items() if where and isinstance(where.value, dict) else ():
        column = _label_column(export, name, node)
        wanted = folded(node.text())
        if not (labels := {cell for cell in {"", *column.distinct} if folded(cell) == wanted}):
            cause = f"no row of {export.grid.file} has {quote(node.text())} in {column.label}"
            hint = suggestion(node.text(), column.distinct[:_MOST_LABELS])
            raise node.error(f"{cause}; the choices are {quote_all(column.distinct)}{hint}")
        export = _with_labels(export, column, labels)
    return export


def rows_named(export: Export, text: str) -> Export | None:
    """Where each series has its rows instead of a column, those whose label `column` names."""
    name = folded(text)
    labelled = [each for each in export.columns if _is_label(each) and not has_numbers(each)]
    for fits in (name.__eq__, lambda label: name in label):
        for column in labelled:
            labels = {cell for cell in column.distinct if fits(folded(cell))}
            if len(labels) == 1:
                return _with_labels(export, column, labels)
    return None


def require_one_series(
    export: Export, times: Sequence[Column], prices: Column, twins: Sequence[tuple[int, int]]
) -> None:
    """Ask for `where` if some column, such as the zone's, tells contradicting rows apart."""

    def tells_apart(column: Column) -> bool:
        apart = sum(column.cells[row] != column.cells[twin] for row, twin in twins[:100])
        return 2 * apart > len(twins[:100]) and 2 * len(column.distinct) <= len(column.cells)

    labels = [each for each in export.columns if each not in (*times, prices) and tells_apart(each)]
    labels = [each for each in labels if not each.mostly(_FRACTION.fullmatch, 0.1)]
    if not tells_hours(export):  # Many numbered rows a day are hours, in a form that is not known.
        labels = [each for each in labels if sum(map(bool, map(_DIGIT.search, each.distinct))) < 6]
    if not labels:
        return
    column = max(labels, key=lambda each: (not has_numbers(each), len(each.distinct)))
    series: dict[str, list[str]] = {}
    for label, price in zip(column.cells, prices.cells, strict=True):
        if price:
            series.setdefault(label, []).append(price)
    name = column.title if export.matches(column.title) == [column] else str(column.number)
    choices = (
        f"{shlex.quote(f'{name}={label}')} reads {first_cells(series[label])}"
        for label in sorted(series, key=lambda label: not says_price(label))[:_MOST_LABELS]
        if export.noun != PRICE or not says_amount(label)
    )
    advice = export.advice("where", f"{{{quote(name)}: VALUE}}")
    raise InputError(
        f"the rows hold several series, by {column.label}; {advice}: {listed(choices)}"
    )


def _label_column(export: Export, name: str, node: Node) -> Column:
    if len(found := export.matches(name)) == 1:
        return found[0]
    cause = f"{quote(name)} matches {'several columns' if found else 'no column'}"
    choices = listed(column.name for column in found or export.columns)
    raise node.error(f"{cause} of {export.grid.file}; the choices: {choices}")


def _is_label(column: Column) -> bool:
    return len(column.distinct) <= min(_MOST_LABELS, len(column.cells) // 2)


def _with_labels(export: Export, column: Column, labels: set[str]) -> Export:
    return export.only([row for row, cell in enumerate(column.cells) if cell in labels])


def _without_amounts(export: Export) -> Export:
    """Rows of prices may take turns with rows of volumes."""
    for column in filter(_is_label, export.columns):
        prices = set(filter(says_price, column.distinct))
        amounts = set(filter(is_energy, column.distinct)) - prices if prices else None
        if amounts:
            return _with_labels(export, column, {"", *column.distinct} - amounts)
    return export
