"""The options by which `solve` and `bench` choose algorithms, and steer them."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from touaco import Colony, InputError
from touaco._model.clock import HOUR
from touaco._solvers.settings import Settings, is_own
from touaco._solvers.solve import loaded
from touaco.cli._parameters import option
from touaco.formats._values.numbers import is_number, parse_duration, parse_number

COLONIES = ("jpaco", "bpaco")


def _seconds(text: str) -> float:
    if ":" in text:
        raise InputError(f"{text!r} may count hours or minutes; write it as 90s or 1h30")
    return parse_number(text) if is_number(text) else parse_duration(text) * HOUR


def _colony(usage: str, text: str, default: float | None = None) -> Any:
    text += f" By default {default}." if default else ""
    return option(usage, text, rich_help_panel="The colonies")


@dataclass
class SearchOptions:
    seed: int = option("N", "The same seed gives the same bytes.", Settings.seed)
    effort: float = option("X", "Scales the work of the search.", Settings.effort)
    time_limit: float | None = option(
        "TIME", "Seconds, or 2min: stop then, with the best so far.", parser=_seconds
    )
    points: int = option("N", "Thin the front to N points, ends kept.", Settings.points)
    ants: int | None = _colony("N", "Ants in each iteration.", Colony.ants)
    iterations: int | None = _colony("N", "Rounds of the colony.", Colony.iterations)
    alpha: float | None = _colony("X", "The weight of the pheromone.", Colony.alpha)
    beta: float | None = _colony("X", "The weight of the heuristic.", Colony.beta)
    q0: float | None = _colony("X", "The chance of taking the best start.", Colony.q0)
    rho: float | None = _colony("X", "The share that evaporates.", Colony.rho)
    polish: bool | None = _colony("--polish", "Re-time and improve the result.")

    def settings_for(self, names: Sequence[str]) -> list[Settings]:
        """Loads each algorithm. Only the colonies take their parameters, or a "+polish"."""
        common = {key: value for key, value in vars(self).items() if value is not None}
        given = {at.name: common.pop(at.name) for at in fields(Colony) if at.name in common}
        settings = []
        for name in names:
            # A module:function may lie in the current folder. It never hides an installed module.
            if is_own(name) and (folder := str(Path.cwd())) not in sys.path:
                sys.path.append(folder)
            own = Settings(algo=name, **common)
            if (algo := name.removesuffix("+polish")) in COLONIES:
                colony = Colony(**given | {"polish": self.polish or algo != name})
                own = replace(own, algo=algo, colony=colony)
            with redirect_stdout(sys.stderr):
                loaded(own.algo)
            settings.append(own)
        if given and not any(each.algo in COLONIES for each in settings):
            flags = ", ".join(f"--{name}" for name in given)
            raise InputError(f"{flags}: only for --algo jpaco or bpaco, not {', '.join(names)}")
        return list(dict.fromkeys(settings))
