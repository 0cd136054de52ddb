"""Names that occur in arithmetic and nowhere else.

A new name is a new variable, and counts as 1 or 0. So without these checks `width * heigth` would
quietly be 0, and `engine = diesel` would compare two variables if the choice was not declared.
"""

from collections.abc import Container, Iterable, Iterator
from itertools import chain

from portfolio._base.errors import Place, PortfolioError, excerpt, suggestion
from portfolio._base.numbers import exact
from portfolio._logic.formula import Formula, variables_of
from portfolio._logic.polynomial import factors_of, lone_factors
from portfolio._reading.arithmetic.scope import Comparison, Scope
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.drafts.typos import ALIKE, stem, warnings_for

_ALIKE_IF_SUSPECT = 0.65
_FLAT = " For a flat price, give no `per`."


def stray_operands(draft: Draft, inherited: int) -> Iterator[str]:
    """Warnings of such names, and an error where one is plainly a mistake.

    The first `inherited` variables come from a parent problem.
    """
    scope, vocabulary = draft.scope, draft.vocabulary
    yield from _shadowed_measures(scope)
    if vocabulary.closed or not (scope.conditions or scope.multipliers):
        return
    rules = (rule.formula for rule in draft.rules)
    known = variables_of(chain(rules, draft.formulas, *draft.measured))
    known.update(range(1, max(inherited, vocabulary.numbered) + 1), draft.indicated)
    yield from unknown_operands(scope, known, scope.multipliers.keys() - draft.formula_texts)


def unknown_operands(
    scope: Scope, variables: Iterable[int], pers: Container[str] = ()
) -> Iterator[str]:
    """The same for operands other than these variables. In `pers`, each is an error."""
    brackets = (meaning for meaning in scope.conditions.values() if isinstance(meaning, Formula))
    known: set[int | str] = {*variables, *variables_of(brackets), *scope.conditions}
    comparisons = [c for c in scope.conditions.values() if isinstance(c, Comparison)]
    sums = [c for c in comparisons if not _is_of_two_names(c)]
    expressions = [(c.difference, c.place, _compares_one_name(c, scope), "") for c in sums]
    for text, (polynomial, place) in scope.multipliers.items():
        expressions.append((polynomial, place, text in pers, _FLAT if text in pers else ""))
    strays: dict[str, Place] = {}
    for polynomial, place, is_suspect, advice in expressions:
        for variable in sorted(f for f in factors_of(polynomial) - known if isinstance(f, int)):
            name = scope.vocabulary.names[variable - 1]
            others = (other for other in scope.amounts_like(name) if stem(other) != stem(name))
            hint = suggestion(name, others, _ALIKE_IF_SUSPECT if is_suspect else ALIKE)
            if hint or is_suspect:
                raise _unknown(name, hint or advice, place)
            strays.setdefault(name, place)
        known |= factors_of(polynomial)
    for comparison in filter(_is_of_two_names, comparisons):
        _check_both_names(scope, comparison, known)
    yield from warnings_for(
        strays,
        lambda name: (
            f"{excerpt(name)} is no number, choice or measure, so it is read as a variable that "
            "counts as 1 or 0"
        ),
        "these are read as variables too",
    )


def _compares_one_name(comparison: Comparison, scope: Scope) -> bool:
    """Beside numbers, `quantity > 1` is not about a variable that is on or off."""
    factors = lone_factors(comparison.difference) or {}
    return bool(scope.vocabulary.numbers) and [*factors.values()] in ([1], [-1])


def _is_of_two_names(comparison: Comparison) -> bool:
    factors = lone_factors(comparison.difference) or {}
    is_negated = any(isinstance(factor, int) and factor < 0 for factor in factors)
    return (
        len(comparison.difference.terms) == 2 and [*factors.values()] == [1, -1] and not is_negated
    )


def _check_both_names(scope: Scope, comparison: Comparison, known: set[int | str]) -> None:
    left, right = lone_factors(comparison.difference) or {}
    vocabulary, place = scope.vocabulary, comparison.place
    is_equation = comparison.relation in ("=", "!=")
    strays = [vocabulary.names[v - 1] for v in (left, right) if type(v) is int and v not in known]
    if not strays:
        return
    if choice := vocabulary.choices.get(str(left)):
        if not is_equation:
            exact(strays[0], place, "bound")
        raise PortfolioError(choice.unknown(strays[0]), place)
    hint = suggestion(strays[0], scope.amounts_like(strays[0]), 0.5 if is_equation else ALIKE)
    if isinstance(left, str) or isinstance(right, str) or (hint and not is_equation):
        raise _unknown(strays[0], hint, place)
    if is_equation:
        formula = "`a <-> b`" if comparison.relation == "=" else "`a ^ b`"
        advice = hint or f" To compare two variables, write {formula}."
        what = "occurs nowhere else" if left in known else "is no declared choice"
        raise PortfolioError(f"{excerpt(strays[0])} {what}.{advice}", place)


def _unknown(name: str, hint: str, place: Place) -> PortfolioError:
    return PortfolioError(
        f"{excerpt(name)} is no number, choice or measure, and occurs nowhere else.{hint}", place
    )


def _shadowed_measures(scope: Scope) -> Iterator[str]:
    """A variable comes before a measure of its name. Beside arithmetic that is likely a slip."""
    vocabulary = scope.vocabulary
    if vocabulary.numbers or scope.conditions or scope.multipliers:
        for name in (name for name in scope.measures if name in vocabulary.by_name):
            yield (
                f"{excerpt(name)} is both a measure and a variable that is on or off. In a formula "
                "it stands for the variable"
            )
