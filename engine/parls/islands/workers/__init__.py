"""What an island spends its time on. To add a worker, write its module and list it here."""

from __future__ import annotations

from parls.islands.workers.branch_and_bound import BranchAndBound
from parls.islands.workers.local_search import LocalSearch
from parls.islands.workers.worker import Worker
from parls.problem import Plan, Problem

WORKERS: tuple[type[Worker], ...] = (LocalSearch, BranchAndBound)


def workers_for(problem: Problem, plan: Plan) -> list[type[Worker]]:
    return [worker for worker in WORKERS if worker.suits(problem, plan)]


def load_kernels(problem: Problem, plan: Plan) -> None:
    for worker in workers_for(problem, plan):
        worker.load_kernels(problem, plan)
