"""The first round's tree as one step of a certificate. The checker repeats the propagation."""

from __future__ import annotations

from parls.certificate.format import Choices, Colour
from parls.certificate.writing import lines
from parls.native import Int32s
from parls.provers.arc_consistency.tree import Tree
from parls.scheduling.open_work import Passage

_MOST_CHOICES = 1 << 24  # As text, they fit a block.


class ChoiceLog:
    """No vertex outweighs `weight`."""

    def __init__(self, tree: Tree, sizes: list[int], weight: int, passages: list[Passage]) -> None:
        tree.choices, tree.choice_limit = Int32s.zeros(_MOST_CHOICES), _MOST_CHOICES
        self._tree, self._weight, self._passages = tree, weight, passages
        self._colours = [e[:size].tolist() for e, size in zip(tree.members, sizes, strict=True)]
        self.bound = weight * len(sizes)
        colours = lines(*(Colour(weight, each) for each in self._colours))
        passages.append(Passage((), colours, self.bound))

    def refuted(self) -> None:
        tree, weight = self._tree, self._weight
        if tree.choice_count <= tree.choice_limit and len(self._colours) > 1:
            vertices = tree.members.ravel()[tree.choices.view[: tree.choice_count].tolist()]
            self.bound = weight * (len(self._colours) - 1)
            step = Choices(weight, self._colours, vertices.tolist())
            self._passages.append(Passage((), lines(step), self.bound))
