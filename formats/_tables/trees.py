"""JSON and XML as one kind of tree: mappings, lists and text."""

import json
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from touaco._model.errors import InputError
from touaco.formats._files.source import Source
from touaco.formats._values.numbers import Stored

_MAX_VALUES = 6_000_000
_MAX_RECORDS = 1_000_000  # each in up to 1.5 kB
_DECODER = json.JSONDecoder(parse_float=Stored, parse_int=Stored, parse_constant=str)


def require_records(count: int) -> int:
    if count > _MAX_RECORDS:
        raise InputError(f"more records than the limit of {_MAX_RECORDS:,}")
    return count


def is_json(source: Source) -> bool:
    return not source.is_workbook and bool(re.match(r'\s*(?:\[\s*[\[\]{]|\{\s*")', source.text))


def json_values(source: Source, between: str = r"\s*") -> Iterator[tuple[Any, int]]:
    """Those that follow one another, as `cat` or a log leaves them, and the line of each."""
    text, gaps, position, line = source.text, re.compile(between), 0, 1
    try:
        while (gap := gaps.match(text, position)) and gap.end() < len(text):
            value, position = _DECODER.raw_decode(text, gap.end())
            yield value, (line := line + gap[0].count("\n"))
            line += text.count("\n", gap.end(), position)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}"
        raise InputError(f"broken JSON: {error.msg}", file=source.name, place=place) from None
    except RecursionError:
        raise InputError("the JSON's nesting is beyond the limit", file=source.name) from None


def json_tree(source: Source) -> Any:
    """Several documents make a list."""
    if sum(map(source.text.count, ",[{\n")) > _MAX_VALUES:
        raise InputError(f"more JSON values than the limit of {_MAX_VALUES:,}", file=source.name)
    documents = [value for value, _ in json_values(source)]
    return documents[0] if len(documents) == 1 else documents


def xml_tree(source: Source) -> Any:
    """Attributes and children are keys. A tag that repeats anywhere is a list everywhere."""
    from touaco.formats._tables.markup import Element, xml_root

    root, repeated = xml_root(source), set()
    for element in root.iter():
        if require_records(len(element)) > 1:
            tags = sorted(child.tag for child in element)
            repeated |= {(element.tag, tag) for tag, next_ in pairwise(tags) if tag == next_}

    def tree(element: Element) -> Any:
        node: dict[str, Any] = {local_name(key): value for key, value in element.items()}
        for child in element:
            if (element.tag, child.tag) in repeated:  # The space parts it from an attribute.
                node.setdefault(f"{local_name(child.tag)} ", []).append(tree(child))
            else:
                node[local_name(child.tag)] = tree(child)
        text = (element.text or "").strip()
        return node | {local_name(element.tag): text} if node and text else node or text

    return tree(root)


def local_name(tag: object) -> str:
    return str(tag).rpartition("}")[2]
