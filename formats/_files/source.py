"""The one place that finds files, reads their bytes and decodes them."""

import codecs
import gc
import glob
import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from touaco._model.errors import InputError
from touaco._model.limits import MAX_FILE_BYTES
from touaco.formats._files.dialect import Dialect, parse_encoding, propose_encoding, seems_utf8

PathLike = str | os.PathLike[str]
SIZE_LIMIT = f"the limit of {MAX_FILE_BYTES // 2**20} MB a file"
# Each is shown every input as it is opened, so that a command can refuse to write over one.
watchers: ContextVar[tuple[Callable[[BinaryIO], None], ...]] = ContextVar("watchers", default=())
ZIP, GZIP, COMPOUND = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"

_UNSET = Dialect()
_WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_MARKUP = r"(?is)\s*+<(?:\?xml|!doctype|[!?\w].*?(?:</|/>|<t[dh][\s>]))"
_MHTML = rb"(?i)(?:(?:[\w-]+:|[ \t]).*\n){1,20}?content-type: *multipart/related"
PATTERN_SIGN = re.compile(r"[*?[]")


@dataclass(frozen=True)
class Source:
    """A file's bytes. `name` is what messages call it; `path` is None for a pipe."""

    name: str
    data: bytes
    path: Path | None = None
    dialect: Dialect = _UNSET
    encoding_setting: str = "--encoding"  # the flag or the key that a question names
    key_of: Callable[[str], str] | None = None  # In a table of jobs, the key that a header names.

    def unless_utf8(self, encoding: str | None) -> "Source":
        """For a plan or an instance file. One that touaco wrote is UTF-8, whatever is set."""
        if not encoding or seems_utf8(self.data):
            return self
        with located("--encoding"):
            return replace(self, dialect=Dialect(parse_encoding(encoding)))

    @property
    def is_workbook(self) -> bool:
        """Whether it is a binary workbook or an archive, and so has no `text`."""
        return self.data.startswith((ZIP, GZIP, COMPOUND)) or self.is_mhtml

    @cached_property
    def is_mhtml(self) -> bool:
        """Whether it is a web page that is packed with its pictures, as SAP exports a list."""
        return bool(re.match(_MHTML, self.data[:5000]))

    @property
    def is_markup(self) -> bool:
        """Whether it is XML or HTML, rather than a table with a header such as <id>,<size>."""
        return not self.is_workbook and bool(re.match(_MARKUP, self.text))

    @cached_property
    def encoding(self) -> str:
        """A byte-order mark outranks the setting, which may be meant for an earlier export."""
        if self.data.startswith(codecs.BOM_UTF8):
            return "utf-8"
        if self.dialect.encoding and not self.data.startswith(_WIDE_MARKS):
            return self.dialect.encoding
        return propose_encoding(self.data, self.name, self.encoding_setting)

    @cached_property
    def text(self) -> str:
        """The content, with plain line ends and without byte-order marks."""
        try:
            text = self.data.decode(self.encoding)
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            cause = f"broken {self.encoding.upper()} text; save the file again as UTF-8"
            raise InputError(cause, file=self.name, place=f"line {line}") from None
        if (null := text.find("\0")) >= 0:
            line = text.count("\n", 0, null) + 1
            cause = "this is not a text file: it holds NUL bytes"
            raise InputError(cause, file=self.name, place=f"line {line}")
        text = text.replace("\ufeff", "").rstrip("\x1a")
        # Where lines end with a line feed alone, a carriage return is part of somebody's text.
        if re.match(r"[^\r\n]*+\n", text):
            return text.replace("\r\n", "\n")
        return text.replace("\r\n", "\n").replace("\r", "\n")


def read_source(source: PathLike) -> Source:
    """Read a file, a named pipe, or standard input for "-". It must not be empty."""
    with opened(source) as stream:
        return source_from(source, stream.read(MAX_FILE_BYTES + 1))


def source_name(source: PathLike) -> str:
    return "standard input" if os.fspath(source) == "-" else os.fspath(source)


@contextmanager
def opened(source: PathLike) -> Iterator[BinaryIO]:
    """The bytes as a stream, for a reader that cannot hold them all."""
    if "\0" in os.fspath(source):
        raise InputError("cannot read the file: its name holds a null", file=source_name(source))
    try:
        with ExitStack() as closing:
            if os.fspath(source) != "-":
                stream: BinaryIO = closing.enter_context(Path(source).open("rb"))
            else:
                stream = sys.stdin.buffer if sys.stdin else io.BytesIO()
            for watch in watchers.get():
                watch(stream)
            yield stream
    except (OSError, UnicodeEncodeError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        cause = f"cannot read the file: {reason.lower()}"
        raise InputError(cause, file=source_name(source)) from None


def source_from(source: PathLike, data: bytes) -> Source:
    name, path = source_name(source), Path(source)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"larger than {SIZE_LIMIT}", file=name)
    if not data or data.isspace():
        raise InputError("the file is empty", file=name)
    is_pipe = source == "-" or name.startswith(("/dev/std", "/dev/fd/")) or not path.is_file()
    return Source(name, data, None if is_pipe else path)


@contextmanager
def located(file: str) -> Iterator[None]:
    """Give a file to the errors raised inside that have neither a file nor a place."""
    try:
        yield
    except InputError as error:
        if error.file or error.place:
            raise
        raise InputError(error.cause, error.field, file) from None


@contextmanager
def paused_collector() -> Iterator[None]:
    """Python's cycle collector would walk a growing heap of rows again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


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
