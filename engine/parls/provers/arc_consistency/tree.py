"""A search tree that maintains arc consistency. A group's *domain* has a bit for each member left.

It branches on the group with the smallest domain for its failures, after Boussemart et al.
"""

from __future__ import annotations

import numpy as np

from parls.native import Fixed, Float64s, Int32s, Int64s, Struct, entry, inlined
from parls.native.bits import count_bits, lowest_bit, without_lowest_bit
from parls.problem import BitMatrix, Partition

_ALL = -1


class Tree(Struct):
    """The open nodes form a stack. Two groups are *linked* if any of their members conflict."""

    group_count: Fixed
    width: Fixed  # Places for each group.
    first_links: Int64s
    links: Int32s
    reverse: Int32s  # Each link, as seen from its other end.
    failures: Float64s  # Of each link, from 1.
    supports: Int64s  # For each group, place and link: the members there that go with this one.
    supported: Int64s
    queue: Int32s
    is_queued: Int32s
    domains: Int64s  # Of each open node,
    changed: Int32s  # with the group that its branching has narrowed, or `_ALL`,
    shares: Float64s  # and its part of the whole tree.
    depth: int
    closed_share: float
    nodes: int
    work: int
    choices: Int32s  # For a certificate, as far as they fit: the place of each branch's member.
    choice_count: int
    choice_limit: Fixed

    def __init__(self, partition: Partition, matrix: BitMatrix) -> None:
        sizes, width = np.asarray(partition.sizes.view), partition.width
        count, is_place = len(sizes), np.arange(width) < sizes[:, None]
        self.members = np.asarray(partition.members.view)[: count * width].reshape(count, width)
        self.members = np.where(is_place, self.members, 0)
        rows = np.asarray(matrix.conflicts.view).view(np.uint8).reshape(sizes.sum(), -1)
        self.whole = np.array([(1 << size) - 1 for size in sizes.tolist()], np.int64)
        bits, is_linked, supports = is_place << np.arange(width).clip(0, 62), [], []
        for group, members in enumerate(self.members):
            conflicts = np.unpackbits(rows[members], axis=1, bitorder="little")[:, self.members]
            masks = (conflicts * bits).sum(axis=2) * is_place[group][:, None]
            is_linked.append(masks.any(axis=0) & (np.arange(count) != group))
            supports.append(~masks[:, is_linked[-1]].ravel())
        sources, links = np.nonzero(is_linked)
        super().__init__(
            group_count=count,
            width=width,
            first_links=np.searchsorted(sources, np.arange(count + 1)),
            links=links.astype(np.int32),
            reverse=np.argsort(links, kind="stable").astype(np.int32),
            failures=np.ones(len(links)),
            supports=np.concatenate(supports),
            supported=Int64s.zeros(count),
            # Each node above another has one more group with a single member.
            domains=Int64s.zeros((count + 2) * count),
            shares=Float64s.zeros(count + 2),
            **{name: Int32s.zeros(count + 2) for name in ("queue", "is_queued", "changed")},
        )

    def begin(self, domains: list[int], share: float) -> None:
        for group, domain in enumerate(domains):
            self.domains[group] = domain
        self.changed[0], self.shares[0], self.depth = _ALL, share, 1

    def node(self, level: int) -> tuple[list[int], float]:
        first = level * self.group_count
        return self.domains.view[first : first + self.group_count].tolist(), self.shares[level]

    def take_lowest(self) -> tuple[list[int], float]:
        lowest, self.depth = self.node(0), self.depth - 1
        for array, step in (self.domains, self.group_count), (self.changed, 1), (self.shares, 1):
            array.view[:-step] = array.view[step:]
        return lowest


@entry
def explore(tree: Tree, work: int) -> int:
    """Returns 1 once the top node has a single member in every domain."""
    until, count = tree.work + work, tree.group_count
    while tree.depth and tree.work < until:
        top = tree.depth - 1
        domains = tree.domains + top * count
        tree.nodes += 1
        if not _propagate(tree, domains, tree.changed[top]):
            tree.closed_share += tree.shares[top]
            tree.depth = top
            continue
        group = _hardest_group(tree, domains)
        if group < 0:
            return 1
        for other in range(count):
            domains[count + other] = domains[other]
        rest = without_lowest_bit(domains[group])
        if tree.choice_count < tree.choice_limit:
            tree.choices[tree.choice_count] = group * tree.width + lowest_bit(domains[group])
        tree.choice_count += 1
        tree.shares[top + 1] = tree.shares[top] / count_bits(domains[group])
        tree.shares[top] -= tree.shares[top + 1]
        domains[count + group], domains[group] = domains[group] ^ rest, rest
        tree.changed[top] = tree.changed[top + 1] = group
        tree.depth += 1
    return 0


@inlined
def _propagate(tree: Tree, domains: Int64s, changed: int) -> bool:
    """False if a domain runs empty. The smallest domain goes first, since it removes the most."""
    queue, is_queued, supported, size = tree.queue, tree.is_queued, tree.supported, 0
    for group in range(tree.group_count):
        is_queued[group] = (changed == _ALL) | (changed == group)
        queue[size] = group
        size += is_queued[group]
    while size:
        best, least = 0, 64
        for index in range(size):
            members = count_bits(domains[queue[index]])
            best, least = index if members < least else best, min(least, members)
        group, size = queue[best], size - 1
        queue[best], is_queued[group] = queue[size], 0
        first, count = (
            tree.first_links[group],
            tree.first_links[group + 1] - tree.first_links[group],
        )
        for link in range(count):
            supported[link] = 0
        left = domains[group]
        while left:
            row = tree.supports + (first * tree.width + lowest_bit(left) * count)
            left = without_lowest_bit(left)
            for link in range(count):
                supported[link] |= row[link]
        tree.work += 30 + size + 2 * count + least * (4 + count // 4)
        for link in range(count):
            other = tree.links[first + link]
            narrowed = domains[other] & supported[link]
            if not narrowed:
                tree.failures[first + link] += 1
                tree.failures[tree.reverse[first + link]] += 1
                return False
            is_new = (narrowed != domains[other]) & (is_queued[other] == 0)
            domains[other], queue[size] = narrowed, other
            is_queued[other] |= is_new
            size += is_new
    return True


@inlined
def _hardest_group(tree: Tree, domains: Int64s) -> int:
    """-1 if no domain has two members."""
    best, highest = -1, -1.0
    for group in range(tree.group_count):
        if without_lowest_bit(domains[group]):
            failures = 0.0
            for link in range(tree.first_links[group], tree.first_links[group + 1]):
                is_open = without_lowest_bit(domains[tree.links[link]]) != 0
                failures += tree.failures[link] * is_open
            if failures > highest * count_bits(domains[group]):
                best, highest = group, failures / count_bits(domains[group])
    tree.work += tree.first_links[tree.group_count]
    return best
