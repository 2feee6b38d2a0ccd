"""Which column of an export holds the figures. Its header decides, or else the user."""

import json
import re
from collections.abc import Sequence

from touaco._model.errors import InputError, notice
from touaco.formats._describe.series.asking import ask, first_figures
from touaco.formats._describe.series.words import (
    VALUE,
    denies,
    names,
    says,
    says_amount,
    says_price,
)
from touaco.formats._files.question import Choice, Question
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._series.export import PRICE, Column, Export
from touaco.formats._series.figures import BLANK, is_figure
from touaco.formats._values.money import unit_in
from touaco.formats._values.numbers import tidy
from touaco.formats._yaml.node import Node

# A system price stands beside those of the zones, and a "tariff" may be the number of one.
_LOOSE = r"system|\bpun\b|tarif|\b(rate|costs?)\b"


def folded(text: str) -> str:
    return tidy(text).casefold()


def has_figures(column: Column) -> bool:
    if column.is_key:
        return False
    sample = [cell for cell in column.distinct[:400] if not BLANK.fullmatch(cell)]
    count = sum(map(is_figure, sample))
    return 2 * count > len(sample) or (count > 0 and column.mostly(is_figure, 0.5))


def matches(export: Export, text: str) -> list[Column]:
    """The columns with this header, else with this number, else with it in their header."""
    name, columns = folded(text), export.columns
    return (
        [each for each in columns if name in map(folded, (each.title, *each.headers))]
        or [each for each in columns if name == str(each.number)]
        or [each for each in columns if name == folded(each.title.rpartition(".")[2])]
        or [each for each in columns if name in folded(each.title) and not name.isdigit()]
    )


def name_of(export: Export, column: Column) -> str:
    """The setting that names this column and no other."""
    is_clear = column.title and matches(export, column.title) == [column]
    return column.title if is_clear else str(column.number)


def figure_column(
    export: Export, times: Sequence[Column], setting: Node | None, has_unit: bool
) -> Column:
    """The one that is named, or the only one whose header may stand for the figures."""
    noun = export.noun
    numeric = [each for each in export.columns if each not in times and has_figures(each)]
    if not numeric:
        raise InputError(f"found no column of {noun}s", file=export.file)
    if setting is not None:
        return _named(export, numeric, setting)
    if has_unit and not numeric[1:]:
        return numeric[0]
    named = [each for each in numeric if names(noun, each.title)]
    named = named or [each for each in numeric if says(VALUE, each.title)]
    silent = [each for each in numeric if each not in named and not denies(noun, each.title)]
    # Beside columns that have a header, one without numbers the rows.
    silent = [each for each in silent if each.title] or ([] if named else silent)
    is_open = any(says(_LOOSE, each.title) and not unit_in(each.title) for each in named)
    if len(choices := named + silent if is_open or not named else named) != 1:
        question = f"Which column holds the {noun}s?"
        raise _ask(export, question, [*named, *silent] or numeric)
    if unread := [each.title for each in silent if each not in choices]:
        notice(f"{export.file}: reading {choices[0].label}, and not {quote_all(unread, 10)}")
    return choices[0]


def _named(export: Export, numeric: Sequence[Column], setting: Node) -> Column:
    """A column of volumes is refused as the price, if another header names one."""
    usable = list(numeric)
    if export.noun == PRICE and any(says_price(each.title) for each in numeric):
        usable = [each for each in numeric if not says_amount(each.title)]
    found = [each for each in matches(export, setting.text()) if each in usable]
    if len(found) != 1:
        count = "several columns" if found else "no column"
        question = f"{quote(setting.text())} matches {count} of {export.noun}s."
        raise _ask(export, question, found or usable)
    return found[0]


def _ask(export: Export, question: str, columns: Sequence[Column]) -> Question:
    def typed(name: str) -> str:
        """A meter's setting stands in YAML, where some signs need quotes."""
        is_plain = export.noun == PRICE or not re.search(r"[][{},:#&*!|>'\"%@]", name)
        return name if is_plain else json.dumps(name, ensure_ascii=False)

    choices = (Choice(typed(name_of(export, at)), first_figures(at.cells)) for at in columns)
    return ask(export, "column", question, choices)
