"""Where things stand in the pictures."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from matplotlib.figure import Figure

from touaco import Hours, Instance, Job, Machine, Periods, Phase, Placement, Run, Setup, Standby
from touaco._pictures.fronts import draw_fronts
from touaco._pictures.gantt import draw_gantt
from touaco._pictures.time_axis import clock_ticks
from touaco._verify.check import audit

BERLIN = ZoneInfo("Europe/Berlin")


def clock(start, hours):
    return {hour: text.split("\n")[0] for hour, text in clock_ticks(start, hours).items()}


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
    bars, fills, _, unstaffed, down, changeovers = (
        [(box.x0, box.x1, round((box.y0 + box.y1) / 2, 9)) for box in kind] for kind in boxes
    )
    assert bars == [(0, 3, 0), (8, 12, 1)]
    assert [box.height for box in boxes[1]] == pytest.approx([0.38, 0.76])
    assert (fills[1], down, changeovers) == (bars[1], [(1, 4, 1)], [(3, 4, 0)])
    assert unstaffed == [(3, 7, 0.5)]  # a night that is an hour short
    assert [line.get_xdata()[-1] for line in chart.lines] == [12, 1]
    key = [text.get_text() for text in figure.legends[0].texts]
    assert key == ["no family", "hot", "not staffed", "down", "changeover", "due", "release"]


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
    instance = Instance(jobs, [oven], Periods([(1, 1)]), start=datetime(2024, 3, 25, tzinfo=BERLIN))
    plan = [Placement("a", 2), Placement("b", 12, rest="low", rest_start=6, warm_up_start=10)]
    figure = Figure(layout="constrained")
    draw_gantt(audit(instance, plan), figure)
    prices, chart = figure.axes
    _, _, _, down, *states = chart.collections

    def spans(collection):
        return [tuple(path.get_extents().intervalx) for path in collection.get_paths()]

    assert spans(down) == [(7, 8)]
    assert {each.get_label(): spans(each) for each in states} == {
        "warm-up": [(0, 2), (10, 11)],
        "idle": [(5, 6)],
        "standby": [(6, 10)],
        "cool-down": [(14, 15)],
        "set-up": [(11, 12)],
    }
    assert len({tuple(each.get_facecolor()[0]) for each in states}) == 5
    assert len({tuple(each.get_paths()[0].vertices[:, 1]) for each in states}) == 5
    key = {text.get_text() for text in figure.legends[0].texts}
    assert key > {"late job", *(each.get_label() for each in states)}
    assert [line.get_xdata()[0] for line in chart.lines if line.get_label() == "late job"] == [14]
    assert [text.get_text() for text in chart.texts] == ["a", "b ✖"]
    assert prices.get_title().endswith("late jobs: 1")


def test_the_bound_is_the_best_that_any_run_proves():
    runs = [
        Run([(1, 9), (3, 6)], algo="a", cost_bounds=[4, 2]),
        Run([(2, 8), (3, 7)], algo="b", cost_bounds=[5, 3]),
        Run([(2, 7), (4, 8)], algo="c"),
    ]
    figure = Figure(layout="constrained")
    draw_fronts([("shop", runs)], figure)
    *_, bare, bound = (line.get_xydata().tolist() for line in figure.axes[0].lines)
    assert (bare, bound) == ([[2, 7]], [[1, 5], [2, 5], [3, 3]])
