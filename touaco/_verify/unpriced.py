"""A later export of prices no longer covers what has happened, and a replan does not need it."""

from dataclasses import replace

import numpy as np

from touaco._model.clock import HOUR, describe_moment, seconds
from touaco._model.errors import InputError, notice
from touaco._model.instance import Instance
from touaco._model.tariff import Market, amended


def with_unpriced_past(instance: Instance, now: float) -> Instance:
    """The time before the first price counts at none, provided that it has passed."""
    start, market = instance.start, amended(instance.tariff).base
    if not (isinstance(market, Market) and start):
        return instance
    if (gap := int(market.edges[0]) - round(start.timestamp())) <= 0:
        return instance
    begin = f"the prices begin at {describe_moment(start, gap / HOUR)}"
    remedy = "name the earlier price file too, as in --tariff 'prices*.csv'"
    if gap > seconds(now):
        cause = f"{begin}, after the replan at {describe_moment(start, now)}; {remedy}"
        raise InputError(f"{cause}, or replan from the first price", ("now",), market.file)
    notice(f"{begin}, so the cost leaves out the energy before then; to count it, {remedy}")
    edges, prices = np.append(market.edges[0] - gap, market.edges), np.append(0, market.prices)
    faults = {at + 1: fault for at, fault in market.faults.items()}
    market = replace(market, edges=edges, prices=prices, faults=faults)
    return replace(instance, tariff=replace(amended(instance.tariff), base=market))
