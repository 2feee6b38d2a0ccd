"""A child process that answers pickled requests: `Child` in the parent, `serve` in the child."""

import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NoReturn

_READY = b"\0touaco is ready\n"
# The packages whose objects travel are loaded from where the parent found them.
_SHARED = ("touaco", "numpy")
_START = """
import runpy, sys
from importlib.machinery import PathFinder
homes = dict(zip(sys.argv[2::2], sys.argv[3::2]))
class AtHome:
    def find_spec(name, *_):
        return PathFinder.find_spec(name, [homes[name]]) if name in homes else None
sys.meta_path.insert(0, AtHome)
runpy.run_module(sys.argv[1], run_name="__main__")
"""


class Child(subprocess.Popen[bytes]):
    """Runs a module that calls `serve`. Ctrl-C reaches only the parent."""

    def __init__(self, module: str) -> None:
        homes = {name: str(Path(__import__(name).__path__[0]).parent) for name in _SHARED}
        # Imports skip what is no string, and a relative entry has changed its meaning after chdir.
        path = [entry for entry in sys.path if isinstance(entry, str) and Path(entry).is_absolute()]
        search = os.pathsep.join([*path, homes["numpy"]])
        super().__init__(
            [sys.executable, "-P", "-c", _START, module, *sum(homes.items(), ())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": search, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._ready, self._last_line = False, deque[bytes](maxlen=1)
        self._listener = threading.Thread(target=self._listen, args=(self.stderr,), daemon=True)
        self.stderr = None  # closing it would wait for the listener
        self._listener.start()

    def ask(self, request: object, on_report: Callable[[Any], None] = lambda _: None) -> Any:
        """The answer. If the child ends first, a `ChildProcessError` says how."""
        assert self.stdin
        assert self.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            # Python's start-up may print, as a sitecustomize does.
            self._ready = self._ready or any(line.endswith(_READY) for line in self.stdout)
            self.stdin.write(pickle.dumps(request))
            self.stdin.flush()
            while True:
                value, final = pickle.load(self.stdout)
                if final:
                    return value
                on_report(value)
        self.close()
        words = b"".join(self._last_line).decode(errors="replace").strip()
        cause = "it was killed, perhaps for lack of memory" if self.returncode == -9 else words
        ending = f"its process ended with status {self.returncode}"
        raise ChildProcessError(f"{ending}: {cause}" if cause else ending)

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self:
            self.wait()
        self._listener.join(1)  # a process that the child started may keep the pipe open

    def _listen(self, errors: Any) -> None:
        with errors:
            self._last_line.extend(filter(bytes.strip, errors))


class Children:
    """One child for each thread that asks, started when it is needed and again if it has died."""

    def __init__(self, start: Callable[[], Child]) -> None:
        self._start, self._lock, self._killed = start, threading.Lock(), False
        self._all, self._idle = list[Child](), list[Child]()

    def ask(self, request: object, on_report: Callable[[Any], None] = lambda _: None) -> Any:
        with self._lock:
            if self._killed:
                raise ChildProcessError("the work has ended")
            if not self._idle:
                self._all.append(self._start())
                self._idle.append(self._all[-1])
            child = self._idle.pop()
        answer = child.ask(request, on_report)
        self._idle.append(child)
        return answer

    def kill(self) -> None:
        with self._lock:
            self._killed = True
            for child in self._all:
                child.kill()

    def close(self) -> None:
        for child in self._idle:
            child.close()


def serve(answer: Callable[[Any, Callable[[object], None]], object]) -> NoReturn:
    """Calls `answer(request, report)` for each request. Ends with the parent, even in mid-call."""
    # Libraries get other streams: they print, and on Windows hang on a pipe that is being read.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(nowhere := os.open(os.devnull, os.O_RDWR), 0)
    os.dup2(nowhere, 1)
    requests = SimpleQueue[object]()

    def send(data: bytes) -> None:
        outgoing.write(data)
        outgoing.flush()

    def listen() -> None:
        while incoming.peek(1):
            requests.put(pickle.load(incoming))

    def work() -> None:
        send(_READY)
        while True:
            value = answer(requests.get(), lambda value: send(pickle.dumps((value, False))))
            send(pickle.dumps((value, True)))

    threading.Thread(target=_exit_after, args=(listen,), daemon=True).start()
    _exit_after(work)


def _exit_after(task: Callable[[], None]) -> NoReturn:
    try:
        task()
        os._exit(0)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)
