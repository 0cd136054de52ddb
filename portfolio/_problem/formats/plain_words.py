"""Cells that name a part in plain words, such as `Windows 11 Pro`, and need no quotes."""

import re

from portfolio._base.errors import NOWHERE, Place, PortfolioError
from portfolio._problem.formats.cells import as_name
from portfolio._problem.syntax.names import KEYWORDS, is_bare
from portfolio._problem.vocabulary import Vocabulary

_SIGNS_OF_A_FORMULA = re.compile(r'^[-−(]|[!~¬&|^∧∨<>=≤≥≠{}"#;\n]|\b(?:atmost|atleast|exactly) *\(')


def condition_in(cell: str, place: Place, vocabulary: Vocabulary) -> str:
    """The text of the cell's criterion. Plain words are made a variable first, if they are new."""
    cell = as_name(cell, vocabulary.numbers.get)
    name = cell.removeprefix("!").strip()
    if not name or name in vocabulary.numbers or is_bare(name) or _SIGNS_OF_A_FORMULA.search(name):
        return cell
    try:
        if vocabulary.find(cell) or _is_meant_as_a_formula(name, vocabulary):
            return cell
        # Nobody can see that a space is doubled or non-breaking, as it often is in pasted text.
        if (evenly_spaced := " ".join(name.split())) in vocabulary.numbers:
            return cell.replace(name, evenly_spaced)
        vocabulary.resolve(name)
    except PortfolioError as error:
        raise PortfolioError(error.message, place) from None
    return cell


def _is_meant_as_a_formula(text: str, vocabulary: Vocabulary) -> bool:
    """As `oak and pine` is. So are `oak AND pine` and `oak pine`, whose errors tell the fix."""
    words = re.findall(r"[\w.]+", text)
    are_known = [word in vocabulary.numbers for word in words if word.lower() not in KEYWORDS]
    if len(are_known) == len(words):
        return len(words) != 1 and all(are_known)
    return any(are_known) or _parses(text)


def _parses(text: str) -> bool:
    from portfolio._problem.syntax.parsing import parse_formula  # Lark is slow to start

    try:
        parse_formula(text, NOWHERE, lambda _: 1)
    except PortfolioError:
        return False
    return True
