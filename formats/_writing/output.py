"""Where results go. A file is written whole or not at all, and a closed pipe is no error."""

import errno
import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Self

from touaco._model.errors import InputError
from touaco.formats._files.source import PathLike

_STREAMS = {"-": 1, "/dev/stdout": 1, "/dev/stderr": 2}
_LOCKS = ("~${}", ".~lock.{}#")
_DESCRIPTOR = re.compile(r"/(?:dev|proc/self)/fd/(\d{1,6})")


class Output:
    """A file, a pipe, a device or `-`. Making one checks that it can be written.

    What `write` puts into a file takes the old file's place only when the `with` block ends well,
    so that files written in one block change together.
    """

    def __init__(self, target: PathLike) -> None:
        self.path = os.fspath(target)
        self.name = "standard output" if self.path == "-" else self.path
        self.reader_left = False
        numbered = _DESCRIPTOR.fullmatch(self.path)
        self._descriptor = int(numbered[1]) if numbered else _STREAMS.get(self.path)
        self._file: Path | None = None
        self._draft: Path | None = None
        with self._explained():
            self._old = self._examine()
            if self._file:  # A trial shows whether its folder takes a draft.
                self._open().close()
                self._discard()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        try:
            if failure is None and self._draft and self._file:
                with self._explained():
                    self._replace(self._draft, self._file)
        finally:
            self._discard()

    @property
    def is_terminal(self) -> bool:
        return self._descriptor is not None and os.isatty(self._descriptor)

    @property
    def overwrites(self) -> bool:
        """Whether a file that holds something stands here."""
        return bool(self._file and self._old and self._old.st_size)

    def replaces(self, found: os.stat_result) -> bool:
        """Whether writing here would destroy the file that `found` describes."""
        return bool(self._file and self._old and os.path.samestat(self._old, found))

    def would_lose_content(self) -> bool:
        """Whether what was written differs from the file whose place it is to take."""
        if not (self.overwrites and self._draft and self._file):
            return False
        with self._explained():
            return self._draft.read_bytes() != self._file.read_bytes()

    def collides_with(self, other: "Output") -> bool:
        if self._old and other._old and os.devnull not in (self.path, other.path):
            return os.path.samestat(self._old, other._old)
        return self._file is not None and self._file == other._file

    def write(self, chunks: Iterable[str | bytes]) -> None:
        """Write the whole content. Text is UTF-8, whatever the locale."""
        with self._explained(), self._open() as stream:
            for chunk in chunks:
                stream.write(chunk.encode(errors="replace") if isinstance(chunk, str) else chunk)
            if self._file:
                stream.flush()
                os.fsync(stream.fileno())

    def _examine(self) -> os.stat_result | None:
        if self._descriptor is not None:
            return os.fstat(self._descriptor)
        path, old = Path(self.path), None
        with suppress(FileNotFoundError):
            old = path.stat()
        if self.path.endswith(("/", os.sep)) or (old and stat.S_ISDIR(old.st_mode)):
            raise OSError(errno.EISDIR, "it names a folder, not a file")
        self._require_closed()
        if old and not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
        if old is None or stat.S_ISREG(old.st_mode):
            self._file = path.resolve()  # a symbolic link stays, and its target changes
            if not self._file.parent.is_dir():
                raise OSError(errno.ENOENT, "its folder does not exist")
        return old

    def _require_closed(self) -> None:
        """A spreadsheet would go on showing the old plan, and could save it over the new one."""
        if lock := lock_of(self.path):
            cause = "it is open in a spreadsheet; close it there, or choose another name"
            raise OSError(errno.EBUSY, f"{cause} (if it is closed, delete {lock})")

    def _replace(self, draft: Path, file: Path) -> None:
        self._require_closed()
        try:
            draft.replace(file)
        except PermissionError as error:  # how Windows says that a file is open
            cause = f"{error.strerror}; if another program has it open, close it there"
            raise OSError(error.errno, cause) from None

    def _open(self) -> BinaryIO:
        if self._descriptor is not None:
            return os.fdopen(self._descriptor, "wb", closefd=False)
        if self._file is None:
            return Path(self.path).open("wb")
        self._discard()
        self._draft = self._file.with_name(f".touaco-{os.urandom(8).hex()}.tmp")
        stream = self._draft.open("xb")
        if self._old:
            # Not every user may give a file away, and not every file system has modes.
            with suppress(OSError, AttributeError):
                os.chown(self._draft, self._old.st_uid, self._old.st_gid)
            with suppress(OSError):
                self._draft.chmod(stat.S_IMODE(self._old.st_mode))
        return stream

    def _discard(self) -> None:
        if self._draft:
            with suppress(OSError):
                self._draft.unlink()
        self._draft = None

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # Windows calls a write to a closed pipe an invalid argument.
            is_stream = self._descriptor is not None
            if isinstance(error, BrokenPipeError) or (is_stream and error.errno == errno.EINVAL):
                self.reader_left = True
                return
            cause = f"cannot be written: {error.strerror or error}"
            raise InputError(cause, file=self.name) from None


def write_whole(target: PathLike, chunks: Iterable[str | bytes]) -> None:
    with Output(target) as output:
        output.write(chunks)


def lock_of(file: PathLike) -> Path | None:
    """The file that Excel or LibreOffice keeps beside an open workbook, or beside a link to it."""
    paths = (Path(file), Path(os.path.realpath(file)))
    workbooks = (path for path in paths if path.suffix.lower() == ".xlsx")
    locks = (at.with_name(lock.format(at.name)) for at in workbooks for lock in _LOCKS)
    return next(filter(os.path.lexists, locks), None)
