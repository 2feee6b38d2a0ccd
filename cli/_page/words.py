"""Figures and moments as the page spells them."""

from datetime import datetime

from touaco._model.clock import as_typed
from touaco.cli._console.tables import readable
from touaco.formats._writing.rows import Value


def money(amount: float, currency: str = "") -> str:
    """Two decimals, unless they would hide the amount."""
    figure = readable(float(amount)) if 0 < abs(amount) < 0.1 else f"{amount + 0.0:,.2f}"
    return f"{figure} {currency}".rstrip()


def moment(when: datetime | float) -> str:
    if not isinstance(when, datetime):
        return f"hour {when:.10g}"
    return f"{when:%a} {when.day} {when:%b} {time_of_day(when)}"


def date(when: datetime) -> str:
    return f"{when:%A} {when.day} {when:%B %Y}"


def time_of_day(when: datetime) -> str:
    """With an offset where the clocks repeat an hour."""
    return as_typed(when).partition(" ")[2]


def cell(value: Value) -> str:
    if isinstance(value, datetime):
        return moment(value)
    return money(value) if isinstance(value, float) else readable(value)
