"""A sum problem as WCNF, for any other MaxSAT solver."""

from portfolio._base.errors import PortfolioError
from portfolio._base.files.source import PathLike
from portfolio._base.files.writing import write_atomically
from portfolio._base.numbers import numeral
from portfolio._planning.task import task_of
from portfolio._planning.toolkit.maxsat_form import encode
from portfolio._reading.formats.naming import naming_comments
from portfolio._reading.problem import Problem, spec_of


def export(problem: Problem, path: PathLike | None = None, *, header: bool = True) -> str:
    """The problem as WCNF text, which is also written to `path` if one is given.

    The problem's variables come first. A comment tells how the optimal cost maps to its value.
    Without `header`, the text has the 2022 form, with `h` lines.

    >>> import portfolio
    >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
    >>> portfolio.export(problem).splitlines()[0]
    'c value = 1 * cost + 0'
    """
    spec = spec_of(problem)
    objective = spec.objective
    if objective.aggregator != "sum" or len(objective.levels) > 1 or spec.request.wishes:
        raise PortfolioError(
            "WCNF holds a single sum; this problem has priorities, leximax or OWA, or else wishes"
        )
    encoding = encode(task_of(spec.constraint, spec.request))
    (level,) = encoding.levels
    # Some solvers refuse an empty clause, so constants go through a variable that is false.
    false = encoding.variables + 1
    hard = [clause or [false] for clause in encoding.clauses] + [[-false]]
    soft = [(weight, -literal) for literal, weight in level.weights.items()]
    soft += [(level.offset, false)] if level.offset > 0 else []
    top = sum(weight for weight, _ in soft) + 2
    unit, shift = objective.bound(1) or 1, objective.bound(min(level.offset, 0)) or 0
    lines = [f"c value = {numeral(unit)} * cost + {numeral(shift)}"]
    lines += naming_comments(spec.vocabulary)
    if header:
        lines.append(f"p wcnf {false} {len(hard) + len(soft)} {numeral(top)}")
    mark = numeral(top) if header else "h"
    lines += [f"{mark} {' '.join(map(str, clause))} 0" for clause in hard]
    lines += [f"{numeral(weight)} {literal} 0" for weight, literal in soft]
    text = "\n".join(lines) + "\n"
    if path is not None:
        write_atomically(path, text.encode())
    return text
