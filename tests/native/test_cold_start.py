"""Real runs with an empty cache."""

import json
import os
import stat

import pytest

from parls.native import Int64s, cache, catalogue, entries, entry
from parls.native.library import Library
from tests.run.conftest import scratch  # noqa: F401
from tests.run.processes import Solver, parls, wait_for


@pytest.mark.slow
def test_a_tiny_graph_is_proved_without_compiling(tmp_path):
    done = parls("solve", "teams", "--json", env={"PARLS_CACHE_DIR": str(tmp_path)})
    assert (json.loads(done.stdout)["weight"], json.loads(done.stdout)["optimal"]) == (847, True)
    assert not list(tmp_path.rglob("*.o"))


@pytest.mark.slow
@pytest.mark.usefixtures("scratch")
def test_a_clique_comes_before_the_search_is_compiled_and_no_compiler_outlives_the_run(tmp_path):
    env = {"PARLS_CACHE_DIR": str(tmp_path / "cache")}
    solver = Solver(tmp_path, "--ranks", 1, env=env, search=["rb30"])
    wait_for(lambda: solver.state().best)
    assert not list(tmp_path.rglob("*strategies*.o"))
    solver.process.terminate()
    assert solver.finish()[0] == 143
    assert "Compiling" in solver.said


def test_a_step_that_plain_python_cannot_do_is_done_again_compiled(monkeypatch):
    monkeypatch.setattr(entries._Interpreting, "seconds", 0.0)

    @entry  # Being local, it is never in the cache.
    def spin(counts: Int64s, rounds: int) -> int:
        for index in range(rounds):
            counts[index & 1] += 1
        return counts[0]

    assert entries.without_compiling(lambda: spin(Int64s.zeros(2), 10)) == 5
    assert not spin.loaded
    entries._Interpreting.seconds = entries.INTERPRETING_SECONDS - 0.05
    assert entries.without_compiling(lambda: spin(Int64s.zeros(2), 10**8)) == 10**8 // 2
    assert spin.loaded


def test_a_named_cache_is_filled_for_all_users(tmp_path, monkeypatch, request):
    import parls.search.heat

    monkeypatch.setenv("PARLS_CACHE_DIR", str(tmp_path / "shared"))
    monkeypatch.setattr(cache, "_folders", cache._folders.__wrapped__)
    monkeypatch.setattr("parls.native.background._settled", set())
    monkeypatch.setattr(parls.search.heat.shuffle_exponentials, "loaded", {})
    mask = os.umask(0o022)
    request.addfinalizer(lambda: os.umask(mask))
    assert catalogue.compile_all([Library("parls.search.heat", None)], lambda done: None) == 1
    (kernel,) = tmp_path.rglob("*.heat-*.o")
    modes = [stat.S_IMODE(path.stat().st_mode) for path in (kernel, *kernel.parents[:2])]
    assert modes == [0o644, 0o755, 0o755]
