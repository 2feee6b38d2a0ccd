"""Shows a terminal how a job table was read."""

from collections.abc import Iterator
from textwrap import wrap

from touaco.cli._messages import counted, say
from touaco.formats._jobs.summary import TableReading, spans
from touaco.formats._text import quote, quote_all

_WIDTH = 80


def show_reading(reading: TableReading, jobs: int) -> None:
    sheet = f", sheet {quote(reading.sheet)}" if reading.sheet else ""
    say(f"{reading.file}{sheet}: {counted(jobs, 'job')} from {counted(reading.rows, 'row')}")
    lines = list(_lines(reading))
    indent = max(len(label) for label, _ in lines) + 4
    for label, text in lines:
        for number, line in enumerate(wrap(text, _WIDTH - indent, break_on_hyphens=False)):
            say(f"  {'' if number else label}".ljust(indent) + line)
    say("")


def _lines(reading: TableReading) -> Iterator[tuple[str, str]]:
    for key, columns in reading.columns.items():
        texts = (each.label + f", in {each.unit}" * bool(each.unit) for each in columns)
        yield key, " + ".join(texts)
    if "size" not in reading.columns:
        yield "size", "1 for every job"
    parts = [
        f"row{'s' * (len(lines) > 1)} {spans(lines)} ({reason})"
        for reason, lines in reading.left_rows.items()
    ]
    if reading.left_columns:
        parts.insert(0, ", ".join(reading.left_columns))
    if sheets := reading.left_sheets:
        parts.append(f"sheet{'s' * (len(sheets) > 1)} {quote_all(sheets)}")
    for number, part in enumerate(parts):
        yield "" if number else "left out", part
    if reading.doubted:
        yield "", "--column ignore=HEADER ends the warning about a column"
