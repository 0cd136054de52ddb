"""A table of combinations, and the formula that says that one of its rows holds, or that none does.

Each column takes exactly one of its values. Other rules must enforce that; this file assumes it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from portfolio._base.errors import BudgetExceeded
from portfolio._logic.formula import AND, FALSE, FIRST_GATE, TRUE, Formula, Gate

_Codes = NDArray[np.int64]
_Term = tuple[int, ...]

_FEW_CLAUSES = 2_000
"""Up to this many clauses are cheaper than any new variables, however small the table."""
_STEPS_PER_CLAUSE = 20
_ROWS_PER_STEP = 1_000
"""A step on a set of this many rows takes twice as long as a step on a few rows."""


@dataclass(frozen=True, eq=False)
class Column:
    literals: Sequence[int]
    """The literal of each value. Those of a Boolean variable are `-v` and `v`."""
    cells: Sequence[int]
    """The distinct cells. Each is a set of values, as bits, and not empty."""
    codes: _Codes
    """The index in `cells` of each row's cell."""

    @property
    def everything(self) -> int:
        return (1 << len(self.literals)) - 1

    def literals_in(self, cell: int) -> list[int]:
        found = []
        while cell:
            lowest = cell & -cell
            found.append(self.literals[lowest.bit_length() - 1])
            cell ^= lowest
        return found

    def term(self, cell: int) -> _Term:
        """Literals that all hold just when the value is in the cell."""
        if cell.bit_count() == 1 and cell != self.everything:
            return (self.literals[cell.bit_length() - 1],)
        return tuple(-literal for literal in self.literals_in(self.everything ^ cell))


Table = Sequence[Column]


def allowing(table: Table) -> Formula:
    """The formula that some row holds.

    It is made of clauses if few are enough, since those propagate and compile best.
    """
    if not len(table[0].codes):
        return Formula((), FALSE)
    short = merged(table)
    most = _FEW_CLAUSES + len(short[0].codes)
    try:
        return _none_of(impossible_parts(short, most))
    except BudgetExceeded:
        return diagram(table)


def forbidding(table: Table) -> Formula:
    """The formula that no row holds: a clause for each row, unless a diagram is much smaller."""
    if not len(table[0].codes):
        return Formula((), TRUE)
    short = merged(table)
    terms = [[column.term(cell) for cell in column.cells] for column in short]
    pairs = list(zip(terms, short, strict=True))
    if len(short[0].codes) > _FEW_CLAUSES:
        lengths = (np.array([*map(len, own)], np.int64)[column.codes] for own, column in pairs)
        literals = sum(by_row.sum() for by_row in lengths)
        shared = diagram(table)
        if 4 * sum(len(gate.inputs) for gate in shared.gates) < literals:
            return ~shared
    cells = [map(own.__getitem__, column.codes.tolist()) for own, column in pairs]
    return _none_of([sum(row, ()) for row in zip(*cells, strict=True)])


def merged(table: Table) -> Table:
    """The same combinations in fewer rows: those that differ in one cell alone become one."""
    columns = list(table)
    before = _prefixes(columns)
    after = np.zeros_like(before[0])
    for at in reversed(range(len(columns))):
        groups = _paired(before[at], after)
        if groups.max() + 1 < len(groups):
            order = np.argsort(groups, kind="stable")
            starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
            cells = np.array(columns[at].cells, object)[columns[at].codes[order]]
            distinct: dict[int, int] = {}
            unions = np.bitwise_or.reduceat(cells, starts).tolist()
            codes = [distinct.setdefault(cell, len(distinct)) for cell in unions]
            kept = order[starts]
            columns = [Column(c.literals, c.cells, c.codes[kept]) for c in columns]
            columns[at] = Column(columns[at].literals, list(distinct), np.array(codes, np.int64))
            before, after = [prefix[kept] for prefix in before[:at]], after[kept]
        after = _paired(after, columns[at].codes)
    return columns


def impossible_parts(table: Table, most: int) -> list[_Term]:
    """Every partial row that fits no row, though it would without any one of its values.

    These are the minimal sets of values that rule out all rows, found as in Murakami and Uno's
    MMCS. Sets of rows and of values are bits. Raises BudgetExceeded past `most` of them.
    """
    rows = len(table[0].codes)
    steps = _STEPS_PER_CLAUSE * most * _ROWS_PER_STEP // (_ROWS_PER_STEP + rows)
    # Values of a column that fit the same rows are searched as one kind.
    kinds: list[tuple[int, list[int], int]] = []  # its rows, its literals, its column's kinds
    excluded: list[list[int]] = []  # by column and cell, the kinds that it lacks
    for column in table:
        if (steps := steps - len(column.literals)) < 0:
            raise BudgetExceeded("the table has too many values")
        alike = _values_by_rows(column)
        siblings = ((1 << len(alike)) - 1) << len(kinds)
        excluded.append([siblings] * len(column.cells))
        for fitting, (literals, cells) in alike.items():
            for cell in cells:
                excluded[-1][cell] ^= 1 << len(kinds)
            kinds.append((fitting, literals, siblings))
    against: dict[int, int] = {}
    found: list[_Term] = []
    # The kinds taken, the rows that each alone rules out, the rows left, and the kinds still open.
    pending: list[tuple[tuple[list[int], ...], list[int], int, int]]
    pending = [((), [], (1 << rows) - 1, (1 << len(kinds)) - 1)]
    while pending:
        taken, own_rows, left, available = pending.pop()
        row = left.bit_length() - 1
        if row not in against:
            against[row] = sum(e[c.codes[row]] for e, c in zip(excluded, table, strict=True))
        candidates = available & against[row]
        if (steps := steps - candidates.bit_count()) < 0:
            raise BudgetExceeded("the impossible partial rows are too hard to find")
        available ^= candidates
        while candidates:
            kind = candidates.bit_length() - 1
            candidates ^= 1 << kind
            fitting, literals, siblings = kinds[kind]
            still_own = [own & fitting for own in own_rows]
            if all(still_own):
                if rest := left & fitting:
                    still_own.append(left ^ rest)
                    pending.append(((*taken, literals), still_own, rest, available & ~siblings))
                else:
                    for term in product(*taken, literals):
                        found.append(term)
                        if len(found) > most:
                            raise BudgetExceeded("the impossible partial rows are too many")
            available |= 1 << kind
    return found


