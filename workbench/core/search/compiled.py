"""Everything that the workbench asks of Numba, private options included, is in this module.

Compiled code here never allocates, so reference counting is off (`_nrt=False`): on a state of many
arrays it would take most of the time. Callers make the arrays and pass them in.
"""

import contextlib
import functools
import inspect
import pickle
import sys
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import caching, cgutils, errors, types
from numba.core.types.containers import BaseNamedTuple
from numba.core.types.misc import VarArg, unliteral
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, overload_method, register_jitable, type_callable

from workbench.core.search.clock import clock, not_timed
from workbench.core.search.codehash import code_hash
from workbench.core.search.watching import look_in

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

COMPILATION_ERRORS = (errors.NumbaError, errors.UnsupportedBytecodeError)

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_INLINED = _OPTIONS | {"forceinline": True, "no_cfunc_wrapper": True}
_method_names: set[str] = set()


def jitable(function: Function) -> Function:
    """A helper that is plain Python when Python calls it, and compiled when compiled code does."""
    register_jitable(**_INLINED)(function)
    return function


def vectorised(function: Function) -> Function:
    """A `jitable` helper whose sums may be reordered, which lets its loops use vector instructions."""
    register_jitable(**_INLINED, fastmath={"reassoc", "nsz"})(function)
    return function


def compiled(function: Function) -> Function:
    """A function that is compiled when Python calls it, and cached on disk."""
    dispatcher = functools.cache(lambda: _dispatcher(function))

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return dispatcher()(*arguments)

    call.dispatcher = dispatcher  # type: ignore[attr-defined]
    return cast(Function, call)


def outlined(function: Function) -> Function:
    """A `compiled` function that compiled code can call too, through its address.

    Numba optimises a `jitable` helper again with every caller above it, which for a long one takes a minute.
    """
    call = compiled(function)

    def choose(_: Any, arguments: Any, keywords: Any) -> Any:
        return _built(call, tuple(map(unliteral, arguments))).signature

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
        kind = context.call_conv.get_function_type(signature.return_type, signature.args).as_pointer()
        known = cgutils.add_global_variable(builder.module, kind, builder.module.get_unique_name(function.__name__))
        known.linkage, known.initializer = "internal", kind(None)
        with builder.if_then(cgutils.is_null(builder, builder.load(known)), likely=False):  # once in each process
            api = context.get_python_api(builder)
            finder = api.unserialize(api.serialize_object(functools.partial(_address, call, signature.args)))
            address = api.call_function_objargs(finder, ())
            with builder.if_then(cgutils.is_null(builder, address), likely=False):
                context.call_conv.return_exc(builder)
            builder.store(builder.bitcast(api.long_as_voidptr(address), kind), known)
        status, value = context.call_conv.call_function(
            builder, builder.load(known), signature.return_type, signature.args, arguments
        )
        with builder.if_then(status.is_error, likely=False):
            context.call_conv.return_status_propagate(builder, status)
        return value

    infer_global(call, types.Function(type(function.__name__, (AbstractTemplate,), {"key": call, "generic": choose})))
    lower_builtin(call, VarArg(types.Any))(generate)
    return call


def _built(call: Any, arguments: tuple[Any, ...]) -> Any:
    call.dispatcher().compile(arguments)
    return call.dispatcher().overloads[arguments]


def _address(call: Any, arguments: tuple[Any, ...]) -> int:
    built = _built(call, arguments)
    return built.library.get_pointer_to_function(built.fndesc.llvm_func_name)


def compiled_methods(cls: Class) -> Class:
    """Let compiled code call the methods of a NamedTuple."""
    cls.__compiled__ = True  # type: ignore[attr-defined]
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


_specialised: dict[tuple[Any, ...], Any] = {}


def specialised(function: Callable[..., Any], *classes: type) -> Any:
    """`function` compiled for arguments of these `compiled_methods` classes."""
    key = (function, *classes)
    if key not in _specialised:
        for cls in classes:
            for name, method in inspect.getmembers(cls, inspect.isfunction):
                _dispatch_method(name, method)
        _specialised[key] = _dispatcher(function, *classes)
    return _specialised[key]


@not_timed()
def _dispatch_method(name: str, example: Callable[..., Any]) -> None:
    """Make `value.name(...)` in compiled code call the method of the value's own class."""
    if name.startswith("__") or name in _method_names:
        return
    _method_names.add(name)

    def choose(self: Any, *arguments: Any) -> Any:
        return getattr(self.instance_class, name, None)

    choose.__signature__ = inspect.signature(example)  # type: ignore[attr-defined]
    overload_method(BaseNamedTuple, name, jit_options=_INLINED, strict=False)(choose)


@not_timed()
def _dispatcher(function: Any, *classes: type) -> Any:
    # Numba names a cache file after the function and watches only that function's own file. A hash of
    # all reachable code in the name gives each problem, and each edit of it, a file of its own.
    twin = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    digest = code_hash(function, *classes)
    twin.__qualname__ = f"{function.__name__}_{digest}"
    dispatcher = numba.njit(twin, **_OPTIONS)
    numba.typeof(np.empty(0))  # the first array that Numba sees makes it import numpy.ma
    if digest and all(_importable(cls) for cls in classes):
        with contextlib.suppress(RuntimeError):  # neither the package's folder nor the user's cache folder is writable
            dispatcher._cache = _Cache(twin)
    return dispatcher


class _Cache(caching.FunctionCache):
    """A file that is damaged, or cannot be written, costs only the time to compile again."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.PickleError):
            super().save_overload(signature, compiled)


def _importable(cls: type) -> bool:
    """Only then can another process recognise the class in a cache file."""
    return cls.__module__ != "__main__" and getattr(sys.modules.get(cls.__module__), cls.__name__, None) is cls


def _callable_from_compiled_code(function: Callable[[], float]) -> None:
    """Python handles signals during such a call, so Ctrl-C gets through."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
        api = context.get_python_api(builder)

        def checked(value: Any) -> Any:
            with builder.if_then(cgutils.is_null(builder, value), likely=False):
                context.call_conv.return_exc(builder)
            return value

        module = checked(api.import_module(context.insert_const_string(builder.module, function.__module__)))
        answer = api.call_method(module, function.__name__)
        api.decref(module)
        number = api.float_as_double(checked(answer))
        api.decref(answer)
        return number

    type_callable(function)(lambda context: lambda: types.float64)
    lower_builtin(function)(generate)


_callable_from_compiled_code(clock)
_callable_from_compiled_code(look_in)
