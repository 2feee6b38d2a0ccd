import random

import numpy as np
import pytest

from touaco._paper.fflpt import fflpt


def batches(jobs, capacity):
    duration, size = zip(*jobs, strict=True)
    return fflpt(np.array(duration, np.int32), np.array(size, np.int64), capacity).tolist()


def test_a_case_worked_by_hand():
    # By duration: 9 opens batch 0, 8 opens 1, 7 fills 0, 5 opens 2, 3 joins 1, and 2 fills 2.
    assert batches([(3, 3), (8, 5), (9, 6), (2, 3), (7, 4), (5, 7)], 10) == [1, 1, 0, 2, 0, 2]


def test_the_first_batch_with_room_wins_over_a_tighter_one():
    assert batches([(3, 5), (2, 8), (1, 2)], 10) == [0, 1, 0]


def test_ties_keep_the_input_order():
    assert batches([(1, 4), (1, 4), (1, 6), (1, 6)], 10) == [0, 0, 1, 2]


def test_sizes_beyond_32_bits():
    assert batches([(2, 2**60), (1, 2**60 + 1), (1, 2**60)], 2**61) == [0, 1, 0]


@pytest.mark.parametrize("count", [1, 2, 31, 32, 33, 200])
def test_the_tree_agrees_with_a_plain_scan(count):
    draw = random.Random(count)
    jobs = [(draw.randint(1, 9), draw.randint(1, 10)) for _ in range(count)]
    room, expected = [10] * count, [0] * count
    for job in sorted(range(count), key=lambda job: -jobs[job][0]):
        expected[job] = next(batch for batch in range(count) if room[batch] >= jobs[job][1])
        room[expected[job]] -= jobs[job][1]
    assert batches(jobs, 10) == expected
