"""The base load or the generation, in any of its forms."""

import re
from itertools import chain

from touaco._model.clock import HOUR, seconds
from touaco._model.limits import MAX_HOURS, require_finite
from touaco._model.site import Load
from touaco.formats._tariffs.keys import DATED_FILE_KEYS
from touaco.formats._values.numbers import parse_duration
from touaco.formats._values.power import parse_power
from touaco.formats._yaml.keys import Fields, Frame, Key, Kind, Record
from touaco.formats._yaml.kinds import DURATION, FILES, FLAG, any_of, list_of, parsed
from touaco.formats._yaml.node import Node
from touaco.formats._yaml.write import with_unit

_LIKE_MINUTES = ("5", "10", "15", "30", "60")


def _read_load(node: Node, frame: Frame) -> float | Load:
    if isinstance(node.value, str):
        is_a_name = re.search(r"\.[A-Za-z]{2,4}$", node.value)
        return _from_log(node, {"file": node}, frame) if is_a_name else node.read(parse_power)
    fields = node.fields(_SERIES.keys | _LOG.keys)
    if ("values" in fields) == ("file" in fields):
        raise node.error(f"{node.key} needs either 'values' or 'file'")
    if "file" in fields:
        return _from_log(node, fields, frame)
    for key in fields:
        if key not in _SERIES.keys:
            raise fields[key].error(f"{key!r} belongs with 'file'; 'values' are in kW")
    series: Load = _SERIES.build(node, fields)
    return series


def _read_step(node: Node, _: Frame) -> float:
    if (text := node.text()) in _LIKE_MINUTES:
        node.warn(f"{node.key} is {text} hours; for minutes, write {text}min")
    return node.read(parse_duration)


def _from_log(node: Node, fields: Fields, frame: Frame) -> Load:
    from touaco.formats._site.meter import read_meter
    from touaco.formats._site.placing import dated_load, fed_in, repeated_load, with_gaps_filled
    from touaco.formats._tables.archive import unpacked
    from touaco.formats._tariffs.files import sources_named

    if (start := frame.start) is None:
        raise node.error(f"the file of the {node.key} has dates: give `start:` or --start")
    first, others = sources_named(fields["file"], frame.home, fields, "encoding")
    sources = chain.from_iterable(map(unpacked, chain([first], others)))
    log = read_meter(sources, fields, frame.zone, start)
    log = fed_in(log) if node.key == "generation" else log
    # The instance itself refuses any other horizon.
    is_usable = frame.horizon is not None and 1 / HOUR <= frame.horizon <= MAX_HOURS
    horizon = seconds(frame.horizon) if frame.horizon and is_usable else None
    with node.blamed():
        if "gaps" in fields:
            require_finite(power := fields["gaps"].read(parse_power), "gaps")
            log = with_gaps_filled(log, power, start)
        if "repeat" in fields and fields["repeat"].is_true():
            return repeated_load(log, start, horizon, by_the_sun=node.key == "generation")
        return dated_load(log, start, horizon)


STEP = Kind(DURATION.schema, _read_step, with_unit)
_POWER = parsed(parse_power)
_SERIES = Record(
    "load_series",
    Load,
    Key("step", STEP, "Default: 1h.", always_written=True),
    Key("repeat", FLAG, "Begin again where the values end."),
    Key("values", list_of(_POWER, minItems=1), "In kW, for each step from time 0.", required=True),
)
_LOG = Record(
    "load_log",
    dict,
    Key("file", FILES, "Dated readings.", required=True),
    Key("repeat", FLAG, "Extend the log by weekday and time of day."),
    Key("gaps", _POWER, "The kW where a reading is missing."),
    *DATED_FILE_KEYS,
)
LOAD = Kind(
    any_of(_POWER, _SERIES, _LOG),
    _read_load,
    lambda load: _SERIES.write(load) if isinstance(load, Load) else load,
)
