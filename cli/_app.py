"""Puts the commands together, and gives them all the same manners."""

from collections.abc import Callable, Sequence
from contextvars import copy_context
from dataclasses import fields, is_dataclass
from importlib import import_module
from inspect import Parameter, Signature, signature
from typing import Any

import typer

from touaco import InputError, __version__
from touaco.cli._commands import COMMANDS
from touaco.cli._console.messages import reporting
from touaco.formats._files.source import expanded

_QUIET = typer.Option(False, "--quiet", "-q", help="No progress, notices or summary; only errors.")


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
    _: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Schedule batch ovens under time-of-use prices: the cheapest plan for every deadline.

    A planner begins with `touaco init --help`.

    Example:  touaco gen J1P1L2 | touaco solve - | touaco hv -
    """


def _adapt(command: Callable[..., None]) -> Callable[..., None]:
    """Add `--quiet` and the handling of errors, and spread each dataclass into its options."""
    groups, declared = dict[str, Any](), dict[str, Any]()
    for name, own in signature(command).parameters.items():
        if is_dataclass(own.annotation):
            groups[name] = own.annotation
            declared |= {at.name: (at.type, at.metadata["info"]) for at in fields(own.annotation)}
        else:
            declared[name] = own.annotation, own.default.metadata["info"]

    def run(*, quiet: bool, **values: Any) -> None:
        for name in values.keys() & {"files"}:  # The shells of Windows leave patterns to us.
            values[name] = [file for at in values[name] or () for file in expanded(at) or [at]]
        given = [(declared[name][1].metavar, value) for name, value in values.items() if value]
        with reporting(quiet):
            for name, group in groups.items():
                values[name] = group(**{at.name: values.pop(at.name) for at in fields(group)})
            try:
                copy_context().run(command, **values)
            except InputError as error:
                from touaco.cli._inputs.mix_ups import explained

                raise explained(error, given) from None

    spread = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=info, annotation=kind)
        for name, (kind, info) in (declared | {"quiet": (bool, _QUIET)}).items()
    ]
    run.__signature__ = Signature(spread)  # type: ignore[attr-defined]
    run.__annotations__, run.__doc__ = {at.name: at.annotation for at in spread}, command.__doc__
    return run
