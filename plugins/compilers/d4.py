"""Compiles to d-DNNF with d4, which records the trace of a model counter."""

from importlib.metadata import version

from portfolio.plugin import (
    FALSE,
    TRUE,
    BudgetExceeded,
    CircuitBuilder,
    Compiled,
    Compiler,
    Constraint,
    Run,
    encode_constraint,
    hookimpl,
    missing_package,
    parse_d4,
)

_WIDE_CLAUSE = 200
_ADDRESS_SPACE = 7 * 10**9  # its own 6 GB, and the worker's
_NONE = 2  # d4's PARTIAL_ORDER_NONE


class D4(Compiler):
    name = "d4"
    summary = "to d-dnnf, by d4"
    language = "d-dnnf"
    cost = 1.0
    takes_simplified = True

    def unavailable(self) -> str | None:
        return missing_package("py_d4", "solver-portfolio[d4]")

    def engine_version(self) -> str:
        return version("d4Solver")

    def compile(self, constraint: Constraint, run: Run) -> Compiled:
        import py_d4

        encoding = encode_constraint(constraint, run.check)
        distinct = map(dict.fromkeys, encoding.clauses)
        clauses = [list(clause) for clause in distinct if len(set(map(abs, clause))) == len(clause)]
        if not clauses or not all(clauses):  # d4 ends the process on these
            return Compiled(CircuitBuilder().build(FALSE if clauses else TRUE))
        _require_address_space()
        options = py_d4.OptionDpllStyleMethod()
        # No tree decomposition is narrower than the longest clause, and a wide one misleads d4.
        if max(map(len, clauses)) > max(_WIDE_CLAUSE, encoding.variables // 20):
            options.optionBranchingHeuristic.optionPartialOrderHeuristic.partialOrderMethod = _NONE
        trace = py_d4.Solver(clauses, encoding.variables, options).compile()
        return Compiled(parse_d4(trace.getNNFString()))


def _require_address_space() -> None:
    """Give up if `ulimit -v` is too low for d4, which would then fail on any constraint."""
    import resource

    allowed, _ = resource.getrlimit(resource.RLIMIT_AS)
    if allowed != resource.RLIM_INFINITY and allowed < _ADDRESS_SPACE:
        raise BudgetExceeded(
            f"it needs {_ADDRESS_SPACE / 1e9:.0f} GB of address space, "
            f"and `ulimit -v` allows {allowed / 1e9:.1f} GB"
        )


@hookimpl
def portfolio_compilers() -> list[Compiler]:
    return [D4()]
