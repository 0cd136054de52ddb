"""Finding the children that several ANDs have in common, so that one gate can join them for all.

The method is greedy, like Re-Pair in text compression. The two nodes that occur together most often
become a *group*, with any node that is always beside them. The group is then a node like any other.
"""

from __future__ import annotations

import cython
import numpy as np

from portfolio._base.arrays import Integers32

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import int32s
else:
    from portfolio._kernel.memory import int32s

_NONE = cython.declare(cython.int, -1)


def share_groups(starts: Integers32, members: Integers32) -> list[list[int]]:
    """Rewrite the sets `members[starts[i]:starts[i + 1]]` in place, and return their groups.

    Nodes are numbered from 0, and the groups take the numbers after them. A set that has become
    shorter is filled up with -1.
    """
    sets: _Sets = _Sets(starts, members)
    groups: list[list[int]] = []
    # Each node waits under a bound on how often it occurs with any one partner.
    waiting: list[list[int]] = [[] for _ in range(np.bincount(members).max(initial=0) + 1)]
    for first in range(sets.nodes):
        waiting[sets.frequency[first]].append(first)
    bound: cython.int
    for bound in range(len(waiting) - 1, 1, -1):
        while waiting[bound]:
            node: cython.int = waiting[bound].pop()
            together: cython.int = sets.find_partner(node)
            if together >= bound - bound // 16:  # near the best will do, which saves counting again
                groups.append(sets.merge(node))
                waiting[together].append(sets.nodes - 1)
            if together > 1:
                waiting[together].append(node)
    return groups


@cython.final
@cython.cclass
class _Sets:
    """Sets of nodes, and for each node the sets that it is in, which are its *owners*."""

    arrays: object  # keeps alive what the pointers point into
    nodes: cython.int
    partner: cython.int
    members: cython.p_int
    starts: cython.p_int
    ends: cython.p_int
    owners: cython.p_int  # it may still list a set in which the node has gone into a group
    owners_start: cython.p_int
    owners_end: cython.p_int
    frequency: cython.p_int  # the number of owners that a node began with
    tally: cython.p_int

    def __init__(self, starts: Integers32, members: Integers32) -> None:
        counts = np.bincount(members)
        self.nodes = len(counts)
        by_node = np.zeros((4, len(counts) + len(members) // 2), np.int32)
        by_node[:3, : len(counts)] = np.cumsum(counts) - counts, np.cumsum(counts), counts
        owner_of = np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))
        owners, ends = owner_of[np.argsort(members, kind="stable")], starts[1:].copy()
        self.arrays = starts, members, ends, owners, by_node
        self.members, self.starts, self.ends = int32s(members), int32s(starts), int32s(ends)
        self.owners, self.owners_start = int32s(owners), int32s(by_node[0])
        self.owners_end, self.frequency = int32s(by_node[1]), int32s(by_node[2])
        self.tally = int32s(by_node[3])

    @cython.cfunc
    def find_partner(self, node: cython.int) -> cython.int:
        """Set `partner` to the node that shares the most sets with this one, and say how many.

        A pair is left to the rarer of its nodes, which has fewer sets to look through.
        """
        self.owners_end[node] = self._put_first(node, node)
        self._tally_members(node)
        most: cython.int = 0
        index: cython.int
        at: cython.int
        for index in range(self.owners_start[node], self.owners_end[node]):
            for at in range(self.starts[self.owners[index]], self.ends[self.owners[index]]):
                other: cython.int = self.members[at]
                is_ours: cython.bint = self.frequency[other] >= self.frequency[node]
                if self.tally[other] > most and is_ours and other != node:
                    most, self.partner = self.tally[other], other
                self.tally[other] = 0
        return most

    @cython.cfunc
    def merge(self, node: cython.int) -> list[int]:
        """Put a new group into the sets that have both the node and its partner."""
        group: cython.int = self.nodes
        self.nodes += 1
        self.owners_start[group] = self.owners_start[node]
        self.owners_end[group] = self.owners_start[node] = self._put_first(node, self.partner)
        count: cython.int = self.owners_end[group] - self.owners_start[group]
        self.frequency[group] = count
        self._tally_members(group)
        parts = []
        index: cython.int
        at: cython.int
        for index in range(self.owners_start[group], self.owners_end[group]):
            owner: cython.int = self.owners[index]
            end: cython.int = self.starts[owner]
            for at in range(end, self.ends[owner]):
                other: cython.int = self.members[at]
                self.members[at] = _NONE
                if self.tally[other] < count:
                    self.members[end], self.tally[other] = other, 0
                    end += 1
                elif index == self.owners_end[group] - 1:
                    parts.append(other)
                    self.tally[other] = 0
            self.members[end], self.ends[owner] = group, end + 1
        return parts

    @cython.cfunc
    def _put_first(self, node: cython.int, wanted: cython.int) -> cython.int:
        """Move to the front those owners of the node that have `wanted`, and say where they end."""
        end: cython.int = self.owners_start[node]
        index: cython.int
        at: cython.int
        for index in range(end, self.owners_end[node]):
            owner: cython.int = self.owners[index]
            for at in range(self.starts[owner], self.ends[owner]):
                if self.members[at] == wanted:
                    self.owners[index], self.owners[end] = self.owners[end], owner
                    end += 1
                    break
        return end

    @cython.cfunc
    def _tally_members(self, node: cython.int) -> cython.void:
        """Count how often each node is in this one's owners. The caller resets the counts."""
        index: cython.int
        at: cython.int
        for index in range(self.owners_start[node], self.owners_end[node]):
            for at in range(self.starts[self.owners[index]], self.ends[self.owners[index]]):
                self.tally[self.members[at]] += 1
