"""Routes, groups, named capacities, `split`, people and resources in an instance file."""

import json
from decimal import Decimal

import pytest
import yaml
from jsonschema import Draft202012Validator

from touaco import Placement, Shift
from touaco._verify.check import audit
from touaco.formats import dump_instance, read_schedules
from touaco.formats._instances.schema import schema_text
from touaco.formats._writing.rows import schedules_text, style_for

from support.reading import read_yaml, refusal, write

PLANT = """tariff: 0.2
start: 2024-04-08 06:00
timezone: UTC
staffed: [{from: "06:00", to: "22:00", people: 2}]
resources: {fixtures: 4}
machines:
  - {name: bench, capacity: {weight: 1 t}, power: 0, staffed: [{days: mon}], unload_after: 1h}
  - {name: T1, group: temper, capacity: {weight: 600 kg, baskets: 6}, power: 9, handling: 15min}
  - {name: T2, group: temper, capacity: {weight: 300 kg, baskets: 4}, power: 9}
routes:
  gears:
    - {name: pack, duration: 30min, machines: bench}
    - {duration: {temper: 3h, T2: 4h}, temperature: [338 °F, 190], min_wait: 30min, max_wait: 4h}
jobs:
"""
GEARS = (
    PLANT + "  - {id: a, size: {weight: 200 kg, baskets: 2}, route: gears, release: 1, due: 30}\n"
)


def test_a_route_becomes_the_steps_of_its_job(tmp_path):
    instance = read_yaml(
        tmp_path, GEARS + "  - {id: b, size: 0.1 t, duration: 1, machines: temper}"
    )
    pack, temper, lone = instance.steps
    assert (pack.key, pack.machines, pack.release, pack.due) == (("a", "pack"), ("bench",), 1, None)
    assert (temper.key, temper.durations) == (("a", "2"), (("T1", 3), ("T2", 4)))
    assert (temper.temperature, temper.min_wait, temper.max_wait) == ((170, 190), 0.5, 4)
    assert (temper.release, temper.due, temper.size) == (0, 30, (0.2, 2))
    assert (lone.machines, lone.size, lone.follows) == (("T1", "T2"), (0.1, 0), False)
    assert instance.capacities == [(1, None), (0.6, 6), (0.3, 4)]
    assert instance.staffed == (Shift(6, 22, people=2),)


def test_what_a_job_needs_each_of_its_steps_needs(tmp_path):
    steps = "[{duration: 1}, {duration: 1, needs: {fixtures: 3}}]"
    instance = read_yaml(
        tmp_path, PLANT + f"  - {{size: 1 kg, needs: {{fixtures: 1}}, steps: {steps}}}"
    )
    assert [step.needs for step in instance.steps] == [(("fixtures", 1),), (("fixtures", 3),)]


