"""The monitor's side of the start: each host gets the problem once, and each island the plan."""

from __future__ import annotations

from parls.mpi.handshake import Briefing, Fetch, Hello, Ready, Stored, ToMonitor
from parls.mpi.ranks.bell import ring
from parls.mpi.ranks.post import Post
from parls.mpi.scratch import this_place
from parls.mpi.transfer import read_chunk
from parls.problem import Plan


class StartUp:
    """`hellos` has the islands that have spoken so far, in this run or an earlier one."""

    def __init__(
        self, post: Post[ToMonitor], plan: Plan, path: str, hellos: dict[int, Hello]
    ) -> None:
        self.absent = set(range(1, post.size))
        self._post, self._plan, self._path, self._hellos = post, plan, path, hellos
        self._place = this_place()
        self._paths = {self._place: path}
        self._waiting: dict[str, list[int]] = {}  # For the first rank of their place to fetch.
        for rank, hello in hellos.items():
            self.receive(rank, hello)

    @property
    def ready_count(self) -> int:
        return self._plan.island_count - len(self.absent)

    def receive(self, rank: int, message: ToMonitor) -> None:
        match message:
            case Hello(place=place):
                if place in self._waiting:
                    self._waiting[place].append(rank)
                    return
                if place not in self._paths:
                    self._waiting[place] = []
                held = place if place in self._paths else self._place
                self._post.send(rank, Briefing(self._plan, self._paths[held], held))
                if place == self._place:
                    ring(message.process)
            case Fetch():
                self._post.send(rank, read_chunk(self._path, message))
            case Stored(path):
                place = self._hellos[rank].place
                self._paths[place] = path
                for neighbour in self._waiting.pop(place):
                    self._post.send(neighbour, Briefing(self._plan, path, place))
            case Ready():
                self.absent.discard(rank)
