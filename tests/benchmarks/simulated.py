"""Proofs on a simulated cluster: `python -m tests.benchmarks.simulated GRAPH WEIGHTS ISLANDS...`.

The islands and the monitor are the real ones, and take turns in this process. Each has a core of
its own in the simulation, so its clock moves by the processor time that it uses. Messages are
encoded, and wait for the network and for the monitor's polling.
"""

import heapq
import sys
from itertools import count

import msgspec

from parls.io.load import load_graph
from parls.islands.island import Island
from parls.islands.messages import Order, Report, Steering
from parls.islands.monitor import Monitor
from parls.mpi.ranks.monitor import POLL_SECONDS
from parls.preparation.preparing import prepare
from parls.problem import Plan
from parls.scheduling.processor_time import processor_seconds

LATENCY, BYTES_PER_SECOND = 100e-6, 125e6  # Gigabit Ethernet.
NAP_SECONDS = 0.025  # An idle island on another host than the monitor looks for orders this often.


class Core:
    """A clock that runs only while its owner works."""

    def __init__(self):
        self.now, self._since = 0.0, None

    def __call__(self):
        return self.now + (processor_seconds() - self._since if self._since else 0.0)

    def __enter__(self):
        self._since = processor_seconds()

    def __exit__(self, *_):
        self.now, self._since = self(), None


def simulate(prepared, islands, seed=1, limit=1e9, watch=lambda *_: None, **options):
    """Returns the simulated seconds, and the monitor."""
    reduced, problem, open_work = prepared
    known = {"incumbent_weight": reduced.weight_to_beat, "open_work": open_work}
    known["upper_bound"] = reduced.incumbent.upper_bound - reduced.offset
    plan, cores = Plan(islands, seed, **known, **options), [Core() for _ in range(islands + 1)]
    monitor = Monitor(problem, plan, cores[0])
    team = {rank: Island(problem, plan, rank, cores[rank]) for rank in range(1, islands + 1)}
    inboxes, arrivals, numbers = [[] for _ in cores], {}, count()

    def send(sender, receiver, message):
        content = msgspec.msgpack.encode(message)
        arrival = cores[sender]() + LATENCY + len(content) / BYTES_PER_SECOND
        arrivals[sender, receiver] = arrival = max(arrival, arrivals.get((sender, receiver), 0))
        heapq.heappush(inboxes[receiver], (arrival, next(numbers), content))

    def arrived(rank, kind):
        while inboxes[rank] and inboxes[rank][0][0] <= cores[rank].now:
            yield msgspec.msgpack.decode(heapq.heappop(inboxes[rank])[2], type=kind)

    def step_monitor():
        reports = list(arrived(0, Report))
        orders = monitor.steer(Steering())
        for rank, order in orders + [
            each for report in reports for each in monitor.receive(report)
        ]:
            send(0, rank, order)
        if monitor.digest.is_due:
            watch(cores[0].now, monitor, monitor.bulletin())
        return 0.0 if reports else POLL_SECONDS

    def step_island(rank):
        island = team[rank]
        for order in arrived(rank, Order):
            island.follow(order)
        has_worked = island.advance()
        if island.is_due:
            send(rank, 0, island.report())
        return 0.0 if has_worked else NAP_SECONDS

    turns = [(0.0, rank) for rank in range(islands + 1)]
    while cores[0].now < limit and not monitor.reason_to_stop(Steering()):
        rank = turns[0][1]
        with cores[rank]:
            nap = step_island(rank) if rank else step_monitor()
        cores[rank].now += nap
        heapq.heapreplace(turns, (cores[rank].now, rank))
    return cores[0].now, monitor


def main():
    prepared, first = prepare(load_graph(sys.argv[1], weights=sys.argv[2])), None
    for islands in map(int, sys.argv[3:]):
        seconds, monitor = simulate(prepared, islands)
        first = first or seconds
        method = monitor.incumbent.bounded_by
        print(
            f"{islands} islands: {seconds:.2f} s, {first / seconds:.1f} times, by {method}",
            flush=True,
        )


if __name__ == "__main__":
    main()
