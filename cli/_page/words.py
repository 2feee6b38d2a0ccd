"""Figures and moments as the page spells them."""

from datetime import datetime

from touaco._digest.notes import moment
from touaco.cli._console.tables import readable
from touaco.formats._writing.rows import Value


def money(amount: float, currency: str = "") -> str:
    """Two decimals, unless they would hide the amount."""
    figure = readable(float(amount)) if 0 < abs(amount) < 0.1 else f"{amount + 0.0:,.2f}"
    return f"{figure} {currency}".rstrip()


def date(when: datetime) -> str:
    return f"{when:%A} {when.day} {when:%B %Y}"


def cell(value: Value) -> str:
    if isinstance(value, datetime):
        return moment(value)
    return money(value) if isinstance(value, float) else readable(value)
