"""Tables with a row for each step, tables of routes, and columns of named sizes and needs."""

import warnings

import pytest

from touaco import InputError, Notice, solve
from touaco.formats import read_instance

from support.reading import read_yaml, refusal, write

PLANT = """
tariff: {price: 1}
machines:
  - {name: SQ1, group: SQ, capacity: {weight: 600 kg, baskets: 6}, power: 9}
  - {name: T1, capacity: {weight: 600 kg, baskets: 6}, power: 9}
"""
HEADER = "Order;Op;Work centre;Hours;Weight (kg);Baskets;Max wait (min);Due (h)"
ROUTES = "Routing;Step;Hours;Oven;Min wait (h)|harden;2;2;T1;1|harden;1;5;SQ;|wash;1;0,5;T1;"


def read(folder, table, settings="columns: {step: Op}", plant="", routes=None):
    write(folder, "lots.csv", table.replace("|", "\n"))
    if routes:
        write(folder, "routes.csv", routes.replace("|", "\n"))
        plant = plant or "routes: routes.csv"
    return read_yaml(folder, f"{PLANT}{plant}\njobs: {{file: lots.csv, {settings}}}")


def listed(folder, jobs, plant=""):
    return read_yaml(folder, f"{PLANT}{plant}\njobs: {jobs}").jobs


@pytest.mark.parametrize(
    "rows",
    [
        "A;9;SQ;5;200,0 kg;2;;30|A;10;T1;2;200;2;90;30|B;9;T1;1;50;1;;",
        "A;10;t1;2;;;90;30|B;9;T1;1;50;1;;|A;9;sq;5;200;2;;",
        "A;9;SQ;5;200;2;-;30|;10;T1;2;;;90;|B;9;T1;1;50;1;;",
    ],
)
def test_the_rows_of_one_id_are_the_steps_of_one_job(tmp_path, rows):
    jobs = """
      - id: A
        size: {weight: 200 kg, baskets: 2}
        due: 30
        steps:
          - {name: 9, duration: 5, machines: SQ}
          - {name: 10, duration: 2, machines: T1, max_wait: 1.5}
      - {id: B, size: {weight: 50 kg, baskets: 1}, steps: [{name: 9, duration: 1, machines: T1}]}
    """
    assert read(tmp_path, f"{HEADER}|{rows}").jobs == listed(tmp_path, jobs)


@pytest.mark.parametrize(
    ("cells", "setting", "ordered"),
    [
        ("1.5 1.25 10.0", "Op", "1.25 1.5 10"),
        ("Op10 Op9 Op9b", "Op", "Op9 Op9b Op10"),
        ("c A b", "Op", "A b c"),
        ("Anneal Temper", "Op", "Anneal Temper"),
        ("Wash Harden", "Op (row order)", "Wash Harden"),
        ("Wash Harden", "Op (alphabetical)", "Harden Wash"),
    ],
)
def test_the_order_of_steps(tmp_path, cells, setting, ordered):
    table = "Order;Op;Hours;Weight (kg);Baskets" + "".join(f"|A;{at};1;1;1" for at in cells.split())
    instance = read(tmp_path, table, f"columns: {{step: {setting}}}")
    assert [step.name for step in instance.steps] == ordered.split()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A;1;SQ;5;200;2;;|A;2;T1;2;210;2;;", "line 3: the rows of 'A' disagree: 'Weight (kg)'"),
        ("A;1;SQ;5;9;2;;|a;2;T1;2;9;2;;", "'Order' is 'a' here, but 'A' in line 2"),
        ("A.;1;SQ;5;9;2;;|A;2;T1;2;9;2;;", "'Order' is 'A' here, but 'A.' in line 2"),
        ("A;1;SQ;5;9;2;;30|A;2;T1;2;9;2;;40", "'40' here, but '30' in line 2"),
        ("A;1;SQ;5;9;2;;|A;2;TEMP;2;9;2;;", "line 3: step '2' of job 'A' names"),
        ("A;2;T1;2;9;2;;|A;1;SQ;5;9;2;90;", "line 3: the first step of job 'A' has a max_wait"),
        ("A;1;SQ;5;9;2;;|A;1;T1;2;9;2;;", "line 3: duplicate"),
        ("A;1;SQ;5;9;2;;|A;;T1;2;9;2;;", "line 3: column 'Op' is blank"),
        ("A;1;SQ;5;9;2;;|A;2;T1;;9;2;;", "line 3: column 'Hours' is blank"),
        ("A;1;SQ;5;9;2;;|A;2;T1;0;9;2;;", "line 3: duration"),
        ("A;1;SQ;5;9;;;|A;2;T1;2;9;7;;", "line 2: job 'A' has baskets 7"),
        ("A;1;SQ;5;9;2;;|B;1;T1;2;;2;;", "line 3: A blank size counts as 0"),
        ("A;Wash;SQ;5;9;2;;|A;Harden;T1;2;9;2;;", '"step=Op (row order)"'),
    ],
)
def test_a_fault_has_its_line(tmp_path, rows, message):
    assert message in refusal(read, tmp_path, f"{HEADER}|{rows}").partition("lots.csv")[2]


