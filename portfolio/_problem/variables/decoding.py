"""From a model as backends give it to what users see. No hidden variable gets past this file."""

import numpy as np

from portfolio._base.numbers import Number
from portfolio._logic.clauses import Model
from portfolio._problem.variables.choices import ChoiceValue, chosen
from portfolio._problem.variables.vocabulary import Vocabulary


class Decoder:
    """Its methods take a whole model, which may go on with the variables of compiled criteria."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.choices = tuple(vocabulary.choices.values())
        self.numbers = tuple(vocabulary.numbers.values())
        self.names = tuple(vocabulary.visible_names)
        """The variables that users see."""
        self.width = len(vocabulary)
        """How many variables there are, with the hidden ones."""
        hidden = np.array(sorted(vocabulary.hidden), np.intp)
        self.indices = np.delete(np.arange(self.width), hidden - 1)
        """The index in a whole model of each of `names`."""
        self._visible = self.indices if len(hidden) else slice(self.width)

    def assignment(self, model: Model) -> Model:
        """The truth values of `names`, of one model or of a model in each row."""
        return model[self._visible] if model.ndim == 1 else model[:, self._visible]

    def renumbered(self, assignment: Model) -> Model:
        """An assignment with each variable at its own number again. The hidden ones are false."""
        model = np.zeros(self.width, np.bool_)
        model[self.indices] = assignment
        return model

    def choices_in(self, model: Model) -> dict[str, ChoiceValue]:
        return chosen(self.choices, model)

    def numbers_in(self, model: Model) -> dict[str, Number]:
        return {number.name: number.value_in(model) for number in self.numbers}

    def entries(self, model: Model | None) -> dict[str, object]:
        """The keys `choices` and `numbers` of a JSON answer, where the problem has any."""
        found: dict[str, object] = {}
        if self.choices:
            found["choices"] = None if model is None else self.choices_in(model)
        if self.numbers:
            found["numbers"] = None if model is None else self.numbers_in(model)
        return found
