"""An axis in hours that really pass, labelled by the plant's clock where there is one."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from touaco._model.clock import DAY, HOUR, WEEK, WallClock, moment_at

_STEPS = (HOUR // 4, HOUR // 2, *(hours * HOUR for hours in (1, 2, 3, 6, 12)), DAY, 2 * DAY, WEEK)
_FIRST_MONDAY = 4 * DAY  # of 1970
_MOST_TICKS, _MOST_SPANS = 11, 13
_LONGEST_WHOLE = 8 * 24  # a week's plan that runs a little over stays in one piece


class Span(NamedTuple):
    """The hours that one row of a Gantt chart shows. It has a name if it is not the whole plan."""

    begin: float
    end: float
    name: str = ""


def weeks(start: datetime | None, hours: float) -> list[Span]:
    """They begin at the start's time of day. Past a quarter of a year, a span has several."""
    if hours <= _LONGEST_WHOLE:
        return [Span(0, hours * 1.005)]

    def edge(week: int) -> tuple[float, str]:
        if start is None:
            return week * WEEK / HOUR, f"hour {week * WEEK // HOUR}"
        moment = start + timedelta(weeks=week)
        elapsed = (moment.timestamp() - start.timestamp()) / HOUR
        return elapsed, f"{moment_at(start, elapsed):%a %Y-%m-%d %H:%M}"

    spans: list[Span] = []
    each = math.ceil(hours * HOUR / WEEK / _MOST_SPANS)
    while not spans or spans[-1].end < hours:
        week = len(spans) * each
        (begin, when), (end, _) = edge(week), edge(week + each)
        which = f"Week {week + 1}" if each == 1 else f"Weeks {week + 1} to {week + each}"
        spans.append(Span(begin, end, f"{which}, from {when}"))
    return spans


def label_time(panels: Sequence[Axes], start: datetime | None, span: Span) -> None:
    """Under the last of them, and in a picture of several weeks under the first too."""
    ticks = {} if start is None else clock_ticks(start, span.end, span.begin)
    for axes in panels:
        if ticks:
            axes.set_xticks(list(ticks), list(ticks.values()))
        axes.set_xlim(span.begin, span.end)
        axes.tick_params(labelbottom=axes is panels[-1] or bool(span.name and axes is panels[0]))
    panels[-1].set_xlabel(f"{start.tzinfo} time" if start else "hours from the start")


def clock_ticks(start: datetime, hours: float, since: float = 0) -> dict[float, str]:
    """Labels by their hour, at round times of the clock, so unevenly where the clocks change."""
    shortest, first = (hours - since) * HOUR / _MOST_TICKS, round(since * HOUR)
    step = next((step for step in _STEPS if step >= shortest), int(shortest / WEEK + 1) * WEEK)
    # Clocks change by whole quarter-hours.
    first += -(round(start.timestamp()) + first) % _STEPS[0]
    elapsed = np.arange(first, round(hours * HOUR) + 1, _STEPS[0])
    on_step = (WallClock.at(start, elapsed).shown - _FIRST_MONDAY) % step == 0
    ticks = (elapsed[on_step] / HOUR).tolist() or [since]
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
