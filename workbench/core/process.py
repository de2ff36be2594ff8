"""A process that makes runs, so that one which crashes or hangs takes nothing else with it.

It leads a session of its own, and whatever its runs start is ended with it.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from typing import Any, NamedTuple

import cloudpickle
import psutil

from workbench.core.system import IS_WINDOWS, collect_rarely

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START = "import sys; sys.path[:] = sys.argv[2:]; from workbench.core.process import serve; serve()"
_OUT_OF_REACH_OF_CTRL_C: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}


class Death(NamedTuple):
    status: int
    seconds: float

    def __str__(self) -> str:
        known = {-int(number): f"signal {number.name}" for number in signal.Signals}
        return known.get(self.status, f"exit status {self.status}")


class Child:
    """It is started when it is first called, and again after a death. Its temporary files go with it."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._guard, self._closed = threading.Lock(), False

    def call(self, payload: bytes) -> Any:
        """The payload is a pickled function of no arguments. Gives its result or a `Death`, or raises its error."""
        with self._guard:
            if self._closed:
                return Death(0, 0.0)
            if self._process is None or self._process.poll() is not None:
                self._end()
                self._scratch = tempfile.TemporaryDirectory(prefix="workbench-", ignore_cleanup_errors=True)
                self._process = subprocess.Popen(
                    [sys.executable, "-c", _START, str(os.getpid()), *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | _ONE_THREAD | {"TMPDIR": self._scratch.name},
                    **_OUT_OF_REACH_OF_CTRL_C,
                )
            process, began = self._process, time.monotonic()
        assert process.stdin and process.stdout
        try:
            pickle.dump(payload, process.stdin)
            process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            status = process.wait()
            with self._guard:
                self._end()
            return Death(status, time.monotonic() - began)
        if isinstance(answer, BaseException):
            raise answer
        return answer

    def close(self) -> None:
        with self._guard:
            self._closed = True
            self._end()

    def _end(self) -> None:
        if process := self._process:
            self._process = None
            end_offspring(process.pid)
            process.kill()
            with contextlib.suppress(OSError), process:  # closes its pipes
                self._scratch.cleanup()


def end_offspring(leader: int) -> None:
    """All that a worker has started: its descendants, and the orphans in its session."""
    doomed = set()
    with contextlib.suppress(psutil.Error):
        doomed = {process.pid for process in psutil.Process(leader).children(recursive=True)}
    for pid in psutil.pids():
        with contextlib.suppress(OSError, psutil.Error):
            if pid != leader and (pid in doomed or (os.name == "posix" and pid and os.getsid(pid) == leader)):
                psutil.Process(pid).kill()


def serve() -> None:
    """The child's own loop. What a run prints goes to standard error, and it reads nothing."""
    collect_rarely()
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    if not IS_WINDOWS:  # a fork that kept the pipe open would hide this process's death
        os.register_at_fork(after_in_child=lambda: os.dup2(0, answers.fileno()))
    threading.Thread(target=_follow, args=(int(sys.argv[1]),), daemon=True).start()
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            payload = pickle.load(requests)
            try:
                answer = cloudpickle.dumps(pickle.loads(payload)())
            except Exception as error:
                answer = cloudpickle.dumps(error)
            answers.write(answer)
            answers.flush()
    _leave()


def _follow(parent: int) -> None:
    """Windows goes on naming a dead process as the parent, and may have put a launcher in between."""
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and (IS_WINDOWS or process.status() != psutil.STATUS_ZOMBIE):
            time.sleep(0.2)
    _leave()


def _leave() -> None:
    end_offspring(os.getpid())
    os._exit(1)
