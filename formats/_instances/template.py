"""An instance file that points at a job table and its prices, and stands for their flags.

A line is a setting where that keeps a later export reading alike. What an export tells by itself
is left out, since a setting would overrule the next one.
"""

import glob
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PurePath
from textwrap import wrap
from typing import Any

import numpy as np

from touaco._model.clock import DAY, as_typed, describe_slot, moment_at, seconds
from touaco._model.errors import InputError, notice
from touaco._model.instance import Instance
from touaco._model.tariff import Market, amended, has_fallback
from touaco.formats._describe.jobs.description import Description
from touaco.formats._files.quoting import quote
from touaco.formats._files.source import PATTERN_SIGN, Source, folder_of, is_beside, is_pattern
from touaco.formats._instances.dump import dump_instance
from touaco.formats._instances.keys import INSTANCE
from touaco.formats._instances.read import Reading, load_instance
from touaco.formats._instances.start import start_in
from touaco.formats._ovens.keys import OVEN_KEYS
from touaco.formats._site.read import SITE
from touaco.formats._tariffs.keys import SHARED
from touaco.formats._tariffs.read import is_price_file, sources_named, tariff_flags, tariff_node
from touaco.formats._values.moments import date_order, is_named, parse_stored_moment, split_date
from touaco.formats._values.money import is_price
from touaco.formats._yaml.keys import FORMAT, Key
from touaco.formats._yaml.kinds import DIALECT
from touaco.formats._yaml.node import Node
from touaco.formats._yaml.write import Bare, flow

_DAILY_SECONDS = 2.5 * DAY  # a file of today's and tomorrow's prices, or of less
_OF_ITS_WEEK = re.compile(r"(?i)\d{4}|\d[./-]\d|(?:week|woche|[ck]w|wk)\W?\d")
_WIDTH, _REMARK_COLUMN = 80, 44
# Beyond what `flow` leaves bare: amounts, paths, and words with spaces or brackets.
_PLAIN = re.compile(
    r"(?:0|[1-9]\d*)(?:\.\d+)?(?: ?[a-z]+|%)?|(?:\.\.?/)*+[^\W\d_][\w.-]*[ /][\w ./()-]*[\w)]"
    r"|(?:\.\.?/)++[\w.-]+"
)


def instance_text(reading: Reading, table: str, flags: Mapping[str, Any], target: Path) -> str:
    """The file for `target`. It is read back, and must give the instance that the flags gave."""
    draft = _Draft(reading, table, flags, target.parent)
    with warnings.catch_warnings(action="ignore"):
        text = "\n".join([*draft.lines(), ""])
        again = load_instance(Source(str(target), text.encode(errors="replace"), target)).instance
    if dump_instance(replace(again, name=reading.instance.name)) != dump_instance(reading.instance):
        cause = "no instance file reads as these flags do; give the headers plainer names"
        raise InputError(cause, file=table)
    if again.start and not draft.moving_start:
        notice("the start is a fixed date; change `start:` for each new plan")
    return text


