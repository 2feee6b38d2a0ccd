import shlex
import warnings
from pathlib import Path

from touaco import InputError
from touaco._model.tariff import price_curve
from touaco.cli._console.destination import Target
from touaco.cli._console.messages import counted, say
from touaco.cli._console.sparing import YAML_ENDINGS, needs_force
from touaco.cli._inputs.asking import can_ask, with_answers
from touaco.cli._options import InstanceOptions, blaming
from touaco.cli._parameters import argument
from touaco.formats._files.question import Assumption
from touaco.formats._files.source import read_source
from touaco.formats._instances.price_list import is_instance
from touaco.formats._instances.template import instance_text


def command(
    table: str = argument("TABLE", "The job table; prices go after --tariff."),
    *,
    target: Target,
    settings: InstanceOptions,
) -> None:
    """Turn a job table, its prices and the flags into an instance file.

    The file points at both, so the other commands and later exports need no flag.
    On a terminal, it asks about whatever the files leave open.

    Example:  touaco init lots.csv --tariff prices.csv --capacity 20 --power 45
                --start "Mon 06:00" --timezone Europe/Berlin -o week.yaml
    """
    with target.open_for("a YAML instance file", YAML_ENDINGS, is_legible=True) as file:
        source = read_source(table).unless_utf8(settings.encoding)
        if is_instance(source):
            raise InputError("this is an instance file already, and no job table", file=source.name)
        if file.overwrites and not target.force:
            raise needs_force(file, "this file exists")
        if can_ask():
            settings = with_answers(source, settings)
            warnings.simplefilter("ignore", Assumption)  # Each has been asked.
        reading = settings.load(source)
        instance, output = reading.instance, target.output
        with blaming(table):
            price_curve(instance.tariff, instance.start, 1)  # the start must have a price
        is_stream = output == "-" or output.startswith("/dev/")
        path = Path("instance.yaml" if is_stream else output)
        file.write([instance_text(reading, table, settings.flags, path)])
    if not is_stream:
        name = shlex.quote("./" * output.startswith("-") + output)
        say(f"wrote {output}, with {counted(len(instance.jobs), 'job')}. Next:")
        say(f"  touaco solve {name} --schedules all.csv")
