import os
from dataclasses import asdict

from touaco import InputError, Instance, prices
from touaco._model.clock import HOUR, seconds
from touaco.cli._console.destination import Destination
from touaco.cli._options import InstanceOptions, blaming
from touaco.cli._parameters import argument
from touaco.formats._files.source import read_source
from touaco.formats._instances.price_list import is_instance, read_price_list
from touaco.formats._writing.rows import clock_time, rounded

_COLUMNS = ("start", "price", "start_time")


def command(
    files: list[str] = argument(
        "FILE...", "An instance, a job table, a tariff or price files; - is standard input.", None
    ),
    *,
    settings: InstanceOptions,
    destination: Destination,
) -> None:
    """Show the prices as understood: per kWh, a row for each slot up to the horizon.

    Example:  touaco prices export.csv --timezone Europe/Berlin
    """
    with destination.open() as report:
        instance = _read(files, settings)
        with blaming(files[0] if files else "--tariff"):
            series = prices(instance)
        step = seconds(series.step)
        hours = [slot * step / HOUR for slot in range(len(series.prices))]
        rows = (
            (begin, rounded(price), clock_time(instance.start, begin))
            for begin, price in zip(hours, series.prices, strict=True)
        )
        report.show(_COLUMNS, rows, instance.name)


def _read(files: list[str], settings: InstanceOptions) -> Instance:
    if not files:
        if settings.tariff is None:
            raise InputError("name an instance, a tariff or a price file")
        return read_price_list([settings.tariff], asdict(settings))
    if settings.tariff is not None or settings.capacity:
        if len(files) > 1:
            raise InputError("beside --tariff, name one job table; put a pattern in quotes")
        return settings.read(files[0])
    if len(files) > 1 or not (files[0] == "-" or os.path.lexists(files[0])):
        return read_price_list(files, asdict(settings))
    source = read_source(files[0]).unless_utf8(settings.price_encoding or settings.encoding)
    return (
        settings.read(source) if is_instance(source) else read_price_list(source, asdict(settings))
    )
