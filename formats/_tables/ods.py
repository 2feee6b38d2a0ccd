"""What python-calamine does not tell of an ods workbook: its hidden rows, its merged cells, and
the cells that it misreads: errors, formulas without a result, durations, and a shown 00:00.
"""

import re
from collections import defaultdict
from datetime import datetime, timedelta
from itertools import product

from touaco.formats._files.source import Source
from touaco.formats._tables.markup import Element, xml_elements
from touaco.formats._tables.sheets import Sheet, cell_text, require_span

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")


def ods_marks(content: Source) -> dict[str, Sheet]:
    """The marks of each sheet, by its name. The sheets' sizes are checked too."""
    sheets, heights = defaultdict[str, Sheet](Sheet), defaultdict[str, int](int)
    for row in xml_elements(content, f"{_TABLE}table-row"):
        name = next(row.iterancestors(f"{_TABLE}table"), row).get(f"{_TABLE}name", "")
        sheet, first, column = sheets[name], heights[name] + 1, 0
        heights[name] += int(row.get(f"{_TABLE}number-rows-repeated", 1))
        lines, width = range(first, heights[name] + 1), 0
        for cell in row:
            columns = range(column, column + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
            if (text := _misread_text(cell)) or len(cell):
                require_span(heights[name], width := columns.stop)
            for line, at in product(lines, columns) if text else ():
                sheet.put(line, at, text)
            sheet.merge(first, column, first + int(cell.get(f"{_TABLE}number-rows-spanned", 1)) - 1)
            column = columns.stop
        if width and row.get(f"{_TABLE}visibility") in ("collapse", "filter"):
            sheet.hidden_lines.update(lines)
    return sheets


def _misread_text(cell: Element) -> str:
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    if kind == "time" and (found := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
        duration = timedelta(days, seconds, minutes=minutes, hours=hours)
        return cell_text(-duration if found[1] else duration)
    if kind and kind != "date" and not formula:
        return ""
    shown = "\n".join("".join(map(str, each.itertext())) for each in cell.iterfind("{*}p")).strip()
    if ":" in shown and len(day := cell.get(f"{_OFFICE}date-value", "")) == len("2024-03-25"):
        return cell_text(datetime.fromisoformat(day), False)
    if formula and not kind and not len(cell):
        return formula.removeprefix("of:")
    return shown if not kind or re.match(r"#[A-Z]|Err:", shown) else ""
