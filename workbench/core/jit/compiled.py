"""Compiling with Numba. No module but this one and those in `numba_internals` compiles anything.

Compiled code here never allocates, so reference counting is off (`_nrt=False`): on a state of many
arrays it would take most of the time. Callers make the arrays and pass them in.

All of it is also plain Python. So where Numba does not work as we need it to, it runs interpreted, with a warning.
"""

import functools
import inspect
import sys
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from workbench.core.errors import warn
from workbench.core.jit.clock import clock, not_timed
from workbench.core.jit.codehash import code_hash
from workbench.core.jit.copies import copied
from workbench.core.jit.watching import look_in

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INLINED = _OPTIONS | {"forceinline": True}
_method_names: set[str] = set()
_faults: list[Exception] = []
"""Why this Numba cannot be used. It is empty if it can."""

COMPILATION_ERRORS: tuple[type[Exception], ...] = ()


class LateBound(np.ndarray):
    """Functions that compiled code can call without being compiled again for them. `late_bound` makes it."""

    functions: Sequence[Callable[..., float]]
    bound: Any

    def call(self, index: int, *arguments: Any) -> float:
        return float(self.functions[index](self.bound, *arguments))

    def __deepcopy__(self, memo: Any) -> "LateBound":
        return self

    def __reduce__(self) -> Any:
        raise TypeError("it holds addresses, which mean nothing in another process")


def call_late(functions: LateBound, index: int, *arguments: Any) -> float:
    """Call one of the functions, from Python or from compiled code, with numbers, whole arrays or a generator."""
    return functions.call(index, *arguments)


try:
    from numba.core.errors import NumbaError, UnsupportedBytecodeError

    from workbench.core.jit.numba_internals import building, caching, calling, references

    COMPILATION_ERRORS = (NumbaError, UnsupportedBytecodeError)
    calling.callable_from_compiled_code(clock)
    calling.callable_from_compiled_code(look_in)
    calling.link_late(call_late)
    _OPTIONS["pipeline_class"] = building.OutermostCompiler
    _INLINED["pipeline_class"] = building.HelperCompiler
except Exception as error:
    _faults.append(error)


def jitable(function: Function) -> Function:
    """Marks a helper `function` that is plain Python when Python calls it, and is compiled when compiled code does."""
    register_jitable(**_INLINED)(function)
    return function


def vectorised(function: Function) -> Function:
    """A `jitable` helper whose sums may be reordered, which lets its loops use vector instructions."""
    register_jitable(**_INLINED, fastmath={"reassoc", "nsz"})(function)
    return function


def outlined(function: Function) -> Function:
    """A `jitable` helper that is compiled and cached by itself, so that all its callers share the work.

    It is for a long one, in which a call spends at least some tens of nanoseconds.
    """
    if not _faults:
        calling.link_by_name(function, _shared_dispatcher)
    return function


def compiled(function: Function) -> Function:
    """A function that is compiled when Python calls it, and cached on disk. Compiled code can call it too."""
    call = _with_fallback(function)
    if not _faults:
        calling.link_by_name(call, _own_dispatcher)
    return cast(Function, call)


@functools.cache
def _shared_dispatcher(function: Any, *classes: type) -> Any:
    return _dispatcher(function, *filter(is_compiled, classes), options=_OPTIONS | {"no_cpython_wrapper": True})


def _own_dispatcher(call: Any, *classes: type) -> Any:
    return call.dispatcher()


def allocating(function: Any, checks_bounds: bool = False) -> Any:
    """A `jitable` copy of a user's function, which may create arrays. It sees the globals as they are now.

    Its helpers are copied too: one that counts no references must not be handed an array that was created here.
    """
    copies: dict[int, FunctionType] = {}
    twin = copied(function, copies)
    for each in copies.values():
        register_jitable(forceinline=True, error_model="numpy", boundscheck=checks_bounds)(each)
    return twin


def late_bound(functions: Sequence[Any], bound: Any, examples: Sequence[tuple[Any, ...]] | None = None) -> LateBound:
    """Make a table of functions for `call_late`. Each takes `bound` before its arguments, and returns a float.

    Without `examples` they run interpreted, also when compiled code calls them. With an example of the arguments of
    each they are compiled, and `bound` is an array. Every call must then have exactly the types of the example.
    """
    table = np.zeros((len(functions), 4), dtype=np.int64).view(LateBound)
    table.functions, table.bound = functions, bound
    if examples is not None:
        if _faults:
            raise RuntimeError("this version of Numba cannot be used")
        table.functions = [_allocating_dispatcher(function, bound.dtype) for function in functions]
        for row, dispatcher, example in zip(table, table.functions, examples, strict=True):
            address = calling.address_of(dispatcher, tuple(map(numba.typeof, (bound, *example))))
            row[:] = address, bound.ctypes.data, len(bound), bound.itemsize
    return table


