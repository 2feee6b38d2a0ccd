"""Telling a plan of another instance from one that merely breaks rules."""

from touaco._history.questions import other_durations
from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._verify.check import Audit
from touaco.formats._files.quoting import quote
from touaco.formats._results.placements import examine, now_in
from touaco.formats._tables.table import Table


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
