"""What the operator does, in order of time: run each batch, switch off and on, and set up."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import groupby
from typing import NamedTuple

import numpy as np

from touaco._model.clock import HOUR, seconds
from touaco._model.machine import OFF
from touaco._verify.cheapest import READY
from touaco._verify.check import Audit
from touaco._verify.ledger import Ledger
from touaco._verify.pauses import Pauses
from touaco.cli._tables import RUN_SHEET, Listing, fill, readable
from touaco.formats._placements import Entry, as_batch_number
from touaco.formats._rows import Value, clock_time

_SWITCH_OFF = "(switch off)"


class _Line(NamedTuple):
    """The columns of `RUN_SHEET`, in hours. Only a batch has a number."""

    batch: int | str | None
    machine: str | None
    start: float
    end: float | datetime | None
    what: str
    fill: float | None = None
    cost: float | None = None


def run_sheet(found: Audit, title: str = "") -> Listing:
    """From the verifier, which knows the instance."""
    start = found.ledger.batches.facts.instance.start
    lines = [*_audited_lines(found), *_last_lines(found.ledger)]
    return _listing(lines, lambda hours: clock_time(start, hours) or hours, title)


def stated_run_sheet(entries: Sequence[Entry]) -> Listing:
    """From a schedule file alone, which tells neither set-ups nor how long a warm-up takes."""
    return _listing(_stated_lines(entries), _clock_of(entries))


def _listing(lines: Iterable[_Line], when: Callable[[float], Value], title: str = "") -> Listing:
    def shown(end: float | datetime | None) -> Value:
        return when(end) if isinstance(end, float | int) else end

    ordered = sorted(lines, key=lambda line: (line.start, line.machine or ""))
    rows = [
        (batch, machine, when(start), shown(end), what, fill(share), cost)
        for batch, machine, start, end, what, share, cost in ordered
    ]
    return Listing(RUN_SHEET, rows, title)


def _rest_lines(
    machine: str | None, rest: str, begin: float | None, end: float | None, warm: float | None
) -> Iterator[_Line]:
    is_off = rest.casefold() == OFF
    if begin is not None:
        yield _Line(None, machine, begin, end, _SWITCH_OFF if is_off else f"(standby: {rest})")
    if end is not None:
        yield _Line(None, machine, end, warm, "(switch on)" if is_off else "(warm up)")


def _audited_lines(found: Audit) -> Iterator[_Line]:
    ledger, batches = found.ledger, found.ledger.batches
    machines = batches.facts.instance.machines
    costs = np.zeros(len(batches.start) + 1)  # the last is for what no batch bears
    for each in ledger.charges:
        np.add.at(costs, each.batch, each.cost)
    numbers = np.argsort(np.lexsort((batches.machine, batches.start))) + 1
    for at, first in enumerate(batches.first.tolist()):
        machine, jobs = machines[batches.machine[at]], batches.jobs_of(at)
        if ledger.pauses:
            yield from _pause_lines(ledger.pauses, at)
        label = as_batch_number(str(found.rows[first].batch or numbers[at]))
        times = int(batches.start[at]) / HOUR, int(ledger.paid_end[at]) / HOUR
        share = sum(float(job.size) for job in jobs) / float(machine.capacity)
        ids = ", ".join(job.id for job in jobs)
        yield _Line(label, machine.name, *times, ids, share, float(costs[at]))


def _pause_lines(pauses: Pauses, at: int) -> Iterator[_Line]:
    batches, machine = pauses.batches, pauses.batches.machine[at]
    name = batches.facts.instance.machines[machine].name
    edges = (pauses.rest_start, pauses.warm_up_start, pauses.warmed, pauses.end, batches.start)
    rest_start, warm_up_start, warmed, setup, start = (int(edge[at]) / HOUR for edge in edges)
    if pauses.rest[at] != READY:
        rest = batches.facts.rests.names[machine][pauses.rest[at]]
        begin = None if batches.from_off[at] else rest_start
        yield from _rest_lines(name, rest, begin, warm_up_start, warmed)
    if setup < start or pauses.setup_cost[at]:
        family = batches.jobs_of(at)[0].family
        yield _Line(None, name, setup, start, f"(set up for {family})" if family else "(set up)")


def _last_lines(ledger: Ledger) -> Iterator[_Line]:
    """Each oven that is warm in the end is switched off. If unused, no batch bears that cost."""
    batches, last = ledger.batches, ledger.cooling_off
    for at, machine in enumerate(batches.facts.instance.machines):
        ends = ledger.paid_end[batches.machine == at]
        if machine.warm_up and (len(ends) or machine.starts_warm):
            cost = None if len(ends) else float(last.cost[last.machine == at].sum())
            end = int(ends.max(initial=0)) / HOUR
            yield _Line(None, machine.name, end, None, _SWITCH_OFF, cost=cost)


def _stated_lines(entries: Sequence[Entry]) -> Iterator[_Line]:
    def batch_of(entry: Entry) -> tuple[float, str]:
        return entry.start, entry.machine or ""

    last_ends = {}
    for _, members in groupby(sorted(entries, key=batch_of), batch_of):
        first, *_ = rows = list(members)
        machine, jobs = first.machine, ", ".join(entry.job for entry in rows)
        end = first.end_time or first.end
        if first.rest:
            yield from _rest_lines(machine, first.rest, first.rest_start, first.warm_up_start, None)
        yield _Line(first.batch, machine, first.start, end, jobs, first.fill, first.batch_cost)
        last_ends[machine] = first.end
    for machine in {entry.machine for entry in entries if entry.rest}:
        yield from _rest_lines(machine, OFF, last_ends[machine], None, None)


def _clock_of(entries: Sequence[Entry]) -> Callable[[float], Value]:
    """The file names no zone, so the starts and ends around a moment lend it their clock."""
    known: dict[float, datetime] = {}
    for entry in entries:
        for hours, time in ((entry.start, entry.start_time), (entry.end, entry.end_time)):
            if hours is not None and time is not None:
                known.setdefault(hours, time)
    marks = sorted(known)

    def when(hours: float) -> Value:
        if hours in known or not known:
            return known.get(hours, hours)
        after = bisect_left(marks, hours)
        around = marks[max(after - 1, 0) : after + 1]
        times = [known[mark] + timedelta(seconds=seconds(hours - mark)) for mark in around]
        if times[0].utcoffset() == times[-1].utcoffset():
            return times[0]
        return f"{readable(times[0])} {times[0]:%z}"  # the clocks change about then

    return when
