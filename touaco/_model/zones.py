"""Time zones by name, from the newer of the system's data and the package `tzdata`."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, tzinfo
from functools import cache
from pathlib import Path
from zoneinfo import TZPATH, ZoneInfo

import numpy as np
import tzdata

from touaco._model.clock import DAY, clock_changes

# Releases of the data are compared over this many years before and after the package's.
_YEARS_COMPARED = 3


class _PackagedZone(ZoneInfo):
    def __reduce__(self) -> tuple[Callable[[str], tzinfo], tuple[str]]:
        """A zone that was read from a file cannot be pickled otherwise."""
        return named_zone, (self.key,)


@cache
def named_zone(name: str) -> tzinfo:
    """It is `ZoneInfo(name)` itself, unless the package knows of a change that the system lacks.

    Python takes two moments to be in one zone only if they share that very object.
    """
    system, file = ZoneInfo(name), Path(tzdata.__file__).with_name("zoneinfo") / name
    if _system_release() >= tzdata.IANA_VERSION or not file.is_file():
        return system
    with file.open("rb") as stream:
        packaged = _PackagedZone.from_file(stream, key=name)
    first = datetime(int(tzdata.IANA_VERSION[:4]) - _YEARS_COMPARED, 1, 1)
    span = (2 * _YEARS_COMPARED + 1) * 365 * DAY
    old, new = (clock_changes(first.replace(tzinfo=zone), span) for zone in (system, packaged))
    return system if np.array_equal(old, new) else packaged


def _system_release() -> str:
    """Such as "2025b". Linux and macOS state it in different files, and Windows has no data."""
    for file in (Path(folder, name) for folder in TZPATH for name in ("tzdata.zi", "+VERSION")):
        with suppress(OSError), file.open(encoding="ascii", errors="replace") as lines:
            return lines.readline().removeprefix("# version").strip()
    return ""
