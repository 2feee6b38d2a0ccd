"""Reads a job table as the command line would, and keeps its messages."""

import shlex
import warnings
from dataclasses import dataclass

from touaco import InputError, Instance
from touaco.formats import read_instance

from support.reading import write

PLANT = {"capacity": 10, "power": 10, "start": "2025-03-03 06:00", "timezone": "UTC"}


@dataclass
class Outcome:
    """`messages` are the notices, and then the error if there is no instance."""

    instance: Instance | None
    messages: list[str]

    def __getattr__(self, field):
        assert self.instance, self.messages
        return [getattr(job, field) for job in self.instance.jobs]

    def says(self, *words):
        return any(all(word in message for word in words) for message in self.messages)

    def refuses(self, *words):
        return self.instance is None and all(word in self.messages[-1] for word in words)


def read_table(folder, content, flags="", **plant):
    """A bar in a text stands for a line end."""
    content = content.replace("|", "\n") if isinstance(content, str) else content
    keywords = PLANT | plant | {"columns": [], "where": []}
    words = shlex.split(flags)
    for flag, value in zip(words[::2], words[1::2], strict=True):
        key = {"--column": "columns"}.get(flag, flag[2:].replace("-", "_"))
        keywords[key] = [*keywords[key], value] if key in ("columns", "where") else value
    tariff = write(folder, "flat.yaml", "periods: [{duration: 1, price: 0.2}]")
    instance, errors = None, []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            instance = read_instance(write(folder, "lots.csv", content), tariff=tariff, **keywords)
        except InputError as error:
            errors.append(str(error))
    return Outcome(instance, [str(each.message) for each in caught] + errors)
