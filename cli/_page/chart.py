"""The figures from which the browser draws one plan's Gantt chart. Times are hours."""

from typing import Any

import numpy as np

from touaco._digest.batches import NumberedBatch
from touaco._digest.changes import OldLoads
from touaco._digest.timeline import (
    changeovers,
    down_times,
    last_hour,
    oven_states,
    paid_peaks,
    short_names,
    unstaffed,
)
from touaco._model.arrays import Floats
from touaco._model.clock import HOUR, clock_changes, seconds
from touaco._model.instance import Instance
from touaco._model.tariff import assumed_prices, currency_of, price_curve
from touaco._verify.check import Audit
from touaco._verify.metering import Metering
from touaco.cli._console.messages import printable
from touaco.cli._console.tables import fill
from touaco.cli._page.words import money

Json = dict[str, Any]
_MOST_STEPS = 40_000  # of a curve: a year of quarter-hours


def gantt_figures(
    found: Audit, batches: list[NumberedBatch], now: float | None, old: OldLoads | None
) -> Json:
    instance, hours = found.instance, last_hour(found)
    lanes = found.ledger.batches.facts.machine_index
    runs = [batch for batch in batches if batch.end > batch.start]
    curve = price_curve(instance.tariff, instance.start, seconds(hours))
    assumed = assumed_prices(instance.tariff, instance.start, seconds(hours))
    ovens, currency = [printable(at.name) for at in instance.machines], currency_of(instance.tariff)
    states = oven_states(found)
    return {
        "hours": hours,
        "now": now,
        "ovens": ovens,
        "labels": {"narrow": short_names(ovens, 9), "wide": short_names(ovens, 20)},
        "late": [printable(each.job) for each in found.verdict.late],
        "batches": [_batch(batch, lanes[batch.machine], currency, old) for batch in runs],
        "states": {"down": down_times(found, hours), "changeover": changeovers(found), **states},
        "unstaffed": unstaffed(instance, hours),
        "prices": _steps(curve.edges / HOUR, curve.prices),
        "assumed": assumed and assumed[0] / HOUR,
        "site": found.metering and _site(found.metering, hours),
    }


def clock_figures(instance: Instance, hours: float) -> list[tuple[int, int]] | None:
    """Each second at which the plant's clock is set, and what it then shows, counted from 1970."""
    if instance.start is None:
        return None
    changes, readings = clock_changes(instance.start, seconds(1.1 * hours + 24))
    return list(zip(changes.tolist(), readings.tolist(), strict=True))


def _batch(batch: NumberedBatch, lane: int, currency: str, old: OldLoads | None) -> Json:
    degrees = "" if batch.temperature is None else f"{batch.temperature:.6g} °C"
    around = round(batch.cost - batch.run_cost, 6)
    return {
        "number": printable(str(batch.number)),
        "lane": lane,
        "start": batch.start,
        "end": batch.end,
        "family": printable(batch.programme),
        "jobs": list(map(printable, batch.jobs)),
        "steps": [printable(f"step {at}" if at.isdecimal() else at) for at in batch.steps],
        "load": printable(", ".join(filter(None, (batch.size, degrees)))),
        "change": printable(old.change(batch)) if old else "",
        "share": round(min(batch.fill, 1), 3),
        "fill": fill(batch.fill),
        "cost": money(batch.cost, currency),
        "around": money(around, currency) if around else "",
    }


def _site(metering: Metering, hours: float) -> Json:
    meter = metering.meter
    count = int(np.searchsorted(meter.edges[:-1], seconds(hours)))
    edges = meter.edges[: count + 1] / HOUR

    def steps(by_interval: Floats) -> Json:
        return _steps(edges, by_interval[:count])

    return {
        "limit": meter.site.max_power,
        "hasGeneration": bool(meter.site.generation),
        "base": steps(meter.base),
        "load": steps(metering.load),
        "excess": steps(np.where(metering.passes_limit, metering.load, np.nan)),
        "paid": [(printable(name), steps(level)) for name, level in paid_peaks(metering).items()],
        "peaks": [
            (printable(peak.demand.name), peak.begin / HOUR, round(peak.power, 2))
            for peak in metering.peaks
            if peak.begin < seconds(hours)
        ],
    }


def _steps(edges: Floats, values: Floats) -> Json:
    """A value of None leaves a gap. Of too many steps, each group shows its highest."""
    group = -(-len(values) // _MOST_STEPS)
    firsts = np.arange(0, len(values), group)
    figures = [
        None if np.isnan(value) else float(f"{value:.5g}")
        for value in np.fmax.reduceat(values, firsts).tolist()
    ]
    turns = [at for at, figure in enumerate(figures) if not at or figure != figures[at - 1]]
    return {
        "edges": np.append(edges[firsts[turns]], edges[-1]).round(6).tolist(),
        "values": [figures[at] for at in turns],
        "isCoarse": group > 1,
    }
