"""Options that several commands share. A dataclass parameter stands for all its fields."""

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, redirect_stdout
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from touaco import Colony, InputError, Instance
from touaco._model.clock import HOUR
from touaco._model.errors import notice
from touaco.cli._console.messages import watched
from touaco.cli._console.sparing import spare_overridden_tariff
from touaco.formats._files.source import Source, located, read_source, source_name

if TYPE_CHECKING:
    from touaco.formats._instances.read import Reading

COLONIES = ("jpaco", "bpaco")


_SETTINGS = "The instance: these complete a job table, or override an instance file"


def _setting(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel=_SETTINGS)


def _prices(metavar: str, text: str) -> Any:
    panel = "The price file: how to read it, where it does not say"
    return typer.Option(metavar=metavar, help=text, rich_help_panel=panel)


def _table(flag: str, metavar: str, text: str) -> Any:
    panel = "The job table: how to read it, where its headers do not say"
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)


def _parameter(name: str, text: str) -> Any:
    if default := getattr(Colony, name):
        text += f" By default {default}."
    metavar = "N" if name in ("ants", "iterations") else None if name == "polish" else "X"
    return typer.Option(f"--{name}", metavar=metavar, help=text, rich_help_panel="The colonies")


@contextmanager
def _as_usage_error() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise typer.BadParameter(error.cause) from None


def _seconds(text: str) -> float:
    from touaco.formats._values.numbers import is_number, parse_duration, parse_number

    with _as_usage_error():
        if ":" in text:
            raise InputError(f"{text!r} may count hours or minutes; write it as 90s or 1h30")
        return parse_number(text) if is_number(text) else parse_duration(text) * HOUR


def _per_cent(text: str | float) -> float:
    from touaco.formats._values.numbers import parse_number

    with _as_usage_error():
        return parse_number(str(text).strip().removesuffix("%"))


def algorithm_names(incomplete: str) -> list[str]:
    from touaco._solvers.settings import ALGORITHMS

    return [name for name in ALGORITHMS if name.startswith(incomplete)]


def require_algorithm(algo: str) -> None:
    """A module:function may lie in the current folder. It never hides an installed module."""
    from touaco._solvers.settings import is_own
    from touaco._solvers.solve import loaded

    if is_own(algo) and (folder := str(Path.cwd())) not in sys.path:
        sys.path.append(folder)
    with redirect_stdout(sys.stderr):
        loaded(algo)


InstanceFile = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE", help="An instance file or a job table; - is standard input."
    ),
]
ScheduleFile = Annotated[
    str, typer.Argument(metavar="SCHEDULES", help="A schedule file; - is standard input.")
]
Effort = Annotated[float, typer.Option(metavar="X", help="Scales the work of the search.")]
Points = Annotated[int, typer.Option(metavar="N", help="Thin the front to N points, ends kept.")]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        metavar="TIME", parser=_seconds, help="Seconds, or 2min: stop then, with the best so far."
    ),
]
Gap = Annotated[
    float,
    typer.Option(
        metavar="X", parser=_per_cent, help="Stop once each point is proven within X per cent."
    ),
]


