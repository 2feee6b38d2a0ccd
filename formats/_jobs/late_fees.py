"""Gives the late fees at the top of an instance, or in the flags, to the jobs."""

from collections.abc import Mapping
from dataclasses import replace

from touaco._model.errors import notice
from touaco.formats._jobs.entries import Entries
from touaco.formats._jobs.fees import FEE_PARSERS
from touaco.formats._yaml.node import Node


def with_default_fees(entries: Entries, fields: Mapping[str, Node]) -> Entries:
    """Each job with a due date takes the fees that it does not state itself."""
    _notice_fees_without_due(entries)
    fees = {key: fields[key].read(parse) for key, parse in FEE_PARSERS.items() if key in fields}
    dated = [entry for entry in entries.fields if "due" in entry] if fees else []
    for key in fees:
        if not dated:
            fields[key].warn("no job has a due date, so none is late and this fee is never paid")
        elif not fields[key].line and all(key in entry for entry in dated):
            fields[key].warn(f"every job with a due date has its own {key}, which wins")
    if not dated:
        return entries
    stated = entries.fields
    return replace(entries, fields=[fees | entry if "due" in entry else entry for entry in stated])


def _notice_fees_without_due(entries: Entries) -> None:
    undated = [
        (index, key)
        for index, entry in enumerate(entries.fields)
        if "due" not in entry
        for key in FEE_PARSERS
        if entry.get(key)
    ]
    if undated:
        (index, key), more = undated[0], len(dict(undated)) - 1
        cause = f"this job has no due date, so its {key} is never paid"
        cause += f"; likewise for {more:,} more" * bool(more)
        notice(str(entries.blame(index, (), cause)))
