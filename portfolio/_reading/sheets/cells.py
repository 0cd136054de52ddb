"""Every cell is a `str`. These subclasses keep what else a workbook knows about a cell."""

from collections.abc import Callable
from decimal import Decimal

from portfolio._base.errors import excerpt

_SIGNIFICANT_DIGITS = 15  # all that a spreadsheet shows; the rest is the noise of binary fractions


class Numeral(str):
    """A stored number, whose point is a decimal point in every locale."""

    def shown_as(self, text: str) -> "Numeral":
        if (shown := trimmed(text)) == self:
            return self
        code = Code(self)
        code.shown = shown
        return code


class Code(Numeral):
    """A whole number whose format adds zeros or letters: 417 may be the part number `00417`."""

    shown: str


class Percentage(Numeral):
    """A number that is shown in percent: 0.15 as `15%`."""


class Unreadable(str):
    """An error value such as `#REF!`, which is refused once it is used."""

    @property
    def fault(self) -> str:
        return f"the cell holds the error {excerpt(self)}"


class NoValue(Unreadable):
    @property
    def fault(self) -> str:
        return (
            "the cell's formula has no stored value; open the workbook in a spreadsheet program, "
            "calculate it, and save it"
        )


class Date(Unreadable):
    @property
    def fault(self) -> str:
        return (
            f"the cell holds the date or time {excerpt(self.removesuffix(' 00:00:00'))}; format it "
            "as a number or as text, and type it again"
        )


def trimmed(cell: str) -> str:
    return cell.strip().strip("\u200b\ufeff")


def text_of_cell(text: str) -> str:
    """The text, trimmed, with every line end as a line feed."""
    return trimmed(text.replace("\r\n", "\n").replace("\r", "\n"))


def numeral_of(stored: str) -> Numeral:
    if stored.strip().lstrip("+-").isdigit():
        return Numeral(int(stored))
    return Numeral(format(Decimal(f"{float(stored):.{_SIGNIFICANT_DIGITS}g}"), "f"))


def shown(cell: str) -> str:
    return cell.shown if isinstance(cell, Code) else cell


def as_name(cell: str, is_known: Callable[[str], object]) -> str:
    """The cell as a name. A `Code` gives `00417` as shown, unless only `417` is a known name."""
    if isinstance(cell, Code) and (is_known(cell.shown) or not is_known(cell)):
        return cell.shown
    return cell
