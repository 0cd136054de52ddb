"""Taking a whole front from a backend. Each point's model is checked when it is built."""

from collections.abc import Callable, Sequence

import numpy as np

from portfolio._base.errors import PluginError
from portfolio._base.wholes import wholes
from portfolio._logic.clauses import Model
from portfolio._logic.sums import Sum
from portfolio._planning.prepared import Points
from portfolio._running.verification import WrongAnswer


def checked_front(
    found: Points, measures: Sequence[Sum], verify: Callable[[object], Model], backend: str
) -> Points:
    """The points in lexicographic order.

    If the backend has rounded a value, that shows when the point's model is built and checked.
    """
    if found.values.shape[1:] != (len(measures),):
        raise TypeError("`front` must return a column of values for each measure")
    exact = found.values if found.values.dtype == np.int64 else list(map(int, found.values.flat))
    values = wholes(exact).reshape(found.values.shape)

    def model_of(row: int) -> Model:
        try:
            model = verify(found.model(row))
            if [total.at(model) for total in measures] != values[row].tolist():
                raise WrongAnswer("returned a model that does not have the values of its point")
        except WrongAnswer as error:
            raise PluginError(f"the backend `{backend}` {error}") from None
        return model

    return Points(values, model_of).at(np.lexsort(values.T[::-1]))
