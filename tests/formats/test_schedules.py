import csv
import json
import tracemalloc
from datetime import datetime

import openpyxl
import pytest

from touaco import InputError, Notice, Placement, check
from touaco.formats import read_schedules, write_schedules
from touaco.formats._files import source
from touaco.formats._results import sections
from touaco.formats._results.placements import placements_for
from touaco.formats._results.schedules import stored_plans

from support.reading import read_yaml, write
from support.results import AWKWARD_IDS, BEFORE_SPRING, falling_front


@pytest.fixture
def read(tmp_path):
    def read_text(text, start=BEFORE_SPRING):
        (path := tmp_path / "plan.csv").write_text(text, encoding="utf-8")
        ((_, placements),) = read_schedules(path, start)
        return [(each.job, each.start, each.machine) for each in placements]

    return read_text


@pytest.fixture
def small_limits(monkeypatch):
    """A file of a few kilobytes then takes the way of one of gigabytes."""
    monkeypatch.setattr(sections, "_SMALL_BYTES", 200)
    for module in (sections, source):
        monkeypatch.setattr(module, "MAX_FILE_BYTES", 8000)


def expected(front):
    return [
        (
            point,
            [
                Placement(batch.jobs[0], batch.start, batch.machine, batch.end, str(number))
                for number, batch in enumerate(each.schedule().batches, 1)
            ],
        )
        for point, each in enumerate(front.points, 1)
    ]


def test_a_row_for_each_job(tmp_path):
    write_schedules(falling_front(points=3, start=BEFORE_SPRING)[1], path := tmp_path / "all.csv")
    header, *_, last = path.read_text().splitlines()
    assert header == (
        "point,makespan,cost,machine,batch,job,start,end,start_time,end_time,fill,batch_cost"
    )
    assert last == "3,4,3,m1,2,b,3,4,2024-03-31T01:00:00+01:00,2024-03-31T03:00:00+02:00,0.5,1"


def test_no_cell_is_a_formula_and_json_is_left_alone(tmp_path):
    front = falling_front(AWKWARD_IDS, points=1, machine="=oven")[1]
    write_schedules(front, tmp_path / "all.csv")
    write_schedules(front, tmp_path / "all.json")
    with (tmp_path / "all.csv").open(encoding="utf-8", newline="") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert {cell for cell in cells if cell.startswith(("=", "+", "-", "@"))} == {"-"}
    rows = json.loads((tmp_path / "all.json").read_bytes())
    assert tuple(row["job"] for row in rows) == AWKWARD_IDS


@pytest.mark.parametrize("name", ["all.csv", "all.json"])
def test_reads_back_what_was_written(tmp_path, name):
    instance, front = falling_front(AWKWARD_IDS, start=BEFORE_SPRING, machine="@oven")
    write_schedules(front, tmp_path / name)
    found = list(read_schedules(tmp_path / name, instance.start))
    assert found == expected(front)
    assert [check(instance, rows).cost for _, rows in found] == [at.cost for at in front.points]


@pytest.mark.usefixtures("small_limits")
@pytest.mark.parametrize("name", ["all.csv", "all.json"])
@pytest.mark.parametrize("ids", [AWKWARD_IDS, ("a\n2,b", "c" * 400)], ids=["awkward", "cut"])
def test_reads_back_beyond_the_size_limit(tmp_path, name, ids):
    front = falling_front(ids, points=25)[1]
    write_schedules(front, tmp_path / name)
    assert (tmp_path / name).stat().st_size > source.MAX_FILE_BYTES
    assert list(read_schedules(tmp_path / name)) == expected(front)


@pytest.mark.usefixtures("small_limits")
@pytest.mark.parametrize(("name", "comma"), [("all.csv", ","), ("all.json", ',"start":')])
def test_a_fault_in_a_large_file_is_named_by_its_line(tmp_path, name, comma):
    write_schedules(falling_front(points=300)[1], path := tmp_path / name)
    lines = path.read_text().split("\n")
    lines[400] = lines[400].replace(f"{comma}200,", f'{comma}"soon",')
    path.write_text("\n".join(lines))
    with pytest.raises(InputError, match=r"line 401: column 'start': 'soon'"):
        list(read_schedules(path))


@pytest.mark.usefixtures("small_limits")
def test_points_sorted_into_each_other_are_read_whole_up_to_the_limit(tmp_path):
    def sorted_by_job(points):
        front = falling_front(points=points)[1]
        write_schedules(front, path := tmp_path / "all.csv")
        header, *rows = path.read_text().splitlines(keepends=True)
        path.write_text("".join([header, *rows[::2], *rows[1::2]]))
        assert list(read_schedules(path)) == expected(front)

    sorted_by_job(30)
    with pytest.raises(InputError, match="limit"):
        sorted_by_job(300)


def test_memory_does_not_grow_with_the_points(tmp_path):
    def peak(points):
        front = falling_front([f"job-{number:099}" for number in range(100)], points)[1]
        tracemalloc.start()
        write_schedules(front, tmp_path / "all.csv")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(100) < 3 * peak(10)


