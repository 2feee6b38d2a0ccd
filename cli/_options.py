"""The options by which commands read an instance."""

from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from touaco import InputError, Instance
from touaco._model.errors import notice
from touaco.cli._console.messages import watched
from touaco.cli._console.sparing import spare_overridden_tariff
from touaco.cli._parameters import argument, option
from touaco.formats._files.source import Source, located, read_source, source_name
from touaco.formats._values.moments import parse_moment

if TYPE_CHECKING:
    from touaco.formats._instances.read import Reading

INSTANCE = argument("INSTANCE", "An instance file or a job table; - is standard input.")
SCHEDULES = argument("SCHEDULES", "A schedule file; - is standard input.")
_setting = partial(
    option, rich_help_panel="The instance: these complete a job table, or override an instance file"
)
_prices = partial(option, rich_help_panel="The price file: how to read it, where it does not say")
_table = partial(
    option, rich_help_panel="The job table: how to read it, where its headers do not say"
)


@dataclass
class InstanceOptions:
    capacity: list[str] | None = _setting(
        "SIZE", "Such as 20 or '1.5 t'; or each of several, as baskets=6."
    )
    power: str | None = _setting("KW", "What the oven draws while it runs.")
    tariff: str | None = _setting(
        "FILE", "A price such as 0.25, a tariff, or price files as 'da_*.csv'."
    )
    start: str | None = _setting("MOMENT", "'2024-03-25 06:00', 'Mon 06:00' or now.")
    timezone: str | None = _setting("ZONE", "The plant's, such as Europe/Berlin.")
    horizon: str | None = _setting("MOMENT", "Nothing ends later: 120, 'Fri 22:00'.")
    slot: str | None = _setting("DURATION", "Batches start on this grid.")
    late_fee: str | None = _setting("MONEY", "A job may miss its due date for this much.")
    late_per_hour: str | None = _setting("MONEY", "Or for this much an hour; the two add up.")
    split: bool | None = _setting("--split", "Split jobs that are too large.")
    routes: str | None = _setting("FILE", "A table of the routes that jobs name.")
    price_column: str | None = _prices("NAME", "The column of the prices.")
    price_unit: str | None = _prices("UNIT", "Its unit, such as EUR/MWh.")
    price_where: list[str] | None = _prices("HEADER=VALUE", "Only these rows.")
    price_sheet: str | None = _prices("NAME", "The workbook's sheet.")
    price_timezone: str | None = _prices("ZONE", "The zone of the stamps.")
    price_stamps: str | None = _prices("start|end", "What a stamp marks.")
    price_dates: str | None = _prices("dmy|mdy", "The order in 01/02/2024.")
    price_step: str | None = _prices("DURATION", "Of numbered periods.")
    price_encoding: str | None = _prices("NAME", "Such as cp1252 or gbk.")
    price_delimiter: str | None = _prices("SIGN", "Between the cells, or tab.")
    price_header_row: str | None = _prices("N", "The header's row, from 1.")
    fallback: str | None = _prices(
        "PRICE|TIME", "After the last price: 0.25, or 7d to repeat a week."
    )
    columns: list[str] | None = _table(
        "--column KEY=HEADER", "Such as size=Weight; KEY= reads none. Repeatable."
    )
    duration_unit: str | None = _table("UNIT", "Of bare times: s, min, h or d.")
    where: list[str] | None = _table(
        "HEADER=VALUE", "Only these rows; != leaves them out. Repeatable."
    )
    sheet: str | None = _table("NAME", "The workbook's sheet.")
    encoding: str | None = _table("NAME", "Such as cp1252 or gbk.")
    delimiter: str | None = _table("SIGN", "Between the cells, or tab.")
    header_row: str | None = _table("N", "The header's row, from 1.")

    @property
    def flags(self) -> dict[str, Any]:
        """As the keywords of `read_instance`."""
        given = self.capacity or []
        if not any("=" in each for each in given):
            return asdict(self) | {"capacity": given[-1] if given else None}
        if not all("=" in each for each in given):
            raise InputError('--capacity: name each, as in "weight=600 kg" and baskets=6')
        pairs = (each.partition("=") for each in given)
        return asdict(self) | {"capacity": {name.strip(): size.strip() for name, _, size in pairs}}

    def read(self, source: str | Source, replan: bool = False) -> Instance:
        return self.load(source, replan=replan).instance

    def load(
        self, source: str | Source, deadline: str | None = None, replan: bool = False
    ) -> "Reading":
        """The instance, and how it was read. A terminal is shown that of its job table."""
        from touaco.formats._instances.read import load_instance
        from touaco.formats._ovens.oven import SEVERAL_OVENS

        if self.capacity and self.capacity[1:] and isinstance(self.flags["capacity"], str):
            last = self.capacity[-1]
            notice(f"only the last --capacity counts, as one oven of {last}; {SEVERAL_OVENS}")
        if self.tariff is not None:
            source = source if isinstance(source, Source) else read_source(source)
            spare_overridden_tariff(source.unless_utf8(self.encoding))
        reading = load_instance(source, deadline, replan, **self.flags)
        if reading.table and watched():
            from touaco.cli._views.reading import show_reading

            show_reading(reading.table, reading.instance)
        return reading


def hours_to(flag: str, text: str, instance: Instance) -> float:
    """A day alone means its beginning after --now, and its end after any other flag."""
    with located(flag):
        return parse_moment(text, instance.start, begins=flag == "--now", ends=flag != "--now")


def blaming(source: str) -> AbstractContextManager[None]:
    """Name this file in errors that name none: the model knows no files."""
    return located(source_name(source))
