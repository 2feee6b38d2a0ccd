"""Declares a parameter of a command, or a field of a dataclass that stands for several."""

from collections.abc import Callable
from dataclasses import field
from typing import Any

import typer

from touaco import InputError


def option(usage: str, text: str, default: object = None, **more: Any) -> Any:
    """`usage` names the value, after any flags that do not follow from the parameter's name.

    Such as "MOMENT", "--column KEY=HEADER", or "--force" for a switch. `more` is for Typer.
    """
    flags = [word for word in usage.split() if word.startswith("-")]
    value = " ".join(usage.split()[len(flags) :])
    if parse := more.get("parser"):  # Older Typers ask for its name, which a `partial` lacks.
        more["parser"] = lambda text: _parsed(parse, text)
    info = typer.Option(default, *flags, metavar=value or None, help=text, **more)
    return field(default=default, metadata={"info": info})


def argument(name: str, text: str, default: object = ..., **more: Any) -> Any:
    return field(metadata={"info": typer.Argument(default, metavar=name, help=text, **more)})


def _parsed(parse: Callable[[str], object], text: object) -> object:
    try:
        return parse(str(text))
    except InputError as error:
        raise typer.BadParameter(error.cause) from None
