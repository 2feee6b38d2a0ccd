"""Names the columns that are left out. One that could change the plan gets its own warning.

A rule gives the consequence and the flag; "" if the column is harmless; None to ask the next rule.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

from touaco._model.errors import recap
from touaco._model.limits import MAX_JOBS
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._jobs.cells import Use, machine_names
from touaco.formats._jobs.column import Column, fold, without_unit
from touaco.formats._jobs.dates import near_dates
from touaco.formats._jobs.durations import adds_up
from touaco.formats._jobs.entries import JOB_KEYS
from touaco.formats._jobs.fees import FEE_PARSERS
from touaco.formats._jobs.headers import GUESSED, is_about
from touaco.formats._jobs.keys import Choice
from touaco.formats._jobs.settings import Plant, TableSettings, column_flags, flag
from touaco.formats._values.moments import parse_stored_moment
from touaco.formats._values.numbers import is_number
from touaco.formats._values.sizes import SIZE_UNITS, fits
from touaco.formats._values.units import HOURS, unit_named

_MOST_JUDGED = 200  # columns
_MOST_LABEL_WARNINGS = 2
_FEW_LABELS = 12
_MOST_FAMILIES = 60


@dataclass(frozen=True)
class Context:
    """How the rest of the table is read."""

    choice: Choice
    settings: TableSettings
    plant: Plant

    def is_open(self, key: str) -> bool:
        """Whether no column is read for a key, and the user has not said so."""
        return key not in self.choice and key not in self.settings.columns

    def adding(self, key: str, column: Column) -> str:
        """The flags that add a column to those of a key."""
        return column_flags(key, [*(use.setting for use in self.choice.get(key, ())), column.name])

    def mixed_pair(self, column: Column) -> str:
        """Two of a column's values that may share a batch, unless the user wants no families."""
        if self.settings.columns.get("family") == []:
            return ""
        families = [use.column.cells for use in self.choice.get("family", ())]
        firsts: dict[tuple[str, ...], str] = {}
        for row in dict.fromkeys(zip(column.cells, *families, strict=True)):
            if (first := firsts.setdefault(row[1:], row[0])) != row[0]:
                return f"{quote(first)} and {quote(row[0])}"
        return ""


def warn_of(left: Sequence[Column], context: Context) -> list[Column]:
    """Returns the columns that got a warning. The rest are named at once."""
    judged = list(left[:_MOST_JUDGED])
    times = [Use.of("duration", column) for column in judged if _duration(column, context)]
    if adds_up(times, context.choice["duration"][0]):
        judged = [column for column in judged if all(column is not use.column for use in times)]
    doubted, labelled = [], []
    for column in judged:
        doubts = (rule(column, context) for rule in _RULES)
        doubt = next((each for each in doubts if each is not None), None)
        if doubt is None and (doubt := _labels(column, context)):
            labelled.append(column)
        if doubt:
            doubted.append(column)
        if doubt and column not in labelled[_MOST_LABEL_WARNINGS:]:
            column.warn(f"{column.label} is left out, {doubt}")
    # An export has many columns of labels, and a warning for each would bury the others.
    if more := labelled[_MOST_LABEL_WARNINGS:]:
        more[0].warn(
            f"likewise left out: {', '.join(column.label for column in more)}; "
            "--column family=HEADER keeps such rows apart, and --where HEADER=VALUE picks some"
        )
    if rest := [column for column in left if column not in doubted]:
        names = ", ".join(column.label for column in rest[:20]) + ", ..." * (len(rest) > 20)
        if context.is_open("id") and rest[0].at == 0 and len(rest[0].counts) == len(rest[0].cells):
            names += f"; {column_flags('id', [rest[0].name])} names the jobs"
        elif not all(column.is_about("aside") for column in rest):
            names += "; --column KEY=HEADER reads one"
        recap(f"{rest[0].table.file}: ignoring {'the columns ' * bool(rest[0].header)}{names}")
    return doubted


