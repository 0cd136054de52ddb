"""A SAT solver on the parts of a model, some of which hold only while their switch is on."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from pysat.solvers import Glucose4

from portfolio.plugin import FALSE, TRUE, Formula, FormulaEncoder, Run

from .parts import Parts

Term = Sequence[int]
_TERMS_AT_ONCE = 20_000
"""Each model is compared with this many terms at most, so that huge tables cost no square."""


class Oracle:
    def __init__(
        self, parts: Parts, run: Run, fixed: Iterable[int], switched: Iterable[int] = ()
    ) -> None:
        self.run, self._true = run, parts.variables + 1
        self._switched = list(switched)
        self.switches = {part: at for at, part in enumerate(self._switched, self._true + 1)}
        self._encoder = FormulaEncoder(self._true + len(self.switches), lambda: self.run.check())
        self._literals: dict[Formula, int] = {}
        self._solver = Glucose4(bootstrap_with=[[self._true], *parts.clauses_of(fixed)])
        for part, switch in self.switches.items():
            for clause in parts.clauses[part]:
                self._solver.add_clause([*clause, -switch])

    @staticmethod
    def of_all(parts: Parts, run: Run) -> "Oracle":
        return Oracle(parts, run, range(len(parts)))

    def literal(self, formula: Formula) -> int:
        """A literal that equals the formula."""
        if formula not in self._literals:
            literal = self._encoder.literal(formula)
            self._literals[formula] = {TRUE: self._true, FALSE: -self._true}.get(literal, literal)
            self._solver.append_formula(self._encoder.take_definitions())
        return self._literals[formula]

    def term(self, conditions: Iterable[Formula]) -> list[int]:
        """Literals that all hold just where all the conditions do."""
        return [x for c in conditions for x in c.term or [self.literal(c)]]

    def allows(self, term: Term, parts: Iterable[int] = ()) -> bool:
        """Whether some model has these literals, with the switches of these parts on."""
        assumed = [*term, *map(self.switches.__getitem__, parts)]
        with self.run.interrupted_by(self._solver.interrupt):
            return bool(self._solver.solve_limited(assumed, expect_interrupt=True))

    def blamed(self) -> list[int]:
        """After a refusal, some switched parts that are enough for it."""
        positions = (literal - self._true - 1 for literal in self._solver.get_core() or ())
        return sorted(self._switched[at] for at in positions if 0 <= at < len(self._switched))

    def impossible(self, terms: Sequence[Term]) -> Iterator[int]:
        """The index of each term that no model has."""
        for start in range(0, len(terms), _TERMS_AT_ONCE):
            yield from (start + at for at in self._among(terms[start : start + _TERMS_AT_ONCE]))

    def _among(self, terms: Sequence[Term]) -> Iterator[int]:
        """One model settles all terms that it has, so the solver is steered to those still open."""
        width = max(1, *map(len, terms))
        padded = [[*term, *[self._true] * (width - len(term))] for term in terms]
        table = np.array(padded, np.int32)
        pending, against_all = np.arange(len(terms)), (-np.unique(table)).tolist()
        while len(pending):
            if not self.allows(terms[pending[0]]):
                yield int(pending[0])
                pending = pending[1:]
                continue
            # A variable that the solver has never seen is free, and counts here as false.
            truths = np.zeros(self._encoder.variables + 1, np.bool_)
            model = self._solver.get_model()
            truths[1 : len(model) + 1] = np.fromiter(model, np.int32, len(model)) > 0
            rest = table[pending[1:]]
            is_open = (truths[np.abs(rest)] != (rest > 0)).any(axis=1)
            pending = pending[1:][is_open]
            self._solver.set_phases(against_all)
            self._solver.set_phases(np.unique(rest[is_open]).tolist())
