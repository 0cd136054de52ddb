"""Checking a finished draft as a whole, and turning it into the parts of a problem."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

from portfolio._base.errors import NOWHERE, Place, PortfolioError, excerpt
from portfolio._logic.circuits.circuit import Circuit
from portfolio._logic.clauses import Conjunction, Rule
from portfolio._logic.formula import XOR, Formula, Gate, combined
from portfolio._problem.big_rules import separated
from portfolio._problem.constraint import Constraint, as_a_rule
from portfolio._problem.languages.names import is_within
from portfolio._problem.languages.recognition import Recognition, detect, verify
from portfolio._problem.languages.witness import Refuted
from portfolio._problem.measures import directed, objective_from, with_numbers
from portfolio._problem.objective import Criterion, Objective
from portfolio._reading.arithmetic.lowering import Lowering
from portfolio._reading.drafts.draft import Draft


def lower(draft: Draft, *, can_extend: bool) -> None:
    """Replace the draft's arithmetic by formulas and weights.

    With `can_extend`, hidden variables and their definitions may be added to the constraint.
    """
    scope, vocabulary = draft.scope, draft.vocabulary
    if not (scope.conditions or scope.multipliers or scope.quotients):
        return
    definitions = []

    def define(formula: Formula, criterion: Criterion, place: Place) -> int:
        (variable,) = vocabulary.add_hidden(
            [criterion.formula if criterion.formula != "true" else str(criterion.per)]
        )
        rule = ~combined(Gate(XOR, ()), [Formula((), variable), formula])
        definitions.append(Rule(rule, criterion.formula, place, is_definition=True))
        if not vocabulary.helpers.isdisjoint(formula.variables):
            draft.mark_helpers([variable])  # or it would tell apart models that are alike
        return variable

    lowering = Lowering(scope, define=define if can_extend else None, mistakes=draft.mistakes)
    parts = tuple(draft.criteria), tuple(draft.formulas), tuple(draft.weights)
    own = lowering.objective(Objective(*parts, draft.settings.get("aggregator", "sum")))
    draft.criteria, draft.formulas = list(own.criteria), list(own.formulas)
    draft.weights, draft.rows = list(own.weights), own.rows
    draft.measured = [list(map(lowering.formula, formulas)) for formulas in draft.measured]
    draft.rules = [rule._replace(formula=lowering.formula(rule.formula)) for rule in draft.rules]
    draft.rules += definitions
    if can_extend:
        vocabulary.inlined |= lowering.used_measures


def objective_of(draft: Draft) -> Objective:
    if draft.aim:
        return _aimed(draft, *draft.aim)
    settings = draft.settings
    aggregator, owa = settings.get("aggregator", "sum"), settings.get("owa")
    place = draft.setting_places.get("owa") or draft.setting_places.get("aggregator", NOWHERE)
    if aggregator == "owa" and owa is None:
        raise PortfolioError("the aggregator owa needs `owa`, a weight for each criterion", place)
    if aggregator != "owa" and owa is not None:
        raise PortfolioError("`owa` has no effect unless `aggregator` is owa", place)
    for count in Counter(c.priority for c in draft.criteria).values() or [0]:
        if owa is not None and len(owa) != count:
            raise PortfolioError(
                f"`owa` has {len(owa)} weights, but needs one for each of the {count} criteria "
                "(at each priority)",
                place,
            )
    return Objective(
        tuple(draft.criteria),
        tuple(draft.formulas),
        tuple(draft.weights),
        aggregator,
        owa or (),
        settings.get("maximize", False),
        settings.get("bounded_n", False),
        settings.get("objective_language"),
        rows=draft.rows,
    )


def _aimed(draft: Draft, wanted: object, place: Place) -> Objective:
    settings = draft.settings
    if draft.criteria or settings.get("aggregator", "sum") != "sum" or "owa" in settings:
        raise PortfolioError(
            "`measure` is the whole objective, a sum: it goes with no criteria or aggregator", place
        )
    aims = directed(wanted, totals := with_numbers(draft.measures, draft.vocabulary), place)
    if "maximize" in settings:
        aims = [(name, settings["maximize"]) for name, _ in aims]
    language, bounded_n = settings.get("objective_language"), settings.get("bounded_n", False)
    return replace(objective_from(aims, totals), bounded_n=bounded_n, language=language)


def set_big_rules_aside(draft: Draft) -> None:
    """Move the big rules out of the constraint, to `draft.big_rules`.

    They stay if a language is claimed without `compile`, since that claim covers every rule.
    """
    if draft.settings.get("compile") or not draft.settings.get("language"):
        draft.rules, big = separated(draft.rules, draft.vocabulary)
        draft.big_rules += big


def constraint_of(draft: Draft) -> tuple[Constraint, str | None]:
    """The verified constraint, and the language that it is still to be compiled to, if any."""
    order = _order_of(draft)
    written = _written(draft)
    known = replace(detect(written), order=draft.order, vtree=draft.vtree)
    if draft.circuit_language:
        # Only the file's syntax shows that it is an SDD, so that much is taken from the reader.
        known = replace(known, language=draft.circuit_language)
        known = _verified(draft, written, known, draft.circuit_language)
    claim, target = draft.settings.get("language"), None
    asked = replace(known, order=order, vtree=draft.vtree) if order else known
    if draft.settings.get("compile"):
        target = claim or "d-dnnf"
        # Formulas that happen to be decomposable still need a compiler to be deterministic.
        if isinstance(written, Circuit) or not is_within(target, "d-nnf"):
            with suppress(Refuted):
                asked, target = verify(written, asked, target, draft.vocabulary.spell), None
    elif claim:
        asked = _verified(draft, written, asked, claim)
    elif order and known.language == "obdd":
        asked = _verified(draft, written, asked, "obdd")
    if target and order and asked.language in ("obdd", "sdd"):
        asked = replace(asked, language="d-dnnf", vtree=None)  # the order is for the compiler
    return _constraint(draft, written, asked), target


def _written(draft: Draft) -> Conjunction | Circuit:
    rules = tuple(draft.rules)
    if draft.circuit is not None:
        if not rules and not len(draft.clauses):
            return draft.circuit
        rules += (as_a_rule(draft.circuit, draft.place),)
    return Conjunction(draft.clauses, rules, draft.place.file)


def _order_of(draft: Draft) -> tuple[int, ...] | None:
    place = draft.setting_places.get("order", NOWHERE)
    order: dict[int, None] = {}
    for name in draft.settings.get("order", ()):
        variable = draft.vocabulary.find(name)
        if variable is None or variable in order:
            cause = "is listed twice" if variable else "is not a variable of the problem"
            hint = "" if variable else draft.vocabulary.nearest(name)
            raise PortfolioError(f"{excerpt(name)} {cause}.{hint}", place)
        order[variable] = None
    variables = len(draft.vocabulary) + len(draft.definitions)
    if draft.vtree and max(draft.vtree.leaves, default=0) > variables:
        raise PortfolioError(
            f"the vtree has the variable {max(draft.vtree.leaves)}, but the problem has only "
            f"{len(draft.vocabulary)}",
            draft.place,
        )
    return tuple(order) or None


def _verified(
    draft: Draft, written: Conjunction | Circuit, known: Recognition, language: str
) -> Recognition:
    try:
        return verify(written, known, language, draft.vocabulary.spell)
    except Refuted as witness:
        is_claim = language == draft.settings.get("language")
        can_build = any(is_within(built, language) for built in ("obdd", "sd-dnnf"))
        fix = " Remove `language`" + (", or add `compile = true`." if can_build else ".")
        raise PortfolioError(
            f"the constraint is not in {language}: {witness}.{fix if is_claim else ''}",
            draft.setting_places["language"] if is_claim else draft.place,
        ) from None


def _constraint(draft: Draft, written: Conjunction | Circuit, known: Recognition) -> Constraint:
    circuit = known.circuit if is_within(known.language, "dnnf") else None
    source = draft.compiled_from
    if isinstance(written, Conjunction):
        source = written
    elif circuit is None and source is None:
        source = Conjunction(rules=(as_a_rule(written, draft.place),))
    variables = len(draft.vocabulary) + len(draft.definitions)
    shared = draft.vocabulary.spell(known.shared) if known.shared else None
    return Constraint(
        variables,
        known.language,
        source,
        circuit,
        known.order,
        known.vtree,
        draft.definitions,
        shared,
        tuple(number.bits for number in draft.vocabulary.numbers.values() if number.bits),
    )
