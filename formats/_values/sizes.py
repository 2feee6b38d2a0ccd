"""Sizes and capacities with a unit of mass or %, and how they come to one unit, exactly."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from typing import NamedTuple

from touaco._model.errors import InputError, notice
from touaco._model.limits import Size, exact_size
from touaco.formats._files.quoting import quote
from touaco.formats._values.numbers import fold, parse_size, tidy
from touaco.formats._values.units import KILOGRAMS, size_unit, unit_named

_WITH_UNIT = r"([-+\d.,' ]*\d) ?(%|°? ?[^\W\d][^\d]{0,20}|[℃℉°㎏])|(%) ?([\d.,]+)"
_EXACT = Context(prec=400)  # more digits than a product of two numbers in a file has


class Amount(NamedTuple):
    """A size or a capacity as it is stated. A bare number has no `unit`."""

    number: Size
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.number} {self.unit}".strip()


ONE = Amount(1)


@dataclass(frozen=True)
class Scale:
    """Every size and capacity in one `unit`, which is "" if none is stated."""

    unit: str
    numbers: Mapping[Amount, Size]
    size_units: Sequence[str] = ()  # as they are stated

    def load(self, amount: Amount, capacity: Amount) -> Size:
        """A load of an oven with this capacity, in the one unit."""
        number = exact_size(amount.number)
        if amount.unit in ("", self.unit):
            return amount.number
        if amount.unit == "%":
            whole = exact_size(self.numbers[capacity])
            return _plainest(_EXACT.divide(_EXACT.multiply(number, whole), 100))
        if self.unit not in KILOGRAMS:
            cause = (
                f"{amount} is a weight, but neither the sizes nor the capacity name a unit of it"
            )
            raise InputError(f"{cause}; give the capacity its unit")
        if self.unit in ("lb", "oz") and amount.unit not in ("lb", "oz"):
            raise InputError(
                f"{amount} is no exact number of pounds; write it in lb, like the rest"
            )
        kilograms = _kilograms({self.unit, amount.unit}, ())
        mass = _EXACT.multiply(number, kilograms[amount.unit])
        return _plainest(_EXACT.divide(mass, kilograms[self.unit]))


def split_unit(text: str) -> tuple[str, str]:
    """The number in "0.9 t" or "12 trays", and the word beside it, if there is one."""
    is_bare = text[:1].isdigit() and text[-1].isdigit()
    found = None if is_bare or len(text) > 100 else re.fullmatch(_WITH_UNIT, tidy(text))
    return (found[1] or found[4], found[2] or found[3]) if found else (text, "")


def parse_amount(text: str, mark: str | None = None) -> Amount:
    """A number, such as 2.5, "350 kg" or "40%"."""
    number, word = split_unit(text)
    if word and not size_unit(word):
        units = "g, kg, t, oz, lb or %"
        raise InputError(f"{quote(text)} is not a number, either bare or with {units}")
    return Amount(parse_size(number, mark), word and unit_named(word))


def parse_count_or_amount(text: str, mark: str | None, unit: str) -> Amount:
    """Like `parse_amount`, but any word may be the unit, as in "12 trays". Else it is `unit`."""
    number, word = split_unit(text)
    if word and not size_unit(word) and re.search(r"[ /+-]", word):
        raise InputError(f"{quote(text)} is not a number")
    word = word or unit
    return Amount(parse_size(number, mark), word and (unit_named(word) or fold(word)))


def common_scale(sizes: Sequence[Amount], capacities: Sequence[Amount]) -> Scale:
    """A bare number has the unit of the other side, provided that there is only one."""
    of_sizes, of_ovens = _units(sizes), _units(capacities)
    if not of_sizes and not of_ovens:
        return Scale("", {each: each.number for each in (*sizes, *capacities)})
    if of_ovens and not all(each.unit for each in capacities):
        raise InputError("some ovens' capacities have a unit and some have none; give each one")
    if not of_ovens and len(of_sizes) > 1:
        example = f'--capacity "{capacities[0].number} {of_sizes[0]}"'
        cause = f"the sizes are in {' and '.join(of_sizes)}, but the capacity names no unit"
        raise InputError(f"{cause}; give it one, as in {example}")
    if len(of_ovens) > 1 and not all(each.unit for each in sizes):
        cause = f"the capacities are in {' and '.join(of_ovens)}, so each size needs its unit"
        raise InputError(f'{cause}; for a table, as in --column "size=HEADER (kg)"')
    bare, units = (of_ovens or of_sizes)[0], {*of_sizes, *of_ovens}
    size_units = list(dict.fromkeys(each.unit or bare for each in sizes))
    if _is_whole_oven(sizes, capacities):
        shares = {each: _plainest(_EXACT.divide(exact_size(each.number), 100)) for each in sizes}
        return Scale("", shares | {ONE: 1}, size_units)
    if len(units) == 1:
        return Scale(bare, {each: each.number for each in (*sizes, *capacities)}, size_units)
    kilograms = _kilograms(units, capacities)
    # Pounds are a decimal number of kilograms, but not the other way round.
    unit = "kg" if bare in ("lb", "oz") and not units <= {"lb", "oz"} else bare
    numbers = {}
    for each in (*sizes, *capacities):
        mass = _EXACT.multiply(exact_size(each.number), kilograms[each.unit or bare])
        numbers[each] = _plainest(_EXACT.divide(mass, kilograms[unit]))
    return Scale(unit, numbers, size_units)


def notice_assumed_unit(sizes: Sequence[Amount], capacities: Sequence[Amount]) -> None:
    """Warn where a bare number took a unit that may not have been meant."""
    of_sizes, of_ovens = _units(sizes), _units(capacities)
    if not (of_sizes or of_ovens):
        return
    unit, room = (of_ovens or of_sizes)[0], max(each.number for each in capacities)
    largest = max(each.number for each in sizes)
    is_tiny = 100 * largest <= room
    # A spreadsheet stores the 40% that it shows as 0.4.
    if_full = "; if 1 is full, give --capacity 1" * (unit == "%")
    if list(sizes) == [ONE]:
        notice(f"every job has size 1, which is 1 {unit}; for a table, give --column size=HEADER")
    elif bare := [each for each in sizes if not each.unit]:
        advice = if_full or '; for a table, give another as in --column "size=HEADER (t)"'
        notice(f"sizes without a unit count as {unit}: {bare[0]} is {bare[0]} {unit}{advice}")
    elif of_sizes == [unit] == ["%"] and is_tiny:
        notice(f"no job fills more than {largest} % of an oven{if_full}")
    elif not of_ovens and (
        largest <= room not in (1, 100) if if_full else is_tiny and unit != "kg"
    ):
        notice(f"the capacity names no unit, so it is {room} {unit}; if that is wrong, give it one")


def _is_whole_oven(sizes: Sequence[Amount], capacities: Sequence[Amount]) -> bool:
    """Whether a capacity of 1 stands for 100 %."""
    are_shares = all(each.unit == "%" for each in sizes) and any(each.number > 1 for each in sizes)
    return are_shares and set(capacities) == {ONE}


def _units(amounts: Sequence[Amount]) -> list[str]:
    return list(dict.fromkeys(each.unit for each in amounts if each.unit))


def _kilograms(units: set[str], capacities: Sequence[Amount]) -> Mapping[str, Decimal]:
    """What each unit weighs. One per cent is a hundredth of the oven."""
    if "ton" in units and units & {"lb", "oz"}:
        cause = "beside pounds, a ton may be 2000 lb, 2240 lb or 1000 kg"
        raise InputError(f'{cause}; write t or lb, as in --capacity "2000 lb"')
    if "%" not in units:
        return KILOGRAMS
    if "%" in _units(capacities):
        cause = "a capacity in % says nothing about a weight"
        raise InputError(f'{cause}; give it as one, as in --capacity "1000 kg"')
    ovens = {_EXACT.multiply(exact_size(each.number), KILOGRAMS[each.unit]) for each in capacities}
    if len(ovens) > 1:
        raise InputError("a size in % needs ovens of one capacity, or every capacity in % too")
    return KILOGRAMS | {"%": _EXACT.divide(ovens.pop(), 100)}


def _plainest(number: Decimal) -> Size:
    if number == int(number):
        return int(number)
    return float(number) if Decimal(repr(float(number))) == number else number
