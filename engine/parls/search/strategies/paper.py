"""Par-LS as published (Sevinc and Dokeroglu): ILS-VND (Nogueira et al.) on every island."""

from __future__ import annotations

from parls.native import Fixed, Struct, entry, inlined
from parls.search.moves import descend, perturb
from parls.search.search_state import Search
from parls.search.strategies.strategy import Parameter, Strategy


class Paper(Struct):
    p1: Fixed  # Vertices forced in by each iteration.
    p2: Fixed  # Patience lasts for the clique's size over this.
    p3: Fixed  # A new best earns the clique's size times this in patience.
    p4: Fixed  # Vertices forced in when patience runs out.
    local_best: int
    patience_used: int


@entry
def begin(search: Search, paper: Paper) -> None:
    descend(search)
    search.keep_if_best()
    search.checkpoint()
    paper.local_best = search.weight
    paper.patience_used = 1


@entry
def run(search: Search, paper: Paper) -> None:
    """Between iterations, the clique and the checkpoint are both `current`."""
    while search.next_iteration():
        current_weight, best_weight = search.weight, search.best_weight
        perturb(search, paper.p1)
        descend(search)
        search.keep_if_best()
        if search.weight > current_weight:
            accept(search, paper, best_weight)
        else:
            reject(search, paper)


@inlined
def accept(search: Search, paper: Paper, best_weight: int) -> None:
    search.checkpoint()
    paper.patience_used = 1
    if search.weight > paper.local_best:
        paper.local_best = search.weight
        paper.patience_used -= search.size // paper.p2
    if search.weight > best_weight:
        paper.patience_used -= search.size * paper.p3


@inlined
def reject(search: Search, paper: Paper) -> None:
    search.roll_back()
    if paper.patience_used <= search.size // paper.p2:
        paper.patience_used += 1
    else:
        paper.local_best = search.weight
        perturb(search, paper.p4)
        search.keep_if_best()
        search.checkpoint()
        paper.patience_used = 1


PAPER = Strategy(
    "paper",
    {
        "p1": Parameter(1, 3, 1, 1000, "Random vertices that each iteration forces in."),
        "p2": Parameter(
            2, 5, 1, 1000, "Patience lasts for the clique's size over this many failures."
        ),
        "p3": Parameter(
            2, 5, 0, 1000, "A new best earns the clique's size times this many more tries."
        ),
        "p4": Parameter(1, 4, 1, 1000, "Random vertices forced in when patience runs out."),
    },
    lambda search: Paper(),
    begin,
    run,
    "Par-LS as published: forces random vertices in, then descends by swaps.",
    runs_as_published=True,
)
