"""A large schedule file as `solve` wrote it, cut into a section for each point.

Such a file may be far beyond the size limit, so only one section is in memory at a time.
"""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import groupby, islice
from shutil import copyfileobj
from tempfile import TemporaryFile
from typing import BinaryIO

from touaco._model.errors import InputError
from touaco._model.limits import MAX_FILE_BYTES
from touaco.formats._files.source import (
    SIZE_LIMIT,
    PathLike,
    Source,
    opened,
    source_from,
    source_name,
)
from touaco.formats._writing.rows import SCHEDULE_COLUMNS

_SMALL_BYTES = 2**18
_MOST_ROWS = 2**22  # So many pass the limit of a file.
_BEGINNING = re.compile(
    rb'(%b[^\n"]*\n)|\[\n(?=\{"point":)' % ",".join(SCHEDULE_COLUMNS[:3]).encode()
)
_POINT = re.compile(rb'(?:\{"point":)?\d+')


@dataclass
class Section:
    """The rows of one point. A `header` of CSV makes them a file of their own."""

    stream: BinaryIO
    name: str
    header: bytes
    lines_above: int  # what to add to a line of `source` to find it in the file
    offset: int
    size: int = 0

    def source(self) -> Source:
        self.stream.seek(self.offset)
        return Source(self.name, self.header + self.stream.read(self.size))

    def first_row(self) -> Source:
        self.stream.seek(self.offset)
        row = self.stream.readline()
        is_cut = self.header and row.count(b'"') % 2
        return self.source() if is_cut else Source(self.name, self.header + row)


@contextmanager
def whole_or_sections(source: PathLike) -> Iterator[Source | list[Section]]:
    """The file whole, if it is small or is not laid out by `solve`; else its sections."""
    with opened(source) as stream, ExitStack() as spools:
        head = stream.read(_SMALL_BYTES)
        if len(head) == _SMALL_BYTES and (beginning := _BEGINNING.match(head)):
            if not stream.seekable() or stream.tell() != len(head):
                pipe, stream = stream, spools.enter_context(TemporaryFile())
                stream.write(head)
                copyfileobj(pipe, stream)
            if sections := _cut(stream, source_name(source), beginning):
                yield sections
                return
            stream.seek(len(head))
        yield source_from(source, head + stream.read(MAX_FILE_BYTES + 1))


def _cut(stream: BinaryIO, name: str, beginning: re.Match[bytes]) -> list[Section] | None:
    """None unless each row begins with its point, and the rows of a point stand together."""
    header, offset, line, quotes = beginning[1] or b"", beginning.end(), 2, 0
    sections: dict[bytes, Section] = {}
    stream.seek(offset)
    for point, run in groupby(stream, lambda row: row.partition(b",")[0]):
        rows = b"".join(islice(run, _MOST_ROWS))
        if not header and rows.strip() == b"]" and not stream.read(1):
            return list(sections.values())
        if not quotes % 2 and point != next(reversed(sections), None):  # else, the same one goes on
            if point in sections or not _POINT.fullmatch(point):
                return None
            sections[point] = Section(stream, name, header, line - 1 - bool(header), offset)
        section = next(reversed(sections.values()))
        section.size += len(rows)
        if section.size > MAX_FILE_BYTES:
            raise InputError(f"the schedule at line {line} is larger than {SIZE_LIMIT}", file=name)
        offset, line = offset + len(rows), line + rows.count(b"\n")
        quotes += rows.count(b'"') if header else 0
    return list(sections.values()) if header else None
