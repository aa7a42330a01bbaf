import math
import shlex

import pytest
from typer.main import get_command

from parls.errors import InputError
from parls.run.equivalent_command import solve_command
from parls.run.settings import DEFAULT_TIME_LIMIT, Settings, parse_parameters, parse_target
from parls_tui.cli.app import build_app
from parls_tui.cli.solve_options import settings_from_options


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"ranks": 0}, "ranks"),
        ({"ranks": 2.5}, "ranks"),
        ({"time_limit": 0}, "time limit"),
        ({"time_limit": math.nan}, "time limit"),
        ({"iterations": -1}, "iterations"),
        ({"target": math.inf}, "target"),
        ({"seed": 1 << 63}, "seed"),
        ({"top": 0}, "top"),
        ({"strategy": "magic"}, "choose from auto"),
        ({"parameters": {"p1": (3, 1)}}, "lower one first"),
        ({"strategy": "paper", "parameters": {"p9": (1, 1)}}, "p9"),
        ({"ranks": 1, "hostfile": "hosts"}, "without MPI"),
    ],
)
def test_a_senseless_value_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        Settings(**options)


def test_only_a_run_without_a_limit_gets_the_default_one():
    assert Settings(target=5).with_defaults().time_limit == DEFAULT_TIME_LIMIT
    assert Settings(iterations=5).with_defaults().time_limit is None
    assert Settings(time_limit=math.inf).with_defaults().time_limit is None


def test_texts_become_exact_values():
    assert parse_target("9007199254740993") == 2**53 + 1
    assert parse_parameters(["p1=2", "p4=1:3"]) == {"p1": (2, 2), "p4": (1, 3)}
    with pytest.raises(InputError, match="NAME=LOW:HIGH"):
        parse_parameters(["p1"])


def test_the_equivalent_command_parses_back_to_the_same_run():
    settings = Settings(
        ranks=5,
        strategy="paper",
        time_limit=1.5,
        target=2**53 + 1,
        seed=7,
        parameters={"p1": (2, 2), "p4": (1, 3)},
        top=3,
        mpi_args=("-x", "a b"),
    )
    words = shlex.split(solve_command("-it's $HOME.clq", settings, weights="unit", complement=True))
    options = get_command(build_app()).commands["solve"].make_context("solve", words[2:]).params
    assert (options["graph"], options["weights"]) == ("./-it's $HOME.clq", "unit")
    assert options["complement"] is True
    shared = {name: options[name] for name in settings_from_options.__kwdefaults__}
    assert settings_from_options(**shared) == settings
