"""Taking in the weights of a query, in whichever container they come."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from portfolio._base import expect
from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._problem.objective import Criterion

Widths = tuple[int, int]
"""How long a row may be: the variables alone, or with the criteria that were compiled in."""


def snapshot(weights: Any, widths: Widths) -> Any:
    """A dict, a list of criteria or an array of our own, which the caller cannot change."""
    if type(weights) is dict or isinstance(weights, Mapping):
        return dict(weights)
    if not hasattr(weights, "__array__"):
        weights = expect.sequence(weights, Place(key="weights"))
        kinds = set(map(type, weights))
        if all(issubclass(kind, Criterion | tuple | list | dict) for kind in kinds):
            has_lists = list in kinds
            return [tuple(e) if type(e) is list else e for e in weights] if has_lists else weights
    return checked_array(weights, widths, dimensions=1).copy()


def checked_array(weights: Any, widths: Widths, dimensions: int) -> Any:
    """Contiguous int64 or float64, or objects where neither holds the numbers exactly."""
    if hasattr(weights, "filled") and weights.mask.any():
        raise PortfolioError("some weights are masked; fill them first, as in `.filled(0)`")
    try:
        array = np.asarray(weights) if hasattr(weights, "__array__") else _exact_array(weights)
    except ValueError:
        raise PortfolioError("the rows of weights differ in length") from None
    if array.ndim != dimensions or array.shape[-1] not in widths:
        raise PortfolioError(
            f"expected {'rows of ' if dimensions == 2 else ''}{widths[0]} weights, "
            f"one for each variable, but the array has the shape {array.shape}"
        )
    if array.dtype.kind not in "biufO":
        raise PortfolioError(f"weights must be numbers, not {excerpt(array.dtype)}")
    if array.dtype.kind == "f":
        return np.ascontiguousarray(array, np.float64)
    return np.ascontiguousarray(array, np.int64 if np.can_cast(array.dtype, np.int64) else object)


def _exact_array(numbers: Any) -> Any:
    """NumPy would round a list that mixes large integers with floats or with negative ones."""
    array = np.array(numbers)
    return array if array.dtype.kind in "bi" else np.array(numbers, object)


def are_floats(weights: object) -> bool:
    return isinstance(weights, np.ndarray) and weights.dtype == np.float64
