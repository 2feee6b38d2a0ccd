"""What kind of file something is, for the error when it stands in another's place."""

import re
import warnings
from contextlib import suppress
from enum import StrEnum
from itertools import islice
from pathlib import Path

from touaco._model.errors import InputError
from touaco._model.limits import MAX_FILE_BYTES
from touaco.formats._files.source import Source
from touaco.formats._jobs.headers import GUESSED, read_heading
from touaco.formats._jobs.settings import TableSettings
from touaco.formats._jobs.sheet import find_jobs
from touaco.formats._market.columns import says_price
from touaco.formats._market.export import PRICE, Subject
from touaco.formats._market.parts import find_exports
from touaco.formats._market.time_columns import tells_hours
from touaco.formats._market.titles import LEAST_HOURS
from touaco.formats._results.schedules import stored_plans
from touaco.formats._tables.archive import unpacked
from touaco.formats._tariffs.files import is_price_file, is_urdb
from touaco.formats._tariffs.price_list import is_instance
from touaco.formats._tariffs.read import FORMS, tariff_node

_HEAD_BYTES = 1000


class Kind(StrEnum):
    instance = "an instance file"
    jobs = "a job table"
    prices = "a price file"
    tariff = "a tariff"
    front = "a front"
    schedules = "a schedule file"
    plan = "a plan"  # a planner's own


def kind_of(name: str) -> Kind | None:
    """None for a file that shows no kind, and for a pipe, which cannot be read again."""
    with warnings.catch_warnings(action="ignore"), suppress(OSError, ValueError):
        if name == "-" or not Path(name).is_file():
            return None
        with Path(name).open("rb") as stream:
            source = Source(name, stream.read(MAX_FILE_BYTES), Path(name))
        for kind, test in _TESTS.items():
            with suppress(InputError):
                if test(source):
                    return kind
    return None


def _has_columns(source: Source, *names: str) -> bool:
    """In the first row, as touaco writes its results in CSV or JSON."""
    first = source.data[:_HEAD_BYTES].lstrip(b"[ \r\n").partition(b"\n")[0]
    return set(names) <= set(re.findall(r"\w+", first.decode("ascii", "replace")))


def _is_tariff(source: Source) -> bool:
    if is_price_file(source):
        return is_urdb(source)
    keys = tariff_node(source).value
    return isinstance(keys, dict) and bool(keys.keys() & FORMS)


def _is_prices(source: Source) -> bool:
    """Dated rows for a day or more, of which none names a job."""
    for export in islice(find_exports(unpacked(source), {}, Subject(PRICE, says_price)), 1):
        titles = [column.title for column in export.columns]
        labels = [cell for column in export.columns for cell in column.distinct[:1]]
        names_jobs = {"id", "duration"} <= {read_heading(title).key for title in titles}
        is_series = tells_hours(export) and len(export.grid.rows) >= LEAST_HOURS
        return (
            is_series and not names_jobs and any(map(says_price, (*titles, *labels, *export.notes)))
        )
    return False


def _is_jobs(source: Source) -> bool:
    headings = map(read_heading, find_jobs(source, TableSettings()).table.header)
    return any(each.key == "duration" and each.rank < GUESSED for each in headings)


def _is_plan(source: Source) -> bool:
    with stored_plans(source.name):
        return True


# The surest first: a price file may have a column of hours, and a job table one of starts.
_TESTS = {
    Kind.front: lambda source: _has_columns(source, "makespan", "cost", "cost_bound"),
    Kind.schedules: lambda source: _has_columns(source, "makespan", "job", "start"),
    Kind.instance: is_instance,
    Kind.tariff: _is_tariff,
    Kind.prices: _is_prices,
    Kind.jobs: _is_jobs,
    Kind.plan: _is_plan,
}
