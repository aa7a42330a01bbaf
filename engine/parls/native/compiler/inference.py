"""Numba's reading of a kernel's bytecode and its type inference, once for each signature."""

from __future__ import annotations

import inspect
from functools import cache
from typing import Any, NamedTuple

from numba.core import bytecode, cpu, errors, interpreter, typeinfer, typing
from numba.core.callconv import create_error_model
from numba.core.registry import cpu_target
from numba.core.types.misc import unliteral
from numba.core.typing import mathdecl
from numba.cpython import builtins, iterators, mathimpl, numbers, rangeobj, tupleobj  # noqa: F401

from parls.native.compiler.built_ins import STAND_INS
from parls.native.kernels import KERNELS
from parls.native.lowering import Kernel, numba_type
from parls.native.structs import resolve_annotation


class Specialisation(NamedTuple):
    """A kernel, with the types of the arguments that it is called with."""

    function: Any
    arguments: tuple[Any, ...]

    @property
    def result(self) -> Any:
        """A plain annotation saves looking into the function, which may then call itself."""
        return _annotated_result(self.function) or inferred(self)[1]


def bound_arguments(function: Any, arguments: Any, keywords: Any, default: Any) -> list[Any]:
    """One for each parameter. `default(value)` stands for an argument that the call leaves out."""
    if not keywords and len(arguments) == function.__code__.co_argcount:
        return list(arguments)
    signature = inspect.signature(function)
    try:
        given = signature.bind(*arguments, **dict(keywords)).arguments
    except TypeError as error:
        raise errors.TypingError(f"{function.__name__}: {error}") from None
    return [
        given[name] if name in given else default(parameter.default)
        for name, parameter in signature.parameters.items()
    ]


class _Typing(typing.Context):  # type: ignore[misc]
    def init(self) -> None:
        self._signatures: dict[Any, Any] = {}

    def load_additional_registries(self) -> None:
        self.install_registry(mathdecl.registry)

    def resolve_value_type(self, value: Any) -> Any:
        if callable(value):
            if value in KERNELS:
                return Kernel(value)
            value = STAND_INS.get(value, value)
        return super().resolve_value_type(value)

    def resolve_function_type(self, callee: Any, arguments: Any, keywords: Any) -> Any:
        if isinstance(callee, Kernel):
            given = *callee.bound, *arguments
            kinds = bound_arguments(callee.function, given, keywords, self.resolve_value_type)
            instance = Specialisation(callee.function, tuple(map(unliteral, kinds)))
            return instance.result(*instance.arguments)
        # Numba would try each of an operator's dozens of templates again at every use.
        call = callee, *arguments, *dict(keywords).items()
        if not self._signatures.get(call):
            self._signatures[call] = super().resolve_function_type(callee, arguments, keywords)
        return self._signatures[call]


class _Target(cpu.CPUContext):  # type: ignore[misc]
    """Without the half second that numba spends on loading NumPy's, lists' and strings' code."""

    def load_additional_registries(self) -> None:
        self.install_registry(mathimpl.registry)

    def post_lowering(self, module: Any, library: Any) -> None:
        """Numba would link its runtime, which kernels do not use."""


@cache
def target_context() -> Any:
    """Takes the place of numba's own, so this is only for a process that compiles nothing else."""
    target = _Target(_Typing())
    cpu_target._toplevel_typing_context = target.typing_context
    cpu_target._toplevel_target_context = target
    # No reference counts, and division by zero does not raise: kernels need no runtime.
    return target.subtarget(enable_nrt=False, error_model=create_error_model("numpy", target))


@cache
def untyped(function: Any) -> Any:
    identity = bytecode.FunctionIdentity.from_function(function)
    return interpreter.Interpreter(identity).interpret(bytecode.ByteCode(identity))


class _Inferer(typeinfer.TypeInferer):  # type: ignore[misc]
    """Gives a variable one type for all its values, which saves numba's pass that renames them."""

    def lock_type(self, name: str, kind: Any, loc: Any, literal_value: Any = None) -> None:
        if name.startswith("arg."):
            super().lock_type(name, kind, loc, literal_value)
        else:
            self.add_type(name, kind, loc)


@cache
def inferred(instance: Specialisation) -> Any:
    """The types of the variables, of the result and of the calls."""
    target, code = target_context(), untyped(instance.function)
    warnings = errors.WarningsFixer(errors.NumbaWarning)  # type: ignore[attr-defined]
    inferer = _Inferer(target.typing_context, code, warnings)
    stack = target.typing_context.callstack
    with stack.register(target.target, inferer, code.func_id, instance.arguments):
        for index, name in enumerate(code.arg_names):
            inferer.seed_argument(name, index, instance.arguments[index])
        inferer.build_constraint()
        inferer.propagate()
        variables, result, calls = inferer.unify()
    return variables, unliteral(result), calls


@cache
def _annotated_result(function: Any) -> Any:
    annotation = function.__annotations__.get("return", ...)
    if annotation not in ("bool", "int", "float", "None", bool, int, float, None):
        return None
    return numba_type(resolve_annotation(annotation, function.__module__))
