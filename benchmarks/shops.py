"""The drawn shops that the other benchmarks share."""

from collections.abc import Iterator
from dataclasses import replace
from unittest.mock import patch

from touaco import Instance
from touaco._study import shop_routes
from touaco._study.shop import Shop, ShopClass
from touaco._study.shop_routes import RouteShopClass

# At the market's bare prices, around a hidden plan with no needless pause.
_BUSY = ShopClass(fee=0, arrival_days=0)
_MONTH = replace(_BUSY, ovens=10, days=30, quarter_hours=True)


def drawn_shops() -> Iterator[Instance]:
    """Each kind with 30 and 90 jobs, and a plain one with 200, as by `gen shop --seed 7`."""
    extras = "warm_ups", "setups", "site"
    for keys in ((), *zip(extras), extras):
        for jobs in (30, 90) if keys else (30, 90, 200):
            yield ShopClass(jobs, **dict.fromkeys(keys, True)).draw(7).instance


def small_shop(jobs: int, seed: int) -> Shop:
    """Three ovens over a week."""
    return replace(_BUSY, jobs=jobs, ovens=3).draw(seed)


def month_shop(jobs: int, seed: int) -> Shop:
    """Ten ovens over a month of quarter-hours."""
    return replace(_MONTH, jobs=jobs).draw(seed)


def whole_bill_shop(jobs: int, seed: int, *, on_a_site: bool = False) -> Shop:
    """Like a `month_shop`, with power steps, rests, set-ups, least loads and late fees too."""
    return replace(_MONTH, jobs=jobs, warm_ups=True, setups=True, site=on_a_site).draw(seed)


def route_shop(orders: int, seed: int) -> Shop:
    """Orders of exactly three steps, on 20 machines over a month of quarter-hours."""
    routes = {route: weight for route, weight in shop_routes._ROUTES.items() if len(route) == 3}
    with patch.object(shop_routes, "_ROUTES", routes):
        month = RouteShopClass(orders, ovens=20, days=30, arrival_days=24, quarter_hours=True)
        return month.draw(seed)


def tight_shop(seed: int, *, slack: float = 12) -> Shop:
    """200 jobs in nearly full batches, each with a release and a due date close to its batch."""
    return replace(_BUSY, jobs=200, ovens=4, least_fill=0.85, windows=1, slack=slack).draw(seed)