def test_it_reads_back_equal_and_fits_the_schema(tmp_path):
    text = GEARS + "  - {id: b, size: 2 t, split: true, duration: {T1: 1}, needs: {fixtures: 1}}"
    dumped = dump_instance(instance := read_yaml(tmp_path, text))
    assert read_yaml(tmp_path, dumped) == instance
    for each in (text.replace("tariff: 0.2", "tariff: {prices: [1]}"), dumped):
        as_json = json.loads(json.dumps(yaml.safe_load(each), default=str))
        Draft202012Validator(json.loads(schema_text())).validate(as_json)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ("route: gear", "line 15: unknown route 'gear'; the routes are 'gears'"),
        ("route: gears, steps: [{duration: 1}]", "line 15: a job has a route or its own steps"),
        ("route: gears, duration: 1", "line 15: job '1' has steps, so each of them states its own"),
        ("route: gears, family: x", "line 15: job '1' has steps, so each of them states its own"),
        ("due: 3", "line 15: 'duration' is missing; a job has that, or else `steps` or a `route`"),
        ("steps: []", "line 15: there are no steps"),
        (
            "steps: [\n{duration: 1, max_wait: 1}]",
            "line 16: the first step of job '1' has a max_wait",
        ),
        ("steps: [{duration: 1},\n{duration: 1, name: 1}]", "line 16: duplicate name '1' in steps"),
        (
            "steps: [{duration: 1},\n{duration: 1, min_wait: 2, max_wait: 1}]",
            "line 16: min_wait is 2",
        ),
        (
            "steps: [\n{duration: 1, machines: T3}]",
            "line 16: step '1' of job '1' names the machine or",
        ),
        (
            "duration: {\nT3: 1}",
            "line 16: job '1' names the machine or group 'T3', but there is only",
        ),
        ("duration: {T1: 0}", "line 15: for 'T1', duration must be more than zero"),
        (
            "duration: {T1: 1}, machines: T2",
            "line 15: job '1' has no duration on any of its machines",
        ),
        (
            "duration: 1, needs: {racks: 1}",
            "line 15: job '1' names the resource 'racks', but there",
        ),
        ("duration: 1, needs: 2", "line 15: needs gives a value for each name"),
        ("duration: 1, size: {trays: 1}", "line 15: job '1' names the capacity 'trays', but there"),
        ("duration: 1, size: {baskets: 0}", "line 15: size must be more than zero"),
        ("duration: 1, temperature: [190, 170]", "line 15: a range of temperatures is the lowest"),
        (
            "route: gears, size: {baskets: 7}",
            "baskets 7, larger than the capacity 6 of its step '2'",
        ),
        ("route: gears, size: 700 kg", "0.6 of its step '2', both in t; `split: true` or --split"),
    ],
)
def test_a_bad_job_is_refused_with_its_line(tmp_path, job, message):
    size = "" if "size" in job else "size: 1 kg, "
    assert message in refusal(read_yaml, tmp_path, f"{PLANT}  - {{{size}{job}}}")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("machines: bench", "machines: desk", "line 12: step 'pack' of job 'a' names the machine"),
        ("name: pack,", "name: pack, min_wait: 1,", "line 12: the first step of the route"),
        ("T2, group: temper", "T2, group: bench", "line 9: the group 'bench' has the name of a"),
        ("people: 2", "people: 0", "line 4: people must be at least 1"),
        ("people: 2", "people: 1.5", "line 4: people:"),
        ("baskets: 4", "a: 1, b: 1, c: 1", "the limit is 4"),
        (
            "{weight: 300 kg, baskets: 4}",
            "{baskets: 4}, min_load: 2",
            "line 9: min_load counts for",
        ),
    ],
)
def test_a_bad_plant_is_refused_with_its_line(tmp_path, old, new, message):
    assert message in refusal(read_yaml, tmp_path, GEARS.replace(old, new))


@pytest.mark.parametrize(
    ("size", "capacity", "parts"),
    [
        ("1000", "600", [500, 500]),
        ("1201", "600", [401, 400, 400]),
        ("10", "3.5", [3, 3, 2, 2]),
        ("1", "0.4", [0.3334, 0.3333, 0.3333]),
        ("1.5", "0.5", [0.5] * 3),
        ("{w: 10, b: 7}", "{w: 9, b: 3}", [(("w", 4), ("b", 3)), *[(("w", 3), ("b", 2))] * 2]),
    ],
)
def test_split_makes_the_fewest_equal_parts(tmp_path, size, capacity, parts):
    text = f"tariff: 1\ncapacity: {capacity}\njobs: [{{id: a, duration: 1, size: {size}}}]"
    jobs = read_yaml(tmp_path, text, split=True).jobs
    assert [job.size for job in jobs] == parts
    assert [job.id for job in jobs] == [f"a#{number}" for number in range(1, len(parts) + 1)]


def test_the_parts_fit_every_step_and_a_job_may_refuse(tmp_path):
    job = "  - {id: a, size: 1.3 t, route: gears%s}\nsplit: true"
    sizes = [job.size for job in read_yaml(tmp_path, PLANT + job % "").jobs]
    assert (len(sizes), sum(Decimal(str(size)) for size in sizes)) == (3, Decimal("1.3"))
    assert "larger than the capacity" in refusal(
        read_yaml, tmp_path, PLANT + job % ", split: false"
    )
    assert "another job's id" in refusal(
        read_yaml, tmp_path, PLANT + "  - {id: a#2, size: 1 kg, duration: 1}\n" + job % ""
    )


@pytest.mark.parametrize("name", ["plan.csv", "plan.json"])
def test_a_schedule_file_names_each_step(tmp_path, name):
    instance = read_yaml(tmp_path, GEARS + "  - {id: b, size: 1 kg, duration: 1}")
    rows = [Placement("a", 1, "bench"), Placement("a", 3, "T1"), Placement("b", 3, "T1")]
    text = schedules_text([audit(instance, rows).schedule], instance.start, style_for(name))
    ((_, rows),) = read_schedules(write(tmp_path, name, "".join(text)), instance.start)
    assert [(row.job, row.step) for row in rows] == [("a", "pack"), ("a", "2"), ("b", "1")]
    assert audit(instance, rows).verdict.violations == ()
