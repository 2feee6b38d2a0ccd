"""An axis in hours that really pass, labelled by the plant's clock where there is one."""

from datetime import datetime
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from touaco._model.clock import DAY, HOUR, WEEK, WallClock, moment_at

_STEPS = (HOUR // 4, HOUR // 2, *(hours * HOUR for hours in (1, 2, 3, 6, 12)), DAY, 2 * DAY, WEEK)
_FIRST_MONDAY = 4 * DAY  # of 1970
_MOST_TICKS = 11


def label_time(axes: Axes, start: datetime | None, hours: float) -> None:
    axes.set_xlim(0, hours)
    if start is None:
        axes.set_xlabel("hours from the start")
        return
    ticks = clock_ticks(start, hours)
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set_xlabel(f"{start.tzinfo} time, from {start:%Y-%m-%d %H:%M}")


def clock_ticks(start: datetime, hours: float) -> dict[float, str]:
    """Labels by their hour, at round times of the clock, so unevenly where the clocks change."""
    shortest = hours * HOUR / _MOST_TICKS
    step = next((step for step in _STEPS if step >= shortest), int(shortest / WEEK + 1) * WEEK)
    # Clocks change by whole quarter-hours.
    elapsed = np.arange(-round(start.timestamp()) % _STEPS[0], round(hours * HOUR) + 1, _STEPS[0])
    on_step = (WallClock.at(start, elapsed).shown - _FIRST_MONDAY) % step == 0
    ticks = (elapsed[on_step] / HOUR).tolist() or [0]
    moments = [moment_at(start, tick) for tick in ticks]
    changes = len({moment.utcoffset() for moment in moments}) > 1
    labels = []
    for before, moment in pairwise([None, *moments]):
        assert moment is not None
        lines = [f"{moment:%H:%M}"] if step < DAY else []
        if before is None or before.date() != moment.date():
            lines.append(f"{moment:%a}{' ' if lines else chr(10)}{moment.day} {moment:%b}")
        if changes and (before is None or before.utcoffset() != moment.utcoffset()):
            lines.append(f"{moment:%Z}")
        labels.append("\n".join(lines))
    return dict(zip(ticks, labels, strict=True))
