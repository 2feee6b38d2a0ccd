"""The base load or the generation, in any of its forms."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, tzinfo
from itertools import chain

from touaco._model.clock import HOUR, seconds
from touaco._model.limits import MAX_HOURS, require_finite
from touaco._model.site import Load
from touaco.formats._files.source import Source
from touaco.formats._tariffs.files import sources_named
from touaco.formats._values.numbers import parse_duration
from touaco.formats._values.power import parse_power
from touaco.formats._yaml.node import Node

SERIES_KEYS = ("values", "step", "repeat")
LOG_KEYS = (
    "file", "repeat", "gaps", "column", "unit", "timezone", "stamps", "where", "dates", "sheet",
    "step",
)  # fmt: skip
_LIKE_MINUTES = ("5", "10", "15", "30", "60")
Fields = Mapping[str, Node]


@dataclass(frozen=True)
class Frame:
    """What a load needs to know of its instance. Files lie beside `home`."""

    home: Source
    start: datetime | None
    zone: tzinfo | None
    horizon: float | None


def read_load(node: Node, frame: Frame) -> float | Load:
    if isinstance(node.value, str):
        is_a_name = re.search(r"\.[A-Za-z]{2,4}$", node.value)
        return _from_log(node, {"file": node}, frame) if is_a_name else node.read(parse_power)
    fields = node.fields(dict.fromkeys(("values", *LOG_KEYS)))
    if ("values" in fields) == ("file" in fields):
        raise node.error(f"{node.key} needs either 'values' or 'file'")
    if "file" in fields:
        return _from_log(node, fields, frame)
    for key in fields:
        if key not in SERIES_KEYS:
            raise fields[key].error(f"{key!r} belongs with 'file'; 'values' are in kW")
    with node.blamed():
        return Load(
            [item.read(parse_power) for item in fields["values"].items()],
            read_step(fields["step"]) if "step" in fields else 1,
            "repeat" in fields and fields["repeat"].is_true(),
        )


def read_step(node: Node) -> float:
    if (text := node.text()) in _LIKE_MINUTES:
        node.warn(f"{node.key} is {text} hours; for minutes, write {text}min")
    return node.read(parse_duration)


def _from_log(node: Node, fields: Fields, frame: Frame) -> Load:
    from touaco.formats._site.meter import read_meter
    from touaco.formats._site.placing import dated_load, repeated_load, with_gaps_filled
    from touaco.formats._tables.archive import unpacked

    if (start := frame.start) is None:
        raise node.error(f"the file of the {node.key} has dates: give `start:` or --start")
    first, others = sources_named(fields["file"], frame.home)
    sources = chain.from_iterable(map(unpacked, chain([first], others)))
    log = read_meter(sources, fields, frame.zone, start)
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
