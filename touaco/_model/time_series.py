"""A number for every step of time, as prices and loads are given: in a list, or from pandas."""

from collections.abc import Mapping, Set
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from touaco._model.clock import HOUR, describe_hours, describe_moment, hours_from, seconds
from touaco._model.curve import Curve
from touaco._model.errors import InputError
from touaco._model.limits import (
    MAX_HOURS,
    MAX_NUMBER,
    as_duration,
    as_flag,
    as_number,
    as_tuple,
    settle,
)


class TimeSeries:
    """What `Series` and `Load` share. Their values count from time 0."""

    step: float
    repeat: bool
    _values: tuple[float, ...]
    _first: datetime | None = None  # the first date of an index

    def _settle(self, field: str, what: str) -> None:
        """Check the values in `field`, each of which is a `what`, and make them a tuple."""
        settle(self, as_duration, "step")
        settle(self, as_flag, "repeat")
        values = getattr(self, field)
        vars(self)[field] = vars(self)["_values"] = _numbers(values, self.step, field, what)
        if (stamps := _stamps(values)) is not None:
            _require_step(stamps, self.step, field)
            if isinstance(stamps[0], datetime):
                vars(self)["_first"] = stamps[0]

    @property
    def _length(self) -> int:
        """In seconds."""
        return len(self._values) * seconds(self.step)

    def _cycle(self) -> Curve:
        edges = np.arange(len(self._values) + 1) * seconds(self.step)
        return Curve(edges, np.array(self._values, dtype=float)).merged()

    def _require_from(self, start: datetime | None, *field: str) -> None:
        """Dated values must begin at the start; or, if they repeat, whole cycles away from it."""
        if self._first is None or start is None:
            return
        offset = seconds(hours_from(start, self._first))
        if offset % self._length if self.repeat else offset:
            begin, wanted = (describe_moment(start, at / HOUR) for at in (offset, 0))
            cause = f"the index of the {field[-1]} begins at {begin}, but the start is {wanted}"
            remedy = "cut it with .loc[start:], or drop the dates with .to_numpy()"
            raise InputError(f"{cause}; {remedy}", field)


def _numbers(values: object, step: float, field: str, what: str) -> tuple[float, ...]:
    # Going through a table or a mapping yields its labels, which may be numbers too.
    if isinstance(values, Mapping | Set | bytes) or hasattr(values, "columns"):
        cause = f"{field} must be numbers in the order of time, not a {type(values).__name__}"
        raise InputError(f"{cause}; give a list, or one column of a table", (field,))
    numbers = as_tuple(values, object, field)
    if not set(map(type, numbers)) <= {int, float}:
        numbers = tuple(as_number(number, field, at) for at, number in enumerate(numbers))
    if not numbers:
        raise InputError(f"{field} is empty", (field,))
    if step * len(numbers) > MAX_HOURS:
        raise InputError(f"the {field} run beyond the limit of {MAX_HOURS:,} hours", ("step",))
    usable = np.abs(np.array(numbers, dtype=float)) <= MAX_NUMBER
    if not usable.all():
        index = int(usable.argmin())
        raise InputError(f"{numbers[index]} is no usable {what}", (field, index))
    return numbers


def _stamps(values: object) -> Any:
    """The index of a pandas series, if that holds times."""
    index = getattr(values, "index", None)
    if index is None or callable(index):
        return None
    if hasattr(index, "to_timestamp"):  # an index of periods
        index = index.to_timestamp()
    return index if isinstance(index[0], datetime | timedelta) else None


def _require_step(stamps: Any, step: float, field: str) -> None:
    gaps = [gap.total_seconds() / HOUR for gap in (stamps[1:] - stamps[:-1]).unique()]
    if len(gaps) > 1 or not all(gap > 0 for gap in gaps):
        cause = f"the index of the {field} does not rise in even steps; sort it and fill its gaps"
        raise InputError(cause, (field,))
    if gaps and seconds(gaps[0]) != seconds(step):
        cause = f"the index of the {field} has steps of {describe_hours(gaps[0])}, not {step:g}"
        raise InputError(f"{cause}; give step={gaps[0]:.10g}", ("step",))
