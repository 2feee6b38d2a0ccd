"""The keys at the top of an instance file."""

from touaco._model.instance import Instance
from touaco._model.limits import MAX_JOBS
from touaco.formats._jobs.keys import FEE_KEYS
from touaco.formats._jobs.listed import JOB, STEPS
from touaco.formats._jobs.settings import TABLE
from touaco.formats._ovens.keys import MACHINE, OVEN_KEYS, write_machine
from touaco.formats._site.read import SITE
from touaco.formats._tariffs.keys import TARIFF
from touaco.formats._yaml import kinds
from touaco.formats._yaml.hours import SHIFTS
from touaco.formats._yaml.keys import FORMAT, Key, Kind, Record
from touaco.formats._yaml.kinds import any_of, list_of, map_of

_JOB_LIST = list_of(JOB, minItems=1, maxItems=MAX_JOBS)
_JOBS = Kind(any_of(_JOB_LIST, kinds.STRING, TABLE), write=_JOB_LIST.write)
_ROUTES = Kind(any_of(map_of(STEPS), kinds.STRING, TABLE))
_MACHINES = list_of(Kind(MACHINE.schema, write=write_machine), minItems=1)
_OF_OTHERS = (*OVEN_KEYS, *(JOB.keys[name] for name in FEE_KEYS))  # Ovens and jobs read these.
_SHIFTS = '[{days: mon-fri, from: "06:00", to: "22:00"}]'

INSTANCE = Record(
    "instance",
    Instance,
    Key("format", Kind({"const": FORMAT})),
    Key("name", kinds.SETTING, "Default: the file's stem.", always_written=True),
    Key(
        "start", kinds.STRING, "Hour 0, such as 2024-03-25 06:00, or first Mon 06:00 of the prices."
    ),
    Key("timezone", kinds.STRING, "The plant's zone, such as Europe/Berlin."),
    Key("slot", kinds.DURATION, "Batches start on this grid."),
    Key("horizon", kinds.MOMENT, "Nothing ends later."),
    Key("staffed", SHIFTS, "When loads go in and come out.", _SHIFTS),
    *(key._replace(kind=Kind(key.kind.schema), required=False) for key in _OF_OTHERS),
    Key("machines", _MACHINES, "Several ovens, instead of `capacity`."),
    Key("tariff", TARIFF, "The prices; one price per kWh; or the files that hold them."),
    Key("site", Kind(SITE.schema, write=SITE.write), "The meter that the ovens share."),
    Key("resources", kinds.COUNTS, "What the jobs' `needs` share.", "{fixtures: 8}"),
    JOB.keys["split"],
    Key("move_fee", kinds.MONEY, "What a replan must save to move a step. 0 plans freely.", "2"),
    Key("routes", _ROUTES, "The steps of each route that jobs may name, or a table of them."),
    Key("jobs", _JOBS, "The jobs, or a table of them.", required=True),
)