@pytest.mark.parametrize(
    "text",
    [
        "job,start\na,1.5\nb,5\n",
        "Week 13\n\nLot;Start;Who\na;1,5;Kim\n;;\nb;5;\n",
        "Auftrag;Datum;Beginn\na;30.03.2024;23:30\nb;31.03.2024;04:00\n",
        "JOB ID,Start (h)\na,1:30\nb,300min\n",
        "job,start\na,2024-03-30 23:30\nb,2024-03-31 04:00\n",
        "job,Start Time\na,30.03.2024 23:30\nb,31.03.2024 04:00\n",
        "job,start_time\na,3/30/2024 11:30 PM\nb,2024-03-31T02:00Z\n",
        "job,start,start_time\na,,2024-03-30 23:30\nb,5,\n",
        "job,date,start,end\na,2024-03-30,23:30,00:30\nb,2024-03-31,04:00,05:00\n",
        "id,job,start\n1,a,1.5\n2,b,5\n",
        '[{"job": "a", "start": 1.5}, {"job": "b", "start_time": "2024-03-31 04:00"}]',
    ],
)
def test_a_planner_s_own_plan(read, text):
    assert read(text) == [("a", 1.5, None), ("b", 5, None)]


def test_a_plan_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Lot", "Oven", "Start"])
    book.active.append([17, 2, datetime(2024, 3, 31, 4)])
    book.save(path := tmp_path / "plan.xlsx")
    assert list(read_schedules(path, BEFORE_SPRING)) == [(1, [Placement("17", 5, "2")])]


def test_hours_and_clock_time_must_agree(read):
    with pytest.warns(Notice, match="line 2: start is hour 1, .* 23:00, but start_time is"):
        read("job,start,start_time\na,1,2024-03-30 22:00\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,start\n", "no rows"),
        ("job,when\na,1\n", "'start'"),
        ("job,start\na,1\nb,\n", "line 3: column 'start' is blank"),
        ("job,start\na,1\n,2\n", "line 3: column 'job' is blank"),
        ("job,start\na,1e99\n", "line 2: start is beyond the limit"),
        ("job,start_time\na,2024-03-31 02:30\n", "line 2: .* does not exist"),
        ("job,start_time\na,01/06/2024 02:30\n", "line 2: .* ambiguous"),
        ("job,date,start\na,2024-03-31,04:00\nb,,05:00\n", "line 3: .* no date"),
        ("point,job,start\n1,a,1\n,b,2\n", "line 3: column 'point' is blank"),
        ("makespan,cost,cost_bound\n1,2,2\n", "this is a front"),
    ],
)
def test_bad_plans_are_refused_by_place_and_cause(read, text, message):
    with pytest.raises(InputError, match=rf"plan\.csv.*{message}"):
        read(text)


def test_clock_times_need_a_start(read):
    with pytest.raises(InputError, match=r"line 2: .*--start"):
        read("job,start_time\na,2024-03-31 04:00\n", start=None)


@pytest.mark.parametrize(
    "text",
    [
        "Part No,Start\na,1\nb,1\nc,3\n",
        "Name,Lot,Start\nx,a,1\ny,b,1\nz,c,3\n",
        "Order,Lot,Start\nx,a,1\nx,b,1\nx,c,3\n",
        "job,start_time\na,1\nb,1\nc,3\n",
        'Batch,Start,Lots\n1,1,"a, b"\n2,3,c\n',
        "Batch,Start,Lot\n1,1,a\n,,b\n2,3,c\n",
        "Batch,Start,Lot\n1,1,a\n1,,b\n2,3,c\n",
    ],
)
def test_plans_as_planners_lay_them_out(read, text):
    assert read(text) == [("a", 1, None), ("b", 1, None), ("c", 3, None)]


def test_a_row_joins_the_batch_above_with_a_notice_unless_it_names_another(read):
    with pytest.warns(Notice, match="join the batch above"):
        read("batch,start,job\n1,1,a\n,,b\n")
    with pytest.raises(InputError, match="line 3: column 'start' is blank"):
        read("batch,start,job\n1,1,a\n2,,b\n")


def test_a_time_without_a_date_is_not_silently_taken_for_hours(read):
    with pytest.warns(Notice, match="counts hours from the start"):
        assert read("job,start\na,14:00\n") == [("a", 14, None)]


@pytest.mark.parametrize(
    "rows",
    [
        "Start\na,LARGE,46083.375\nB,Large,46084",
        "Start\na,large,3/2/2026 9:00\nb,large,3/3/2026 12:00 AM",
        "Start\na,large,2/3/2026 09:00\nb,large,3/3/2026",
        "Start time\na,large,2 Mar 09:00\nb,large,3.3.",
        "Date,Start\na,large,46083,09:00\nb,large,46084,00:00",
    ],
)
def test_an_own_plan_has_the_dates_and_names_of_a_job_table(tmp_path, rows):
    text = "start: 2026-03-02 06:00Z\ntariff: {price: 1}\nmachines: [{name: large, capacity: 1}]\n"
    instance = read_yaml(tmp_path, text + "jobs: [{id: a, duration: 1}, {id: b, duration: 1}]")
    with stored_plans(write(tmp_path, "plan.csv", f"Order,Oven,{rows}")) as (plan,):
        found, _ = placements_for(plan.rows(), instance)
    assert found == [Placement("a", 3, "large"), Placement("b", 18, "large")]


def test_a_plan_far_from_the_start_does_not_show_the_order_of_its_dates(read):
    with pytest.raises(InputError, match=r"line 2: .* ambiguous"):
        read("Order,Start\na,7/8/2024 06:00")


def test_a_carriage_return_in_an_id_reads_back(tmp_path):
    _, front = falling_front(ids=("a\rb", "a\nb"))
    write_schedules(front, tmp_path / "all.csv")
    assert list(read_schedules(tmp_path / "all.csv")) == expected(front)
