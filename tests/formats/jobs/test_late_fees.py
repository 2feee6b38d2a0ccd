"""Late fees in the columns of a job table."""

import pytest

from support.job_tables import read_table
from support.reading import SHOP, read_yaml, refusal, workbook


def fees(found):
    return list(zip(found.late_fee, found.late_per_hour, strict=True))


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("late_fee", (48, None)),
        ("Late fee (EUR)", (48, None)),
        ("LATE_PER_HOUR", (None, 48)),
        ("Late fee (€/h)", (None, 48)),
        ("Hourly penalty", (None, 48)),
        ("Late fee [$/day]", (None, 2)),
        ("late_per_hour (EUR/day)", (None, 2)),
        ("Pönale pro Tag", (None, 2)),
    ],
)
def test_a_header_names_the_fee_and_its_rate(tmp_path, header, expected):
    found = read_table(tmp_path, f"id,duration,due,{header}|a,2,10,48|b,3,12,")
    assert (fees(found), found.messages) == ([expected, (None, None)], [])


@pytest.mark.parametrize("header", ["Tardiness cost", "Vertragsstrafe", "违约金"])
def test_other_names_of_a_fee(tmp_path, header):
    found = read_table(tmp_path, f"id,duration,due,{header}|a,2,10,48")
    assert fees(found) == [(48, None)]


@pytest.mark.parametrize("header", ["Penalty", "Late fee per piece", "Late fee (ct)", "Late fe"])
def test_a_vague_header_softens_no_due_date(tmp_path, header):
    found = read_table(tmp_path, f"id,duration,due,{header}|a,2,10,48|b,3,12,5")
    assert fees(found) == [(None, None)] * 2
    assert found.says(f"ignoring the columns '{header}'")


@pytest.mark.parametrize(
    ("cell", "fee"),
    [("€200", 200), ("200 EUR", 200), ("1.500,50 €", 1500.5), ("200,-", 200), ("-", None)],
)
def test_sums_of_money(tmp_path, cell, fee):
    assert read_table(tmp_path, f"duration;due;late_fee|2;9;{cell}|3;9;5").late_fee == [fee, 5]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("1.500", "is ambiguous"),
        ("$1,500", "is ambiguous"),
        ("-5", "must not be negative"),
        ("15/h", "is a rate"),
        ("2%", "is not a number"),
        ("#N/A", "a formula's error"),
    ],
)
def test_a_bad_fee_is_refused_by_its_line(tmp_path, cell, cause):
    found = read_table(tmp_path, f"duration;due;late_fee|3;9;5|2;9;{cell}")
    assert found.refuses("lots.csv, line 3: ", "column 'late_fee'", cause)


def test_a_workbook_stores_numbers_beyond_doubt(tmp_path):
    book = workbook([["duration", "due", "Late fee", "Late per hour"], [2, 9, 1500, 1.125]])
    assert fees(read_table(tmp_path, book)) == [(1500, 1.125)]


def test_rates_in_cells_in_a_column_or_as_told(tmp_path):
    assert read_table(tmp_path, "duration,due,Late fee|2,9,48/day|2,9,3/h").late_per_hour == [2, 3]
    table = "duration,due,X,Per|2,9,48,day|2,9,3,EUR/h"
    assert read_table(tmp_path, table, "--column 'late_per_hour=X (Per)'").late_per_hour == [2, 3]
    told = read_table(tmp_path, table, "--column 'late_per_hour=X (d)'")
    assert told.late_per_hour == [2, 0.125]
    pieces = read_table(tmp_path, f"{table}|2,9,1,piece", "--column 'late_per_hour=X (Per)'")
    assert pieces.refuses("line 4", "'piece' under 'Per' is not a unit")


@pytest.mark.parametrize("units", [",,$,$/day", "h,h,EUR,EUR per day", ",,,per day"])
def test_a_row_of_units_may_hold_money(tmp_path, units):
    found = read_table(tmp_path, f"duration,due,Late fee,Penalty|{units}|2,9,5,48")
    assert (fees(found), found.messages) == ([(5, 2)], [])


def test_the_unit_beside_a_fee_is_not_that_of_the_durations(tmp_path):
    found = read_table(tmp_path, "id,duration,due,Late fee,Unit|a,2,9,48,day")
    assert found.refuses("Does 'Unit' hold the units of 'duration'?")


def test_flags_fill_the_blanks_of_jobs_with_a_due_date(tmp_path):
    table = "duration,due,late_fee|2,9,48|2,9,|2,,"
    found = read_table(tmp_path, table, "--late-fee 7 --late-per-hour 24/d")
    assert fees(found) == [(48, 1), (7, 1), (None, None)]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("duration,late_fee|2,5", "ignoring the columns 'late_fee'"),
        ("duration,due,Late fee|2,9,2%|2,9,3%", "ignoring the columns 'Late fee'"),
    ],
)
def test_warnings(tmp_path, table, words):
    found = read_table(tmp_path, table)
    assert found.instance
    assert found.says(words)


@pytest.mark.parametrize(
    ("columns", "flags"),
    [
        ("late_fee|2,9,€5|2,9,5 USD", ""),
        ("late_fee|2,9,€5|2,9,$5", ""),
        ("Late fee (€)|2,9,5|2,9,5 USD", ""),
        ("Late fee,Currency|2,9,5,EUR|2,9,5,CHF", ""),
        ("Late fee (EUR),Penalty ($/h)|2,9,5,|2,9,,5", ""),
        ("late_fee|2,9,€5|2,9,", "--late-fee $7"),
    ],
)
def test_fees_in_several_currencies_are_refused(tmp_path, columns, flags):
    assert read_table(tmp_path, f"duration,due,{columns}", flags).refuses("line 3", "not convert")


def test_one_currency_may_be_spelled_in_several_ways(tmp_path):
    assert read_table(tmp_path, "duration,due,Late fee (USD)|2,9,$5|2,9,6").late_fee == [5, 6]
    assert read_table(tmp_path, "duration,due,Late fee (EUR)|2,9,$5|2,9,6").refuses("not convert")
    assert read_table(tmp_path, "duration,due,Late fee (EUR)|2,9,€5|2,9,6").late_fee == [5, 6]
    text = SHOP + "jobs: [{duration: 1, due: 9, late_fee: €5}, {duration: 1, due: 9, late_fee: %s}]"
    assert [job.late_fee for job in read_yaml(tmp_path, text % "6 EUR").jobs] == [5, 6]
    assert "in 'EUR', 'GBP'" in refusal(read_yaml, tmp_path, text % "£6")
