"""Compiles constraints with numbers to d-DNNF, by AND/OR search with caching (Dechter, Mateescu).

The search decides a choice or a bit at each step, in a fixed order that takes the factors of a
product one after the other. Once `width` is known, `width * height` is linear in the bits of
`height`. So the circuit grows with the values of all factors but the largest, and only with the
bits of that one. All states of a step are handled at once, in NumPy arrays.
"""

from portfolio.plugin import (
    INFEASIBLE,
    Answer,
    Backend,
    Compiled,
    Compiler,
    Constraint,
    Run,
    Task,
    Verdict,
    defining_variables,
    hookimpl,
    minimize_linearized,
)


class AndOrCompiler(Compiler):
    name = "and-or"
    summary = "to d-dnnf, for constraints with numbers"
    language = "d-dnnf"
    cost = 0.5

    def suits(self, constraint: Constraint) -> bool:
        return bool(constraint.numbers)

    def compile(self, constraint: Constraint, run: Run) -> Compiled:
        from .search import compiled

        formulas = list(constraint.written.formulas())
        definitions = {variable: formula for formula, variable in constraint.definitions.items()}
        return compiled(formulas, definitions, constraint.variables, constraint.numbers, run)


class AndOrLinearize(Backend):
    """Compiles the task itself, with a variable for each criterion, as in Proposition 9."""

    name = "and-or-linearize"
    summary = "sums and leximax on numbers, by compiling each task with its limits"
    cooperative = takes_limits = True

    def assess(self, task: Task) -> Verdict:
        if not task.constraint.numbers:
            return Verdict(False, "there are no numbers")
        if task.base.aggregator == "owa":
            return Verdict(False, "it takes sum and leximax, not OWA")
        bits = sum(map(len, task.constraint.numbers))
        return Verdict(True, "a few numbers compile with their products", 0.5 + 0.02 * bits)

    def solve(self, task: Task, run: Run) -> Answer:
        from .linearizing import linearized

        model = minimize_linearized(task, linearized(task, defining_variables(task), run))
        return INFEASIBLE if model is None else model


@hookimpl
def portfolio_backends() -> list[Backend]:
    return [AndOrLinearize()]


@hookimpl
def portfolio_compilers() -> list[Compiler]:
    return [AndOrCompiler()]
