"""Prices that are spread over sheets, files and tables, or dated only by a title."""

import io
import json
import zipfile

import pytest

from touaco import Notice

from support.reading import prices_of, read_prices, read_yaml, refusal, workbook, write

START = "2024-03-25 00:00"
PLANT = f"capacity: 1\njobs: [{{duration: 1}}]\nstart: {START}\ntimezone: Europe/Berlin\n"
HOURS = range(1, 25)


def day(number, header="date,hour,EUR/kWh", more=0):
    """Each price tells its day and its hour."""
    rows = (f"2024-03-{number},{hour},0.{number}{hour + more:02}" for hour in HOURS)
    return "\n".join([header, *rows])


def expected(*days):
    return pytest.approx([float(f"0.{number}{hour:02}") for number in days for hour in HOURS])


def sheet(text):
    return [line.split(",") for line in text.split("\n")]


def read(folder, tariff):
    return read_yaml(folder, f"{PLANT}tariff: {tariff}")


@pytest.mark.parametrize(
    "tariff",
    ["da_*.csv", "[da_26.csv, da_25.csv]", "{file: ['da_2[5].csv', da_26.csv]}", "all.zip"],
)
def test_a_file_a_day(tmp_path, tariff):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for number in (25, 26):
            archive.write(write(tmp_path, f"da_{number}.csv", day(number)), f"{number}.csv")
    write(tmp_path, "all.zip", packed.getvalue())
    assert prices_of(read(tmp_path, tariff), 99) == expected(25, 26)


def test_files_of_different_layouts_join_too(tmp_path):
    write(tmp_path, "a.csv", day(25))
    cents = [float(f"26.{hour:02}") for hour in HOURS]
    write(tmp_path, "b.json", json.dumps({"day": "2024-03-26", "unit": "ct/kWh", "prices": cents}))
    assert prices_of(read(tmp_path, "[a.csv, b.json]"), 99) == expected(25, 26)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (day(25, more=1), ["b.csv, line 2", "has another price than in", "a.csv, line 2"]),
        (day(25, "day,hour,EUR/kWh", 1), ["b.csv", "has another price than in", "a.csv"]),
        (day(27), ["b.csv, line 2: a gap", "a.csv, line 25"]),
        (day(27, "day,hour,EUR/kWh"), ["b.csv, line 2: a gap", "2024-03-26 00:00"]),
        (day(26, "date,hour,DKK/kWh"), ["several currencies", "a.csv in EUR", "b.csv in DKK"]),
    ],
    ids=range(5),
)
def test_files_that_do_not_fit_together(tmp_path, other, words):
    write(tmp_path, "a.csv", day(25))
    write(tmp_path, "b.csv", other)
    message = refusal(lambda: prices_of(read(tmp_path, "'?.csv'"), 72))
    assert [word for word in words if word not in message] == []


def test_a_pattern_without_a_file_and_a_name_that_looks_like_one(tmp_path):
    assert "no file matches" in refusal(read, tmp_path, "da_*.csv")
    write(tmp_path, "da[1].csv", day(25))
    assert prices_of(read(tmp_path, "'da[1].csv'"), 99) == expected(25)


def test_sheets_that_go_on_are_joined_and_a_summary_is_passed_over(tmp_path):
    means = [["date", "EUR/kWh"], ["2024-03-25", 9], ["2024-03-26", 9]]
    book = workbook(means, sheet(day(25)), sheet(day(25, more=1)), sheet(day(26)))
    with pytest.warns(Notice, match="reading the sheet 'Sheet1', and not 'Sheet2';"):
        assert prices_of(read_prices(tmp_path, book, START), 99) == expected(25, 26)
    assert prices_of(read_prices(tmp_path, book, START, sheet=["Sheet2", "Sheet3"]), 1) == [0.2502]


def test_where_finds_the_sheet_that_has_its_value(tmp_path):
    texts = {"A": day(25, more=1), "B": day(25)}
    rows = [[[*cells, area] for cells in sheet(text)] for area, text in texts.items()]
    book = workbook(*([[*own[0][:3], "area"], *own[1:]] for own in rows))
    assert prices_of(read_prices(tmp_path, book, START, where={"area": "B"}), 99) == expected(25)


def test_a_second_table_in_one_text_is_not_taken_for_more_prices(tmp_path):
    text = f"{day(25)}\n\n{day(26, 'date,hour,volume (MWh)')}"
    assert prices_of(read_prices(tmp_path, text, START), 99) == expected(25)


def across(number, label="Hub"):
    header = ",".join(["Node", *(f"HE {hour}" for hour in HOURS)])
    return f"{header}\n" + ",".join([label, *(f"0.{number}{hour:02}" for hour in HOURS)])


DOWN = "zone,hour,price\n" + "\n".join(f"North,{hour},0.25{hour:02}" for hour in HOURS)


@pytest.mark.parametrize(
    "text",
    [
        f"Day-ahead prices\n03/25/2024\n\n{across(25)}",
        f"Issued: 24/03/2024 - 13:15,,25/03/2024,Prices\n{across(25)}",
        f"Prices for delivery day 25 March 2024 (final)\nAuction of 24 March 2024\n{DOWN}",
        f"Created on 2024-03-24\nPrices of 25/Marzo/2024\nBase,0.31,44048.7\n{DOWN}",
    ],
    ids=range(4),
)
def test_the_date_may_stand_above_the_table(tmp_path, text):
    assert prices_of(read_prices(tmp_path, text, START, unit="EUR/kWh"), 99) == expected(25)


def test_rows_of_volumes_go_and_a_row_may_be_named_like_a_column(tmp_path):
    rows = (across(n, name).split("\n") for n, name in ((9, "Sold (MWh)"), (26, "West (EUR/kWh)")))
    text = "\n".join(["2024-03-25", across(25, "East (EUR/kWh)"), *(row for _, row in rows)])
    message = refusal(read_prices, tmp_path, text, START)
    assert '"Node=West (EUR/kWh)" (0.2601, 0.2602' in message
    assert "Sold" not in message
    assert prices_of(read_prices(tmp_path, text, START, column="East"), 99) == expected(25)


def week(title, *days):
    rows = (f"H{hour},0.25{hour:02},0.26{hour:02}" for hour in HOURS)
    return "\n".join([title, ",".join(["Hour (EUR/kWh)", *days]), *rows])


@pytest.mark.parametrize(
    "text",
    [
        week("Report of 2024-03-31", "Mon 25/03", "Tue 26/03"),
        week("Week 13 of 2024", "25.03.", "26.03."),
        week("2024-04-01", "Mar 25", "Mar 26"),
    ],
    ids=range(3),
)
def test_days_without_a_year_take_that_of_the_title(tmp_path, text):
    with pytest.warns(Notice, match="has no year, and is read as 2024-03-25"):
        assert prices_of(read_prices(tmp_path, text, START), 99) == expected(25, 26)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (week("Prices", "25/03", "26/03"), "'25/03' has no year"),
        (week("2023-03-31", "Mon 25/03", "Tue 26/03"), "'Mon 25/03' has no year"),
        (week("2024-03-25", "Monday", "Tuesday"), "such as 'Monday', have no dates"),
        (f"From 2024-03-24 to 2024-03-25\n{DOWN}", "name several days"),
        (f"2024-03-25\n{DOWN}\n2024-03-26 - 2024-03-27\n{DOWN}", "name several days"),
    ],
    ids=range(5),
)
def test_a_title_lends_no_date_that_may_be_wrong(tmp_path, text, message):
    assert message in refusal(read_prices, tmp_path, text, START, unit="EUR/kWh")
