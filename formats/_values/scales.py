"""Sizes and capacities by name, such as weight and baskets. Each name has a unit of its own."""

from collections.abc import Iterable, Sequence

from touaco._model.limits import Named, Size
from touaco.formats._values.sizes import Amount, Scale, common_scale, notice_assumed_unit

Amounts = Amount | tuple[tuple[str, Amount], ...]


class Scales:
    """`numbers` has each of the sizes and capacities as the model takes it."""

    def __init__(self, sizes: Iterable[Amounts], capacities: Sequence[Amounts]) -> None:
        sizes, self.first = dict.fromkeys(sizes), first_name(capacities)
        of_jobs, of_ovens = (list(map(self.by_name, side)) for side in (sizes, capacities))
        self.of: dict[str, Scale] = {}
        for name in dict.fromkeys(name for each in (*of_ovens, *of_jobs) for name in each):
            own = list(dict.fromkeys(each[name] for each in of_jobs if name in each))
            rooms = [each[name] for each in of_ovens if name in each]
            # A name that only one side gives has nothing to be converted to.
            self.of[name] = common_scale(own or rooms, rooms or own)
            if own and rooms:
                notice_assumed_unit(own, rooms)
        self.numbers = {each: self._number(each) for each in (*sizes, *capacities)}

    def by_name(self, stated: Amounts) -> dict[str, Amount]:
        """A bare amount counts for the first capacity."""
        return {self.first: stated} if isinstance(stated, Amount) else dict(stated)

    def _number(self, stated: Amounts) -> Size | Named[Size]:
        if isinstance(stated, Amount):
            return self.of[self.first].numbers[stated]
        return tuple((name, self.of[name].numbers[amount]) for name, amount in stated)


def size_names(capacities: Sequence[Amounts]) -> list[str]:
    return list({name: None for at in capacities if not isinstance(at, Amount) for name, _ in at})


def first_name(capacities: Sequence[Amounts]) -> str:
    """It is empty if no capacity has a name."""
    return next(iter(size_names(capacities)), "")


def first_amounts(capacities: Sequence[Amounts]) -> list[Amount]:
    """Those for which a bare size counts."""
    first = first_name(capacities)
    rooms = (at if isinstance(at, Amount) else dict(at).get(first) for at in capacities)
    return [room for room in rooms if room]
