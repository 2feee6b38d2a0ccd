"""The lists of records in JSON or XML, as grids.

A record's nested keys become dotted headers, and it inherits the labels of the records around it.
What stands at the top of the document becomes lines of notes above the header.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import chain, count, islice, pairwise
from typing import Any

from touaco._model.errors import InputError
from touaco.formats._files.source import Source
from touaco.formats._tables.grid import Grid, require_at_most, require_room
from touaco.formats._tables.trees import json_tree

Cells = dict[str, str]
Path = tuple[str, ...]
Record = tuple[Cells, ...]  # its own cells, and then those of each record around it
Lists = defaultdict[Path, list[Record]]
_MAX_RECORDS = 1_000_000  # each in up to 1.5 kB
_MOST_NOTES, _MOST_BESIDE, _DEEPEST = 100, 50, 32
_TIME = re.compile(r"\d{8}|\d+[-/:]|\d+\.\d+\.")
_DIGIT = re.compile(r"[-\d]")
_FRACTION = re.compile(r"-?\d+[.,]\d+")


def record_grids(source: Source, most_rows: int) -> Iterator[Grid]:
    """Lists whose records have the same keys make one grid. The longest comes first."""
    lists = Lists(list)
    notes: Cells = {}
    tree = _xml_tree(source) if source.is_markup else json_tree(source)
    document = {"records": tree} if _is_list(tree) else tree
    longest = require_at_most(_count(document, 0), _MAX_RECORDS, "records")
    require_at_most(longest, most_rows, "rows")
    if source.key_of:
        _join_lists(document, source.key_of)
    _collect(document, (), "", (notes,), lists)
    alike: dict[frozenset[str], dict[Path, list[Record]]] = defaultdict(dict)
    for path, records in lists.items():
        alike[frozenset(records[0][0])][path] = records
    lines = [[f"{key}: {text}"] for key, text in notes.items() if text][:_MOST_NOTES]
    for group in sorted(alike.values(), key=lambda group: -sum(map(len, group.values()))):
        header, rows = _table(group)
        numbers = [0] * (len(lines) + 1) + [at for at, row in enumerate(rows, 1) if any(row)]
        rows = [*lines, header, *filter(any, rows)]
        if len(rows) > len(lines) + 1:
            yield Grid(source.name, rows, numbers, sheet=".".join(next(iter(group))))


def _xml_tree(source: Source) -> Any:
    """Attributes and children are keys. A tag that repeats anywhere is a list everywhere."""
    from touaco.formats._tables.markup import Element, xml_root

    root, repeated = xml_root(source), set()
    for element in root.iter():
        if require_at_most(len(element), _MAX_RECORDS, "records") > 1:
            tags = sorted(child.tag for child in element)
            repeated |= {(element.tag, tag) for tag, next_ in pairwise(tags) if tag == next_}

    def tree(element: Element) -> Any:
        node: dict[str, Any] = {_local_name(key): value for key, value in element.items()}
        for child in element:
            if (element.tag, child.tag) in repeated:  # The space parts it from an attribute.
                node.setdefault(f"{_local_name(child.tag)} ", []).append(tree(child))
            else:
                node[_local_name(child.tag)] = tree(child)
        text = (element.text or "").strip()
        return node | {_local_name(element.tag): text} if node and text else node or text

    return tree(root)


def _local_name(tag: object) -> str:
    return str(tag).rpartition("}")[2]


def _count(node: Any, depth: int) -> int:
    """The records in the longest table, before any memory is spent on their cells."""
    if depth > _DEEPEST:
        raise InputError(f"a nesting depth beyond the limit of {_DEEPEST} levels")
    own = require_at_most(len(node), _MAX_RECORDS, "records") if _is_list(node) else 0
    values = node.values() if isinstance(node, dict) else node
    inner = (each for each in values if type(each) is dict or type(each) is list)
    counts = [_count(each, depth + 1) for each in inner if not (own and _is_array(each))]
    return max(own, sum(counts)) if own else max(counts, default=0)


def _join_lists(node: Any, key_of: Callable[[str], str], is_in_record: bool = False) -> None:
    """Make one cell, such as "[170, 190]", of each list that a job has. Its steps stay a table."""
    has_records = _is_list(node)
    is_in_record = is_in_record and not _holds_columns(node, key_of)
    for key, value in node.items() if type(node) is dict else enumerate(node):
        if type(value) is list and is_in_record and _is_one_cell(node, key, key_of):
            text = ", ".join(map(_item_text, value))
            node[key] = _item_text(value[0]) if len(value) == 1 else text and f"[{text}]"
        elif type(value) is dict or type(value) is list:
            _join_lists(value, key_of, is_in_record or (has_records and type(value) is dict))


def _holds_columns(node: Any, key_of: Callable[[str], str]) -> bool:
    """Whether a record is a whole table: it lists durations, and ids too or only other lists."""
    cells = node.items() if type(node) is dict else ()
    lengths = {name: len(at) for name, at in cells if type(at) is list and len(at) > 1}
    keys = set(map(key_of, lengths)) if len(set(lengths.values())) == 1 else set()
    return "duration" in keys and ("id" in keys or len(lengths) == len(node))


def _is_one_cell(node: Any, key: Any, key_of: Callable[[str], str]) -> bool:
    """Records are that if they are ovens, or if only the record around them has a duration."""
    if (is_array := _is_array(items := node[key])) or type(node) is list:
        return is_array
    if not all(type(item) is dict and _is_array(item) for item in items):
        return False
    outer, inner = (set(map(key_of, at)) for at in (islice(node, _MOST_BESIDE), chain(*items)))
    return key_of(key) == "machines" or "duration" in outer - inner


def _item_text(item: Any) -> str:
    """Of a record with several values, none can be taken for its name."""
    if type(item) is dict and len(item) != 1:
        return " ".join(f"{key}={_text(value)}" for key, value in item.items())
    return _text(*item.values()) if type(item) is dict else _text(item)


def _collect(node: Any, path: Path, prefix: str, record: Record, lists: Lists) -> None:
    """Put a mapping's values into the cells of `record`, and its records into `lists`."""
    arrays: dict[int, dict[str, Any]] = {}
    for spelled, value in node.items() if isinstance(node, dict) else ():
        key = spelled.strip()
        if not isinstance(value, (dict, list)):
            record[0][prefix + key] = _text(value)
        elif isinstance(value, dict) and not _is_list(value):
            is_frame = any(map(_is_list, value.values()))
            inner = ("", ({}, *record)) if is_frame else (f"{prefix}{key}.", record)
            _collect(value, (*path, key), *inner, lists)
        elif len(value) == 1 and type(value[0]) is str and not _DIGIT.match(value[0]):
            record[0][prefix + key] = _text(value[0])  # One label, such as ["EUR/MWh"].
        elif _is_array(value):
            arrays.setdefault(len(value), {})[key] = value
        else:
            _collect_list(_records(value, key, node), (*path, key), record, lists)
    for columns in arrays.values():
        _collect_list(_zipped(columns), (*path, max(columns)), record, lists)


