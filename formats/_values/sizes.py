"""Sizes and capacities with a unit of mass or %, and how they come to one unit, exactly."""

import re
from collections.abc import Iterable, Sequence
from decimal import Context, Decimal
from typing import NamedTuple

from touaco._model.errors import InputError, notice
from touaco._model.limits import Named, Size, exact_size
from touaco.formats._files.quoting import quote
from touaco.formats._values.numbers import fold, parse_size, tidy
from touaco.formats._values.units import KILOGRAMS, size_unit, unit_named

_WITH_UNIT = r"([-+\d.,' ]*\d) ?(%|°? ?[^\W\d][^\d]{0,20}|[℃℉°㎏])|(%) ?([\d.,]+)"
_POUNDS = {"lb", "oz"}
_EXACT = Context(prec=400)  # more digits than a product of two numbers in a file has


class Amount(NamedTuple):
    """A size or a capacity as it is stated. A bare number has no `unit`."""

    number: Size
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.number} {self.unit}".strip()


ONE = Amount(1)
Amounts = Amount | tuple[tuple[str, Amount], ...]


def split_unit(text: str) -> tuple[str, str]:
    """The number in "0.9 t" or "12 trays", and the word beside it, if there is one."""
    is_bare = text[:1].isdigit() and text[-1].isdigit()
    found = None if is_bare or len(text) > 100 else re.fullmatch(_WITH_UNIT, tidy(text))
    return (found[1] or found[4], found[2] or found[3]) if found else (text, "")


def parse_amount(text: str, mark: str | None = None, unit: str | None = None) -> Amount:
    """Such as 2.5, "350 kg" or "40%". A column, which gives a `unit`, may also count "12 trays"."""
    number, word = split_unit(text)
    if word and not size_unit(word) and (unit is None or re.search(r"[ /+-]", word)):
        units = "g, kg, t, oz, lb or %"
        raise InputError(f"{quote(text)} is not a number, either bare or with {units}")
    word = word or unit or ""
    return Amount(parse_size(number, mark), word and (unit_named(word) or fold(word)))


class Scale:
    """The one `unit` of some sizes and capacities. It is "" if none is stated.

    A bare number has the unit of the other side, provided that there is only one.
    """

    def __init__(self, sizes: Sequence[Amount], capacities: Sequence[Amount]) -> None:
        of_sizes, of_ovens = _units(sizes), _units(capacities)
        if of_ovens and not all(each.unit for each in capacities):
            raise InputError("some ovens' capacities have a unit and some have none; give each one")
        if not of_ovens and len(of_sizes) > 1:
            example = f'--capacity "{capacities[0].number} {of_sizes[0]}"'
            cause = f"the sizes are in {' and '.join(of_sizes)}, but the capacity names no unit"
            raise InputError(f"{cause}; give it one, as in {example}")
        if len(of_ovens) > 1 and not all(each.unit for each in sizes):
            cause = f"the capacities are in {' and '.join(of_ovens)}, so each size needs its unit"
            raise InputError(f'{cause}; for a table, as in --column "size=HEADER (kg)"')
        units, self._bare = {*of_sizes, *of_ovens}, (of_ovens or of_sizes or [""])[0]
        if "%" in of_ovens and len(units) > 1:
            raise InputError("a capacity in % says nothing about a weight; give it as one")
        self.size_units = list(dict.fromkeys(each.unit or self._bare for each in sizes))
        are_shares = all(each.unit == "%" for each in sizes) and any(at.number > 1 for at in sizes)
        if are_shares and set(capacities) == {ONE}:  # A capacity of 1 then stands for 100 %.
            self._bare = ""
        # Pounds are a decimal number of kilograms, but not the other way round.
        self.unit = "kg" if self._bare in _POUNDS and not units <= _POUNDS else self._bare
        self._units, self._capacities = units, set(capacities)

    def number(self, amount: Amount, capacity: Amount | None = None) -> Size:
        """In the one unit. One per cent is a hundredth of this `capacity`, or of that of all."""
        unit, number = amount.unit or self._bare, exact_size(amount.number)
        if unit == self.unit:
            return amount.number
        if unit == "%":
            whole, *others = set(map(self.number, [capacity] if capacity else self._capacities))
            if others:
                raise InputError("a size in % needs ovens of one capacity, or all capacities in %")
            return _plainest(_EXACT.divide(_EXACT.multiply(number, exact_size(whole)), 100))
        if self.unit not in KILOGRAMS or (self.unit in _POUNDS and unit not in _POUNDS):
            raise InputError(f"{amount} does not convert exactly to the unit of the capacity")
        if "ton" in (units := {unit, *self._units}) and units & _POUNDS:
            raise InputError(
                "beside pounds, a ton may be 2000 lb, 2240 lb or 1000 kg; write t or lb"
            )
        mass = _EXACT.multiply(number, KILOGRAMS[unit])
        return _plainest(_EXACT.divide(mass, KILOGRAMS[self.unit]))


class Scales:
    """One for each named capacity. `numbers` has each size and capacity as the model takes it."""

    def __init__(self, sizes: Iterable[Amounts], capacities: Sequence[Amounts]) -> None:
        sizes, self.first = dict.fromkeys(sizes), next(iter(size_names(capacities)), "")
        of_jobs, of_ovens = ([by_name(at, self.first) for at in of] for of in (sizes, capacities))
        self.of: dict[str, Scale] = {}
        for name in dict.fromkeys(name for each in (*of_ovens, *of_jobs) for name in each):
            own = list(dict.fromkeys(each[name] for each in of_jobs if name in each))
            rooms = [each[name] for each in of_ovens if name in each]
            # A name that only one side gives has nothing to be converted to.
            self.of[name] = Scale(own or rooms, rooms or own)
            if own and rooms:
                _notice_assumed_unit(own, rooms)
        self.numbers = {each: self._number(each) for each in (*sizes, *capacities)}

    def _number(self, stated: Amounts) -> Size | Named[Size]:
        if isinstance(stated, Amount):
            return self.of[self.first].number(stated)
        return tuple((name, self.of[name].number(amount)) for name, amount in stated)


def by_name(stated: Amounts, first: str) -> dict[str, Amount]:
    """A bare amount counts for the `first` capacity."""
    return {first: stated} if isinstance(stated, Amount) else dict(stated)


def size_names(capacities: Sequence[Amounts]) -> list[str]:
    return list({name: None for at in capacities if not isinstance(at, Amount) for name, _ in at})


def _notice_assumed_unit(sizes: Sequence[Amount], capacities: Sequence[Amount]) -> None:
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


def _units(amounts: Sequence[Amount]) -> list[str]:
    return list(dict.fromkeys(each.unit for each in amounts if each.unit))


def _plainest(number: Decimal) -> Size:
    if number == int(number):
        return int(number)
    return float(number) if Decimal(repr(float(number))) == number else number
