"""What the rows of one schedule say: where each job is placed, and what is stated beside that."""

import math
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from types import SimpleNamespace
from typing import Any

from touaco._digest.batches import as_batch_number
from touaco._history.questions import other_durations
from touaco._model.errors import InputError, notice
from touaco._model.front import EarlierPeaks
from touaco._model.instance import Instance
from touaco._model.limits import Size
from touaco._model.marks import is_mark
from touaco._verify.check import Audit, audit
from touaco._verify.placements import Placement
from touaco._verify.verdict import Verdict
from touaco.formats._files.quoting import quote, unprotect
from touaco.formats._results.times import actual_times, edges_in, hours_in, with_full_dates
from touaco.formats._run_sheets.read import OPEN_REST, RunSheet
from touaco.formats._tables.table import Table
from touaco.formats._values.numbers import fold, is_number, parse_number, parse_size, speller
from touaco.formats._writing.rows import ACTUAL_COLUMNS, REST_COLUMNS, number_text

_TEXTS = ("machine", "job", "step", "rest", "family", "earlier_peaks")
_HOURS = ("start", "end", "rest_start", "warm_up_start", "now", "unload", *ACTUAL_COLUMNS)


def entries_in(table: Table) -> list[SimpleNamespace]:
    """The rows as they stand, read without an instance. Each has the columns of a schedule file."""
    if "start" not in table:
        raise InputError("the column 'start' is missing", file=table.file)
    columns: dict[str, Sequence[Any]] = {
        **{key: table.read(key, unprotect) for key in _TEXTS},
        **{key: hours_in(table, key) for key in _HOURS},
        **{key: table.datetimes(key) for key in ("start_time", "end_time")},
        **{key: table.numbers(key, parse_number) for key in ("fill", "batch_cost")},
        "batch": table.read("batch", lambda label: as_batch_number(unprotect(label))),
    }
    columns |= {key: table.filled(key, columns[key]) for key in ("job", "start")}
    rows = zip(*columns.values(), strict=True)
    return [SimpleNamespace(**dict(zip(columns, row, strict=True))) for row in rows]


def placements_in(table: Table, start: datetime | None) -> tuple[list[Placement], list[str]]:
    """The placements, and a sentence for each row whose hours and clock time disagree."""
    if isinstance(table, RunSheet):
        table.require_clock(start)
    table, contradictions = with_full_dates(table, start), list[str]()
    starts, ends = (edges_in(table, key, start, contradictions) for key in ("start", "end"))
    column = "start" if "start" in table else "start_time"
    keys = "job", "machine", "batch", "family", "step"
    jobs, machines, labels, families, steps = (table.read(key, unprotect) for key in keys)
    ids = table.filled("job", jobs)
    batches = list(zip(machines, starts, map(is_mark, ids), strict=True))
    rests: list[Any] = [_rests(table, batches)]
    rests += (hours_in(table, key, start) for key in REST_COLUMNS[1:])
    begins = table.filled(column, starts)
    actual = actual_times(table, start, begins, ends)
    columns: list[Sequence[Any]] = [ids, begins, machines, ends, labels, *rests, families, steps]
    return list(map(Placement, *columns, *actual)), contradictions


def _rests(table: Table, batches: Sequence[Hashable]) -> list[str | None]:
    """An empty cell means that the oven stays ready, unless another row of its batch says more."""
    rests = table.read("rest", unprotect)
    if "rest" not in table:
        return rests
    rows = zip(batches, rests, table.texts(OPEN_REST), strict=True)
    resting = {batch for batch, rest, is_open in rows if rest or is_open}
    return [rest if batch in resting else "" for batch, rest in zip(batches, rests, strict=True)]


def examine(table: Table, instance: Instance, now: float | None = None) -> tuple[Audit, list[str]]:
    """What the verifier makes of the rows, and every fault: its own, and the file's."""
    placements, contradictions = placements_for(table, instance)
    now = now_in(table, instance.start) if now is None else now
    found = audit(instance, placements, now, earlier_peaks_in(table))
    return found, [*found.verdict.violations, *contradictions]


def now_in(table: Table, start: datetime | None = None) -> float | None:
    """The moment of the replan that made these rows, if they tell it."""
    return max((each for each in hours_in(table, "now", start) if each is not None), default=None)


def earlier_peaks_in(table: Table) -> EarlierPeaks:
    return next(filter(None, table.read("earlier_peaks", _peaks)), ())