def _collect_list(items: Iterator[Any], path: Path, around: Record, lists: Lists) -> None:
    for item in items:
        lists[path].append(record := ({}, *around))
        _collect(item, path, "", record, lists)


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.strip() if type(value) is str else value  # A stored number keeps its type.
    return "" if value is None else str(value).lower()


def _is_list(value: object) -> bool:
    """A mapping from stamps or numbers to values is a list too."""
    if isinstance(value, dict):
        return len(value) > 1 and all(key[:1].isdigit() for key in value)
    return isinstance(value, list)


def _is_array(value: Any) -> bool:
    items = value.values() if isinstance(value, dict) else value
    return not any(isinstance(item, (dict, list)) for item in items)


def _records(items: Any, name: str, parent: dict[str, Any]) -> Iterator[Any]:
    """Each item as a mapping. The names and the stamps of bare rows may stand beside the list."""
    if isinstance(items, dict):
        for key, item in items.items():
            yield {"key": key} | (item if isinstance(item, dict) else {name: item})
        return
    width = len(items[0]) if isinstance(items[0], list) else 0
    near = islice(parent.items(), _MOST_BESIDE if width else 0)
    beside = {key: each for key, each in near if type(each) is list}
    stamps = {key: at for key, at in beside.items() if len(at) == len(items) and _tells_time(at)}
    lists = (each for key, each in beside.items() if len(each) == width and key not in stamps)
    names = next((each for each in lists if set(map(type, each)) == {str}), None)
    for row, item in enumerate(items):
        if isinstance(item, list) and _is_array(item):
            cells = zip(names or (f"column {at + 1}" for at in count()), item, strict=False)
            yield {key: each[row] for key, each in stamps.items()} | dict(cells)
        else:
            yield item if isinstance(item, dict) else {name: item}


def _tells_time(array: list[Any]) -> bool:
    return bool(array) and isinstance(array[0], str) and bool(_TIME.match(array[0]))


def _zipped(columns: dict[str, Any]) -> Iterator[Any]:
    """Arrays of one length, side by side. Where none tells the time, their order does."""
    keyed = [each for each in columns.values() if isinstance(each, dict)]
    keys = list(keyed[0]) if keyed else []
    arrays = {
        name: [each.get(key) for key in keys] if isinstance(each, dict) else each
        for name, each in columns.items()
    }
    if keyed:
        arrays["key"] = keys
    elif not any(map(_tells_time, arrays.values())):
        arrays["period"] = [str(at + 1) for at in range(len(next(iter(arrays.values()))))]
    return (dict(zip(arrays, row, strict=True)) for row in zip(*arrays.values(), strict=True))


def _table(group: dict[Path, list[Record]]) -> tuple[list[str], list[list[str]]]:
    """The header and the rows. Where there are several lists, a last column names them."""
    records = list(chain.from_iterable(group.values()))
    fields = {(0, key): key for record in records for key in record[0]}
    frames = {(level, id(at)): at for each in records for level, at in enumerate(each[1:-1], 1)}
    for (level, _), frame in sorted(frames.items(), key=lambda entry: entry[0][0]):
        # A figure for a whole list, such as its mean, is no cell of a row.
        for key in (key for key, text in frame.items() if not _FRACTION.fullmatch(text)):
            fields.setdefault((level, key), "../" * level * ((0, key) in fields) + key)
    require_room(len(fields) * len(records))
    rows = [
        [each[level].get(key, "") if level < len(each) - 1 else "" for level, key in fields]
        for each in records
    ]
    if len(group) == 1:
        return list(fields.values()), rows
    shared = set.intersection(*map(set, group))
    labels = {path: ".".join(step for step in path if step not in shared) for path in group}
    for row, label in zip(rows, (labels[at] for at in group for _ in group[at]), strict=True):
        row.append(label)
    return [*fields.values(), "list"], rows
