"""Horn clauses have a least model, which is the best wherever turning a variable on only costs."""

from portfolio.plugin import INFEASIBLE, Answer, Backend, Route, Run, Task, Verdict, hookimpl


class Horn(Backend):
    name = "horn"
    summary = "monotone bases on Horn clauses"
    cooperative = True

    def assess(self, task: Task) -> Verdict:
        cell = task.classification
        if not (cell.positive_literals and cell.nonnegative_weights) or cell.aggregator == "owa":
            return Verdict(False, "it needs a monotone sum or leximax")
        if not task.constraint.is_in("cnf"):
            return Verdict(False, "it needs clauses")
        if any(sum(lit > 0 for lit in clause) > 1 for clause in task.constraint.clauses()):
            return Verdict(False, "a clause has two positive literals")
        return Verdict(True, "the clauses are Horn", 1e-6 * task.constraint.size, Route.TABLE)

    def solve(self, task: Task, run: Run) -> Answer:
        clauses = task.constraint.clauses() + [[literal] for literal in task.assumptions]
        on: set[int] = set()
        while broken := [c for c in clauses if all((abs(lit) in on) != (lit > 0) for lit in c)]:
            run.check()
            for clause in broken:
                if max(clause, default=0) <= 0:
                    return INFEASIBLE
                on.add(max(clause))
        return [variable in on for variable in range(1, task.variables + 1)]


@hookimpl
def portfolio_backends() -> list[Backend]:
    return [Horn()]
