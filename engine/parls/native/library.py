"""The unit of compiling and caching."""

from __future__ import annotations

import hashlib
import sys
from typing import Any, NamedTuple

import llvmlite

from parls.native.kernels import Declaration
from parls.native.linker import ask
from parls.native.sources import compiler_digest, dependencies
from parls.native.target import cpu


class Library(NamedTuple):
    """The entries of one module, for one variant: the subclass that stands in for a struct."""

    module: str
    variant: type | None

    @property
    def name(self) -> str:
        return f"{self.module}.{self.variant.__name__}" if self.variant else self.module

    @property
    def modules(self) -> tuple[str, ...]:
        return (self.module, self.variant.__module__) if self.variant else (self.module,)

    def entries(self) -> list[Any]:
        members = vars(sys.modules[self.module]).values()
        found = (
            each for each in members if isinstance(each, Declaration) and each.module == self.module
        )
        return list(dict.fromkeys(found))

    def callable_entries(self) -> list[Any]:
        return [each for each in self.entries() if each.argument_kinds(self.variant) is not None]

    def file_name(self) -> str:
        """Changes with anything that the object code depends on."""
        system = sys.platform, ask("ProcessTriple").partition("-")[0]
        facts = self.name, self.modules, llvmlite.__version__, system, cpu()
        digest = hashlib.sha256(repr(facts).encode() + compiler_digest())
        digest.update(b"".join(dependencies(*self.modules).values()))
        return f"{self.name}-{digest.hexdigest()[:24]}.o"
