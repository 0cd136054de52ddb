"""From names and their weights to the kernel's array, at the speed of a dictionary."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from decimal import Decimal
from typing import Any

import cython
import numpy as np

from portfolio._base.arrays import Integers32

if cython.compiled:
    from cython.cimports.cpython.dict import PyDict_Next
    from cython.cimports.cpython.list import PyList_GET_ITEM
    from cython.cimports.cpython.object import PyObject, PyTypeObject
    from cython.cimports.portfolio._kernel.linear_bases import small_integers
    from cython.cimports.portfolio._kernel.memory import int32s, int64s, uint8s
else:
    from portfolio._kernel.memory import int32s, int64s, uint8s

Weights = dict[Hashable, object] | Iterable[tuple[Hashable, object]]

_ROOM = cython.declare(cython.longlong, 2**40)  # so that millions of weights add up safely
_NOT_WHOLE = cython.declare(cython.longlong, 2**62)
_PRINTED = (Decimal, str, np.floating)
_zeros = cython.declare(object, np.zeros)
_INT32 = cython.declare(object, np.dtype(np.int32))
_INT64 = cython.declare(object, np.dtype(np.int64))
_INTEGER = np.integer


@cython.final
@cython.cclass
class Names:
    """The literal of each key that has one. `literals` may gain keys, but never changes one.

    Queries tend to bring the very same keys in the same order. So the keys of the last mapping of
    variables are kept, with their literals, and such a query needs no lookup.
    """

    literals = cython.declare(dict)
    last = cython.declare(tuple)

    def __init__(self, literals: dict[str, int]) -> None:
        self.literals, self.last = literals, ([], np.zeros(0, np.int32))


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
    _copy: Any
    _known: tuple[Any, ...]

    def __init__(self, base: Weights, names: Names, variables: int) -> None:
        self._names, self._scale, self.places = names, 1, 0
        self._known, self._copy = names.last, None
        if isinstance(base, dict) and len(base) == len(self._known[0]):
            self._begin(variables)
            if _read_known(base, self._known, self._weights):
                return
        self._copy = base.copy() if isinstance(base, dict) else base
        literals = _zeros(len(self._copy) if isinstance(base, dict) else 0, _INT32)
        while not self._add_all(variables, int32s(literals)):
            self._scale, self.places = _times(self._scale, 10), self.places + 1
        if len(literals) and self.is_plain and not self.places and _differ(literals, variables):
            names.last = list(self._copy), literals

    def base(self) -> Weights:
        """The base as it was given. The caller's mapping may have changed since."""
        if self._copy is not None:
            return self._copy
        keys, literals = self._known
        return dict(zip(keys, self.linear[literals - 1].tolist(), strict=True))

    @cython.cfunc
    def _begin(self, variables: int) -> cython.void:
        self.linear, self.constant, self.others = _zeros(variables, _INT64), 0, []
        self._weights, self.is_plain = int64s(self.linear), True

    @cython.cfunc
    def _add_all(self, variables: int, literals: cython.p_int) -> cython.bint:
        """False if some weight needs more places. A mapping's keys are noted in `literals`."""
        self._begin(variables)
        if not isinstance(self._copy, dict):
            for key, number in self._copy:
                if not self._add(key, self._names.literals.get(key, 0), number):
                    return False
            return True
        base: dict[Hashable, object] = self._copy  # Cython reads a dictionary without making pairs
        at: cython.Py_ssize_t = 0
        for key, number in base.items():
            literals[at] = self._names.literals.get(key, 0)
            if not self._add(key, literals[at], number):
                return False
            at += 1  # noqa: SIM113 (Cython makes pairs under `enumerate`)
        return True

    @cython.cfunc
    def _add(self, key: Hashable, literal: cython.int, number: object) -> cython.bint:
        """False if the weight needs more places."""
        weight: cython.longlong = _scaled(number, self._scale)
        if weight == _NOT_WHOLE:
            return False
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
def _differ(variables: Integers32, count: int) -> cython.bint:
    """Two spellings of a name can stand for one variable."""
    marks = bytearray(count + 1)
    variable, is_taken = int32s(variables), uint8s(marks)
    at: cython.Py_ssize_t
    for at in range(len(variables)):
        if is_taken[variable[at]]:
            return False
        is_taken[variable[at]] = True
    return True


@cython.cfunc
def _read_known(
    base: dict[Hashable, object], known: tuple[Any, ...], weights: cython.p_longlong
) -> cython.bint:
    """Fill in the weights. False unless the keys are the known ones, and all weights are integers.

    `base` must have as many keys as are known. Each object is borrowed, since counting references
    would take as long as all the rest.
    """
    keys: list[Hashable] = known[0]
    at: cython.Py_ssize_t = 0
    if cython.compiled:
        variable, integer = int32s(known[1]), cython.cast(cython.pointer[PyTypeObject], int)
        position: cython.Py_ssize_t = 0
        key = cython.declare(cython.pointer[PyObject])
        number = cython.declare(cython.pointer[PyObject])
        address = cython.address(position)
        while PyDict_Next(base, address, cython.address(key), cython.address(number)):
            if key != PyList_GET_ITEM(keys, at) or number.ob_type != integer:
                break
            if small_integers.is_one_digit(number):
                weights[variable[at] - 1] = small_integers.signed_digit(number)
            else:
                weights[variable[at] - 1] = _times(cython.cast(object, number), 1)
            at += 1
    return at == len(keys)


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
