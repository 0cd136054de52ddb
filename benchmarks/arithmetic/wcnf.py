"""The value of an exported problem, as another MaxSAT solver finds it."""

from fractions import Fraction

from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF


def optimum(text: str) -> Fraction | None:
    """The text has no header. PySAT's own reader would round its weights."""
    lines, formula = [line.split() for line in text.splitlines()], WCNF()
    unit, shift = map(Fraction, lines[0][3::4])  # c value = UNIT * cost + SHIFT
    for mark, *literals in lines:
        if mark != "c":
            formula.append(list(map(int, literals[:-1])), None if mark == "h" else int(mark))
    with RC2Stratified(formula) if formula.soft else RC2(formula) as solver:
        return None if solver.compute() is None else unit * int(solver.cost) + shift
