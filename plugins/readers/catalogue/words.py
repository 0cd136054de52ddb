"""Comparing the words that people type, whatever their letter case, spacing or number."""

import re
import unicodedata
from collections.abc import Iterable

from portfolio import Entry
from portfolio.plugin import excerpt, suggestion

ONCE = {"each", "piece", "item", "unit", "once", "flat", "1", "-", "–"}
"""What a `Per` may say of a row that is not multiplied."""
_IN_BRACKETS = re.compile(r"(.+?)\s*[(\[（](.*)[)\]）]")
_LAST_WORD = re.compile(r"(.+?)(?:\s+in\s+|\s*[,/]\s*|\s+)(\S+)", re.IGNORECASE)
_ALIKE = 0.8


def tidied(text: str) -> str:
    """With single spaces, and one spelling of each accent."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def folded(text: str) -> str:
    return tidied(text).casefold()


def singular(text: str) -> str:
    """A key that a heading shares with its plural, in any letter case."""
    return re.sub("ies$", "y", folded(text).strip(":*. ")).removesuffix("s")


def split_unit(heading: str) -> tuple[str, str | None]:
    """The name and the unit of a heading such as `Mass (kg)`, `Price [€]` or `Price in EUR`."""
    heading = tidied(heading).rstrip(":* ")
    if match := _IN_BRACKETS.fullmatch(heading):
        return match[1], match[2].strip() or None
    if (match := _LAST_WORD.fullmatch(heading)) and is_currency(match[2]):
        return match[1], match[2]
    return heading, None


def is_currency(unit: str | None) -> bool:
    return Entry(unit=unit).decimals is not None


def slip_hint(word: str, known: Iterable[str]) -> str:
    """A sentence that offers a known word, if this one is likely a slip for it.

    A difference in digits or in a lone letter is no slip: `Bay 1` and `Bay 2` are both meant.
    """
    others = [other for other in known if _without_labels(other) != _without_labels(word)]
    swapped = [other for other in others if sorted(folded(other)) == sorted(folded(word))]
    return f" Did you mean {excerpt(swapped[0])}?" if swapped else suggestion(word, others, _ALIKE)


def _without_labels(name: str) -> str:
    return re.sub(r"[0-9]+|\b\w\b", "", folded(name))
