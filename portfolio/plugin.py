"""All that a plugin may import. `docs/plugins.md` describes each name."""

from portfolio._base.errors import BudgetExceeded, Place, PortfolioError
from portfolio._base.files.source import Source
from portfolio._base.files.writing import write_atomically
from portfolio._base.json_text import dumps, loads
from portfolio._base.numbers import exact
from portfolio._base.run import Run
from portfolio._kernel.linear_bases.linear import NO_MODEL
from portfolio._kernel.memory import KERNEL_IS_COMPILED
from portfolio._kernel.nonlinear_bases.goals import branching_ways
from portfolio._logic.algebra import Algebra
from portfolio._logic.circuits.circuit import Circuit, CircuitBuilder
from portfolio._logic.circuits.ordering import EliminationTree, deepest_first
from portfolio._logic.circuits.vtree import Vtree
from portfolio._logic.clauses import Model
from portfolio._logic.cnf import Linear
from portfolio._logic.expression import (
    Expression,
    all_of,
    any_of,
    between,
    equivalence,
    implication,
    negation,
)
from portfolio._logic.formula import FALSE, TRUE, Formula, Gate
from portfolio._logic.sums import Bound, Sum
from portfolio._logic.weighted_base import WeightedBase
from portfolio._planning.hooks import (
    INFEASIBLE,
    Answer,
    Backend,
    Command,
    Compiled,
    Compiler,
    Reader,
    Route,
    Verdict,
    hookimpl,
    missing_package,
)
from portfolio._planning.prepared import Instant, Points, Prepared, PreparingBackend
from portfolio._planning.task import Task
from portfolio._planning.toolkit.kernel import Kernel, KernelBackend
from portfolio._planning.toolkit.knapsack import LimitedKernel
from portfolio._planning.toolkit.linearization import (
    defining_variables,
    linearization_verdict,
    minimize_linearized,
)
from portfolio._planning.toolkit.maxsat_form import (
    Encoding,
    Level,
    encode,
    encode_constraint,
    encode_once,
    encode_request,
)
from portfolio._planning.toolkit.on_circuits import branch_and_bound, minimize_linear, model_with
from portfolio._problem.constraint import Constraint
from portfolio._problem.request import Request, Weights
from portfolio._problem.tree import Feature
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.formats.nnf import parse_d4

__all__ = [
    "FALSE",
    "INFEASIBLE",
    "KERNEL_IS_COMPILED",
    "NO_MODEL",
    "TRUE",
    "Algebra",
    "Answer",
    "Backend",
    "Bound",
    "BudgetExceeded",
    "Circuit",
    "CircuitBuilder",
    "Command",
    "Compiled",
    "Compiler",
    "Constraint",
    "Draft",
    "EliminationTree",
    "Encoding",
    "Expression",
    "Feature",
    "Formula",
    "Gate",
    "Instant",
    "Kernel",
    "KernelBackend",
    "Level",
    "LimitedKernel",
    "Linear",
    "Model",
    "Place",
    "Points",
    "PortfolioError",
    "Prepared",
    "PreparingBackend",
    "Reader",
    "Request",
    "Route",
    "Run",
    "Source",
    "Sum",
    "Task",
    "Verdict",
    "Vtree",
    "WeightedBase",
    "Weights",
    "all_of",
    "any_of",
    "between",
    "branch_and_bound",
    "branching_ways",
    "deepest_first",
    "defining_variables",
    "dumps",
    "encode",
    "encode_constraint",
    "encode_once",
    "encode_request",
    "equivalence",
    "exact",
    "hookimpl",
    "implication",
    "linearization_verdict",
    "loads",
    "minimize_linear",
    "minimize_linearized",
    "missing_package",
    "model_with",
    "negation",
    "parse_d4",
    "write_atomically",
]
