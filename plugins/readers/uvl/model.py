"""The stages of reading a model: its files, its tree, its Integer features and its constraints."""

from portfolio import Range
from portfolio.plugin import Draft, Polynomial, Source, implication

from .arithmetic import Translator, is_zero
from .bounds import integer_ranges, is_implied_by, needs_a_feature_of
from .constraints import Resolver
from .imports import read_documents
from .intervals import Interval
from .steps import Constraint
from .tree import Node, Tree


def read_model(source: Source, draft: Draft) -> None:
    tree = Tree(read_documents(source, draft), draft)
    draft.close_variables()
    resolver = Resolver(tree, draft)
    constraints = [
        resolver.resolved(instance, parsed, line)
        for instance in tree.instances
        for parsed, line in instance.document.constraints
    ]
    ranges = integer_ranges(tree, constraints)
    numbers = {feature: _declare(feature, values, draft) for feature, values in ranges.items()}
    translator = Translator(draft, numbers)
    for constraint in constraints:
        # A bound has become part of a range. As a rule too, it would seem to be redundant.
        if not is_implied_by(ranges, constraint):
            draft.require(translator.condition(constraint), constraint.text, constraint.place)
    _warn_of_forced_imports(tree, constraints)


def _declare(feature: Node, values: Interval, draft: Draft) -> Polynomial:
    name, place = feature.name, feature.place
    ends = Range(int(values.low), int(values.high))
    number = draft.declare_number(name, ends, place, is_derived=True)
    if not feature.is_always_selected:
        condition = implication(-feature.variable, is_zero(draft, number, place))
        draft.require(condition, f"{name} is 0 unless it is selected", place, is_structural=True)
    return number


def _warn_of_forced_imports(tree: Tree, constraints: list[Constraint]) -> None:
    """UVL's tools apply an import's constraints even without its root, which few authors expect."""
    warned = set()
    for constraint in constraints:
        instance = constraint.instance
        if instance.root.is_always_selected or instance in warned:
            continue
        if needs_a_feature_of(instance.root, constraint, tree):
            warned.add(instance)
            own_name = instance.document.root.name
            instance.document.source.warn(
                f"this constraint puts `{instance.root.name}` into every product, since it also "
                f"holds where that is not selected. To avoid that, write `{own_name} => (...)`",
                constraint.place.line,
            )
