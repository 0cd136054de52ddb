"""Which column of a price list holds what, by its heading."""

import re
from collections.abc import Callable

from portfolio._base.errors import excerpt
from portfolio._base.source import Source

_THINGS = "feature variable criterion option literal condition package item product component part"
# For each role, the headings that can fill it. An earlier group outranks a later one.
_HEADINGS = {
    "formula": ({"formula"}, set(_THINGS.split()), {"name"}),
    "weight": ({"weight"}, {"price", "cost", "penalty"}, {"value", "amount", "score"}),
    "name": ({"name"}, {"label"}),
    "priority": ({"priority"}, {"prio"}),
}
_UNIT = re.compile(r"[(\[].*")


def is_header(cells: list[str], is_loose: bool) -> bool:
    formulas, weights = (_ranked(cells, role, is_loose) for role in ("formula", "weight"))
    return bool(formulas and weights) and len({*formulas[0], *weights[0]}) > 1


def columns_of(
    source: Source, header: list[str], line: int, known_names: Callable[[int], int]
) -> dict[str, int]:
    """The column of each role. `known_names` counts the variables that a column names."""
    columns: dict[str, int] = {}
    for role in _HEADINGS:
        unused = [cell if at not in columns.values() else "" for at, cell in enumerate(header)]
        best, *lesser = _ranked(unused, role, role in ("formula", "weight")) or [[]]
        outranked = [at for group in lesser for at in group if at not in best]
        if role == "formula" and header[best[0]].casefold() != "formula":
            fit = {at: known_names(at) for at in best + outranked}
            fittest = [at for at in fit if fit[at] == max(fit.values())]
            best = [at for at in best if at in fittest] or fittest
        elif role == "weight" and best and _is_doubtful(header[best[0]]):
            best += outranked
        if len(best) > 1 or (not best and role == "weight"):
            rivals = " or ".join(excerpt(header[at]) for at in best) or "any column"
            raise source.error(
                f"the {role} could be in {rivals}; give one column the heading `{role}`", line
            )
        if role == "weight" and outranked:
            taken, left = (excerpt(header[at]) for at in (best[0], outranked[0]))
            source.warn(f"the weights are read from {taken}, and not from {left}", line)
        if best:
            columns[role] = best[0]
    return columns


def _is_doubtful(heading: str) -> bool:
    """Neither `Weight (kg)` nor `Amount` is more likely to be minimised than `Unit price`."""
    word = _words(heading)[0]
    return word in _HEADINGS["weight"][-1] or (word == "weight" and bool(_UNIT.search(heading)))


def _words(heading: str) -> list[str]:
    """A unit in brackets, or a plural, does not matter."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", _UNIT.sub("", heading))
    words = re.findall(r"[^\W\d_]+", spaced.casefold())
    return [word.removesuffix("s") for word in words]


def _ranked(header: list[str], role: str, is_loose: bool) -> list[list[int]]:
    """The columns that could fill a role, in groups, best first."""
    headings = list(enumerate(map(_words, header)))
    groups = [
        [at for at, words in headings if len(words) == 1 and words[0] in group]
        for group in _HEADINGS[role]
    ]
    if is_loose:  # as in `Product name` and `Unit price`
        usual = _HEADINGS[role][0] | _HEADINGS[role][1]
        groups.append([at for at, words in headings if 1 < len(words) < 7 and usual & {*words}])
    return [group for group in groups if group]
