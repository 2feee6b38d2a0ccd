"""Job tables: their headers, their cells, and what is wrong with them."""

from datetime import date, time, timedelta

import pytest

from touaco import Job, Notice

from support.reading import at, read_jobs, refusal, workbook


@pytest.mark.parametrize(
    "table",
    [
        "id,duration,size\na,1.5,2",
        " JOB ID , Processing Time , Lot size \na,1.5,2",
        "Lot No.,Duration (min),Weight (kg)\na,90,2",
        "lotId,cycle_time_minutes,weight_kg\na,90,2",
        "Name,Hours,Qty\na,1.5,2",
        "No.,Order,Min duration [h],Size,Time\n1,a,1.5,2,9",
        "Los;Dauer in Minuten;Größe\na;90;2",
        "Auftrag;Glühzeit [Std.];Gewicht\na;1,5;2",
        "批号,加工时间\uff08分钟\uff09,尺寸\na,90,2",
        "Lot,Duration,Size\n,[min],kg\na,90,2",
        "job,p,s\na,1:30,2",
        "Lot,Bake duration (min),Load size,Oven size\na,90,2,20",
        "Lot,Duration,Unit,Footprint\na,90,min,2",
        "Lot,Duration,Unit,Size\na,1.5,kg,2",
    ],
)
def test_headers_that_people_use(tmp_path, table):
    assert read_jobs(tmp_path, table) == (Job("a", 1.5, 2),)


def test_one_column_is_enough(tmp_path):
    assert read_jobs(tmp_path, "Duration (min)\n90\n30") == (Job("1", 1.5), Job("2", 0.5))


def test_every_column(tmp_path):
    table = (
        "Lot,Duration,Size,Count,Recipe,Arrival,Due date,Due time,Max. duration (min),Ovens\n"
        'a,6,4,2,125C,2024-03-25 14:00,29.03.2024,12:00,480,"m1; m1"\n'
        "b,1,1,,,-,,,,any"
    )
    rules = {"family": "125C", "release": 8, "due": 102, "max_duration": 8, "machines": ["m1"] * 2}
    expected = (Job("a#1", 6, 4, **rules), Job("a#2", 6, 4, **rules), Job("b", 1))
    assert read_jobs(tmp_path, table) == expected


def test_families_that_look_alike(tmp_path):
    with pytest.warns(Notice, match="'GLÜHEN' and 'Glühen' are two families"):
        jobs = read_jobs(tmp_path, "duration,family\n1,Glühen\n1,Glu\u0308hen\n1,GLÜHEN")
    assert [job.family for job in jobs] == ["Glühen", "Glühen", "GLÜHEN"]


def test_cells_of_a_spreadsheet(tmp_path):
    rows = [
        ["Lot", "Duration", "Size", "Due"],
        [1001, time(1, 30), 0.1 + 0.2, at("2024-03-29 12:00")],
        ["007", timedelta(hours=26, minutes=20), 1.234, date(2024, 3, 26)],
        [1.5, at("1900-01-01 02:00"), "2,5", 30],
    ]
    assert read_jobs(tmp_path, workbook([["Read me"]], rows)) == (
        Job("1001", 1.5, 0.3, due=102),
        Job("007", 79 / 3, 1.234, due=42),
        Job("1.5", 26, 2.5, due=30),
    )


@pytest.mark.parametrize(
    ("table", "sizes"),
    [
        ("duration;size\n1;1,200\n1;3", [1.2, 3]),
        ("duration;size\n1,5;1.200\n1;3", [1200, 3]),
        ('duration,size\n1.5,"1,200"\n1,3', [1200, 3]),
        ("duration,size\n1,1.200\n1,3", [1.2, 3]),
    ],
)
def test_other_cells_settle_the_decimal_mark(tmp_path, table, sizes):
    assert [job.size for job in read_jobs(tmp_path, table)] == sizes


def test_other_cells_settle_day_and_month(tmp_path):
    table = "duration,release,due\n1,3/26/2024 6:00 AM,4/2/2024 6:00 AM"
    assert read_jobs(tmp_path, table) == (Job("1", 1, release=24, due=191),)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,duration,Customer\na,1,x\nb,2,y", "ignoring the columns 'Customer'"),
        ("id,duration,size\na,1,1\nb,2,", "line 3: A blank size counts as 1"),
        ("id,duration\na,1\nb,2\nTotal:,3", "line 4: ignoring the row of totals"),
        ("id,duration\na,1\nSubtotal,1\nb,2", "line 3: ignoring the row of totals"),
        ("id,duration\na,1\nb,2\n,3", "line 4: ignoring the row of totals"),
        ("id,duration\na,1\nb,2\n\nPrinted on 2024-03-22", "line 5: ignoring the footer"),
    ],
    ids=range(6),
)
def test_what_is_assumed_or_left_out_is_announced(tmp_path, table, message):
    with pytest.warns(Notice) as caught:
        assert read_jobs(tmp_path, table) == (Job("a", 1), Job("b", 2))
    assert any(message in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,length\na,1", "Which column holds the duration?"),
        ("Week 9\n\nid,length\na,1\nb,2", "The columns are 1 'id', 2 'length'"),
        ("id,duration\n", "there are no jobs"),
        ("Title\n\nid,duration\na,1\n\na,2", "'id' has the duplicate id 'a'"),
        ("id,duration\na,1\nb,", "line 3: column 'duration' is blank"),
        ("id,duration\na,1\nb,0", "line 3: duration must be more than zero"),
        ("id,duration\na,soon", "line 2: column 'duration': 'soon' is not a duration"),
        ("id,duration,size\na,1,2\nb,1,5,2", "line 3: 4 cells under 3 headers"),
        ("id,duration,due\na,1,\nb,1,5,", "line 3: 4 cells under 3 headers"),
        ('id,duration\n"a,1\nb,2', "line 2: a quote is never closed"),
        ("duration;size\n1;1.200", "line 2: In column 'size': '1.200' is ambiguous"),
        ('duration,size,machines\n1,1.200,"1,2"', "line 2: In column 'size': '1.200' is ambiguous"),
        ("id;duration;size\n1.1;1;1,200", "line 2: In column 'size': '1,200' is ambiguous"),
        ("duration,due\n1,04/05/2024", "2024-05-04 or 2024-04-05"),
        ("duration,Duration\n1,2", "Several add up"),
        ("duration (shifts)\n1", "No unit is known for 'duration (shifts)'"),
        ("Duration min,Duration max\n1,2", "No unit is known for 'Duration min'"),
        (workbook([["duration", "size"], [], [1, 9999]]), "sheet 'Sheet', row 3: job '1' has size"),
        (workbook([["duration"], [1]])[:-40], "broken workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save the table as xlsx or CSV"),
    ],
    ids=range(20),
)
def test_a_bad_table(tmp_path, table, message):
    found = refusal(read_jobs, tmp_path, table)
    assert "lots.csv" in found
    assert message in found


def test_a_date_and_time_in_the_header(tmp_path):
    table = "Duration,Release date/time,Due date & time,Due reason\n1,4,2024-03-26 06:00,audit"
    assert read_jobs(tmp_path, table) == (Job("1", 1, release=4, due=24),)


def test_a_unit_does_not_silently_stop_at_one_column(tmp_path):
    with pytest.warns(Notice, match="No unit is known for 'Max duration'"):
        read_jobs(tmp_path, "Duration (min),Max duration\n120,180")
