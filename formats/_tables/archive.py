"""Zip, gzip and MHTML archives, whose size is checked before they are unpacked."""

import gzip
import io
import re
import zipfile
import zlib
from dataclasses import replace

from touaco._model.errors import InputError
from touaco._model.limits import MAX_FILE_BYTES
from touaco.formats._files.source import GZIP, SIZE_LIMIT, ZIP, Source
from touaco.formats._tables.grid import require_at_most

_MAX_MEMBERS = 10_000
_TOO_LARGE = f"unpacked, it is larger than {SIZE_LIMIT}"
_BROKEN = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)
# An office document is a zip archive too, and has one of these.
_DOCUMENT_PARTS = {"xl/workbook.xml", "[content_types].xml", "meta-inf/manifest.xml"}
# What systems leave in a folder, and the papers that publishers put beside their tables.
_NO_TABLE = re.compile(
    r"(^|/)(__MACOSX/|\.[^./]|~\$|thumbs\.db$|desktop\.ini$|read_?me|licen[cs]e)"
    r"|\.(pdf|docx?|xsd|xslt?|css|js|png|jpe?g|gif)$",
    re.IGNORECASE,
)


def unpacked(source: Source) -> list[Source]:
    """The files in an archive, in order of name; or the source itself, if it is no archive."""
    members = members_of(source)
    if not members or _DOCUMENT_PARTS.intersection(map(str.lower, members)):
        return [source]
    files = []
    for name, data in sorted(members.items()):
        if data.strip() and not _NO_TABLE.search(name):
            inner = name and f"/{name if name.isprintable() else ascii(name)}"
            files.append(replace(source, name=source.name + inner, data=data, path=None))
    if not files:
        raise InputError("the archive holds no table", file=source.name)
    return files


def members_of(source: Source) -> dict[str, bytes]:
    """By name. A gzip or MHTML archive has one, with the empty name. Other files have none."""
    try:
        if source.is_mhtml:
            return {"": _pages(source.data)}
        if not source.data.startswith(GZIP):
            return _zip_members(source.data) if source.data.startswith(ZIP) else {}
        member = gzip.GzipFile(fileobj=io.BytesIO(source.data)).read(MAX_FILE_BYTES + 1)
        if len(member) > MAX_FILE_BYTES:
            raise InputError(_TOO_LARGE)
    except InputError as error:
        raise InputError(error.cause, file=source.name) from None
    except _BROKEN as error:
        raise InputError(f"broken workbook or archive: {error}", file=source.name) from None
    return {"": member}


def _pages(data: bytes) -> bytes:
    from email import message_from_bytes

    parts = (at for at in message_from_bytes(data).walk() if at.get_content_subtype() == "html")
    pages = (part.get_payload(decode=True) for part in parts)
    return b"".join(page for page in pages if isinstance(page, bytes))


def _zip_members(data: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require_at_most(len(members := archive.infolist()), _MAX_MEMBERS, "files in an archive")
        if sum(member.file_size for member in members) > MAX_FILE_BYTES:
            raise InputError(_TOO_LARGE)
        # Python unpacks the other methods without a bound.
        if any(at.flag_bits & 1 or at.compress_type > zipfile.ZIP_DEFLATED for at in members):
            raise InputError("a password protects it, or it is packed unusually; unpack it first")
        # A member that understates its size fails its checksum.
        return {
            at.filename.replace("\\", "/"): archive.open(at).read(at.file_size + 1)
            for at in members
        }
