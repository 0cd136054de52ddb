"""Figure 2 of Le Berre, Lonca and Marquis (arXiv 1410.6690), as data.

It holds for sum and leximax alike. A cell cites the proposition for any number n of criteria,
then the one for bounded n where that differs.
"""

from textwrap import wrap
from typing import NamedTuple

P, FPT, NP_HARD = "P", "FPT", "NP-hard"
_WIDTH = 80


class Cell(NamedTuple):
    complexity: str
    propositions: tuple[int, ...]
    if_held: "Cell | None" = None
    """The cell instead, when the criteria are held in the constraint's order or vtree."""

    def __str__(self) -> str:
        cited = "; ".join(map(str, self.propositions))
        return f"{self.complexity} [{cited}]{' *' if self.if_held else ''}"


def _cell(complexity: str, *propositions: int, if_held: Cell | None = None) -> Cell:
    return Cell(complexity, propositions, if_held)


# "++" is positive literals only, and no negative weight.
COLUMNS = ("L", "Q, P ++", "other Q, P", "G ++", "other G")

# fmt: off
ROWS: dict[tuple[str, ...], tuple[Cell, ...]] = {
    ("dnnf", "d-dnnf", "sd-dnnf", "fbdd"): (
        _cell(P, 3), _cell(FPT, 7, 8), _cell(FPT, 5, 8),
        _cell(NP_HARD, 7, 11), _cell(NP_HARD, 5, 10),
    ),
    ("obdd", "dnnf-t", "sdnnf", "sdd"): (
        _cell(P, 3), _cell(FPT, 7, 8), _cell(FPT, 5, 8),
        _cell(NP_HARD, 7, 11, if_held=_cell(FPT, 7, 9)),
        _cell(NP_HARD, 5, 10, if_held=_cell(FPT, 5, 9)),
    ),
    ("dnf", "ip", "mods"): (
        _cell(P, 3), _cell(P, 6), _cell(FPT, 5, 8), _cell(P, 6), _cell(NP_HARD, 5, 10),
    ),
    ("pi",): (
        _cell(FPT, 2, 8), _cell(FPT, 2, 8), _cell(FPT, 2, 8),
        _cell(NP_HARD, 2, 11), _cell(NP_HARD, 2, 10),
    ),
    ("nnf", "cnf", "bdd", "d-nnf", "s-nnf", "f-nnf"): (_cell(NP_HARD, 1),) * 5,
}
# fmt: on
OWA = _cell(NP_HARD, 4)
LIMITED = _cell(NP_HARD)  # by the knapsack problem, which the paper does not treat

PROPOSITIONS = {
    1: "where consistency is NP-hard, so is finding an optimum",
    2: "on prime implicates even a linear base is NP-hard",
    3: "a linear base on a DNNF is solved in one pass over the circuit",
    4: "OWA is NP-hard even with no constraint",
    5: "terms with a negative literal or a negative weight are NP-hard even with no constraint",
    6: "a monotone base on a DNF is solved by trying the least model of each term",
    7: "positive terms with positive weights are NP-hard even on an OBDD",
    8: "a bounded number of terms is tractable, by conditioning and consistency",
    9: "a bounded number of formulas in the constraint's order or vtree is tractable",
    10: "two general formulas are NP-hard unless both literals and weights are positive",
    11: "two positive general formulas are NP-hard even on an OBDD or on prime implicates",
}


def look_up(language: str, family: str, *, monotone: bool) -> Cell:
    row = next(cells for languages, cells in ROWS.items() if language in languages)
    column = {"L": 0, "Q": 2, "P": 2, "G": 4}[family]
    return row[column - 1 if monotone and column else column]


def table() -> str:
    """The complexity table as text.

    >>> import portfolio
    >>> portfolio.table().splitlines()[1]
    'dnnf, d-dnnf, sd-dnnf, fbdd'
    """
    grid = [COLUMNS, *(tuple(map(str, cells)) for cells in ROWS.values())]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    heading, *rows = ("    " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in grid)
    lines = [heading]
    for languages, row in zip(ROWS, rows, strict=True):
        lines += [", ".join(languages), row]
    lines += [
        "",
        "L: literals. Q: terms of up to two literals. P: terms. G: any formulas.",
        "++: positive literals only, and no negative weight.",
        "*: FPT [9] when the criteria are held in the constraint's order or vtree.",
        f"Sum and leximax share the table. OWA is {OWA} everywhere.",
        "Brackets cite the proposition for any number n of criteria; then for bounded n:",
    ]
    for number, claim in PROPOSITIONS.items():
        lines += wrap(f"{number:4}. {claim}", _WIDTH, subsequent_indent=" " * 6)
    return "\n".join(lines)
