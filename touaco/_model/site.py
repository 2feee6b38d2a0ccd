"""The site around the ovens: its meter, its other load, its solar power and its demand charges."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from touaco._model.clock import Hours
from touaco._model.curve import Curve
from touaco._model.errors import InputError
from touaco._model.limits import (
    as_amount,
    as_duration,
    as_finite,
    as_positive,
    as_text,
    as_tuple,
    list_of,
    settle,
)
from touaco._model.time_series import TimeSeries

REPEAT_HINT = "`repeat: true` extends it"


@dataclass(frozen=True)
class Load(TimeSeries):
    """So many kW for every `step` hours from time 0. It ends, unless it is to `repeat`."""

    values: Sequence[float]
    step: float = 1
    repeat: bool = False

    def __post_init__(self) -> None:
        self._settle("values", "power")


@dataclass(frozen=True)
class DemandCharge:
    """`price` per kW of the highest interval that begins in any of its `hours`, or at any time.

    It is due once for each calendar month. `peak_so_far` is the highest load, in kW, that the meter
    has recorded in the month of the start. The plant is taken to reach it in later months too,
    unless `later_peak` says otherwise. In a month without either, the charge counts by the share of
    that month that lies between the start and the horizon.
    """

    price: float
    hours: Sequence[Hours] = ()
    _: KW_ONLY
    peak_so_far: float | None = None
    later_peak: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        hours = [self.hours] if isinstance(self.hours, Hours) else self.hours
        object.__setattr__(self, "hours", as_tuple(hours, Hours, "hours"))
        settle(self, as_amount, "price", "peak_so_far", "later_peak")
        settle(self, as_text, "name")


@dataclass(frozen=True, kw_only=True)
class Site:
    """The meter sees the `base_load`, less the `generation`, plus the ovens, all in kW.

    It takes their mean over each `interval` of so many hours. Surplus earns `export_price` a kWh.
    """

    max_power: float | None = None
    interval: float = 0.25
    base_load: float | Load = 0
    generation: float | Load = 0
    export_price: float = 0
    demand_charges: Sequence[DemandCharge] = ()

    def __post_init__(self) -> None:
        settle(self, list_of(DemandCharge), "demand_charges")
        settle(self, as_duration, "interval")
        numbers = (key for key in ("base_load", "generation") if key not in loads_of(self))
        settle(self, as_finite, "export_price", *numbers)
        settle(self, as_positive, "max_power")


def loads_of(site: Site) -> dict[str, Load]:
    """Those that are series, by the name of their key."""
    both = {"base_load": site.base_load, "generation": site.generation}
    return {name: load for name, load in both.items() if isinstance(load, Load)}


def load_ends(site: Site) -> dict[str, int]:
    """The second at which each series ends, unless it repeats."""
    return {name: load._length for name, load in loads_of(site).items() if not load.repeat}


def load_curve(load: float | Load, span: int) -> Curve:
    """Its kW over the first `span` seconds, or as many as there are."""
    if not isinstance(load, Load):
        return Curve(np.array([0, span]), np.array([load], dtype=float))
    cycle = load._cycle()
    if load.repeat and span > cycle.longest_repeat and len(cycle.prices) > 1:
        raise InputError("a repeated load changes too often; use a longer step", ("site",))
    return cycle.repeated(span) if load.repeat else cycle.cut(span)
