"""The decorators that mark kernels."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar

from parls.errors import InputError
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


class Declaration(Generic[Returned]):
    """What the compiler needs to know of an entry."""

    def __init__(self, function: Callable[..., Returned]) -> None:
        self.interpreted = function
        self.__doc__ = function.__doc__
        self.module = function.__module__
        self.symbol = f"parls_{function.__name__}"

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
