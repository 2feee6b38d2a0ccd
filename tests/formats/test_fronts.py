import json
from dataclasses import replace

import openpyxl
import pytest

from touaco import InputError, Notice, Run
from touaco.formats import read_fronts, write_front
from touaco.formats._writing.rows import number_text

from support.results import AWKWARD_IDS, BEFORE_SPRING, falling_front

HEADER = "makespan,cost,cost_bound,point,instance,algo,seed,ideal_makespan,ideal_cost,ref_makespan,"
HEADER += "ref_cost,finish_time\n"


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8"):
        (path := tmp_path / "saved.csv").write_bytes(text.encode(encoding))
        return [replace(run, file="") for run in read_fronts(path)]

    return read_text


@pytest.fixture
def written(tmp_path):
    def text_of(front, name="front.csv"):
        write_front(front, tmp_path / name)
        return (tmp_path / name).read_text(encoding="utf-8")

    return text_of


def test_the_file_is_plain_csv_with_the_plant_s_offsets(written):
    assert written(falling_front(points=3, start=BEFORE_SPRING)[1]) == HEADER + (
        "2,7,7,1,shop,hybrid,0,1,1,4,8,2024-03-31T00:00:00+01:00\n"
        "3,5,5,2,shop,hybrid,0,1,1,4,8,2024-03-31T01:00:00+01:00\n"
        "4,3,3,3,shop,hybrid,0,1,1,4,8,2024-03-31T03:00:00+02:00\n"
    )


def test_json_has_an_object_for_each_row(written):
    rows = json.loads(written(falling_front(points=2)[1], "front.json"))
    assert list(rows[1]) == HEADER.strip().split(",")
    assert list(rows[1].values()) == [3, 3, 3, 2, "shop", "hybrid", 0, 1, 1, 3, 6, None]


@pytest.mark.parametrize(
    ("number", "text"),
    [(3.0, "3"), (-0.0, "0"), (0.1, "0.1"), (1.5e-7, "0.00000015"), (1e17, "1" + "0" * 17)],
)
def test_numbers_are_plain(number, text):
    assert number_text(number) == text


@pytest.mark.parametrize("file", ["front.csv", "front.json"])
@pytest.mark.parametrize("name", AWKWARD_IDS)
def test_reads_back_what_was_written(written, read, name, file):
    front = replace(falling_front(name=name)[1], seed=2**63 - 1)
    assert read(written(front, file)) == [Run.of(front)]


@pytest.mark.parametrize("lengths", [(3, 5), (5, 3), (1, 1), (2, 2)])
@pytest.mark.parametrize("joint", ["header", "no header", "json"])
def test_splits_the_same_run_twice(written, read, lengths, joint):
    whole = falling_front()[1]
    fronts = [replace(whole, points=whole.points[:length]) for length in lengths]
    first, second = (written(front, "a.json" if joint == "json" else "a.csv") for front in fronts)
    text = first + (second.removeprefix(HEADER) if joint == "no header" else second)
    assert read(text) == [Run.of(front) for front in fronts]


def test_runs_sorted_into_each_other_come_apart(written, read):
    fronts = [replace(falling_front()[1], seed=seed) for seed in (0, 1)]
    rows = [row for front in fronts for row in written(front).splitlines(keepends=True)[1:]]
    runs = read(HEADER + "".join(sorted(rows, reverse=True)))
    assert [(run.seed, len(run.points)) for run in runs] == [(1, 6), (0, 6)]


@pytest.mark.parametrize("bare", ["1,9\n2,8\n", "makespan,cost\n1,9\n2,8\n"])
def test_a_bare_front_may_stand_before_or_after_ours(written, read, bare):
    front = falling_front()[1]
    runs = [Run([(1, 9), (2, 8)]), Run.of(front)]
    assert read(bare + written(front)) == runs
    assert read(written(front) + bare) == runs[::-1]