@dataclass(frozen=True)
class _Draft:
    reading: Reading
    table: str
    flags: Mapping[str, Any]
    folder: Path

    def lines(self) -> Iterator[str]:
        instance, table = self.reading.instance, self.reading.table
        assert table is not None
        yield from prose("Paths are relative to this file. To use a `# key:`, remove its `# `.")
        yield line("format", str(FORMAT))
        yield line("name", instance.name)
        yield from self._clock(instance)
        yield from ("", *self._jobs(table), *self._given("late_fee", "late_per_hour"))
        if self.flags["split"]:
            yield line("split", True)
        if routes := self.flags["routes"]:
            yield line("routes", seen_from(self.folder, routes))
        yield from ("", *self._tariff(), "", *self._ovens(instance))
        of_ovens = {key.name for key in OVEN_KEYS}
        yield from self._examples(key for key in INSTANCE.keys.values() if key.name not in of_ovens)
        yield from ("# site:", *self._examples(SITE.keys.values(), "  "))

    def _ovens(self, instance: Instance) -> Iterator[str]:
        given = self._given("capacity", "power")
        if not any(step.in_route and step.machines for step in instance.steps):
            yield from given
            yield from prose("Examples of the other keys. Several ovens go under `machines:`.")
            yield from self._examples(OVEN_KEYS)
            return
        yield from prose(
            "Give each its own capacity and power. Where a name stands for several machines, "
            "list each, with that name as its `group`."
        )
        yield "machines:"
        for machine in instance.machines:
            yield from (f"  - {line('name', machine.name)}", *(f"    {each}" for each in given))
        yield from self._examples(OVEN_KEYS, "    ")

    def _examples(self, keys: Iterable[Key], indent: str = "") -> Iterator[str]:
        for key in keys:
            # Weekdays need a clock.
            is_usable = self.reading.instance.start or "days:" not in key.example
            if key.example and is_usable and self.flags.get(key.name) is None:
                # The first sentence about it, if that fits into the line.
                remark = key.about.partition(". ")[0].rstrip(".")
                fits = len(f"# {indent}{key.name}: {key.example}  # {remark}") <= _WIDTH
                yield line(indent + key.name, Bare(key.example), 0, remark * fits, is_set=False)

    def _given(self, *keys: str) -> list[str]:
        return [line(key, self.flags[key]) for key in keys if self.flags[key] is not None]

    def _clock(self, instance: Instance) -> Iterator[str]:
        if (start := instance.start) is not None:
            yield ""
            if self.moving_start:
                yield "# The start moves on with each new price file. A date here would stay put."
                yield f"start: {self.moving_start}  # at first, {as_typed(start)}"
            else:
                with_offset = start.isoformat(" ", "seconds" if start.second else "minutes")
                yield "# Change this date for each new plan."
                yield f"start: {with_offset if self._is_in_offset else as_typed(start)}"
        yield from self._given("timezone", "slot")
        if instance.horizon is not None:
            yield line("horizon", _from_start(self.flags["horizon"], instance))

    @cached_property
    def moving_start(self) -> str:
        """The start as the prices give it, if they do and it needs no offset for its zone."""
        instance = self.reading.instance
        start, tariff, market = instance.start, instance.tariff, amended(instance.tariff).base
        if not (start and start.tzinfo and isinstance(market, Market)) or self._is_in_offset:
            return ""
        is_daily = np.ptp(market.edges) <= _DAILY_SECONDS
        moment = f"{start:%H:%M}" if is_daily else f"{start:%a %H:%M}"
        # Prices that pile up or that repeat lie before the start; a forecast lies after it.
        looks_back = has_fallback(tariff) or is_pattern(self.flags["tariff"], None)
        for end in ("last", "first") if looks_back else ("first", "last"):
            with suppress(InputError):
                text = f"{end} {moment} of the prices"
                if start_in(text, tariff, start.tzinfo) == start:
                    return text
        return ""

    @property
    def _is_in_offset(self) -> bool:
        """Whether the plant has no zone but the offset of its start."""
        return not self.flags["timezone"] and self.reading.zone is not None

    def _jobs(self, table: Description) -> Iterator[str]:
        told = table.told
        yield "jobs:"
        yield line("file", seen_from(self.folder, self.table), 1)
        yield from (f"  {each}" for each in self._given(*DIALECT.keys))
        if told.sheet:
            yield line("sheet", told.sheet, 1)
        yield "  columns:"
        for key, uses in table.uses.items():
            first, names = uses[0], [use.setting for use in uses]
            order = date_order(first.column.sample, first.notation.day_first)
            if order and not first.notation.unit:
                names[0] += f" ({order})"
            names += [table.table.name_of(first.times)] if first.times else []
            lasts = not _OF_ITS_WEEK.search(" ".join(names))
            is_set = key in told.columns or lasts
            remark = " + ".join(each.described for each in uses)
            yield line(key, names, 2, "" if remark == quote(names[0]) else remark, is_set=is_set)
        for key, others in told.columns.items():
            if key not in table.uses and (key == "ignore" or not others):
                yield line(key, list(others) or None, 2)
        unit = told.duration_unit
        yield line("duration_unit", unit or "h", 1, "where a column names none", is_set=bool(unit))
        if told.where:
            yield line("where", {name: list(values) for name, values in told.where.items()}, 1)

    def _tariff(self) -> Iterator[str]:
        name, told = self.flags["tariff"], dict[str, Any](tariff_flags(self.flags))
        if "where" in told:
            told["where"] = told["where"].pairs()
        if is_price(name) and not is_beside(name, None):
            yield line("tariff", {"price": name})
            return
        source = sources_named(Node(name, "--tariff"), None, told)[0]
        if is_price_file(source):
            keys: dict[str, Any] = {"file": seen_from(self.folder, name), **told}
        elif told:
            yield from prose(f"A copy of {source.name}, with the flags.")
            keys = self._copied_tariff(source, told)
        else:
            yield line("tariff", seen_from(self.folder, name))
            return
        yield "tariff:"
        yield from (line(key, value, 1) for key, value in keys.items())
        for key in ("column", "dates"):
            # Of files in several layouts, only what they share is stated.
            value, *others = {each[key] for each in self.reading.prices} or {""}
            if value and not others and key not in keys:
                yield line(key, value, 1, is_set=not _OF_ITS_WEEK.search(value))
        if self.reading.prices and "fallback" not in keys:
            yield line("fallback", "0.25", 1, "after the last price; or 7d", is_set=False)

    def _copied_tariff(self, source: Source, told: Mapping[str, Node]) -> dict[str, Any]:
        """An instance cannot both name a YAML tariff and override its keys."""
        stated = tariff_node(source).value
        assert isinstance(stated, dict)
        if "file" not in stated or stated["file"].is_null:
            return stated | {key: told[key] for key in SHARED.keys if key in told}
        names = [seen_from(self.folder, each.text(), source) for each in stated["file"].items()]
        return {**stated, **told, "file": names}


