"""Installs Par-LS outside the checkout and runs it there: `python -m tests.installs [all]`.

By default the wheel, on the oldest Python that we declare with pip and with the lowest versions
that we declare, and on the newest with `uv tool`. `all` adds the sdist and the git URL, which holds
only what is committed. Needs uv.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.dashboard.pseudo_terminal import Terminal

ROOT = Path(__file__).parent.parent
PATIENCE = 600


def run(*command, **options):
    words = list(map(str, command))
    return subprocess.run(words, check=True, timeout=PATIENCE, stdout=subprocess.PIPE, **options)


def find_python(version):
    pyenv = Path(os.environ.get("PYENV_ROOT", "~/.pyenv")).expanduser()
    for python in pyenv.glob(f"versions/{version}.*/bin/python"):
        return python
    run("uv", "python", "install", version)
    return run("uv", "python", "find", "--system", version, text=True).stdout.strip()


def with_pip(source, python, folder):
    run(python, "-m", "venv", folder / "venv")
    run(folder / "venv/bin/pip", "install", "--quiet", source)


def with_uv_tool(source, python, folder):
    places = {"UV_TOOL_DIR": str(folder / "tools"), "UV_TOOL_BIN_DIR": str(folder / "venv/bin")}
    run("uv", "tool", "install", "--quiet", "--python", python, source, env=os.environ | places)


def with_lowest_versions(source, python, folder):
    run("uv", "venv", "--quiet", "--python", python, folder / "venv")
    install = "uv", "pip", "install", "--quiet", "--python", folder / "venv"
    run(*install, "--resolution", "lowest-direct", "-r", ROOT / "pyproject.toml")
    run(*install, "--no-deps", source)


def try_out(folder):
    """With a cold cache, and neither the environment's `bin` nor the checkout within reach."""
    os.chdir(folder)
    own = {"PATH": os.defpath, "PARLS_CACHE_DIR": str(folder), "PARLS_DATA_DIR": str(folder)}
    solve = [
        "solve",
        "rb30",
        "--ranks",
        "3",
        "--strategy",
        "paper",
        "--iterations",
        "1000",
        "--json",
    ]
    result = json.loads(run(folder / "venv/bin/parls", *solve, env=os.environ | own).stdout)
    assert [island["iterations"] for island in result["islands"]] == [1000, 1000]
    with Terminal("--demo", command=[folder / "venv/bin/parls-tui"], **own) as terminal:
        terminal.wait_for("64/64", seconds=PATIENCE)
        terminal.type("s")
        terminal.wait_for("stopped on request")
        terminal.type("q")
        assert terminal.finish() == 0
    for package in ("parls", "parls_tui"):
        assert any(folder.glob(f"**/site-packages/{package}/py.typed"))
    os.chdir(ROOT)


def main():
    oldest, *_, newest = re.findall(r"Python :: (3\.\d+)", (ROOT / "pyproject.toml").read_text())
    with tempfile.TemporaryDirectory() as built:
        run("uv", "build", "--quiet", "--out-dir", built, ROOT)
        sources = list(Path(built).glob("*.whl"))
        if sys.argv[1:] == ["all"]:
            sources += [*Path(built).glob("*.tar.gz"), f"git+{ROOT.as_uri()}"]
        ways = (with_pip, oldest), (with_lowest_versions, oldest), (with_uv_tool, newest)
        for source in sources:
            for install, version in ways:
                with tempfile.TemporaryDirectory() as folder:
                    install(source, find_python(version), Path(folder))
                    try_out(Path(folder))
                print(f"{Path(source).name}, {install.__name__}, Python {version}: works")


if __name__ == "__main__":
    main()
