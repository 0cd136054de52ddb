"""From names and their weights to the kernel's array, at the speed of a dictionary."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from decimal import Decimal

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.portfolio._kernel.memory import int64s
else:
    from portfolio._kernel.memory import int64s

Weights = dict[Hashable, object] | Iterable[tuple[Hashable, object]]

_ROOM = cython.declare(cython.longlong, 2**40)  # so that millions of weights add up safely
_NOT_WHOLE = cython.declare(cython.longlong, 2**62)
_PRINTED = (Decimal, str, np.floating)
_zeros, _INTEGER, _INT64 = np.zeros, np.integer, np.dtype(np.int64)


@cython.final
@cython.cclass
class Folding:
    """Weights by key, added up into an array with an entry for each variable.

    `base` is a mapping, or pairs, of keys and weights. `literals` maps the keys that are literals.
    Weights are read as `exact` reads them, and multiplied by `10**places` to make them whole.
    Raises OverflowError on a weight that has too many digits, or an unusual type or spelling.
    """

    linear = cython.declare(object, visibility="readonly")
    """The weight of each variable being true."""
    constant = cython.declare(cython.longlong, visibility="readonly")
    places = cython.declare(cython.int, visibility="readonly")
    others = cython.declare(list, visibility="readonly")
    """The keys that are no known literals, each with its weight."""
    is_plain = cython.declare(cython.bint, visibility="readonly")
    """Whether each key is a positive literal, and no variable is given two weights."""
    _literals = cython.declare(dict)
    _weights: cython.p_longlong
    _scale: cython.longlong

    def __init__(self, base: Weights, literals: dict[str, int], variables: int) -> None:
        self._literals, self._scale, self.places = literals, 1, 0
        while not self._add_all(base, variables):
            self._scale, self.places = _times(self._scale, 10), self.places + 1

    @cython.cfunc
    def _add_all(self, base: Weights, variables: int) -> cython.bint:
        self.linear, self.constant, self.others = _zeros(variables, _INT64), 0, []
        self._weights, self.is_plain = int64s(self.linear), True
        if isinstance(base, dict):  # apart, since Cython reads a dictionary without making pairs
            for key, number in cython.cast(dict, base).items():
                if not self._add(key, number):
                    return False
            return True
        for key, number in base:
            if not self._add(key, number):
                return False
        return True

    @cython.cfunc
    def _add(self, key: Hashable, number: object) -> cython.bint:
        """False if the weight needs more places."""
        weight: cython.longlong = _scaled(number, self._scale)
        if weight == _NOT_WHOLE:
            return False
        literal: cython.Py_ssize_t = self._literals.get(key, 0)
        self.is_plain &= literal > 0 and self._weights[literal - 1] == 0
        if literal > 0:
            self._weights[literal - 1] += weight
        elif literal < 0:
            self._weights[-literal - 1] -= weight
            self.constant += weight
        else:
            self.others.append((key, weight))
        return True


@cython.cfunc
@cython.inline
def _times(number: cython.longlong, factor: cython.longlong) -> cython.longlong:
    if not -_ROOM < cython.cast(cython.double, number) * factor < _ROOM:
        raise OverflowError
    return number * factor


@cython.cfunc
def _scaled(number: object, scale: cython.longlong) -> cython.longlong:
    if type(number) is int:
        return _times(number, scale)
    if isinstance(number, float):
        real: cython.double = number
        if not -_ROOM < real * scale < _ROOM:
            raise OverflowError
        nearest = cython.cast(cython.longlong, real * scale + (0.5 if real > 0 else -0.5))
        # Only one decimal of up to 15 digits rounds to this float, so that is how it prints.
        return nearest if cython.cast(cython.double, nearest) / scale == real else _NOT_WHOLE
    if isinstance(number, _PRINTED):
        return _scaled_numeral(str(number), scale)
    if isinstance(number, _INTEGER):
        return _times(int(number), scale)
    raise OverflowError


@cython.cfunc
def _scaled_numeral(text: str, scale: cython.longlong) -> cython.longlong:
    digits: cython.longlong = 0
    is_fraction: cython.bint = False
    at: cython.Py_ssize_t
    if not text or not "0" <= text[-1] <= "9":
        raise OverflowError
    for at in range(text[0] == "-", len(text)):
        digit: cython.int = ord(text[at]) - ord("0")
        if text[at] == "." and not is_fraction:
            is_fraction = True
        elif not 0 <= digit <= 9:
            raise OverflowError
        elif is_fraction and scale == 1:
            return _NOT_WHOLE
        else:
            digits, scale = _times(digits, 10) + digit, scale // 10 if is_fraction else scale
    return _times(-digits if text[0] == "-" else digits, scale)
