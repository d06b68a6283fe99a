"""Passing between tables of terms, other libraries' operators and models."""

import cmath
import logging
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from numbers import Complex
from typing import Any, TypeVar

from fermiloom.models.limits import MAX_MODES, check_limit
from fermiloom.models.model import Model

Term = tuple[tuple[int, Any], ...]
Terms = Iterable[tuple[Term, complex]]
T = TypeVar("T")


def symbolic_operator(terms: Terms, *, fermionic: bool) -> Any:
    """Make a FermionOperator or QubitOperator of distinct terms, leaving out exact zeros.

    The table is filled directly because OpenFermion's `+` drops coefficients under 1e-8.
    """
    import openfermion

    operator = openfermion.FermionOperator() if fermionic else openfermion.QubitOperator()
    operator.terms = {term: coefficient for term, coefficient in terms if coefficient != 0}
    return operator


def matrix_operator(matrix: Any) -> Any:
    """The QubitOperator of a matrix of side 2^n, with qubit 0 as the most significant bit.

    The coefficient of `P = i^|x & z| X^x Z^z` is `Tr(P M) / 2^n`, a Hadamard transform over `z`.
    """
    import numpy as np
    from scipy.linalg import hadamard

    side = len(matrix)
    size, b = side.bit_length() - 1, np.arange(side)
    bands = np.asarray(matrix)[b, b[:, None] ^ b]
    traces = bands @ hadamard(side) * 1j ** (np.bitwise_count(b[:, None] & b) % 4)
    cancelled = abs(traces) <= 4 * np.finfo(float).eps * abs(bands).sum(axis=1, keepdims=True)

    def term(x: int, z: int) -> Term:
        codes = [(x >> bit & 1) + 2 * (z >> bit & 1) for bit in reversed(range(size))]
        return tuple((qubit, "IXZY"[code]) for qubit, code in enumerate(codes) if code)

    kept = np.argwhere(~cancelled).tolist()
    return symbolic_operator(
        ((term(x, z), complex(traces[x, z]) / side) for x, z in kept), fermionic=False
    )


def span(terms: Iterable[Term]) -> int:
    """One more than the highest mode or spin that the terms act on."""
    return int(max((index for term in terms for index, _ in term), default=-1)) + 1


def operator_model(operator: Any) -> Model:
    """Wrap a bare operator, about whose spin order nothing is assumed."""
    refusal = ValueError(
        f"cannot use a {type(operator).__name__} as a model; give a model's name, a file, "
        "OpenFermion's FermionOperator, InteractionOperator or QubitOperator, "
        "Qiskit's SparsePauliOp, or Cirq's or fermimap's PauliSum"
    )
    # Going by name spares importing libraries that the operator does not come from.
    kinds = {(base.__module__.partition(".")[0], base.__name__) for base in type(operator).__mro__}
    if ("qiskit", "SparsePauliOp") in kinds:
        return _spin_model(operator, _qiskit_terms(operator), operator.num_qubits)
    if kinds & {("cirq", "PauliSum"), ("cirq", "PauliString")}:
        return _cirq_model(operator, operator if ("cirq", "PauliSum") in kinds else [operator])
    if ("fermimap", "PauliSum") in kinds:
        return _spin_model(operator, operator.terms(), operator.n_qubits)
    if not any(library == "openfermion" for library, _ in kinds):
        raise refusal
    import numpy as np
    import openfermion

    if isinstance(operator, openfermion.InteractionOperator):
        size = operator.n_qubits
        finite = all(np.isfinite(tensor).all() for tensor in operator.n_body_tensors.values())
    elif isinstance(operator, openfermion.FermionOperator | openfermion.QubitOperator):
        size = span(operator.terms)
        finite = all(cmath.isfinite(c) for c in operator.terms.values() if isinstance(c, Complex))
    else:
        raise refusal
    if not finite:
        raise ValueError("the operator has a coefficient that is not finite; remove or correct it")
    check_limit("the operator", size, MAX_MODES, "modes")
    return Model(
        name=type(operator).__name__,
        size=size,
        fermionic=not isinstance(operator, openfermion.QubitOperator),
        build=partial(_identity, operator),
    )


def _qiskit_terms(operator: Any) -> Terms:
    """Qubit `q` is spin `q`, though Qiskit's labels put qubit 0 on the right."""
    for letters, qubits, coefficient in operator.to_sparse_list():
        yield tuple(sorted(zip(map(int, qubits), letters, strict=True))), coefficient


def _cirq_model(operator: Any, strings: Iterable[Any]) -> Model:
    """`LineQubit(q)` is spin `q`. Other qubits are numbered in Cirq's sorted order."""
    import cirq

    qubits = sorted(operator.qubits)
    spins = {q: q.x for q in qubits if isinstance(q, cirq.LineQubit) and q.x >= 0}
    if len(spins) < len(qubits):
        spins = {qubit: spin for spin, qubit in enumerate(qubits)}
        logging.getLogger("fermiloom").warning(
            "Cirq's qubits are numbered in sorted order, for each operator separately: %s%s",
            ", ".join(f"{qubit} -> {spins[qubit]}" for qubit in qubits[:12]),
            ", ..." if qubits[12:] else "",
        )
    terms = (
        (tuple(sorted((spins[q], str(pauli)) for q, pauli in string.items())), string.coefficient)
        for string in strings
    )
    return _spin_model(operator, terms, max(spins.values(), default=-1) + 1)


def _spin_model(operator: Any, terms: Terms, size: int) -> Model:
    name = type(operator).__name__
    check_limit(f"the {name}", size, MAX_MODES, "spins")
    table: dict[Term, complex] = {}
    for term, coefficient in terms:
        try:
            value = complex(coefficient)
        except (TypeError, RuntimeError):
            raise ValueError(
                f"the {name} has the coefficient {coefficient}; give its parameters values first"
            ) from None
        table[term] = table.get(term, 0) + (value if value.imag else value.real)
    if not all(map(cmath.isfinite, table.values())):
        raise ValueError(f"the {name} has a coefficient that is not finite; remove or correct it")
    build = partial(symbolic_operator, list(table.items()), fermionic=False)
    return Model(name=name, size=size, fermionic=False, build=build)


def perturbed(model: Model, perturbation: Model, strength: float) -> Model:
    """The model with the Hamiltonian `H + strength * perturbation`."""
    if perturbation.fermionic != model.fermionic or perturbation.size > model.size:
        kind = "FermionOperator on {} modes" if model.fermionic else "QubitOperator on {} spins"
        raise ValueError(
            f"the perturbation does not fit {model.name}; give a {kind.format(model.size)} or fewer"
        )
    terms: dict[Term, complex] = {}
    for part, factor in ((model.operator, 1), (perturbation.operator, strength)):
        table = part.terms if hasattr(part, "terms") else {term: part[term] for term in part}
        for term, coefficient in table.items():
            terms[term] = terms.get(term, 0) + factor * coefficient
    operator = symbolic_operator(terms.items(), fermionic=model.fermionic)
    return replace(model, name=f"{model.name}, perturbed", build=partial(_identity, operator))


def _identity(value: T) -> T:
    """Unlike a lambda, this lets a model be sent to another process."""
    return value
