"""The means to declare a key once. Its reader, its dumper, its entry in the JSON Schema and its
comment in the file from `init` all come from that declaration.
"""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, tzinfo
from functools import cache
from inspect import Signature, signature
from typing import Any, NamedTuple

from touaco.formats._files.source import Source
from touaco.formats._yaml.node import Node

FORMAT = 1
Fields = Mapping[str, Node]
_signature: Callable[[type], Signature] = cache(signature)


class Frame(NamedTuple):
    """What a value may need to know of its instance. Files lie beside `home`."""

    start: datetime | None = None
    home: Source | None = None
    zone: tzinfo | None = None
    horizon: float | None = None


NO_FRAME = Frame()


def unread(node: Node, frame: Frame) -> None:
    """Leaves a value to the code that has to weigh it together with other keys."""


class Kind(NamedTuple):
    """A kind of value. Its JSON `schema` may hold records, and `write` gives plain data."""

    schema: Mapping[str, object]
    read: Callable[[Node, Frame], Any] = unread
    write: Callable[[Any], object] = lambda value: value


class Key(NamedTuple):
    """`init` shows a key that has an `example`, with the first sentence of `about`."""

    name: str
    kind: "Kind | Record"
    about: str = ""
    example: str = ""
    field: str = ""  # the model's name for it, if that is another
    required: bool = False
    always_written: bool = False  # even at its default
    needs: str = ""  # another key, without which the schema refuses this one


class Record:
    """A mapping with known keys, whose values are the arguments of `model`. It is a kind too."""

    def __init__(self, name: str, model: Callable[..., Any], *keys: Key) -> None:
        self.name, self.model = name, model
        self.keys = {key.name: key for key in keys}
        self.required = [key.name for key in keys if key.required]
        self.schema = {"$ref": self}

    def fields(self, node: Node) -> dict[str, Node]:
        return node.fields(self.keys, self.required)

    def values(self, fields: Fields, frame: Frame = NO_FRAME) -> dict[str, Any]:
        """Those of its own keys among the fields, by the model's names."""
        return self.values_of_each([fields], frame)[0]

    def values_of_each(self, entries: Iterable[Fields], frame: Frame) -> list[dict[str, Any]]:
        """A text that recurs under a key is read only once. One that reads as None is left out."""
        keys = self.keys.values()
        readers = {at.name: (at.field or at.name, at.kind.read, dict[str, Any]()) for at in keys}
        found: list[dict[str, Any]] = []
        for fields in entries:
            found.append(values := {})
            for name, node in fields.items():
                if name in readers:
                    field, read, seen = readers[name]
                    if not isinstance(text := node.value, str):
                        value = read(node, frame)
                    elif (value := seen.get(text)) is None:
                        value = seen[text] = read(node, frame)
                    if value is not None:
                        values[field] = value
        return found

    def build(self, node: Node, fields: Fields, frame: Frame = NO_FRAME) -> Any:
        """The model, from a mapping that may have other keys too."""
        with node.blamed():
            return self.model(**self.values(fields, frame))

    def read(self, node: Node, frame: Frame = NO_FRAME) -> Any:
        return self.build(node, self.fields(node), frame)

    def write(self, model: object, **instead: object) -> dict[str, object]:
        """The keys that differ from their defaults. In `instead`, None leaves a key out."""
        data, declared = {}, _signature(type(model)).parameters
        for name, key in self.keys.items():
            if name in instead:
                data[name] = instead[name]
            elif (field := key.field or name) in declared:
                value = getattr(model, field)
                is_default = value == declared[field].default and not key.always_written
                if value is not None and value != () and not is_default:
                    data[name] = key.kind.write(value)
        return {name: value for name, value in data.items() if value is not None}
