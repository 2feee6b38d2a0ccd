from collections.abc import Callable
from dataclasses import asdict
from enum import StrEnum
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING, Annotated

import typer

from touaco import InputError, Instance
from touaco._fronts.indicators import by_instance
from touaco._model.errors import notice
from touaco._pictures.drawing import render, require_matplotlib
from touaco.cli._console.sparing import Force, spare_inputs
from touaco.cli._options import InstanceOptions, blaming
from touaco.cli._plans.choice import Wanted
from touaco.formats._files.source import read_source
from touaco.formats._results.fronts import finishes_in, runs_in
from touaco.formats._results.schedules import stored_plans
from touaco.formats._writing.output import Output

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Picture(StrEnum):
    png = "png"
    svg = "svg"
    pdf = "pdf"


def command(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...",
            help="Front files, or one schedule file with --instance; - is standard input.",
        ),
    ],
    *,
    output: Annotated[
        str,
        typer.Option("--output", "-o", metavar="IMAGE", help="Write here; - is standard output."),
    ] = "-",
    format: Annotated[
        Picture | None, typer.Option(help="By default as the name ends, or else PNG.")
    ] = None,
    instance: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Draw a schedule of this instance or job table."),
    ] = None,
    point: Annotated[
        int | None, typer.Option(metavar="N", help="Which of several schedules; else the knee.")
    ] = None,
    force: Force = False,
    settings: InstanceOptions,
) -> None:
    """Draw fronts with their bound, or a schedule as a Gantt chart under the price curve.

    Example:  touaco plot plan.csv --instance shop.yaml -o plan.png
    """
    require_matplotlib()
    kind = format or _kind(output)
    with Output(output) as image:
        if image.is_terminal:
            raise InputError("a terminal cannot show a picture; give -o FILE.png, .svg or .pdf")
        spare_inputs(image, force)
        if instance is None:
            if point is not None or any(asdict(settings).values()):
                raise InputError("--point and the instance's options go only with --instance")
            image.write([render(_fronts(files), kind)])
            return
        if len(files) > 1 or files[0] == instance == "-":
            raise InputError("--instance takes one schedule file, and only one of them can be -")
        shop = settings.read(instance, replan=True)
        with blaming(instance):
            image.write([render(_gantt(shop, files[0], point, settings.encoding), kind)])


def _kind(output: str) -> str:
    kind = PurePath(output).suffix.lower().removeprefix(".") or Picture.png
    if kind not in list(Picture):
        raise InputError("a picture's name ends with .png, .svg or .pdf", file=output)
    return kind


def _fronts(files: list[str]) -> Callable[["Figure"], None]:
    from touaco._pictures.fronts import draw_fronts

    runs, finishes = [], []
    try:
        for source in map(read_source, files):
            own, dates = runs_in(source), finishes_in(source)
            runs += own
            finishes += [dates.get(run.instance, {}) for run in own]
    except InputError as error:
        if error.field != ("job",):
            raise
        cause = f"{error.cause}; to draw one, give --instance"
        raise InputError(cause, error.field, error.file) from None
    panels = [
        (
            max(runs[at].instance for at in group),
            [runs[at] for at in group],
            {makespan: time for at in group for makespan, time in finishes[at].items()},
        )
        for group in by_instance(runs)
    ]
    return partial(draw_fronts, panels)


def _gantt(
    instance: Instance, file: str, point: int | None, encoding: str | None
) -> Callable[["Figure"], None]:
    from touaco._pictures.gantt import draw_gantt

    with stored_plans(file, encoding) as plans:
        choice = Wanted(point=point).among(plans, instance)
    if point is None and (count := len(plans)) > 1:
        notice(f"drawing the knee, point {choice.point} of {count:,}; --point N draws another")
    assert choice.plan
    return partial(draw_gantt, choice.plan.found)
