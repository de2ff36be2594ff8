"""A hash of all the code and constants that a function can reach, in whichever files they stand."""

import ast
import enum
import functools
import hashlib
import inspect
import linecache
import sys
import sysconfig
from collections.abc import Iterator
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = {"numba", "numpy", "scipy", "llvmlite", *sys.stdlib_module_names} - {"__main__"}
_ATOMS = (bool, int, float, complex, str, bytes, np.generic, np.dtype, np.ufunc, slice, range, type(None), type(...))


def code_hash(*roots: Any) -> str | None:
    """Return a key for compiled code in a cache, or None if a plugin uses something that cannot be hashed."""
    walk = _Walk(for_cache=True)
    digest = walk.digest(roots)
    return None if walk.met_unknown else digest


def edit_hash(plugin: Any) -> str:
    """For telling whether a class or a function was edited, on one version of Python.

    It leaves out the libraries, this one among them, and data that may change as the program runs.
    """
    return _Walk(for_cache=False, home=plugin.__module__.partition(".")[0]).digest([plugin])


class _Walk:
    def __init__(self, for_cache: bool, home: str = "") -> None:
        self.for_cache, self.home, self.met_unknown = for_cache, home, False
        self.seen: set[Any] = set()

    def digest(self, roots: Any) -> str:
        text = "\0".join(part for root in roots for part in self.value(root, (), ""))
        return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]

    def follows(self, module: str | None) -> bool:
        top = (module or "builtins").partition(".")[0]
        if self.for_cache or top == self.home:
            return top not in _LIBRARIES
        file = getattr(sys.modules.get(top), "__file__", None) or ""
        return top not in (*_LIBRARIES, "workbench") and not file.startswith(sysconfig.get_path("purelib"))

    def value(self, value: Any, names: tuple[str, ...], user: str) -> Iterator[str]:
        """`names` are those that the code in the module `user` refers to: of a module, only they matter."""
        value = _unwrapped(value)
        if isinstance(value, enum.Enum):
            yield from self.value((value.name, value.value), names, user)
        elif isinstance(value, _ATOMS):
            yield repr(value)
        elif isinstance(value, tuple | frozenset):
            for part in value if isinstance(value, tuple) else sorted(value, key=repr):
                yield from self.value(part, names, user)
        elif isinstance(value, ModuleType):
            for name in (name for name in names if self.follows(value.__name__) and name in vars(value)):
                yield from self.value(vars(value)[name], tuple(n for n in names if n != name), user)
        elif isinstance(value, FunctionType | type):
            yield value.__qualname__ + f" of {value.__module__}" * self.for_cache
            if id(value) not in self.seen and self.follows(value.__module__):
                self.seen.add(id(value))
                yield from self.source(value.__module__)
                yield from self.of_class(value) if isinstance(value, type) else self.of_function(value)
        elif self.for_cache and isinstance(value, np.ndarray):
            yield f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
        elif isinstance(value, BuiltinFunctionType) or type(value).__module__.startswith(("numba.core.types", "numpy")):
            yield str(getattr(value, "__name__", None) or getattr(value, "name", ""))
        elif not (isinstance(value, CodeType) or user.startswith("workbench.")):
            self.met_unknown = True

    def source(self, module: str) -> Iterator[str]:
        """A plugin's whole file counts too, for what no name leads to: a decorator's options, or an overload."""
        if self.for_cache and module not in self.seen and not module.startswith("workbench."):
            self.seen.add(module)
            text = "".join(linecache.getlines(getattr(sys.modules.get(module), "__file__", None) or ""))
            try:
                yield ast.dump(ast.parse(text))  # without its comments
            except (SyntaxError, ValueError):
                yield text

    def of_class(self, cls: type) -> Iterator[str]:
        if issubclass(cls, enum.Enum):
            yield from self.value(tuple(cls), (), cls.__module__)
            return
        fields = getattr(cls, "_fields", ())
        yield repr(fields)
        for base in (base for base in cls.__mro__ if self.follows(base.__module__)):
            for name, member in vars(base).items():
                is_code = isinstance(_unwrapped(member), FunctionType)
                is_constant = (
                    isinstance(member, _ATOMS) and not name.startswith("_") and name not in ("name", "citation")
                )
                if (
                    (is_code and not name.startswith("__"))
                    or is_constant
                    or (name == "__init__" and not self.for_cache)
                ):
                    yield name
                    yield from self.value(member, (), base.__module__)

    def of_function(self, function: FunctionType) -> Iterator[str]:
        names: list[str] = []
        codes, user = [function.__code__], function.__module__
        for code in codes:
            codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
            names += code.co_names
            yield code.co_code.hex() + repr(code.co_names)
            yield from self.value(tuple(c for c in code.co_consts if c is not function.__doc__ or c is None), (), user)
        enclosed = tuple(inspect.getclosurevars(function).nonlocals.values()) if function.__closure__ else ()
        used = tuple(function.__globals__[name] for name in names if name in function.__globals__)
        yield from self.value((function.__defaults__, enclosed, used), tuple(names), user)


def _unwrapped(value: Any) -> Any:
    """The function inside a method, a property, or what Numba has compiled or vectorised."""
    if isinstance(value, classmethod | staticmethod):
        return value.__func__
    if isinstance(value, property | functools.cached_property):
        return value.fget if isinstance(value, property) else value.func
    if type(value).__module__.startswith("numba."):
        return getattr(getattr(value, "_dispatcher", value), "py_func", value)
    return value.__wrapped__ if isinstance(value, functools._lru_cache_wrapper) else value
