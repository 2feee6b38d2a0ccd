"""The base load or the generation, in any of its forms."""

from touaco._model.site import Load
from touaco.formats._node import Node
from touaco.formats._ovens.parts import read_kilowatts
from touaco.formats._values import parse_duration

SERIES_KEYS = ("values", "step", "repeat")


def read_load(node: Node) -> float | Load:
    if isinstance(node.value, str):
        return read_kilowatts(node)
    fields = node.fields(SERIES_KEYS, required=("values",))
    with node.blamed():
        return Load(
            [read_kilowatts(item) for item in fields["values"].items()],
            fields["step"].read(parse_duration) if "step" in fields else 1,
            "repeat" in fields and fields["repeat"].is_true(),
        )
