"""The search itself: down the tree of steps to find the states, and up again to build the gates.

A *state* is all that the earlier steps mean for the steps below. It has a node of each diagram that
has begun and not ended, and a truth value for each *prefix*, the decided part of an open term.
A *branch* is a state together with a value of its step.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from portfolio.plugin import (
    FALSE,
    TRUE,
    BudgetExceeded,
    Circuit,
    Compiled,
    Diagrams,
    Formula,
    Gate,
    Run,
)

from .gates import Gates, Indices, Nodes, distinct_rows
from .steps import Step, steps_for

_MOST_BRANCHES = 12_000_000
_MOST_BYTES_OF_A_STEP = 200_000_000
_MOST_BYTES = 2_000_000_000

Truths = NDArray[np.bool_]


class _Term(NamedTuple):
    """A conjunction that has a variable of its own."""

    variable: int
    parts: dict[int, tuple[int, ...]]
    """Its literals, by step in order."""
    last: int


class _States(NamedTuple):
    """A row for each state, or for each branch."""

    nodes: Nodes
    """A column for each open diagram."""
    last_steps: list[int]
    """The step at which each of those diagrams ends."""
    prefixes: Truths
    terms: list[tuple[_Term, int]]
    """The open terms, each with the column of its prefix."""


class _Branches(NamedTuple):
    """The branches of one step that no formula rules out."""

    shape: tuple[int, int]
    """How many states and values the step has."""
    indices: Indices
    literals: Nodes
    """The conjunction of all that each one decides: its value, and the terms that end here."""
    next_states: list[Indices]
    """For each child of the step, the state that each branch leads to."""


def compiled(
    formulas: Sequence[Formula],
    definitions: Mapping[int, Formula],
    variables: int,
    numbers: Sequence[Sequence[int]],
    run: Run,
) -> Compiled:
    """A smooth d-DNNF of the formulas, where each key of `definitions` equals its formula."""
    terms = {v: formula for v, formula in definitions.items() if formula.term}
    others = (_equal(v, formula) for v, formula in definitions.items() if v not in terms)
    choices = Diagrams.choices_among(formulas, {*chain(*numbers), *definitions})
    rules = [*(formula for formula in dict.fromkeys(formulas) if formula not in choices), *others]
    decided = (variable for variable in range(1, variables + 1) if variable not in terms)
    steps = steps_for([*rules, *terms.values()], choices.values(), numbers, decided, run.check)
    order = tuple(variable for step in steps for variable in step.variables)
    return Compiled(_Search(steps, rules, terms, run).circuit(), order, is_compact=True)


def _equal(variable: int, formula: Formula) -> Formula:
    gates = (*formula.gates, Gate("xor", (variable, formula.root)))
    return Formula(gates, -(TRUE + len(gates)))


class _Search:
    def __init__(
        self, steps: list[Step], rules: list[Formula], terms: Mapping[int, Formula], run: Run
    ) -> None:
        self._steps, self._run, self._gates = steps, run, Gates()
        self._branches_so_far = self._bytes_so_far = 0
        step_of = {variable: at for at, step in enumerate(steps) for variable in step.variables}
        self._new_terms: dict[int, list[_Term]] = defaultdict(list)
        for variable, formula in terms.items():
            parts: dict[int, tuple[int, ...]] = {}
            for at, literal in sorted((step_of[abs(lit)], lit) for lit in formula.term or ()):
                parts[at] = (*parts.get(at, ()), literal)
            self._new_terms[min(parts)].append(_Term(variable, parts, max(parts)))
        diagrams = Diagrams([step.variables for step in steps], run.check)
        self._new_diagrams: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for rule in rules:
            scope = [step_of[variable] for variable in rule.variables] or [0]
            self._new_diagrams[min(scope)].append((diagrams.fold(rule), max(scope)))
        self._step_of_node = np.array(diagrams.levels, np.int32)
        self._first_child = np.cumsum([0, *map(len, diagrams.children)])
        self._children = np.fromiter(chain.from_iterable(diagrams.children), np.int32)

    def circuit(self) -> Circuit:
        waiting = {0: _States(np.zeros((1, 0), np.int32), [], np.zeros((1, 0), np.bool_), [])}
        found = [self._descend(at, waiting) for at in range(len(self._steps))]
        nodes: dict[int, Nodes] = {}
        for at in reversed(range(len(self._steps))):
            self._run.check()
            below = [nodes.pop(child) for child in self._steps[at].children]
            nodes[at] = self._disjunctions(found.pop(), below)
        return self._gates.circuit(int(nodes[0][0]))

    def _descend(self, at: int, waiting: dict[int, _States]) -> _Branches:
        """Take the step's states out of `waiting`, and put in those of its children."""
        step, states = self._steps[at], waiting.pop(at)
        self._spend(at, states)
        nodes, last_steps = self._next_nodes(at, states)
        indices = np.flatnonzero((nodes != -1).all(axis=1))
        sources, values = np.divmod(indices, step.values)
        prefixes, terms = self._next_prefixes(at, states, sources, values)
        branches = _States(nodes[indices], last_steps, prefixes, terms)
        next_states = []
        for child, part in zip(step.children, _split(branches, at, step.children), strict=True):
            packed = np.packbits(part.prefixes, axis=1)
            first, kinds = distinct_rows(np.hstack([part.nodes, packed]))
            waiting[child] = _States(
                part.nodes[first], part.last_steps, part.prefixes[first], part.terms
            )
            next_states.append(kinds)
        literals = self._decided(at, branches, values)
        return _Branches((len(states.nodes), step.values), indices, literals, next_states)

    def _next_nodes(self, at: int, states: _States) -> tuple[Nodes, list[int]]:
        new, count = self._new_diagrams.get(at, []), len(states.nodes)
        roots = np.tile(np.array([root for root, _ in new], np.int32), (count, 1))
        nodes = np.hstack([states.nodes, roots])
        rows, columns = np.nonzero(self._step_of_node[np.abs(nodes)] == at)
        moving, values = nodes[rows, columns, None], self._steps[at].values
        after = np.repeat(nodes[:, None, :], values, axis=1)
        arcs = self._first_child[np.abs(moving)] + np.arange(values)
        after[rows, :, columns] = np.sign(moving) * self._children[arcs]
        last_steps = states.last_steps + [last for _, last in new]
        return after.reshape(count * values, len(last_steps)), last_steps

    def _next_prefixes(
        self, at: int, states: _States, sources: Indices, values: Indices
    ) -> tuple[Truths, list[tuple[_Term, int]]]:
        step, always_true = self._steps[at], states.prefixes.shape[1]
        beginning = [(term, always_true) for term in self._new_terms.get(at, [])]
        # A new prefix is an old one, by its column, and the literals that this step adds to it.
        columns: dict[tuple[int, tuple[int, ...]], int] = {}
        terms = []
        for term, old in [*states.terms, *beginning]:
            prefix = old, term.parts.get(at, ())
            terms.append((term, columns.setdefault(prefix, len(columns))))
        holds = np.ones((step.values, len(columns)), np.bool_)
        for column, (_, part) in enumerate(columns):
            for literal in part:
                holds[:, column] &= step.truths(literal)
        before = np.hstack([states.prefixes, np.ones((len(states.prefixes), 1), np.bool_)])
        return before[:, [old for old, _ in columns]][sources] & holds[values], terms

    def _decided(self, at: int, branches: _States, values: Indices) -> Nodes:
        step, gates = self._steps[at], self._gates
        truths = np.array([step.truths(variable) for variable in step.variables], np.bool_)
        variables = np.array(step.variables, np.int32)
        own = gates.conjoin_rows(
            np.where(truths.reshape(len(variables), step.values).T, variables, -variables)
        )
        # Terms with the same earlier steps go side by side, so that their gates are shared.
        ending = [pair for pair in branches.terms if pair[0].last == at]
        ending.sort(key=lambda pair: list(pair[0].parts)[::-1])
        if not ending:
            return own[values]
        holds = branches.prefixes[:, [column for _, column in ending]]
        first, kinds = distinct_rows(np.column_stack([values, np.packbits(holds, axis=1)]))
        variables = np.array([term.variable for term, _ in ending], np.int32)
        rows = np.column_stack([own[values[first]], np.where(holds[first], variables, -variables)])
        return gates.conjoin_rows(rows)[kinds]

    def _disjunctions(self, branches: _Branches, below: list[Nodes]) -> Nodes:
        """Each state's gate. Branches that go on alike are joined before they meet what follows."""
        gates, (count, values) = self._gates, branches.shape
        parts = np.empty((len(branches.indices), len(below)), np.int32)
        for column, (nodes, states) in enumerate(zip(below, branches.next_states, strict=True)):
            parts[:, column] = nodes[states]
        literals, rests = np.full((2, count, values), FALSE, np.int32)
        rests.flat[branches.indices] = gates.conjoin_rows(parts)
        literals.flat[branches.indices] = branches.literals
        order = np.argsort(rests, axis=1, kind="stable")
        rests = np.take_along_axis(rests, order, axis=1)
        literals = np.take_along_axis(literals, order, axis=1)
        for value in range(1, values):
            is_alike = rests[:, value] == rests[:, value - 1]
            earlier = np.where(is_alike & (rests[:, value] != FALSE), literals[:, value - 1], FALSE)
            literals[:, value] = gates.disjoin(earlier, literals[:, value])
            literals[is_alike, value - 1] = FALSE
        return reduce(gates.disjoin, gates.conjoin(literals, rests).T)

    def _spend(self, at: int, states: _States) -> None:
        self._run.check()
        branches = len(states.nodes) * self._steps[at].values
        diagrams = len(states.last_steps) + len(self._new_diagrams.get(at, []))
        prefixes = min(len(states.terms), 4 * states.prefixes.shape[1]) + len(self._new_terms[at])
        # Roughly the bytes of each branch's indices, nodes and prefixes, with their copies.
        size = branches * (40 + 16 * diagrams + prefixes) + self._steps[at].values ** 2 * 8
        self._branches_so_far += branches
        self._bytes_so_far += size
        is_too_wide = size > _MOST_BYTES_OF_A_STEP or self._bytes_so_far > _MOST_BYTES
        if is_too_wide or self._branches_so_far > _MOST_BRANCHES:
            raise BudgetExceeded("the search has too many states")


def _split(branches: _States, at: int, children: list[int]) -> list[_States]:
    """For each child, the columns of the diagrams and the terms that end in its subtree."""
    diagrams: list[list[int]] = [[] for _ in children]
    terms: list[list[tuple[_Term, int]]] = [[] for _ in children]
    for column, last in enumerate(branches.last_steps):
        if last != at:
            diagrams[bisect_right(children, last) - 1].append(column)
    for term, column in branches.terms:
        if term.last != at:
            terms[bisect_right(children, term.last) - 1].append((term, column))
    parts = []
    for own, open_terms in zip(diagrams, terms, strict=True):
        moved = {old: new for new, old in enumerate(dict.fromkeys(c for _, c in open_terms))}
        parts.append(
            _States(
                branches.nodes[:, own],
                [branches.last_steps[column] for column in own],
                branches.prefixes[:, list(moved)],
                [(term, moved[column]) for term, column in open_terms],
            )
        )
    return parts
