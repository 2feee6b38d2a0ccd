"""Warnings of the columns that are left out. One that could change the plan gets its own.

A rule gives the consequence and the flag; "" if the column is harmless; None to ask the next rule.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from touaco._model.errors import notice
from touaco._model.limits import MAX_JOBS
from touaco.formats._jobs.cells import machine_names
from touaco.formats._jobs.columns import Column, fold, without_unit
from touaco.formats._jobs.entries import JOB_KEYS
from touaco.formats._jobs.hints import Hints, as_sizes, keeping, span
from touaco.formats._jobs.moments import near_dates
from touaco.formats._jobs.reading import recap
from touaco.formats._jobs.settings import column_flags
from touaco.formats._jobs.topics import is_about
from touaco.formats._jobs.unnamed import FEW_LABELS, is_numbering, labels, numbers
from touaco.formats._moments import parse_moment
from touaco.formats._sizes import SIZE_UNITS
from touaco.formats._text import quote, quote_all
from touaco.formats._units import HOURS, unit_named
from touaco.formats._values import is_number

_MOST_JUDGED = 200  # columns


def warn_of(left: Sequence[Column], hints: Hints) -> list[Column]:
    """Returns the columns that got a warning of their own. The rest are named at once."""
    doubted = []
    for column in left[:_MOST_JUDGED]:
        doubts = (rule(column, hints) for rule in _RULES)
        if doubt := next((each for each in doubts if each is not None), ""):
            notice(f"{column.table.file}: {column.label} is left out, {doubt}")
            doubted.append(column)
    if rest := [column for column in left if column not in doubted]:
        names = ", ".join(column.label for column in rest[:20]) + ", ..." * (len(rest) > 20)
        if hints.is_open("id") and rest[0].at == 0 and len(rest[0].counts) == len(rest[0].cells):
            names += f"; {column_flags('id', [rest[0].name])} names the jobs"
        elif not all(column.is_about("aside") for column in rest):
            names += "; --column KEY=HEADER reads one"
        recap(f"{rest[0].table.file}: ignoring {'the columns ' * bool(rest[0].header)}{names}")
    return doubted


def _unit(column: Column, hints: Hints) -> str | None:
    """Units that serve no column, or unknown words where a unit would stand."""
    is_titled = column.is_about("unit")
    if not is_titled and len(column.sample) > 1 and all(len(c) == 1 for c in column.sample):
        return None  # grades, such as H and M
    for key, units in (("duration", HOURS), ("size", SIZE_UNITS)):
        bare = [use for use in hints.choice.get(key, ()) if not use.unit and not use.units]
        if not bare or max(map(len, column.sample)) > 12:
            continue
        use, known = bare[0], column.units.intersection(units)
        so = f"so {use.column.label} counts {'hours' if key == 'duration' else 'as it stands'}"
        if known == column.units:
            flag = replace(use, units=column).flag()
            return f"{so}; if {quote(column.sample[0])} is its unit, give {flag}"
        if known and (is_titled or column.at == use.column.at + 1):
            cells = [cell for cell in column.sample if unit_named(cell) in units]
            return f"{so}, be it in {quote_all(column.sample, 4)}; {keeping(column, cells)}"
        is_word = (
            len(column.counts) == 1 and column.sample[0].islower() and len(column.sample[0]) > 1
        )
        is_word = is_word and not (column.heading.key or column.is_about("status"))
        if key == "duration" and column.at == use.column.at + 1 and (is_word or is_titled):
            return f"{so}; if {quote(column.sample[0])} is another unit, give --duration-unit min"
    return "" if is_titled and "" not in column.units else None


def _oven(column: Column, hints: Hints) -> str | None:
    names = {name for cell in column.sample for name in machine_names(cell)}
    if len(hints.plant.ovens) < 2 or not names or not names <= set(hints.plant.ovens):
        return None
    doubt = f"so any oven takes any job; {column_flags('machines', [column.name])} binds them"
    return doubt if hints.is_open("machines") else ""


def _status(column: Column, hints: Hints) -> str | None:
    """By its header, or by a word such as "done" in that or in its cells."""
    is_few = len(column.counts) <= FEW_LABELS
    done = [cell for cell in column.sample if is_few and len(cell) < 25 and _says_done(cell)]
    if _says_done(column.header) and "" in column.counts and not _is_ahead(column, hints):
        done = [cell for cell in column.counts if cell]
    if done and (rest := list(column.counts.keys() - done)):
        return f"so rows with {quote(done[0])} are planned too; {keeping(column, rest)}"
    is_status = column.is_about("status") or (is_few and _says_done(column.header))
    if is_status and len(column.counts) > 1 and not column.is_dates:
        return f"so every row is planned; {keeping(column)}"
    return None


def _says_done(text: str) -> bool:
    return is_about("done", text) and not is_about("not", text)


def _aside(column: Column, hints: Hints) -> str | None:
    return "" if column.is_about("aside") or is_numbering(column, hints) else None


def _is_ahead(column: Column, hints: Hints) -> bool:
    """Whether it holds dates, and not only past ones such as the day of the order."""
    start = hints.plant.start
    if not column.is_dates:
        is_plain = any(re.fullmatch(r"\d+(\.\d)?", cell) for cell in column.sample)
        return not is_plain and near_dates(column, start)
    order = column.table.day_first(column.at)
    return max(column.parsed(lambda cell: parse_moment(cell, start, None, order)), default=1) > 0


def _dates(column: Column, hints: Hints) -> str | None:
    if not _is_ahead(column, hints):
        return "" if column.is_dates else None
    keys = filter(hints.is_open, ("due", "release"))
    flags = " or ".join(column_flags(key, [column.name]) for key in keys)
    clock = "" if hints.plant.start else ", with --start"
    return flags and f"so dates such as {quote(column.sample[0])} bind no job; give {flags}{clock}"


def _family(column: Column, hints: Hints) -> str | None:
    if not column.is_temperature and column.heading.key != "family":
        return None
    pair = hints.mixed_pair(column)
    return pair and f"so {pair} may share a batch; {hints.parting(column)}"


def _misspelt(column: Column, hints: Hints) -> str | None:
    keys = get_close_matches(fold(column.header), list(filter(hints.is_open, JOB_KEYS)), 1, 0.75)
    return f"but did you mean {keys[0]!r}? Give {hints.adding(keys[0], column)}" if keys else None


def _duration(column: Column, hints: Hints) -> str | None:
    main = hints.choice["duration"][0].column
    is_named = column.is_about("time") or column.is_about("phase") or _alike(column, main)
    is_clock = all(":" in cell for cell in column.sample)
    if column.is_weight or not (column.is_timed or ((is_named or is_clock) and column.durations)):
        return None
    unit = unit_named(column.heading.unit) if is_number(column.sample[0]) else ""
    first = quote(f"{column.sample[0]} {unit}" if unit in HOURS else column.sample[0])
    if column.is_about("limit"):
        doubt = f"so a batch may outlast {first}; {hints.adding('max_duration', column)} limits it"
        return doubt if hints.is_open("max_duration") else ""
    if column.is_about("edge") and is_clock:
        return ""
    doubt = (
        f"so times such as {first} take no oven time; {hints.adding('duration', column)} adds them"
    )
    return doubt if max(column.durations) > 0 and min(column.durations) >= 0 else ""


def _alike(column: Column, other: Column) -> bool:
    """Whether two headers begin or end alike, as those of phases do."""
    one, two = without_unit(column.header), without_unit(other.header)
    length = 2 if max(one, default="") > "\u2e80" else 4  # a Chinese word has two characters
    return len(one) > length and (one[:length] == two[:length] or one[-length:] == two[-length:])


def _weight(column: Column, hints: Hints) -> str | None:
    is_share = hints.is_open("size") and any(amount.unit == "%" for amount in column.amounts)
    if not (column.is_weight or is_share or (column.heading.key == "size" and column.amounts)):
        return None
    if "size" in hints.settings.columns or column.is_about("limit"):
        return ""
    needs = "" if hints.fit(column.amounts) else ", with a --capacity to match, in the same unit"
    return f"so {hints.sizes} and a batch may be overloaded; {as_sizes(column)}{needs}"


def _quantity(column: Column, hints: Hints) -> str | None:
    counts = [amount.number for amount in column.amounts]
    if not column.is_about("quantity") or not counts or hints.is_open("size"):
        return None
    are_whole = all(n == int(n) and 1 <= n <= MAX_JOBS / len(column.cells) for n in counts)
    if not are_whole or max(counts) == 1 or not hints.is_open("count"):
        return ""
    flags = hints.adding("count", column)
    return f"so a row is one job; {flags} makes it {span(column)} jobs of the row's size"


_RULES = (
    _unit, _oven, _status, _aside, _dates, _family, _misspelt, _duration, _weight, _quantity,
    numbers, labels,
)  # fmt: skip
