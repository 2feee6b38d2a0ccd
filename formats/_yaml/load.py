"""YAML and JSON as a tree whose scalars are still text, and whose nodes know their line.

Building it from the parser's events keeps `22:00`, `no` and `007` as typed, and lets every limit
bite before the time or the memory is spent.
"""

import json
import re
from collections.abc import Callable
from typing import Any

import yaml

from touaco._model.errors import InputError
from touaco._model.limits import MAX_FILE_BYTES, MAX_JOBS, MAX_SLOTS
from touaco.formats._files.quoting import quote
from touaco.formats._files.source import SIZE_LIMIT, Source
from touaco.formats._yaml.keys import FORMAT
from touaco.formats._yaml.node import Node

_MAX_DEPTH = 32
_MAX_NODES = 2 * MAX_SLOTS
_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_TAGS = {"!", *(f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "map", "seq"))}
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def is_yaml(source: Source) -> bool:
    """Whether a file is YAML or JSON rather than a table: by its name, else by its content."""
    suffix = source.path.suffix.lower() if source.path else ""
    if source.is_workbook or suffix in (".csv", ".tsv") or source.is_markup:
        return False
    if suffix in (".yaml", ".yml", ".json"):
        return True
    keys = "format|jobs|tariff|capacity|machines|periods|prices?|file"
    opening = r"(?:\s*+#.*+)*+\s*+(?:[{%]|--- *\n|- |\w++:[^,;\t\n]*+\s*+\Z)"
    text = source.text
    return bool(re.match(opening, text) or re.search(rf"(?m)^ *[\"']?({keys})[\"']? *:", text))


def load_yaml(source: Source) -> Node:
    """The file's one document, unless it is of a newer format."""
    # Text pasted from a web page or a word processor is indented with no-break spaces.
    text = re.sub(r"\xa0(?<![^\s:,#-]\xa0)", " ", source.text)
    if text.lstrip().startswith("{"):  # YAML lacks JSON's escapes for pairs of surrogates.
        pair = r"(?<!\\)(?:\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2})+"
        text = re.sub(pair, lambda found: json.loads(f'"{found[0]}"'), text)
    # Most values have one of these signs before them, and counting is far quicker than parsing.
    if sum(map(text.count, ",[{\n")) - text.count(",\n") > _MAX_NODES:
        raise InputError(f"more values than the limit of {_MAX_NODES:,} a file", file=source.name)
    try:
        root = _Builder(text, source.name).document()
    except yaml.MarkedYAMLError as error:
        line = min(error.problem_mark.line if error.problem_mark else 0, text.rstrip().count("\n"))
        cause = f"broken YAML: {error.problem}"
        cause += "; indent with spaces, not tabs" * text.split("\n")[line].startswith("\t")
        if error.context and error.context_mark:
            cause += f", {error.context} from line {error.context_mark.line + 1}"
        raise InputError(cause, file=source.name, place=f"line {line + 1}") from None
    except yaml.reader.ReaderError as error:
        line = text[: text.find(chr(error.character))].count("\n") + 1
        cause = f"broken YAML: the character U+{error.character:04X} is not allowed"
        raise InputError(cause, file=source.name, place=f"line {line}") from None
    version = root.at(("format",))
    if version is not root and not re.fullmatch(rf"{FORMAT}(\.0)?", version.text()):
        cause = f"format {quote(version.text())} is unknown or newer than this touaco"
        raise version.error(f"{cause}, which reads format {FORMAT}; upgrade touaco")
    return root


