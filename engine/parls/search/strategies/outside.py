"""Strategies from outside the package, named `MODULE:NAME` or `FILE.py:NAME`.

Loading one runs its file. So only the start of a run may load it, and never the reading of
settings, which also come from recordings and results.
"""

from __future__ import annotations

import importlib
import os
import sys
from types import ModuleType

from parls.errors import InputError
from parls.native import Entry
from parls.search.strategies.strategy import Parameter, Strategy

# Set while a strategy's file runs, in whichever process: a script that solves at its top level
# would otherwise start run after run.
_LOADING = "_PARLS_LOADS_STRATEGY"


def is_reference(text: object) -> bool:
    source, _, name = text.rpartition(":") if isinstance(text, str) else ("", "", "")
    is_module = all(part.isidentifier() for part in source.split("."))
    return name.isidentifier() and (is_module or source.endswith(".py"))


def reference_to(strategy: Strategy) -> str:
    """Names a strategy by its file, from which other processes can load it."""
    _check(strategy, repr(strategy.name))
    modules = [sys.modules.get(strategy.run.interpreted.__module__), *sys.modules.copy().values()]
    for module in modules:
        found = getattr(module, "__dict__", {})
        names = [name for name, each in found.items() if each is strategy]
        if names and os.path.isfile(path := found.get("__file__") or ""):
            return f"{os.path.abspath(path)}:{names[0]}"
    raise InputError(
        f"the strategy {strategy.name!r} is compiled from its source, so define it at the top "
        "level of a file, and import it from there"
    )


def located(reference: str) -> str:
    """The same strategy, named so that a process in any folder finds it."""
    if loading := os.environ.get(_LOADING):
        raise InputError(
            f"{loading} starts a run when it is imported, and every rank imports it; "
            'put the run under `if __name__ == "__main__":`'
        )
    source, _, name = reference.rpartition(":")
    load_strategy(reference)
    return f"{os.path.abspath(_module(source).__file__ or source)}:{name}"


def load_strategy(reference: str) -> Strategy:
    source, _, name = reference.rpartition(":")
    found = vars(_module(source))
    if not isinstance(strategy := found.get(name), Strategy):
        names = [key for key, each in found.items() if isinstance(each, Strategy)]
        fix = f"it has {', '.join(names)}" if names else "define one with parls.kit.Strategy"
        raise InputError(f"{source} has no Strategy named {name}; {fix}")
    _check(strategy, reference)
    return strategy


def _module(source: str) -> ModuleType:
    if not source.endswith(".py"):
        return _imported(source, os.getcwd(), source)
    path = os.path.abspath(os.path.expanduser(source))
    if not os.path.isfile(path):
        raise InputError(f"there is no strategy file {source}")
    folder, name = os.path.split(path.removesuffix(".py").removesuffix(f"{os.sep}__init__"))
    if "." in name:
        raise InputError(f"Python cannot import {source}; leave only one dot in its name")
    while os.path.isfile(os.path.join(folder, "__init__.py")):
        folder, package = os.path.split(folder)
        name = f"{package}.{name}"
    module = _imported(name, folder, source)
    if os.path.realpath(vars(module).get("__file__") or "") != os.path.realpath(path):
        raise InputError(f"Python has another module named {name}; rename {source}")
    return module


def _imported(name: str, folder: str, source: str) -> ModuleType:
    if name in sys.modules:
        return sys.modules[name]
    if folder not in sys.path:
        sys.path.append(folder)  # Last, so that no file in it hides a module that we need.
    importlib.invalidate_caches()
    os.environ[_LOADING] = source
    try:
        return importlib.import_module(name)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}."):
            raise InputError(
                f"there is no module {name} for the strategy; install it, or give FILE.py:NAME"
            ) from None
        raise InputError(f"{_place_of(error) or source}: {_cause(error)}") from error
    finally:
        os.environ.pop(_LOADING, None)


def _cause(error: BaseException) -> str:
    return f"{type(error).__name__}: {error.msg if isinstance(error, SyntaxError) else error}"


def _place_of(error: BaseException) -> str | None:
    """The last line that ran outside this package and Python's own import machinery."""
    import traceback

    if isinstance(error, SyntaxError):
        return f"{error.filename}, line {error.lineno}"
    package = os.path.dirname(sys.modules["parls"].__file__ or "")
    ours = ("<", package + os.sep, os.path.dirname(importlib.__file__))
    frames = [
        f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith(ours)
    ]
    return f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else None


def _check(strategy: Strategy, reference: str) -> None:
    for role in ("begin", "run"):
        kernel = getattr(strategy, role)
        if not isinstance(kernel, Entry) or len(kernel.interpreted.__annotations__) != 3:
            raise InputError(
                f"`{role}` of the strategy {reference} must be marked @entry and annotated, "
                f"as in `def {role}(search: Search, state: MyState) -> None`"
            )
    state = strategy.run.kinds[1]
    for name, parameter in strategy.parameters.items():
        if name not in getattr(state, "FIELDS", ()):
            raise InputError(f"the parameter {name} of {reference} must be a field of its state")
        if not isinstance(parameter, Parameter) or not 0 <= parameter.low <= parameter.high:
            raise InputError(
                f"the parameter {name} of {reference} must be a Parameter(low, high), "
                "with 0 <= low <= high"
            )
        if not parameter.is_integer and state.FIELDS[name] is not float:
            raise InputError(f"the parameter {name} of {reference} has fractions; make it a float")
