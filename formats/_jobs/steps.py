"""The rows of one id, as the steps of one job."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from touaco.formats._files.quoting import quote
from touaco.formats._jobs.keys import is_of_a_step
from touaco.formats._jobs.kinds import BY_ALPHABET, BY_ROWS
from touaco.formats._jobs.use import Use
from touaco.formats._values.numbers import fold, is_number, parse_number, squeeze

Fields = dict[str, Any]


def rows_by_id(ids: Sequence[Use]) -> list[list[int]]:
    """A row without an id belongs to the one above it. A slip in an id parts no job."""
    groups: dict[tuple[str, ...], list[int]] = {}
    latest: tuple[str, ...] = ()
    for row, cells in enumerate(zip(*(map(squeeze, use.column.cells) for use in ids), strict=True)):
        groups.setdefault(latest := cells if any(cells) else latest, []).append(row)
    return list(groups.values())


def in_order(members: list[int], rows: Sequence[Fields], steps: Use) -> list[int]:
    """Numbers count by value, also within a name. Whether words count is asked, if it matters."""
    if not members[1:]:
        return members
    for row in (row for row in members if "step" not in rows[row]):
        raise steps.error(row, f"column {steps.column.label} is blank", may_go=False)
    names = {row: fold(rows[row]["step"]) for row in members}
    if all(map(is_number, names.values())):
        ordered = sorted(members, key=lambda row: parse_number(names[row], "."))
    else:
        ordered = sorted(members, key=lambda row: re.sub(r"\d+", _padded, names[row]))
    stems = {re.split(r"\d", name)[0] for name in names.values()}
    are_words = len(stems) > 1 and max(map(len, stems)) > 1
    if are_words and ordered != members and not steps.notation.unit:
        text = f"The steps under {steps.column.label} are words. In which order do they come?"
        raise steps.question(text, {BY_ROWS: "", BY_ALPHABET: ""}, members[0])
    return members if steps.notation.unit == BY_ROWS else ordered


def _padded(digits: re.Match[str]) -> str:
    return digits[0].zfill(20)


def of_the_job(
    members: Sequence[int], rows: Sequence[Fields], uses: Mapping[str, Sequence[Use]]
) -> Fields:
    """What belongs to no step. It must agree on all the rows that state it."""
    job: Fields = {}
    for key, (use, *_) in uses.items():
        stating = [] if is_of_a_step(key) else sorted(row for row in members if key in rows[row])
        for row in stating:
            if job.setdefault(key, rows[row][key]) != rows[row][key]:
                here, there = (quote(use.column.cells[at]) for at in (row, stating[0]))
                whose, first = quote(job.get("id", "")), use.table.place(stating[0])
                cause = f"{use.column.label} is {here} here, but {there} in {first}"
                advice = f"a job has one {key} for all its steps"
                raise use.table.error(row, f"the rows of {whose} disagree: {cause}; {advice}")
    return job
