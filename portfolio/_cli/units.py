"""Amounts with the units that a problem's catalogue gives them."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import portfolio
from portfolio._cli.terminal import shown


class Units:
    def __init__(self, problem: portfolio.Problem) -> None:
        catalogue = problem.catalogue
        self._entries = {**catalogue.measures, **catalogue.numbers} if catalogue else {}
        self.aims = problem.measure if catalogue else ()
        """The measures that the objective's value is of, if the problem has a catalogue."""
        self.money = [name for name, entry in self._entries.items() if entry.decimals is not None]
        """The measures and numbers whose unit is a currency."""

    def heading(self, name: str) -> str:
        unit = self._unit(name)
        return f"{name} ({unit})" if unit else name

    def bare(self, name: str, value: Any) -> str:
        """A value of a measure or number, without its unit. Money is rounded as on an invoice."""
        if (decimals := self._decimals(name)) is None or value is None:
            return shown(value)
        rounded = self.rounded(name, value)
        units, cents = divmod(int(abs(rounded) * 10**decimals), 10**decimals)
        return "-" * (rounded < 0) + shown(units) + (f".{cents:0{decimals}}" if decimals else "")

    def rounded(self, name: str, value: Any) -> Fraction:
        """The value as it is shown."""
        if (decimals := self._decimals(name)) is None:
            return Fraction(value)
        whole = int(abs(Fraction(value)) * 10**decimals + Fraction(1, 2))
        return Fraction(-whole if value < 0 else whole, 10**decimals)

    def amount(self, name: str, value: Any) -> str:
        unit = None if value is None else self._unit(name)
        return self.bare(name, value) + (f" {unit}" if unit else "")

    def value(self, value: Any, most: int | None = 12) -> str:
        """A value of the objective."""
        if len(self.aims) == 1:
            return self.amount(self.aims[0], value)
        if self.aims and isinstance(value, list):
            return f"[{', '.join(map(self.amount, self.aims, value))}]"
        return shown(value, most)

    def at_level(self, level: int, value: Any) -> str:
        """One number of the objective's value, which may be a list."""
        return self.amount(self.aims[level], value) if self.aims else shown(value)

    def _decimals(self, name: str) -> int | None:
        return self._entries[name].decimals if name in self._entries else None

    def _unit(self, name: str) -> str | None:
        return self._entries[name].unit if name in self._entries else None
