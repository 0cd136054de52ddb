"""Weights from the attributes that a reader has recorded for features."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

from portfolio._base.errors import Place, PortfolioError, excerpt, suggestion
from portfolio._problem.variables.names import normalized
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.drafts.typos import warnings_for


def read_attribute(draft: Draft, attribute: str, place: Place) -> None:
    attribute = normalized(attribute)
    if attribute not in draft.attributes:
        hint = suggestion(attribute, draft.attributes)
        raise PortfolioError(f"no feature has the attribute {excerpt(attribute)}.{hint}", place)
    holders = draft.attributes[attribute]
    for one, other in pairwise(held for held in holders.values() if held.unit):
        if one.unit != other.unit:
            raise PortfolioError(
                f"the {attribute} is in {excerpt(other.unit)} here, and in {excerpt(one.unit)} "
                "before; give all in one unit",
                other.place,
            )
    for variable, held in holders.items():
        name = draft.vocabulary.names[variable - 1]
        if isinstance(held.value, bool) or not isinstance(held.value, int | Decimal):
            raise PortfolioError(f"the {attribute} of {excerpt(name)} is not a number", held.place)
        draft.add_criterion(variable, held.value, held.place, name)
    for spelling in draft.attributes:
        if spelling != attribute and spelling.casefold() == attribute.casefold():
            draft.warnings += _left_out(draft, spelling, attribute)


def _left_out(draft: Draft, spelling: str, attribute: str) -> Iterator[str]:
    names, holders = draft.vocabulary.names, draft.attributes[spelling]
    return warnings_for(
        {names[variable - 1]: held.place for variable, held in holders.items()},
        lambda name: (
            f"the {excerpt(spelling)} of {excerpt(name)} is left out, since the weights are "
            f"{excerpt(attribute)} and case matters"
        ),
        f"the {excerpt(spelling)} of these is left out too",
    )


def repeated_attributes(draft: Draft) -> Iterator[str]:
    names = draft.vocabulary.names
    return warnings_for(
        {
            f"{names[variable - 1]}.{attribute}": held.place
            for attribute, holders in draft.attributes.items()
            for variable, held in holders.items()
            if held.is_repeated
        },
        lambda name: f"the attribute {excerpt(name, 200)} is given twice, and the last counts",
        "these attributes are given twice too",
    )
