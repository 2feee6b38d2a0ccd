"""Lays the prices of files with different layouts onto one time line."""

from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from touaco._model.errors import InputError
from touaco._model.tariff import Market


def overlay(markets: Sequence[Market]) -> Market:
    """A time that no file covers is a gap, and one on which two differ is a contradiction."""
    edges = np.unique(np.concatenate([market.edges for market in markets]))
    prices, owner = np.full(len(edges) - 1, np.nan), np.full(len(edges) - 1, -1)
    faults: dict[int, InputError] = {}
    file = " and ".join(market.file for market in markets[:2]) + " and more" * (len(markets) > 2)
    clashes = np.zeros(len(prices), dtype=bool)
    for index, market in enumerate(markets):
        step = np.searchsorted(market.edges, edges[:-1], side="right") - 1
        inside = (step >= 0) & (step < len(market.prices))
        own = np.where(inside, market.prices[step.clip(0, len(market.prices) - 1)], np.nan)
        for at in np.flatnonzero(inside & np.isnan(own) & np.isnan(prices)).tolist():
            if step[at] in market.faults:
                faults[at] = market.faults[step[at]]
        for at in np.flatnonzero(np.abs(own - prices) > 1e-9).tolist():
            moment = f"{datetime.fromtimestamp(int(edges[at]), UTC):%Y-%m-%d %H:%M} UTC"
            cause = f"{moment} has another price than in {markets[owner[at]].file}"
            faults[at], clashes[at] = InputError(cause, file=market.file), True
        is_new = np.isnan(prices) & ~np.isnan(own)
        prices[is_new], owner[is_new] = own[is_new], index
    return Market(edges, np.where(clashes, np.nan, prices), faults, file, markets[0].zone)
