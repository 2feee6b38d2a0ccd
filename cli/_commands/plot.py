from enum import StrEnum
from functools import partial
from pathlib import PurePath

from touaco import InputError
from touaco._fronts.indicators import by_instance
from touaco._model.errors import notice
from touaco._pictures.drawing import Drawing, render, require_matplotlib
from touaco.cli._console.destination import Target
from touaco.cli._options import InstanceOptions, blaming
from touaco.cli._parameters import argument, option
from touaco.cli._plans.choice import Wanted
from touaco.formats._files.source import read_source
from touaco.formats._results.fronts import finishes_in, runs_in
from touaco.formats._results.schedules import stored_plans


class Picture(StrEnum):
    png = "png"
    svg = "svg"
    pdf = "pdf"


def command(
    files: list[str] = argument(
        "FILE...", "Front files, or one schedule file with --instance; - is standard input."
    ),
    *,
    target: Target,
    format: Picture | None = option("", "By default as the name ends, or else PNG."),
    instance: str | None = option("INSTANCE", "Draw a schedule of this instance or job table."),
    point: int | None = option("N", "Which of several schedules; else the knee."),
    settings: InstanceOptions,
) -> None:
    """Draw fronts with their bound, or a schedule as a Gantt chart under the price curve.

    Example:  touaco plot plan.csv --instance shop.yaml -o plan.png
    """
    if instance is None and (point is not None or any(vars(settings).values())):
        raise InputError("--point and the instance's options go only with --instance")
    if instance is not None and (len(files) > 1 or files[0] == instance == "-"):
        raise InputError("--instance takes one schedule file, and only one of them can be -")
    require_matplotlib()
    ending = PurePath(target.output).suffix.lower()
    endings = [ending] if format and ending else [f".{kind}" for kind in Picture]
    with target.open_for("a picture", endings) as image:
        drawing = _fronts(files) if instance is None else _plan(files[0], point, instance, settings)
        with blaming(instance or files[0]):
            image.write([render(drawing, format or ending[1:] or Picture.png)])


def _fronts(files: list[str]) -> Drawing:
    from touaco._pictures.fronts import draw_fronts

    runs, finishes = [], []
    try:
        for source in map(read_source, files):
            own, dates = runs_in(source), finishes_in(source)
            runs += own
            finishes += [dates.get(run.instance, {}) for run in own]
    except InputError as error:
        hint = "; to draw one, give --instance" * (error.field == ("job",))
        raise InputError(error.cause + hint, error.field, error.file, error.place) from None
    panels = [
        (
            max(runs[at].instance for at in group),
            [runs[at] for at in group],
            {makespan: time for at in group for makespan, time in finishes[at].items()},
        )
        for group in by_instance(runs)
    ]
    return partial(draw_fronts, panels)


def _plan(file: str, point: int | None, source: str, settings: InstanceOptions) -> Drawing:
    from touaco._pictures.gantt import draw_gantt

    instance = settings.read(source, replan=True)
    with stored_plans(file, settings.encoding) as plans, blaming(source):
        choice = Wanted(point=point).among(plans, instance)
    if point is None and (count := len(plans)) > 1:
        notice(f"drawing the knee, point {choice.point} of {count:,}; --point N draws another")
    assert choice.plan
    return partial(draw_gantt, choice.plan.found)
