"""What the demos say. Each caption follows the run's state, in under 190 characters."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from parls.graph.quoting import counted, printable
from parls.run.island_state import PROOF
from parls.run.state import RunState
from parls_tui.dashboard.drawing.effort import recent_shares
from parls_tui.dashboard.drawing.schedule import YIELDS, roles
from parls_tui.dashboard.paths import sample_at
from parls_tui.dashboard.wording import (
    closing_text,
    gap_text,
    is_proved,
    likeness_word,
    share_text,
    weight_text,
)

PROOF_SAMPLE = "auction"
READING_SECONDS = 4.0

Caption = Callable[[RunState, float | None], str]  # Also takes the islands' likeness.


def _problem(state: RunState, _likeness: float | None) -> str:
    sample = sample_at(state.graph.path)
    return sample.story if sample else "A clique is a set of vertices that are all adjacent."


def _islands(state: RunState, _likeness: float | None) -> str:
    if state.finished and not state.islands:
        return "Islands are separate searches. This run ended before any of them started."
    return (
        f"We seek the heaviest clique with {counted(state.island_count, 'island')}: separate "
        "searches. Each small chart is one island's best weight, and ★ marks the best of all."
    )


def _picture(_state: RunState, likeness: float | None) -> str:
    text = "Press 7 to see that clique, the incumbent, in the graph."
    if likeness is None:
        return text
    share, word = share_text(likeness), likeness_word(likeness)
    return f"{text} Two islands share {share} of their vertices on average: they are {word}."


def _learning(state: RunState, _likeness: float | None) -> str:
    shares = recent_shares(state.effort) if state.effort else {}
    shares.pop(PROOF, None)
    if not shares or len(state.effort[-1].spent.keys() - {PROOF}) < 2:
        return "Each island has its own parameter values. Press 4 to see which have done best."
    name = max(shares, key=shares.__getitem__)
    return (
        "Islands try several strategies and turn to those that do well. Lately "
        f"{printable(name)} gets {share_text(shares[name])} of their time. Press 4 to see more."
    )


def _bound(state: RunState, _likeness: float | None) -> str:
    if state.upper_bound is None:
        return "A bound is a weight that no clique exceeds. This run has none yet."
    text = f"No clique weighs more than the bound, {weight_text(state.upper_bound, state)}."
    if is_proved(state):
        return f"{text} The best weight has met it, so it is proved optimal."
    return (
        f"{text} Only when the best weight meets it is that proved optimal. "
        f"The gap is {gap_text(state).removeprefix('gap ')}: press 3."
    )


def _parallelism(state: RunState, _likeness: float | None) -> str:
    text = "Press 8 to see what more islands would buy with a core for each."
    if state.cores and len(state.islands) > state.cores:
        sharing = f"{len(state.islands)} islands take turns on {counted(state.cores, 'core')}"
        return f"Here {sharing}, so each is slow. {text}"
    return f"Gains come ever more rarely. {text}"


def _ending(state: RunState, _likeness: float | None) -> str:
    if not state.finished:
        return "When the time is up, the Result tab (6) lists the best clique. Press s to stop now."
    if state.error:
        return "The run failed, and the Result tab (6) says why."
    if state.optimal:
        return "This clique is checked against the input, and proved optimal. Press esc for others."
    return (
        "This clique is checked against the input, but a heavier one may exist. "
        "Press l to search longer. Or press esc and pick auction, to watch a proof."
    )


def _two_sides(state: RunState, _likeness: float | None) -> str:
    if state.upper_bound is None or state.best is None:
        return "Searches raise the best weight, and provers lower a bound that no clique exceeds."
    best, bound = (weight_text(each, state) for each in (state.best_weight, state.upper_bound))
    return (
        f"Searches raise the best weight, now {best}. Provers lower the bound, now {bound}, "
        "which no clique exceeds. Where the two lines meet, that is a proof."
    )


def _cases(state: RunState, _likeness: float | None) -> str:
    text = "A prover splits the problem into cases, and drops each that cannot beat the best."
    if state.finished or not (proof := state.proof):
        return f"{text} Press 9 to see who has had the cores."
    return f"{text} Now {printable(proof.method)} has {counted(proof.islands, 'island')}: press 9."


def _yielding(state: RunState, _likeness: float | None) -> str:
    text = "The bound is that of the best case still open, so it falls as cases close."
    if count := sum(role is YIELDS for role in roles(state).values()):
        return f"{text} Asleep, so that others get whole cores: {counted(count, 'island')}."
    return f"{text} Press 3 to watch it."


def _verdict(state: RunState, likeness: float | None) -> str:
    if is_proved(state):
        return (
            f"{closing_text(state)}: no clique weighs more than "
            f"{weight_text(state.best_weight, state)}. Press 9 to see where the time went, "
            "and 6 for the clique."
        )
    if not state.finished:
        return "The run ends by itself when no case is left open."
    if state.error:
        return _ending(state, likeness)
    return f"The run ended before the proof did, at {gap_text(state)}. In a live run, l goes on."


class Tour(NamedTuple):
    captions: list[Caption]  # The last one waits for the end.
    stage: Callable[[RunState, float], int]  # Also takes the run's progress.

    def due(self, state: RunState, progress: float) -> int:
        last = len(self.captions) - 1
        return last if state.finished else min(last - 1, self.stage(state, progress))


def _proof_stage(state: RunState, _progress: float) -> int:
    """By the clock, since a proof ends long before the time limit."""
    return 1 + int(state.seconds / READING_SECONDS) if state.islands else 0


_SEARCH = [_problem, _islands, _picture, _learning, _bound, _parallelism, _ending]
SEARCH_TOUR = Tour(_SEARCH, lambda _, progress: int(progress * (len(_SEARCH) - 1)))
PROOF_TOUR = Tour([_problem, _two_sides, _cases, _yielding, _verdict], _proof_stage)


def shows_a_proof(path: str | None) -> bool:
    sample = sample_at(path)
    return sample is not None and sample.name == PROOF_SAMPLE


def tour_of(state: RunState) -> Tour:
    return PROOF_TOUR if shows_a_proof(state.graph.path) else SEARCH_TOUR
