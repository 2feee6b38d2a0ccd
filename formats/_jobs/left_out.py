"""Names the columns that are left out. One that could change the plan gets its own warning."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

from touaco._model.errors import notice
from touaco._model.limits import MAX_JOBS
from touaco.formats._jobs.cells import machine_names
from touaco.formats._jobs.column import Column, fold, without_unit
from touaco.formats._jobs.dates import near_dates
from touaco.formats._jobs.entries import JOB_KEYS
from touaco.formats._jobs.headers import GUESSED, is_about
from touaco.formats._jobs.keys import Choice
from touaco.formats._jobs.settings import Plant, TableSettings, column_flags, flag
from touaco.formats._jobs.summary import recap
from touaco.formats._moments import parse_moment
from touaco.formats._sizes import SIZE_UNITS, Amount, fits
from touaco.formats._text import quote, quote_all
from touaco.formats._units import HOURS, unit_named
from touaco.formats._values import is_number


@dataclass(frozen=True)
class Hints:
    """How the table is read so far."""

    choice: Choice
    settings: TableSettings
    plant: Plant

    def is_open(self, key: str) -> bool:
        """Whether no column is read for a key, and the user has not said so."""
        return key not in self.choice and key not in self.settings.columns

    def adding(self, key: str, column: Column) -> str:
        """The flags that add a column to those of a key."""
        return column_flags(key, [*(use.setting for use in self.choice.get(key, ())), column.name])

    @property
    def sizes(self) -> str:
        """What fills the oven as things are."""
        uses = self.choice.get("size")
        return f"only {uses[0].column.label} fills the oven" if uses else "every job has size 1"

    def fit(self, amounts: Sequence[Amount]) -> bool:
        return fits([amount for amount in amounts if amount.number], self.plant.capacities)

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

    def parting(self, column: Column) -> str:
        return f"{self.adding('family', column)} keeps them apart"


def as_sizes(column: Column) -> str:
    return f"{column_flags('size', [column.name])} reads {span(column)}"


def span(column: Column) -> str:
    """A column's numbers, such as "800 to 900 kg"."""
    if len({amount.unit for amount in column.amounts}) > 1:
        return f"{column.amounts[0]} and the like"
    least, most = min(column.amounts), max(column.amounts)
    return f"{most}" if least == most else f"{least.number} to {most}"


def keeping(column: Column, cells: Sequence[str] = ()) -> str:
    """The flags that keep the rows with these cells, or else with the commonest."""
    kept = set(cells or [column.counts.most_common(1)[0][0]])
    dropped = [f"!={cell}" for cell in column.counts if cell not in kept]
    tests = min([f"={cell}" for cell in column.counts if cell in kept], dropped, key=len)
    flags = " ".join(flag("where", column.name + test) for test in tests)
    return (
        f"{flags} keeps {sum(map(column.counts.__getitem__, kept)):,} of {len(column.cells):,} rows"
    )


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


FEW_LABELS = 12
_MOST_FAMILIES = 60


def is_numbering(column: Column, hints: Hints) -> bool:
    """Whether it names the rows: by its header, or by numbers that count up."""
    values, rows = [amount.number for amount in column.amounts], len(column.cells)
    if column.heading.key == "id" and column.heading.rank < GUESSED:
        return True
    if len(column.counts) < rows or not values or column.is_weight or column.is_timed:
        return False
    counts_up = all(value == values[0] + row for row, value in enumerate(values))
    return counts_up and (column.at == 0 or rows > 3)


def numbers(column: Column, hints: Hints) -> str | None:
    """Numbers may be sizes if they fit the oven, temperatures, or a phase beside the duration."""
    values = [amount.number for amount in column.amounts]
    if not values or set(values) <= {0, 1}:
        return None
    cases = []
    is_unsure = all(use.is_guess for use in hints.choice.get("size", ()))
    # A few jobs that are too heavy are no reason to stay silent.
    lighter = sorted(amount for amount in column.amounts if amount.number)
    mostly_fit = hints.fit(lighter[: (len(lighter) + 1) // 2])
    if is_unsure and mostly_fit and "size" not in hints.settings.columns:
        cases.append(f"so {hints.sizes}; {as_sizes(column)} as sizes")
    are_round = all(40 <= value <= 2000 and value % 5 == 0 for value in values)
    is_repeated = min(values) >= 100 and len(column.counts) < len(column.cells)
    is_heat = (are_round or is_repeated) and max(values) <= 2500
    if is_heat and len(column.counts) <= _MOST_FAMILIES and (pair := hints.mixed_pair(column)):
        so = "" if cases else f"so {pair} may share a batch; "
        cases.append(f"{so}if they are temperatures, {hints.parting(column)}")
    elif not cases and _is_beside_duration(column, hints):
        flags = hints.adding("duration", column)
        cases.append(f"so it adds no oven time; if it is a phase of the cycle, give {flags}")
    return "; ".join(cases) or None


def _is_beside_duration(column: Column, hints: Hints) -> bool:
    """Whether it stands next to a duration, with numbers of the same order."""
    mine = column.durations
    others = (use.column for use in hints.choice["duration"] if abs(use.column.at - column.at) == 1)
    ratios = (max(mine) / max(each.durations) for each in others if mine and any(each.durations))
    return not column.heading.key and any(0.1 <= ratio <= 10 for ratio in ratios) and min(mine) >= 0


def labels(column: Column, hints: Hints) -> str | None:
    """A few labels that repeat may be a recipe or a status. In a tiny table none need repeat."""
    rows, kinds = len(column.cells), len(column.counts)
    is_few = 1 < kinds <= max(FEW_LABELS, min(rows // 4, _MOST_FAMILIES))
    repeats = 2 * kinds <= rows if column.amounts else kinds < rows or (rows < 4 and column.at > 0)
    is_switch = set(column.counts) <= {"", "0", "1"}
    if not is_few or not (repeats or is_switch) or max(map(len, column.sample)) > 30:
        return None
    if pair := hints.mixed_pair(column):
        so = f"so {pair} are both planned, and may share a batch"
        return f"{so}; {hints.parting(column)}, and {keeping(column)}"
    return None if hints.settings.where else f"so every row is planned; {keeping(column)}"


_RULES = (
    _unit, _oven, _status, _aside, _dates, _family, _misspelt, _duration, _weight, _quantity,
    numbers, labels,
)  # fmt: skip
