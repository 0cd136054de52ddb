"""Cells that name a part in plain words, such as `Windows 11 Pro`, and need no quotes."""

import re

from portfolio._base.errors import NOWHERE, Place, PortfolioError
from portfolio._problem.variables.names import KEYWORDS, is_bare
from portfolio._problem.variables.vocabulary import Vocabulary
from portfolio._reading.arithmetic.scope import Scope
from portfolio._reading.sheets.cells import as_name

_SIGNS_OF_A_FORMULA = re.compile(
    r'^[-−(]|[!~¬&|^∧∨<>=≤≥≠{}"#;\n]|\b(?:atmost|atleast|exactly)\s*\(', re.IGNORECASE
)
_TRUE = {"TRUE", "WAHR", "VRAI", "VERO", "VERDADERO", "WAAR"}
_KEYWORD = re.compile(rf"(?<![\w.])(?:{'|'.join(sorted(KEYWORDS))})(?![\w.])", re.IGNORECASE)


def condition_in(cell: str, place: Place, vocabulary: Vocabulary) -> str:
    """The text of the cell's criterion. Plain words are made a variable first, if they are new."""
    cell = as_name(cell, vocabulary.by_name.get)
    # A spreadsheet turns `true` into its own word. Without numbers, that may be a variable's name.
    if vocabulary.numbers and cell.upper() in _TRUE and cell not in vocabulary.by_name:
        return "true"
    name = cell.removeprefix("!").strip()
    is_known = name in vocabulary.by_name or name in vocabulary.numbers
    if not name or is_known or is_bare(name) or _SIGNS_OF_A_FORMULA.search(name):
        return cell
    try:
        if vocabulary.find(cell) or _is_meant_as_a_formula(name, vocabulary):
            return cell
        # Nobody can see that a space is doubled or non-breaking, as it often is in pasted text.
        if (evenly_spaced := " ".join(name.split())) in vocabulary.by_name:
            return cell.replace(name, evenly_spaced)
        vocabulary.resolve(name)
    except PortfolioError as error:
        raise PortfolioError(error.message, place) from None
    return cell


def _is_meant_as_a_formula(text: str, vocabulary: Vocabulary) -> bool:
    """Whether the text is a formula, such as `oak and pine`, or a faulty attempt at one.

    `oak AND pine` and `not Oak Door` count too, so that the parser can say how to mend them.
    """
    if not _KEYWORD.search(text):
        return False
    operands = filter(None, (operand.strip("() ") for operand in _KEYWORD.split(text)))
    are_known = [operand in vocabulary.by_name for operand in operands]
    in_lower_case = _KEYWORD.sub(lambda keyword: keyword[0].lower(), text)
    return _parses(text) or (any(are_known) and (all(are_known) or _parses(in_lower_case)))


def _parses(text: str) -> bool:
    from portfolio._reading.syntax.parsing import parse_formula  # Lark is slow to start

    try:
        parse_formula(text, NOWHERE, Scope(Vocabulary(), {}))
    except PortfolioError:
        return False
    return True
