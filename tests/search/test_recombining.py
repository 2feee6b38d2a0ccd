"""The auction of job sets against brute force, and what recombining makes of its answers."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from touaco import Series
from touaco._runtime.stop import Stop
from touaco._search import rebatching as module
from touaco._search.auction import Auction, JobSets, margins_of
from touaco._search.rebatch import TRAY
from touaco._search.rebatching import Rebatching
from touaco._search.recombining import Recombining
from touaco._solvers.prepare import prepare
from touaco._study.shop import ShopClass

from support.searching import first_timing, violations

JOBS = 12
EVERYONE = np.arange(JOBS, dtype=np.int32)


def drawn_sets(seed):
    """Each job alone, and then larger sets, which are cheaper for each job."""
    draw = np.random.default_rng(seed)
    members = [[job] for job in range(JOBS)]
    members += [draw.choice(JOBS, draw.integers(2, 5), replace=False).tolist() for _ in range(60)]
    sets = np.zeros(len(members), TRAY)
    for each, jobs in zip(sets, members, strict=True):
        each["count"], each["jobs"][: len(jobs)] = len(jobs), jobs
        each["price"] = 5 + len(jobs) + 3 * draw.random()
    return members, sets


def cheapest_cover(members, prices):
    @cache
    def least(left):
        options = (at for at, jobs in enumerate(members) if left and min(left) in jobs)
        return min((prices[at] + least(left - set(members[at])) for at in options), default=0)

    return least(frozenset(range(JOBS)))


def fitted(sets):
    multipliers = np.zeros(JOBS)
    for softness in (1, 0.3, 0.1, 0.03):
        JobSets(sets, JOBS).fit(multipliers, softness, 100)
    return multipliers


def test_the_auction_holds_every_job_and_nearly_always_in_the_cheapest_way():
    hits = 0
    for seed in range(40):
        members, sets = drawn_sets(seed)
        auction = Auction(JobSets(sets, JOBS), fitted(sets).clip(0), np.arange(JOBS), seed)
        sold = auction.sell(EVERYONE, 10**6, Stop())
        assert all(job in members[at] for job, at in enumerate(sold))
        cost = sets["price"][np.unique(sold)].sum()
        hits += cost == pytest.approx(cheapest_cover(members, sets["price"]))
    assert hits >= 36


def test_the_multipliers_leave_each_job_a_set_with_next_to_no_margin():
    members, sets = drawn_sets(0)
    margins = margins_of(sets, fitted(sets))
    least = [min(margins[[job in each for each in members]]) for job in range(JOBS)]
    assert least == pytest.approx([0] * JOBS, abs=0.1)


def test_a_stopped_auction_keeps_the_first_choice():
    (_, sets), stop = drawn_sets(0), Stop()
    stop.set()
    auction = Auction(JobSets(sets, JOBS), fitted(sets).clip(0), np.arange(JOBS), 0)
    assert (auction.sell(EVERYONE, 10**18, stop) == EVERYONE).all()


SHOP = ShopClass(240).draw(0).instance
SHOPS = {
    "plain": SHOP,
    "paid to run": replace(SHOP, tariff=Series([-1, -3, 0.5, -2] * 42)),
    "least loads": replace(
        SHOP, machines=[replace(each, min_load=each.capacity / 3) for each in SHOP.machines]
    ),
}


@pytest.mark.parametrize("shop", SHOPS.values(), ids=SHOPS)
def test_no_family_gets_dearer_at_the_tolls_and_some_get_cheaper(shop, monkeypatch):
    problem, savings = prepare(shop), []

    class Watched(Recombining):
        def run(self, *given):
            before = self.prices()
            super().run(*given)
            savings.extend(before - self.prices())

        def prices(self):
            return np.bincount(problem.family, self._rebatcher.regroup(self._rebatcher.batches()))

    monkeypatch.setattr(module, "Recombining", Watched)
    monkeypatch.setattr(module, "_LOYALTIES", (0, 0))
    solution = first_timing(problem).solution
    assert Rebatching(problem, recombines=True).run(solution, problem.slots, 2 * 10**7, Stop())
    assert min(savings) >= -1e-9
    assert max(savings) > 0.1
    assert violations(problem, solution.plan()) == ()
