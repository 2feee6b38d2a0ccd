"""The site's load under the lanes."""

from datetime import UTC, datetime

import numpy as np
import pytest
from matplotlib.figure import Figure

from touaco import DemandCharge, Hours, Instance, Job, Load, Machine, Periods, Placement, Site
from touaco._pictures.drawing import render
from touaco._pictures.gantt import draw_gantt
from touaco._verify.check import audit


def drawn(**site):
    jobs, start = [Job("a", 2)], datetime(2024, 5, 6, tzinfo=UTC)
    instance = Instance(jobs, [Machine(1, 100)], Periods([(1, 1)]), start=start, site=Site(**site))
    figures = []

    def draw(figure: Figure):
        draw_gantt(audit(instance, [Placement("a", 1)]), figure)
        figures.append(figure)

    render(draw, "svg")
    return figures[0].axes[-1]


def test_the_load_the_limit_and_the_paid_peaks_stand_in_their_places():
    charges = [DemandCharge(1, peak_so_far=70), DemandCharge(1, Hours(1, 2), name="night")]
    load = Load([20, 10, 40], repeat=True)
    axes = drawn(interval=1, base_load=load, max_power=120, demand_charges=charges)
    areas = {each.get_label(): each.get_datalim(axes.transData) for each in axes.collections}
    assert {name: box.extents.tolist() for name, box in areas.items()} == {
        "base load": [0, 0, 3, 40],
        "the ovens on top": [0, 10, 3, 140],
        "over the limit": [2, 120, 3, 140],
    }
    limit, *paid = (np.nan_to_num(line.get_xydata()).tolist() for line in axes.lines[2:5])
    assert (limit, paid[0]) == ([[0, 120], [3, 120]], [[0, 70], [3, 70]])
    assert paid[1] == [[0, 0], [1, 0], [1, 10], [2, 10], [2, 0], [3, 0]]
    key = {text.get_text() for text in axes.figure.legends[0].texts}
    assert key > {"limit, 120 kW", "already paid: demand charge 1", "already paid: night"}


@pytest.mark.parametrize("count", [1, 4, 30])
def test_the_legend_leaves_the_chart_its_room(count):
    charges = [DemandCharge(1, name=f"{at} of those with a long name") for at in range(count)]
    room = drawn(generation=5, max_power=50, demand_charges=charges).get_position()
    assert room.width > 0.9
    assert room.height > 0.2