@dataclass
class InstanceOptions:
    capacity: Annotated[
        list[str] | None,
        _setting("SIZE", "Such as 20 or '1.5 t'; or each of several, as baskets=6."),
    ] = None
    power: Annotated[str | None, _setting("KW", "What the oven draws while it runs.")] = None
    tariff: Annotated[
        str | None,
        _setting("FILE", "A price such as 0.25, a tariff, or price files as 'da_*.csv'."),
    ] = None
    start: Annotated[str | None, _setting("MOMENT", "'2024-03-25 06:00', 'Mon 06:00' or now.")] = (
        None
    )
    timezone: Annotated[str | None, _setting("ZONE", "The plant's, such as Europe/Berlin.")] = None
    horizon: Annotated[str | None, _setting("MOMENT", "Nothing ends later: 120, 'Fri 22:00'.")] = (
        None
    )
    slot: Annotated[str | None, _setting("DURATION", "Batches start on this grid.")] = None
    late_fee: Annotated[
        str | None, _setting("MONEY", "A job may miss its due date for this much.")
    ] = None
    late_per_hour: Annotated[
        str | None, _setting("MONEY", "Or for this much an hour; the two add up.")
    ] = None
    split: Annotated[
        bool | None,
        typer.Option("--split", help="Split jobs that are too large.", rich_help_panel=_SETTINGS),
    ] = None
    routes: Annotated[str | None, _setting("FILE", "A table of the routes that jobs name.")] = None
    price_column: Annotated[str | None, _prices("NAME", "The column of the prices.")] = None
    price_unit: Annotated[str | None, _prices("UNIT", "Its unit, such as EUR/MWh.")] = None
    price_where: Annotated[list[str] | None, _prices("HEADER=VALUE", "Only these rows.")] = None
    price_sheet: Annotated[str | None, _prices("NAME", "The workbook's sheet.")] = None
    price_timezone: Annotated[str | None, _prices("ZONE", "The zone of the stamps.")] = None
    price_stamps: Annotated[str | None, _prices("start|end", "What a stamp marks.")] = None
    price_dates: Annotated[str | None, _prices("dmy|mdy", "The order in 01/02/2024.")] = None
    price_step: Annotated[str | None, _prices("DURATION", "Of numbered periods.")] = None
    price_encoding: Annotated[str | None, _prices("NAME", "Such as cp1252 or gbk.")] = None
    price_delimiter: Annotated[str | None, _prices("SIGN", "Between the cells, or tab.")] = None
    price_header_row: Annotated[str | None, _prices("N", "The header's row, from 1.")] = None
    fallback: Annotated[
        str | None, _prices("PRICE|TIME", "After the last price: 0.25, or 7d to repeat a week.")
    ] = None
    columns: Annotated[
        list[str] | None,
        _table("--column", "KEY=HEADER", "Such as size=Weight; KEY= reads none. Repeatable."),
    ] = None
    duration_unit: Annotated[
        str | None, _table("--duration-unit", "UNIT", "Of bare times: s, min, h or d.")
    ] = None
    where: Annotated[
        list[str] | None,
        _table("--where", "HEADER=VALUE", "Only these rows; != leaves them out. Repeatable."),
    ] = None
    sheet: Annotated[str | None, _table("--sheet", "NAME", "The workbook's sheet.")] = None
    encoding: Annotated[str | None, _table("--encoding", "NAME", "Such as cp1252 or gbk.")] = None
    delimiter: Annotated[
        str | None, _table("--delimiter", "SIGN", "Between the cells, or tab.")
    ] = None
    header_row: Annotated[str | None, _table("--header-row", "N", "The header's row, from 1.")] = (
        None
    )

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
        self,
        source: str | Source,
        deadline: str | None = None,
        shows_values: bool = False,
        replan: bool = False,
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

            show_reading(reading.table, reading.instance, shows_values)
        return reading


@dataclass
class ColonyOptions:
    ants: Annotated[int | None, _parameter("ants", "Ants in each iteration.")] = None
    iterations: Annotated[int | None, _parameter("iterations", "Rounds of the colony.")] = None
    alpha: Annotated[float | None, _parameter("alpha", "The weight of the pheromone.")] = None
    beta: Annotated[float | None, _parameter("beta", "The weight of the heuristic.")] = None
    q0: Annotated[float | None, _parameter("q0", "The chance of taking the best start.")] = None
    rho: Annotated[float | None, _parameter("rho", "The share that evaporates.")] = None
    polish: Annotated[bool | None, _parameter("polish", "Re-time and improve the result.")] = None

    def for_algorithms(self, *algos: str) -> Colony:
        """The parameters. To give one where no colony runs is an error."""
        given = {name: value for name, value in asdict(self).items() if value is not None}
        if given and not set(algos) & set(COLONIES):
            flags = ", ".join(f"--{name}" for name in given)
            raise InputError(f"{flags}: only for --algo jpaco or bpaco, not {', '.join(algos)}")
        return Colony(**given)


def blaming(source: str) -> AbstractContextManager[None]:
    """Name this file in errors that name none: the model knows no files."""
    return located(source_name(source))
