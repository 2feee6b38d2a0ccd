"""The settings beside `file:`, and the questions that ask for them."""

from collections.abc import Iterable, Mapping
from itertools import islice

from touaco.formats._files.question import Choice, Question
from touaco.formats._series.export import PRICE, Export
from touaco.formats._series.figures import is_figure
from touaco.formats._yaml.node import Node

Settings = Mapping[str, Node]  # with the flags that override them
_MOST_CHOICES = 40


def setting_name(export: Export, key: str) -> str:
    """Only the settings of prices have flags."""
    return f"--price-{key}" if export.noun == PRICE else key


def ask(export: Export, key: str, question: str, choices: Iterable[Choice]) -> Question:
    shown = list(islice(choices, _MOST_CHOICES))
    return Question(setting_name(export, key), question, shown, export.file)


def first_figures(cells: Iterable[str]) -> str:
    """What a choice would read."""
    return ", ".join(cell[:20] for cell in islice(filter(is_figure, cells), 2)) + ", ..."
