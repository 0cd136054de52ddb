"""Building a circuit many gates at a time. A node is a literal, a constant or a gate."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolio.plugin import FALSE, FIRST_GATE, TRUE, BudgetExceeded, Circuit, CircuitBuilder

Nodes = NDArray[np.int32]
Indices = NDArray[np.intp]

_MOST_GATES = 8_000_000
_FEW_CELLS = 2_000


def distinct_rows(matrix: NDArray[Any]) -> tuple[Indices, Indices]:
    """The index of one row of each kind, and the kind of each row."""
    words = np.random.default_rng(0).integers(2**63, size=matrix.shape[1], dtype=np.uint64) * 2 + 1
    _, first, kinds = np.unique(matrix.astype(np.uint64) @ words, True, True)
    if not np.array_equal(matrix[first][kinds], matrix):  # two hashes have collided
        _, first, kinds = np.unique(matrix, True, True, axis=0)
    return first, kinds.ravel()


class Gates:
    def __init__(self) -> None:
        self._batches: list[tuple[bool, Nodes]] = []
        """The pairs of children of some gates, none of which is under another."""
        self._count = 0

    def conjoin(self, left: Nodes, right: Nodes) -> Nodes:
        return self._join(left, right, TRUE)

    def disjoin(self, left: Nodes, right: Nodes) -> Nodes:
        return self._join(left, right, FALSE)

    def conjoin_rows(self, matrix: Nodes) -> Nodes:
        """The conjunction of each row. Rows that agree on a half, or a quarter, share its gate."""
        if matrix.size > _FEW_CELLS and matrix.shape[1] > 2:
            halves = []
            for half in np.array_split(matrix, 2, axis=1):
                first, kinds = distinct_rows(half)
                halves.append(self.conjoin_rows(half[first])[kinds])
            return self.conjoin(*halves)
        true = np.full((len(matrix), 1), TRUE, np.int32)
        while matrix.shape[1] > 1:
            matrix = np.hstack([matrix, true]) if matrix.shape[1] % 2 else matrix
            matrix = self.conjoin(matrix[:, ::2], matrix[:, 1::2])
        return (matrix if matrix.shape[1] else true)[:, 0]

    def circuit(self, root: int) -> Circuit:
        """The gates under the root."""
        if root < FIRST_GATE:
            return CircuitBuilder().build(root)
        is_kept, end = np.zeros(self._count, np.bool_), self._count
        is_kept[root - FIRST_GATE] = True
        kept = []
        for is_or, pairs in reversed(self._batches):
            children = pairs[is_kept[end - len(pairs) : end]].ravel()
            is_kept[children[children >= FIRST_GATE] - FIRST_GATE] = True
            kept.append((np.full(len(children) // 2, is_or, np.bool_), children))
            end -= len(pairs)
        kinds, children = (np.concatenate(parts[::-1]) for parts in zip(*kept, strict=True))
        is_gate = children >= FIRST_GATE
        children[is_gate] = (
            TRUE + np.cumsum(is_kept, dtype=np.int32)[children[is_gate] - FIRST_GATE]
        )
        starts = np.arange(0, len(children) + 1, 2, dtype=np.int32)
        return Circuit(kinds, starts, children, TRUE + len(kinds))

    def _join(self, left: Nodes, right: Nodes, neutral: int) -> Nodes:
        nodes = np.where(left == neutral, right, left)
        nodes[right == -neutral] = -neutral
        is_new = (np.abs(left) != TRUE) & (np.abs(right) != TRUE)
        if is_new.any():
            pairs = np.stack([left[is_new], right[is_new]], axis=1)
            distinct, kinds = np.unique(pairs.view(np.int64).ravel(), return_inverse=True)
            nodes[is_new] = FIRST_GATE + self._count + kinds
            self._batches.append((neutral == FALSE, distinct.view(np.int32).reshape(-1, 2)))
            self._count += len(distinct)
        if self._count > _MOST_GATES:
            raise BudgetExceeded(f"the circuit has more than {_MOST_GATES:,} gates")
        return nodes
