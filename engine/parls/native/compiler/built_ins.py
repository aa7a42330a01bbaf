"""Stand-ins for the built-in functions that kernels use most, in a few instructions each.

Numba compiles `min`, `int` and `**` from Python at their first use, and its `range` takes dozens of
instructions a loop, all of which LLVM must then remove again.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.datamodel import models
from numba.core.imputils import lower_builtin
from numba.core.types.common import SimpleIterableType, SimpleIteratorType
from numba.core.types.misc import VarArg, unliteral
from numba.extending import register_model

from parls.native.lowering import I64, call_intrinsic, type_calls

_NUMBERS = types.Integer, types.Boolean, types.Float
_BOUNDS = ir.LiteralStructType([I64, I64, I64])  # Start, stop and step.
_CURSOR = ir.LiteralStructType([I64.as_pointer(), I64, I64])


class _RangeIterator(SimpleIteratorType):
    pass


class _Range(SimpleIterableType):
    pass


_ITERATOR = _RangeIterator("range iterator", types.int64)
_RANGE = _Range("range", _ITERATOR)
register_model(_Range)(lambda manager, t: models.PrimitiveModel(manager, t, _BOUNDS))
register_model(_RangeIterator)(lambda manager, t: models.PrimitiveModel(manager, t, _CURSOR))


STAND_INS: dict[Any, Any] = {}


def _stand_in(function: Any, signature_for: Callable[..., Any], emit: Callable[..., Any]) -> None:
    """Types and lowers a copy of `function`, which leaves numba's own definitions out of play."""

    def copy() -> None: ...

    copy.__name__ = copy.__qualname__ = function.__name__
    STAND_INS[function] = copy
    type_calls(copy, signature_for)
    lower_builtin(copy, VarArg(types.Any))(emit)


def _type_range(*bounds: Any) -> Any:
    are_whole = all(isinstance(bound, _NUMBERS[:2]) for bound in bounds)
    return _RANGE(*[types.int64] * len(bounds)) if are_whole and 0 < len(bounds) < 4 else None


def _type_alike(*numbers: Any) -> Any:
    if len(numbers) < 2 or not all(isinstance(number, _NUMBERS) for number in numbers):
        return None
    kind = types.float64 if types.float64 in numbers else types.int64
    return kind(*[kind] * len(numbers))


def _type_conversion(result: Any, *number: Any) -> Any:
    is_number = len(number) == 1 and isinstance(number[0], _NUMBERS)
    return result(unliteral(number[0])) if is_number else None


def _make_range(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    bounds = [*given, I64(1)][:3] if len(given) > 1 else [I64(0), *given, I64(1)]
    return cgutils.make_anonymous_struct(builder, bounds)


def _start_range(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    start, stop, step = cgutils.unpack_tuple(builder, given[0], 3)
    counter = cgutils.alloca_once(builder, I64)
    builder.store(start, counter)
    return cgutils.make_anonymous_struct(builder, [counter, stop, step])


def _next_in_range(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    counter, stop, step = cgutils.unpack_tuple(builder, given[0], 3)
    index = builder.load(counter)
    builder.store(builder.add(index, step, flags=["nsw"]), counter)
    rises = builder.icmp_signed(">", step, I64(0))
    goes_on = builder.select(rises, *(builder.icmp_signed(sign, index, stop) for sign in "<>"))
    return cgutils.make_anonymous_struct(builder, [index, goes_on])


def _extreme(sign: str, context: Any, builder: Any, signature: Any, given: Any) -> Any:
    best, *others = given
    compare = builder.icmp_signed if best.type == I64 else builder.fcmp_ordered
    for other in others:
        best = builder.select(compare(sign, other, best), other, best)
    return best


def _truth(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    is_float = isinstance(signature.args[0], types.Float)
    compare = builder.fcmp_unordered if is_float else builder.icmp_signed
    return compare("!=", given[0], given[0].type(0))


def _convert(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    return context.cast(builder, given[0], signature.args[0], signature.return_type)


def _power(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    base, exponent = given
    if base.type != I64:
        return call_intrinsic(builder, "llvm.pow.f64", base.type, base, exponent)
    product = cgutils.alloca_once_value(builder, I64(1))
    with cgutils.for_range(builder, exponent):
        builder.store(builder.mul(builder.load(product), base), product)
    return builder.load(product)


_stand_in(range, _type_range, _make_range)
lower_builtin("getiter", _Range)(_start_range)
lower_builtin("iternext", _RangeIterator)(_next_in_range)
_stand_in(min, _type_alike, partial(_extreme, "<"))
_stand_in(max, _type_alike, partial(_extreme, ">"))
_stand_in(operator.pow, _type_alike, _power)
_stand_in(bool, partial(_type_conversion, types.boolean), _truth)
_stand_in(int, partial(_type_conversion, types.int64), _convert)
_stand_in(float, partial(_type_conversion, types.float64), _convert)
