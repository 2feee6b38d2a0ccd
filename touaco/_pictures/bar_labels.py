"""What a bar says, as far as there is room: its number, then its times, then its jobs.

Lengths are inches.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import product

from matplotlib.axes import Axes

from touaco._digest.batches import NumberedBatch
from touaco._digest.chart import HALF_BAR
from touaco._model.clock import moment_at
from touaco._pictures.drawing import label
from touaco._pictures.lettering import LINE_HEIGHT, Lettering, length

_LONE_LINE = 0.083  # digits need less room than lines of any letters
_MARGIN, _TOP = 0.025, 0.035
_DASH = "\N{EN DASH}"
_ACROSS, _UPRIGHT = 0, 90


def label_bars(axes: Axes, bars: Sequence[NumberedBatch], start: datetime | None) -> set[int]:
    """The axes must have their final size. Returns the `id` of each bar that got a label.

    A bar that is too narrow has its label beside it, if no other bar is there.
    """
    (first, last), (bottom, top), room = axes.get_xlim(), axes.get_ylim(), axes.get_window_extent()
    hour, lane = room.width / (last - first), room.height / (bottom - top)
    writer, labelled = _Writer(axes, hour / axes.figure.dpi, lane / axes.figure.dpi), set()
    least, taken = _LONE_LINE * axes.figure.dpi / hour, first
    ordered, beside = sorted(bars, key=lambda bar: bar.lane), 1.2 * least
    for bar, following in zip(ordered, [*ordered[1:], None], strict=False):
        left, right = max(bar.start, first), min(bar.end, last)
        limit = following.start if following and following.lane == bar.lane else None
        choices = (
            (left, right, right - left >= least),
            (right, right + beside, right + beside <= (last if limit is None else limit)),
            (left - beside, left, left - beside >= taken),
        )
        spans = [(begin, end) for begin, end, is_free in choices if is_free]
        if spans and writer.write(bar, *spans[0], start):
            labelled.add(id(bar))
            right = max(right, spans[0][1])
        taken = first if limit is None else right
    return labelled


class _Writer:
    def __init__(self, axes: Axes, hour: float, lane: float) -> None:
        self._axes, self._hour, self._lane = axes, hour, lane

    def write(self, bar: NumberedBatch, left: float, right: float, start: datetime | None) -> bool:
        width, height = (right - left) * self._hour, 2 * HALF_BAR * self._lane - _TOP
        middle, top = (left + right) / 2, bar.lane - HALF_BAR + _TOP / self._lane
        name = "#" * isinstance(bar.number, int) + label(str(bar.number), 12)
        room = length(name, "bold") + _MARGIN
        angle, head = (_ACROSS, LINE_HEIGHT) if room <= width else (_UPRIGHT, room)
        if head > height:
            return False
        self._put(name, middle, top, angle, "bold")
        rooms = (_ACROSS, width, height - head), (_UPRIGHT, height - head, max(width, LINE_HEIGHT))
        for (times, jobs), (angle, along, across) in product(_wordings(bar, start), rooms):
            lines = _wrapped(times, "", along) + _wrapped(jobs, ", ", along)
            longest = max(map(length, lines))
            if len(lines) * LINE_HEIGHT <= across and longest + _MARGIN <= along:
                self._put("\n".join(lines), middle, top + (head + 0.01) / self._lane, angle)
                break
        return True

    def _put(
        self, text: str, middle: float, top: float, angle: int, weight: str = "normal"
    ) -> None:
        self._axes.add_artist(Lettering(middle, top, text, angle, weight)).set_clip_on(False)


def _wrapped(words: Sequence[str], joint: str, along: float) -> list[str]:
    lines = list(words[:1])
    for word in words[1:]:
        if length(joined := lines[-1] + joint + word) + 2 * _MARGIN <= along:
            lines[-1] = joined
        else:
            lines.append(word)
    return lines


def _wordings(bar: NumberedBatch, start: datetime | None) -> Iterator[tuple[list[str], list[str]]]:
    """Times and jobs, the fullest first."""
    begin, end = _times(bar, start)
    times = [begin, _DASH + end]
    yield times, [label(job, 24) + " ✖" * (job in bar.late_jobs) for job in bar.jobs]
    if len(bar.jobs) > 1:
        yield times, [f"{len(bar.jobs)} jobs"]
    yield times, []
    yield [begin + _DASH + end], []
    yield [begin + _DASH], []


def _times(bar: NumberedBatch, start: datetime | None) -> list[str]:
    """With the weekday if it lasts a day or more, and the zone in an hour that repeats."""
    if start is None:
        return [f"{round(hours, 2):.10g}" for hours in (bar.start, bar.end)]

    def on_the_clock(hours: float) -> str:
        moment = moment_at(start, hours)
        repeats = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
        return moment.strftime("%a " * (bar.end - bar.start >= 24) + "%H:%M" + " %Z" * repeats)

    return [on_the_clock(bar.start), on_the_clock(bar.end)]
