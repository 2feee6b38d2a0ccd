"""Readers and writers of the files. Each is loaded when first used, to keep start-up short."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from touaco.formats._instances.dump import dump_instance
    from touaco.formats._instances.read import read_instance
    from touaco.formats._results.fronts import read_fronts
    from touaco.formats._results.schedules import read_schedules
    from touaco.formats._writing.rows import write_front, write_schedules
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__():
        return __all__


__all__ = [
    "dump_instance",
    "read_fronts",
    "read_instance",
    "read_schedules",
    "write_front",
    "write_schedules",
]
_HOMES = {
    "dump_instance": "_instances.dump",
    "read_fronts": "_results.fronts",
    "read_instance": "_instances.read",
    "read_schedules": "_results.schedules",
    "write_front": "_writing.rows",
    "write_schedules": "_writing.rows",
}