def _unit(column: Column, context: Context) -> str | None:
    """Units that serve no column, or unknown words where a unit would stand."""
    is_titled, first = column.is_about("unit"), column.sample[0]
    if not is_titled and len(column.sample) > 1 and all(len(c) == 1 for c in column.sample):
        return None  # grades, such as H and M
    for key, units in (("duration", HOURS), ("size", SIZE_UNITS)):
        bare = [use for use in context.choice.get(key, ()) if not use.unit and not use.units]
        if not bare or max(map(len, column.sample)) > 12:
            continue
        use, is_next = bare[0], column.at == bare[0].column.at + 1
        known = [cell for cell in column.sample if unit_named(cell) in units]
        so = f"so {use.column.label} counts {'hours' if key == 'duration' else 'as it stands'}"
        if known == column.sample:
            return f"{so}; if {quote(first)} is its unit, give {replace(use, units=column).flag()}"
        if known and (is_titled or is_next):
            return f"{so}, be it in {quote_all(column.sample, 4)}; {_keeping(column, known)}"
        is_word = len(column.counts) == 1 and first.islower() and len(first) > 1
        is_word = is_word and not (column.heading.key or column.is_about("status"))
        if key == "duration" and is_next and (is_word or is_titled) and not column.amounts:
            return f"{so}; if {quote(first)} is another unit, give --duration-unit min"
    return "" if is_titled and "" not in column.units else None


def _oven(column: Column, context: Context) -> str | None:
    names = {name for cell in column.sample for name in machine_names(cell)}
    if len(context.plant.ovens) < 2 or not names or not names <= set(context.plant.ovens):
        return None
    doubt = f"so any oven takes any job; {context.adding('machines', column)} binds them"
    return doubt if context.is_open("machines") else ""


def _status(column: Column, context: Context) -> str | None:
    """By its header, or by a word such as "done" in that or in its cells."""
    is_few = len(column.counts) <= _FEW_LABELS
    done = [cell for cell in column.sample if is_few and len(cell) < 25 and _says_done(cell)]
    if _says_done(column.header) and "" in column.counts and not _is_ahead(column, context):
        done = [cell for cell in column.counts if cell]
    if done and (rest := column.counts.keys() - done):
        return f"so rows with {quote(done[0])} are planned too; {_keeping(column, rest)}"
    is_status = column.is_about("status") or (is_few and _says_done(column.header))
    if is_status and len(column.counts) > 1 and not column.is_dates:
        return f"so every row is planned; {_keeping(column)}"
    return None


def _fee(column: Column, context: Context) -> str | None:
    if not column.is_about("fee") or column.is_dates or not (column.fees or column.amounts):
        return None
    is_named = column.heading.key in FEE_PARSERS
    if "due" not in context.choice:
        return "since no job has a due date; --column due=HEADER reads them" if is_named else None
    keys = list(filter(context.is_open, FEE_PARSERS))
    if column.is_timed or len(keys) < (1 if is_named else 2):
        return None
    if column.is_share or not column.fees:
        return "so it is no late fee, which is a sum of money"
    flags = " or ".join(context.adding(key, column) for key in keys)
    return f"so it is no late fee; if it is one, give {flags}"


def _aside(column: Column, context: Context) -> str | None:
    """A customer or a note; or the rows' names, by the header or by numbers that count up."""
    if column.is_about("aside") or (column.heading.key == "id" and column.heading.rank < GUESSED):
        return ""
    values, rows = column.numbers, len(column.cells)
    if len(column.counts) < rows or not values or column.is_weight or column.is_timed:
        return None
    counts_up = all(value == values[0] + row for row, value in enumerate(values))
    return "" if counts_up and (column.at == 0 or rows > 3) else None


def _dates(column: Column, context: Context) -> str | None:
    if not _is_ahead(column, context):
        return "" if column.is_dates else None
    keys = filter(context.is_open, ("due", "release"))
    flags = " or ".join(context.adding(key, column) for key in keys)
    clock = "" if context.plant.start else ", with --start"
    return flags and f"so dates such as {quote(column.sample[0])} bind no job; give {flags}{clock}"


def _family(column: Column, context: Context) -> str | None:
    if not column.is_temperature and column.heading.key != "family":
        return None
    pair, flags = context.mixed_pair(column), context.adding("family", column)
    return pair and f"so {pair} may share a batch; {flags} keeps them apart"


