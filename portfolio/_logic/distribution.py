"""Small formulas as clauses over their own variables, by distributing OR over AND."""

from collections.abc import Sequence
from itertools import chain, product

from portfolio._base.errors import BudgetExceeded
from portfolio._logic.algebra import Algebra
from portfolio._logic.formula import Formula, Term

Clause = tuple[int, ...]
_Cnf = list[Clause] | None  # None where it would be too large
_Pair = tuple[_Cnf, _Cnf]

_MOST_GATES = 100


def direct_clauses(formula: Formula) -> list[Clause] | None:
    """The formula in CNF without new variables, unless that is much longer than the formula."""
    if (term := formula.term) is not None:
        return [(literal,) for literal in term]
    if (term := (~formula).term) is not None:
        clauses: _Cnf = [tuple(-literal for literal in term)]
    elif len(formula.gates) > _MOST_GATES:
        return None
    else:
        size = sum(len(gate.inputs) for gate in formula.gates)
        try:
            clauses = _Distribution(8 * size + 64).fold(formula)[0]
        except BudgetExceeded:
            return None
    if clauses is None:
        return None
    distinct = dict.fromkeys(tuple(dict.fromkeys(clause)) for clause in clauses)
    return [clause for clause in distinct if len(set(map(abs, clause))) == len(clause)]


class _Distribution(Algebra[_Pair]):
    """Builds the CNF of each subformula and of its negation, within a number of literals."""

    linear_budget = 40

    def __init__(self, most_literals: int) -> None:
        self._most_literals = most_literals

    def literal(self, literal: int) -> _Pair:
        return [(literal,)], [(-literal,)]

    def negate(self, operand: _Pair) -> _Pair:
        return operand[1], operand[0]

    def conjoin(self, operands: Sequence[_Pair]) -> _Pair:
        return self._all([pair[0] for pair in operands]), self._any([pair[1] for pair in operands])

    def choose(self, condition: _Pair, then: _Pair, otherwise: _Pair) -> _Pair:
        positive, negative = (
            self._all([self._any([condition[1], high]), self._any([condition[0], low])])
            for high, low in zip(then, otherwise, strict=True)
        )
        return positive, negative

    def _all(self, parts: list[_Cnf]) -> _Cnf:
        if None in parts:
            return None
        clauses = [clause for part in parts for clause in part or ()]
        return clauses if sum(map(len, clauses)) <= self._most_literals else None

    def _any(self, parts: list[_Cnf]) -> _Cnf:
        if [] in parts:
            return []
        count, literals = 1, 0
        for part in parts:
            if part is None:
                return None
            count, literals = count * len(part), literals * len(part) + count * sum(map(len, part))
            if max(count, literals) > self._most_literals:
                return None
        return [tuple(chain(*clauses)) for clauses in product(*(part or () for part in parts))]


def disjoint_terms(formula: Formula, most: int) -> list[Term] | None:
    """A sum of literals, or a clause, as terms of which each model has exactly one.

    It is None for any other formula, or if more than `most` terms are needed.
    """
    if (falsifying := (~formula).term) is not None:
        chained = ((*falsifying[:at], -literal) for at, literal in enumerate(falsifying))
        return list(chained) if len(falsifying) <= most else None
    if len(formula.gates) != 1 or formula.root < 0 or not formula.gates[0].coefficients:
        return None if formula.term is None else [formula.term]
    _, literals, coefficients, low, high = formula.gates[0]
    weighted = sorted(zip(coefficients, literals, strict=True), reverse=True)
    terms: list[Term] = []
    pending: list[tuple[Term, int, int]] = [((), 0, sum(coefficients))]
    for _ in range(2 * most * len(literals)):
        term, least, greatest = pending.pop()
        if low <= least and greatest <= high:
            terms.append(term)
        elif least <= high and low <= greatest:
            weight, literal = weighted[len(term)]
            pending.append(((*term, literal), least + weight, greatest))
            pending.append(((*term, -literal), least, greatest - weight))
        if not pending or len(terms) > most:
            break
    return None if pending or len(terms) > most else terms
