"""From names and their weights to the kernel's array, at the speed of a dictionary."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from decimal import Decimal
from typing import Any

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.cpython.dict import PyDict_Next
    from cython.cimports.cpython.list import PyList_GET_ITEM
    from cython.cimports.cpython.long import PyLong_AsDouble
    from cython.cimports.cpython.object import PyObject
    from cython.cimports.portfolio._kernel.memory import int32s, int64s
else:
    from portfolio._kernel.memory import int32s, int64s

Weights = dict[Hashable, object] | Iterable[tuple[Hashable, object]]

_ROOM = cython.declare(cython.longlong, 2**40)  # so that millions of weights add up safely
_NOT_WHOLE = cython.declare(cython.longlong, 2**62)
_PRINTED = (Decimal, str, np.floating)
_empty = cython.declare(object, np.empty)
_zeros = cython.declare(object, np.zeros)
_INT64 = cython.declare(object, np.dtype(np.int64))
_INTEGER = np.integer


@cython.final
@cython.cclass
class Names:
    """The literal of each key that has one. `literals` may gain keys, but never changes one.

    Queries tend to bring the very same keys in the same order. So the last mapping's keys are kept,
    with their literals, and such a query needs no lookup.
    """

    literals = cython.declare(dict, visibility="readonly")
    last = cython.declare(tuple)

    def __init__(self, literals: dict[str, int]) -> None:
        self.literals = literals
        self.remember({})

    @cython.cfunc
    def remember(self, base: dict[Hashable, object]) -> tuple[Any, ...]:
        keys, literals = list(base), np.empty(len(base), np.int32)
        literal = int32s(literals)
        at: cython.Py_ssize_t
        for at in range(len(keys)):
            literal[at] = self.literals.get(keys[at], 0)
        self.last = last = keys, literals
        return last


@cython.final
@cython.cclass
class Folding:
    """Weights by key, added up into an array with an entry for each variable.

    `base` is a mapping, or pairs, of keys and weights. Weights are read as `exact` reads them, and
    multiplied by `10**places` to make them whole. Raises OverflowError on a weight that has too
    many digits, or an unusual type or spelling.
    """

    linear = cython.declare(object, visibility="readonly")
    """The weight of each variable being true."""
    constant = cython.declare(cython.longlong, visibility="readonly")
    places = cython.declare(cython.int, visibility="readonly")
    others = cython.declare(list, visibility="readonly")
    """The keys that are no known literals, each with its weight."""
    is_plain = cython.declare(cython.bint, visibility="readonly")
    """Whether each key is a positive literal, and no variable is given two weights."""
    _names: Names
    _weights: cython.p_longlong
    _scale: cython.longlong
    # A mapping of integers is kept as its keys and an array, which is quicker than a copy.
    _copy: Any
    _keys: list[Hashable]
    _amounts: Any

    def __init__(self, base: Weights, names: Names, variables: int) -> None:
        self._names, self._scale, self.places = names, 1, 0
        while not self._add_all(base, variables):
            self._scale, self.places = _times(self._scale, 10), self.places + 1

    def base(self) -> Weights:
        """The base as it was given. A mapping may have changed since."""
        if self._copy is None:
            return dict(zip(self._keys, self._amounts.tolist(), strict=True))
        return self._copy

    @cython.cfunc
    def _begin(self, variables: int) -> cython.void:
        self.linear, self.constant, self.others = _zeros(variables, _INT64), 0, []
        self._weights, self.is_plain = int64s(self.linear), True

    @cython.cfunc
    def _add_all(self, base: Weights, variables: int) -> cython.bint:
        """False if some weight needs more places."""
        self._begin(variables)
        if not isinstance(base, dict):
            self._copy = base
            for key, number in base:
                if (weight := _scaled(number, self._scale)) == _NOT_WHOLE:
                    return False
                self._add(self._literal_or_other(key, weight), weight)
            return True
        keys, literals = self._names.last
        while (count := self._read(base, keys)) < 0:
            keys, literals = self._names.remember(base)
        if count < len(keys):
            return False
        literal, scaled = int32s(literals), int64s(self._amounts)
        at: cython.Py_ssize_t
        for at in range(count):
            self._add(literal[at] or self._literal_or_other(keys[at], scaled[at]), scaled[at])
        return True

    @cython.cfunc
    def _read(self, base: dict[Hashable, object], keys: list[Hashable]) -> cython.Py_ssize_t:
        """Scale the weights. Returns how many were whole, or -1 if the keys are not these."""
        count: cython.Py_ssize_t = len(keys)
        if count != len(base):
            return -1
        self._keys, self._amounts = keys, _empty(count, _INT64)
        scaled = int64s(self._amounts)
        at: cython.Py_ssize_t = _read_integers(base, keys, self._scale, scaled)
        self._copy = None
        if at == count:
            return count
        self._copy, at = base.copy(), 0
        for key, number in cython.cast(dict, self._copy).items():
            if at == count or key is not keys[at]:
                return -1
            scaled[at] = _scaled(number, self._scale)
            if scaled[at] == _NOT_WHOLE:
                break
            at += 1
        return at

    @cython.cfunc
    def _literal_or_other(self, key: Hashable, weight: cython.longlong) -> cython.int:
        literal: cython.int = self._names.literals.get(key, 0)
        if not literal:
            self.others.append((key, weight))
        return literal

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _add(self, literal: cython.int, weight: cython.longlong) -> cython.void:
        if literal <= 0 or self._weights[literal - 1]:
            self.is_plain = False
        if literal > 0:
            self._weights[literal - 1] += weight
        elif literal < 0:
            self._weights[-literal - 1] -= weight
            self.constant += weight


@cython.cfunc
def _read_integers(
    base: dict[Hashable, object],
    keys: list[Hashable],
    scale: cython.longlong,
    scaled: cython.p_longlong,
) -> cython.Py_ssize_t:
    """Read on while the keys are these and the weights are integers, and return how many were.

    It borrows each object, since counting references would take as long as all the rest.
    """
    at: cython.Py_ssize_t = 0
    if cython.compiled:
        position: cython.Py_ssize_t = 0
        key = cython.declare(cython.pointer[PyObject])
        number = cython.declare(cython.pointer[PyObject])
        address = cython.address(position)
        while PyDict_Next(base, address, cython.address(key), cython.address(number)):
            if key != PyList_GET_ITEM(keys, at) or type(cython.cast(object, number)) is not int:
                break
            # A float holds it exactly. That conversion, unlike others, has no branch on the sign.
            real: cython.double = PyLong_AsDouble(cython.cast(object, number)) * scale
            if not abs(real) < _ROOM:
                raise OverflowError
            scaled[at] = cython.cast(cython.longlong, real)
            at += 1
    return at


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
