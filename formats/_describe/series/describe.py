"""From the grids of some files, and the settings that the user gives, to all settings."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, date, tzinfo

from touaco._model.clock import DAY, HOUR, describe_slot
from touaco._model.errors import InputError, notice
from touaco.formats._describe.series.asking import Settings
from touaco.formats._describe.series.columns import figure_column, has_figures
from touaco.formats._describe.series.day_order import is_day_first
from touaco.formats._describe.series.edges import mark_ends, period_lengths
from touaco.formats._describe.series.parts import File, find_exports
from touaco.formats._describe.series.rows import names_rows, require_one_series, without_blocks
from touaco.formats._describe.series.summer_time import in_true_time, with_offsets
from touaco.formats._describe.series.time_columns import clock_columns, time_columns
from touaco.formats._describe.series.words import names
from touaco.formats._describe.series.zones import in_chosen_zone, offsets_beside, stated_zone
from touaco.formats._files.quoting import quote
from touaco.formats._files.source import located
from touaco.formats._series.curve import Description
from touaco.formats._series.export import PRICE, Column, Export
from touaco.formats._series.figures import number_in, read_figures
from touaco.formats._series.instants import Stamps
from touaco.formats._series.stamps import TimeColumns, read_stamps
from touaco.formats._tables.grid import paused_collector
from touaco.formats._values.moments import split_date
from touaco.formats._values.numbers import parse_duration
from touaco.formats._values.zones import parse_zone

_ZONE_HINT = "give the plant's as `timezone:` beside `start:`, or --timezone"


def describe_series(
    files: Iterable[File], settings: Settings, noun: str, plant: tzinfo | None, day: date | None
) -> list[Description]:
    """One for each layout. `plant` is the plant's zone, and `day` that of the plan's start."""
    with paused_collector():
        found = []
        for export in find_exports(files, settings, noun):
            with located(export.file):
                found.append(_describe(export, settings, plant, day))
        return found


def _describe(
    export: Export, settings: Settings, plant: tzinfo | None, day: date | None
) -> Description:
    chosen = settings["timezone"].read(parse_zone) if "timezone" in settings else None
    step = settings["step"].read(_parse_step) if "step" in settings else None
    columns = time_columns(export, chosen, plant)
    day_first = is_day_first(export, columns, settings.get("dates"), day)
    if not (times := read_stamps(columns, day_first)).known.any():
        raise export.error(0, f"cannot read the time {quote(columns.date.cells[0])}")

    column = _figure_column(export, columns, settings)
    mark = export.grids[0].decimal_mark([number_in(cell) for cell in column.distinct[:5000]])
    figures = read_figures(column, mark)

    zone = chosen or stated_zone(export, columns.shown, times)
    is_zoneless = plant is None and day is not None
    if is_zoneless and (zone or times.has_offsets):
        cause = f"the {export.noun}s are stamped in a known zone, but the start is in none"
        raise InputError(f"{cause}: {_ZONE_HINT}")
    periods = (
        period_lengths(export, columns, times, figures.given, step) if times.are_periods else None
    )
    ends = mark_ends(export, columns, times, settings.get("stamps"))
    stamps = Stamps(times, zone or plant or UTC, ends, periods)
    series = Description(export, columns, day_first, stamps, figures, zone is not None)
    series = _without_rows_to_spare(series)

    if (offsets := offsets_beside(export, columns.shown[-1], times)) is not None and is_zoneless:
        cause = "the start is in no zone, so the offsets beside the stamps are left out"
        notice(f"{export.file}: {cause}; {_ZONE_HINT}")
    elif offsets is not None:
        series = with_offsets(series, offsets)
    if chosen and series.stamps.times.has_offsets:
        times = in_chosen_zone(export, series.stamps.times, chosen)
        series = replace(series, stamps=replace(series.stamps, times=times))
    require_one_series(series)
    _require_step(series, step, settings)
    return in_true_time(without_blocks(series), plant, is_set=chosen is not None)


def _without_rows_to_spare(series: Description) -> Description:
    """A grid has a blank cell for an hour that the day lacks, which must not count as one."""
    if series.stamps.periods is None:
        return series
    times, given = series.stamps.times, series.figures.given
    is_spare = ~given & (times.clock * series.stamps.periods > DAY - HOUR)
    return replace(series, stamps=series.stamps.without(is_spare.nonzero()[0]))


def _figure_column(export: Export, columns: TimeColumns, settings: Settings) -> Column:
    setting = settings.get("column")
    setting = None if setting and names_rows(export, setting.text()) else setting
    dated = [each for each in export.columns if each.mostly(split_date, 0.5)]
    clocks = [
        each for each in clock_columns(export) if not (setting or names(export.noun, each.title))
    ]
    column = figure_column(export, [*dated, *columns.shown, *clocks], setting, "unit" in settings)
    for used in (each for each in columns.shown if each.title):
        alike = [each for each in export.columns[: column.number] if each.title == used.title]
        if alike and alike[-1] not in columns.shown:
            _require_one_table(export, used, alike[-1])
    return column


def _require_one_table(export: Export, used: Column, nearest: Column) -> None:
    """A header of times that recurs nearer to the figures, after others, begins another table."""
    begin, end = sorted((used.number, nearest.number))
    agrees = all(
        one in other or other in one for one, other in zip(used.cells, nearest.cells, strict=True)
    )
    if (
        any(map(has_figures, export.columns[begin : end - 1]))
        and nearest.distinct[1:]
        and not agrees
    ):
        cause = f"{used.label} and {nearest.label} give different times"
        raise InputError(f"{cause}; put tables that stand side by side one under the other")


def _parse_step(text: str) -> int:
    if not 60 <= (step := parse_duration(text) * HOUR) <= DAY:
        raise InputError(f"{quote(text)} is no length of a period, such as 1h or 15min")
    return round(step)


def _require_step(series: Description, step: int | None, settings: Settings) -> None:
    rows = series.stamps.intervals
    if step is not None and step not in (lengths := rows.end - rows.begin):
        cause = f"the rows of {series.export.file} last {describe_slot(int(lengths[0]))}"
        hint = f"; to pay their mean, give `billed_by: {describe_slot(step)}` in the tariff"
        cause += ", and `step` is only for numbered periods whose length is open"
        raise settings["step"].error(cause + hint * (series.export.noun == PRICE))
