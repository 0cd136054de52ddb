"""The variables and numbers that `options` is asked about."""

from collections.abc import Sequence
from typing import NamedTuple

from portfolio._base import expect
from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._problem.variables.names import normalized, unquoted
from portfolio._problem.variables.numbers import DeclaredNumber
from portfolio._problem.variables.vocabulary import Vocabulary
from portfolio._running.state import SpaceState


class Selection(NamedTuple):
    indices: dict[str, int]
    """Each variable's name, and its index in a whole model."""
    numbers: Sequence[DeclaredNumber]


def selection(state: SpaceState, only: object) -> Selection:
    """All of them if `only` is None. They keep the problem's order."""
    decoder, vocabulary = state.decoder, state.spec.vocabulary
    if only is None:
        return Selection(state.index_of, decoder.numbers)
    place, variables, numbers = Place(key="only"), set[int](), set[str]()
    for name in expect.texts(only, place):
        subject = normalized(unquoted(name))
        if subject in vocabulary.numbers:
            numbers.add(subject)
        elif subject in vocabulary.choices:
            variables.update(vocabulary.choices[subject].variables)
        else:
            variables.add(_variable(vocabulary, name, place))
    return Selection(
        {vocabulary.names[variable - 1]: variable - 1 for variable in sorted(variables)},
        [number for number in decoder.numbers if number.name in numbers],
    )


def _variable(vocabulary: Vocabulary, name: str, place: Place) -> int:
    found = vocabulary.find(name) or vocabulary.find(unquoted(name))
    subject, equals, value = (part.strip() for part in normalized(name).partition("="))
    if found is None and equals and (choice := vocabulary.choices.get(unquoted(subject))):
        return choice.variable(unquoted(value), place)
    if found is None or found in vocabulary.hidden:
        raise PortfolioError(
            f"{excerpt(name)} is no variable, choice or number.{vocabulary.nearest(name)}", place
        )
    return found
