"""Where things stand in the pictures."""

from dataclasses import replace
from datetime import datetime
from itertools import combinations
from zoneinfo import ZoneInfo

import pytest
from matplotlib.figure import Figure

from touaco import Hours, Instance, Job, Machine, Periods, Phase, Placement, Run, Setup, Standby
from touaco._model.clock import moment_at
from touaco._model.errors import Notice
from touaco._pictures.drawing import render, require_matplotlib
from touaco._pictures.fronts import draw_fronts
from touaco._pictures.gantt import draw_gantt
from touaco._pictures.time_axis import clock_ticks, weeks
from touaco._study.shop import ShopClass
from touaco._verify.check import audit

BERLIN = ZoneInfo("Europe/Berlin")


def clock(start, hours):
    return {hour: text.split("\n")[0] for hour, text in clock_ticks(start, hours).items()}


def drawn(instance, plan):
    figure = Figure(layout="constrained")
    draw_gantt(audit(instance, plan), figure)
    return figure


def labels(chart):
    return [text.get_text().replace("\N{EN DASH}", "-") for text in chart.texts]


def one_oven(durations, starts, names=None, changeover=0, **keys):
    jobs = [Job(f"j{at}", duration) for at, duration in enumerate(durations)]
    instance = Instance(jobs, [Machine(1, changeover=changeover)], Periods([(1, 1)]), **keys)
    rows = zip(jobs, starts, names or [None] * len(jobs), strict=True)
    return drawn(instance, [Placement(job.id, start, batch=name) for job, start, name in rows])


def test_the_clock_skips_an_hour_in_spring():
    ticks = clock(datetime(2024, 3, 31, tzinfo=BERLIN), 7)
    assert [ticks[hour] for hour in (1, 2, 7)] == ["01:00", "03:00", "08:00"]


def test_the_clock_repeats_an_hour_in_autumn():
    ticks = clock_ticks(datetime(2024, 10, 27, tzinfo=BERLIN), 7)
    assert [ticks[hour] for hour in (2, 3, 4)] == ["02:00", "02:00\nCET", "03:00"]


def test_days_begin_at_the_plants_midnight():
    ticks = clock(datetime(2024, 3, 29, 6, 10, tzinfo=BERLIN), 200)
    days = {round(hour * 60): day for hour, day in ticks.items()}
    assert [days[hour * 60 - 10] for hour in (18, 42, 65)] == ["Sat", "Sun", "Mon"]


@pytest.mark.parametrize("hours", [0.01, 1, 30, 1000, 30_000])
def test_any_span_gets_a_few_ticks(hours):
    start = datetime(2024, 1, 1, 6, 5, tzinfo=ZoneInfo("Asia/Kathmandu"))
    assert 1 <= len(clock_ticks(start, hours)) <= 12


def test_the_gantt_chart_shows_every_rule_in_its_place():
    instance = Instance(
        [Job("a", 3, family="hot", due=12), Job("b", 2, family="hot"), Job("c", 4, release=1)],
        [Machine(4, name="one", changeover=1), Machine(1, name="two", down=[(1, 4), (50, 60)])],
        Periods([(5, 1), (5, -2)]),
        start=datetime(2024, 3, 30, 20, tzinfo=BERLIN),
        staffed=[Hours(4, 23)],
    )
    plan = [Placement("a", 0, "one"), Placement("b", 0, "one"), Placement("c", 8, "two")]
    figure = Figure(layout="constrained")
    draw_gantt(audit(instance, plan), figure)
    prices, chart = figure.axes
    assert prices.lines[0].get_xydata().T.tolist() == [[0, 5, 5, 10, 10, 12], [1, 1, -2, -2, 1, 1]]
    boxes = [[path.get_extents() for path in each.get_paths()] for each in chart.collections]
    unstaffed, down, _, one_fill, one, _, two_fill, two = (
        [(box.x0, box.x1, round((box.y0 + box.y1) / 2, 9)) for box in kind] for kind in boxes
    )
    assert (two, two_fill) == ([(0, 3, 0)], [(0, 3, 0.19)])  # half full
    assert (one, one_fill, down) == ([(8, 12, 1)], [(8, 12, 1)], [(1, 4, 1)])
    assert unstaffed == [(3, 7, 0.5)]  # a night that is an hour short
    assert [line.get_xdata()[-1] for line in chart.lines] == [12, 1]
    assert [each.get_hatch() for each in chart.collections[3::3]] == [None, "///"]  # the families'
    key = [text.get_text() for text in figure.legends[0].texts]
    assert key == ["not staffed", "down", "no family", "hot", "due", "release"]


