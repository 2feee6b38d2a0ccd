"""Asks on a terminal about what the files leave open, and makes flags of the answers."""

import re
import sys
import warnings
from collections.abc import Collection, Sequence
from dataclasses import replace

from touaco import InputError
from touaco._model.splitting import SPLIT_HINT
from touaco.cli._console.messages import complain, watched
from touaco.cli._options import InstanceOptions
from touaco.cli._views.reading import show_rows
from touaco.formats._files.question import Assumption, Choice, Question
from touaco.formats._files.source import Source
from touaco.formats._instances.read import Reading, load_instance
from touaco.formats._tables.column import column_key
from touaco.formats._values.numbers import is_number

_REPEATABLE = ("columns", "where", "price_where")
_FURTHER_SIZE = "Does another column limit a load too, as a number of baskets may?"


def can_ask() -> bool:
    return watched() and sys.stdin is not None and sys.stdin.isatty()


def with_answers(source: Source, settings: InstanceOptions) -> InstanceOptions:
    """The files are read anew after each answer, since one answer may settle or raise another."""
    asked: set[str] = set()
    shown: Sequence[Sequence[str]] = ()
    while found := [at for at in _questions(source, settings) if _is_open(at[0], settings, asked)]:
        question, has_default = found[0]
        if question.first_rows and not shown:
            complain(f"The first rows of {question.file}, as they would be read:")
            show_rows(shown := question.first_rows)
            complain("")
        asked.add(question.question)
        for value, _ in _answers(question, has_default):
            settings = _with_flag(settings, question.setting, value)
            if question.question == _FURTHER_SIZE:
                settings = _with_capacity(settings, value)
        complain("")
    return settings


def _questions(source: Source, settings: InstanceOptions) -> list[tuple[Question, bool]]:
    """Each with whether it may go unanswered. Other errors are left to the reading that follows."""
    needed, offered = [], []
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            reading = load_instance(replace(source), **settings.flags)  # A copy is decoded anew.
            offered = _further_sizes(reading)
        except Question as question:
            needed = [question]
        except InputError as error:
            cause, is_too_large, _ = error.cause.partition(f"; {SPLIT_HINT}")
            if is_too_large:
                text, yes = f"{cause}. Split such jobs?", ("yes", "into the fewest that fit")
                offered = [Question("--split", text, [yes], error.file, error.place)]
    assumed = [each.message.args[0] for each in caught if isinstance(each.message, Assumption)]
    return [*((at, False) for at in needed), *((at, True) for at in (*assumed, *offered))]


def _further_sizes(reading: Reading) -> list[Question]:
    """Offers the unread columns of whole numbers in an export of routes as a second size."""
    table, instance = reading.table, reading.instance
    if not table or not instance.has_routes or instance.size_names:
        return []
    choices = [
        (f"size.{column_key(at.header)}={table.table.name_of(at)}", ", ".join(at.sample[:3]))
        for at in table.unread
        if column_key(at.header) and at.mostly(str.isdigit)
    ]
    return [Question("--column", _FURTHER_SIZE, choices, table.table.file)] if choices else []


def _with_capacity(settings: InstanceOptions, column: str) -> InstanceOptions:
    """For a column such as size.baskets=Baskets. The capacity so far then needs a name too."""
    name, first = column.partition("=")[0].removeprefix("size."), settings.flags["capacity"]
    most, unanswered = "", InputError(f"give the capacity, as in --capacity {name}=6")
    while not is_number(most):
        most = _typed(f"How many {name} fit into one load? ", unanswered)
    first_name = "size" if is_number(first) or "%" in first or name == "weight" else "weight"
    return replace(settings, capacity=[f"{first_name}={first}", f"{name}={most}"])


def _is_open(question: Question, settings: InstanceOptions, asked: Collection[str]) -> bool:
    return question.question not in asked and _field(question.setting) in settings.flags


def _answers(question: Question, has_default: bool) -> list[Choice]:
    choices = question.choices
    complain(str(InputError(question.question, (), question.file, question.place)))
    names = [re.sub(r"^[\w.]+=", "", value) or "-" for value, _ in choices]
    width = max(map(len, names), default=0)
    for number, (name, (_, label)) in enumerate(zip(names, choices, strict=True), 1):
        complain(f"{number:>4}  {name:<{width}}  {label}".rstrip(), width + 8)
    prompt = "One or more numbers" if question.several else "A number"
    prompt += ", or Enter to leave it so: " if has_default else ": "
    numbered = {str(number): choice for number, choice in enumerate(choices, 1)}
    while True:
        words = dict.fromkeys(_typed(prompt, question).replace(",", " ").split())
        is_enough = len(words) == 1 or (question.several if words else has_default)
        if is_enough and words.keys() <= numbered.keys():
            return [numbered[word] for word in words]


def _typed(prompt: str, unanswered: InputError) -> str:
    print(prompt, end="", file=sys.stderr, flush=True)
    if not (line := sys.stdin.readline()):
        complain("")
        raise unanswered
    return line.strip()


def _field(setting: str) -> str:
    """That of `InstanceOptions`. A key without a flag has none."""
    name = "columns" if setting == "--column" else setting[2:].replace("-", "_")
    return name if setting.startswith("--") else ""


def _with_flag(settings: InstanceOptions, flag: str, value: str) -> InstanceOptions:
    name = _field(flag)
    given = [*(getattr(settings, name) or ()), value] if name in _REPEATABLE else value
    return replace(settings, **{name: given})  # type: ignore[arg-type]
