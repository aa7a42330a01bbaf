"""Real islands and a real monitor, with messages that arrive late, in order for each rank."""

import random
from collections import deque

import msgspec
import numpy as np

from parls.graph.verify import verify_clique
from parls.islands.island import Island
from parls.islands.messages import Steering
from parls.islands.monitor import Monitor
from parls.islands.workers import provers_for
from parls.native.background import load_all
from parls.problem import Plan
from parls.provers import prover_named
from parls.scheduling.tuning import Tuning

STEP_SECONDS = 0.002


def only(*methods, **thresholds):
    return Tuning(methods=methods, **thresholds)


def plan_for(islands, strategy, *methods, **thresholds):
    return Plan(islands, 1, strategy, tuning=only(*methods, **thresholds))


def sent(message, kind=None):
    return msgspec.msgpack.decode(msgspec.msgpack.encode(message), type=kind or type(message))


class Simulation:
    """`graph` has the problem's vertices. Every clique that is reported is checked against it."""

    def __init__(self, graph, problem, plan, seed=1):
        for method in provers_for(problem, plan):  # Or steps would pass while they are compiled.
            load_all(prover_named(method.name).kernels(problem, plan))
        self.graph, self.random, self.now = graph, random.Random(seed), 0.0
        self.monitor = Monitor(problem, plan, lambda: self.now)
        self.islands = {r: Island(problem, plan, r) for r in range(1, plan.island_count + 1)}
        self.reports = {rank: deque() for rank in self.islands}
        self.orders = {rank: deque() for rank in self.islands}
        self.runners_up, self.passages = [], []
        for rank, order in self.monitor.steer(Steering()):
            self.islands[rank].follow(sent(order))

    def work(self, rank):
        self.islands[rank].advance()
        report = sent(self.islands[rank].report())
        if report.clique is not None:
            clique = np.frombuffer(report.clique, np.int32)
            assert verify_clique(self.graph, clique) == report.best_weight
        self.reports[rank].append(report)

    def hear(self, rank):
        while self.reports[rank]:
            for receiver, order in self.monitor.receive(self.reports[rank].popleft()):
                self.orders[receiver].append(sent(order))
        bulletin = self.monitor.digest.take(0.0, "searching", False)
        self.runners_up += bulletin.runners_up
        self.passages += bulletin.passages

    def obey(self, rank):
        for _ in range(min(2, len(self.orders[rank]))):
            self.islands[rank].follow(self.orders[rank].popleft())

    def step(self, ranks=None):
        self.now += STEP_SECONDS
        action = self.random.choice([self.work, self.hear, self.obey])
        action(self.random.choice(ranks or list(self.islands)))

    def run(self, steps=10**6, ranks=None):
        """Returns the monitor's reason to stop, or None if the steps run out first."""
        for _ in range(steps):
            if reason := self.monitor.reason_to_stop(Steering()):
                return reason
            self.step(ranks)
        return None

    def stop(self):
        """In order: every island gets its orders, and its last report arrives."""
        for rank, order in self.monitor.steer(Steering(stop_request="requested")):
            self.orders[rank].append(order)
        for rank in self.islands:
            while self.orders[rank]:
                self.obey(rank)
            self.work(rank)
            self.hear(rank)
