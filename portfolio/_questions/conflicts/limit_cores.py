"""Conflicts that need a limit or a big rule, found by solves through the planner.

A sum under test is the objective of its solve, and not a limit of it. So under one limit, every
solve is a plain optimisation, which a circuit answers in linear time.
"""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from portfolio._base.deadline import Deadline, Stopped
from portfolio._base.numbers import Number, unscaled
from portfolio._logic.clauses import Clauses, Conjunction, Model, Rule
from portfolio._logic.formula import Term
from portfolio._logic.sums import Bound, Sum
from portfolio._planning.planner import plan
from portfolio._planning.task import task_of
from portfolio._problem.big_rules import rejoined
from portfolio._problem.constraint import Constraint
from portfolio._problem.limits import Restriction, Side
from portfolio._problem.objective import Criterion, Objective
from portfolio._problem.request import Request
from portfolio._running.context import SolveContext
from portfolio._running.evidence import Evidence
from portfolio._running.race import Race
from portfolio._running.state import SpaceState

T = TypeVar("T")
_MOST_LINES = 40
"""A longer list explains nothing, and each line costs a solve."""


class Assumed(NamedTuple):
    text: str
    literals: Term


class Core(NamedTuple):
    assumptions: tuple[Assumed, ...]
    limits: tuple[Restriction, ...]
    lines: tuple[int, ...] | None = None
    """Numbers of the constraint's clauses and then rules. None is the constraint as a whole."""


class Probes:
    """The solves that test parts of a request, which has a model without its limits.

    Each method raises Stopped at the deadline.
    """

    def __init__(self, state: SpaceState, context: SolveContext, deadline: Deadline) -> None:
        self._state, self._outer = state, context
        self._context = copy(context)
        self._context.deadline, self._context.notes, self._context.jobs = deadline, [], 1
        self._barred: set[str] = set()

    def model(self, core: Core) -> Model | None:
        *others, last = (limit.bound for limit in core.limits)
        total, low, high = last if last.high is not None else _mirrored(last)
        floor = [] if low is None else [Bound(total, low, None)]
        model = self._least(core, total, [*others, *floor])
        return model if model is not None and (high is None or total.at(model) <= high) else None

    def minimal_request(self, core: Core) -> Core:
        """Only the limits and assumptions that are needed, and then only the big rules.

        Big rules are part of the constraint, so all of them hold while the request shrinks.
        """
        core = self._without_spare_limits(core, are_rules=False)
        kept = _needed(core.assumptions, lambda a: self.model(core._replace(assumptions=a)) is None)
        return self._without_spare_limits(core._replace(assumptions=kept), are_rules=True)

    def with_lines(self, core: Core) -> Core:
        """The core with the lines of the constraint that it needs.

        Lines are added as long as a model breaks some, and then the needless ones are dropped. If
        there are too many, the core keeps the constraint as a whole.
        """
        source = self._state.constraint.source
        lines: tuple[int, ...] = ()
        while (model := self.model(core._replace(lines=lines))) is not None:
            broken = () if source is None else tuple(_broken(source, model))
            lines += broken
            if not broken or len(lines) > _MOST_LINES:
                return core
        kept = _needed(sorted(lines), lambda some: self.model(core._replace(lines=some)) is None)
        return core._replace(lines=kept)

    def nearest(self, limit: Restriction, core: Core) -> Side | None:
        """The least change of one side that gives the core a model, on the whole constraint."""
        total, low, high = limit.bound
        others = [other.bound for other in core.limits if other is not limit]
        sides = limit.wording.sides
        changes = []
        for relation, number in sides:
            for moved, goal, kept, exists in (
                ("<=", total, Bound(total, low, None), relation[0] in "<="),
                (">=", total.negated(), Bound(total, None, high), relation[0] in ">="),
            ):
                limits = others if kept[1:] == (None, None) else [*others, kept]
                model = self._least(core._replace(lines=None), goal, limits) if exists else None
                if model is not None:
                    reached: Number = unscaled(total.at(model), limit.places)
                    side = Side("=" if relation == "=" else moved, reached)
                    changes.append((abs(Fraction(reached) - Fraction(number)), reached, side))
        return min(changes)[2] if changes else None

    def _without_spare_limits(self, core: Core, *, are_rules: bool) -> Core:
        """Drop each limit, or each big rule, that the conflict does not need.

        Big rules that come from one line are dropped together.
        """
        wordings = (x.wording for x in reversed(core.limits) if x.is_rule == are_rules)
        for wording in dict.fromkeys(wordings):
            fewer = core._replace(limits=tuple(x for x in core.limits if x.wording != wording))
            if fewer.limits and self.model(fewer) is None:
                core = fewer
        return core

    def _least(self, core: Core, total: Sum, bounds: Sequence[Bound]) -> Model | None:
        context, terms = self._context, total.terms()
        formulas, weights = tuple(f for f, _ in terms), tuple(w for _, w in terms)
        objective = Objective((Criterion("", 0),) * len(terms), formulas, weights)
        limits = tuple(core.limits[0]._replace(bound=bound) for bound in bounds)
        literals = tuple(dict.fromkeys(chain.from_iterable(a.literals for a in core.assumptions)))
        task = task_of(self._constraint(core.lines), Request(objective, literals, limits))
        planned, _ = plan(task, context.registry, None)
        while bids := [bid for bid in planned if bid.name not in self._barred]:
            evidence = Evidence(task, np.ones(task.variables, np.bool_), context.note)
            race = Race(self._state, context, evidence, task, bids, is_one_of_many=True)
            outcome = race.run(lambda _: self._outer.report("looking for the conflict"))
            if context.interrupted:
                self._outer.interrupt()
            if not outcome.is_proved or outcome.bid is None:
                break
            if not evidence.distrusted and (bounds or outcome.model is not None):
                return outcome.model
            self._barred.update(evidence.distrusted or [outcome.bid.name])
        raise Stopped

    def _constraint(self, lines: Sequence[int] | None) -> Constraint:
        whole = self._state.constraint
        if lines is None:
            return whole
        source = whole.source or Conjunction()
        count = len(source.clauses)
        clauses = Clauses.of([source.clauses[line] for line in lines if line < count])
        rules: list[Rule] = [source.rules[line - count] for line in lines if line >= count]
        rules += [rule for rule in source.rules if rule.is_definition]
        return rejoined(replace(whole, source=Conjunction(clauses), order=None, vtree=None), rules)


def _mirrored(bound: Bound) -> Bound:
    return Bound(bound.sum.negated(), None, None if bound.low is None else -bound.low)


def _broken(source: Conjunction, model: Model) -> Iterator[int]:
    literals = source.clauses.literals
    held = np.cumsum([False, *(model[np.abs(literals) - 1] == (literals > 0))])
    yield from np.flatnonzero(np.diff(held[source.clauses.starts]) == 0).tolist()
    truths = model.tolist()
    for line, rule in enumerate(source.rules, len(source.clauses)):
        if not rule.formula.holds(truths):
            yield line


def _needed(items: Sequence[T], conflicts: Callable[[tuple[T, ...]], bool]) -> tuple[T, ...]:
    """A minimal subset of the items that still conflicts. It tries to drop long slices first."""
    kept, run = tuple(items), len(items)
    while run:
        for start in reversed(range(0, len(kept), run)):
            if conflicts(fewer := kept[:start] + kept[start + run :]):
                kept = fewer
        run = run > 1 and max(run // 4, 1)
    return kept
