import pytest

from touaco import InputError, generate
from touaco._paper.generate import CLASSES


def pairs(instance):
    return [(job.duration, job.size) for job in instance.jobs]


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_follows_its_name(name):
    instance = generate(name, 3)
    longest, period = 10 * int(name[3]), 20 * int(name[5])
    assert instance.name == f"{name}-3"
    assert len(instance.jobs) == {"1": 20, "2": 50, "3": 100}[name[1]]
    assert instance.tariff.periods == ((period, 1), (period, 2))
    assert instance.machines[0].capacity == 10
    durations, sizes = zip(*pairs(generate(name, jobs=500)), strict=True)
    assert set(durations) == set(range(1, longest + 1))
    assert set(sizes) == set(range(1, 11))


def test_the_stream_never_changes():
    assert pairs(generate())[:2] == [(10, 9), (8, 1)]


def test_seeds_and_classes_draw_apart():
    assert generate("j1p1l1", 1) == generate("J1P1L1", 1)
    assert pairs(generate("J1P1L1", 1)) != pairs(generate("J1P1L1", 2))
    assert pairs(generate("J1P1L1", 1)) != pairs(generate("J1P1L2", 1))


def test_overrides_show_in_the_name():
    instance = generate(jobs=3, duration=(4, 4), size=(20, 20), capacity=25, period=1.5)
    assert instance.name == "J1P1L1-jobs3-duration4to4-size20to20-capacity25-period1.5-0"
    assert pairs(instance) == [(4, 20)] * 3
    assert instance.tariff.periods == ((1.5, 1), (1.5, 2))


def test_default_sizes_fit_a_smaller_machine():
    assert {job.size for job in generate(jobs=99, capacity=3).jobs} == {1, 2, 3}


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"paper_class": "J4P1L1"}, "J3P2L2"),
        ({"seed": -1}, "seed"),
        ({"jobs": 0}, "jobs"),
        ({"jobs": 10**9}, "100,000"),
        ({"duration": (5, 2)}, "duration 5:2"),
        ({"duration": (0, 2)}, "duration 0:2"),
        ({"size": (1, 11)}, "the capacity"),
        ({"capacity": 0}, "capacity"),
        ({"period": float("nan")}, "period"),
    ],
)
def test_wrong_settings_are_named(wrong, cause):
    with pytest.raises(InputError, match=cause):
        generate(**wrong)
