"""The monitor's side of the start: each host gets the problem once, and each island the plan."""

from __future__ import annotations

from parls.mpi.handshake import Briefing, Fetch, Hello, Ready, Stored, ToMonitor
from parls.mpi.ranks.post import Post
from parls.mpi.scratch import this_place
from parls.mpi.transfer import read_chunk
from parls.problem import Plan


class StartUp:
    def __init__(self, post: Post[ToMonitor], plan: Plan, path: str) -> None:
        self.hosts: dict[int, str] = {}
        self.absent = set(range(1, post.size))
        self._post, self._plan, self._path = post, plan, path
        self._paths = {this_place(): path}
        self._places: dict[int, str] = {}
        self._waiting: dict[str, list[int]] = {}  # For the first rank of their place to fetch.

    @property
    def ready_count(self) -> int:
        return self._plan.island_count - len(self.absent)

    def receive(self, rank: int, message: ToMonitor) -> None:
        match message:
            case Hello(host, place):
                self.hosts[rank], self._places[rank] = host, place
                if place in self._waiting:
                    self._waiting[place].append(rank)
                    return
                if place not in self._paths:
                    self._waiting[place] = []
                held = place if place in self._paths else this_place()
                self._post.send(rank, Briefing(self._plan, self._paths[held], held))
            case Fetch():
                self._post.send(rank, read_chunk(self._path, message))
            case Stored(path):
                self._paths[self._places[rank]] = path
                for neighbour in self._waiting.pop(self._places[rank]):
                    self._post.send(neighbour, Briefing(self._plan, path, self._places[rank]))
            case Ready():
                self.absent.discard(rank)
