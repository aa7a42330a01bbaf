"""Turns kernels into object code. Only a compiler process imports this, and with it numba.

Numba translates each kernel by itself. LLVM then optimises a module's entries once, together
with all that they call. Every file here is part of the cache's key.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir

from parls.native.compiler.inference import Specialisation, target_context
from parls.native.compiler.parts import CompileError, call, lowered
from parls.native.kernels import Declaration
from parls.native.lowering import I64, numba_type
from parls.native.target import target_machine


def object_code(entries: Iterable[Declaration[Any]], variant: type | None) -> bytes:
    machine = target_machine()
    module = translate(entries, variant)
    optimise(module, machine)
    code: bytes = machine.emit_object(module)
    return code


def translate(entries: Iterable[Declaration[Any]], variant: type | None) -> Any:
    """One LLVM module that exports each entry that takes this variant, under its `symbol`."""
    target_context().refresh()
    exported = {
        entry.symbol: Specialisation(entry.interpreted, tuple(map(numba_type, kinds)))
        for entry in entries
        if (kinds := entry.argument_kinds(variant)) is not None
    }
    doors = target_context().create_module("entries")
    for symbol, instance in exported.items():
        _export(doors, symbol, instance)
    module = llvm.parse_assembly(str(doors))
    linked, waiting = set(), list(exported.values())
    while waiting:
        if (instance := waiting.pop()) not in linked:
            linked.add(instance)
            part = lowered(instance)
            module.link_in(part.module, preserve=True)
            for library in part.subroutines:
                module.link_in(library._get_module_for_linking(), preserve=True)
            waiting += part.callees
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name not in exported:
            symbol.linkage = "internal"
    return module


def _export(module: Any, symbol: str, instance: Specialisation) -> None:
    """Lets C call the kernel. Every result but a float is a whole word."""
    kinds = [target_context().get_value_type(kind) for kind in instance.arguments]
    result = target_context().get_value_type(instance.result)
    result = result if result == ir.DoubleType() else I64
    door = ir.Function(module, ir.FunctionType(result, kinds), symbol)
    builder = ir.IRBuilder(door.append_basic_block())
    returned = call(builder, instance, door.args)
    if isinstance(returned.type, ir.IntType):
        returned = builder.zext(returned, I64)
    builder.ret(returned if returned.type == result else I64(0))


def optimise(module: Any, machine: Any) -> None:
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization = options.slp_vectorization = True
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    unresolved = [
        function.name
        for function in module.functions
        if function.is_declaration and function.name.startswith(("NRT_", "numba_", "Py"))
    ]
    if unresolved:
        raise CompileError(f"a kernel can raise or allocate: it needs {', '.join(unresolved)}")
