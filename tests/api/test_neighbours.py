"""Par-LS in a process that also uses HiGHS, forks, or has an MPI without threads."""

import os
import subprocess
import sys

import highspy
import pytest

from parls.provers.branch_and_cut.lp.highs import HighsSimplex
from parls.provers.branch_and_cut.lp.program import OutOfReachError
from tests.provers.branch_and_cut.test_dual_bound import COLUMNS, random_program
from tests.run.processes import PARLS, WHEEL_MPIEXEC

BOTH_SOLVERS = """
import os, sys
import highspy
from parls.graph import applications
from parls.provers.branch_and_cut.lp.highs import HighsSimplex
from parls.provers.branch_and_cut.lp.program import Outcome
from parls.provers.branch_and_cut.model import Model

def ours():
    graph = applications.auction(200, 60).graph()
    model = Model.of_groups(graph.groups, graph.weights)
    program = HighsSimplex(model.rows, model.weights)
    while (outcome := program.solve(model.domain(), 0, 0)) is Outcome.UNFINISHED:
        pass
    assert outcome is Outcome.OPTIMAL and program.value() >= graph.weights.max()
    program.probe(model.domain(), 0, 5), program.ray(), list(program.inverse_rows(3))

def theirs():
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 2)
    x, y = highs.addVariable(0, 4), highs.addVariable(0, 4)
    highs.addConstr(x + 2 * y <= 6)
    highs.maximize(x + y)
    assert highs.getObjectiveValue() == 5

def fork():
    if child := os.fork():
        os._exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))

for step in sys.argv[1:]:
    globals()[step]()
os._exit(0)
"""


@pytest.mark.slow
@pytest.mark.parametrize("steps", ["ours theirs ours fork ours", "theirs ours theirs fork ours"])
def test_highs_serves_us_and_the_user_in_any_order(steps):
    command = [sys.executable, "-c", BOTH_SOLVERS, *steps.split()]
    done = subprocess.run(command, capture_output=True, text=True, timeout=150)
    assert done.returncode == 0, done.stderr


def test_a_solve_that_highs_refuses_is_no_success(monkeypatch, caplog):
    rows, domain, random = random_program(0)
    program = HighsSimplex(rows, random.integers(1, 100, COLUMNS))
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    with pytest.raises(OutOfReachError):
        program.solve(domain, 0, 0)
    assert "Not Set" in caplog.text


def test_a_job_whose_mpi_grants_no_threads_is_refused():
    command = [WHEEL_MPIEXEC, "-n", "2", *PARLS, "solve", "teams"]
    env = os.environ | {"MPI4PY_RC_THREAD_LEVEL": "funneled"}
    done = subprocess.run(command, capture_output=True, text=True, timeout=100, env=env)
    assert done.returncode and "only the main thread" in done.stderr
    assert "Traceback" not in done.stderr
