"""What an island spends its time on. To add a search, write its module and list it here."""

from __future__ import annotations

from parls.islands.workers.coolings import Coolings
from parls.islands.workers.hub_flips import HubFlips
from parls.islands.workers.local_search import LocalSearch
from parls.islands.workers.near_cliques import NearCliques
from parls.islands.workers.windows import Windows
from parls.islands.workers.worker import Worker
from parls.native.background import Need
from parls.problem import Plan, Problem
from parls.provers import prover_named
from parls.scheduling.schedule import (
    BRANCH_AND_BOUND,
    BRANCH_AND_CUT,
    Method,
    methods_for,
)
from parls.scheduling.searches import leading_searches

SEARCHES: tuple[type[Worker], ...] = (Coolings, HubFlips, Windows, LocalSearch, NearCliques)


def searches_for(problem: Problem, plan: Plan) -> list[type[Worker]]:
    """Those that run from the start."""
    fitting = {each.name: each for each in _fitting_searches(problem, plan)}
    features, must_repeat = problem.features, plan.is_repeatable
    leading = leading_searches(list(fitting), features, plan.tuning, must_repeat=must_repeat)
    return [fitting[name] for name in leading]


def reserves_for(problem: Problem, plan: Plan) -> list[type[Worker]]:
    """The searches that join one island late, in case the ranking is wrong."""
    leading = searches_for(problem, plan)
    fitting = [] if plan.is_repeatable else _fitting_searches(problem, plan)
    return [each for each in fitting if each not in leading]


def _fitting_searches(problem: Problem, plan: Plan) -> list[type[Worker]]:
    names = plan.tuning.methods
    allowed = (each for each in SEARCHES if names is None or each.name in names)
    return [each for each in allowed if each.fits(problem, plan)]


def provers_for(problem: Problem, plan: Plan) -> list[Method]:
    """Only the branch and bound can divide its work in a way that repeats."""
    methods = methods_for(problem.features, plan.tuning) if plan.proves else []
    if not plan.is_plain:
        methods = [each for each in methods if not each.is_plain]
    if plan.tuning.certifies and plan.max_size:  # Only trees and rows have a step for that limit.
        methods = [each for each in methods if each.name in (BRANCH_AND_BOUND, BRANCH_AND_CUT)]
    if plan.is_repeatable:
        has_order = plan.only_proves and problem.order is not None
        return [each for each in methods if each.name == BRANCH_AND_BOUND and has_order]
    return methods


def kernels_for(problem: Problem, plan: Plan) -> list[Need]:
    """Those that will be needed at once, the most needed first."""
    needs = [need for each in searches_for(problem, plan) for need in each.kernels(problem, plan)]
    if any(each.name == BRANCH_AND_BOUND for each in provers_for(problem, plan)):
        needs += prover_named(BRANCH_AND_BOUND).kernels(problem, plan)
    return needs
