"""All that the page shows of one plan, packed until the reader asks for it. Times are hours."""

import json
from dataclasses import dataclass
from functools import partial
from typing import Any

from touaco import Point, Schedule
from touaco._digest.batches import NumberedBatch, numbered_batches
from touaco._digest.bill import NamedPlan, bill_table, comparison_tables, detail_tables, when
from touaco._digest.chart import last_hour, layers_of, short_names
from touaco._digest.sheet import OldLoads, run_sheet
from touaco._digest.tasks import origin
from touaco._model.clock import HOUR, seconds
from touaco._model.tariff import assumed_prices, currency_of
from touaco._verify.check import Audit
from touaco.cli._console.messages import printable
from touaco.cli._console.tables import fill
from touaco.cli._page.rendering import money, packed, rendered
from touaco.cli._page.sheets import daily_sheets

Json = dict[str, Any]
BASELINE = "own"  # the key of that plan


@dataclass
class ShownPlan:
    """`parts` are HTML, by the place that each fills. `packed` holds them and the `gantt`."""

    key: str  # what stands for it in the page's address
    plan: NamedPlan
    schedule: Schedule
    parts: dict[str, str]
    gantt: Json
    packed: str
    point: Point | None = None  # if it has a bound

    @property
    def is_baseline(self) -> bool:
        return self.key == BASELINE


def shown_plan(
    key: str, plan: NamedPlan, baseline: NamedPlan | None, old: OldLoads | None
) -> ShownPlan:
    found, instance = plan.found, plan.found.instance
    batches, sheet = numbered_batches(found), run_sheet(found, old)
    earlier = {(at.machine, at.number) for at in batches if _is_of_an_earlier_week(at)}
    assumed = assumed_prices(instance.tariff, instance.start, seconds(plan.verdict.makespan))
    facts = {
        "instance": instance,
        "plan": plan,
        "sheets": daily_sheets([at for at in sheet if (at.oven, at.batch) not in earlier]),
        "origin": origin(sheet, found.now, instance.start),
        "changed": old and sum(bool(task.change) for task in sheet),
        "currency": currency_of(instance.tariff),
        "assumed": assumed and (assumed[0] / HOUR, assumed[1]),
        "when": partial(when, found),
    }
    bill, *others = comparison_tables(plan, baseline) if baseline else [bill_table(plan.verdict)]
    parts = {
        "notes": rendered("notes", facts),
        "bill": rendered("tables", facts, tables=[bill]),
        "lists": rendered("tables", facts, tables=[*detail_tables(found), *others]),
        "sheets": rendered("sheets", facts),
    }
    loads = [at for at in batches if at.end > at.start and (at.machine, at.number) not in earlier]
    gantt = _gantt(found, loads, old)
    content = json.dumps({"parts": parts, "gantt": gantt}, separators=(",", ":")).encode()
    schedule = Schedule(*plan.totals, tuple(batches), found.now, found.earlier_peaks)
    return ShownPlan(key, plan, schedule, parts, gantt, packed(content))


def _is_of_an_earlier_week(batch: NumberedBatch) -> bool:
    """A replan keeps such a batch only for the steps that its jobs have passed."""
    return batch.has_begun and (batch.end if batch.unload is None else batch.unload) < 0


def _gantt(found: Audit, loads: list[NumberedBatch], old: OldLoads | None) -> Json:
    ovens = [printable(oven.name) for oven in found.instance.machines]
    layers = (layer._replace(name=printable(layer.name)) for layer in layers_of(found, loads))
    return {
        "hours": last_hour(found),
        "now": found.now,
        "ovens": ovens,
        "labels": {"narrow": short_names(ovens, 9), "wide": short_names(ovens, 20)},
        "late": [printable(each.job) for each in found.verdict.late],
        "batches": [_batch(load, currency_of(found.instance.tariff), old) for load in loads],
        "layers": [{key: at for key, at in each._asdict().items() if at} for each in layers],
    }


def _batch(batch: NumberedBatch, currency: str, old: OldLoads | None) -> Json:
    degrees = "" if batch.temperature is None else f"{batch.temperature:.6g} °C"
    return {
        "number": printable(str(batch.number)),
        "lane": batch.lane,
        "start": batch.start,
        "end": batch.end,
        "family": printable(batch.programme),
        "jobs": list(map(printable, batch.jobs)),
        "steps": [printable(f"step {at}" if at.isdecimal() else at) for at in batch.steps],
        "load": printable(", ".join(filter(None, (batch.size, degrees)))),
        "change": printable(old.change(batch)) if old else "",
        "fill": fill(batch.fill),
        "cost": money(batch.cost, currency),
    }
