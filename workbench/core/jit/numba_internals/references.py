"""A NamedTuple that compiled functions pass to each other as one pointer.

Numba would pass each number in it, which for a dozen arrays is a hundred arguments at every call.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.datamodel import models
from numba.core.imputils import lower_builtin, lower_cast, lower_getattr_generic
from numba.core.typeconv import Conversion
from numba.core.types import containers
from numba.core.typing.typeof import typeof_impl
from numba.extending import NativeValue, box, register_model, unbox


class Reference(containers.NamedTuple):
    """It points to an ordinary tuple, which never changes. The tuples inside that are reached by pointers too."""

    def __init__(self, plain: containers.NamedTuple) -> None:
        self.plain = plain
        members = [Reference(kind) if type(kind) is containers.NamedTuple else kind for kind in plain]
        super().__init__(members, plain.instance_class)
        self.name = f"&{plain.name}"

    @property
    def key(self) -> Any:
        return self.plain

    def can_convert_to(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == self.plain else None


def pass_by_reference(cls: Any) -> None:
    typeof_impl.register(cls)(lambda value, context: Reference(_plain_type(value, context)))


def _plain_type(value: Any, context: Any) -> Any:
    kind = typeof_impl.dispatch(tuple)(value, context)
    return kind and containers.NamedTuple([getattr(member, "plain", member) for member in kind], type(value))


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        pointer = manager.lookup(kind.plain).get_value_type().as_pointer()
        pointer.is_reference = True
        super().__init__(manager, kind, pointer)


def declare_unchanging(function: ir.Function) -> None:
    """Tell LLVM that no store changes what the references point to, so that a loop reads a field only once."""
    for argument in function.args:
        if hasattr(argument.type, "is_reference"):
            argument.attributes.update(("noalias", "readonly"))


def _member(context: Any, builder: ir.IRBuilder, kind: Reference, pointer: Any, index: int) -> Any:
    place = cgutils.gep_inbounds(builder, pointer, 0, index % len(kind))
    return place if isinstance(kind[index], Reference) else builder.load(place)


@lower_getattr_generic(Reference)
def _field(context: Any, builder: ir.IRBuilder, kind: Reference, pointer: Any, name: str) -> Any:
    return _member(context, builder, kind, pointer, kind.fields.index(name))


@lower_builtin("static_getitem", Reference, types.IntegerLiteral)
def _item(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
    return _member(context, builder, signature.args[0], *arguments)


@lower_cast(Reference, containers.BaseTuple)
def _dereferenced(context: Any, builder: ir.IRBuilder, kind: Reference, target: Any, pointer: Any) -> Any:
    return context.cast(builder, builder.load(pointer), kind.plain, target)


@unbox(Reference)
def _unboxed(kind: Reference, value: Any, unboxing: Any) -> NativeValue:
    """The types were checked when the function was chosen, and the caller keeps the arrays alive."""
    builder, api = unboxing.builder, unboxing.pyapi
    others: list[NativeValue] = []

    def fill(kind: Any, value: Any, place: Any) -> None:
        if isinstance(kind, Reference):
            for index, member in enumerate(kind):
                fill(member, api.tuple_getitem(value, index), cgutils.gep_inbounds(builder, place, 0, index))
        elif isinstance(kind, types.Array):
            api.numba_array_adaptor(value, builder.bitcast(place, api.voidptr))
        else:
            others.append(unboxing.unbox(kind, value))
            builder.store(others[-1].value, place)

    def clean_up() -> None:
        for other in others:
            if other.cleanup:
                other.cleanup()

    fill(kind, value, pointer := cgutils.alloca_once(builder, unboxing.context.get_value_type(kind.plain)))
    return NativeValue(pointer, api.c_api_error(), clean_up)


@box(Reference)
def _boxed(kind: Reference, pointer: Any, boxing: Any) -> Any:
    return boxing.box(kind.plain, boxing.builder.load(pointer))