class _Builder:
    def __init__(self, text: str, file: str) -> None:
        self.text, self.file = text, file
        self.next: Callable[[], Any] = _Loader(text).get_event
        self.anchors: dict[str, tuple[Node, int]] = {}
        self.expanded = 0  # the characters that aliases have added so far
        self.last: Any = None  # the event that ended the latest node

    def document(self) -> Node:
        self.next()
        documents: list[Node] = []
        while isinstance(self.next(), yaml.DocumentStartEvent):
            if not (node := self.node(self.next(), "", 0)).is_null:
                if documents:
                    raise node.error("a second YAML document begins here; a file holds one")
                documents.append(node)
            self.next()
        if not documents:
            raise InputError("the file is empty", file=self.file)
        return documents[0]

    def node(self, event: Any, key: str, depth: int, of_key: Any = None) -> Node:
        """A value under a key has the line of that key's event."""
        node = Node("", self.file, (of_key or event).start_mark.line + 1, key)
        kind, expanded, self.last = type(event), self.expanded, event
        if kind is yaml.AliasEvent:
            return self.alias(event.anchor, node)
        if event.tag is not None and event.tag not in _TAGS:
            raise node.error(f"the YAML tag {quote(event.tag)} is not supported; quote the text")
        if kind is yaml.ScalarEvent:
            node.value, node.is_null = event.value, not event.style and event.value in _NULLS
        elif depth >= _MAX_DEPTH:
            raise node.error(f"a nesting depth beyond the limit of {_MAX_DEPTH} levels")
        elif kind is yaml.MappingStartEvent:
            node.value = self.mapping(depth + 1)
        else:
            node.value = self.sequence(node, depth + 1)
            if key == "prices" and event.flow_style:
                _refuse_decimal_commas(node, self.text, event.start_mark, self.last.end_mark)
        if event.anchor is not None:
            length = self.last.end_mark.index - event.start_mark.index
            self.anchors[event.anchor] = node, length + self.expanded - expanded
        return node

    def alias(self, anchor: str, place: Node) -> Node:
        if anchor not in self.anchors:
            raise place.error(f"the alias {quote(anchor)} has no complete anchor before it")
        node, length = self.anchors[anchor]
        self.expanded += length
        if len(self.text) + self.expanded > MAX_FILE_BYTES:
            raise place.error(f"with its aliases expanded, it is larger than {SIZE_LIMIT}")
        place.value, place.is_null = node.value, node.is_null
        return place

    def sequence(self, node: Node, depth: int) -> list[Node]:
        items: list[Node] = []
        most, what = (MAX_JOBS, "jobs") if node.key == "jobs" else (MAX_SLOTS, "entries")
        while type(event := self.next()) is not yaml.SequenceEndEvent:
            items.append(self.node(event, node.key, depth))
            if len(items) > most:
                raise items[-1].error(f"more {what} than the limit of {most:,}")
        self.last = event
        return items

    def mapping(self, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        latest = None
        while type(event := self.next()) is not yaml.MappingEndEvent:
            before = self.last
            is_simple = type(event) is yaml.ScalarEvent and event.anchor is None
            key = event.value if is_simple else self.node(event, "a key", depth).text()
            node = self.node(self.next(), key, depth, event)
            if latest and node.value == "" and _is_decimal_tail(before, event):
                latest.value = f"{latest.value},{key}"
            elif key in entries:
                raise node.error(f"duplicate key {quote(key)}, first on line {entries[key].line}")
            else:
                entries[key] = latest = node
        self.last = event
        return _merged(entries) if "<<" in entries else entries


def _merged(entries: dict[str, Node]) -> dict[str, Node]:
    for base in entries.pop("<<").items():
        if not isinstance(base.value, dict):
            raise base.error("'<<' merges mappings only")
        entries = {**base.value, **entries}
    return entries


def _is_decimal_tail(value: Any, key: Any) -> bool:
    """YAML reads {size: 2,5} as the size 2 and a key 5 without a value."""
    whole, fraction = getattr(value, "value", ""), getattr(key, "value", "")
    is_adjacent = value.end_mark.index + 1 == key.start_mark.index
    return bool(whole[-1:].isdigit() and fraction[:1].isdigit() and is_adjacent)


def _refuse_decimal_commas(node: Node, text: str, begin: Any, end: Any) -> None:
    """YAML reads [0,12, 0,15] as four prices. JSON has no such trap."""
    if re.match(r'\s*\{\s*"', text):
        return
    written = re.sub(r"#.*", "", text[begin.index : end.index])
    groups = re.findall(r"""[\d.'"]+(?:,[\d.'"-]+)*""", written)
    has_pairs = len(groups) > 1 and any(re.fullmatch(r"\d+,\d+", group) for group in groups)
    is_fractions = re.search(r"\d,0\d", written) or re.fullmatch(r"\[(-?0,\d++,?)+\]", written)
    if is_fractions or (has_pairs and all(group.count(",") < 2 for group in groups)):
        cause = "the commas in prices are ambiguous: write decimals with a point, as in "
        raise node.error(cause + "[0.12, 0.15], and put a space after each comma between prices")
