"""The decorators that mark kernels, and the call from Python into compiled code."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar

from parls.native.arrays import Array
from parls.native.structs import Struct, resolve_annotation

Function = TypeVar("Function", bound=Callable[..., Any])
Returned = TypeVar("Returned")

# Every marked function, and whether it is always inlined. Only the compiler reads this.
KERNELS: dict[Callable[..., Any], bool] = {}


def kernel(function: Function) -> Function:
    """Lets other kernels call `function`. Called from Python, it is interpreted."""
    KERNELS[function] = False
    return function


def inlined(function: Function) -> Function:
    """A kernel that is always merged into its caller."""
    KERNELS[function] = True
    return function


class Entry(Generic[Returned]):
    """A kernel that Python calls at native speed, without the GIL.

    Arguments are `int`, `float`, structs and arrays; the result is `int`, `float` or `None`.
    The entries of one module are compiled and cached together.
    """

    def __init__(self, function: Callable[..., Returned]) -> None:
        self.interpreted = function
        self.__doc__ = function.__doc__
        self._compiled: dict[type[Struct] | None, Callable[..., Returned]] = {}

    @cached_property
    def kinds(self) -> list[Any]:
        """The annotated types: the arguments', then the result's."""
        module = self.interpreted.__module__
        return [resolve_annotation(a, module) for a in self.interpreted.__annotations__.values()]

    def load(self, variant: type[Struct] | None = None) -> Callable[..., Returned]:
        """Compiles if need be. `variant` is the subclass that stands in for a struct argument."""
        if variant not in self._compiled:
            from parls.native.loader import address_of

            *arguments, result = self.kinds
            prototype = ctypes.CFUNCTYPE(_c_type(result), *map(_c_type, arguments))
            name, module = self.interpreted.__name__, self.interpreted.__module__
            self._compiled[variant] = prototype(address_of(module, variant, name))
        return self._compiled[variant]

    def __call__(self, *arguments: Any) -> Returned:
        variant = None
        words = []
        for argument, kind in zip(arguments, self.kinds[:-1], strict=True):
            if kind is int or kind is float:
                words.append(kind(argument))
            elif isinstance(argument, kind):
                if type(argument) is not kind:
                    variant = type(argument)
                words.append(argument.address)
            elif issubclass(kind, Array):
                words.append(kind(argument).address)
            else:
                raise TypeError(f"expected {kind.__name__}, not {type(argument).__name__}")
        return self.load(variant)(*words)


def entry(function: Callable[..., Returned]) -> Entry[Returned]:
    return Entry(function)


def _c_type(kind: Any) -> Any:
    return {None: None, int: ctypes.c_int64, float: ctypes.c_double}.get(kind, ctypes.c_void_p)
