"""Kinds of call that Numba lacks: to a method of a NamedTuple, through an address, and back into Python."""

import functools
import hashlib
import inspect
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.core.types.containers import BaseNamedTuple
from numba.core.types.misc import VarArg, unliteral
from numba.core.typing.templates import AbstractTemplate, infer_getattr, infer_global, make_overload_method_template
from numba.extending import lower_builtin, overload, type_callable
from numba.np.arrayobj import populate_array


def dispatch_method(name: str, options: dict[str, Any]) -> None:
    """Make `value.name(...)` in compiled code call the method of the value's own class."""

    def choose(self: Any, *arguments: Any, **keywords: Any) -> Any:
        return getattr(self.instance_class, name, None)

    method: Any = make_overload_method_template(BaseNamedTuple, name, choose, inline="never")

    def resolve(self: Any, kind: Any, attribute: str) -> Any:
        """Another NamedTuple may have a field of this name, or a method that takes other arguments."""
        function = getattr(kind.instance_class, attribute, None)
        if attribute != name or not inspect.isfunction(function):
            return None
        bound, parameters = method._resolve(self, kind, attribute), inspect.signature(functools.partial(function, None))
        typed = bound.template.generic
        bound.template.generic = lambda *call: typed(*call).replace(pysig=parameters)
        return bound

    infer_getattr(type(method.__name__, (method,), {"_resolve": resolve}))
    overload(choose, jit_options=options, strict=False)(choose)


def link_by_name(function: Any, dispatcher_for: Callable[..., Any]) -> None:
    """Let compiled code call `function` as machine code of its own, which has a cache file of its own.

    `dispatcher_for(function, *classes)` compiles it for arguments that hold NamedTuples of those classes.
    """

    def choose(_: Any, arguments: Any, keywords: Any) -> Any:
        return _built(dispatcher_for, function, tuple(map(unliteral, arguments)))[0]

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
        _, name = _built(dispatcher_for, function, signature.args)
        context.active_code_library._reload_init.add(_Callee(dispatcher_for, function, signature.args, name))
        kind = context.call_conv.get_function_type(signature.return_type, signature.args)
        callee = cgutils.get_or_insert_function(builder.module, kind, name)
        return _called(context, builder, callee, signature, arguments)

    _define(function, choose, generate)


def _define(function: Any, choose: Callable[..., Any], generate: Callable[..., Any]) -> None:
    """For a call of `function` in compiled code, `choose` gives the signature and `generate` the instructions."""
    template = type(function.__name__, (AbstractTemplate,), {"key": function, "generic": choose})
    infer_global(function, types.Function(template))
    lower_builtin(function, VarArg(types.Any))(generate)


def _called(context: Any, builder: ir.IRBuilder, callee: Any, signature: Any, arguments: Any) -> Any:
    """The callee's value. If it raises an error, so does the caller."""
    status, value = context.call_conv.call_function(builder, callee, signature.return_type, signature.args, arguments)
    with builder.if_then(status.is_error, likely=False):
        context.call_conv.return_status_propagate(builder, status)
    return value


class _Callee(NamedTuple):
    dispatcher_for: Callable[..., Any]
    function: Any
    arguments: tuple[Any, ...]
    name: str

    def __call__(self) -> None:
        """Numba does this before it loads a caller from a file. If it fails, the caller is compiled again."""
        if _built(self.dispatcher_for, self.function, self.arguments)[1] != self.name:
            raise LookupError(f"{self.name} has changed")


@functools.cache
def _built(dispatcher_for: Callable[..., Any], function: Any, arguments: tuple[Any, ...]) -> tuple[Any, str]:
    """Its signature, and a name for its code that is the same in every process."""
    dispatcher = dispatcher_for(function, *_classes_in(arguments))
    dispatcher.compile(arguments)
    built = dispatcher.overloads[arguments]
    name = f"{dispatcher.py_func.__qualname__}_{hashlib.sha256(str(arguments).encode()).hexdigest()[:16]}"
    binding.add_symbol(name, built.library.get_pointer_to_function(built.fndesc.llvm_func_name))
    return built.signature, name


def _classes_in(kinds: Iterable[Any]) -> Iterator[type]:
    for kind in kinds:
        if isinstance(kind, BaseNamedTuple):
            yield kind.instance_class
            yield from _classes_in(kind)


def link_late(call: Callable[..., float]) -> None:
    """Let compiled code call `call_late`. A row of its first argument is a function's address and its bound array."""

    def choose(_: Any, arguments: Any, keywords: Any) -> Any:
        return types.float64(*map(unliteral, arguments))

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
        (table_type, _, *kinds), (table, index, *values) = signature.args, arguments
        rows = context.make_array(table_type)(context, builder, table)
        row = builder.gep(rows.data, [builder.mul(index, index.type(4))])
        address, start, length, stride = (builder.load(cgutils.gep(builder, row, at)) for at in range(4))
        result = cgutils.alloca_once(builder, ir.DoubleType())
        with builder.if_else(cgutils.is_not_null(builder, address), likely=True) as (native, interpreted):
            with native:
                # All one-dimensional arrays are passed alike, so the caller need not know the type of the entries.
                data = context.make_array(opaque := types.uint8[::1])(context, builder)
                populate_array(data, builder.inttoptr(start, data.data.type), [length], [stride], stride, None)
                kind = context.call_conv.get_function_type(types.float64, (opaque, *kinds)).as_pointer()
                callee, typed = builder.inttoptr(address, kind), types.float64(opaque, *kinds)
                builder.store(_called(context, builder, callee, typed, (data._getvalue(), *values)), result)
            with interpreted:
                api = context.get_python_api(builder)
                boxed = [
                    _boxed(context, builder, *pair) for pair in zip(signature.args[1:], arguments[1:], strict=True)
                ]
                answer = api.call_method(rows.parent, "call", boxed)
                for part in boxed:
                    api.decref(part)
                with builder.if_then(cgutils.is_null(builder, answer), likely=False):
                    context.call_conv.return_exc(builder)
                builder.store(api.float_as_double(answer), result)
                api.decref(answer)
        return builder.load(result)

    _define(call, choose, generate)


def _boxed(context: Any, builder: ir.IRBuilder, kind: Any, value: Any) -> Any:
    """The value as a Python object. Without counts of references, Numba would fail on a generator."""
    api = context.get_python_api(builder)
    if isinstance(kind, types.NumPyRandomGeneratorType):
        generator = context.make_helper(builder, kind, value).parent
        api.incref(generator)
        return generator
    return api.from_native_value(kind, value)


def address_of(dispatcher: Any, arguments: tuple[Any, ...]) -> int:
    """Return the address of the function as compiled for these types. The function must return a float."""
    if arguments not in dispatcher.overloads:
        dispatcher.compile(types.float64(*arguments))
    built = dispatcher.overloads[arguments]
    return built.library.get_pointer_to_function(built.fndesc.llvm_func_name)


def callable_from_compiled_code(function: Callable[[], float]) -> None:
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
