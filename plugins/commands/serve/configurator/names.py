"""How requests spell the parts of a problem."""

from portfolio import Problem
from portfolio.plugin import dumps


def choice_variables(problem: Problem) -> dict[str, list[str]]:
    return {
        choice: [f"{choice}={v if isinstance(v, str) else dumps(v)}" for v in values]
        for choice, values in problem.choices.items()
    }


def quoted(name: str) -> str:
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'
