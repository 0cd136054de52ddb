"""From a path to a Problem."""

from itertools import chain

from portfolio._base import expect
from portfolio._base.errors import Place, PluginError, PortfolioError, excerpt
from portfolio._base.files.cache_folder import CacheFolder
from portfolio._base.files.source import PathLike, Source
from portfolio._logic.circuits.circuit import is_well_formed
from portfolio._logic.formula import variables_of
from portfolio._planning.hooks import Reader
from portfolio._planning.registry import Registry, default_registry, reader_for
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.finishing import spec_from
from portfolio._reading.formats.attributes import repeated_attributes
from portfolio._reading.problem import Problem, problem_of
from portfolio._reading.sheets.price_list import read_price_list
from portfolio._reading.sheets.sheet import refuse_other_workbooks


def load(
    path: PathLike,
    *,
    weights: PathLike | None = None,
    criteria: str | None = None,
    reader: str | None = None,
    registry: Registry | None = None,
    cache: PathLike | bool | None = None,
) -> Problem:
    """Read a problem, or a bare constraint, in the format that the file's suffix tells.

    Args:
        path: The file.
        weights: A price list. Its rows take the place of any criteria that the file has.
        criteria: An objective in the format's own language, if it has one, as CUDF does.
        reader: The reader's name, for a file such as a pipe whose suffix tells nothing.
        registry: The plugins to use, in place of the installed ones.
        cache: A folder in which to keep encoded tables for later runs, or True for the user's own.

    >>> import portfolio
    >>> from pathlib import Path
    >>> _ = Path("drinks.pf").write_text("tea | coffee; 3: tea")
    >>> portfolio.load("drinks.pf").variables
    ('tea', 'coffee')
    """
    registry = registry or default_registry()
    draft = Draft()
    draft.cache = None if cache is None or cache is False else CacheFolder(cache)

    if criteria is not None:
        place = Place(key="criteria")
        draft.asked_criteria = expect.text(criteria, place), place

    def include(source: Source, name: str | None = None) -> None:
        if not source.data.strip():
            raise source.error("the file is empty")
        reader = _reader(source, registry, name)
        draft.place = source.place()
        try:
            reader.read(source, draft)
            _check_variables(draft)
        except (PortfolioError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            raise PluginError(
                f"the reader `{reader.name}` failed: {type(error).__name__}: {error}",
                source.place(),
            ) from error

    draft.include = include
    source = Source(path, draft.warn)
    try:
        include(source, reader)
        if draft.asked_criteria:
            raise PortfolioError(
                f"`criteria` is for a format with its own language of objectives, and that of "
                f"{draft.place.file or source.name} has none",
                draft.asked_criteria[1],
            )
        if weights is not None:
            _reprice(draft, source, prices := Source(weights, draft.warn))
            source.files_read += prices.files_read
        draft.origins.files = list(dict.fromkeys(source.files_read))
        _aim_by_default(draft)
        draft.warnings += repeated_attributes(draft)
        return problem_of(spec_from(draft))
    except PluginError:
        raise
    except PortfolioError as error:
        if len(error.mistakes) > 1 or not draft.mistakes:
            raise
        draft.mistakes.add(error.message, error.place)
        raise draft.mistakes.error() from None
    except MemoryError:
        raise source.error("there is not enough memory to read this problem") from None


def _reader(source: Source, registry: Registry, name: str | None) -> Reader:
    try:
        return reader_for(source, registry, name)
    except PortfolioError:
        refuse_other_workbooks(source)
        raise


def _reprice(draft: Draft, problem: Source, prices: Source) -> None:
    still = "" if draft.aim else "still "  # a measure takes its direction with it
    if replaced := draft.drop_objective():
        aim = "maximum" if draft.settings.get("maximize") else "minimum"
        draft.warn(
            f"{prices.name} replaces {replaced} of {problem.name}; "
            f"the aim is {still}the {aim} {draft.settings.get('aggregator', 'sum')}"
        )
    known = min(draft.priced_strays, default=len(draft.vocabulary) + 1) - 1
    measured = variables_of(chain.from_iterable(draft.measured))
    draft.priced_strays = {v: at for v, at in draft.priced_strays.items() if v in measured}
    read_price_list(prices, draft, known, None)


def _aim_by_default(draft: Draft) -> None:
    if draft.default_aim and not draft.aim and not draft.criteria:
        names, place = draft.aim = draft.default_aim
        if len(names) > 1 and draft.warns_of_order:
            draft.warn(
                f"{place}: there are {len(names)} objectives. Unless a measure or the front is "
                f"asked for, they are optimised in order, {excerpt(names[0])} first"
            )


def _check_variables(draft: Draft) -> None:
    """A reader's slip must not reach the kernel, which checks no index."""
    count = len(draft.vocabulary) + len(draft.definitions)
    rules = (rule.formula for rule in (*draft.rules, *draft.big_rules))
    placeholders = draft.scope.conditions.keys()
    used = variables_of(chain(draft.formulas, rules)) - placeholders
    measured = variables_of(chain.from_iterable(draft.measured)) - placeholders
    measured |= {factor for factor in draft.scope.factors if isinstance(factor, int)} - placeholders
    is_undeclared = max(measured, default=0) > len(draft.vocabulary)
    if 0 in used or 0 in measured or max(used, default=0) > count or is_undeclared:
        raise ValueError("it used a variable that it had not declared")
    clausal = abs(draft.clauses.literals)
    if len(clausal) and not 0 < clausal.min() <= clausal.max() <= count:
        raise ValueError("its clauses have a variable that it had not declared")
    if not all(0 < helper <= len(draft.vocabulary) for helper in draft.vocabulary.helpers):
        raise ValueError("it marked a helper that it had not declared")
    if draft.circuit is not None and not is_well_formed(draft.circuit, count):
        raise ValueError("its circuit is not one over the variables that it declared")
