"""The options `-o` and `--format`, and the way of a command's rows to its output."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import PurePath
from typing import TYPE_CHECKING, Annotated

import typer

from touaco import InputError
from touaco.cli._console.messages import printable, say
from touaco.cli._console.sparing import YAML_ENDINGS, Force, needs_force, spare_inputs
from touaco.cli._console.tables import table_text
from touaco.formats._writing.output import Output
from touaco.formats._writing.rows import Sheet, Style, Value, style_for

if TYPE_CHECKING:  # It would load the verifier.
    from touaco._digest.bill import Listing


class Format(StrEnum):
    csv = "csv"
    json = "json"
    table = "table"


OutputFile = Annotated[
    str,
    typer.Option("--output", "-o", metavar="FILE", help="Write here; - is standard output."),
]


class Report(Output):
    """An output with a format: the one asked for, or else the one that suits the target."""

    def __init__(
        self, target: str, wanted: Format | None = None, takes_workbook: bool = False
    ) -> None:
        self.is_workbook = takes_workbook and PurePath(target).suffix.lower() == ".xlsx"
        if self.is_workbook and wanted:
            raise InputError(f"--format {wanted} does not go with a workbook", file=target)
        by_name: Style = "csv" if self.is_workbook else style_for(target)
        super().__init__(target)
        self.is_table = wanted == "table" or (wanted is None and self.is_terminal)
        self.style: Style = by_name if wanted is None else "json" if wanted == "json" else "csv"

    def show(
        self, columns: Sequence[str], rows: Iterable[Sequence[Value]], title: str = ""
    ) -> None:
        if self.is_table:
            self.write(table_text(columns, rows, self, title))
        else:
            self.show_text(Sheet(columns, self.style).text(rows))

    def show_tables(self, tables: Iterable["Listing"], heading: Sequence[str] = ()) -> None:
        """One under the other, whatever the format."""

        def text() -> Iterator[str | bytes]:
            yield "".join(f"{printable(line)}\n" for line in heading) + "\n" * bool(heading)
            for index, table in enumerate(tables):
                yield b"\n" * bool(index)
                yield from table_text(table.columns, table.rows, self, table.title)

        self.write(text())

    def show_text(self, chunks: Iterable[str]) -> None:
        if self.is_terminal:
            chunks = ("\n".join(map(printable, chunk.split("\n"))) for chunk in chunks)
        self.write(chunks)

    def conclude(self, summary: str) -> None:
        """A last word on standard error, unless the reader has left."""
        if not self.reader_left:
            say(summary)


@dataclass
class Destination:
    output: OutputFile = "-"
    format: Annotated[
        Format | None,
        typer.Option(help="By default a table on a terminal, JSON for a .json file, else CSV."),
    ] = None
    force: Force = False

    def open(self, takes_workbook: bool = False) -> Report:
        """Call this before reading anything."""
        report = Report(self.output, self.format, takes_workbook)
        spare_inputs(report, self.force)
        is_yaml = PurePath(self.output).suffix.lower() in YAML_ENDINGS
        if is_yaml and report.overwrites and not self.force:
            raise needs_force(report, "this YAML file is no result, and would be lost")
        return report
