"""Lays the prices of files with different layouts onto one time line."""

from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from touaco._model.errors import InputError
from touaco._model.tariff import Market


def overlay(markets: Sequence[Market], noun: str) -> Market:
    """A time that no file covers is a gap, and one on which two differ is a contradiction."""
    edges = np.unique(np.concatenate([market.edges for market in markets]))
    prices, owner = np.full(len(edges) - 1, np.nan), np.full(len(edges) - 1, -1)
    faults: dict[int, InputError] = {}
    file = " and ".join(market.file for market in markets[:2]) + " and more" * (len(markets) > 2)
    clashes = np.zeros(len(prices), dtype=bool)
    for index, market in enumerate(markets):
        span = np.arange(*np.searchsorted(edges, market.edges[[0, -1]]))
        step = np.searchsorted(market.edges, edges[span], side="right") - 1
        own, is_open = market.prices[step], np.isnan(prices[span])
        for at in np.flatnonzero(np.isnan(own) & is_open).tolist():
            if step[at] in market.faults:
                faults[int(span[at])] = market.faults[step[at]]
        for at in span[np.abs(own - prices[span]) > 1e-9].tolist():
            moment = f"{datetime.fromtimestamp(int(edges[at]), UTC):%Y-%m-%d %H:%M} UTC"
            cause = f"{moment} has another {noun} than in {markets[owner[at]].file}"
            faults[at], clashes[at] = InputError(cause, file=market.file), True
        prices[span[is_open]], owner[span[is_open]] = own[is_open], index
    return Market(edges, np.where(clashes, np.nan, prices), faults, file, markets[0].zone)
