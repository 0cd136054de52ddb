"""Shrinking a set of items that has no model, until each of them is needed.

Items are numbered: the assumptions, then the constraint's clauses and rules, or else its circuit.
An assumption is a conjunction of literals.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import count

from portfolio._base.run import Run
from portfolio._logic.clauses import Conjunction, packed
from portfolio._logic.cnf import Encoder
from portfolio._logic.formula import FALSE, TRUE, Term
from portfolio._problem.constraint import Constraint
from portfolio._running.prepared_pool import PreparedPool

Found = Callable[[list[int]], None]
_Core = Callable[[list[int]], list[int] | None]
"""From some items to a core that has no model, or None if they have one."""


def shrink_cores(pool: PreparedPool, assumptions: Sequence[Term], found: Found, run: Run) -> None:
    """Pass ever smaller cores to `found`, the last of them minimal. If there is a model, pass none.

    The assumptions shrink first, against the whole constraint. Against only some of its rules, an
    assumption can seem needed although the other assumptions already conflict.
    """
    constraint, assumed = pool.constraint, len(assumptions)
    if (source := constraint.source) is None:
        core_of = _on_circuit(constraint, assumptions, run)
        core = _shrink(range(assumed), lambda some: core_of([*some, assumed]), found)
        if core is not None:
            needed = [item for item in core if item < assumed]
            _shrink([assumed], lambda some: core_of(needed + some), found)
        return

    def all_parts() -> _Switched:
        parts = range(len(source.clauses) + len(source.rules))
        return _Switched(source, parts, constraint.variables, run)

    with pool.lending(_Switched, all_parts) as whole:
        core = _shrink(range(assumed), lambda some: whole.core(assumptions, some, None, run), found)
    if core is None:
        return
    # Many calls follow, so they get a small solver that has only the variables of the core.
    needed = [item for item in core if item < assumed]
    parts = [item - assumed for item in core if item >= assumed]
    small = _Switched(source, parts, constraint.variables, run, dense=True)
    items = [*range(assumed), *(assumed + part for part in parts)]
    _shrink(
        range(assumed, len(items)),
        lambda some: small.core(assumptions, needed, some, run),
        lambda chosen: found([items[at] for at in chosen]),
    )


def _shrink(items: Sequence[int], core_of: _Core, found: Found) -> list[int] | None:
    """Drop the items one at a time, keeping those without which there is a model.

    Returns the last core. It may have further items, which `core_of` always adds.
    """
    if (smallest := core_of(list(items))) is None:
        return None
    found(smallest)
    needed: list[int] = []
    untested = sorted(set(items).intersection(smallest))
    while untested:
        item = untested.pop()
        if (core := core_of(needed + untested)) is None:
            needed.append(item)
        else:
            found(smallest := core)
            untested = sorted(set(untested).intersection(core))
    return smallest


def _on_circuit(constraint: Constraint, assumptions: Sequence[Term], run: Run) -> _Core:
    circuit = len(assumptions)

    def core_of(items: list[int]) -> list[int] | None:
        run.check()
        literals = {literal for item in items if item != circuit for literal in assumptions[item]}
        if circuit in items:
            return None if constraint.is_consistent_with(packed(literals)) else list(items)
        return list(items) if len(set(map(abs, literals))) < len(literals) else None

    return core_of


class _Switched:
    """A SAT solver in which each of some parts holds only while its switch is on.

    The switches are its first variables. If `dense`, it has only the variables that it needs.
    """

    def __init__(
        self,
        source: Conjunction,
        parts: Sequence[int],
        variables: int,
        run: Run,
        *,
        dense: bool = False,
    ) -> None:
        from pysat.solvers import Glucose4

        self.parts, self._solver = len(parts), Glucose4()
        self._numbers: dict[int, int] | None = {} if dense else None
        self._fresh = count(len(parts) + 1)
        encoder, clauses = Encoder(variables, run.check), len(source.clauses)
        listed = source.clauses if dense else list(source.clauses)
        for switch, part in enumerate(parts, 1):
            run.check()
            if part < clauses:
                self._solver.add_clause([-switch, *self._renamed(listed[part])])
                continue
            rule = source.rules[part - clauses]
            if not rule.is_definition and (literal := encoder.fold(rule.formula)) != TRUE:
                self._solver.add_clause([-switch, *self._renamed([literal] * (literal != FALSE))])
        for rule in (rule for rule in source.rules if rule.is_definition):
            encoder.add([encoder.fold(rule.formula)])
        for clause in encoder.clauses:
            run.check()
            self._solver.add_clause(self._renamed(clause))

    def core(
        self, assumptions: Sequence[Term], kept: list[int], parts: list[int] | None, run: Run
    ) -> list[int] | None:
        """A core among the `kept` assumptions and the `parts`, or None if they have a model.

        Items are numbered with the assumptions first, and then this solver's own parts. If `parts`
        is None, all of them are on.
        """
        terms, assumed = list(map(self._renamed, assumptions)), len(assumptions)
        item_of = {literal: item for item in kept for literal in terms[item]}
        switches = range(1, self.parts + 1) if parts is None else (i - assumed + 1 for i in parts)
        chosen = [*item_of, *switches]
        with run.interrupted_by(self._solver.interrupt):
            if self._solver.solve_limited(chosen, expect_interrupt=True):
                return None
        core = self._solver.get_core() or ()
        return sorted({item_of.get(literal, literal + assumed - 1) for literal in core})

    def _renamed(self, literals: Iterable[int]) -> list[int]:
        numbers, shift = self._numbers, self.parts
        if numbers is None:
            return [literal + shift if literal > 0 else literal - shift for literal in literals]
        for literal in literals:
            if literal not in numbers:
                numbers[literal] = number = next(self._fresh)
                numbers[-literal] = -number
        return [numbers[literal] for literal in literals]
