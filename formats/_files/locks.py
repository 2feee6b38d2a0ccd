"""The file that a spreadsheet keeps beside a workbook while it has it open."""

import os
from pathlib import Path

from touaco.formats._files.source import PathLike


def lock_of(file: PathLike) -> Path | None:
    """That of Excel or of LibreOffice, beside the file or beside a link to it."""
    paths = (Path(file), Path(os.path.realpath(file)))
    workbooks = (path for path in paths if path.suffix.lower() == ".xlsx")
    locks = (
        path.with_name(name)
        for path in workbooks
        for name in (f"~${path.name}", f".~lock.{path.name}#")
    )
    return next(filter(os.path.lexists, locks), None)
