"""Writes small input files, and reads what touaco makes of them."""

import io
import json
from datetime import datetime

import numpy as np
import openpyxl
import pytest

from touaco import InputError
from touaco._model.tariff import price_curve
from touaco.formats import read_instance

SHOP = "capacity: 10\ntariff: {price: 1}\n"
CLOCK = "start: 2024-03-25 06:00\ntimezone: Europe/Berlin\n"


def write(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def workbook(*sheets, names=()):
    """The bytes of an xlsx file with these sheets, each a list of rows."""
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet() if number else book.active
        sheet.title = names[number] if names else sheet.title
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def read_yaml(folder, text, **flags):
    return read_instance(write(folder, "shop.yaml", text), **flags)


def read_jobs(folder, content):
    """The jobs of a table, in a plant whose clock starts at 2024-03-25 06:00 in Berlin."""
    write(folder, "lots.csv", content)
    return read_yaml(folder, f"capacity: 5000\ntariff: {{price: 1}}\n{CLOCK}jobs: lots.csv").jobs


def read_prices(folder, content, start, zone="Europe/Berlin", **settings):
    write(folder, "prices.csv", content)
    instance = {"capacity": 1, "jobs": [{"duration": 1}], "start": str(start), "timezone": zone}
    return read_yaml(folder, json.dumps(instance | {"tariff": {"file": "prices.csv", **settings}}))


def prices_of(instance, count, minutes=60):
    """The price at each of the first steps, or at as many as have one."""
    curve = price_curve(instance.tariff, instance.start, count * minutes * 60)
    instants = np.arange(0, curve.span, minutes * 60)
    return curve.prices[np.searchsorted(curve.edges, instants, side="right") - 1].tolist()


def refusal(read, *arguments, **keywords):
    with pytest.raises(InputError) as caught:
        read(*arguments, **keywords)
    return str(caught.value)


def at(text):
    return datetime.fromisoformat(text)
