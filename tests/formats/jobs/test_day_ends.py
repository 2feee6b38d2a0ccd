"""A day without a time is due when it ends."""

from datetime import date, datetime

import pytest

from touaco.formats import dump_instance

from support.reading import SHOP, read_yaml, workbook
from support.tables import xml_cell, xml_sheet, xml_spreadsheet

PLANT = f"{SHOP}power: 1\nstart: 2025-03-03 06:00\ntimezone: UTC\n"
DUES = [
    ("2025-03-03", 18), ("04.03.2025", 42), ("4 Mar 2025", 42), ("20250304", 42), ("Mon", 18),
    ("friday", 114), ("2025-03-04 00:00", 18), ("Fri 00:00", 90), ("Mon 00:00", 162), ("24", 24),
]  # fmt: skip


@pytest.mark.parametrize(("due", "hours"), DUES)
def test_in_a_list_of_jobs_and_in_a_table(tmp_path, read, due, hours):
    instance = read_yaml(tmp_path, f"{PLANT}jobs: [{{duration: 1, due: {due}}}]")
    assert [instance.jobs[0].due] == read(f"duration,due|1,{due}").due == [hours]
    assert read_yaml(tmp_path, dump_instance(instance)).jobs == instance.jobs


def test_a_release_is_still_the_beginning_of_its_day(read):
    found = read("duration,release,due|1,2025-03-04,2025-03-04|1,Tue,Tue")
    assert (found.release, found.due) == ([18, 18], [42, 42])


def test_other_forms_of_a_day_in_a_table(read):
    book = workbook([["duration", "due"], [1, date(2025, 3, 4)], [1, datetime(2025, 3, 4)]])
    assert read(book).due == [42, 18]  # The second cell shows its time.
    assert read("duration;due|1;4 Mar|1;04.03.|1;4.3. 00:00").due == [42, 42, 18]
    assert read("duration,due|1,45720|1,45720.5", '--column "due=due (dmy)"').due == [42, 30]
    assert read("duration;Due;Due time|1;04.03;12:00|1;04.03;").due == [30, 42]
    assert read("duration,Due date,Due time|1,2025-03-04,|1,2025-03-04,00:00").due == [42, 18]


@pytest.mark.parametrize(
    ("zone", "day", "hours"),
    [
        ("Europe/Berlin", "2025-10-26", 25),
        ("America/Santiago", "2025-09-06", 24),  # The next day begins at 01:00.
        ("America/Havana", "2025-11-01", 24),  # The next day's first hour comes twice.
    ],
)
def test_a_day_on_which_the_clocks_change(read, zone, day, hours):
    assert read(f"duration,due|1,{day}", start=f"{day} 00:00", timezone=zone).due == [hours]


@pytest.mark.parametrize(
    ("shown", "dues"), [("Short Date", [42, 30]), ("h:mm dd/mm", [18, 30]), ("", [18, 30])]
)
def test_midnight_in_a_spreadsheet_that_may_not_tell_its_format(read, shown, dues):
    def book(*times):
        days = (xml_cell(f"2025-03-04T{time}", "DateTime", 'ss:StyleID="a"') for time in times)
        rows = [xml_cell("duration") + xml_cell("due"), *(xml_cell(1) + day for day in days)]
        style = f'<Style ss:ID="a"><NumberFormat ss:Format="{shown}"/></Style>'
        return xml_spreadsheet(style + xml_sheet(*(f"<Row>{row}</Row>" for row in rows)))

    assert read(book("00:00:00", "12:00:00")).due == dues
    assert read(book("00:00:00")).due == [18 if "h:" in shown else 42]
