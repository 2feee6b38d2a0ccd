"""One plan for people: its run sheet, its bill, its peaks and its late jobs."""

from touaco import Instance, Schedule
from touaco._digest.changes import OldLoads
from touaco._digest.notes import origin
from touaco._digest.sheet import run_sheet
from touaco._verify.check import audit
from touaco.cli._console.destination import Report
from touaco.cli._views.bill import bill_tables
from touaco.cli._views.run_sheet import run_sheet_tables


def show_plan(
    report: Report, instance: Instance, schedule: Schedule, title: str, old: OldLoads | None = None
) -> None:
    """This writes the whole report, as tables."""
    found = audit(instance, schedule)
    sheet = run_sheet(found, old)
    heading = [title, origin(sheet, schedule.now, instance.start)]
    report.show_tables([*run_sheet_tables(sheet), *bill_tables(found)], heading)
