"""Numbers as spreadsheets write them: decimal commas, grouped digits and currency signs."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from portfolio._base.errors import NOWHERE, Place, PortfolioError, excerpt
from portfolio._base.numbers import Number, exact
from portfolio._reading.sheets.cells import Date, Numeral, Unreadable

_CODES = "EUR|USD|GBP|CHF|JPY|CNY|CAD|AUD|SEK|NOK|DKK|PLN|CZK|INR|BRL|kr\\.?|zł|Kč|Fr\\."
_CURRENCY_CODE = re.compile(
    rf"(?<![A-Za-z])(?:{_CODES}|(?:US|R|C|A)?\$)(?![A-Za-z])", re.IGNORECASE
)
_TYPOGRAPHY = str.maketrans("\u2212\u2010\u2011\u2012\u2013\u2014’", "------'")
_PLAIN = re.compile(r"-?[0-9]+")
_UNDER_MARK = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[ '{group}])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*"
        rf"|[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}})"
        rf"(?:[{mark}](?P<fraction>[0-9]*))?(?P<exponent>[eE][-+]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}


def parse_amounts(
    cells: Sequence[tuple[str, Place]],
    mark: str | None,
    *,
    comma_separated: bool,
    home: str = "under [objective]",
) -> list[Number]:
    """A column of numbers. Unless the decimal `mark` is given, some cell must reveal it.

    If no cell does, `1,234` and `1.234` are refused as ambiguous. There is one exception: in a
    comma-separated file, a point is a decimal point unless the amount is in euros.
    `home` tells the user where to set `decimal`.
    """
    currencies: dict[str, str] = {}
    every = [readings(cell, place, currencies) for cell, place in cells]
    marks, amounts = revealed_marks(every), []
    for (cell, place), found in zip(cells, every, strict=True):
        if mark:
            candidates = {found[mark]} if mark in found else set()
        else:
            candidates = likely(cell, found, marks, comma_separated)
        if not candidates:
            raise PortfolioError(
                f"{excerpt(cell)} is no number with the decimal mark `{mark}`", place
            )
        if len(candidates) > 1:
            raise PortfolioError(
                f"the weight {excerpt(cell)} is ambiguous: it could be {found['.']} or "
                f'{found[","]}. Set `decimal = "."` or `decimal = ","` {home}.',
                place,
            )
        amounts.append(exact(candidates.pop(), place))
    return amounts


def revealed_marks(every: Iterable[dict[str, str]]) -> set[str]:
    """The decimal marks of those cells that can be read in only one way."""
    return {next(iter(found)) for found in every if len(found) == 1}


def likely(cell: str, found: dict[str, str], marks: set[str], comma_separated: bool) -> set[str]:
    """The readings of a cell that are left, given the marks that other cells have revealed."""
    if marks and len(found) > 1:
        return {found[mark] for mark in marks}
    if not marks and comma_separated and not re.search(r",|€|EUR", cell):
        return {found["."]}
    return set(found.values())


def currency_of(cell: str) -> str | None:
    currencies: dict[str, str] = {}
    if not isinstance(cell, Numeral):
        _without_currency(cell, NOWHERE, currencies)
    return next(iter(currencies), None)


def is_amount(cell: str) -> bool:
    if isinstance(cell, Unreadable):  # a broken column must be refused, not passed over
        return not isinstance(cell, Date)
    try:
        return bool(readings(cell, NOWHERE, {}))
    except PortfolioError:
        return False


def readings(cell: str, place: Place, currencies: dict[str, str]) -> dict[str, str]:
    """Map each decimal mark under which the cell is a number to that number, written plainly."""
    if isinstance(cell, Numeral) or _PLAIN.fullmatch(cell):
        return {".": cell, ",": cell}
    if not cell:
        raise PortfolioError("the weight is empty; write 0 if the item costs nothing", place)
    sign, digits = _signed(_without_currency(cell, place, currencies))
    found = {}
    for mark, pattern in _UNDER_MARK.items():
        if (match := pattern.fullmatch(digits)) and (match["whole"] or match["fraction"]):
            fraction = f".{match['fraction']}" if match["fraction"] else ""
            whole = re.sub(r"\D", "", match["whole"])
            found[mark] = sign + whole + fraction + (match["exponent"] or "")
    if not found:
        raise PortfolioError(f"the weight {excerpt(cell)} is not a finite number", place)
    return found


def _without_currency(cell: str, place: Place, currencies: dict[str, str]) -> str:
    text = " ".join(cell.translate(_TYPOGRAPHY).split())
    signs = _CURRENCY_CODE.findall(text) or [c for c in text if unicodedata.category(c) == "Sc"]
    if len(signs) != 1:
        return text
    before, _, after = text.partition(signs[0])
    if re.search(r"[0-9]", before) and re.search(r"[0-9]", after):
        return text
    currency = {"€": "EUR", "$": "USD", "US$": "USD", "£": "GBP"}.get(signs[0], signs[0].upper())
    currencies.setdefault(currency, cell)
    if len(currencies) > 1:
        other = next(iter(currencies.values()))
        raise PortfolioError(f"{excerpt(cell)} is in another currency than {excerpt(other)}", place)
    amount = before.strip() + after.strip()
    return "0" if amount == "-" else amount  # an accountant's zero


def _signed(text: str) -> tuple[str, str]:
    text = re.sub(r"([.,])--?$", r"\1", text)  # `12,-` is twelve and no cents
    if text.startswith("(") and text.endswith(")"):  # an accountant's negative
        return "-", text[1:-1].strip()
    if text.startswith(("-", "+")):
        return text[0], text[1:].strip()
    return ("-", text[:-1].strip()) if text.endswith("-") else ("", text)
