"""What an `.xlsx` number format tells: whether a number is a date, a percentage or a code."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

from portfolio._reading.sheets.cells import Date, Numeral, Percentage, numeral_of

_DATES = (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59))
BUILT_IN_CODES = dict.fromkeys(map(str, _DATES), "d") | {"9": "0%", "10": "0.00%"}
"""The formats that a workbook names by their number alone."""
_PIECE = re.compile(r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|[_*].|\[[^]]*\]|(?P<sign>.)', re.DOTALL)
_ELAPSED = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)
_DIGITS = ("0", "#", "?")


class NumberFormat:
    def __init__(self, code: str = "", epoch: datetime | None = None) -> None:
        """Dates count days from the `epoch`. Only the code for positive numbers is read."""
        self._epoch = epoch or datetime(1899, 12, 30)
        self._pieces: list[re.Match[str]] = []
        for piece in _PIECE.finditer(code):
            if piece["sign"] == ";":
                break
            self._pieces.append(piece)
        signs = "".join(piece["sign"] or "" for piece in self._pieces).lower()
        signs = re.sub(r"general|standard|(?<=s)\.0+", "", signs)
        has_digits = any(digit in signs for digit in _DIGITS)
        self._is_date = not has_digits and bool(re.search("[dmyhs]", signs) or _ELAPSED.match(code))
        self._is_percentage = "%" in signs
        is_conditional = any(re.match(r"\[[<>=]", piece[0]) for piece in self._pieces)
        self._is_code = has_digits and not is_conditional and not re.search(r"[.,%/@]|e[-+]", signs)

    def cell(self, stored: str) -> Numeral | Date:
        number = numeral_of(stored)
        if self._is_date:
            with suppress(OverflowError):
                return Date(self._epoch + timedelta(seconds=round(float(number) * 86_400)))
            return Date(number)
        if self._is_percentage:
            return Percentage(number)
        is_code = self._is_code and number.isdigit()
        return number.shown_as(self._shown(number)) if is_code else number

    def _shown(self, digits: str) -> str:
        """The digits as formatted. They fill the format's placeholders from the right.

        The leftmost placeholder takes all the digits that remain.
        """
        places = sum(piece["sign"] in _DIGITS for piece in self._pieces)
        shown = ""
        for piece in reversed(self._pieces):
            if piece["sign"] in _DIGITS:
                places -= 1
                digits, taken = (digits[:-1], digits[-1:]) if places else ("", digits)
                shown = (taken or "0" * (piece["sign"] == "0")) + shown
            else:
                shown = (piece["quoted"] or piece["escaped"] or piece["sign"] or "") + shown
        return shown
