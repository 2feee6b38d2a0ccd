from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import typer

from touaco import InputError, bounds
from touaco._model.errors import notice
from touaco._pictures.drawing import render, require_matplotlib
from touaco._runtime.control import available_cores
from touaco._solvers.settings import ALGORITHMS
from touaco._study.cluster import on_cluster
from touaco._study.design import Case, Trial, cases_of, source_checksum
from touaco._study.perform import Report, in_processes
from touaco._study.summary import Result, admit, panels, summarize
from touaco.cli._console.destination import Destination
from touaco.cli._console.messages import complain, counted, progress_bar, say
from touaco.cli._options import InstanceOptions, blaming
from touaco.cli._parameters import argument, option
from touaco.cli._search_options import COLONIES, SearchOptions
from touaco.cli._views.summary import show_summary
from touaco.formats._results.study_folder import StudyFolder
from touaco.formats._writing.output import write_whole


def command(
    files: list[str] = argument("INSTANCE...", "Instance files, or folders of YAML files."),
    *,
    algo: list[str] | None = option(
        "NAME",
        "Repeat it for each; also jpaco+polish, or your own as module:function. "
        "By default jpaco, bpaco and hybrid.",
        autocompletion=lambda: list(ALGORITHMS),
    ),
    runs: int = option("N", "Seeds for each, from --seed on.", 5, min=1, max=10_000),
    out: str = option("DIR", "The study's folder.", "study"),
    workers: int | None = option("N", "By default, one a core.", min=1, max=1024),
    cluster: str | None = option("ADDRESS", "A Dask scheduler to run on instead."),
    baseline: str | None = option("ALGO", "For Gap and the test; else the first."),
    threads: int = option("N", "For each run.", 1, min=1, max=1024),
    search: SearchOptions,
    settings: InstanceOptions,
    destination: Destination,
) -> None:
    """Run algorithms x instances x seeds, and sum them up. A second call runs what is missing.

    Example:  touaco bench suite/*.yaml --algo jpaco --algo bpaco --out study
    """
    if workers is not None and cluster is not None:
        raise InputError("--workers is for this machine; a cluster has its own")
    variants = search.settings_for(algo or [*COLONIES, "hybrid"])
    with destination.open() as report:
        cases = _read_cases(files, settings)
        checksums = {variant.algo: source_checksum(variant.algo) for variant in variants}
        trials = [
            Trial(
                case, replace(variant, seed=search.seed + number), threads, checksums[variant.algo]
            )
            for case, variant, number in product(cases, variants, range(runs))
        ]
        folder = StudyFolder(out)
        algos = dict.fromkeys(trial.algo for trial in trials)
        foreign = list(folder.foreign_runs(trials))
        names = algos | dict.fromkeys(each.run.algo for each in admit(foreign, cases, algos))
        if (baseline := baseline or trials[0].algo) not in names:
            raise InputError(f"--baseline {baseline} is none of {', '.join(names)}")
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
        results += list(admit(foreign, cases, algos, results))
        failed = [trial for trial in trials if trial not in done]
        rows = summarize(results, failed, baseline)
        with Destination(str(folder.summary)).open() as summary:
            show_summary(summary, rows, baseline)
        _draw(results, folder.figure)
        show_summary(report, rows, baseline)
    if failed:
        complain(f"touaco: {len(failed):,} of {counted(len(trials), 'run')} failed")
        raise typer.Exit(1)


def _read_cases(sources: Sequence[str], settings: InstanceOptions) -> list[Case]:
    found = []
    for source in sources:
        inside = sorted(map(str, Path(source).glob("*.y*ml"))) if source != "-" else []
        for file in inside or [source]:
            instance = settings.read(file)
            with blaming(file):
                found.append((instance, bounds(instance)))
    return cases_of(found)


def _run(
    trials: list[Trial], ended: Generator[tuple[Trial, Report]], folder: StudyFolder
) -> dict[Trial, Result]:
    done = {}
    try:
        with progress_bar(counted(len(trials), "run")) as progress, closing(ended):
            for count, (trial, report) in enumerate(ended, 1):
                if count == 1:  # not sooner, so that a wrong address changes nothing
                    folder.make_way(trials)
                if isinstance(report, str):
                    complain(f"touaco: {trial.name} failed: {report}")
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
