"""Zip and gzip archives, whose size is checked before they are unpacked."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from touaco._model.errors import InputError
from touaco._model.limits import MAX_FILE_BYTES
from touaco.formats._files.source import GZIP, SIZE_LIMIT, ZIP, Source

_MAX_MEMBERS = 10_000
# An office document is a zip archive too, and has one of these.
_DOCUMENT_PARTS = {"xl/workbook.xml", "[Content_Types].xml", "META-INF/manifest.xml"}
# What systems leave in a folder, and the papers that publishers put beside their tables.
_NO_TABLE = re.compile(
    r"(^|/)(__MACOSX/|\.[^./]|~\$|thumbs\.db$|desktop\.ini$|read_?me|licen[cs]e)"
    r"|\.(pdf|docx?|xsd|xslt?|css|js|png|jpe?g|gif)$",
    re.IGNORECASE,
)


def unpacked(source: Source) -> list[Source]:
    """The files in an archive, in order of name; or the source itself, if it is no archive."""
    if not is_archive(source):
        return [source]
    if source.data.startswith(GZIP):
        with _blamed(source, "gzip archive"), gzip.open(io.BytesIO(source.data)) as stream:
            files = [source.holding(stream.read(MAX_FILE_BYTES + 1))]
    else:
        members = sorted(zip_members(source).items())
        files = [
            source.holding(data, f"/{name if name.isprintable() else ascii(name)}")
            for name, data in members
            if not _NO_TABLE.search(name)
        ]
    _check_size(sum(map(_unpacked_size, files)), source)
    for file in filter(is_archive, files):
        raise InputError("an archive within an archive; unpack the outer one", file=file.name)
    if files := [file for file in files if file.data.strip()]:
        return files
    raise InputError("the archive holds no table", file=source.name)


def zip_members(source: Source) -> dict[str, bytes]:
    members = {}
    with _zip(source) as archive:
        _check_size(sum(member.file_size for member in archive.infolist()), source)
        for member in archive.infolist():
            if member.flag_bits & 1:
                raise InputError("a password protects it; unpack it first", file=source.name)
            # Python unpacks the other methods without a bound.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("packed by an unusual method; unpack it first", file=source.name)
            with archive.open(member) as file:  # One that understates its size fails its checksum.
                members[member.filename.replace("\\", "/")] = file.read(member.file_size + 1)
    return members


def is_archive(source: Source) -> bool:
    if not source.data.startswith(ZIP):
        return source.data.startswith(GZIP)
    with _zip(source) as archive:
        return _DOCUMENT_PARTS.isdisjoint(archive.namelist())


def _unpacked_size(source: Source) -> int:
    if not source.data.startswith(ZIP):
        return len(source.data)
    with _zip(source) as archive:
        return sum(member.file_size for member in archive.infolist())


def _check_size(size: int, source: Source) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"unpacked, it is larger than {SIZE_LIMIT}", file=source.name)


@contextmanager
def _zip(source: Source) -> Iterator[zipfile.ZipFile]:
    if source.data.count(b"PK\x01\x02") > _MAX_MEMBERS:
        cause = f"more files than the limit of {_MAX_MEMBERS:,} an archive"
        raise InputError(cause, file=source.name)
    kind = "xlsx file, ods file or zip archive"
    with _blamed(source, kind), zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        yield archive


@contextmanager
def _blamed(source: Source, kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError) as error:
        raise InputError(f"broken {kind}: {error}", file=source.name) from None