@functools.cache
def _allocating_dispatcher(function: Any, layout: np.dtype) -> Any:
    # Numba's symbols tell two layouts of a record apart only within a process, so each gets a name of its own.
    return _dispatcher(function, options={"error_model": "numpy"}, variant=layout)


def compiled_methods(cls: Class) -> Class:
    """Let compiled code call the methods of a NamedTuple."""
    cls.__compiled__ = True  # type: ignore[attr-defined]
    return cls


def by_reference(cls: Class) -> Class:
    """Compiled code passes this NamedTuple as one pointer, which for one of many arrays compiles much faster.

    It must come from Python, and it cannot be spread over a call's arguments with a star.
    """
    if not _faults:
        references.pass_by_reference(cls)
    return cls


def is_compiled(state: object) -> bool:
    return hasattr(state, "__compiled__")


def record(**fields: float) -> Any:
    """Named numbers that both Python and compiled code can change in place. Types follow the values."""
    kinds: Any = tuple((name, type(value)) for name, value in fields.items())
    return np.array([tuple(fields.values())], dtype=_layout(kinds))[0]


@functools.cache
def _layout(fields: tuple[Any, ...]) -> np.dtype:
    return np.dtype((np.record, np.dtype(list(fields), align=True)))


@functools.cache
def specialised(function: Callable[..., Any], *classes: type) -> Any:
    """`function` compiled for arguments of these `compiled_methods` classes."""
    return _with_fallback(function, *classes)


def _with_fallback(function: Callable[..., Any], *classes: type) -> Any:
    dispatcher = functools.cache(lambda: _dispatcher(function, *classes))

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        if not _faults:
            try:
                return dispatcher()(*arguments)
            except Exception:
                if _numba_works():
                    raise
        _warn_of_slowness()
        with np.errstate(all="ignore"):
            return function(*arguments)

    call.dispatcher = dispatcher  # type: ignore[attr-defined]
    return call


@not_timed()
def _dispatcher(function: Any, *classes: type, options: dict[str, Any] = _OPTIONS, variant: Any = None) -> Any:
    classes = classes or tuple(_annotated_classes(function))
    for name, _ in (member for cls in classes for member in inspect.getmembers(cls, inspect.isfunction)):
        if not name.startswith("__") and name not in _method_names:
            _method_names.add(name)
            calling.dispatch_method(name, _INLINED)
    # Numba names a cache file after the function and watches only that function's own file. A hash of
    # all reachable code in the name gives each problem, and each edit of it, a file of its own.
    twin = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    digest = code_hash(function, *classes, variant)
    twin.__qualname__ = f"{function.__name__}_{digest or id(twin)}"
    dispatcher = numba.njit(twin, **options)
    numba.typeof(np.empty(0))  # the first array that Numba sees makes it import numpy.ma
    if digest and all(_importable(cls) for cls in classes):
        caching.cache_on_disk(dispatcher)
    return dispatcher


def _annotated_classes(function: Any) -> list[type]:
    """The classes with compiled methods that a function says it takes. No kernel may yet have made them known."""
    return [kind for kind in function.__annotations__.values() if isinstance(kind, type) and is_compiled(kind)]


def _importable(cls: type) -> bool:
    """Whether the class can be imported by name, so that another process can recognise it in a cache file."""
    return cls.__module__ != "__main__" and getattr(sys.modules.get(cls.__module__), cls.__name__, None) is cls


class _Probe(NamedTuple):
    """With `_probe`, it uses every private part, and so tells a fault of Numba's from one in the code it compiles."""

    value: float

    def probed(self) -> float:
        return _halved(self.value) + 0 * clock()


@outlined
def _halved(value: float) -> float:
    return value / 2


def _probe(probe: _Probe) -> float:
    return probe.probed()


@functools.cache
def _numba_works() -> bool:
    try:
        _dispatcher(_probe, _Probe)(_Probe(1.0))
    except Exception as error:
        _faults.append(error)
    return not _faults


@functools.cache
def _warn_of_slowness() -> None:
    cause = f"{type(_faults[0]).__name__}: {str(_faults[0]).partition(chr(10))[0]}"
    warn(
        f"Numba {numba.__version__} lacks something that the workbench needs ({cause}), so nothing is compiled and "
        "runs are very slow. Install a Numba in the range that the workbench requires"
    )