def test_the_gantt_chart_shows_what_an_oven_does_between_batches():
    oven = Machine(
        1,
        [Phase(1, 9), Phase(None, 5)],
        idle_power=2,
        warm_up=Phase(2, 9),
        cool_down=Phase(1, 1),
        standby=[Standby("low", 1, Phase(1, 9))],
        setups=[Setup(1)],
        down=[Hours(7, 8)],
    )
    jobs = [Job("a", 3, family="hot"), Job("b", 2, family="cold", due=9, late_fee=1)]
    oven, start = replace(oven, stays_hot=oven.down), datetime(2024, 3, 25, tzinfo=BERLIN)
    instance = Instance(
        jobs, [oven], Periods([(1, 1)]), start=start, staffed=[Hours(2, 4), Hours(5.5, 20)]
    )
    plan = [Placement("a", 2), Placement("b", 12, rest="low", rest_start=6, warm_up_start=10)]
    figure = Figure(layout="constrained")
    draw_gantt(audit(instance, plan), figure)
    _, chart = figure.axes
    down, states = chart.collections[1], chart.collections[8:]

    def spans(collection):
        return [tuple(path.get_extents().intervalx) for path in collection.get_paths()]

    assert spans(down) == [(7, 8)]
    assert {each.get_label(): spans(each) for each in states} == {
        "warm-up": [(0, 2), (10, 11)],
        "idle": [(5, 6)],
        "standby": [(6, 10)],
        "cool-down": [(14, 15)],
        "set-up": [(11, 12)],
        "waits to be unloaded": [(5, 5.5)],
    }
    assert len({tuple(each.get_facecolor()[0]) for each in states}) == 6
    assert len({tuple(each.get_paths()[0].vertices[:, 1]) for each in states}) == 6
    key = {text.get_text() for text in figure.legends[0].texts}
    assert key > {"late job", *(each.get_label() for each in states)}
    assert [line.get_xdata()[0] for line in chart.lines if line.get_marker() == "X"] == [14]
    assert labels(chart) == ["#1  02:00-05:00\na", "#2  12:00-14:00\nb ✖"]
    assert figure.legends[0].get_title().get_text().endswith("late jobs: 1")


def test_the_bound_is_the_best_that_any_run_proves():
    runs = [
        Run([(1, 9), (3, 6)], algo="a", cost_bounds=[4, 2]),
        Run([(2, 8), (3, 7)], algo="b", cost_bounds=[5, 3]),
        Run([(2, 7), (4, 8)], algo="c"),
    ]
    figure = Figure(layout="constrained")
    draw_fronts([("shop", runs, {})], figure)
    *_, bare, bound = (line.get_xydata().tolist() for line in figure.axes[0].lines)
    assert (bare, bound) == ([[2, 7]], [[1, 5], [2, 5], [3, 3]])


def test_a_changeover_lies_only_between_two_batches():
    chart = one_oven([2, 2], [0, 5], changeover=1).axes[1]
    (changeover,) = chart.collections[-1].get_paths()
    assert tuple(changeover.get_extents().intervalx) == (2, 3)


def test_a_batch_keeps_the_name_that_its_plan_gives_it():
    chart = one_oven([2, 2], [5, 0], names=[7, "early"]).axes[1]
    assert labels(chart) == ["early  0-2\nj1", "#7  5-7\nj0"]


def test_times_are_the_clocks_and_say_which_day_or_hour_is_meant():
    start = datetime(2024, 10, 27, tzinfo=BERLIN)
    shown = labels(one_oven([2, 4, 30], [0, 2, 6], start=start).axes[1])
    assert [" ".join(text.split()[1:-1]) for text in shown] == [
        "00:00-02:00+02:00",
        "02:00+02:00-05:00",
        "Sun 05:00-Mon 11:00",
    ]


def test_a_narrow_batch_has_its_label_beside_it_or_is_counted():
    with pytest.warns(Notice, match="no room to label 1 of the 4 batches"):
        chart = one_oven([0.25, 0.25, 0.25, 9], [50, 50.25, 50.5, 150]).axes[1]
    places = {text.get_text().split()[0]: text.get_position()[0] for text in chart.texts}
    assert 49 < places["#1"] < 50 < places["#2"] < 51


def test_a_long_plan_shows_each_week_in_which_something_runs():
    figure = one_oven([20, 5], [160, 520])
    charts = figure.axes[1::2]
    assert [chart.get_xlim() for chart in charts] == [(0, 168), (168, 336), (504, 672)]
    assert [labels(chart)[0][:2] for chart in charts] == ["#1", "#1", "#2"]
    assert figure.axes[4].get_title() == "Week 4, from hour 504"
    assert "2 batches" in figure.legends[0].get_title().get_text()


def test_weeks_keep_to_the_clock_and_stay_few():
    spans = weeks(datetime(2024, 3, 25, 6, tzinfo=BERLIN), 300)
    assert [span[:2] for span in spans] == [(0, 167), (167, 335)]
    assert [span.name for span in weeks(None, 8760)][::10] == [
        "Weeks 1 to 5, from hour 0",
        "Weeks 51 to 55, from hour 8400",
    ]


def test_every_batch_of_a_busy_fortnight_has_its_number_and_times_and_no_two_labels_meet():
    instance, plan = ShopClass(130, ovens=2, quarter_hours=True).draw(0)
    charts = drawn(instance, plan).axes[1::2]
    shown = [text for chart in charts for text in labels(chart)]
    assert len(charts) == 2
    assert {text.split()[0] for text in shown} == {
        f"#{number + 1}" for number in range(len(plan.batches))
    }
    assert all(":" in times and "-" in times for times in shown)
    boxes = [text.get_window_extent().padded(-1) for chart in charts for text in chart.texts]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_a_fronts_dates_are_those_of_its_points_and_keep_apart():
    start, makespans = datetime(2024, 3, 29, tzinfo=BERLIN), (10, 11, 40, 60, 100)
    run, figure = Run([(at, -at) for at in makespans]), Figure(layout="constrained")
    draw_fronts([("shop", [run], {at: moment_at(start, at) for at in makespans})], figure)
    ticks = {at.get_position()[0]: at.get_text() for at in figure.axes[0].get_xticklabels()}
    assert (list(ticks), ticks[60]) == ([10, 40, 60, 100], "13:00\nSun 31 Mar")  # in summer time


def test_a_font_that_is_missing_or_lacks_a_weight_is_not_logged(caplog):
    def draw(figure):
        figure.suptitle("title", weight=950, family=["no such font", "DejaVu Sans"])

    require_matplotlib()
    assert render(draw, "png").startswith(b"\x89PNG")
    assert not caplog.records
