"""Kernels from outside the package: the cache's key, faults, and compiling in the background."""

import importlib
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from parls.errors import InputError
from parls.native import Struct
from parls.native.background import are_ready, compile_ahead
from parls.native.cache import cache_folder
from parls.native.catalogue import every_library
from parls.native.library import Library
from parls.native.loader import on_compile
from tests.run.processes import wait_for

HEAD = "from parls.native import Fixed, Struct, entry, kernel\n"
ANSWER = HEAD + "{}\n@entry\ndef answer() -> int:\n    return {}\n"


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a module, which is then imported afresh."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    names = set()

    def write(name, source):
        path = tmp_path / f"{name.replace('.', '/')}.py"
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"{source}\n# {tmp_path}\n")
        names.update([name, name.partition(".")[0]])
        for each in names:
            sys.modules.pop(each, None)
        importlib.invalidate_caches()
        return importlib.import_module(name)

    yield write
    for name in names:
        sys.modules.pop(name, None)
    for path in Path(cache_folder()).glob("own_*"):
        path.unlink(missing_ok=True)


def python(code, **env):
    command = [sys.executable, "-c", code]
    done = subprocess.run(
        command, env=os.environ | env, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_an_edit_to_a_helper_takes_effect(write):
    for number in (1, 2):
        write("own_helper", f"{HEAD}@kernel\ndef number() -> int:\n    return {number}")
        module = write("own_top", ANSWER.format("import own_helper", "own_helper.number()"))
        assert module.answer() == number


@pytest.mark.parametrize(
    "statement",
    [
        "from own_package.helper import size",
        "from own_package import (\n    helper,\n)",
        "from . import helper",
        "from .helper import size as other",
        "import math, own_package.helper",
        "try:\n    from .helper import size\nexcept ImportError:\n    pass",
    ],
)
def test_the_key_follows_every_form_of_import(write, statement):
    names = []
    for size in (1, 2, 1):
        write("own_package.helper", f"size = {size}")
        write("own_package.top", ANSWER.format(statement, 0))
        names.append(Library("own_package.top", None).file_name())
    assert names[0] == names[2] != names[1]


def test_the_key_covers_numbas_version(tmp_path):
    (tmp_path / "numba").mkdir()
    (tmp_path / "numba" / "__init__.py").touch()
    shutil.copy(Path(find_spec("numba").origin).with_name("_version.py"), tmp_path / "numba")
    code = f"""import sys; sys.path.insert(0, {str(tmp_path)!r})
import parls.search.heat, parls.native.library as l
print(l.Library("parls.search.heat", None).file_name())"""
    same = python(code)
    version = tmp_path / "numba" / "_version.py"
    version.write_text(version.read_text().replace('"version": "', '"version": "1'))
    import parls.search.heat  # noqa: F401

    assert same == Library("parls.search.heat", None).file_name() != python(code)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [("state.size = unmarked()", "@kernel"), ("state.size = 1", "cannot assign State.size")],
)
def test_a_kernel_that_cannot_compile_names_its_line(write, statement, cause):
    module = write(
        "own_fault",
        f"{HEAD}class State(Struct):\n    size: Fixed\ndef unmarked(): return 1\n"
        f"@kernel\ndef inner(state: State) -> None:\n    {statement}\n"
        "@entry\ndef outer(state: State) -> None:\n    inner(state)",
    )
    with pytest.raises(InputError, match=rf"own_fault\.py, line 7: .*{cause}.*\n +state\.size"):
        module.outer(module.State())


def test_a_script_can_compile_its_own_kernels():
    assert python(ANSWER.format("", 42) + "print(answer())") == "42"


def test_kernels_arrive_in_the_background_and_that_is_announced(write):
    module, said = write("own_late", ANSWER.format("", 7)), []
    token = on_compile.set(said.append)
    compile_ahead([(module.answer, None)])
    assert not are_ready([(module.answer, None)])
    wait_for(lambda: are_ready([(module.answer, None)]))
    assert module.answer() == 7
    on_compile.reset(token)
    assert said == ["Compiling kernels of own_late, once for this machine"]


def test_the_catalogue_has_each_variant_and_no_base():
    from parls.search.shapes.dense_search import Dense16, Dense64, DenseSearch

    libraries = every_library()
    variants = {
        each.variant for each in libraries if each.module == "parls.search.strategies.paper"
    }
    assert {Dense16, Dense64} <= variants
    assert not {None, DenseSearch, Struct} & variants
    package = Path(sys.modules["parls"].__file__).parent
    marked = [path for path in package.rglob("*.py") if "\n@entry\n" in path.read_text()]
    assert len({each.module for each in libraries}) == len(marked)
