"""The files that a name stands for. It may be a pattern, such as da_*.csv."""

import glob
import os
import re
from pathlib import Path

from touaco.formats._files.source import Source

PATTERN_SIGN = re.compile(r"[*?[]")


def folder_of(home: Source | None) -> Path:
    """Where the relative names in a file begin."""
    return home.path.parent if home and home.path else Path()


def is_beside(name: str, home: Source | None) -> bool:
    return os.path.lexists(folder_of(home) / name)


def is_pattern(name: str, home: Source | None) -> bool:
    """A name that exists is no pattern, whatever signs it has."""
    return bool(PATTERN_SIGN.search(name)) and "\0" not in name and not is_beside(name, home)


def expanded(name: str, home: Source | None = None) -> list[str]:
    """The files that a pattern matches, in order; or else the name itself."""
    if not is_pattern(name, home):
        return [name]
    found = glob.glob(name, root_dir=folder_of(home))  # noqa: PTH207  (It may be absolute.)
    return sorted(each for each in found if not (folder_of(home) / each).is_dir())
