from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Annotated

import typer

from touaco import Colony, InputError, bounds
from touaco._model.errors import notice
from touaco._pictures.drawing import render, require_matplotlib
from touaco._runtime.control import available_cores
from touaco._solvers.settings import Settings
from touaco._study.cluster import on_cluster
from touaco._study.design import Case, Trial, cases_of, source_checksum
from touaco._study.foreign import admit, possible
from touaco._study.perform import Failure, Report
from touaco._study.pool import in_processes
from touaco._study.summary import Result, panels, summarize
from touaco.cli._console.destination import Destination
from touaco.cli._console.messages import complain, counted, progress_bar, say
from touaco.cli._options import (
    COLONIES,
    ColonyOptions,
    Effort,
    InstanceOptions,
    Points,
    TimeLimit,
    algorithm_names,
    blaming,
    require_algorithm,
)
from touaco.cli._views.summary import show_summary
from touaco.formats._results.study_folder import StudyFolder
from touaco.formats._writing.output import write_whole


def command(
    sources: Annotated[
        list[str],
        typer.Argument(metavar="INSTANCE...", help="Instance files, or folders of YAML files."),
    ],
    *,
    algo: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Repeat it for each; also jpaco+polish, or your own as module:function. "
            "By default jpaco, bpaco and hybrid.",
            autocompletion=algorithm_names,
        ),
    ] = None,
    runs: Annotated[int, typer.Option(min=1, max=10_000, metavar="N", help="Seeds for each.")] = 5,
    out: Annotated[str, typer.Option(metavar="DIR", help="The study's folder.")] = "study",
    workers: Annotated[
        int | None, typer.Option(min=1, max=1024, metavar="N", help="By default, one a core.")
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to run on instead.")
    ] = None,
    baseline: Annotated[
        str | None, typer.Option(metavar="ALGO", help="For Gap and the test; else the first.")
    ] = None,
    seed: Annotated[int, typer.Option(help="The first seed.")] = Settings.seed,
    effort: Effort = Settings.effort,
    time_limit: TimeLimit = None,
    threads: Annotated[int, typer.Option(min=1, max=1024, metavar="N", help="For each run.")] = 1,
    points: Points = Settings.points,
    settings: InstanceOptions,
    colony: ColonyOptions,
    destination: Destination,
) -> None:
    """Run algorithms x instances x seeds, and sum them up. A second call runs what is missing.

    Example:  touaco bench suite/*.yaml --algo jpaco --algo bpaco --out study
    """
    if workers is not None and cluster is not None:
        raise InputError("--workers is for this machine; a cluster has its own")
    common = Settings(seed=seed, effort=effort, time_limit=time_limit, points=points)
    variants = _variants(algo or [*COLONIES, "hybrid"], common, colony)
    with destination.open() as report:
        cases = _read_cases(sources, settings)
        checksums = {variant.algo: source_checksum(variant.algo) for variant in variants}
        trials = [
            Trial(case, replace(variant, seed=number), threads, checksums[variant.algo])
            for case, variant, number in product(cases, variants, range(seed, seed + runs))
        ]
        folder = StudyFolder(out)
        algos = dict.fromkeys(trial.algo for trial in trials)
        foreign = list(admit(folder.foreign_runs(trials), cases, algos))
        baseline = _baseline(baseline, [*algos, *(result.run.algo for result in foreign)])
        done = {trial: result for trial in trials if (result := folder.finished(trial))}
        missing = [trial for trial in trials if trial not in done]
        say(f"{counted(len(trials), 'run')}: {len(done):,} finished, {len(missing):,} to do")
        if missing:
            count = workers or max(available_cores() // threads, 1)
            ended = (
                in_processes(missing, count) if cluster is None else on_cluster(missing, cluster)
            )
            done |= _run(missing, ended, folder)
        results = [done[trial] for trial in trials if trial in done]
        results += list(possible(foreign, results))
        failed = [trial for trial in trials if trial not in done]
        rows = summarize(results, failed, baseline)
        with Destination(str(folder.summary)).open() as summary:
            show_summary(summary, rows, baseline)
        _draw(results, folder.figure)
        show_summary(report, rows, baseline)
    if failed:
        complain(f"touaco: {len(failed):,} of {counted(len(trials), 'run')} failed")
        raise typer.Exit(1)


def _variants(names: Sequence[str], common: Settings, options: ColonyOptions) -> list[Settings]:
    """The colonies' parameters are no part of another algorithm's recipe."""
    algos = [name.removesuffix("+polish") for name in names]
    colony = options.for_algorithms(*algos)
    variants = []
    for name, algo in zip(names, algos, strict=True):
        require_algorithm(algo if algo in COLONIES else name)
        own = replace(colony, polish=colony.polish or name != algo)
        variants.append(replace(common, algo=algo, colony=own if algo in COLONIES else Colony()))
    return list(dict.fromkeys(variants))


def _read_cases(sources: Sequence[str], settings: InstanceOptions) -> list[Case]:
    found = []
    for source in sources:
        inside = sorted(map(str, Path(source).glob("*.y*ml"))) if source != "-" else []
        for file in inside or [source]:
            instance = settings.read(file)
            with blaming(file):
                found.append((instance, bounds(instance)))
    return cases_of(found)


def _baseline(wanted: str | None, algos: list[str]) -> str:
    if wanted is not None and wanted not in algos:
        raise InputError(f"--baseline {wanted} is none of {', '.join(dict.fromkeys(algos))}")
    return wanted or algos[0]


def _run(
    trials: list[Trial], ended: Generator[tuple[Trial, Report]], folder: StudyFolder
) -> dict[Trial, Result]:
    done = {}
    try:
        with progress_bar(counted(len(trials), "run")) as progress, closing(ended):
            for count, (trial, report) in enumerate(ended, 1):
                if count == 1:  # not sooner, so that a wrong address changes nothing
                    folder.make_way(trials)
                if isinstance(report, Failure):
                    complain(f"touaco: {trial.name} failed: {report.reason}")
                else:
                    done[trial] = folder.store(trial, report)
                progress(count / len(trials))
    except SystemExit:
        say(f"interrupted after {counted(len(done), 'run')}; the same command takes up the rest")
        raise
    return done


def _draw(results: list[Result], file: Path) -> None:
    try:
        require_matplotlib()
    except InputError as error:
        notice(f"there is no {file.name}: {error}")
        return
    from touaco._pictures.fronts import draw_fronts

    if results:
        write_whole(file, [render(partial(draw_fronts, panels(results)), "png")])
