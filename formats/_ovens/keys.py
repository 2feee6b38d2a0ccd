"""The keys of an oven: what it draws in a batch, how it rests, and how it is set up."""

from touaco._model.machine import Machine, Phase, Setup, Standby
from touaco.formats._jobs.yaml_keys import MONEY
from touaco.formats._ovens.down import DOWN, write_down
from touaco.formats._values.power import parse_power
from touaco.formats._yaml.hours import SHIFTS
from touaco.formats._yaml.keys import Key, Kind, Record
from touaco.formats._yaml.kinds import (
    DURATION,
    FAMILY,
    FLAG,
    KILOWATTS,
    SIZE,
    TEXT,
    list_of,
    map_of,
    one_or,
    parsed,
)


def _phase(name: str, *required: str) -> Record:
    return Record(
        name,
        lambda duration=None, power=0: Phase(duration, power),
        Key("duration", DURATION, required="duration" in required),
        Key("power", KILOWATTS, required="power" in required, always_written=True),
    )


_STEP = _phase("power_step", "power")
_WARM_UP = _phase("warm_up", "duration", "power")
_COOL_DOWN = _phase("cool_down", "duration")
_STEPS = list_of(_STEP, minItems=1)._replace(write=lambda steps: tuple(map(_STEP.write, steps)))
_POWER = one_or(parsed(parse_power, minimum=0), _STEPS)
_FAMILY_POWER = map_of(_POWER, "{temper: 25, harden: 60}")
_STANDBY = Record(
    "standby",
    Standby,
    Key("name", TEXT, "As the plan calls it; not `off`.", required=True),
    Key("power", KILOWATTS, "While it rests.", required=True),
    Key("warm_up", _WARM_UP, "From this standby to ready.", required=True),
    Key("cool_down", _COOL_DOWN, "From ready to this standby."),
)
_SETUP = Record(
    "setup",
    Setup,
    Key("from", FAMILY, "The family before. Default: any other.", field="from_family"),
    Key("to", FAMILY, "The family after. Default: any other.", field="to_family"),
    Key("duration", DURATION, "Directly before the batch. Default: 0.", always_written=True),
    Key("cost", MONEY, "Beside the idle power. Default: 0.", always_written=True),
)
_LOAD = Kind({"type": ["number", "string"], "minimum": 0, "examples": [4, "200 kg", "25%"]})

# These may stand at the top of an instance too, for its only oven.
OVEN_KEYS = (
    Key("capacity", SIZE, "The most that the sizes in a batch add up to.", required=True),
    Key("power", _POWER, "In kW, while a batch runs. It may be steps.", "1", always_written=True),
    Key("changeover", DURATION, "The least pause between two batches.", "30min"),
    Key("down", DOWN, "When it is off, unless `stays_hot: true`.", "[{days: sat-sun}]"),
    Key("unloads_itself", FLAG, "A load comes out even if nobody is there.", "true"),
    Key("unload_after", DURATION, "A load first cools inside for so long.", "2h"),
    Key("handling", DURATION, "Loading takes one of the `people` so long.", "15min"),
    Key("min_load", _LOAD, "The least that a batch holds.", "10%"),
    Key("family_power", _FAMILY_POWER, "A family's own power.", "{harden: 40}"),
    Key("idle_power", KILOWATTS, "In kW, while it is held ready.", "12", needs="warm_up"),
    Key("warm_up", _WARM_UP, "From off to ready.", "{duration: 2h, power: 60}"),
    Key("cool_down", _COOL_DOWN, "From ready to off.", "{duration: 1h, power: 2}", needs="warm_up"),
    Key("starts_warm", FLAG, "It is ready at the start. Default: off.", "true"),
    Key("last_family", FAMILY, "The family before the start.", "harden"),
    Key(
        "standby",
        list_of(_STANDBY),
        "Further ways to rest.",
        example="[{name: low, power: 4, warm_up: {duration: 1h, power: 60}}]",
        needs="warm_up",
    ),
    Key(
        "setups",
        list_of(_SETUP),
        "Between two families. The last match wins.",
        example="[{duration: 30min, cost: 10}]",
    ),
)
MACHINE = Record(
    "machine",
    Machine,
    Key("name", TEXT, "Default: m1, m2 and so on.", always_written=True),
    Key("group", TEXT, "Stands for all its machines, wherever one may be named."),
    *OVEN_KEYS,
    Key("staffed", SHIFTS, "Its own hours, in place of the plant's."),
)


def write_machine(machine: Machine) -> dict[str, object]:
    down = tuple(write_down(each, each in machine.stays_hot) for each in machine.down)
    # An idle_power of 0 is written too, since leaving it out beside a warm_up draws a warning.
    idle_power = machine.idle_power if machine.warm_up else None
    return MACHINE.write(machine, down=down or None, idle_power=idle_power)
