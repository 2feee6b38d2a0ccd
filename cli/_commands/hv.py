import math
from typing import Annotated

import typer

from touaco import InputError, score
from touaco._fronts.foreign import named_by_file, require_possible
from touaco._fronts.indicators import Pair, by_instance
from touaco.cli._console.destination import Destination
from touaco.formats._results.fronts import read_fronts
from touaco.formats._writing.rows import rounded

_COLUMNS = ("file", "instance", "algo", "seed", "points", "hv", "hv_ratio", "q", "gap")


def command(
    fronts: Annotated[
        list[str],
        typer.Argument(
            metavar="FRONT...",
            help="Front files, or two bare columns of makespan and cost; - is standard input.",
        ),
    ],
    *,
    ref: Annotated[
        str | None, typer.Option(metavar="M,C", help="The reference point, instead of the files'.")
    ] = None,
    ideal: Annotated[
        str | None, typer.Option(metavar="M,C", help="The ideal point, instead of the files'.")
    ] = None,
    baseline: Annotated[
        str | None,
        typer.Option(metavar="ALGO", help="Measure gap from this algorithm, not the first run."),
    ] = None,
    destination: Destination,
) -> None:
    """Score fronts by hypervolume, hv_ratio, Q and Gap: a row for each run.

    Example:  touaco gen J2P1L1 | touaco solve - --algo jpaco | touaco hv -
    """
    corners = _pair(ref, "--ref"), _pair(ideal, "--ideal")
    with destination.open() as report:
        found = [(source, run) for source in fronts for run in read_fronts(source)]
        names = {run.instance for _, run in found} - {""}
        runs = [run if source == "-" else named_by_file(run, names) for source, run in found]
        for group in by_instance(runs):
            rivals = [runs[at] for at in group]
            for run in rivals:
                require_possible(run, rivals)
        scores = score(runs, reference=corners[0], ideal=corners[1], baseline=baseline)
        folder = _shared_folder(fronts) if report.is_table else ""
        figure = _to_four_places if report.is_table else rounded
        rows = (
            (
                source.removeprefix(folder),
                *(run.instance or None, run.algo or None, run.seed, len(run.points)),
                rounded(each.hv),
                *map(figure, (each.hv_ratio, each.q, each.gap)),
            )
            for (source, _), run, each in zip(found, runs, scores, strict=True)
        )
        report.show(_COLUMNS, rows, folder and f"in {folder}")


def _shared_folder(files: list[str]) -> str:
    folders = {file[: file.rfind("/") + 1] for file in files}
    return folders.pop() if len(folders) == 1 else ""


def _to_four_places(ratio: float | None) -> float | None:
    return None if ratio is None else round(ratio, 4) + 0.0


def _pair(text: str | None, flag: str) -> Pair | None:
    if text is None:
        return None
    try:
        makespan, cost = map(float, text.split(","))
    except ValueError:
        makespan = cost = math.nan
    if not math.isfinite(makespan + cost):
        raise InputError(f"{flag} takes a makespan and a cost, such as 400,250.5, not {text!r}")
    return makespan, cost
