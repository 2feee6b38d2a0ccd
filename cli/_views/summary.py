"""A study's summary, as a file or as a table for people."""

from collections.abc import Iterator, Sequence

from touaco._study.summary import Row
from touaco.cli._console.destination import Report
from touaco.cli._console.tables import Figure
from touaco.formats._writing.rows import Value, rounded

# By heading: its figures, their factor and their spelling. More would not fit 80 columns.
_SHOWN = {
    "Q": (["q", "q_sd"], 1, ".2f"),
    "hv_ratio": (["hv_ratio", "hv_ratio_sd"], 1, ".3f"),
    "seconds": (["time"], 1, ".2f"),
    "Gap": (["gap"], 1, ".3f"),
    "excess %": (["excess", "excess_sd"], 100, ".1f"),
    "p": (["p_value"], 1, ".2g"),
}


def show_summary(report: Report, rows: Sequence[Row], baseline: str) -> None:
    if report.is_table:
        title = f"mean±spread over seeds; Gap and p are against {baseline}"
        report.show(("class", "algo", "runs", *_SHOWN), (list(_brief(row)) for row in rows), title)
    else:
        cells = (
            [rounded(at) if isinstance(at, float) else at for at in row.values()] for row in rows
        )
        report.show(list(rows[0]), cells)


def _brief(row: Row) -> Iterator[Value]:
    runs, failed = row["runs"], row["failed"]
    yield from (row["class"], row["algo"], Figure(f"{runs}/{runs + failed}" if failed else runs))
    for names, factor, spelling in _SHOWN.values():
        figures = (format(factor * row[name], spelling) for name in names if row[name] is not None)
        yield Figure("±".join(figures)) or None
