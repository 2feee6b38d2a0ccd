"""Turns the cells of an xlsx workbook that hold no value into text.

The library would read an error as a blank, and a formula without a result as a blank or 0.
"""

import re
from collections.abc import Mapping
from functools import partial

from touaco.formats._tables.cells import doubt_formula

_ERROR = re.compile(rb"""(<(?:\w+:)?c\s(?:[^<>]*\s)?t=["'])e(?=["'])""")
_FORMULA = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c(?P<attributes>(?:\s[^<>]*+)?)>\s*+"
    rb"<\1f\b[^<>]*?(?:/>|>(?P<formula>[^<]*+)</\1f>)\s*+"
    rb"(?P<stored><\1v\b[^<>]*?(?:/>|>(?P<result>[^<]*+)</\1v>)\s*+)?</\1c>"
)
_TYPE = re.compile(rb"""\st=["'](\w*)["']""")
_NAME = re.compile(rb"""\sr=["'](\w{1,12})""")


def spelled_out(
    file: str, sheets: Mapping[str, bytes], parts: Mapping[str, bytes]
) -> dict[str, bytes]:
    """The `sheets`, with errors as text, and uncomputed formulas as text that begins with "="."""
    computing = {name: xml for name, xml in sheets.items() if re.search(rb"[<:]f[\s>]", xml)}
    zeros_are_blank = bool(computing) and _zeros_are_blank(file, computing, parts)
    spell = partial(_spelled_formula, zeros_are_blank)
    spelled = {**sheets, **{name: _FORMULA.sub(spell, xml) for name, xml in computing.items()}}
    return {
        name: _ERROR.sub(rb"\1str", xml) if b'"e"' in xml or b"'e'" in xml else xml
        for name, xml in spelled.items()
    }


def _zeros_are_blank(file: str, sheets: Mapping[str, bytes], parts: Mapping[str, bytes]) -> bool:
    """Programs that cannot compute store 0, and ask the next spreadsheet to compute it all."""
    book = parts["xl/workbook.xml"]
    # XlsxWriter and its kin pose as Excel 2007, which would also store the order of its formulas.
    is_posing = b'calcId="124519"' in book and "xl/calcchain.xml" not in parts
    if not is_posing and not re.search(rb"""fullCalcOnLoad=["'](1|true)""", book):
        return False
    zero, has_results = None, False
    for xml in sheets.values():
        for cell in _FORMULA.finditer(xml):
            if cell["result"] in (b"0", b"0.0"):
                zero = zero or cell
            elif cell["result"]:
                has_results = True
    if is_posing and not has_results:
        return True
    if zero:
        name = _NAME.search(zero["attributes"])
        doubt_formula(file, name[1].decode() if name else "one cell")
    return False


def _spelled_formula(zeros_are_blank: bool, cell: re.Match[bytes]) -> bytes:
    if cell["result"]:
        is_computed = not zeros_are_blank
    else:  # Only a text can be empty.
        is_computed = bool(cell["stored"]) and _TYPE.findall(cell["attributes"]) == [b"str"]
    if is_computed:
        return cell[0]
    prefix, attributes = cell["prefix"], _TYPE.sub(b"", cell["attributes"])
    value = b"<%bv>=%b</%bv>" % (prefix, cell["formula"] or b"...", prefix)
    return b'<%bc%b t="str">%b</%bc>' % (prefix, attributes, value, prefix)
