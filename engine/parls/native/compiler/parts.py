"""Numba's lowering of one kernel to LLVM's IR, in which other kernels are only declared.

Numba's own pipeline would link, optimise and assemble each function with all that it calls.
"""

from __future__ import annotations

import linecache
from functools import cache
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core import cgutils, compiler, funcdesc, targetconfig, types
from numba.core.imputils import lower_constant
from numba.core.ir import Raise, Return, Var
from numba.core.lowering import Lower

from parls.native.compiler.inference import (
    Specialisation,
    bound_arguments,
    inferred,
    target_context,
    untyped,
)
from parls.native.kernels import KERNELS
from parls.native.lowering import Kernel

_names: dict[Specialisation, str] = {}

lower_constant(Kernel)(lambda context, builder, kind, value: context.get_constant_null(kind))


class CompileError(Exception):
    """The message names the kernel's file and line."""


class KernelPart:
    """One kernel's IR. To numba, it is the code library that the kernel is lowered into."""

    def __init__(self) -> None:
        self.module: Any = None
        self.callees: list[Specialisation] = []
        self.subroutines: list[Any] = []  # What numba compiled for built-in functions.
        self._reload_init: set[Any] = set()

    def create_ir_module(self, name: str) -> Any:
        return target_context().create_module(name)

    def add_ir_module(self, module: Any) -> None:
        self.module = llvm.parse_assembly(str(module))

    def add_linking_library(self, library: Any) -> None:
        self.subroutines.append(library)


def _declare(module: Any, instance: Specialisation) -> Any:
    name = _names.setdefault(instance, f"{instance.function.__qualname__}.{len(_names)}")
    kind = target_context().call_conv.get_function_type(instance.result, instance.arguments)
    return cgutils.get_or_insert_function(module, kind, name)


def call(builder: Any, instance: Specialisation, values: Any) -> Any:
    _, result = target_context().call_conv.call_function(
        builder, _declare(builder.module, instance), instance.result, instance.arguments, values
    )
    return result


class _Lower(Lower):  # type: ignore[misc]
    def setup_function(self, description: Any) -> None:
        kernel = self.func_ir.func_id.func
        self.function = _declare(self.module, Specialisation(kernel, description.argtypes))
        if KERNELS.get(kernel):
            self.function.attributes.add("alwaysinline")
        self.entry_block = self.function.append_basic_block("entry")
        self.builder = ir.IRBuilder(self.entry_block)
        self.call_helper = self.call_conv.init_call_helper(self.builder)

    def lower_inst(self, statement: Any) -> None:
        if isinstance(statement, Raise):
            raise TypeError("a kernel cannot raise or assert")
        if isinstance(statement, Return):
            given, wanted = self.typeof(statement.value.name), self.fndesc.restype
            loses = isinstance(given, types.Float) and not isinstance(wanted, types.Float)
            if (
                loses
                or isinstance(given, types.optional)
                or (given == types.none) != (wanted == types.none)
            ):
                raise TypeError(f"it returns {given}, but is annotated to return {wanted}")
            self.call_conv.return_value(self.builder, self._returned(statement.value, wanted))
        else:
            super().lower_inst(statement)

    def _returned(self, given: Any, kind: Any) -> Any:
        return self.context.get_return_value(self.builder, kind, self._cast_var(given, kind))

    def lower_call(self, result: Any, expression: Any) -> Any:
        callee = self.typeof(expression.func.name)
        if not isinstance(callee, Kernel):
            return super().lower_call(result, expression)
        instance = Specialisation(callee.function, self.fndesc.calltypes[expression].args)
        given = [expression.func] * len(callee.bound) + list(expression.args)
        arguments = bound_arguments(callee.function, given, expression.kws, lambda value: value)
        values = list(map(self._argument, arguments, instance.arguments))
        self.library.callees.append(instance)
        returned = call(self.builder, instance, values)
        return self.context.cast(self.builder, returned, instance.result, result)

    def _argument(self, given: Any, kind: Any) -> Any:
        if not isinstance(given, Var):
            return self.context.get_constant_generic(self.builder, kind, given)
        if isinstance(self.typeof(given.name), Kernel):
            return self.loadvar(given.name)  # A bound method is held as its struct.
        return self._cast_var(given, kind)


@cache
def lowered(instance: Specialisation) -> KernelPart:
    target, part, lower = target_context(), KernelPart(), None
    try:
        with targetconfig.ConfigStack().enter(compiler.Flags()), target.push_code_library(part):
            code, (variables, _, calls) = untyped(instance.function), inferred(instance)
            description = funcdesc.PythonFunctionDescriptor.from_specialized_function(
                code, variables, instance.result, calls, target.mangler, False, False, ()
            )
            lower = _Lower(target, part, description, code)
            lower.lower()
    except Exception as error:  # Numba raises many kinds, and the user needs the line of each.
        place = lower.loc if lower else getattr(error, "loc", None)
        raise CompileError(_explained(error, place, instance.function.__code__)) from error
    return part


def _explained(error: Exception, place: Any, code: Any) -> str:
    path, line = getattr(place, "filename", None), getattr(place, "line", None)
    if not path or not line:
        path, line = code.co_filename, code.co_firstlineno
    # Numba goes on to list every signature that it knows, and where it was in its own work.
    cause = str(error).strip().partition("\n\nFile ")[0].partition("There are ")[0]
    cause = " ".join(cause.partition("\nDuring:")[0].split())
    if cause.startswith("Untyped global name"):
        cause += "; mark a function @kernel to call it from a kernel"
    return f"{path}, line {line}: {cause}\n    {linecache.getline(path, line).strip()}"
