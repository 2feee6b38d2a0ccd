"""Calls a function in child processes, which can be killed at any moment.

The standard library's pools fail every task once a worker dies, and leave their workers running
when the parent is killed. Here a death costs one call, and a child ends with its standard input.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name
from queue import SimpleQueue
from typing import Any, NoReturn, Self

from touaco._runtime.stop import Stop

Listener = Callable[[Any], None]
_POLL_SECONDS = 0.02
_READY = b"\0touaco is ready\n"
# The packages whose objects travel are loaded from where the parent found them.
_SHARED = ("touaco", "numpy")
_START = """
import sys
from importlib.machinery import PathFinder
homes = dict(zip(sys.argv[2::2], sys.argv[3::2]))
class AtHome:
    def find_spec(name, *_):
        return PathFinder.find_spec(name, [homes[name]]) if name in homes else None
sys.meta_path.insert(0, AtHome)
from touaco._runtime.child import serve
serve(sys.argv[1])
"""


class Children:
    """Up to `limit` processes for a module:function, started when needed. They are killed on
    `stop`, or when the `with` block is left.
    """

    def __init__(self, function: str, stop: Stop, limit: int) -> None:
        self._function, self._stop, self._ended = function, stop, threading.Event()
        self._turn, self._lock = threading.Semaphore(limit), threading.Lock()
        self._all, self._idle = list[_Child](), list[_Child]()
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._watcher.join()

    def call(self, *arguments: object, listener: Listener | None = None) -> Any:
        """From any thread. With a `listener`, the function gets one more argument, which passes
        values on to it. If the child ends first, an `OSError` says how.
        """
        with self._turn:
            with self._lock:
                if self._ended.is_set() or self._stop.is_set():
                    raise ChildProcessError("the work has ended")
                if not self._idle:
                    self._all.append(_Child(self._function))
                child = self._idle.pop() if self._idle else self._all[-1]
            result = child.call(arguments, listener)
            self._idle.append(child)
            return result

    def _watch(self) -> None:
        while not self._stop.is_set() and not self._ended.wait(_POLL_SECONDS):
            pass
        with self._lock:
            self._ended.set()
        for child in self._all:
            child.close()


class _Child(subprocess.Popen[bytes]):
    """Ctrl-C reaches only the parent."""

    def __init__(self, function: str) -> None:
        homes = {name: str(Path(__import__(name).__path__[0]).parent) for name in _SHARED}
        # Imports skip what is no string, and a relative entry has changed its meaning after chdir.
        path = [entry for entry in sys.path if isinstance(entry, str) and Path(entry).is_absolute()]
        search = os.pathsep.join([*path, homes["numpy"]])
        super().__init__(
            [sys.executable, "-P", "-c", _START, function, *sum(homes.items(), ())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | {"PYTHONPATH": search, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._is_ready = False

    def call(self, arguments: tuple[object, ...], listener: Listener | None) -> Any:
        assert self.stdin
        assert self.stdout
        cause = ""
        with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
            # Python's start-up may print, as a sitecustomize does; or it may fail.
            while not self._is_ready and (line := self.stdout.readline()):
                self._is_ready = line.endswith(_READY)
                cause = "" if self._is_ready else line.decode(errors="replace").strip()
            # Wrapped once more, so that the child can take a request that it cannot read.
            self.stdin.write(pickle.dumps(pickle.dumps((arguments, bool(listener)))))
            self.stdin.flush()
            while (message := pickle.load(self.stdout))[0] == "report" and listener:
                listener(message[1])
            if message[0] == "result":
                return message[1]
            cause = message[1]
        self.close()
        killed = ", perhaps for lack of memory" * (self.returncode == -9)
        ending = f"its process ended with status {self.returncode}{killed}"
        raise ChildProcessError(f"its process failed: {cause}" if cause else ending)

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self:
            self.wait()


def serve(function: str) -> NoReturn:
    """In the child, which ends with its parent even in the middle of a call."""
    # Libraries get other streams: they print, and on Windows hang on a pipe that is being read.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere, requests = os.open(os.devnull, os.O_RDWR), SimpleQueue[bytes]()
    for descriptor in range(3):
        os.dup2(nowhere, descriptor)

    def send(value: object, kind: str = "report") -> None:
        outgoing.write(pickle.dumps((kind, value)))
        outgoing.flush()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(incoming))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    os.write(outgoing.fileno(), _READY)
    while True:
        try:
            arguments, has_listener = pickle.loads(requests.get())
            send(resolve_name(function)(*arguments, *[send] * has_listener), "result")
        except BaseException as error:
            send(repr(error), "error")