def _misspelt(column: Column, context: Context) -> str | None:
    keys = get_close_matches(fold(column.header), list(filter(context.is_open, JOB_KEYS)), 1, 0.75)
    return f"but did you mean {keys[0]!r}? Give {context.adding(keys[0], column)}" if keys else None


def _duration(column: Column, context: Context) -> str | None:
    main = context.choice["duration"][0].column
    # The number of a heat of steel is no phase.
    is_near = max(column.durations, default=0) <= 200 * max(main.durations, default=0)
    is_phase = is_near and (column.is_about("phase") or _are_alike(column.header, main.header))
    is_clock = all(":" in cell for cell in column.sample)
    is_time = column.is_timed or is_phase or is_clock or column.is_about("time")
    if column.is_weight or not is_time or not column.durations:
        return None
    unit = unit_named(column.heading.unit) if is_number(column.sample[0]) else ""
    first = quote(f"{column.sample[0]} {unit}" if unit in HOURS else column.sample[0])
    if column.is_about("limit"):
        flags = context.adding("max_duration", column)
        doubt = f"so a batch may outlast {first}; {flags} limits it"
        return doubt if context.is_open("max_duration") else ""
    is_time_of_day = is_clock and column.is_about("edge")
    if is_time_of_day or min(column.durations) < 0 or not any(column.durations):
        return ""
    flags = context.adding("duration", column)
    return f"so times such as {first} take no oven time; {flags} adds them"


def _weight(column: Column, context: Context) -> str | None:
    is_share = context.is_open("size") and column.is_share
    if not (column.is_weight or is_share or (column.heading.key == "size" and column.amounts)):
        return None
    if "size" in context.settings.columns or column.is_about("limit"):
        return ""
    return _overload(column, context)


def _quantity(column: Column, context: Context) -> str | None:
    if not column.is_about("quantity") or not column.numbers or context.is_open("size"):
        return None
    are_whole = all(n == int(n) and 1 <= n <= MAX_JOBS / len(column.cells) for n in column.numbers)
    if not are_whole or max(column.numbers) == 1 or not context.is_open("count"):
        return ""
    flags = context.adding("count", column)
    return f"so a row is one job; {flags} makes it {_span(column)} jobs of the row's size"


def _numbers(column: Column, context: Context) -> str | None:
    """Under an unknown header, they may be sizes, temperatures or recipes, or a phase."""
    values = column.numbers
    is_length = column.heading.unit in ("mm", "cm") and not context.is_open("size")
    if not values or set(values) <= {0, 1} or is_length:
        return None
    are_round = all(40 <= value <= 2000 and value % 5 == 0 for value in values)
    is_code = any(re.match(r"0\d", cell) for cell in column.sample)
    cases = [_overload(column, context)] if not is_code and _may_be_size(column, context) else []
    repeats = len(column.counts) < len(column.cells) and (min(values) >= 100 or bool(cases))
    is_setting = is_code or ((are_round or repeats) and max(values) <= 2500)
    if is_setting and len(column.counts) <= _MOST_FAMILIES and (pair := context.mixed_pair(column)):
        so = "" if cases else f"so {pair} may share a batch; "
        flags = context.adding("family", column)
        cases.append(f"{so}if they are temperatures or recipes, {flags} keeps them apart")
    elif not cases and _is_beside_duration(column, context):
        flags = context.adding("duration", column)
        cases.append(f"so it adds no oven time; if it is a phase of the cycle, give {flags}")
    return "; ".join(cases) or None


_RULES = (
    _unit, _oven, _status, _fee, _aside, _dates, _family, _misspelt, _duration, _weight,
    _quantity, _numbers,
)  # fmt: skip


