"""Runs the manual. Each page's `python` and `sh` blocks run in order, in one folder.

A `console` block needs a terminal, a cluster or public graphs, so only its options are checked.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from parls_tui.cli.app import build_app
from parls_tui.dashboard.command import dashboard

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    return re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    names = {}
    for language, code in blocks(page):
        if language == "python":
            exec(compile(code, name_of(page), "exec"), names)
        else:
            done = subprocess.run(["sh", "-ec", code], capture_output=True, text=True, timeout=150)
            assert done.returncode == 0, code + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_command_and_option_exists(page):
    alone = typer.Typer()
    alone.command()(dashboard)
    group = typer.main.get_command(build_app())
    commands = {"parls": group, "parls-tui": typer.main.get_command(alone)}
    commands |= {f"parls {name}": command for name, command in group.commands.items()}
    text = page.read_text().replace("\\\n", " ")
    for name, rest in re.findall(
        r"(?:[`/]|^|run )(parls-tui|parls(?: [a-z]+)?) ([^`\n#]*)", text, re.M
    ):
        options = (each.opts + each.secondary_opts for each in commands[name].params)
        assert set(re.findall(r"(?<!\S)--[a-z-]+", rest)) <= {"--help"}.union(*options), rest


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
