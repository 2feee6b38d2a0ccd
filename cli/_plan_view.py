"""One plan for people: its run sheet, its bill, its peaks and its late jobs."""

from touaco import Instance, Schedule
from touaco._digest.steps import run_sheet
from touaco._verify.check import Audit, audit
from touaco.cli._bill_view import bill_tables
from touaco.cli._destination import Report
from touaco.cli._run_sheet import run_sheet_tables
from touaco.cli._tables import Listing


def show_plan(report: Report, instance: Instance, schedule: Schedule, title: str = "") -> None:
    """This writes the whole report, as tables."""
    report.show_tables(plan_tables(audit(instance, schedule)), title)


def plan_tables(found: Audit) -> list[Listing]:
    return [*run_sheet_tables(run_sheet(found)), *bill_tables(found)]
