"""How to name a column so that a later export of the same table reads alike."""

from collections.abc import Sequence
from contextlib import suppress

from touaco._model.errors import InputError
from touaco.formats._jobs.cells import DATE_ORDERS, Use
from touaco.formats._jobs.column import Column
from touaco.formats._jobs.dates import day_first_of
from touaco.formats._values.moments import date_order, split_date
from touaco.formats._values.units import unit_named


def lasting_setting(use: Use, columns: Sequence[Column]) -> str:
    """Without the header's own unit: `Time (h)` would read a later `Time (min)` as hours."""
    name, setting = use.column.name, use.setting
    bare = name.replace("[", "(").partition("(")[0].strip()
    with suppress(InputError):
        is_unit = unit_named(use.column.heading.unit) and not bare.isdigit()
        if bare and is_unit and Use.told(use.key, bare, columns).column is use.column:
            return bare + setting.removeprefix(name)
    return setting


def shown_order(use: Use) -> str:
    """That of day and month, where it is no setting yet. Next week's dates may not show it."""
    cells = use.column.sample
    is_open = use.key in ("release", "due") and use.unit not in DATE_ORDERS
    return date_order(cells, day_first_of(use)) if is_open and all(map(split_date, cells)) else ""