@pytest.mark.parametrize(
    "text",
    [
        "10 20.5\n12 7\n",
        "  1.0e+01   2.05e+01\n  1.2e+01   7.0e+00",
        "10\t20.5\r\n12\t7\r\n",
        "10,20.5\n12,7\n",
        "10;20,5\n12;7\n",
        "# by NSGA-II, seed 1, run 2\n# f1 f2\n10 20.5\n12 7\n",
        "Cost,Makespan\n20.5,10\n7,12\n",
        ",makespan,cost\n0,10,20.5\n1,12,7\n",
        "f1,f2\n10,20.5\n12,7\n",
        "cost,time\n20.5,10\n7,12\n",
        "My front\n\nCmax;TEC\n10;20,5\n\n12;7\n",
        '[{"makespan": 10,\n "cost": 20.5}, {"cost": 7, "makespan": 12}]',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_other_tools_columns(read, text, encoding):
    assert read(text, encoding) == [Run([(10, 20.5), (12, 7)])]


def test_blank_lines_divide_bare_runs(read):
    with pytest.warns(Notice, match="2 runs"):
        assert read("1 9\n2 8\n\n1 7\n") == [Run([(1, 9), (2, 8)]), Run([(1, 7)])]


def test_a_front_saved_again_by_a_spreadsheet(written, read, tmp_path):
    front = falling_front(name="Öfen", start=BEFORE_SPRING)[1]
    front = replace(front, points=[replace(each, cost=each.cost + 0.125) for each in front.points])
    text = written(front)
    german = "Ergebnis;;\r\n;;\r\n" + text.replace(",", ";").replace(".", ",")
    assert read(german, "cp1252") == [Run.of(front)]
    book = openpyxl.Workbook()
    for line in text.splitlines():
        cells = line.split(",")
        book.active.append([float(c) if c.replace(".", "").isdigit() else c for c in cells])
    book.save(path := tmp_path / "front.xlsx")
    assert read_fronts(path) == [replace(Run.of(front), file=str(path))]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("makespan,cost\n", "no points"),
        ("makespan,cost\n1,2\n3,\n", "line 3: column 'cost' is blank"),
        ("makespan,cost\n1,2\n3,nan\n", "line 3: column 'cost': 'nan' is not a number"),
        ("1 2\n3 1e300\n", "line 2: .* too large"),
        ("1 2\n3 4 5\n", "line 2: expected a makespan and a cost"),
        ("1 2 3\n", "not a front"),
        ("jobs: []\n", "not a front"),
        ("point,makespan,cost,job,start\n1,2,3,a,0\n", "schedules, not a front"),
        ('[\n{"makespan": 1, "cost": 2},\n{"makespan": 2, "co', "line 3: broken JSON"),
        ('[\n{"makespan": 1, "cost": 2},\n', "never ends"),
        ('[\n{"makespan": 1, "cost": 2},\n{"makespan": 2, "cost": NaN}]', "line 3: .*'NaN'"),
        ("[[1, 2]]", "a list of objects"),
        ("[]", "no rows"),
        pytest.param('[{"a":' + "[" * 10**5, "nesting is beyond the limit", id="deep"),
    ],
)
def test_bad_fronts_are_refused_by_place_and_cause(read, text, message):
    with pytest.raises(InputError, match=rf"saved\.csv.*{message}"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "# makespan cost\n30 90\n40 70\n",
        "# run 3\n# cost makespan\n90 30\n70 40\n",
        "# makespan and cost of each point\n30 90\n40 70\n",
        "# makespan,cost,seed\n30,90,1\n40,70,1\n",
        ",f1,f2\n0,30,90\n1,40,70\n",
        ",0,1\n0,30,90\n1,40,70\n",
        "Cost (EUR),Makespan [h],algo\n90,30,x\n70,40,x\n",
    ],
)
def test_fronts_as_numpy_and_pandas_save_them(read, text):
    assert [run.points for run in read(text)] == [((30, 90), (40, 70))]
