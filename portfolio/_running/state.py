"""All that lasts from one request on a constraint to the next."""

import weakref
from functools import cached_property

import numpy as np

from portfolio._kernel.forgetting import forgotten
from portfolio._planning.registry import Registry, default_registry
from portfolio._problem.catalogue.lines import Itemizer
from portfolio._problem.constraint import Constraint
from portfolio._problem.objective import Objective
from portfolio._problem.request import Weights
from portfolio._problem.spec import ProblemSpec
from portfolio._problem.variables.decoding import Decoder
from portfolio._reading.arithmetic.quantities import quantities_of
from portfolio._reading.requests.builder import RequestBuilder
from portfolio._running.plans import Plans
from portfolio._running.prepared_pool import PreparedPool
from portfolio._running.workers.jobs import WorkerPool


class SpaceState:
    """The inside of a Space. As a context manager, it ends its workers on leaving."""

    def __init__(
        self,
        spec: ProblemSpec,
        registry: Registry | None,
        notes: tuple[str, ...] = (),
        *,
        is_kept: bool = True,
    ) -> None:
        self.spec, self.registry = spec, registry or default_registry()
        self.decoder = Decoder(spec.vocabulary)
        self.notes = notes
        """Notes that every result of a search repeats."""
        self.caveats = (scope,) if (scope := spec.vocabulary.scope) else ()
        """A note on what the answers cover, if the reader has left out a part of the file."""
        self.is_kept = is_kept
        """Whether many tasks will be solved, so that it pays to keep what backends prepare."""
        self.winners: dict[object, str] = {}
        """Who won the last race, for each kind of task."""
        self.settle_on(spec.constraint)

    def settle_on(self, constraint: Constraint) -> None:
        self.constraint = constraint
        self.has_hidden = constraint.variables > len(self.decoder.names)
        """Whether a model has variables that users do not see."""
        self.distinct_on = np.arange(constraint.variables) < self.decoder.width
        """Marks the variables in which alternatives must differ: all but helpers and criteria."""
        self.distinct_on[[helper - 1 for helper in self.spec.vocabulary.helpers]] = False
        self.countable: dict[object, PreparedPool] = {}
        """The circuits that have been counted on, by what had to be compiled into them."""
        self.pool = PreparedPool(constraint)
        self.plans = Plans(self.pool, self.registry)
        self.workers = WorkerPool((self.pool, constraint))
        self._close = weakref.finalize(self, self.workers.close)

    @cached_property
    def index_of(self) -> dict[str, int]:
        """Each visible variable's index in a whole model."""
        return dict(zip(self.decoder.names, self.decoder.indices.tolist(), strict=True))

    @cached_property
    def number_objectives(self) -> dict[str, list[Objective | Weights]]:
        """For each number, the objectives of its least and of its greatest value."""
        builder = RequestBuilder(self.spec).objectives
        return {
            name: [builder.of_measures(name, (), "sum", up, None) for up in (False, True)]
            for name in self.spec.vocabulary.numbers
        }

    @cached_property
    def itemizer(self) -> Itemizer | None:
        """What lists the lines of a quote, if the problem has a catalogue."""
        spec = self.spec
        if spec.catalogue is None:
            return None
        return Itemizer(spec.catalogue, spec.vocabulary, spec.measures, quantities_of(spec))

    @property
    def without_definitions(self) -> "SpaceState":
        """Without the criteria that are compiled in. With products, those are most of a circuit."""
        return self._plain if self.constraint.definitions else self

    @cached_property
    def _plain(self) -> "SpaceState":
        whole, vocabulary = self.constraint, self.spec.vocabulary.copy()
        circuit = whole.circuit and forgotten(whole.program, whole.definitions.values())
        language, vocabulary.compiled = "d-dnnf" if circuit else "nnf", {}
        plain = Constraint(len(vocabulary), language, whole.source, circuit, numbers=whole.numbers)
        return SpaceState(ProblemSpec(vocabulary, plain), self.registry)

    def __enter__(self) -> "SpaceState":
        return self

    def __exit__(self, *_: object) -> None:
        self._close()
