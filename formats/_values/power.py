"""Power and energy as people write them, and their units in a meter's headers."""

import re

from touaco._model.errors import InputError
from touaco.formats._files.quoting import quote
from touaco.formats._values.money import Unit
from touaco.formats._values.numbers import parse_number, tidy

_DIVISORS = {"": 1000, "k": 1, "kilo": 1, "m": 0.001, "mega": 0.001}
_UNIT = r"(?<![^\W\d_])(?:(k|m|kilo|mega)[ -]?)?(?:watts?|w)(?:[ .·-]?(h|hr|hours?))?(?![^\W_])"
_PER_STEP = r" ?(?:/|per )[ (]*(?:(h|hr|hour)\b|\d+ ?min|¼|1/4|hh|interval|step|period)"
_MULTIPLE = r"(?<![\d.,])(0[.,]0*1|10+|万|thousands?( of)?) *$"
_OTHER_WORDS = {"千瓦时": " kwh ", "千瓦": " kw ", "兆瓦时": " mwh ", "兆瓦": " mw "}


def power_units_in(text: str) -> list[Unit]:
    """Those that a header names. EUR/kWh, W/m², kWp and 0.1 kW are none, and kWh/h is kW."""
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z]|kW)|_", " ", tidy(text)[:300]).lower()
    for word, spelled in _OTHER_WORDS.items():
        words = words.replace(word, spelled)
    units: list[Unit] = []
    for found in re.finditer(_UNIT, words):
        before, after = words[: found.start()], words[found.end() :]
        per_step, is_list = re.match(_PER_STEP, after), re.match(_UNIT, after.lstrip("/ "))
        is_divided = re.match(r" ?/|\s+per ", after) and not (per_step or is_list)
        is_divisor = re.search(r"[^\d\s] ?/ ?$|\bper $", before) and not units
        if not (is_divided or is_divisor or re.search(_MULTIPLE, before)):
            is_energy = bool(found[2]) and not (per_step and per_step[1])
            units.append(Unit(_DIVISORS[found[1] or ""], is_energy=is_energy))
    return units


def lone_power_unit(text: str) -> Unit | None:
    """The unit that is all of a text."""
    found = re.fullmatch(_UNIT, tidy(text).lower().strip("()[]"))
    return Unit(_DIVISORS[found[1] or ""], is_energy=bool(found[2])) if found else None


def parse_power_unit(text: str) -> Unit:
    if (unit := lone_power_unit(text)) is None:
        raise InputError(f"{quote(text)} is none of W, kW and MW, or Wh, kWh and MWh in each step")
    return unit


def parse_power(text: str) -> float:
    """In kW, from 250, 250 kW or 0.25 MW."""
    number = text.rstrip("kKmMwWhH")
    if number == text or (unit := lone_power_unit(text[len(number) :])) is None:
        return parse_number(text)
    if unit.is_energy:
        raise InputError(f"{quote(text)} is an energy, but this is a power in kW")
    return parse_number(number.strip()) * (1 / unit.divisor)
