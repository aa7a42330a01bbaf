"""What an island spends its time on. To add a worker, write its module and list it here."""

from __future__ import annotations

from parls.islands.workers.branch_and_bound import BranchAndBound
from parls.islands.workers.branch_and_cut import BranchAndCut
from parls.islands.workers.branch_and_reduce import BranchAndReduce
from parls.islands.workers.hub_flips import HubFlips
from parls.islands.workers.local_search import LocalSearch
from parls.islands.workers.near_cliques import NearCliques
from parls.islands.workers.top_list import TopList
from parls.islands.workers.windows import Windows
from parls.islands.workers.worker import Worker
from parls.native.background import Need
from parls.problem import Plan, Problem

WORKERS: tuple[type[Worker], ...] = (
    HubFlips,
    Windows,
    LocalSearch,
    NearCliques,
    BranchAndBound,
    BranchAndCut,
    TopList,
    BranchAndReduce,
)


def workers_for(problem: Problem, plan: Plan) -> list[type[Worker]]:
    return [worker for worker in WORKERS if worker.suits(problem, plan)]


def kernels_for(problem: Problem, plan: Plan) -> list[Need]:
    """Most needed first."""
    return [need for worker in workers_for(problem, plan) for need in worker.kernels(problem, plan)]
