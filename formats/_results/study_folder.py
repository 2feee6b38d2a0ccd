"""A study's folder. `fronts/` has a file for each run, and `runs/` a record of how it was made.

A run is finished if its record holds both today's recipe and the checksum of the front beside it.
The record is written first, so a front without one is always somebody else's.
"""

import hashlib
import json
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from touaco._fronts.indicators import Run
from touaco._model.errors import InputError, notice
from touaco._study.design import Trial
from touaco._study.perform import Success
from touaco._study.summary import Result
from touaco.formats._files.source import Source
from touaco.formats._results.fronts import read_fronts, runs_in
from touaco.formats._writing.output import Output, write_whole
from touaco.formats._writing.rows import front_text

_FORMAT = 1


class StudyFolder:
    """Making one checks that it can be written."""

    def __init__(self, path: str) -> None:
        root = Path(path)
        self.fronts, self.records = root / "fronts", root / "runs"
        self.summary, self.figure = root / "summary.csv", root / "fronts.png"
        self.superseded = root / "superseded"
        for folder in (root, self.fronts, self.records):
            with _explained(folder):
                folder.mkdir(parents=True, exist_ok=True)
                for draft in folder.glob(".touaco-*.tmp"):  # left by a kill
                    draft.unlink(missing_ok=True)
            Output(folder / self.summary.name)

    def finished(self, trial: Trial) -> Result | None:
        front = self._front(trial)
        with suppress(OSError, ValueError, LookupError, TypeError):
            record, data = json.loads(self._record(front).read_bytes()), front.read_bytes()
            if (record["recipe"], record["sha256"]) == (trial.recipe, _checksum(data)):
                (run,) = runs_in(Source(str(front), data))
                return Result(trial.case, run, float(record["seconds"]))
        return None

    def make_way(self, trials: Collection[Trial]) -> None:
        """Set aside the files in these trials' places, and drop the summary of them."""
        in_the_way = [front for front in map(self._front, trials) if front.is_file()]
        with _explained(self.superseded.parent):
            for front in in_the_way:
                self.superseded.mkdir(exist_ok=True)
                name = f"{front.stem}.{_checksum(front.read_bytes())[:8]}.csv"
                front.replace(self.superseded / name)
            self.summary.unlink(missing_ok=True)
            self.figure.unlink(missing_ok=True)
        if in_the_way:
            notice(
                f"{len(in_the_way):,} of the fronts come from other parameters, instances or "
                f"versions, or were changed; moved them to {self.superseded}"
            )

    def store(self, trial: Trial, success: Success) -> Result:
        front, data = self._front(trial), "".join(front_text(success.front, "csv")).encode()
        seconds = round(success.seconds, 6)
        record = {"format": _FORMAT, "recipe": trial.recipe}
        record |= {"sha256": _checksum(data), "seconds": seconds}
        write_whole(self._record(front), [json.dumps(record, indent=1), "\n"])
        write_whole(front, [data])
        (run,) = runs_in(Source(str(front), data))
        return Result(trial.case, run, seconds)

    def foreign_runs(self, trials: Collection[Trial]) -> Iterator[Run]:
        """The runs in all the files that no study wrote."""
        with _explained(self.fronts):
            files = {file for file in self.fronts.iterdir() if not file.name.startswith(".")}
        files -= set(map(self._front, trials))
        earlier = {file for file in files if self._record(file).exists()}
        if earlier:
            notice(f"{len(earlier):,} of the fronts are runs of other calls, and are left out")
        for file in sorted(files - earlier):
            try:
                yield from read_fronts(file)
            except InputError as error:
                notice(f"{error}; it is left out")

    def _front(self, trial: Trial) -> Path:
        return self.fronts / f"{trial.name}.csv"

    def _record(self, front: Path) -> Path:
        return self.records / f"{front.name.removesuffix('.csv')}.json"


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot use the folder: {error.strerror}", file=str(folder)) from None
