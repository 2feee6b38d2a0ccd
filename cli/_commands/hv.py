from typing import Any

from touaco import InputError, score
from touaco._fronts.foreign import named_by_file, require_possible
from touaco._fronts.indicators import Pair, by_instance
from touaco.cli._console.destination import Destination
from touaco.cli._parameters import argument, option
from touaco.formats._results.fronts import read_fronts
from touaco.formats._values.numbers import parse_number
from touaco.formats._writing.rows import rounded

_COLUMNS = ("file", "instance", "algo", "seed", "points", "hv", "hv_ratio", "q", "gap")


def _pair(text: str) -> Pair:
    numbers = text.split(",")
    if len(numbers) != 2:
        raise InputError(f"give a makespan and a cost, such as 400,250.5, not {text!r}")
    return parse_number(numbers[0], "."), parse_number(numbers[1], ".")


def command(
    files: list[str] = argument(
        "FRONT...", "Front files, or two bare columns of makespan and cost; - is standard input."
    ),
    *,
    ref: Any = option("M,C", "The reference point, instead of the files'.", parser=_pair),
    ideal: Any = option("M,C", "The ideal point, instead of the files'.", parser=_pair),
    baseline: str | None = option("ALGO", "Measure gap from this algorithm, not the first run."),
    destination: Destination,
) -> None:
    """Score fronts by hypervolume, hv_ratio, Q and Gap: a row for each run.

    Example:  touaco gen J2P1L1 | touaco solve - --algo jpaco | touaco hv -
    """
    with destination.open() as report:
        found = [(source, run) for source in files for run in read_fronts(source)]
        names = {run.instance for _, run in found} - {""}
        runs = [run if source == "-" else named_by_file(run, names) for source, run in found]
        for group in by_instance(runs):
            rivals = [runs[at] for at in group]
            for run in rivals:
                require_possible(run, rivals)
        scores = score(runs, reference=ref, ideal=ideal, baseline=baseline)
        rows = (
            (
                *(source, run.instance or None, run.algo or None, run.seed, len(run.points)),
                *map(rounded, (each.hv, each.hv_ratio, each.q, each.gap)),
            )
            for (source, _), run, each in zip(found, runs, scores, strict=True)
        )
        report.show(_COLUMNS, rows)
