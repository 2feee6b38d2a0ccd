"""A later export of prices no longer covers what has happened, and a replan does not need it."""

from dataclasses import replace

import numpy as np

from touaco._model.clock import HOUR, describe_moment, seconds
from touaco._model.errors import InputError, notice
from touaco._model.instance import Instance
from touaco._model.tariff import Market, Tariff, WithFallback, WithFees


def with_unpriced_past(instance: Instance, now: float) -> Instance:
    """The time before the first price counts at none, provided that it has passed."""
    start = instance.start

    def from_the_start(tariff: Tariff) -> Tariff:
        if isinstance(tariff, WithFees):
            return replace(tariff, base=from_the_start(tariff.base))  # type: ignore[arg-type]
        if isinstance(tariff, WithFallback):
            return replace(tariff, known=from_the_start(tariff.known))  # type: ignore[arg-type]
        if not (isinstance(tariff, Market) and start):
            return tariff
        if (gap := int(tariff.edges[0]) - round(start.timestamp())) <= 0:
            return tariff
        begin = f"the prices begin at {describe_moment(start, gap / HOUR)}"
        remedy = "name the earlier price file too, as in --tariff 'prices*.csv'"
        if gap > seconds(now):
            cause = f"{begin}, after the replan at {describe_moment(start, now)}; {remedy}"
            raise InputError(f"{cause}, or replan from the first price", ("now",), tariff.file)
        notice(f"{begin}, so the cost leaves out the energy before then; to count it, {remedy}")
        return replace(
            tariff,
            edges=np.append(tariff.edges[0] - gap, tariff.edges),
            prices=np.append(0, tariff.prices),
            faults={at + 1: fault for at, fault in tariff.faults.items()},
        )

    tariff = from_the_start(instance.tariff)
    return instance if tariff == instance.tariff else replace(instance, tariff=tariff)
