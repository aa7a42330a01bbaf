"""The decorators that mark kernels, and the call from Python into compiled code."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar

from parls.native.arrays import Array
from parls.native.structs import is_abstract, resolve_annotation

Function = TypeVar("Function", bound=Callable[..., Any])
Returned = TypeVar("Returned")

# Every marked function, and whether it is always inlined. Only the compiler reads this.
KERNELS: dict[Callable[..., Any], bool] = {}


def kernel(function: Function) -> Function:
    """Marks a function that other kernels call. Called from Python, it is interpreted."""
    KERNELS[function] = False
    return function


def inlined(function: Function) -> Function:
    """A kernel that is always merged into its caller."""
    KERNELS[function] = True
    return function


class Entry(Generic[Returned]):
    """A kernel that Python calls at native speed, without the GIL.

    Arguments are `int`, `float`, structs and arrays; the result is `int`, `float` or `None`.
    The entries of one module are compiled and cached together, once for each *variant*: the
    subclass that stands in for a struct argument.
    """

    def __init__(self, function: Callable[..., Returned]) -> None:
        self.interpreted = function
        self.__doc__ = function.__doc__
        self.module = function.__module__
        self.symbol = f"parls_{function.__name__}"
        self.loaded: dict[type | None, Callable[..., Returned]] = {}

    @cached_property
    def kinds(self) -> list[Any]:
        """The annotated types: the arguments', then the result's."""
        code, annotations = self.interpreted.__code__, self.interpreted.__annotations__
        try:
            return [
                resolve_annotation(annotations[name], self.module)
                for name in (*code.co_varnames[: code.co_argcount], "return")
            ]
        except KeyError as error:
            from parls.errors import InputError  # Here, to keep it out of the cache's key.

            raise InputError(
                f"{code.co_filename}, line {code.co_firstlineno}: annotate each argument and "
                f"the result as int, float, None, an array or a struct; see {error}"
            ) from None

    def argument_kinds(self, variant: type | None) -> tuple[Any, ...] | None:
        """None if the entry cannot be called with this variant."""
        declared = tuple(self.kinds[:-1])
        kinds = tuple(
            variant if variant and isinstance(kind, type) and issubclass(variant, kind) else kind
            for kind in declared
        )
        return None if (variant and kinds == declared) or any(map(is_abstract, kinds)) else kinds

    def load(self, variant: type | None = None) -> Callable[..., Returned]:
        """Compiles if need be."""
        if variant not in self.loaded:
            from parls.native.loader import address_of

            *arguments, result = self.kinds
            prototype = ctypes.CFUNCTYPE(_c_type(result), *map(_c_type, arguments))
            self.loaded[variant] = prototype(address_of(self, variant))
        return self.loaded[variant]

    def __call__(self, *arguments: Any) -> Returned:
        variant = None
        words = []
        for argument, kind in zip(arguments, self.kinds[:-1], strict=True):
            if kind is int or kind is float or kind is bool:
                words.append(kind(argument))
            elif isinstance(argument, kind):
                if type(argument) is not kind:
                    if variant not in (None, type(argument)):
                        raise TypeError("only one argument of an entry may be of a subclass")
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
    numbers = {None: None, int: ctypes.c_int64, bool: ctypes.c_int64, float: ctypes.c_double}
    return numbers.get(kind, ctypes.c_void_p)
