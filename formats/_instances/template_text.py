"""The lines of an instance file that people edit, and the names of the files that it points at."""

import glob
import os
import re
from pathlib import Path, PurePath
from textwrap import wrap

from touaco._model.errors import InputError
from touaco.formats._files.names import PATTERN_SIGN, folder_of, is_pattern
from touaco.formats._files.source import Source
from touaco.formats._yaml.keys import Key
from touaco.formats._yaml.node import Node
from touaco.formats._yaml.write import Bare, flow

_WIDTH, _REMARK_COLUMN = 80, 44
# Beyond what `flow` leaves bare: amounts, paths, and words with spaces or brackets.
_PLAIN = re.compile(
    r"(?:0|[1-9]\d*)(?:\.\d+)?(?: ?[a-z]+|%)?|(?:\.\.?/)*+[^\W\d_][\w.-]*[ /][\w ./()-]*[\w)]"
    r"|(?:\.\.?/)++[\w.-]+"
)


def line(key: str, value: object, depth: int = 0, remark: str = "", is_set: bool = True) -> str:
    """A setting, or a comment that becomes one without its `# `."""
    text = f"{'  ' * depth}{'' if is_set else '# '}{key}: {flow(_plain(value))}"
    if not remark:
        return text
    return f"{text:<{min(_REMARK_COLUMN, max(_WIDTH - len(remark) - 4, 0))}}  # {_harmless(remark)}"


def example(key: Key, indent: str = "") -> str:
    """A key as a comment, with the first sentence about it if that fits into the line."""
    remark = key.about.partition(". ")[0].rstrip(".")
    fits = len(f"# {indent}{key.name}: {key.example}  # {remark}") <= _WIDTH
    return line(indent + key.name, Bare(key.example), 0, remark * fits, is_set=False)


def prose(text: str, depth: int = 0) -> list[str]:
    indent = "  " * depth + "# "
    return wrap(_harmless(text), _WIDTH, initial_indent=indent, subsequent_indent=indent)


def seen_from(folder: Path, name: str, home: Source | None = None) -> str:
    """A name or a pattern that counts from `home`, as it counts from another folder."""
    path, parts = folder_of(home) / name, PurePath(name).parts
    if is_pattern(name, home):
        fixed = next(at for at, part in enumerate(parts) if PATTERN_SIGN.search(part))
        way = _way(folder, folder_of(home).joinpath(*parts[:fixed]))
        return PurePath(glob.escape(way), *parts[fixed:]).as_posix()
    if name == "-" or name.startswith(("/dev/std", "/dev/fd/")) or not path.is_file():
        raise InputError("an instance file cannot point at a pipe; save it as a file", file=name)
    found = PurePath(_way(folder, path.parent), path.name).as_posix()
    return "./-" if found == "-" else found


def _way(begin: Path, end: Path) -> str:
    """Links stay as they were named, unless `..` would then lead elsewhere."""
    try:
        way = os.path.relpath(end, begin)
    except ValueError:  # on another drive
        return str(end.resolve())
    is_right = (begin / way).resolve() == end.resolve()
    return way if is_right else os.path.relpath(end.resolve(), begin.resolve())


def _plain(value: object) -> object:
    if isinstance(value, Node):
        return None if value.is_null else _plain(value.value)
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        is_lone = len(value) == 1 and not isinstance(value[0], dict)
        return _plain(value[0]) if is_lone else list(map(_plain, value))
    return Bare(value) if isinstance(value, str) and _PLAIN.fullmatch(value) else value


def _harmless(text: str) -> str:
    """A line break would end a comment."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
