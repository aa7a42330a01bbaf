"""Teaches numba our arrays, structs, kernels and primitives. Only the compiler imports this."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.datamodel import models
from numba.core.imputils import lower_builtin, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
)
from numba.extending import register_model

from parls.native.arrays import Array, Bytes, Float64s
from parls.native.kernels import KERNELS
from parls.native.structs import Fixed, resolve_annotation

I8, I32, I64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)


class Pointer(types.Type):
    def __init__(self, kind: Any) -> None:
        self.kind = kind
        super().__init__(kind.__name__)

    @property
    def key(self) -> Any:
        return self.kind


class ArrayPointer(Pointer):
    @property
    def stored(self) -> Any:
        return ir.DoubleType() if self.kind is Float64s else ir.IntType(8 * self.kind.ITEM_BYTES)

    @property
    def item(self) -> Any:
        return types.float64 if self.kind is Float64s else types.int64


class StructPointer(Pointer):
    pass


class Kernel(types.Type):
    """A marked function, or a method with the struct that it is bound to."""

    def __init__(self, function: Callable[..., Any], struct: StructPointer | None = None) -> None:
        self.function, self.bound = function, (struct,) if struct else ()
        super().__init__(function.__qualname__)

    @property
    def key(self) -> Any:
        return self.function, self.bound


register_model(ArrayPointer)(
    lambda manager, t: models.PrimitiveModel(manager, t, t.stored.as_pointer())
)
for _kind in (StructPointer, Kernel):
    register_model(_kind)(lambda manager, t: models.PrimitiveModel(manager, t, I64.as_pointer()))


def numba_type(kind: Any) -> Any:
    plain = {
        None: types.void,
        bool: types.boolean,
        int: types.int64,
        Fixed: types.int64,
        float: types.float64,
    }
    if kind in plain:
        return plain[kind]
    return ArrayPointer(kind) if issubclass(kind, Array) else StructPointer(kind)


def tagged(access: Any, region: str = "item") -> Any:
    """Tells LLVM that array items and struct fields never share memory."""
    module = access.module
    kind = module.add_metadata([region, module.add_metadata(["parls"]), I64(0)])
    access.set_metadata("tbaa", module.add_metadata([kind, kind, I64(0)]))
    return access


def type_calls(function: Any, signature_for: Callable[..., Any]) -> None:
    """`signature_for` takes the arguments' types, and gives None for those that it refuses."""

    def generic(self: Any, arguments: Any, keywords: Any) -> Any:
        return None if keywords else signature_for(*arguments)

    template = type("Template", (AbstractTemplate,), {"key": function, "generic": generic})
    infer_global(function, types.Function(template))


def _indexing(result: Callable[[ArrayPointer], Any]) -> Callable[..., Any]:
    def signature_for(array: Any, index: Any, *item: Any) -> Any:
        if isinstance(array, ArrayPointer) and isinstance(index, types.Integer):
            return result(array)(array, types.int64, *(array.item for _ in item))
        return None

    return signature_for


type_calls(operator.getitem, _indexing(lambda array: array.item))
type_calls(operator.setitem, _indexing(lambda array: types.none))
type_calls(operator.add, _indexing(lambda array: array))
type_calls(operator.iadd, _indexing(lambda array: array))


def _item_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.gep(values[0], [values[1]], inbounds=True)


def _get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    item = tagged(builder.load(_item_address(context, builder, signature, values)))
    kind = signature.args[0].kind
    if kind is Float64s:
        return item
    return builder.zext(item, I64) if kind is Bytes else builder.sext(item, I64)


def _set_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, item = signature.args[0], values[2]
    if array.kind is not Float64s:
        item = builder.trunc(item, array.stored)
    tagged(builder.store(item, _item_address(context, builder, signature, values)))
    return context.get_dummy_value()


lower_builtin(operator.add, ArrayPointer, types.Integer)(_item_address)
lower_builtin(operator.iadd, ArrayPointer, types.Integer)(_item_address)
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
        return Kernel(method, struct) if method in KERNELS else None


def _field_address(context: Any, builder: Any, struct: Any, block: Any, name: str) -> Any:
    address = builder.gep(block, [I64(list(struct.kind.FIELDS).index(name))], inbounds=True)
    stored = context.get_value_type(numba_type(struct.kind.FIELDS[name]))
    return builder.bitcast(address, stored.as_pointer())


def _get_field(context: Any, builder: Any, struct: Any, block: Any, name: str) -> Any:
    if name not in struct.kind.FIELDS:  # A constant, or a method, which is held as its struct.
        return I64(int(getattr(struct.kind, name))) if name.isupper() else block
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

    def signature_for(*kinds: Any) -> Any:
        whole = types.Integer, types.Boolean
        widened = [types.int64 if isinstance(kind, whole) else kind for kind in kinds]
        return returned(*widened) if len(kinds) == len(arguments) else None

    def register(emit: Callable[..., Any]) -> None:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            emitted = emit(builder, *values)
            return context.get_dummy_value() if returned is types.void else emitted

        type_calls(reference, signature_for)
        lower_builtin(reference, *[types.Any] * len(arguments))(generate)

    return register


def call_intrinsic(builder: Any, name: str, result: Any, *values: Any) -> Any:
    """Calls an `llvm.*` function, whose `name` carries its type suffixes."""
    function = builder.module.globals.get(name) or ir.Function(
        builder.module, ir.FunctionType(result, [value.type for value in values]), name
    )
    return builder.call(function, values)
