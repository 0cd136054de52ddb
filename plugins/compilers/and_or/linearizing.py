"""One task as a circuit, with its assumptions and limits."""

from collections.abc import Mapping

from portfolio.plugin import TRUE, Circuit, Formula, Gate, Run, Task

from .search import compiled


def linearized(task: Task, criteria: Mapping[Formula, int], run: Run) -> Circuit:
    """`criteria` gives the variable of each criterion that is no literal."""
    constraint = task.constraint
    meanings = {variable: formula for formula, variable in constraint.definitions.items()}
    conditions = [*task.limits, *(Formula((), literal) for literal in task.assumptions)]
    formulas = [*constraint.written.formulas(), *(_spelled_out(f, meanings) for f in conditions)]
    definitions = {v: _spelled_out(f, meanings) for f, v in criteria.items()} | meanings
    variables = task.variables + len(criteria)
    return compiled(formulas, definitions, variables, constraint.numbers, run).circuit


def _spelled_out(formula: Formula, meanings: Mapping[int, Formula]) -> Formula:
    """With each compiled criterion in place of its variable, which is no step of the search."""
    gates: list[Gate] = []
    roots: dict[int, int] = {}
    for variable in sorted(formula.variables & meanings.keys()):
        offset, meaning = len(gates), meanings[variable]
        gates += [Gate(g.kind, _moved(g.inputs, offset, {}), *g[2:]) for g in meaning.gates]
        (roots[variable],) = _moved((meaning.root,), offset, {})
    offset = len(gates)
    gates += [Gate(g.kind, _moved(g.inputs, offset, roots), *g[2:]) for g in formula.gates]
    return Formula(tuple(gates), *_moved((formula.root,), offset, roots))


def _moved(references: tuple[int, ...], offset: int, roots: Mapping[int, int]) -> tuple[int, ...]:
    return tuple(
        (1 if old > 0 else -1)
        * (abs(old) + offset if abs(old) > TRUE else roots.get(abs(old), abs(old)))
        for old in references
    )
