"""Circuits in negation normal form, in flat arrays."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from portfolio._logic.algebra import Algebra
from portfolio._logic.formula import AND, FALSE, FIRST_GATE, TRUE, Formula, Gate


@dataclass(frozen=True, eq=False)
class Circuit:
    """Gate `i` joins `children[starts[i]:starts[i + 1]]`, by OR where `is_or[i]`, else by AND.

    A child is a literal, or `FIRST_GATE + j` for an earlier gate `j`. Every gate has two or more
    children and lies under the root. Only the root can be a constant.
    """

    is_or: NDArray[np.bool_]
    starts: NDArray[np.int32]
    children: NDArray[np.int32]
    root: int

    @property
    def size(self) -> int:
        """The number of arcs."""
        return len(self.children)

    @property
    def variables(self) -> NDArray[np.int32]:
        """The variables that occur, in order."""
        references = np.abs(np.append(self.children, np.int32(self.root)))
        return np.flatnonzero(np.bincount(references[references < TRUE])).astype(np.int32)

    def gates(self) -> Iterator[tuple[bool, list[int]]]:
        """Whether each gate is an OR, and its children."""
        children = self.children.tolist()
        spans = pairwise(self.starts.tolist())
        return zip(self.is_or.tolist(), (children[start:end] for start, end in spans), strict=True)

    def formula(self) -> Formula:
        """The same as a Formula."""
        signs = [-1 if is_or else 1 for is_or in self.is_or.tolist()]

        def signed(child: int) -> int:
            return child if child < FIRST_GATE else child * signs[child - FIRST_GATE]

        gates = tuple(
            Gate(AND, tuple(-signed(child) if is_or else signed(child) for child in children))
            for is_or, children in self.gates()
        )
        return Formula(gates, signed(self.root))

    def terms(self) -> list[list[int]]:
        """The terms of a circuit that has no OR under an AND."""
        return self._two_levels(outer_is_or=True)

    def clauses(self) -> list[list[int]]:
        """The clauses of a circuit that has no AND under an OR."""
        return self._two_levels(outer_is_or=False)

    def nests(self, *, or_under_and: bool) -> bool:
        """Whether some OR lies directly under an AND, or else some AND under an OR."""
        parent_is_or = np.repeat(self.is_or, np.diff(self.starts))
        inner = self.children[parent_is_or != or_under_and]
        return bool((self.is_or[inner[inner >= FIRST_GATE] - FIRST_GATE] == or_under_and).any())

    def _two_levels(self, *, outer_is_or: bool) -> list[list[int]]:
        if abs(self.root) == TRUE:
            return [[]] if (self.root == TRUE) == outer_is_or else []
        gates = list(self.gates())

        def operands(top: int, is_or: bool) -> list[int]:
            found, seen, pending = [], {top}, [top]
            while pending:
                node = pending.pop()
                if node < FIRST_GATE or gates[node - FIRST_GATE][0] != is_or:
                    found.append(node)
                    continue
                fresh = [child for child in gates[node - FIRST_GATE][1] if child not in seen]
                seen.update(fresh)
                pending += reversed(dict.fromkeys(fresh))
            return found

        return [operands(part, not outer_is_or) for part in operands(self.root, outer_is_or)]


class CircuitBuilder:
    """Builds a circuit bottom-up. A node is a literal, TRUE, FALSE, or what a method returns."""

    def __init__(self) -> None:
        self._gates: list[tuple[bool, tuple[int, ...]]] = []
        self._references: dict[tuple[bool, tuple[int, ...]], int] = {}

    def conjoin(self, children: Iterable[int]) -> int:
        """An AND node."""
        kept = sorted(children)
        if TRUE in kept:
            kept = [child for child in kept if child != TRUE]
        if not kept or kept[0] == FALSE:
            return FALSE if kept else TRUE
        return self._gate(False, kept)

    def disjoin(self, children: Iterable[int]) -> int:
        """An OR node."""
        kept = set(children) - {FALSE}
        if not kept or TRUE in kept:
            return TRUE if kept else FALSE
        return self._gate(True, sorted(kept))

    def join(self, is_or: bool, children: Iterable[int]) -> int:
        return self.disjoin(children) if is_or else self.conjoin(children)

    def decide(self, literal: int, then: int, otherwise: int) -> int:
        """The node that is `then` where the literal holds, and `otherwise` where it does not."""
        return self.disjoin([self.conjoin([literal, then]), self.conjoin([-literal, otherwise])])

    def build(self, root: int) -> Circuit:
        """The circuit of the gates under `root`."""
        reached = {root}
        for index in reversed(range(len(self._gates))):
            if FIRST_GATE + index in reached:
                reached.update(self._gates[index][1])
        kept = np.array(sorted(node for node in reached if node >= FIRST_GATE), np.int32)
        gates = [self._gates[node - FIRST_GATE] for node in kept.tolist()]
        children = np.fromiter(chain.from_iterable(gate[1] for gate in gates), np.int32)
        inner = children >= FIRST_GATE
        children[inner] = FIRST_GATE + np.searchsorted(kept, children[inner])
        return Circuit(
            np.array([gate[0] for gate in gates], np.bool_),
            np.cumsum([0, *(len(gate[1]) for gate in gates)], dtype=np.int32),
            children,
            FIRST_GATE + len(gates) - 1 if gates else root,
        )

    def _gate(self, is_or: bool, children: list[int]) -> int:
        if len(children) == 1:
            return children[0]
        gate = (is_or, tuple(children))
        reference = self._references.setdefault(gate, FIRST_GATE + len(self._gates))
        if reference == FIRST_GATE + len(self._gates):
            self._gates.append(gate)
        return reference


_Pair = tuple[int, int]


class _BothPolarities(Algebra[_Pair]):
    """Builds each subformula and its negation side by side."""

    linear_budget = 20_000

    def __init__(self, builder: CircuitBuilder) -> None:
        self._builder = builder

    def literal(self, literal: int) -> _Pair:
        return literal, -literal

    def negate(self, operand: _Pair) -> _Pair:
        return operand[1], operand[0]

    def conjoin(self, operands: Sequence[_Pair]) -> _Pair:
        return (
            self._builder.conjoin(operand[0] for operand in operands),
            self._builder.disjoin(operand[1] for operand in operands),
        )

    def choose(self, condition: _Pair, then: _Pair, otherwise: _Pair) -> _Pair:
        # De Morgan on the positive side would conjoin two parts that share the condition.
        conjoin = self._builder.conjoin
        positive, negative = (
            self._builder.disjoin([conjoin([condition[0], high]), conjoin([condition[1], low])])
            for high, low in zip(then, otherwise, strict=True)
        )
        return positive, negative


def circuit_of(formulas: Iterable[Formula]) -> Circuit:
    """The conjunction of the formulas in negation normal form."""
    builder = CircuitBuilder()
    algebra = _BothPolarities(builder)
    return builder.build(builder.conjoin({algebra.fold(formula)[0] for formula in formulas}))


def without_variables_above(circuit: Circuit, last_kept: int) -> Circuit:
    return without_variables(circuit, last_kept.__lt__)


def without_variables(circuit: Circuit, is_forgotten: Callable[[int], bool]) -> Circuit:
    """A decomposable circuit with some variables forgotten (existentially quantified)."""
    builder = CircuitBuilder()
    built: list[int] = []

    def rebuilt(node: int) -> int:
        if node >= FIRST_GATE:
            return built[node - FIRST_GATE]
        return TRUE if abs(node) < TRUE and is_forgotten(abs(node)) else node

    for is_or, children in circuit.gates():
        built.append(builder.join(is_or, map(rebuilt, children)))
    return builder.build(rebuilt(circuit.root))


def is_well_formed(circuit: Circuit, variables: int) -> bool:
    """Whether arrays from outside are a circuit over these variables, safe for the kernel."""
    arrays = (circuit.is_or, circuit.starts, circuit.children)
    if [array.dtype for array in arrays] != [np.bool_, np.int32, np.int32]:
        return False
    if not all(array.ndim == 1 and array.flags.c_contiguous for array in arrays):
        return False
    gates, starts, root = len(circuit.is_or), circuit.starts.astype(np.int64), circuit.root
    if len(starts) != gates + 1 or starts[0] or starts[-1] != circuit.size or type(root) is not int:
        return False
    if (np.diff(starts) < 2).any():
        return False
    children = circuit.children.astype(np.int64)
    parents = FIRST_GATE + np.repeat(np.arange(gates), np.diff(starts))
    is_literal = (children != 0) & (np.abs(children) <= variables)
    if not (is_literal | ((children >= FIRST_GATE) & (children < parents))).all():
        return False
    return root == TRUE + gates if gates else abs(root) == TRUE or 0 < abs(root) <= variables
