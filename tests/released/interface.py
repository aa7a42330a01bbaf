"""Describes the public interface as plain data. `python -m tests.released.interface` prints it."""

import dataclasses
import inspect
import json

import typer

import parls
from parls_tui.cli.app import build_app
from parls_tui.dashboard.command import dashboard


def describe_commands():
    alone = typer.Typer()
    alone.command()(dashboard)
    group = typer.main.get_command(build_app())
    commands = {"parls": group, "parls-tui": typer.main.get_command(alone)}
    commands |= {f"parls {name}": command for name, command in group.commands.items()}
    return {
        name: {
            "arguments": [each.name for each in command.params if _is_argument(each)],
            "options": {
                flag: "switch" if each.is_flag or each.count else "many" if each.multiple else "one"
                for each in command.params
                if not _is_argument(each)
                for flag in each.opts + each.secondary_opts
            },
        }
        for name, command in commands.items()
    }


def describe_python():
    return {name: _describe(getattr(parls, name)) for name in parls.__all__}


def _is_argument(parameter):
    return parameter.param_type_name == "argument"


def _describe(exported):
    if not inspect.isclass(exported):
        parameters = inspect.signature(exported).parameters.values()
        return {
            "positional": [
                str(_bare(each)) for each in parameters if each.kind < each.KEYWORD_ONLY
            ],
            "names": [str(_bare(each)) for each in parameters if each.kind == each.KEYWORD_ONLY],
        }
    fields = dataclasses.fields(exported) if dataclasses.is_dataclass(exported) else ()
    own = [each for each in exported.__mro__ if each.__module__.startswith("parls")]
    members = {name for each in own for name in vars(each)} | {each.name for each in fields}
    return {
        "positional": [each.name for each in fields if not each.name.startswith("_")],
        "names": sorted(name for name in members if not name.startswith("_")),
        "bases": [each.__name__ for each in exported.__mro__[1:]],
    }


def _bare(parameter):
    return parameter.replace(annotation=parameter.empty)


if __name__ == "__main__":
    print(json.dumps({"commands": describe_commands(), "python": describe_python()}, indent=1))
