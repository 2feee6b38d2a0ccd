"""The options `-o`, `--force` and `--format`, and the way of a command's rows to its output."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import PurePath

from touaco import InputError
from touaco.cli._console.messages import printable, say, width_of
from touaco.cli._console.sparing import YAML_ENDINGS, needs_force, spare_inputs
from touaco.cli._console.tables import Table, table_lines
from touaco.cli._parameters import option
from touaco.formats._writing.output import Output
from touaco.formats._writing.rows import Sheet, Style, Value, style_for


class Format(StrEnum):
    csv = "csv"
    json = "json"
    table = "table"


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
            self.show_tables([(columns, rows, title)])
        else:
            self.show_text(Sheet(columns, self.style).text(rows))

    def show_tables(self, tables: Iterable[Table]) -> None:
        """One under the other. Beside CSV or JSON, they go to standard error."""
        if not self.is_table:
            for line in table_lines(tables, width_of(sys.stderr), "ascii"):
                self.conclude(line)
            return
        encoding = sys.stdout.encoding if self.is_terminal else "utf-8"
        lines = table_lines(tables, width_of(sys.stdout) * self.is_terminal, encoding)
        self.write(f"{line}\n".encode(encoding, "backslashreplace") for line in lines)

    def show_text(self, chunks: Iterable[str]) -> None:
        if self.is_terminal:
            chunks = ("\n".join(map(printable, chunk.split("\n"))) for chunk in chunks)
        self.write(chunks)

    def conclude(self, summary: str) -> None:
        """A last word on standard error, unless the reader has left."""
        if not self.reader_left:
            say(summary)


@dataclass
class Target:
    """Open it before reading anything, so that it can take the place of no input."""

    output: str = option("--output -o FILE", "Write here; - is standard output.", "-")
    force: bool = option("--force", "Write over an instance, or a file that one names.", False)

    def open_for(self, what: str, endings: Sequence[str], is_legible: bool = False) -> Output:
        """For anything but rows. A name may also have no ending."""
        wanted = " or ".join(endings).replace(" or", ",", len(endings) - 2)
        if PurePath(self.output).suffix.lower() not in ("", *endings):
            raise InputError(f"the name of {what} ends with {wanted}", file=self.output)
        if (output := Output(self.output)).is_terminal and not is_legible:
            raise InputError(f"a terminal cannot show {what}; give -o FILE{wanted}")
        spare_inputs(output, self.force)
        return output


@dataclass
class Destination(Target):
    format: Format | None = option(
        "", "By default a table on a terminal, JSON for a .json file, else CSV."
    )

    def open(self, takes_workbook: bool = False) -> Report:
        report = Report(self.output, self.format, takes_workbook)
        spare_inputs(report, self.force)
        is_yaml = PurePath(self.output).suffix.lower() in YAML_ENDINGS
        if is_yaml and report.overwrites and not self.force:
            raise needs_force(report, "this YAML file is no result, and would be lost")
        return report
