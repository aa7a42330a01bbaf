"""How much weight a search at some temperature is willing to lose."""

from __future__ import annotations

import math

from parls.native import Float64s, Struct, entry, inlined
from parls.search.random_numbers import RandomNumbers
from parls.search.search_state import Search

# Enough for a tail beyond nine temperatures, and few enough to stay in the second-level cache.
EXPONENTIALS = 1 << 13
LARGEST_LOSS = 2.0**61  # Above any weight, and still an integer.
ADJUSTMENT_PERIOD = 256  # Iterations; a power of two.
TEMPERATURE_MEANING = "The scale of the loss that a move may make, in mean weights of a member."


class Heat(Struct):
    exponentials: Float64s
    mean_loss: float

    def __init__(self, search: Search, tail: float = 1.0) -> None:
        """A `tail` above 1 makes large losses likelier than Metropolis' rule does."""
        super().__init__(exponentials=Float64s.zeros(EXPONENTIALS))
        shuffle_exponentials(search.random, self.exponentials, tail)

    @inlined
    def adjust(self, search: Search, temperature: float, cooling: float) -> None:
        """`temperature` is in mean member weights, and falls by the share `cooling` in a turn."""
        progress = (search.work - search.turn_starts_at) / (
            search.turn_ends_at - search.turn_starts_at
        )
        self.mean_loss = temperature * (1 - cooling * min(progress, 1.0)) * search.mean_member()

    @inlined
    def follow(self, search: Search, temperature: float, cooling: float) -> None:
        if search.iterations & (ADJUSTMENT_PERIOD - 1) == 0:
            self.adjust(search, temperature, cooling)

    @inlined
    def bearable_loss(self, draw: int) -> int:
        """Metropolis' rule accepts a move that loses no more than this."""
        return int(min(self.mean_loss * self.exponentials[draw & (EXPONENTIALS - 1)], LARGEST_LOSS))


@entry
def shuffle_exponentials(random: RandomNumbers, table: Float64s, tail: float) -> None:
    """The distribution's quantiles, rather than a sample, so that every island's table is fair."""
    for index in range(EXPONENTIALS):
        other = random.below(index + 1)
        table[index] = table[other]
        table[other] = math.exp(tail * math.log(-math.log((index + 0.5) / EXPONENTIALS)))