def _peaks(text: str) -> EarlierPeaks:
    pairs = (peak.partition("@") for peak in text.split("|"))
    return tuple((parse_number(hours), parse_number(power)) for power, _, hours in pairs)


def placements_for(table: Table, instance: Instance) -> tuple[list[Placement], list[str]]:
    """As `placements_in`, with the instance's spelling of each name."""
    known = {
        "job": [job.id for job in instance.jobs],
        "step": [step.name for step in instance.steps],
        "machine": [machine.name for machine in instance.machines],
        "rest": [each.name for machine in instance.machines for each in machine.standby],
    }
    # In what touaco wrote, an id in another letter case is another job, which has left the table.
    is_typed = "point" not in table and not isinstance(table, RunSheet)
    for key, names in known.items():
        table = _with_known_names(table, key, set(names), any_case=is_typed or key != "job")
    return placements_in(table, instance.start)


def misstatements(table: Table, verdict: Verdict) -> Iterator[str]:
    for key, true in (("makespan", verdict.makespan), ("cost", verdict.cost)):
        for value in stated(table, key):
            if not _is_rounded_from(value, true):
                yield f"the stated {key} is {number_text(value)}, but it comes to {true:.12g}"


def _is_rounded_from(value: float, true: float) -> bool:
    """A spreadsheet may have rounded a figure, but to no fewer than two decimals."""
    decimals = max(len(number_text(value).partition(".")[2]), 2)
    return math.isclose(value, true, rel_tol=1e-8, abs_tol=max(0.5001 * 10**-decimals, 1e-7))


def _with_known_names(table: Table, key: str, names: set[str], any_case: bool) -> Table:
    """A spreadsheet saves 007 as 7, and people type LARGE. Undo that where only one name fits."""

    def likeness(name: str) -> Size | str:
        with suppress(InputError):
            return parse_size(name)
        return fold(name) if any_case else name

    texts = table.texts(key)
    if not (strangers := set(texts).difference(names, [""])):
        return table
    spell = speller(names - {text for text in texts if is_number(text)}, likeness)
    for text in [t for t in texts if t in strangers and is_number(t) and spell(t) != t][:1]:
        what = f"the {key} {quote(text)} as {quote(spell(text))}"
        notice(f"{table.file}: reading {what}, which a spreadsheet turned into a number")
    return table.with_column(table.index(key), (spell(t) if t in strangers else t for t in texts))


def finish_in(table: Table) -> datetime | None:
    """The clock time at which the last batch ends, if the rows give it."""
    if "end" not in table or "end_time" not in table:
        return None
    ends = table.durations("end")
    return table.datetimes("end_time")[max(range(len(table)), key=lambda row: ends[row] or 0)]


def has_new_reports(table: Table) -> bool:
    """Whether it has an actual time that is not the planned one too."""
    keys = (key for key in ("start", "end") if f"actual_{key}" in table)
    pairs = (zip(table.texts(f"actual_{key}"), table.texts(key), strict=True) for key in keys)
    return any(actual not in ("", planned) for each in pairs for actual, planned in each)


def stated(table: Table, key: str) -> list[float]:
    """The different values that the rows give for the whole schedule's makespan or cost."""
    if has_new_reports(table):  # They outdate the totals.
        return []
    values = hours_in(table, key) if key == "makespan" else table.numbers(key, parse_number)
    return [value for value in dict.fromkeys(values) if value is not None]


def examine_own(table: Table, instance: Instance) -> tuple[Audit, list[str]]:
    """Like `examine`, but a plan that is mostly not of this instance is refused."""
    found, faults = examine(table, instance)
    why = other_jobs(table, instance, found) or other_durations(instance, found.rows)
    if 2 * len(contradictions := faults[len(found.verdict.violations) :]) > max(len(table), 2):
        why = why or f"it has another start ({contradictions[0]})"
    if why:
        raise InputError(foreign(instance, why), file=table.file)
    return found, faults


def other_jobs(table: Table, instance: Instance, found: Audit) -> str:
    """Why most rows have no place in the instance, if so. Most of a replan's jobs may be done."""
    is_replan = now_in(table, instance.start) is not None
    if 2 * len(found.rows) >= (1 if is_replan else min(len(table), len(instance.steps))):
        return ""
    return f"{len(table) - len(found.rows):,} of its rows name an unknown job or machine"


def foreign(instance: Instance, why: str) -> str:
    return f"this seems to be a plan of another instance than {quote(instance.name)}: {why}"
