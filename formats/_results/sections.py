"""A large schedule file as `solve` wrote it, cut into a section for each point.

Such a file may be far beyond the size limit, so only one section is in memory at a time.
"""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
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
_BLOCK_BYTES = 2**20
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
    line: int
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

    @property
    def lines_above(self) -> int:
        """What to add to a line of `source` to find it in the file."""
        return self.line - 1 - bool(self.header)


@contextmanager
def whole_or_sections(source: PathLike) -> Iterator[Source | list[Section]]:
    """The file whole, if it is small or is not laid out by `solve`; else its sections."""
    with ExitStack() as files:
        stream = files.enter_context(opened(source))
        head = stream.read(_SMALL_BYTES)
        if len(head) == _SMALL_BYTES and (beginning := _BEGINNING.match(head)):
            if not stream.seekable() or stream.tell() != len(head):
                stream = files.enter_context(_spooled(head, stream))
            if sections := _cut(stream, source_name(source), beginning):
                yield sections
                return
            stream.seek(len(head))
        yield source_from(source, head + stream.read(MAX_FILE_BYTES + 1))


@contextmanager
def _spooled(head: bytes, rest: BinaryIO) -> Iterator[BinaryIO]:
    from shutil import copyfileobj
    from tempfile import TemporaryFile

    with TemporaryFile() as spool:
        spool.write(head)
        copyfileobj(rest, spool)
        yield spool


def _cut(stream: BinaryIO, name: str, beginning: re.Match[bytes]) -> list[Section] | None:
    """None unless each row begins with its point, and the rows of a point stand together."""
    header, offset, line, quotes = beginning[1] or b"", beginning.end(), 2, 0
    sections: dict[bytes, Section] = {}
    current = b""
    stream.seek(offset)
    for point, rows in _runs(stream):
        # Inside quotes, a line break begins no row.
        if not sections or (point != current and not quotes % 2):
            if not header and rows.strip() == b"]" and not stream.read(1):
                return list(sections.values())
            if point in sections or not _POINT.fullmatch(point):
                return None
            current = point
            sections[point] = Section(stream, name, header, line, offset)
        sections[current].size += len(rows)
        if sections[current].size > MAX_FILE_BYTES:
            cause = f"one schedule is larger than {SIZE_LIMIT}"
            raise InputError(cause, file=name, place=f"line {sections[current].line}")
        offset, line = offset + len(rows), line + rows.count(b"\n")
        quotes += rows.count(b'"') if header else 0
    return list(sections.values()) if header else None


def _runs(stream: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    """Pieces of whole lines that have the same first cell, with that cell."""
    while block := stream.read(_BLOCK_BYTES) + stream.readline(MAX_FILE_BYTES):
        begin = 0
        while begin < len(block):
            cell = re.split(rb"[,\n]", block[begin : begin + 40])[0]
            other = re.compile(b"\n(?!%b,)" % re.escape(cell)).search(block, begin)
            end = other.end() if other else len(block)
            yield cell, block[begin:end]
            begin = end