def diagram(table: Table) -> Formula:
    """The formula that some row holds, as a trie of the rows in which equal subtrees are shared.

    Cells that overlap stay on branches of their own, so it is never larger than the table.
    """
    gates = _Gates()
    prefixes = _prefixes(table)
    below = np.full(len(prefixes[0]), TRUE, np.int64)  # the node that each row's next cell leads to
    for column, prefix in zip(reversed(table), reversed(prefixes), strict=True):
        _, rows = np.unique(prefix * len(column.cells) + column.codes, return_index=True)
        conditions: dict[int, int] = {}
        nodes = []
        for branches in _branches(column, prefix, below, rows):
            for cell in branches.values():
                if cell not in conditions:
                    conditions[cell] = gates.within(column, cell)
            arcs = [-gates.all_of([conditions[cell], child]) for child, cell in branches.items()]
            nodes.append(-gates.all_of(arcs))
        below = np.array(nodes, np.int64)[prefix]
    return gates.formula(int(below[0]))


def _branches(
    column: Column, prefix: _Codes, below: _Codes, rows: _Codes
) -> Iterator[dict[int, int]]:
    """For each prefix in turn, the values that lead to each node. The rows are sorted by prefix."""
    current, branches = 0, dict[int, int]()
    arcs = prefix[rows].tolist(), column.codes[rows].tolist(), below[rows].tolist()
    for parent, code, child in zip(*arcs, strict=True):
        if parent != current:
            yield branches
            current, branches = parent, {}
        branches[child] = branches.get(child, 0) | column.cells[code]
    yield branches


class _Gates:
    """Conjunctions, each made once."""

    def __init__(self) -> None:
        self._made: dict[_Term, int] = {}
        self._inputs: dict[int, _Term] = {}
        self._has_unused = False

    def all_of(self, references: Sequence[int]) -> int:
        if FALSE in references:
            self._has_unused = True
            return FALSE
        # Nested conjunctions are flattened, so the unshared end of a row is one gate, not a chain.
        parts = [self._inputs.get(reference, (reference,)) for reference in references]
        self._has_unused |= max(map(len, parts), default=0) > 1
        inputs = tuple(sorted(set().union(*parts) - {TRUE}))
        if len(inputs) < 2:
            return inputs[0] if inputs else TRUE
        gate = self._made.setdefault(inputs, FIRST_GATE + len(self._made))
        self._inputs[gate] = inputs
        return gate

    def within(self, column: Column, cell: int) -> int:
        if 2 * cell.bit_count() > len(column.literals):
            return self.all_of(column.term(cell))
        return -self.all_of([-literal for literal in column.literals_in(cell)])

    def formula(self, root: int) -> Formula:
        whole = Formula(tuple(Gate(AND, inputs) for inputs in self._made), root)
        return whole.part(root) if self._has_unused else whole


def _none_of(terms: Sequence[_Term]) -> Formula:
    gates = _Gates()
    return gates.formula(gates.all_of([-gates.all_of(term) for term in terms]))


def _values_by_rows(column: Column) -> dict[int, tuple[list[int], list[int]]]:
    """For each set of rows, the literals of the values that fit just those, and their cells."""
    holders: dict[int, list[int]] = {literal: [] for literal in column.literals}
    for code, cell in enumerate(column.cells):
        for literal in column.literals_in(cell):
            holders[literal].append(code)
    alike: dict[int, tuple[list[int], list[int]]] = {}
    for literal, cells in holders.items():
        holds = np.zeros(len(column.cells), np.bool_)
        holds[cells] = True
        rows = int.from_bytes(np.packbits(holds[column.codes], bitorder="little").data, "little")
        alike.setdefault(rows, ([], cells))[0].append(literal)
    return alike


def _prefixes(table: Table) -> list[_Codes]:
    """For each column, a number for each row. Rows that agree in all earlier columns share it."""
    prefixes = [np.zeros(len(table[0].codes), np.int64)]
    for column in table[:-1]:
        prefixes.append(_paired(prefixes[-1], column.codes))
    return prefixes


def _paired(first: _Codes, second: _Codes) -> _Codes:
    """A number for each distinct pair of `first` and `second`, counted from 0 with no gap."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]
