"""The call from Python into compiled code."""

from __future__ import annotations

import ctypes
import sys
import time
from collections.abc import Callable
from contextvars import ContextVar
from itertools import count
from typing import Any, TypeVar

from parls.native.arrays import Array
from parls.native.kernels import Declaration

Returned = TypeVar("Returned")

# For the whole process. One that has more to interpret is done sooner by compiling.
INTERPRETING_SECONDS = 1.0
_CALLS_PER_LOOK = 1024  # At the clock, which takes longer than a call.


class _Interpreting:
    seconds = 0.0  # Spent so far, by all steps.
    is_total = False  # An address is missing, so no compiled code may run.


_interpreting: ContextVar[_Interpreting | None] = ContextVar("interpreting", default=None)


class Entry(Declaration[Returned]):
    """A kernel that Python calls at native speed, without the GIL.

    Arguments are `int`, `float`, structs and arrays; the result is `int`, `float` or `None`.
    The entries of one module are compiled and cached together, once for each *variant*: the
    subclass that stands in for a struct argument.
    """

    def __init__(self, function: Callable[..., Returned]) -> None:
        super().__init__(function)
        self.loaded: dict[type | None, Callable[..., Returned]] = {}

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
        if (mode := _interpreting.get()) and (mode.is_total or not self._is_compiled(variant)):
            return self._interpret(arguments)
        return self.load(variant)(*words)

    def address(self, variant: type | None = None) -> int:
        """For a kernel that calls this one indirectly. It is 0 where both are interpreted."""
        if (mode := _interpreting.get()) and not self._is_compiled(variant):
            mode.is_total = True
            return 0
        return ctypes.cast(self.load(variant), ctypes.c_void_p).value or 0  # type: ignore[arg-type]

    def _is_compiled(self, variant: type | None) -> bool:
        from parls.native.loader import is_cached

        return variant in self.loaded or is_cached(self, variant)

    def _interpret(self, arguments: tuple[Any, ...]) -> Returned:
        calls, began = count(), time.thread_time()
        deadline = began + INTERPRETING_SECONDS - _Interpreting.seconds

        def check_time(*_: object) -> None:
            if not next(calls) % _CALLS_PER_LOOK and time.thread_time() > deadline:
                raise _NeedsCompilingError

        given = [
            argument if type(argument) is kind or hasattr(kind, "FIELDS") else kind(argument)
            for argument, kind in zip(arguments, self.kinds, strict=False)
        ]
        tracer = sys.gettrace()
        sys.settrace(check_time)  # Python calls it on entering any function.
        try:
            return self.interpreted(*given)
        except Exception:  # Compiled code may also read past an array's end, or cut a number.
            raise _NeedsCompilingError from None
        finally:
            sys.settrace(tracer)
            _Interpreting.seconds += time.thread_time() - began


class _NeedsCompilingError(BaseException):
    """Passes the handlers of ordinary errors."""


def without_compiling(step: Callable[[], Returned]) -> Returned:
    """Runs a step on a tiny input, with kernels that are not in the cache as plain Python.

    If that proves slow, the step is run again with compiled kernels. It must allow for that,
    and the structs that it makes must not be given to kernels afterwards.
    """
    if _Interpreting.seconds >= INTERPRETING_SECONDS:
        return step()
    token = _interpreting.set(_Interpreting())
    try:
        return step()
    except _NeedsCompilingError:
        pass
    finally:
        _interpreting.reset(token)
    return step()


def entry(function: Callable[..., Returned]) -> Entry[Returned]:
    return Entry(function)


def _c_type(kind: Any) -> Any:
    numbers = {None: None, int: ctypes.c_int64, bool: ctypes.c_int64, float: ctypes.c_double}
    return numbers.get(kind, ctypes.c_void_p)
