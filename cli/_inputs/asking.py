"""Asks on a terminal about what the files leave open, and makes flags of the answers."""

import re
import sys
import warnings
from collections.abc import Collection, Sequence
from dataclasses import replace

from touaco import InputError
from touaco.cli._console.messages import complain, watched
from touaco.cli._options import InstanceOptions
from touaco.cli._views.reading import show_rows
from touaco.formats._files.question import Assumption, Choice, Question
from touaco.formats._files.source import Source
from touaco.formats._instances.read import load_instance

_REPEATABLE = ("columns", "where", "price_where")


def can_ask() -> bool:
    return watched() and sys.stdin is not None and sys.stdin.isatty()


def with_answers(source: Source, settings: InstanceOptions) -> InstanceOptions:
    """The files are read anew after each answer, since one answer may settle or raise another."""
    asked: set[str] = set()
    shown: Sequence[Sequence[str]] = ()
    while found := _next_question(source, settings, asked):
        question, has_default = found
        if question.first_rows and not shown:
            complain(f"The first rows of {question.file}, as they would be read:")
            show_rows(shown := question.first_rows)
            complain("")
        asked.add(question.question)
        for choice in _answers(question, has_default):
            settings = _with_flag(settings, question.setting, choice.value)
        complain("")
    return settings


def _next_question(
    source: Source, settings: InstanceOptions, asked: Collection[str]
) -> tuple[Question, bool] | None:
    """With whether it may go unanswered. Other errors are left to the reading that follows."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            load_instance(replace(source), **settings.flags)  # A copy is decoded anew.
        except Question as question:
            if _is_open(question, settings, asked):
                return question, False
        except InputError:
            pass
    assumed = (each.message.args[0] for each in caught if isinstance(each.message, Assumption))
    return next(((each, True) for each in assumed if _is_open(each, settings, asked)), None)


def _is_open(question: Question, settings: InstanceOptions, asked: Collection[str]) -> bool:
    return question.question not in asked and _field(question.setting) in settings.flags


def _answers(question: Question, has_default: bool) -> list[Choice]:
    choices = question.choices
    complain(f"{', '.join(filter(None, (question.file, question.place)))}: {question.question}")
    names = [re.sub(r"^\w+=(?=.)", "", each.value) for each in choices]
    width = max(map(len, names), default=0)
    for number, (name, choice) in enumerate(zip(names, choices, strict=True), 1):
        complain(f"{number:>4}  {name:<{width}}  {choice.label}".rstrip(), width + 8)
    wanted = "One or more numbers" if question.several else "A number"
    prompt = wanted if choices else f"{question.setting} {question.placeholder}"
    prompt += ", or Enter to leave it so: " if has_default else ": "
    numbered = {str(number): choice for number, choice in enumerate(choices, 1)}
    while True:
        print(prompt, end="", file=sys.stderr, flush=True)
        if not (line := sys.stdin.readline()):
            complain("")
            raise question
        words = dict.fromkeys(line.replace(",", " ").split())
        if words and not choices:
            return [Choice(line.strip())]
        is_enough = len(words) == 1 or (question.several if words else has_default)
        if is_enough and words.keys() <= numbered.keys():
            return [numbered[word] for word in words]


def _field(setting: str) -> str:
    """That of `InstanceOptions`. A key without a flag has none."""
    if not setting.startswith("--"):
        return ""
    return "columns" if setting == "--column" else setting[2:].replace("-", "_")


def _with_flag(settings: InstanceOptions, flag: str, value: str) -> InstanceOptions:
    name = _field(flag)
    given = [*(getattr(settings, name) or ()), value] if name in _REPEATABLE else value
    return replace(settings, **{name: given})  # type: ignore[arg-type]
