"""What a column's header and cells state about it."""

import re
from collections.abc import Collection
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import islice

from touaco._model.errors import InputError
from touaco.formats._describe.jobs.headers import Heading, read_heading
from touaco.formats._describe.jobs.topics import is_about
from touaco.formats._jobs import kinds
from touaco.formats._jobs.column import Column
from touaco.formats._jobs.fees import FEE_PARSERS, split_fee
from touaco.formats._values.moments import split_date
from touaco.formats._values.numbers import is_number
from touaco.formats._values.temperatures import scale_named
from touaco.formats._values.units import HOURS, unit_named

_SAMPLE = 300


@lru_cache(maxsize=1024)
def unit_symbol(word: str) -> str:
    """Of time, size or temperature; "" for any other word."""
    return unit_named(word) or scale_named(word)


class Profile(Column):
    @cached_property
    def sample(self) -> list[str]:
        """The first cells that hold something, each once."""
        return list(islice((cell for cell in self.distinct if cell not in kinds.NOTHING), _SAMPLE))

    @cached_property
    def heading(self) -> Heading:
        """What the header says, unless the cells plainly say otherwise."""
        heading = read_heading(self.header)
        if heading.key in FEE_PARSERS and self.sample:
            fees = [fee for fee in map(split_fee, self.sample) if is_number(fee.number)]
            if 2 * len(fees) < len(self.sample):  # such as "yes", or "2%"
                return Heading()
            return heading._replace(key="late_per_hour") if all(f.rate for f in fees) else heading
        if heading.key == "size" and self.sample and all(map(unit_named, self.sample)):  # "Units"
            return Heading()
        if (
            not heading.key
            and self.sample
            and all(re.search("° ?[CF]|[℃℉]", c) for c in self.sample)
        ):
            return read_heading(f"{self.header} °C") if self.holds(kinds.TEMPERATURE) else heading
        return heading

    @cached_property
    def cell_units(self) -> list[str]:
        """The units that its cells name beside their numbers."""
        words = (
            re.sub(r"^[\d., ]*|[\d ].*", "", cell) for cell in self.sample if not cell.isalpha()
        )
        return list(dict.fromkeys(filter(None, map(unit_named, words))))

    @cached_property
    def is_dates(self) -> bool:
        return 2 * sum(bool(split_date(cell)) for cell in self.sample) > len(self.sample)

    def is_about(self, topic: str) -> bool:
        return is_about(self.header, topic)

    def holds(self, kind: kinds.Kind) -> bool:
        """Whether at least half of its cells are values of this kind."""
        count, notation = 0, kinds.Notation(mark=".")
        for cell in self.sample:
            with suppress(InputError):
                count += kind.parse(cell, notation) is not None
        return 2 * count >= len(self.sample) > 0

    def is_in(self, units: Collection[str]) -> bool:
        """Whether its header or its cells name one of these units."""
        # By itself, m is as often a metre, and s a plural.
        words = (self.heading.unit, *(re.sub(r"^[\d., ]*|[\d ].*", "", c) for c in self.sample))
        return any(unit_named(w) in units for w in words if w.lower() not in ("m", "s", "w", "j"))

    def names_units(self, units: Collection[str]) -> bool:
        """Whether its cells are such units. H and M, or "Day", may be other labels."""
        known = {cell: unit for cell in self.sample if (unit := unit_symbol(cell)) in units}
        # Among units of time, a word that is not known must be refused rather than pass for hours.
        share = 0.5 if units is HOURS else 1
        if self.heading.key or not known or len(known) < share * len(self.sample):
            return False
        is_telling = any(len(cell.encode()) > 1 or cell in "ht%" for cell in known)
        return self.is_about("unit") or (is_telling and not set(known.values()) <= {"d", "w"})
