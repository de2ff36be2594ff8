"""The machine and the process, and what differs between Linux, macOS and Windows."""

import atexit
import contextlib
import gc
import math
import os
import re
import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path

IS_WINDOWS = os.name == "nt"


def usable_cores() -> int:
    """The cores that this process may use, which in a container or a batch job are fewer than the machine's."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with contextlib.suppress(OSError, ValueError):  # there is no such file, or its quota is "max"
            quota, period = map(int, " ".join(Path("/sys/fs/cgroup", name).read_text() for name in names).split())
            cores = min(cores, math.ceil(quota / period)) if quota > 0 else cores
    return cores


def collect_rarely() -> None:
    """Let a process that is ours alone look for garbage less often than every 700 objects, and not at its end."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


@contextlib.contextmanager
def collection_paused() -> Iterator[None]:
    """Importing and compiling make millions of objects. Looking for garbage meanwhile takes an eighth of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def command_line(words: Iterable[str]) -> str:
    """Spell a command for the reader to type. It prefers double quotes, which work in every system's shell."""

    def quoted(word: str) -> str:
        if re.fullmatch(r"[\w@+=:,./-]+", word.replace("\\", "/") if IS_WINDOWS else word):
            return word
        return f'"{word}"' if IS_WINDOWS or not re.search(r'["$`!\\]', word) else shlex.quote(word)

    return " ".join(map(quoted, words))