def _labels(column: Column, context: Context) -> str:
    """A few labels that repeat may be a recipe or a status. In a tiny table none need repeat."""
    rows, kinds = len(column.cells), len(column.counts)
    is_few = 1 < kinds <= max(_FEW_LABELS, min(rows // 4, _MOST_FAMILIES))
    repeats = 2 * kinds <= rows if column.amounts else kinds < rows or (rows < 4 and column.at > 0)
    is_switch = set(column.counts) <= {"", "0", "1"}
    if not is_few or not (repeats or is_switch) or max(map(len, column.sample)) > 30:
        return ""
    if pair := context.mixed_pair(column):
        so = f"so {pair} are both planned, and may share a batch"
        return f"{so}; {context.adding('family', column)} keeps them apart, and {_keeping(column)}"
    return "" if context.settings.where else f"so every row is planned; {_keeping(column)}"


def _are_alike(*headers: str) -> bool:
    """Whether two headers begin or end alike, as those of phases do."""
    one, two = map(without_unit, headers)
    length = 2 if max(one, default="") > "\u2e80" else 4  # a Chinese word has two characters
    return len(one) > length and (one[:length] == two[:length] or one[-length:] == two[-length:])


def _says_done(text: str) -> bool:
    return is_about("done", text) and not is_about("not", text)


def _is_ahead(column: Column, context: Context) -> bool:
    """Whether it holds dates, and not only past ones such as the day of the order."""
    start = context.plant.start
    if not column.is_dates:
        is_plain = any(re.fullmatch(r"\d+(\.\d)?", cell) for cell in column.sample)
        return not is_plain and near_dates(column, start)
    order = column.table.day_first(column.at)
    moments = column.parsed(lambda cell: parse_stored_moment(cell, start, None, order))
    return max(moments, default=1) > 0


def _may_be_size(column: Column, context: Context) -> bool:
    """Whether its numbers fit the oven, and no column surely tells better how full that gets."""
    if "size" in context.settings.columns:
        return False
    uses, capacities = context.choice.get("size", []), context.plant.capacities
    if not uses and any(each.unit for each in capacities):
        return True  # They may be in another unit.
    # A few jobs that are too heavy are no reason to stay silent.
    amounts = sorted(amount for amount in column.amounts if amount.number)
    if not fits(amounts[: (len(amounts) + 1) // 2], capacities):
        return False
    for use in uses:
        if use.unit in SIZE_UNITS or use.units or use.column.is_weight:
            return False
        if not use.is_guess:
            return max(column.numbers) > max(use.column.numbers, default=0)
    return True


def _is_beside_duration(column: Column, context: Context) -> bool:
    """Whether it stands next to a duration, with numbers of the same order."""
    mine, uses = column.durations, context.choice["duration"]
    others = (use.column for use in uses if abs(use.column.at - column.at) == 1)
    ratios = (max(mine) / max(each.durations) for each in others if mine and any(each.durations))
    return not column.heading.key and any(0.1 <= ratio <= 10 for ratio in ratios) and min(mine) >= 0


def _overload(column: Column, context: Context) -> str:
    uses = context.choice.get("size")
    now = f"only {uses[0].column.label} fills the oven" if uses else "every job has size 1"
    flags = f"{column_flags('size', [column.name])} reads {_span(column)}"
    if not fits([each for each in column.amounts if each.number], context.plant.capacities):
        flags += ", with a --capacity to match, in the same unit"
    return f"so {now} and a batch may be overloaded; {flags}"


def _span(column: Column) -> str:
    """A column's numbers, such as "800 to 900 kg"."""
    if len({amount.unit for amount in column.amounts}) > 1:
        return f"{column.amounts[0]} and the like"
    least, most = min(column.amounts), max(column.amounts)
    return f"{most}" if least == most else f"{least.number} to {most}"


def _keeping(column: Column, cells: Collection[str] = ()) -> str:
    """The flags that keep the rows with these cells, or else with the commonest."""
    kept = set(cells or [column.counts.most_common(1)[0][0]])
    dropped = [f"!={cell}" for cell in column.counts if cell not in kept]
    tests = min([f"={cell}" for cell in column.counts if cell in kept], dropped, key=len)
    flags = " ".join(flag("where", column.name + test) for test in tests)
    rows = sum(map(column.counts.__getitem__, kept))
    return f"{flags} keeps {rows:,} of {len(column.cells):,} rows"
