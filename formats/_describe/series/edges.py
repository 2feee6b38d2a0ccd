"""When each row's step begins and ends: the order of its date, its stamp's edge, its length."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np

from touaco._model.arrays import Longs
from touaco._model.clock import DAY, HOUR, describe_slot
from touaco._model.errors import InputError
from touaco.formats._describe.series.time_columns import highest_period
from touaco.formats._describe.series.words import ENDING, HOURS, START, says, says_end
from touaco.formats._files.quoting import quote
from touaco.formats._series.curve import Series
from touaco.formats._series.export import PRICE, Export
from touaco.formats._series.times import (
    UNKNOWN,
    Stamps,
    Times,
    is_range,
    read_times,
    split_stamps,
    zone_offsets,
)
from touaco.formats._values.moments import date_order, parse_date

_LENGTHS = np.array([3600, 1800, 900, 300])


def day_order(export: Export, stamps: Stamps) -> str:
    """As `dates` names it, or nothing if the dates need none. The first test that tells decides."""
    setting, start = export.request.settings.get("dates"), export.request.day or date.min
    told = setting.choice(("dmy", "mdy")) if setting else ""
    texts = list(dict.fromkeys([*stamps.dates, *split_stamps(stamps.ends[-1:])[0]]))
    if not date_order(texts[:400], True):
        return ""
    days = {order: _days(texts, order == "dmy") for order in ("dmy", "mdy")}
    if len(days["dmy"]) != len(days["mdy"]):
        real = max(days, key=lambda order: len(days[order]))
        if setting and told != real:
            raise setting.error(f"by the dates of {export.file}, its order is {real}, not {told}")
        return real
    unclear = next((at for at, day in days["dmy"].items() if days["mdy"].get(at, day) != day), "")
    if told or not unclear:
        return told
    tests: dict[str, Callable[[list[date]], bool]] = {
        "do the days follow in a row": lambda own: 0 < (max(own) - min(own)).days < 2 * len(own),
        # The stamps' zone may be a day off the plant's.
        "is the start among them": lambda own: any(abs(day - start).days <= 1 for day in own),
    }
    for reason, test in tests.items():
        if len(fit := [order for order, own in days.items() if test([*own.values()])]) == 1:
            export.tell(f"{unclear} is {days[fit[0]][unclear]}, as only then {reason}")
            return fit[0]
    choices = ((order, f"{own[unclear]:%d %B %Y}") for order, own in days.items())
    raise export.ask("dates", f"Which day is {quote(unclear)}?", choices)


def _days(texts: list[str], day_first: bool) -> dict[str, date]:
    days = {}
    for text in texts:
        with suppress(InputError):
            days[text] = parse_date(text, day_first)
    return days


def with_edges(series: Series, step: int) -> Series:
    """With the end of its step that a stamp marks, or with the lengths of numbered periods."""
    setting = series.export.request.settings.get("stamps")
    said, times = setting and setting.choice(("start", "end")), series.times
    if times.are_periods:
        # Periods count from 1, as the hours do at which they end.
        from_zero = said != "end" and times.clock[times.known].min() == 0
        times = _with_lengths(series, times._replace(clock=times.clock + from_zero), step)
        return replace(series, times=times, mark_ends=True)
    if (times.length != UNKNOWN).any():
        return series
    clock = times.clock[times.known]
    closes_days = bool(clock.max() == DAY and clock.min() > 0)
    if setting and said == "start" and closes_days:
        cause = f"the days of {series.export.file} close with 24:00 and lack 00:00"
        raise setting.error(f"{cause}, so its stamps mark the end of each step, not the start")
    return replace(series, mark_ends=said == "end" if said else closes_days or _are_ends(series))


def _are_ends(series: Series) -> bool:
    export, stamps, times = series.export, series.stamps, series.times
    titles = [each.header for each in stamps.columns]
    if any(says_end(each) or says(START, each) for each in titles):
        return any(map(says_end, titles))
    # Another column may give each step as 00:00 - 00:15.
    for column in (each for each in export.columns if each.mostly(is_range)):
        ranges = read_times(stamps.dates, column.cells, None)
        if np.mean((ranges.clock + ranges.length - times.clock) % DAY == 0) > 0.5:
            return True
    return any(says(ENDING, note) for note in export.notes) or _by_midnights(series)


def _by_midnights(series: Series) -> bool:
    """Stamps that begin one step after midnight make whole days only as ends.

    Hours may also be the starts of whole days in the next zone, as prices for days in UTC are.
    """
    export, times = series.export, series.times
    walls = np.sort((times.day + times.clock)[times.known])
    later = walls[walls > walls[0]]
    if len(later) < 2:
        return False
    # The days may be those of the stamps' clock, or those of the plant's.
    step, outer = later[0] - walls[0], np.sort(series.rows.begin)[[0, -1]]
    at_plant = outer + zone_offsets(outer, export.request.plant or series.zone)[0]
    if step < HOUR and [step, 0] in ((at % DAY).tolist() for at in (walls[[0, -1]], at_plant)):
        export.tell("the stamps fill whole days only as the ends of their steps")
        return True
    if step != walls[0] % DAY:
        return False
    is_whole = walls[-1] % DAY == 0
    is_utc_day = (times.offset[times.known] == step).any()
    if is_whole and not is_utc_day if export.noun == PRICE else is_whole or np.ptp(walls) > DAY:
        first = f"{step // HOUR:02}:{step % HOUR // 60:02}"
        choices = ("end", f"it holds up to {first}"), ("start", f"it holds from {first}")
        question = f"The first {export.noun} is stamped {first}. Is that the end of its step?"
        raise export.ask("stamps", question, choices)
    return False


def _with_lengths(series: Series, times: Times, step: int) -> Times:
    """The headers tell how long periods are, or the count of each day, or else the `step`."""
    stamps = series.stamps
    column, highest = stamps.columns[-1], times.clock[times.known].max()
    are_hours = says(HOURS, column.header) or re.match(r"(?i)h\D*\d+$|\d+h$", stamps.labels[0])
    if stamps.columns[2:]:
        length = np.full_like(times.day, HOUR // max(highest_period(column), 1))
    elif (are_hours or not stamps.columns[1:]) and highest <= 25:
        length = np.full_like(times.day, HOUR)
    else:
        length = _by_count(series.export, times, step)
    # A table has a blank for an hour that the day lacks, which must not count as one.
    is_spare = ~series.figures.given & (times.clock * length > DAY - HOUR)
    return times._replace(day=np.where(is_spare, UNKNOWN, times.day), length=length)


def _by_count(export: Export, times: Times, step: int) -> Longs:
    days, day = np.unique(np.where(times.known, times.day, times.day.max()), return_inverse=True)
    counts = np.zeros_like(days)
    np.maximum.at(counts, day[times.known], times.clock[times.known])
    length = _LENGTHS[np.searchsorted((DAY + HOUR) // _LENGTHS[:-1], counts)]  # the longest to fit
    is_whole = np.isin(counts * length, (DAY - HOUR, DAY, DAY + HOUR))
    # A day that is cut short keeps the length of the day before.
    latest = np.maximum.accumulate(np.where(is_whole, np.arange(len(days)), is_whole.argmax()))
    length = np.minimum(length, length[latest])
    # A single day of longer periods may as well be one that is cut short.
    is_open = np.append(length[:-1] != length[1:], True) & (np.diff(length, prepend=DAY) > 0)
    is_open |= ~is_whole.any() & (length > 900)
    if is_open.any() and not step:
        count, first = int(counts[is_open][0]), np.datetime64(int(days[is_open][0]) // DAY, "D")
        minutes = (at for at in (60, 30, 15) if count * at <= 25 * 60)
        choices = ((describe_slot(60 * at), f"{count * at / 60:g} hours in all") for at in minutes)
        raise export.ask("step", f"How long is each of the {count} periods of {first}?", choices)
    return np.where(is_open, step, length)[day]
