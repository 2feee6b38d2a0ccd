"""What a bar says, as far as there is room: its number, then its times, then its jobs.

Lengths are inches.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import product

import numpy as np
from matplotlib.axes import Axes

from touaco._digest.batches import NumberedBatch
from touaco._digest.chart import HALF_BAR
from touaco._digest.tasks import time_of_day
from touaco._model.clock import moment_at
from touaco._pictures.drawing import label
from touaco._pictures.lettering import LINE_HEIGHT, Lettering, length

_LONE_LINE = 0.083  # digits need less room than lines of any letters
_MARGIN, _TOP = 0.04, 0.035


def label_bars(axes: Axes, bars: Sequence[NumberedBatch], start: datetime | None) -> Iterator[int]:
    """Yields the place among the `bars`, which are in order of time, of each that gets a label.

    The axes must have their final size. A bar that is too narrow has its label beside it.
    """
    (first, last), (bottom, top), room = axes.get_xlim(), axes.get_ylim(), axes.get_window_extent()
    hour, lane = np.divide(room.size, (last - first, bottom - top)) / axes.figure.dpi
    least, height, taken = _LONE_LINE / hour, 2 * HALF_BAR * lane - _TOP, dict[int, float]()
    for place, bar in enumerate(bars):
        begin, end = max(bar.start, first), min(bar.end, last)
        is_narrow = end - begin < least
        left = max(begin - least * is_narrow, taken.get(bar.lane, first))
        right = left + least if is_narrow else max(end, left + least)
        if begin < end >= left and (text := _fitting(bar, start, (right - left) * hour, height)):
            y, taken[bar.lane] = bar.lane - HALF_BAR + _TOP / lane, right
            axes.add_artist(Lettering((left + right) / 2, y, *text)).set_clip_on(False)
            yield place


def _fitting(
    bar: NumberedBatch, start: datetime | None, width: float, height: float
) -> tuple[str, int] | None:
    """The fullest text that fits, and its angle."""
    name = "#" * isinstance(bar.number, int) + label(str(bar.number), 12)
    begin, end = (_time(hours, start, bar.end - bar.start >= 24) for hours in (bar.start, bar.end))
    head = [name, f"{begin}\N{EN DASH}{end}"]
    jobs = [label(job, 24) + " ✖" * (job in bar.late_jobs) for job in bar.jobs]
    count = [f"{len(jobs)} jobs"] * (len(jobs) > 1)
    wordings = [(head, jobs), (head, count), (head, []), ([name, begin], []), ([name], [])]
    rooms = (0, width, height), (90, height, max(width, LINE_HEIGHT))
    for (title, contents), (angle, along, across) in product(wordings, rooms):
        lines = _wrapped(title, "  ", along) + _wrapped(contents, ", ", along)
        if len(lines) * LINE_HEIGHT <= across and max(map(length, lines)) + _MARGIN <= along:
            return "\n".join(lines), angle
    return None


def _wrapped(words: Sequence[str], joint: str, along: float) -> list[str]:
    lines = list(words[:1])
    for word in words[1:]:
        if length(joined := lines[-1] + joint + word) + _MARGIN <= along:
            lines[-1] = joined
        else:
            lines.append(word)
    return lines


def _time(hours: float, start: datetime | None, with_day: bool) -> str:
    if start is None:
        return f"{round(hours, 2):.10g}"
    moment = moment_at(start, hours)
    return f"{moment:%a} " * with_day + time_of_day(moment)
