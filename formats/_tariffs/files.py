"""The files that a tariff names, and what kind each is."""

import re
from collections.abc import Iterator
from dataclasses import replace

from touaco._model.errors import InputError
from touaco.formats._files.names import expanded, folder_of
from touaco.formats._files.quoting import quote
from touaco.formats._files.source import Source
from touaco.formats._tables.trees import is_json, json_tree
from touaco.formats._tariffs.keys import TARIFF_KEYS
from touaco.formats._yaml.keys import Fields
from touaco.formats._yaml.kinds import in_dialect
from touaco.formats._yaml.load import is_yaml
from touaco.formats._yaml.node import Node, open_beside

_MOST_FILES = 10_000
_URDB_KEY = r'(?i)"(energyratestru\w+|(flat)?demand\w*stru\w+|eiaid)\\?"\s*:|^\W*items\W*$'


def sources_named(
    node: Node, home: Source | None, settings: Fields, encoding_setting: str = "--price-encoding"
) -> tuple[Source, Iterator[Source]]:
    """The first and the other files of a name, a pattern or a list of those."""
    names = [name for item in node.items() for name in _matches(item, home)]
    if not 0 < len(names) <= _MOST_FILES:
        raise node.error(f"name from 1 to the limit of {_MOST_FILES:,} files, not {len(names):,}")
    opened = (in_dialect(open_beside(name, home), settings) for name in names)
    sources = (replace(each, encoding_setting=encoding_setting) for each in opened)
    return next(sources), sources


def is_urdb(source: Source) -> bool:
    if source.is_workbook or not re.match(r'\s*(\{|\[\s*\{|"\{)', source.text):
        return False
    return bool(re.search(_URDB_KEY, source.text[:1_000_000]))


def is_price_file(source: Source) -> bool:
    """Whether it is a publisher's file, rather than a tariff in touaco's own keys."""
    if is_urdb(source) or not is_yaml(source):
        return True
    try:
        return is_json(source) and not _is_own(json_tree(source))
    except InputError as error:  # YAML takes more than JSON does, and names a fault as well.
        if not error.place:
            raise
        return False


def _is_own(tree: object) -> bool:
    """It has only a tariff's keys, and prices without dates; or it is an instance."""
    if not isinstance(tree, dict) or tree.keys() & {"tariff", "jobs", "rules", "fees"}:
        return isinstance(tree, dict)
    prices = tree.get("prices") or []
    is_plain = isinstance(prices, list) and not any(isinstance(at, dict | list) for at in prices)
    return is_plain and all(key in TARIFF_KEYS or key.startswith(("x-", "$")) for key in tree)


def _matches(item: Node, home: Source | None) -> list[Node]:
    if not (files := expanded(item.text(), home)):
        raise item.error(f"no file matches {quote(str(folder_of(home) / item.text()))}")
    return [replace(item, value=file) for file in files]
