"""The templates, with escaping on, the libraries that the page needs, and how it packs them."""

import base64
import re
import zlib
from collections.abc import Mapping
from datetime import datetime
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from typing import Any

from touaco import InputError
from touaco._digest.tasks import job_list, moment, notes_on, time_of_day
from touaco.cli._console.messages import counted, printable
from touaco.cli._console.tables import fill, percent, readable
from touaco.formats._writing.rows import Value

_LIBRARIES = {"jinja2": "Jinja2", "plotly": "Plotly"}
# Plotly's last step loads some fifty further kinds of chart, which takes most of its start. The
# page draws only `scatter`, which is built in. A release that spells this otherwise is only slower.
_FURTHER_CHARTS = re.compile(rb"\.register\(\[(?:[\w$]+\(\),){40,}[\w$]+\(\)\]\)")


def require_libraries() -> None:
    if missing := [name for module, name in _LIBRARIES.items() if find_spec(module) is None]:
        cause = f"the page needs {' and '.join(missing)}, of an extra: pip install 'touaco[plot]'"
        raise InputError(cause)


def rendered(template: str, facts: Mapping[str, object], **more: object) -> str:
    return str(_templates().get_template(f"{template}.html").render(facts, **more))


@cache
def _templates() -> Any:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("touaco.cli._page"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    figures = cell, counted, date, fill, moment, money, percent, readable, time_of_day
    environment.filters |= {each.__name__: each for each in (*figures, job_list, notes_on)}
    return environment


@cache
def packed_plotly() -> str:
    """Read as a file, since importing `plotly.offline` looks for notebooks."""
    library = (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    return packed(_FURTHER_CHARTS.sub(b".register([])", library))


def packed(content: bytes) -> str:
    """As `unpack` in page.js takes it."""
    return base64.b64encode(zlib.compress(content)).decode()


def money(amount: float, currency: str = "") -> str:
    """Two decimals, unless they would hide the amount."""
    figure = readable(float(amount)) if 0 < abs(amount) < 0.1 else f"{amount + 0.0:,.2f}"
    return f"{figure} {currency}".rstrip()


def cell(value: Value, column: str) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if column == "kWh" and abs(value) >= 10 else money(value)
    return moment(value) if isinstance(value, datetime) else readable(value)


def date(when: datetime) -> str:
    return f"{when:%A} {when.day} {when:%B %Y}"
