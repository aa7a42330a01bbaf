"""Teaches numba our arrays, structs, kernels and primitives. Only the compiler imports this."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import cache, wraps
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.datamodel import models
from numba.core.imputils import lower_builtin, lower_getattr_generic, lower_setattr_generic
from numba.core.types.misc import VarArg
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr
from numba.extending import overload, register_model, type_callable

from parls.native.arrays import Array, Bytes, Float64s
from parls.native.kernels import KERNELS
from parls.native.structs import Fixed, resolve_annotation

I8, I32, I64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)
# No reference counts, and division by zero does not raise: kernels need no runtime.
OPTIONS = {"_nrt": False, "error_model": "numpy"}


class Pointer(types.Type):
    def __init__(self, kind: Any) -> None:
        self.kind = kind
        super().__init__(f"{kind.__module__}.{kind.__name__}")


class ArrayPointer(Pointer):
    @property
    def stored(self) -> Any:
        return ir.DoubleType() if self.kind is Float64s else ir.IntType(8 * self.kind.ITEM_BYTES)

    @property
    def item(self) -> Any:
        return types.float64 if self.kind is Float64s else types.int64


class StructPointer(Pointer):
    pass


register_model(ArrayPointer)(
    lambda manager, t: models.PrimitiveModel(manager, t, t.stored.as_pointer())
)
register_model(StructPointer)(
    lambda manager, t: models.PrimitiveModel(manager, t, I64.as_pointer())
)


def numba_type(kind: Any) -> Any:
    plain = {None: types.void, int: types.int64, Fixed: types.int64, float: types.float64}
    if kind in plain:
        return plain[kind]
    return ArrayPointer(kind) if issubclass(kind, Array) else StructPointer(kind)


def tagged(access: Any, region: str = "item") -> Any:
    """Tells LLVM that array items and struct fields never share memory."""
    module = access.module
    kind = module.add_metadata([region, module.add_metadata(["parls"]), I64(0)])
    access.set_metadata("tbaa", module.add_metadata([kind, kind, I64(0)]))
    return access


def _is_index(array: Any, index: Any) -> bool:
    return isinstance(array, ArrayPointer) and isinstance(index, types.Integer)


type_callable(operator.getitem)(lambda _: lambda a, i: a.item if _is_index(a, i) else None)
type_callable(operator.setitem)(lambda _: lambda a, i, x: types.none if _is_index(a, i) else None)
type_callable(operator.add)(lambda _: lambda a, i: a if _is_index(a, i) else None)


def _item_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    index = context.cast(builder, values[1], signature.args[1], types.int64)
    return builder.gep(values[0], [index], inbounds=True)


def _get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    item = tagged(builder.load(_item_address(context, builder, signature, values)))
    kind = signature.args[0].kind
    if kind is Float64s:
        return item
    return builder.zext(item, I64) if kind is Bytes else builder.sext(item, I64)


def _set_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = signature.args[0]
    item = context.cast(builder, values[2], signature.args[2], array.item)
    if array.kind is not Float64s:
        item = builder.trunc(item, array.stored)
    tagged(builder.store(item, _item_address(context, builder, signature, values)))
    return context.get_dummy_value()


lower_builtin(operator.add, ArrayPointer, types.Integer)(_item_address)
lower_builtin(operator.getitem, ArrayPointer, types.Integer)(_get_item)
lower_builtin(operator.setitem, ArrayPointer, types.Integer, types.Any)(_set_item)


class _StructFields(AttributeTemplate):  # type: ignore[misc]
    key = StructPointer

    def generic_resolve(self, struct: StructPointer, name: str) -> Any:
        if name in struct.kind.FIELDS:
            return numba_type(struct.kind.FIELDS[name])
        if name.isupper() and hasattr(struct.kind, name):
            return types.int64
        method = getattr(struct.kind, name, None)
        return _bound_method(struct, method) if method in KERNELS else None


def _field_address(context: Any, builder: Any, struct: Any, block: Any, name: str) -> Any:
    address = builder.gep(block, [I64(list(struct.kind.FIELDS).index(name))], inbounds=True)
    stored = context.get_value_type(numba_type(struct.kind.FIELDS[name]))
    return builder.bitcast(address, stored.as_pointer())


def _get_field(context: Any, builder: Any, struct: Any, block: Any, name: str) -> Any:
    if name.isupper():
        return I64(int(getattr(struct.kind, name)))
    field = builder.load(_field_address(context, builder, struct, block, name))
    if struct.kind.FIELDS[name] not in (int, float):
        field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return tagged(field, f"field {name}")


def _set_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    struct, given = signature.args
    kind = struct.kind.FIELDS[name]
    if kind not in (int, float):
        raise TypeError(f"a kernel cannot assign {struct.kind.__name__}.{name}")
    field = context.cast(builder, values[1], given, numba_type(kind))
    address = _field_address(context, builder, struct, values[0], name)
    tagged(builder.store(field, address), f"field {name}")


infer_getattr(_StructFields)
lower_getattr_generic(StructPointer)(_get_field)
lower_setattr_generic(StructPointer)(_set_field)


def lowers(reference: Callable[..., Any]) -> Callable[[Callable[..., Any]], None]:
    """Compiles calls of a plain Python primitive to the IR that `emit(builder, *values)` builds."""
    *arguments, result = reference.__annotations__.values()
    returned = numba_type(resolve_annotation(result, reference.__module__))

    def register(emit: Callable[..., Any]) -> None:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            widened = [
                context.cast(builder, value, kind, types.int64)
                if isinstance(kind, types.Integer | types.Boolean)
                else value
                for value, kind in zip(values, signature.args, strict=True)
            ]
            emitted = emit(builder, *widened)
            return context.get_dummy_value() if returned is types.void else emitted

        type_callable(reference)(lambda _: wraps(reference)(lambda *kinds: returned(*kinds)))
        lower_builtin(reference, *[types.Any] * len(arguments))(generate)

    return register


def call_intrinsic(builder: Any, name: str, result: Any, *values: Any) -> Any:
    """Calls an `llvm.*` function, whose `name` carries its type suffixes."""
    function = builder.module.globals.get(name) or ir.Function(
        builder.module, ir.FunctionType(result, [value.type for value in values]), name
    )
    return builder.call(function, values)


def register_kernels() -> None:
    """Makes every marked function and method that has been imported callable from kernels."""
    for function, always_inlined in KERNELS.items():
        options = OPTIONS | {"forceinline": always_inlined, "no_cfunc_wrapper": True}
        overload(function, jit_options=options, strict=False)(_choosing(function))


def _choosing(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments: function


@cache
def _bound_method(struct: StructPointer, method: Callable[..., Any]) -> Any:
    class Template(AbstractTemplate):  # type: ignore[misc]
        key = (struct, method)

        def generic(self, arguments: Any, keywords: Any) -> Any:
            function = self.context.resolve_value_type(method)
            signature = function.get_call_type(self.context, (struct, *arguments), keywords)
            return signature.as_method()

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        compiled = context.get_function(
            context.typing_context.resolve_value_type(method), signature
        )
        context.add_linking_libs(getattr(compiled, "libs", ()))
        return compiled(builder, values)

    lower_builtin(Template.key, VarArg(types.Any))(call)
    return types.BoundFunction(Template, struct)
