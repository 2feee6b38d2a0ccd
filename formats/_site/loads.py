"""The base load or the generation, in any of its forms."""

import re

from touaco._model.site import Load
from touaco.formats._tariffs.keys import DATED_FILE_KEYS
from touaco.formats._values.numbers import parse_duration
from touaco.formats._values.power import parse_power
from touaco.formats._yaml.keys import Frame, Key, Kind, Record
from touaco.formats._yaml.kinds import DURATION, FILES, FLAG, any_of, list_of, parsed
from touaco.formats._yaml.node import Node
from touaco.formats._yaml.write import with_unit

_LIKE_MINUTES = ("5", "10", "15", "30", "60")


def _read_load(node: Node, frame: Frame) -> float | Load:
    if isinstance(node.value, str) and not re.search(r"\.[A-Za-z]{2,4}$", node.value):
        return node.read(parse_power)
    is_a_name = isinstance(node.value, str)
    fields = {"file": node} if is_a_name else node.fields(_SERIES.keys | _LOG.keys)
    if ("values" in fields) == ("file" in fields):
        raise node.error(f"{node.key} needs either 'values' or 'file'")
    if "file" in fields:
        from touaco.formats._site.logs import read_log

        return read_log(node, fields, frame)
    for key in fields.keys() - _SERIES.keys:
        raise fields[key].error(f"{key!r} belongs with 'file'; 'values' are in kW")
    series: Load = _SERIES.build(node, fields)
    if node.key == "generation" and sum(series.values) < 0:
        node.warn("the generation is negative on the whole, and so adds to the load")
    return series


def _read_step(node: Node, _: Frame) -> float:
    if (text := node.text()) in _LIKE_MINUTES:
        node.warn(f"{node.key} is {text} hours; for minutes, write {text}min")
    return node.read(parse_duration)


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
    Key("running_total", FLAG, "The energy adds up, as on the meter's dial."),
    *DATED_FILE_KEYS,
)
LOAD = Kind(
    any_of(_POWER, _SERIES, _LOG),
    _read_load,
    lambda load: _SERIES.write(load) if isinstance(load, Load) else load,
)