@pytest.mark.parametrize(
    ("table", "columns", "message"),
    [
        (f"{HEADER}|A;1;SQ;5;9;2;;|A;2;T1;2;9;2;;", "id: Order", "--column step=HEADER"),
        (f"{HEADER}|A;1;SQ;5;9;2;;|A;2;T1;2;9;2;;", "step: null", "together name a job?"),
        (f"{HEADER}|A;1;SQ;5;9;2;4;", "max_wait: Max wait", "give --column step="),
        (f"{HEADER}|A;1;SQ;5;9;2;;", "step: Op, id: null", "`id` needs a column"),
        (f"{HEADER}|A;1;SQ;5;9;2;;", "size.basket: Baskets", "names no 'basket'"),
        (f"{HEADER}|A;1;SQ;5;9;2;;", "needs.jigs: Op", "`resources:` names no 'jigs'"),
        (f"{HEADER}|A;1;SQ;5;9;2;;", "needs: Op", "needs.NAME"),
        ("Order;Task;Op;Hours;Weight (kg);Baskets|A;t;1;1;9;2", "step: Op", "holds the id?"),
        ("Order;Hours;Netto;Baskets|A;1;9;2", "id: Order", "nothing counts for 'weight'"),
        ("Order;Hours;Weight (kg);Körbe|A;1;9;2", "id: Order", "--column size.baskets=HEADER"),
        ("Hours;Weight (kg);Baskets;Temp min;Temp max|1;9;2;90;80", "", "line 2: a range"),
    ],
)
def test_settings_that_do_not_fit(tmp_path, table, columns, message):
    assert message in refusal(read, tmp_path, table, f"columns: {{{columns}}}")


def test_only_a_replan_takes_a_wait_on_a_first_step(tmp_path):
    jobs = (
        "jobs: [{size: {weight: 9 kg, baskets: 1}, steps: [{name: b, duration: 1, min_wait: 2}]}]"
    )
    instance = read_instance(write(tmp_path, "rest.yaml", PLANT + jobs), replan=True)
    assert instance.jobs[0].steps[0].min_wait == 2
    with pytest.raises(InputError, match="no step to wait after"):
        solve(instance)


def test_where_no_id_repeats_a_row_stays_a_plain_job(tmp_path):
    table = "Order;Step;Route;Work centre;Hours;Weight (kg);Baskets;Max wait (h)|A;1;x;y;2;9;1;4"
    with pytest.warns(Notice, match="ignoring the columns 'Step', 'Route', 'Work centre', 'Max w"):
        assert not read(tmp_path, table, "").has_routes


def test_sizes_needs_and_splitting_by_row(tmp_path):
    table = "Lot;Hours;Net;Körbe;Jigs;Split|A;2;900 kg;3;1;yes|B;2;10 kg;1;;No"
    columns = "columns: {size.weight: Net, size.baskets: Körbe}"
    jobs = """
      - {id: A, duration: 2, size: {weight: 900 kg, baskets: 3}, needs: {jigs: 1}, split: true}
      - {id: B, duration: 2, size: {weight: 10 kg, baskets: 1}, split: false}
    """
    plant = "resources: {jigs: 2}"
    assert read(tmp_path, table, columns, plant).jobs == listed(tmp_path, jobs, plant)


ORDERS = "Open orders||Order;Route;Weight (kg);Baskets|A;Harden;9;1|B;wash;8;2"


@pytest.mark.parametrize(
    ("routes", "key"),
    [
        (ROUTES, ""),
        (
            ROUTES.replace("Routing;Step", "Plan;AVO"),
            "routes: {file: routes.csv, columns: {route: Plan, step: AVO}}",
        ),
    ],
)
def test_a_table_of_routes(tmp_path, routes, key):
    plant = """routes:
      harden:
        - {name: 1, duration: 5, machines: SQ}
        - {name: 2, duration: 2, machines: T1, min_wait: 1}
      wash: [{name: 1, duration: 0.5, machines: T1}]
    """
    found = read(tmp_path, ORDERS, "", key, routes)
    assert found.jobs == read(tmp_path, ORDERS, "", plant.strip()).jobs
    assert [step.name for step in found.steps] == ["1", "2", "1"]


def test_without_a_column_of_steps_a_route_follows_its_rows(tmp_path):
    with pytest.warns(Notice, match="order of their rows.*under `routes:`"):
        found = read(tmp_path, ORDERS, "", "", "Route;Hours|harden;5|wash;1|harden;2")
    assert [step.duration for step in found.steps] == [5, 2, 1]


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        (ROUTES.replace("wash", "rinse"), "lots.csv, line 5: unknown route 'wash'"),
        (ROUTES.replace("SQ;", "VAC;"), "routes.csv, line 3: step '1' of job 'A' names"),
        (ROUTES.replace("SQ;", "SQ;2"), "routes.csv, line 3: the first step"),
        (ROUTES.replace("Hours", "PT"), "routes.csv: Which column holds the duration?"),
        (ROUTES.replace("Routing", "Plan"), "routes.csv: Which column holds the id?"),
        ("Route;Step;Hours;Min wait;Max wait|a;1;1;;|a;2;1;3h;2h", "line 3: min_wait is 3 hours"),
    ],
)
def test_a_fault_of_a_route_lies_in_its_own_table(tmp_path, routes, message):
    with warnings.catch_warnings(action="ignore"):
        assert message in refusal(read, tmp_path, ORDERS, "", "", routes)