def _from_start(horizon: str, instance: Instance) -> str:
    """The horizon in a form that moves on with the start."""
    start, hours = instance.start, instance.horizon
    if start is None or hours is None or not (split_date(horizon) or is_named(horizon)):
        return horizon
    weekday = f"{moment_at(start, hours):%a %H:%M}"
    with suppress(InputError):
        if seconds(hours) > _DAILY_SECONDS and parse_stored_moment(weekday, start) == hours:
            return weekday
    return describe_slot(seconds(hours))


def line(key: str, value: object, depth: int = 0, remark: str = "", is_set: bool = True) -> str:
    """A setting, or a comment that becomes one without its `# `."""
    text = f"{'  ' * depth}{'' if is_set else '# '}{key}: {flow(_plain(value))}"
    if not remark:
        return text
    return f"{text:<{min(_REMARK_COLUMN, max(_WIDTH - len(remark) - 4, 0))}}  # {_harmless(remark)}"


def prose(text: str) -> list[str]:
    return wrap(_harmless(text), _WIDTH, initial_indent="# ", subsequent_indent="# ")


def seen_from(folder: Path, name: str, home: Source | None = None) -> str:
    """A name or a pattern that counts from `home`, as it counts from another folder."""
    path, parts = folder_of(home) / name, PurePath(name).parts
    if is_pattern(name, home):
        fixed = next(at for at, part in enumerate(parts) if PATTERN_SIGN.search(part))
        way = _way(folder, folder_of(home).joinpath(*parts[:fixed]))
        return PurePath(glob.escape(way), *parts[fixed:]).as_posix()
    if name == "-" or name.startswith(("/dev/std", "/dev/fd/")) or not path.is_file():
        raise InputError("an instance file cannot point at a pipe; save it as a file", file=name)
    found = PurePath(_way(folder, path.parent), path.name).as_posix()
    return "./-" if found == "-" else found


def _way(begin: Path, end: Path) -> str:
    """Links stay as they were named, unless `..` would then lead elsewhere."""
    try:
        way = os.path.relpath(end, begin)
    except ValueError:  # on another drive
        return str(end.resolve())
    is_right = (begin / way).resolve() == end.resolve()
    return way if is_right else os.path.relpath(end.resolve(), begin.resolve())


def _plain(value: object) -> object:
    if isinstance(value, Node):
        return None if value.is_null else _plain(value.value)
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        is_lone = len(value) == 1 and not isinstance(value[0], dict)
        return _plain(value[0]) if is_lone else list(map(_plain, value))
    return Bare(value) if isinstance(value, str) and _PLAIN.fullmatch(value) else value


def _harmless(text: str) -> str:
    """A line break would end a comment."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
