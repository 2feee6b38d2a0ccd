"""Batch-oven schedules under time-of-use prices. The names below are the whole public API;
`touaco.formats` reads and writes the files. Each is loaded when first used, to keep start-up short.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from touaco._fronts.choice import pick
    from touaco._fronts.indicators import Run, Score, score
    from touaco._model.clock import Hours, Shift
    from touaco._model.errors import InputError, NoScheduleError, Notice, TouacoError
    from touaco._model.front import Batch, Bounds, Front, Point, Schedule
    from touaco._model.instance import Instance
    from touaco._model.job import Job, Step
    from touaco._model.machine import Machine, Phase, Setup, Standby
    from touaco._model.site import DemandCharge, Load, Site
    from touaco._model.tariff import Calendar, Periods, Series
    from touaco._paper.generate import generate
    from touaco._paper.parameters import Colony
    from touaco._solvers.prepare import prices
    from touaco._solvers.solve import bounds, solve
    from touaco._verify.check import check
    from touaco._verify.placements import Placement
    from touaco._verify.verdict import BillItem, LateJob, Verdict
else:

    def __getattr__(name):
        from importlib import import_module

        for home, names in _HOMES.items():
            if name in names.split():
                return globals().setdefault(name, getattr(import_module(f"touaco.{home}"), name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return sorted({*globals(), *__all__})


__version__ = "1.1.0"

__all__ = [
    "Batch",
    "BillItem",
    "Bounds",
    "Calendar",
    "Colony",
    "DemandCharge",
    "Front",
    "Hours",
    "InputError",
    "Instance",
    "Job",
    "LateJob",
    "Load",
    "Machine",
    "NoScheduleError",
    "Notice",
    "Periods",
    "Phase",
    "Placement",
    "Point",
    "Run",
    "Schedule",
    "Score",
    "Series",
    "Setup",
    "Shift",
    "Site",
    "Standby",
    "Step",
    "TouacoError",
    "Verdict",
    "bounds",
    "check",
    "generate",
    "pick",
    "prices",
    "score",
    "solve",
]
_HOMES = {
    "_fronts.choice": "pick",
    "_fronts.indicators": "Run Score score",
    "_model.clock": "Hours Shift",
    "_model.errors": "InputError NoScheduleError Notice TouacoError",
    "_model.front": "Batch Bounds Front Point Schedule",
    "_model.instance": "Instance",
    "_model.job": "Job Step",
    "_model.machine": "Machine Phase Setup Standby",
    "_model.site": "DemandCharge Load Site",
    "_model.tariff": "Calendar Periods Series",
    "_paper.generate": "generate",
    "_paper.parameters": "Colony",
    "_solvers.prepare": "prices",
    "_solvers.solve": "bounds solve",
    "_verify.check": "check",
    "_verify.placements": "Placement",
    "_verify.verdict": "BillItem LateJob Verdict",
}
