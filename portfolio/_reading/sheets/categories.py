"""The column `Category`, with which the item `oak` stands for the value `top=oak` of a choice."""

from dataclasses import replace

from portfolio._problem.variables.choices import Choice, variable_name
from portfolio._problem.variables.names import normalized
from portfolio._problem.variables.vocabulary import Vocabulary
from portfolio._reading.sheets.amounts import is_amount
from portfolio._reading.sheets.cells import as_name
from portfolio._reading.sheets.headings import headed
from portfolio._reading.sheets.sheet import Row, Sheet


def with_categories(sheet: Sheet, items: int, vocabulary: Vocabulary) -> Sheet:
    """The sheet with each item in the column `items` written as its variable.

    An empty category continues the one above. An item that is a variable itself stays as it is.
    """
    found = headed(sheet.header, "category") or headed(sheet.header, "categories")
    if len(found) != 1 or found[0] == items or not vocabulary.choices:
        return sheet
    folded = {_folded(name): choice for name, choice in vocabulary.choices.items()}
    pers = headed(sheet.header, "per")
    rows: list[Row] = []
    choice, above = None, ""
    for line, cells in sheet.rows:
        if category := cells[found[0]]:
            named = vocabulary.choices.get(normalized(category)) or folded.get(_folded(category))
            choice, above = named, above if named is choice else ""
        continues = not cells[items] and any(cells[at] for at in pers)
        if category and not (cells[items] or continues or any(map(is_amount, cells))):
            continue  # the row only begins a category
        above = above if continues else _variable(cells[items], choice, vocabulary)
        rows.append((line, [*cells[:items], above, *cells[items + 1 :]]))
    return replace(sheet, rows=rows)


def _variable(item: str, choice: Choice | None, vocabulary: Vocabulary) -> str:
    if choice is None or item in vocabulary.by_name:
        return item
    index = choice.find(as_name(item, lambda text: choice.find(text) is not None))
    if index is None:
        index = choice.find(" ".join(item.split()))
    return item if index is None else variable_name(choice.name, choice.values[index])


def _folded(name: str) -> str:
    return " ".join(normalized(name).casefold().split())
