"""Telling a plan of another instance from one that merely breaks rules."""

from collections.abc import Sequence

from touaco._model.errors import InputError
from touaco._model.instance import Instance
from touaco._verify.check import Audit
from touaco._verify.placements import end_faults
from touaco._verify.times import to_seconds
from touaco.formats._files.quoting import quote, quote_all
from touaco.formats._results.placements import examine, now_in
from touaco.formats._tables.grid import unprotect
from touaco.formats._tables.table import Table
from touaco.formats._values.numbers import is_number


def examine_own(table: Table, instance: Instance) -> tuple[Audit, list[str]]:
    """Like `examine`, but a plan that is mostly not of this instance is refused."""
    if mismatch := other_jobs(table, instance):
        raise InputError(mismatch, file=table.file)
    found, faults = examine(table, instance)
    if why := _misfit(table, found, faults):
        raise InputError(_sentence(instance, why), file=table.file)
    return found, faults


def other_jobs(table: Table, instance: Instance) -> str:
    """A sentence, if most jobs of the plan are not the instance's, and the other way round."""
    if now_in(table, instance.start) is not None:  # most of a replan's jobs may be done
        return ""
    planned = dict.fromkeys(map(unprotect, table.texts("job")))
    known = {job.id for job in instance.jobs}
    strangers = [job for job in planned if job not in known]
    # `examine` may yet restore names that a spreadsheet turned into numbers.
    numbers = (sum(map(is_number, jobs)) for jobs in (strangers, known.difference(planned)))
    shared = len(planned) - len(strangers) + min(numbers)
    if 2 * shared >= min(len(planned), len(known)):
        return ""
    count = f"{len(strangers):,} of the plan's {len(planned):,} jobs"
    return _sentence(instance, f"that lacks {count}, such as {quote_all(strangers[:3])}")


def _misfit(table: Table, found: Audit, faults: Sequence[str]) -> str:
    batches = found.ledger.batches
    named = set(map(unprotect, filter(None, table.texts("machine"))))
    if named and not found.rows:
        return f"that has no machine {quote_all(sorted(named), 3)}"
    if 2 * len(contradictions := faults[len(found.verdict.violations) :]) > max(len(table), 2):
        return f"that has another start ({contradictions[0]})"
    ends = dict(end_faults(batches, to_seconds(row.end for row in found.rows)))
    if 2 * len(ends) > max(len(batches.start), 2):
        return f"there its jobs take other times ({next(iter(ends.values()))})"
    return ""


def _sentence(instance: Instance, why: str) -> str:
    return f"this seems to be a plan of another instance than {quote(instance.name)}: {why}"
