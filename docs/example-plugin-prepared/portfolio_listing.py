"""A small constraint's models are listed once. After that, a sum is one product of arrays."""

from itertools import product

import numpy as np

from portfolio.plugin import INFEASIBLE, Prepared, PreparingBackend, Route, Verdict, hookimpl


class Listing(PreparingBackend):
    name = "listing"
    summary = "sums of literals on up to 12 variables"
    cooperative = True

    def assess(self, task):
        cell = task.classification
        if task.variables > 12 or cell.family != "L" or cell.aggregator != "sum":
            return Verdict(False, "it needs a sum of literals on up to 12 variables")
        if sum(map(abs, task.base.costs)) >= 2**63:
            return Verdict(False, "the sum may not fit 64 bits")
        return Verdict(True, "the models are few", 1e-4, Route.SHORTCUT)

    def assess_what_ifs(self, task):
        return self.assess(task)

    def prepare(self, constraint, run):
        rows = []
        for row in product((False, True), repeat=constraint.variables):
            run.check()
            if constraint.holds(row):
                rows.append(row)
        return Models(np.array(rows, bool).reshape(len(rows), constraint.variables))


class Models(Prepared):
    def __init__(self, rows):
        self.rows = rows

    def solve(self, task, run):
        rows, costs = self.priced(task)
        return rows[costs.argmin()] if len(rows) else INFEASIBLE

    def what_ifs(self, task, literals, run):
        rows, costs = self.priced(task)
        for literal in literals:
            run.check()
            possible = costs[holds(rows, [literal])]
            yield literal, int(possible.min()) if len(possible) else None

    def priced(self, task):
        rows = self.rows[holds(self.rows, task.assumptions)]  # `self.rows` stays whole
        costs = np.zeros(len(rows), np.int64)
        for formula, cost in zip(task.base.formulas, task.base.costs, strict=True):
            if formula.term is not None:  # among literals, only the constant false has no term
                costs += cost * holds(rows, formula.term)
        return rows, costs


def holds(rows, literals):
    """Marks the rows in which all the literals are true."""
    marks = np.ones(len(rows), bool)
    for literal in literals:
        marks &= rows[:, abs(literal) - 1] == (literal > 0)
    return marks


@hookimpl
def portfolio_backends():
    return [Listing()]
