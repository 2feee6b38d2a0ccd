"""Which column of a meter's log holds the readings."""

import re

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._market.columns import has_numbers, holds_codes, is_counter, reading, says_price
from touaco.formats._market.export import Column, Export, listed, words_in
from touaco.formats._market.stamps import Stamps
from touaco.formats._power import power_units_in
from touaco.formats._yaml.node import Node

_LOAD = re.compile(
    r"load|power|energ|usage|consum|demand|import|export|generat|produ[ck]|yield|solar|\bpv\b"
    r"|leistung|verbrauch|bezug|erzeug|ertrag|lastgang|puissance|poten[cz]|功率|电量|负荷"
)
_OTHER = re.compile(
    r"reactiv|réactiv|blind|apparent|schein|factor|voltage|spannung|frequen|temp|irradia|percent"
    r"|\b([km]?var?h?|v|hz|cos|pf|id|no|nr|number|year|month|weekday|flag|status|quality|code)\b"
)


def says_load(text: str) -> bool:
    return not _says_other(text) and bool(power_units_in(text) or _LOAD.search(words_in(text)))


def meter_column(export: Export, stamps: Stamps, setting: Node | None) -> Column:
    """The one that is named, or the only one that may hold them. No header wins over another."""
    figures = [each for each in export.columns if each not in stamps.shown and has_numbers(each)]
    if setting is not None and not export.is_named:
        return _named(export, figures, setting)
    named = [each for each in figures if says_load(each.title)]
    silent = [
        each
        for each in figures
        if each not in (*named, *stamps.columns)
        and not (_says_other(each.title) or is_counter(each))
    ]
    choices = named + [each for each in silent if not holds_codes(each)] or silent or figures
    if not choices:
        raise InputError("found no column of readings")
    if len(choices) > 1:
        raise export.needs("column", "several columns may hold the readings", map(reading, choices))
    if _says_other(choices[0].title):
        cause = "by its header, the only column of numbers holds no active power or energy"
        raise export.needs("column", cause, map(reading, choices))
    return choices[0]


def _named(export: Export, figures: list[Column], setting: Node) -> Column:
    found = [each for each in export.matches(setting.text()) if each in figures]
    if len(found) == 1:
        return found[0]
    count = "several columns" if found else "no column"
    cause = f"{quote(setting.text())} matches {count} of readings in {export.grid.file}"
    raise setting.error(f"{cause}; the choices: {listed(map(reading, found or figures)) or 'none'}")


def _says_other(text: str) -> bool:
    is_other = _OTHER.search(words_in(text)) or says_price(text)
    return bool(is_other) and not power_units_in(text)
