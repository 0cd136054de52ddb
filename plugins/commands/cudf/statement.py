"""A CUDF file as a problem: a variable `name=version` for each package that can matter."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from portfolio.plugin import Draft, Place, Source

from .changes import Changes
from .conflicts import Clause, Conflicts, at_most_one
from .criteria import DEFAULT, parse_criteria
from .cut import packages_that_matter
from .demands import Demand, demands, worded
from .document import Document
from .measures import Measure, measure_for
from .universe import Universe


def state(source: Source, draft: Draft) -> None:
    universe = Universe(Document(source))
    text, place = draft.take_criteria() or (DEFAULT, source.place())
    criteria = parse_criteria(text, universe.document.properties, place, source.warn)
    measures = [measure_for(criterion, universe) for criterion in criteria]
    demanded = list(demands(universe))
    needs = packages_that_matter(universe, demanded, measures)
    labels = {package: universe.label(package) for package in needs}
    variables = {package: draft.variable(label) for package, label in labels.items()}
    draft.close_variables()
    draft.require_clauses(_demanded(demanded, variables))
    draft.require_clauses(_dependencies(universe, needs, variables, labels))
    conflicts = Conflicts(universe, variables)
    draft.require_clauses(conflicts.clauses())
    rules = [(at_most_one(d.rivals, variables), d.text, d.line) for d in demanded if d.rivals]
    for condition, words, line in (*rules, *conflicts.rules()):
        draft.require(condition, words, source.place(line))
    _add_measures(draft, measures, variables, place)
    if len(needs) < len(universe):
        draft.mark_partial(
            f"answers range over the {len(needs):,} of {len(universe):,} packages that can matter "
            "to this request and these criteria; the others stay uninstalled, which changes "
            "no optimum"
        )
    packages = [(universe.names[package], universe.versions[package]) for package in needs]
    draft.describe_models(Changes(packages, universe.before))


def _demanded(demanded: Iterable[Demand], variables: Mapping[int, int]) -> Iterator[Clause]:
    for text, line, present, absent, rivals in demanded:
        if not rivals and all(package in variables for package in absent):
            yield [*(variables[p] for p in present), *(-variables[p] for p in absent)], text, line


def _dependencies(
    universe: Universe,
    needs: Mapping[int, list[str]],
    variables: Mapping[int, int],
    labels: Mapping[int, str],
) -> Iterator[Clause]:
    known: dict[str, tuple[list[int], str]] = {}
    for package, requirements in needs.items():
        variable, label = variables[package], labels[package]
        line = universe.document.field("depends", package).line
        for requirement in requirements:
            if requirement not in known:
                meeting = [variables[other] for other in universe.meeting(requirement)]
                known[requirement] = meeting, worded(requirement, universe)
            meeting, words = known[requirement]
            if variable not in meeting:
                yield [-variable, *meeting], f"{label} needs {words}", line


def _add_measures(
    draft: Draft, measures: Sequence[Measure], variables: Mapping[int, int], place: Place
) -> None:
    uses: Counter[str] = Counter()
    for measure in measures:
        name = measure.criterion.name
        uses[name] += 1
        name += f".{uses[name]}" if uses[name] > 1 else ""
        with draft.measure(name, place, maximize=measure.criterion.maximize):
            for condition, weight, words in measure.terms(variables):
                draft.add_criterion(condition, weight, place, f"{name}: {words}")
    draft.rank_measures(place, warn=False)
