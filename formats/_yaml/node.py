"""A value from a YAML file or a flag: still text, and able to name its place in an error."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from touaco._model.errors import FieldPath, InputError, notice
from touaco.formats._files.quoting import quote, suggestion
from touaco.formats._files.source import Source, read_source

Value = TypeVar("Value")


@dataclass(slots=True)
class Node:
    """A value and its place. A flag is a node too: it has no line, and its `file` is its name."""

    value: "str | list[Node] | dict[str, Node]"
    file: str
    line: int = 0
    key: str = ""
    is_null: bool = False

    def error(self, cause: str, field: FieldPath = ()) -> InputError:
        return InputError(cause, field, self.file, f"line {self.line}" if self.line else "")

    def warn(self, cause: str) -> None:
        notice(str(self.error(cause)))

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.error(f"{self.key or 'this'} must be a single value")
        return self.value

    def read(self, parse: Callable[[str], Value]) -> Value:
        text = self.text()
        try:
            return parse(text)
        except InputError as error:
            raise self.error(f"{self.key}: {error.cause}" if self.key else error.cause) from None

    def choice(self, choices: Collection[str]) -> str:
        if (text := self.text().lower()) not in choices:
            raise self.error(f"{self.key} must be {' or '.join(choices)}, not {quote(self.text())}")
        return text

    def is_true(self) -> bool:
        return self.choice(("true", "false", "yes", "no")) in ("true", "yes")

    def items(self) -> "list[Node]":
        """The entries of a list. Anything else is a list of one."""
        return self.value if isinstance(self.value, list) else [self]

    def pairs(self, form: str = "HEADER=VALUE") -> dict[str, list[str]]:
        """The values of each name: from a mapping, or from texts such as a flag's Area=DK2."""
        if isinstance(self.value, dict):
            return {
                name: ["" if item.is_null else item.text().strip() for item in node.items()]
                for name, node in self.value.items()
            }
        values: dict[str, list[str]] = {}
        for item in self.items():
            name, sign, value = map(str.strip, item.text().partition("="))
            if not (name and sign):
                raise item.error(f"expected {form}, not {quote(item.text())}")
            values.setdefault(name, []).append(value)
        return values

    def fields(self, known: Collection[str], required: Collection[str] = ()) -> "dict[str, Node]":
        """The entries of a mapping that have a value. Keys that begin with `x-` are the user's."""
        if not isinstance(self.value, dict):
            found = quote(self.value) if isinstance(self.value, str) else "a list"
            raise self.error(f"expected keys such as {', '.join(list(known)[:4])}; found {found}")
        fields = {}
        for key, node in self.value.items():
            if key in known:
                if not node.is_null or (key == "id" and node.value):
                    fields[key] = node
            elif not key.startswith(("x-", "$schema")):
                hint = suggestion(key, known) or f"; the keys here are {', '.join(known)}"
                hint = "; put a space after the colon" if ":" in key else hint
                raise node.error(f"unknown key {quote(key)}{hint}")
        for key in required:
            if key not in fields:
                raise self.error(f"{key!r} is missing" + f" under {self.key!r}" * bool(self.key))
        return fields

    def at(self, field: FieldPath) -> "Node":
        """The node at the end of a path, or as far along it as there is one."""
        node = self
        for step in field:
            if isinstance(step, str) and isinstance(node.value, dict):
                node = node.value.get(step, node)
            elif isinstance(step, int) and isinstance(node.value, list):
                node = node.value[step]
        return node

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Turn the `field` of the model's errors into a line under this node."""
        try:
            yield
        except InputError as error:
            if error.file:
                raise
            raise self.at(error.field).error(error.cause, error.field) from None


def flag_nodes(
    given: Mapping[str, object], keys: Iterable[str], prefix: str = ""
) -> dict[str, Node]:
    """The flags that are given for these keys. With a `prefix`, `unit` is that of `price_unit`."""

    def node(value: object, name: str) -> Node:
        if isinstance(value, list | tuple | set | frozenset):
            return Node([node(item, name) for item in value], name)
        if isinstance(value, Mapping):
            return Node({str(key): node(item, name) for key, item in value.items()}, name)
        return Node(str(value), name, is_null=value is None)

    return {
        key: node(value, f"--{prefix}{key}".replace("_", "-").replace("columns", "column"))
        for key in keys
        if (value := given.get(prefix + key)) is not None
    }


def open_beside(node: Node, home: Source | None) -> Source:
    """The file that a node names. A relative name begins in the folder of `home`."""
    name = node.text()
    if home is not None and home.path is not None and name != "-":
        name = str(home.path.parent / name)
    try:
        return read_source(name)
    except InputError as error:
        raise (node.error(f"{node.key} {error}") if node.line else error) from None
