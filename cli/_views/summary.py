"""A study's summary, as a file or as a table for people."""

from collections.abc import Sequence

from touaco._study.summary import MEASURES, Row
from touaco.cli._console.destination import Report
from touaco.cli._console.tables import Figure
from touaco.formats._writing.rows import Value, rounded

_COLUMNS = (
    *("class", "algo", "instances", "runs", "failed"),
    *(name + ending for name in MEASURES for ending in ("", "_sd")),
    "p_value",
)
# By measure: its heading, its factor and its digits.
_SHOWN = {
    "q": ("Q", 1, 2),
    "hv_ratio": ("hv_ratio", 1, 3),
    "time": ("seconds", 1, 2),
    "gap": ("Gap", 1, 3),
    "excess": ("excess %", 100, 1),
}
_WITH_SPREAD = ("q", "hv_ratio", "excess")  # more would not fit 80 columns


def show_summary(report: Report, rows: Sequence[Row], baseline: str) -> None:
    if not report.is_table:
        report.show(_COLUMNS, map(_in_full, rows))
        return
    columns = ("class", "algo", "runs", *(heading for heading, *_ in _SHOWN.values()), "p")
    title = f"mean±spread over seeds; Gap and p are against {baseline}"
    report.show(columns, map(_in_brief, rows), title)


def _in_full(row: Row) -> tuple[Value, ...]:
    figures = (rounded(part.get(name)) for name in MEASURES for part in (row.means, row.spreads))
    return row.group, row.algo, row.instances, row.runs, row.failed, *figures, rounded(row.p_value)


def _in_brief(row: Row) -> tuple[Value, ...]:
    def figure(name: str) -> Figure | None:
        _, factor, digits = _SHOWN[name]
        parts = (row.means, row.spreads) if name in _WITH_SPREAD else (row.means,)
        values = (part[name] for part in parts if name in part)
        return Figure("±".join(f"{factor * value:.{digits}f}" for value in values)) or None

    runs = Figure(f"{row.runs}/{row.runs + row.failed}" if row.failed else row.runs)
    p_value = None if row.p_value is None else Figure(f"{row.p_value:.2g}")
    return row.group, row.algo, runs, *map(figure, _SHOWN), p_value
