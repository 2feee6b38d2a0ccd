import shlex
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from touaco import InputError
from touaco._model.tariff import price_curve
from touaco.cli._console.destination import OutputFile
from touaco.cli._console.messages import counted, say
from touaco.cli._console.sparing import spare_inputs
from touaco.cli._inputs.asking import can_ask, with_answers
from touaco.cli._options import InstanceOptions, blaming
from touaco.formats._files.question import Assumption
from touaco.formats._files.source import read_source
from touaco.formats._instances.price_list import is_instance
from touaco.formats._instances.template import instance_text
from touaco.formats._writing.output import Output

_YAML_ENDINGS = ("", ".yaml", ".yml")


def command(
    table: Annotated[
        str, typer.Argument(metavar="TABLE", help="The job table; prices go after --tariff.")
    ],
    *,
    output: OutputFile = "-",
    force: Annotated[
        bool, typer.Option("--force", help="Write over the file if it exists.")
    ] = False,
    settings: InstanceOptions,
) -> None:
    """Turn a job table, its prices and the flags into an instance file.

    The file points at both, so the other commands and later exports need no flag.
    On a terminal, it asks about whatever the files leave open.

    Example:  touaco init lots.csv --tariff prices.csv --capacity 20 --power 45
                --start "Mon 06:00" --timezone Europe/Berlin -o week.yaml
    """
    with Output(output) as file:
        spare_inputs(file)
        source = read_source(table).unless_utf8(settings.encoding)
        if is_instance(source):
            raise InputError("this is an instance file already, and no job table", file=source.name)
        if can_ask():
            _require_room(file, force)  # before anyone answers in vain
            settings = with_answers(source, settings)
            warnings.simplefilter("ignore", Assumption)  # Each has been asked.
        reading = settings.load(source, shows_values=True)
        instance = reading.instance
        with blaming(table):
            price_curve(instance.tariff, instance.start, 1)  # the start must have a price
        _require_room(file, force)
        is_stream = output == "-" or output.startswith("/dev/")
        target = Path("instance.yaml" if is_stream else output)
        file.write([instance_text(reading, table, settings.flags, target)])
    if not is_stream:
        name = shlex.quote("./" * output.startswith("-") + output)
        say(f"wrote {output}, with {counted(len(instance.jobs), 'job')}. Next:")
        say(f"  touaco solve {name} --schedules all.csv")


def _require_room(file: Output, force: bool) -> None:
    if Path(file.path).suffix.lower() not in _YAML_ENDINGS:
        raise InputError("an instance file is YAML; end the name with .yaml", file=file.name)
    with suppress(OSError):
        if not force and file.replaces(Path(file.path).stat()):
            raise InputError("this file exists; --force writes over it", file=file.name)
