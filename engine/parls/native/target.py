"""The CPU that kernels are compiled for."""

from __future__ import annotations

import os
from functools import cache
from typing import Any

from parls.native.linker import ask


@cache
def cpu() -> tuple[str, str]:
    """LLVM's name and feature list. `PARLS_CPU=haswell` selects an older instruction set."""
    if name := os.environ.get("PARLS_CPU"):
        return name, "+avx2" if name in ("haswell", "x86-64-v3") else ""
    return ask("HostCPUName"), ask("HostCPUFeatures")  # Where it lists none, the name implies them.


def vector_unit() -> str:
    """The widest vector instructions of this machine, for people to read."""
    features = cpu()[1].split(",")
    for feature, name in (("+avx512bw", "AVX-512"), ("+avx2", "AVX2"), ("+sse2", "SSE2")):
        if feature in features:
            return name
    return "NEON" if ask("ProcessTriple").startswith(("aarch64", "arm64")) else "unknown"


def target_machine() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name, features = cpu()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    # As numba does: MCJIT places x86 code anywhere only in the static, large code model.
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(
        cpu=name, features=features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )
