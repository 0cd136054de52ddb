"""Which column of a price list holds what: by its heading, and in doubt by its cells."""

import re
from collections.abc import Collection

from portfolio._base.errors import Place, PortfolioError, excerpt, suggestion
from portfolio._problem.variables.names import normalized
from portfolio._problem.variables.vocabulary import Vocabulary
from portfolio._reading.sheets.amounts import is_amount
from portfolio._reading.sheets.cells import as_name
from portfolio._reading.sheets.sheet import Sheet

USE_MEASURES = (
    "For a sheet with several columns of numbers, give each its [measures.NAME] with `file` and "
    "`column` in a TOML problem, and name one as `measure` under [objective]."
)
_SAMPLED_ROWS = 200

# For each role, the words that can head it. An earlier group outranks a later one.
_HEADINGS = {
    "formula": (
        "formula formulae",
        "feature variable criterion criteria option literal condition package item product "
        "component part",
        "name",
    ),
    "weight": ("weight", "price cost penalty penalties", "value amount score"),
    "name": ("name", "label"),
    "priority": ("priority priorities", "prio"),
    "currency": ("currency",),
    "per": ("per",),
    "remark": ("note comment remark description",),
}
_GROUPS = {
    role: [{word.removesuffix("s") for word in group.split()} for group in groups]
    for role, groups in _HEADINGS.items()
}
_UNIT = re.compile(r"[(\[\uff08].*")


def likely_weights(cells: list[str], is_loose: bool) -> list[int]:
    """The columns that could be the weights, if these cells are a header."""
    formulas, weights = (_ranked(cells, role, is_loose) for role in ("formula", "weight"))
    return weights[0] if formulas and weights and len({*formulas[0], *weights[0]}) > 1 else []


def headed(cells: list[str], name: str) -> list[int]:
    """The columns of this name: as written, or else in any case, or else without their units."""
    for headings, wanted in (
        (cells, name),
        (map(_folded, cells), _folded(name)),
        ((_folded(_UNIT.sub("", cell)) for cell in cells), _folded(name)),
    ):
        if found := [at for at, heading in enumerate(headings) if heading and heading == wanted]:
            return found
    return []


class Header:
    def __init__(self, sheet: Sheet, vocabulary: Vocabulary) -> None:
        self.source, self.line, self.cells = sheet.source, sheet.line, sheet.header
        self._sample = [cells for _, cells in sheet.rows[:_SAMPLED_ROWS]]
        self._vocabulary = vocabulary

    def known_names(self, at: int) -> int:
        """How many distinct cells of a column mention a variable."""
        cells = {as_name(row[at], self._vocabulary.by_name.get) for row in self._sample}
        return sum(_mentions(self._vocabulary, cell) for cell in cells)

    def is_numeric(self, at: int) -> bool:
        return any(is_amount(row[at]) for row in self._sample)

    def named(self, name: str, place: Place) -> int:
        found, headings = headed(self.cells, name), list(filter(None, self.cells))
        if len(found) > 1:
            rivals = " or ".join(excerpt(self.cells[at]) for at in found)
            raise PortfolioError(
                f"in {self.source.name}, {excerpt(name)} could be {rivals}; `column` must fit one",
                place,
            )
        if not found:
            hint = suggestion(name, filter(None, (_UNIT.sub("", h).strip() for h in headings)))
            raise PortfolioError(
                f"{self.source.name} has no column {excerpt(name)}.{hint} `column` takes one of: "
                f"{', '.join(map(excerpt, headings[:30]))}.",
                place,
            )
        return found[0]

    def beside(self, numbers: Collection[int]) -> dict[str, int]:
        """The column of each other role, given that the columns `numbers` hold the measures."""
        cells = ["" if at in numbers else cell for at, cell in enumerate(self.cells)]
        if _ranked(cells, "formula", is_loose=True):
            columns = {"formula": self._formulas(cells)}
        else:
            others = [at for at in range(len(cells)) if at not in numbers]
            others = [at for at in others if _words(cells[at]) != ["per"]] or others
            fit = {at: self.known_names(at) for at in others}
            best = [at for at in fit if fit[at] == max(fit.values())]
            columns = {"formula": self._only(best, "formula")}
        cells[columns["formula"]] = ""
        for role in ("name", "currency", "per", "remark"):
            if groups := _ranked(cells, role, is_loose=False):
                columns[role] = groups[0][0]
        return columns

    def columns(self) -> dict[str, int]:
        """The column of each role that the price list has, such as `formula` and `weight`."""
        columns = {"formula": self._formulas(self.cells)}
        columns["weight"] = self._weights(self._without(columns))
        for role in ("name", "priority", "currency", "per", "remark"):
            for best in _ranked(self._without(columns), role, is_loose=False)[:1]:
                columns[role] = self._only(best, role) if role == "priority" else best[0]
        return columns

    def _formulas(self, cells: list[str]) -> int:
        best, *lesser = _ranked(cells, "formula", is_loose=True)
        if len(best) == 1 and _words(self.cells[best[0]]) == ["formula"]:
            return best[0]
        fit = [self.known_names(at) if cell else 0 for at, cell in enumerate(cells)]
        most = max(fit[at] for at in best)
        chosen = self._only([at for at in best if fit[at] == most], "formula")
        # Beside `Name`, a column such as `Product` may be the same in every row.
        names = (at for group in lesser for at in group if "name" in _words(self.cells[at]))
        rival = max(names, key=fit.__getitem__, default=chosen)
        if most <= 1 and fit[rival] > most:
            self._warn("formulas", rival, [chosen])
            return rival
        if not self._is_usual(chosen, "formula"):
            self._warn("formulas", chosen, [at for at, n in enumerate(fit) if n and at != chosen])
        return chosen

    def _weights(self, cells: list[str]) -> int:
        numeric = [cell if cell and self.is_numeric(at) else "" for at, cell in enumerate(cells)]
        groups = _ranked(numeric, "weight", True) or _ranked(cells, "weight", True) or [[]]
        rivals = [at for group in groups for at in group]
        chosen = self._only(groups[0], "weight")
        # Neither `Weight (kg)` nor `Amount` is more likely to be minimised than `Unit price`.
        is_mass = _words(cells[chosen]) == ["weight"] and _UNIT.search(cells[chosen])
        if is_mass or _words(cells[chosen])[0] in _GROUPS["weight"][-1]:
            self._only(rivals, "weight")
        if is_mass or not self._is_usual(chosen, "weight"):
            rivals = [at for at, cell in enumerate(numeric) if cell]
        self._warn("weights", chosen, [at for at in rivals if at != chosen])
        return chosen

    def _without(self, columns: dict[str, int]) -> list[str]:
        return [cell if at not in columns.values() else "" for at, cell in enumerate(self.cells)]

    def _is_usual(self, column: int, role: str) -> bool:
        words = _words(self.cells[column])
        return len(words) == 1 and any(words[0] in group for group in _GROUPS[role][:2])

    def _only(self, columns: list[int], role: str) -> int:
        if len(columns) != 1:
            rivals = " or ".join(excerpt(self.cells[at]) for at in columns) or "any column"
            has_several = role == "weight" and len(columns) > 1
            advice = (
                f". {USE_MEASURES}" if has_several else f"; give one column the heading `{role}`"
            )
            raise self.source.error(f"the {role} could be in {rivals}{advice}", self.line)
        return columns[0]

    def _warn(self, what: str, chosen: int, others: list[int]) -> None:
        for other in others[:1]:
            taken, left = excerpt(self.cells[chosen]), excerpt(self.cells[other])
            self.source.warn(f"the {what} are read from {taken}, and not from {left}", self.line)


def _mentions(vocabulary: Vocabulary, cell: str) -> bool:
    parts = re.split(r'[!~¬&|^()"]|[-=]>', cell[:200])
    try:
        return any(vocabulary.find(name.strip()) for name in (cell, *parts))
    except PortfolioError:  # the name of several variables
        return True


def _folded(heading: str) -> str:
    return " ".join(re.sub("[-_]", " ", normalized(heading)).casefold().split())


def _words(heading: str) -> list[str]:
    """The words of a heading, in lower case, without a plural `s` or a unit in brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", _UNIT.sub("", heading))
    return [word.removesuffix("s") for word in re.findall(r"[^\W\d_]+", spaced.casefold())]


def _ranked(cells: list[str], role: str, is_loose: bool) -> list[list[int]]:
    """The columns that could fill a role, in groups, best first."""
    headings = list(enumerate(map(_words, cells)))
    groups = [
        [at for at, words in headings if len(words) == 1 and words[0] in group]
        for group in _GROUPS[role]
    ]
    if is_loose:  # as in `Product name` and `Unit price`
        usual = _GROUPS[role][0] | _GROUPS[role][1]
        groups.append([at for at, words in headings if 1 < len(words) < 7 and usual & {*words}])
    return [group for group in groups if group]
