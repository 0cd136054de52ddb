"""Detecting a constraint's language, or verifying the one that is claimed."""

from contextlib import suppress
from dataclasses import dataclass, replace

from portfolio._base.errors import BudgetExceeded, excerpt
from portfolio._logic.circuits.circuit import Circuit, CircuitBuilder, circuit_of
from portfolio._logic.circuits.vtree import Vtree
from portfolio._logic.clauses import Conjunction
from portfolio._logic.formula import FIRST_GATE
from portfolio._problem.languages import decomposable, diagrams, structure, two_level
from portfolio._problem.languages.names import is_within
from portfolio._problem.languages.witness import Refuted, Spell


@dataclass(frozen=True, eq=False)
class Recognition:
    """A language that the constraint is known to be in, and the evidence for it."""

    language: str
    circuit: Circuit | None = None
    """The constraint as a circuit, only if that is decomposable."""
    order: tuple[int, ...] | None = None
    vtree: Vtree | None = None
    shared: int | None = None
    """A variable that keeps it from being decomposable."""


def detect(written: Conjunction | Circuit) -> Recognition:
    """Which of `dnf`, `dnnf`, `cnf` and `nnf` it is in. Other languages are only ever claimed."""
    shared = None
    if isinstance(written, Conjunction):
        shared = decomposable.shared_between_conjuncts(written)
    if shared is None:
        with suppress(Refuted):
            circuit = _as_circuit(written)
            shared = decomposable.shared_variable(circuit)
            if shared is None:
                return Recognition("dnnf" if circuit.nests(or_under_and=True) else "dnf", circuit)
    return Recognition("nnf" if _first_non_clause(written) else "cnf", shared=shared)


def verify(
    written: Conjunction | Circuit, known: Recognition, language: str, spell: Spell
) -> Recognition:
    """`known` with the claimed language. Raises Refuted with a witness where the claim is false.

    Determinism is taken on trust where it is not plain from the syntax. Nothing relies on it.
    """
    if language in ("dnf", "ip", "mods"):
        return _verify_terms(written, known, language, spell)
    if language in ("cnf", "pi"):
        if witness := _first_non_clause(written):
            raise Refuted(witness)
        if language == "pi":
            two_level.check_prime(two_level.consistent(clauses_of(written)), spell, are_terms=False)
    elif is_within(language, "dnnf"):
        if known.shared:
            raise decomposable.not_decomposable(known.shared, spell)
        known = _verify_decomposable(known.circuit or _as_circuit(written), known, language, spell)
    elif language == "bdd":
        diagrams.decision_nodes(_as_circuit(written), spell)
    elif language == "s-nnf":
        decomposable.check_smooth(_as_circuit(written), spell)
    elif language == "f-nnf" and _first_non_clause(written):
        decomposable.check_flat(_as_circuit(written))
    return replace(known, language=language)


def clauses_of(written: Conjunction | Circuit) -> list[list[int]]:
    """The clauses of a constraint that is in CNF."""
    if isinstance(written, Circuit):
        return written.clauses()
    rules = circuit_of(rule.formula for rule in written.rules)
    return [*written.clauses, *rules.clauses()]


def _as_circuit(written: Conjunction | Circuit) -> Circuit:
    try:
        return written if isinstance(written, Circuit) else circuit_of(written.formulas())
    except BudgetExceeded as error:
        raise Refuted(error.message) from None


def _verify_decomposable(
    circuit: Circuit, known: Recognition, language: str, spell: Spell
) -> Recognition:
    if language == "sd-dnnf":
        decomposable.check_smooth(circuit, spell)
    elif language == "fbdd":
        diagrams.decision_nodes(circuit, spell)
    elif language == "obdd":
        order = known.order or (known.vtree.order if known.vtree else None)
        return replace(known, order=diagrams.verified_order(circuit, order, spell))
    elif language == "sdd" and not is_within(known.language, "sdd"):
        # An SDD's primes must form a partition. An NNF's syntax shows that only if it is an OBDD.
        known = _verify_decomposable(circuit, known, "obdd", spell)
    if is_within(language, "sdnnf"):
        vtree = known.vtree or (known.order and Vtree.right_linear(known.order))
        vtree = vtree or structure.find_vtree(circuit, spell)
        structure.check_structured(circuit, vtree, spell)
        return replace(known, vtree=vtree)
    return known


def _verify_terms(
    written: Conjunction | Circuit, known: Recognition, language: str, spell: Spell
) -> Recognition:
    circuit = known.circuit or _as_circuit(written)
    if circuit.nests(or_under_and=True):
        raise Refuted(
            f"it conjoins a disjunction, the one with `{spell(_under_inner_or(circuit))}`"
        )
    if language == "dnf" and known.circuit:
        return replace(known, language=language)
    terms = two_level.consistent(circuit.terms())
    if language == "mods":
        two_level.check_models(terms, spell)
    if language == "ip":
        two_level.check_prime(terms, spell, are_terms=True)
    builder = CircuitBuilder()
    return Recognition(language, builder.build(builder.disjoin(map(builder.conjoin, terms))))


def _under_inner_or(circuit: Circuit) -> int:
    conjoined = (child for is_or, children in circuit.gates() if not is_or for child in children)
    inner = next(c for c in conjoined if c >= FIRST_GATE and circuit.is_or[c - FIRST_GATE])
    return decomposable.some_variable(circuit, inner)


def _first_non_clause(written: Conjunction | Circuit) -> str | None:
    """A phrase that names the first part that is not in CNF, or None if all parts are."""
    if isinstance(written, Circuit):
        is_nested = written.nests(or_under_and=False)
        return "it has a conjunction under a disjunction" if is_nested else None
    for rule in written.rules:
        if not all(part.is_literal or (~part).term for part in rule.formula.conjuncts()):
            return f"{excerpt(rule.text)} ({rule.place}) is not a clause or a conjunction of them"
    return None
