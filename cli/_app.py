"""Puts the commands together, and gives them all the same manners."""

import inspect
from collections.abc import Callable, Sequence
from contextvars import copy_context
from dataclasses import is_dataclass
from importlib import import_module
from typing import Annotated, Any, get_args

import typer
from typer.models import ArgumentInfo

from touaco import InputError, __version__
from touaco.cli._commands import COMMANDS
from touaco.cli._console.messages import reporting
from touaco.formats._files.names import expanded

_BY_NAME = inspect.Parameter.KEYWORD_ONLY
Quiet = Annotated[
    bool, typer.Option("--quiet", "-q", help="No progress, notices or summary; only errors.")
]


def assemble(words: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_overview)
    # A script may call touaco ten thousand times, so load only the command that it names.
    for name in [word for word in words[:1] if word in COMMANDS] or COMMANDS:
        app.command(name)(_adapt(import_module(f"touaco.cli._commands.{name}").command))
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"touaco {__version__}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Schedule batch ovens under time-of-use prices: the cheapest plan for every deadline.

    A planner begins with `touaco init --help`.

    Example:  touaco gen J1P1L2 | touaco solve - | touaco hv -
    """


def _adapt(command: Callable[..., None]) -> Callable[..., None]:
    """Add `--quiet` and the handling of errors, and spread each dataclass into its options."""
    own = inspect.signature(command).parameters
    groups = {
        name: inspect.signature(parameter.annotation).parameters
        for name, parameter in own.items()
        if is_dataclass(own[name].annotation)
    }

    def run(*, quiet: bool, **values: Any) -> None:
        with reporting(quiet):
            for each in spread:
                if not _label(each).startswith("--") and isinstance(values[each.name], list):
                    # The shells of Windows leave patterns to the program.
                    names = values[each.name]
                    values[each.name] = [file for at in names for file in expanded(at) or [at]]
            given = dict(values)
            for name, members in groups.items():
                values[name] = own[name].annotation(**{key: values.pop(key) for key in members})
            try:
                copy_context().run(command, **values)
            except InputError as error:
                from touaco.cli._inputs.mix_ups import explained

                labelled = {_label(each): given.get(each.name) for each in spread}
                raise explained(error, labelled) from None

    spread = [
        parameter.replace(kind=_BY_NAME)
        for name in own
        for parameter in groups.get(name, {name: own[name]}).values()
    ]
    spread.append(inspect.Parameter("quiet", _BY_NAME, default=False, annotation=Quiet))
    run.__signature__ = inspect.Signature(spread)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in spread}
    run.__doc__ = command.__doc__
    return run


def _label(parameter: inspect.Parameter) -> str:
    """An argument as `--help` calls it, such as INSTANCE; or an option, such as --tariff."""
    for info in get_args(parameter.annotation):
        if isinstance(info, ArgumentInfo) and info.metavar:
            return info.metavar.rstrip(".")
    return f"--{parameter.name}"
