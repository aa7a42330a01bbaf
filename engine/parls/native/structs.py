"""Named fields over one block of memory, which Python and kernels both read and write."""

from __future__ import annotations

import sys
from ctypes import addressof, c_char
from typing import Annotated, Any, ClassVar

from parls.native.arrays import Array, Integers

# An integer that no kernel assigns, so compiled code may keep it in a register.
Fixed = Annotated[int, "fixed"]

FIELD_BYTES = 8


def resolve_annotation(annotation: Any, module: str) -> Any:
    """The type behind a plain name; far quicker to import and run than `get_type_hints`."""
    if not isinstance(annotation, str):
        return annotation
    scope = {"bool": bool, "int": int, "float": float, "None": None}
    return scope[annotation] if annotation in scope else vars(sys.modules[module])[annotation]


class _Number:
    def __init__(self, index: int, block: str) -> None:
        self.index, self.block = index, block

    def __get__(self, struct: Struct, owner: type | None = None) -> Any:
        return self if struct is None else getattr(struct, self.block)[self.index]

    def __set__(self, struct: Struct, number: Any) -> None:
        getattr(struct, self.block)[self.index] = number


class _Reference:
    def __init__(self, index: int, kind: type) -> None:
        self.index, self.kind = index, kind

    def __get__(self, struct: Struct, owner: type | None = None) -> Any:
        return self if struct is None else struct._referents[self.index]

    def __set__(self, struct: Struct, referent: Any) -> None:
        if not isinstance(referent, self.kind):
            if not issubclass(self.kind, Array):
                raise TypeError(f"expected {self.kind.__name__}, not {type(referent).__name__}")
            referent = self.kind(referent)
        struct._referents[self.index] = referent  # Keeps the memory alive.
        struct._integers[self.index] = referent.address


class Struct:
    """Annotate fields as `int`, `Fixed`, `float`, an `Array` type or another struct.

    Kernels can assign `int` and `float` fields only. Methods marked `@kernel` are chosen by the
    struct's class at compile time, and a subclass may narrow a field's type: code written for
    the base class is then compiled once for each subclass that it is called with.
    """

    FIELDS: ClassVar[dict[str, Any]] = {}

    def __init_subclass__(cls) -> None:
        cls.FIELDS = cls.FIELDS | {
            name: resolve_annotation(annotation, cls.__module__)
            for name, annotation in cls.__annotations__.items()
            if not name.isupper()
        }
        for index, (name, kind) in enumerate(cls.FIELDS.items()):
            if kind in (int, Fixed, float):
                setattr(cls, name, _Number(index, "_floats" if kind is float else "_integers"))
            else:
                setattr(cls, name, _Reference(index, kind))

    def __init__(self, **fields: Any) -> None:
        """Fields that are left out start as zero. Array fields take any matching buffer."""
        block = bytearray(FIELD_BYTES * max(1, len(self.FIELDS)))
        self._integers = memoryview(block).cast("q")
        self._floats = memoryview(block).cast("d")
        self._referents: dict[int, Any] = {}
        self.address = addressof(c_char.from_buffer(block))
        for name, field in fields.items():
            if name not in self.FIELDS:
                raise TypeError(f"{type(self).__name__} has no field {name!r}")
            setattr(self, name, field)


def is_abstract(kind: Any) -> bool:
    """Whether it leaves a width or a method open, so that only its subclasses can be compiled."""
    if not isinstance(kind, type) or not issubclass(kind, Struct):
        return kind is Integers
    methods = (getattr(member, "__code__", None) for member in vars(kind).values())
    return Integers in kind.FIELDS.values() or any(
        code.co_names == ("NotImplementedError",) for code in methods if code
    )
