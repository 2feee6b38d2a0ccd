import math

from touaco import Instance, TouacoError
from touaco._digest.bill import NamedPlan
from touaco._model.errors import notice
from touaco._solvers.settings import ASAP, Settings
from touaco.cli._console.destination import Target
from touaco.cli._console.messages import say
from touaco.cli._options import INSTANCE, SCHEDULES, InstanceOptions, blaming, hours_to
from touaco.cli._page.page import add_bounds, page_text, shown_plans
from touaco.cli._page.plan import BASELINE, shown_plan
from touaco.cli._page.rendering import require_libraries
from touaco.cli._parameters import option
from touaco.cli._plans.choice import Wanted
from touaco.cli._plans.others import AGAINST, REPLACES, baseline_in, old_loads
from touaco.cli._views.plan import comparison_lines
from touaco.formats._results.schedules import stored_plans


def command(
    source: str = INSTANCE,
    schedules: str = SCHEDULES,
    *,
    target: Target,
    wanted: Wanted,
    against: str | None = AGAINST,
    replaces: str | None = REPLACES,
    effort: float = option("X", "Scales the work on the bounds.", Settings.effort),
    settings: InstanceOptions,
) -> None:
    """Write one HTML page that needs no network: the front, a Gantt chart, bills and run sheets.

    It opens on the plan that `pick` would choose, by default the knee.

    Example:  touaco report shop.yaml all.csv --deadline "Fri 12:00" -o plan.html
    """
    Settings(effort=effort)
    require_libraries()
    with target.open_for("a page", (".html", ".htm")) as file:
        instance = settings.read(source, replan=True)
        run = wanted.read_front()
        old = old_loads(replaces, instance, settings.encoding)
        with stored_plans(schedules, settings.encoding) as plans, blaming(source):
            choice = wanted.among(plans, instance)
            plan, baseline = choice.plan, None
            assert plan
            if against:
                baseline = baseline_in(against, instance, plan.found, settings.encoding)
            shown = shown_plans(instance, plans, choice, baseline, old)
            basis = add_bounds(instance, shown, run, effort)
            usual = baseline or _usual_way(instance, plan)
        hours = wanted.deadline and hours_to("--deadline", wanted.deadline, instance)
        opening = [each.key for each in shown].index(str(choice.point))
        whole = [*shown, shown_plan(BASELINE, baseline, None, None)] if baseline else shown
        stored = len(plans)
        text = page_text(
            instance, whole, opening, hours or None, basis=basis, usual=usual, stored=stored
        )
        file.write([text])
    if len(shown) < stored:
        notice(f"thinned the front from {stored:,} to {len(shown):,} plans, to keep the page small")
    if not file.reader_left:
        say(f"wrote {file.name}")
        say(choice.summary(shown[0].point.cost_bound if shown[0].point else -math.inf))
        for line in comparison_lines(plan, baseline) if baseline else ():
            say(line)


def _usual_way(instance: Instance, plan: NamedPlan) -> NamedPlan | None:
    """The baseline of the headline, where the planner has named none."""
    try:
        return baseline_in(ASAP, instance, plan.found, None)
    except TouacoError as error:
        notice(f"the page claims no saving, for lack of a baseline; {error}")
        return None
