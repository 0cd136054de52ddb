"""What a cell of a table says: a value, a list of values, or `*` for any."""

import re
from contextlib import suppress
from functools import reduce
from operator import or_

from portfolio._base.errors import PortfolioError, excerpt
from portfolio._base.numbers import exact
from portfolio._problem.variables.choices import Choice, text_of

_NO, _YES = 0b01, 0b10
# `x` and `-` are left out: some write them for yes and no, and others for any.
_TRUTHS = dict.fromkeys(("no", "n", "false", "f", "off", "nein", "falsch", "non", "faux"), _NO)
_TRUTHS |= dict.fromkeys(("yes", "y", "true", "t", "on", "ja", "wahr", "oui", "vrai"), _YES)
_TRUTHS |= dict.fromkeys("✗✘☐", _NO) | dict.fromkeys("✓✔☑", _YES)
_BRACKETS = ("{}", "[]", "()")
_ITEM = re.compile(r'\s*"([^"]*)"\s*|([^,;|\n]+)')
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+")


def values_in(cell: object, choice: Choice | None) -> int:
    """The cell's values, as bits. Without a choice they are no and yes."""
    if isinstance(cell, tuple | frozenset):
        items = [_one_value(_text(item), choice) for item in cell]
    else:
        items = _listed(_text(cell), choice)
    if not items:
        raise PortfolioError("the cell is empty; write a value, or `*` for any")
    return reduce(or_, items)


def _text(cell: object) -> str:
    if isinstance(cell, str | bool):
        return str(cell)
    return "" if cell is None else text_of(exact(cell, what="value"))


def _listed(text: str, choice: Choice | None) -> list[int]:
    if whole := _found(text, choice):
        return [whole]
    inner = text[1:-1] if text[:1] + text[-1:] in _BRACKETS else text
    words = [word for quoted, bare in _ITEM.findall(inner) if (word := quoted or bare.strip())]
    if _DECIMAL_COMMA.fullmatch(text) and (number := _found(text.replace(",", "."), choice)):
        if all(_found(word, choice) for word in words):
            raise PortfolioError(
                f"{excerpt(text)} could be one number or two; write "
                f"{excerpt(text.replace(',', '.'))} or {excerpt(text.replace(',', ', '))}"
            )
        return [number]
    return [_one_value(word, choice) for word in words]


def _one_value(text: str, choice: Choice | None) -> int:
    if found := _found(text, choice):
        return found
    raise PortfolioError(
        choice.unknown(text)
        if choice
        else f"{excerpt(text)} is no truth value; write yes or no, true or false, 1 or 0, or `*`"
    )


def _found(text: str, choice: Choice | None) -> int:
    if choice and (index := choice.find(text)) is not None:
        return 1 << index
    if text == "*":
        return (1 << len(choice.values)) - 1 if choice else _NO | _YES
    if choice:
        return 0
    with suppress(PortfolioError):
        return _TRUTHS.get(text.casefold()) or {"0": _NO, "1": _YES}.get(text_of(exact(text)), 0)
    return 0
