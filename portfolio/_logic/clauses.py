"""Clauses in flat arrays, and a conjunction of clauses and formulas as the user wrote it."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from portfolio._base.errors import Place
from portfolio._logic.formula import Formula

Model = NDArray[np.bool_]
"""Truth values: variable `v` is at index `v - 1`."""


@dataclass(frozen=True, eq=False)
class Clauses:
    """Clause `i` is `literals[starts[i]:starts[i + 1]]`, written on `lines[i]` (0 if unknown)."""

    literals: NDArray[np.int32]
    starts: NDArray[np.int32]
    lines: NDArray[np.int32]
    texts: Sequence[str] = ()
    """The user's words for each clause, where it is not written as a clause."""

    @staticmethod
    def of(clauses: Sequence[Sequence[int]] = (), lines: Sequence[int] = ()) -> "Clauses":
        starts = np.cumsum([0, *map(len, clauses)], dtype=np.int32)
        literals = np.fromiter(chain.from_iterable(clauses), np.int32, int(starts[-1]))
        return Clauses(literals, starts, np.array(lines or [0] * len(clauses), np.int32))

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator[list[int]]:
        literals = self.literals.tolist()
        return (literals[start:end] for start, end in pairwise(self.starts.tolist()))

    def __getitem__(self, index: int) -> list[int]:
        clause: list[int] = self.literals[self.starts[index] : self.starts[index + 1]].tolist()
        return clause


NO_CLAUSES = Clauses.of()


class Rule(NamedTuple):
    """One conjunct of a constraint, with the words and the place that name it to the user."""

    formula: Formula
    text: str
    place: Place
    message: str | None = None
    """What its author wants said when it is part of a conflict."""
    is_definition: bool = False
    """Whether it only gives a hidden variable its value. No conflict blames such a rule."""
    is_structural: bool = False
    """Whether it follows from a declaration, as of a choice, and was not written itself."""


@dataclass(frozen=True, eq=False)
class Conjunction:
    clauses: Clauses = NO_CLAUSES
    rules: tuple[Rule, ...] = ()
    file: str | None = None
    """The file that holds the clauses."""

    def formulas(self) -> Iterator[Formula]:
        """Every conjunct, with conjunctions split into their parts."""
        for clause in self.clauses:
            yield ~Formula.of_term(-literal for literal in clause)
        for rule in self.rules:
            yield from rule.formula.conjuncts()

    @property
    def size(self) -> int:
        inputs = (len(gate.inputs) for rule in self.rules for gate in rule.formula.gates)
        return len(self.clauses.literals) + len(self.rules) + sum(inputs)


def packed(literals: Iterable[int]) -> bytes:
    """As the kernel takes them: in 32 bits each."""
    return array("i", literals).tobytes()
