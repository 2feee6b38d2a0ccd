"""JSON as a tree of mappings, lists and text, in which numbers keep their digits."""

import json
import re
from collections.abc import Iterator
from typing import Any

from touaco._model.errors import InputError
from touaco.formats._files.source import Source
from touaco.formats._tables.grid import require_at_most
from touaco.formats._values.numbers import Stored

_MAX_VALUES = 6_000_000
_DECODER = json.JSONDecoder(parse_float=Stored, parse_int=Stored, parse_constant=str)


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
    require_at_most(sum(map(source.text.count, ",[{\n")), _MAX_VALUES, "JSON values", source.name)
    documents = [value for value, _ in json_values(source)]
    return documents[0] if len(documents) == 1 else documents
