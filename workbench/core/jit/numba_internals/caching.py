"""Compiled code on disk. One process makes a file, while the others that need it wait."""

import contextlib
import pickle
from pathlib import Path
from typing import Any

from numba.core import caching
from numba.core.runtime import rtsys
from numba.cpython import hashing  # noqa: F401  it defines symbols, as `rtsys` does, which stored code may use

from workbench.core.jit.clock import not_timed
from workbench.core.system import collection_paused

LONGEST_WAIT = 120  # seconds, after which a process compiles for itself


def cache_on_disk(dispatcher: Any) -> None:
    try:
        dispatcher._cache = cache = _Cache(dispatcher.py_func)
    except RuntimeError:  # neither the package's folder nor the user's cache folder is writable
        return
    load_or_compile = dispatcher.compile

    def compile_in_turn(signature: Any) -> Any:
        with not_timed(), collection_paused(), cache.turn:
            return load_or_compile(signature)

    dispatcher.compile = compile_in_turn


class _Cache(caching.FunctionCache):
    """A file that is damaged, or cannot be written or locked, costs only the time to compile again."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self.turn = contextlib.ExitStack()
        """It holds the file's lock, from finding that code is missing until that is compiled."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return signature, codegen.magic_tuple()  # the file's name stands for the code, and for all that it encloses

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (found := self._loaded(signature, context)) is not None:
            return found
        import filelock

        with contextlib.suppress(OSError, NotImplementedError):
            lock = Path(self.cache_path, f"{self._impl.filename_base}.lock")
            self.turn.enter_context(filelock.FileLock(lock, LONGEST_WAIT))
        return self._loaded(signature, context)

    def _loaded(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that compiling needs, which takes a fifth of the time of a short command."""
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.PickleError):
            super().save_overload(signature, compiled)
