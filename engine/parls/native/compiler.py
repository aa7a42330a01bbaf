"""`python -m parls.native.compiler [MODULE:VARIANT] MODULE...` prints their object code."""

from __future__ import annotations

import os
import sys
from importlib import import_module
from typing import Any

# Numba only translates. One optimisation of the whole library is quicker, and as good.
os.environ.update(NUMBA_OPT="0", NUMBA_DISABLE_JIT="0", NUMBA_BOUNDSCHECK="0")

import llvmlite.binding as llvm
import msgspec
import numba

from parls.native.cache import sources_of
from parls.native.kernels import Entry
from parls.native.lowering import OPTIONS, numba_type, register_kernels
from parls.native.structs import Struct
from parls.native.target import target_machine


def _signature(entry: Entry[Any], variant: type[Struct] | None) -> Any:
    """None if the entry belongs to another variant's library."""
    bases = [
        kind
        for kind in entry.kinds
        if isinstance(kind, type) and issubclass(kind, Struct) and kind.__subclasses__()
    ]
    replaced = [base for base in bases if variant and issubclass(variant, base)]
    if not replaced and (variant or bases):
        return None
    *arguments, result = (numba_type(variant if k in replaced else k) for k in entry.kinds)
    return result(*arguments)


def translate(module: str, variant: type[Struct] | None) -> Any:
    """One LLVM module that exports each entry as `parls_<name>`."""
    library = llvm.parse_assembly("")
    exported = set()
    for name, entry in vars(sys.modules[module]).items():
        is_own = isinstance(entry, Entry) and entry.interpreted.__module__ == module
        if is_own and (signature := _signature(entry, variant)):
            function = numba.cfunc(signature, **OPTIONS)(entry.interpreted)
            part = llvm.parse_assembly(function.inspect_llvm())
            part.get_function(function.native_name).name = f"parls_{name}"
            exported.add(f"parls_{name}")
            library.triple, library.data_layout = part.triple, part.data_layout
            library.link_in(part)
    for symbol in (*library.functions, *library.global_variables):
        if not symbol.is_declaration and symbol.name not in exported:
            symbol.linkage = "internal"
    return library


def optimise(library: Any, machine: Any) -> None:
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization = options.slp_vectorization = True
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(library, builder)
    unresolved = [
        function.name
        for function in library.functions
        if function.is_declaration and function.name.startswith(("NRT_", "numba_", "Py"))
    ]
    if unresolved:
        raise SystemExit(f"a kernel can raise or allocate: it needs {', '.join(unresolved)}")


def main(arguments: list[str]) -> None:
    modules = [argument.partition(":")[0] for argument in arguments]
    for module in modules:
        import_module(module)
    for module in sources_of(*modules):
        if module.endswith("_llvm"):
            import_module(module)
    register_kernels()
    variant = None
    if name := arguments[0].partition(":")[2]:
        variant = getattr(sys.modules[modules.pop(0)], name)
    machine = target_machine()
    objects = []
    for module in modules:
        library = translate(module, variant)
        optimise(library, machine)
        objects.append(machine.emit_object(library))
    sys.stdout.buffer.write(msgspec.msgpack.encode(objects))


if __name__ == "__main__":
    main(sys.argv[1:])
