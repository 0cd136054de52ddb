"""Arrays of whole numbers that NumPy cannot round. All weights and their sums are kept in these.

NumPy silently turns the list `[2**63, 1]` into floats, and likewise a sum of int64 and uint64.
It does so even to compare that list with an array of Python's integers.
So an array from `wholes` converts the other operands itself, before NumPy can pick a type.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Wholes = NDArray[Any]
"""An array of int64 if the magnitudes add up to less than WORD, and else of Python's integers."""
WORD = 2**61
"""A quarter of the range of int64, so that a few such sums can be added without overflow."""

_TAKE_A_LIST_OF_ARRAYS = {np.concatenate, np.stack, np.vstack, np.hstack, np.column_stack}
_TAKE_ARRAYS = {np.where, np.append, np.array_equal, np.isin, np.searchsorted, np.dot}


def wholes(numbers: Sequence[Any] | NDArray[Any], kind: DTypeLike | None = None) -> Wholes:
    """Integers, or rows of them, in the type that suits them. An array may share its memory.

    A caller that has already bounded the numbers gives the `kind`: int64 or object.
    """
    if isinstance(numbers, np.ndarray) and numbers.dtype.kind not in "biuO":
        raise TypeError(f"expected whole numbers, not an array of {numbers.dtype}")
    if kind is None:
        numbers = (
            unguarded(numbers) if isinstance(numbers, np.ndarray) else np.array(numbers, object)
        )
        kind = np.int64 if _fit_a_word(numbers) else object
    return np.asarray(numbers, kind).view(_WholeArray)


def unguarded(array: Wholes) -> NDArray[Any]:
    """The same numbers in an ordinary array. Plugins get these, and NumPy's usual behaviour."""
    return array.view(np.ndarray)


def _fit_a_word(numbers: NDArray[Any]) -> bool:
    if numbers.dtype.kind == "i" and np.abs(numbers, dtype=np.float64).sum() < WORD / 2:
        return True
    # `int.__abs__` also refuses floats, which a cast to int64 would cut short.
    return sum(map(int.__abs__, numbers.ravel().tolist())) < WORD


class _WholeArray(np.ndarray[Any, np.dtype[Any]]):
    """An array whose operations never round. Their integer results are of this class too."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if "out" in options:
            options["out"] = tuple(map(_operand, options["out"]))
        operands = list(map(_operand, inputs))
        if method == "at" and isinstance(inputs[1], tuple):  # an index for each axis
            operands[1] = inputs[1]
        return _guarded(getattr(ufunc, method)(*operands, **options))

    def dot(self, other: Any, out: Any = None) -> Any:
        return np.dot(self, other, out=out)

    def __array_function__(
        self,
        function: Callable[..., Any],
        types: Iterable[type],
        arguments: Iterable[Any],
        options: Mapping[str, Any],
    ) -> Any:
        if function in _TAKE_A_LIST_OF_ARRAYS or function in _TAKE_ARRAYS:
            options = {key: _operand(value) for key, value in options.items()}
        if function in _TAKE_A_LIST_OF_ARRAYS and arguments:
            parts, *rest = arguments
            return _guarded(function(list(map(_operand, parts)), *rest, **options))
        if function in _TAKE_ARRAYS:
            return _guarded(function(*map(_operand, arguments), **options))
        return super().__array_function__(function, types, arguments, options)


def _operand(value: Any) -> Any:
    """The value in a form that NumPy combines with int64, or with objects, without rounding."""
    kind = type(value)
    if kind is _WholeArray:
        return unguarded(value)
    if kind is int:
        return value if -WORD < value < WORD else np.array(value, object)
    if isinstance(value, list | tuple | range):
        items = np.array(value, object)
        kinds = set(map(type, items.flat))
        if kinds <= {int}:
            return unguarded(wholes(items))
        return items if int in kinds else value
    if isinstance(value, np.ndarray | np.generic) and value.dtype == np.uint64:
        return np.asarray(value, np.uint64).astype(object)
    return value


def _guarded(result: Any) -> Any:
    is_whole = type(result) is np.ndarray and result.dtype.kind in "iO"
    return result.view(_WholeArray) if is_whole else result
