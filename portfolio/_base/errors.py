"""The errors that users see, and the places that they name."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_IN_A_SHEET = re.compile(r"sheet `(.*?)`(?:, (?:row |cell ([A-Z]+))([0-9]+))?(?= \(|$)", re.DOTALL)


class Place(NamedTuple):
    """Where in the input something stands. Any part may be unknown."""

    file: str | None = None
    line: int | None = None
    column: int | None = None
    key: str | None = None

    def __str__(self) -> str:
        line = self.line and f"line {self.line}"
        column = self.column and f"column {self.column}"
        return ", ".join(part for part in (self.file, line, column, self.key) if part)

    @property
    def sheet(self) -> str | None:
        """In a workbook, the sheet's name."""
        match = _IN_A_SHEET.match(self.key or "")
        return match[1] if match else None

    @property
    def cell(self) -> str | None:
        """In a workbook, the cell's address, such as `B7`."""
        match = _IN_A_SHEET.match(self.key or "")
        return match[2] + match[3] if match and match[2] else None

    @property
    def row(self) -> int | None:
        """The row in a workbook, and else the line."""
        match = _IN_A_SHEET.match(self.key or "")
        return int(match[3]) if match and match[3] else self.line


NOWHERE = Place()


class PortfolioError(Exception):
    """Something that the caller can mend: bad input, or a request that cannot be met.

    It has a `message`, and the `place` in the input that it is about.
    """

    def __init__(self, message: str, place: Place = NOWHERE) -> None:
        super().__init__(message, place)
        self.message = message
        self.place = place

    def __str__(self) -> str:
        where = str(self.place)
        return printable(f"{where}: {self.message}" if where else self.message)

    @property
    def mistakes(self) -> "tuple[PortfolioError, ...]":
        """An error for each mistake, if a file has several. Otherwise it holds just this one."""
        return (self,)


class PluginError(PortfolioError):
    """A plugin failed or gave a wrong answer, and no other could take its place."""


class BudgetExceeded(PortfolioError):
    """The work was given up: it passed a budget, or was stopped before it had an answer."""


def printable(text: str) -> str:
    """The text with control characters escaped, so that a terminal only shows it."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def excerpt(value: object, width: int = 60) -> str:
    """A piece of input, quoted and cut short enough for a message.

    >>> from portfolio import plugin
    >>> plugin.excerpt("oak")
    '`oak`'
    """
    try:
        text = str(value)
    except (ValueError, RecursionError):  # Python refuses to print huge or deep values
        text = f"<{type(value).__name__}>"
    return f"`{text if len(text) <= width else text[: width - 3] + '...'}`"


def suggestion(word: str, known: Iterable[str], likeness: float = 0.5) -> str:
    """A sentence that offers the nearest known word, or nothing where none is near.

    It begins with a space. `likeness` is how similar the words must be, from 0 to 1.

    >>> from portfolio import plugin
    >>> plugin.suggestion("oka", ["oak", "pine"])
    ' Did you mean `oak`?'
    """
    from difflib import get_close_matches

    by_folded = {name.casefold(): name for name in known}
    folded = word.casefold()[:200]
    # The fine comparison is slow, so a large vocabulary is first thinned by shared letter pairs.
    pairs = {folded[at : at + 2] for at in range(len(folded))}
    likely = sorted(by_folded, key=lambda name: -sum(pair in name for pair in pairs))[:500]
    nearest = get_close_matches(folded, likely, n=1, cutoff=likeness)
    return f" Did you mean {excerpt(by_folded[nearest[0]], 200)}?" if nearest else ""


def choice(value: object, known: Iterable[str], what: str, place: Place = NOWHERE) -> str:
    """The known word that `value` spells, in any letter case and with `_` for `-`."""
    words = list(known)
    if isinstance(value, str):
        spelled = "-".join(value.casefold().replace("_", " ").split())
        if spelled in words:
            return spelled
    hint = suggestion(value, words) if isinstance(value, str) else ""
    raise PortfolioError(
        f"unknown {what} {excerpt(value)}.{hint} Choose from: {', '.join(words)}.", place
    )
