"""All that the page shows of one plan, packed until the reader asks for it."""

import json
from dataclasses import dataclass
from functools import partial

from touaco import Schedule
from touaco._digest.batches import numbered_batches
from touaco._digest.bill import charged_items, delays, peaks, total_item, when
from touaco._digest.changes import OldLoads
from touaco._digest.comparison import Comparison, Side
from touaco._digest.notes import origin
from touaco._digest.sheet import run_sheet
from touaco._digest.timeline import replanned_at
from touaco._model.clock import HOUR, seconds
from touaco._model.tariff import assumed_prices, currency_of
from touaco._verify.check import Audit
from touaco.cli._page.chart import Json, gantt_figures
from touaco.cli._page.rendering import packed, templates
from touaco.cli._page.sheets import daily_sheets

_PARTS = ("notes", "bill", "lists", "sheets")


@dataclass(frozen=True)
class ShownPlan:
    """`parts` are HTML, by the place that each fills. `packed` holds them and the `gantt`."""

    key: str  # what stands for it in the page's address
    side: Side
    schedule: Schedule
    is_valid: bool
    parts: dict[str, str]
    gantt: Json
    packed: str


def shown_plan(
    key: str,
    name: str,
    found: Audit,
    faults: list[str],
    baseline: Side | None,
    old: OldLoads | None,
) -> ShownPlan:
    verdict, instance = found.verdict, found.instance
    side, batches = Side.of(name, found, faults), numbered_batches(found)
    now, sheet = replanned_at(found), run_sheet(found, old)
    assumed = assumed_prices(instance.tariff, instance.start, seconds(verdict.makespan))
    facts = {
        "instance": instance,
        "found": found,
        "side": side,
        "items": charged_items(verdict),
        "total": total_item(verdict),
        "comparison": baseline and Comparison(side, baseline),
        "peaks": peaks(found),
        "delays": delays(found),
        "sheets": daily_sheets(sheet),
        "origin": origin(sheet, now, instance.start),
        "changed": old and sum(bool(task.change) for task in sheet),
        "currency": currency_of(instance.tariff),
        "now": now,
        "assumed": assumed and (assumed[0] / HOUR, assumed[1]),
        "when": partial(when, found),
    }
    parts = {part: templates().get_template(f"{part}.html").render(facts) for part in _PARTS}
    gantt = gantt_figures(found, batches, now, old)
    content = json.dumps({"parts": parts, "gantt": gantt}, separators=(",", ":")).encode()
    schedule = Schedule(verdict.makespan, verdict.cost, tuple(batches), now, found.earlier_peaks)
    return ShownPlan(key, side, schedule, not verdict.violations, parts, gantt, packed(content))
