"""Job tables that are read as told: by flags, by keywords, or under `jobs:`."""

import json

import pytest

from touaco import Job
from touaco.formats._instances.read import load_instance

from support.reading import SHOP, read_yaml, refusal, write

ORDERS = (
    "Work Order,Size,Expected Duration,Real Duration,Status|"
    "W1,8,120,0,To Do|W2,8,240,0,Ready|W3,8,60,60,Done"
)
TOLD = '--column "duration=Expected Duration" --duration-unit min'
PLANT = f"{SHOP}start: 2025-03-03 06:00\ntimezone: UTC\npower: 1\n"


def test_an_export_asks_for_its_duration(read):
    assert read(ORDERS).refuses("3 'Expected Duration', 4 'Real Duration'", "--column duration=")


@pytest.mark.parametrize(
    ("where", "ids"),
    [
        ('--where "status=to do"', ["W1"]),
        ('--where "Status=To Do" --where Status=Ready', ["W1", "W2"]),
        ("--where Status!=Done", ["W1", "W2"]),
        ("--where 5=Ready --where 5=Done --where Real=0", ["W2"]),
    ],
)
def test_where(read, where, ids):
    assert read(ORDERS, f"{TOLD} {where}").id == ids


def test_a_value_that_no_row_has_is_named(read):
    found = read(ORDERS, f"{TOLD} --where Status=Ready --where Status=ToDo")
    assert found.duration == [4]
    assert found.says("finds no 'ToDo'", "'To Do', 'Ready', 'Done'")


def test_rows_that_are_left_out_may_be_broken(read):
    assert read("Duration,Use|2,y|soon,n|,n", "--where Use=y").duration == [2]


@pytest.mark.parametrize("name", ["Heat (min)", "heat_min", "HEAT", "hea", "2"])
def test_ways_to_name_a_column(read, name):
    assert read("Lot,Heat (min),Hold (h)|A,90,1", f'--column "duration={name}"').duration == [1.5]


def test_a_header_goes_before_a_number(read):
    assert read("Lot,Duration,1|A,2,7", "--column size=1").size == [7]


def test_a_table_without_a_header(read):
    found = read("Week 10||A,2h,8|B,3h,4", "--column id=1 --column duration=2 --column size=3")
    assert found.instance.jobs == (Job("A", 2, 8), Job("B", 3, 4))
    assert found.messages == []


def test_several_columns_for_one_key(read):
    table = "No,Op,Up,Hold,Unit,T,Gas,Tag,Uhr|7,1,10,20,min,900,N2,04.03.2025,12:00|7,2,1,,h,900,,,"
    keys = "id=No id=Op duration=Up duration=Hold family=T family=Gas due=Uhr due=Tag"
    assert read(table, " ".join(f"--column {key}" for key in keys.split())).instance.jobs == (
        Job("7/1", 0.5, family="900/N2", due=30),
        Job("7/2", 1, family="900/"),
    )


def test_the_unit_holds_only_where_the_table_names_none(read):
    found = read("Duration,Max duration (h),Release|90,2,30|1h,3,2h", "--duration-unit min")
    assert (found.duration, found.max_duration, found.release) == ([1.5, 1], [2, 3], [0.5, 2])
    assert read("Duration (h)|90", "--duration-unit min").duration == [90]
    assert read("Duration (h)|90", '--column "duration=Duration (h) (min)"').duration == [1.5]


def test_hours_can_be_confirmed(read):
    found = read("Duration (min),Release|60,120", "--duration-unit h")
    assert (found.duration, found.release, found.messages) == ([1], [120], [])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--column size", "--column: expected KEY=HEADER, not 'size'"),
        ("--column sise=Size", "unknown key 'sise'; the keys are id, "),
        ("--column duration=", "`duration` needs a column"),
        ("--column duration=Duration", "names several columns; give a header or a number: 3 "),
        ("--column duration=9", "'9' names no column; give a header or a number: 1 'Work Order'"),
        (f"{TOLD} --column size=2 --column size=4", "2 columns are too many for 'size'"),
        ("--duration-unit kg", "--duration-unit: 'kg' is no unit of time"),
        ("--where Status", "--where: expected HEADER=VALUE"),
        ("--where State=x", "--where: 'State' names no column"),
        ("--where Status=x", "leaves no row; under 'Status' there is 'To Do', 'Ready', 'Done'"),
        ("--sheet 1", "this is no workbook"),
    ],
)
def test_a_bad_setting(read, flags, message):
    assert read(ORDERS, flags).refuses(message)


def test_the_same_under_jobs_and_as_keywords(tmp_path):
    write(tmp_path, "a.csv", ORDERS.replace("|", "\n"))
    text = f"""{PLANT}jobs:
      file: a.csv
      columns: {{duration: [3, Real Duration], size: }}
      duration_unit: min
      where: {{Status: [To Do, Done]}}"""
    assert read_yaml(tmp_path, text).jobs == (Job("W1", 2), Job("W3", 2))
    keywords = {"columns": {"size": 2, "id": None}, "where": {"Status": "Ready"}}
    assert read_yaml(tmp_path, text, **keywords).jobs == (Job("1", 4, 8),)


def test_a_bad_setting_in_a_file(tmp_path):
    text = f"{PLANT}jobs:\n  file: a.csv\n  columns:\n    weight: Peso"
    assert "line 9: unknown key 'weight'" in refusal(read_yaml, tmp_path, text)
    listed = f"{PLANT}jobs: [{{duration: 1}}]"
    assert "--sheet is for a job table" in refusal(read_yaml, tmp_path, listed, sheet="a")


def test_what_was_understood_reads_the_same_again(tmp_path):
    table = (
        "Week 10\nLos;Dauer;Einheit;Waga;Termin;Stan\na;90;min;3;27.03;x\nb;2;h;4;28.03;y\nSumme;1"
    )
    write(tmp_path, "a.csv", table)
    instance, reading, *_ = load_instance(write(tmp_path, "a.yaml", f"{PLANT}jobs: a.csv"))
    columns = {key: [each.setting for each in used] for key, used in reading.uses.items()}
    assert columns == {
        "id": ["Los"],
        "duration": ["Dauer (Einheit)"],
        "size": ["Waga"],
        "due": ["Termin (dmy)"],
    }
    assert (reading.left_lines, [each.header for each in reading.unread]) == ([5], ["Stan"])
    jobs = json.dumps({"file": "a.csv", "columns": columns})
    assert read_yaml(tmp_path, f"{PLANT}jobs: {jobs}").jobs == instance.jobs
