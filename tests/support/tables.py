"""Makes small workbooks and archives, and reads their grids."""

import io
import zipfile

from touaco.formats._tables.read import read_grids
from touaco.formats._text import Source


def grids(content):
    data = content if isinstance(content, bytes) else content.encode()
    return list(read_grids(Source("file", data)))


def rows_of(content):
    (grid,) = grids(content)
    return grid.rows


def saved(book):
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def members_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
