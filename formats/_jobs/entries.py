"""Jobs from the entries of a YAML list or the rows of a table."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from touaco._model.errors import FieldPath, InputError, notice
from touaco._model.instance import Job
from touaco._model.job_ids import ids_of_a_row
from touaco._model.limits import MAX_FILE_BYTES, MAX_JOBS, Size
from touaco.formats._files.quoting import quote
from touaco.formats._files.source import SIZE_LIMIT
from touaco.formats._jobs.yaml_keys import JOB
from touaco.formats._values.numbers import tidy
from touaco.formats._values.sizes import ONE, Amount
from touaco.formats._yaml.keys import Frame
from touaco.formats._yaml.node import Node

TOO_MANY_JOBS = f"more jobs than the limit of {MAX_JOBS:,}"
# Makes the error for an entry, from its index, the path to the key at fault, and the cause.
Blame = Callable[[int, FieldPath, str], InputError]


@dataclass(frozen=True)
class Entries:
    """Jobs as they are stated: the fields of a `Job` and a `count`, with an `Amount` as size."""

    fields: Sequence[dict[str, Any]]
    blame: Blame
    size_flag: Callable[[str], str] | None = None  # gives a table's sizes a unit
    is_filtered: bool = False  # whether these are only some of a table's rows

    @property
    def sizes(self) -> list[Amount]:
        """Each size once."""
        return list(dict.fromkeys(entry.get("size", ONE) for entry in self.fields))


@dataclass(frozen=True)
class JobList:
    """Jobs, and for each the index of the entry that it came from."""

    jobs: Sequence[Job]
    entries: Sequence[int]
    blame: Blame

    def locate(self, error: InputError, remark: str = "") -> InputError:
        """Place an error of the model whose `field` is ("jobs", index, ...)."""
        return self.blame(self.entries[int(error.field[1])], error.field[2:], error.cause + remark)


def expand_jobs(entries: Entries, sizes: Mapping[Amount, Size]) -> JobList:
    """`count` jobs for each entry. `sizes` has each amount in the common unit."""
    jobs: list[Job] = []
    origins: list[int] = []
    letters, blame = 0, entries.blame
    for index, fields in enumerate(entries.fields):
        entry: dict[str, Any] = fields | {"size": sizes[fields.get("size", ONE)]}
        name, count = entry.pop("id", None), entry.pop("count", 1)
        if count < 1:
            raise blame(index, ("count",), f"count must be at least 1, not {count}")
        if len(jobs) + count > MAX_JOBS:
            raise blame(index, ("count",), TOO_MANY_JOBS)
        if (letters := letters + count * len(name or "")) > MAX_FILE_BYTES:
            raise blame(index, ("count",), f"with each count expanded, the ids pass {SIZE_LIMIT}")
        if "family" in entry:  # An accent is the same, be it one character or two.
            entry["family"] = unicodedata.normalize("NFC", entry["family"])
        try:
            for each in ids_of_a_row(name, index + 1, count, entries.is_filtered):
                jobs.append(Job(each, **entry))
        except InputError as error:
            raise blame(index, error.field, error.cause) from None
        origins += [index] * count
    _notice_similar_families(jobs)
    return JobList(jobs, origins, blame)


def _notice_similar_families(jobs: Iterable[Job]) -> None:
    spellings: dict[str, str] = {}
    for family in dict.fromkeys(job.family for job in jobs):
        first = spellings.setdefault(tidy(family).casefold().replace(" ", "").rstrip("."), family)
        if first != family:
            notice(f"{quote(first)} and {quote(family)} are two families, and share no batch")
            return


def read_job_list(node: Node, start: datetime | None) -> Entries:
    def fields(item: Node) -> dict[str, Node]:
        stated = JOB.fields(item)
        if "size" not in stated and item.at(("size",)).value == "":
            raise item.at(("size",)).error("size has no value")
        return stated

    items = node.items()[: MAX_JOBS + 1]
    return Entries(
        JOB.values_of_each(map(fields, items), Frame(start)),
        lambda index, field, cause: items[index].at(field).error(cause, field),
    )
