"""Qiskit's, Cirq's and fermimap's sums of Pauli strings as models of spins."""

import logging
from typing import Any

from fermiloom.models.limits import MAX_TERMS, check_limit
from fermiloom.models.model import Model
from fermiloom.models.operators import Terms, terms_model


def qiskit_model(operator: Any) -> Model:
    """Qubit `q` is spin `q`, though Qiskit's labels put qubit 0 on the right."""
    terms = (
        (tuple(sorted(zip(map(int, qubits), letters, strict=True))), coefficient)
        for letters, qubits, coefficient in operator.to_sparse_list()
    )
    return _spin_model(operator, terms, operator.num_qubits)


def observable_model(observable: Any) -> Model:
    """A `SparseObservable`, with each projector written out as `(1 +- P) / 2`."""
    count = sum(
        1 << min(64, sum(letter not in "XYZ" for letter in letters))
        for letters, _, _ in observable.to_sparse_list()
    )
    check_limit("the SparseObservable, written without projectors,", count, MAX_TERMS, "terms")
    return qiskit_model(observable.as_paulis())


def cirq_model(operator: Any) -> Model:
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
        for string in (operator if isinstance(operator, cirq.PauliSum) else [operator])
    )
    return _spin_model(operator, terms, max(spins.values(), default=-1) + 1)


def fermimap_model(operator: Any) -> Model:
    """A `PauliSum`, with its idle qubits."""
    return _spin_model(operator, operator.terms(), operator.n_qubits)


def _spin_model(operator: Any, terms: Terms, size: int) -> Model:
    return terms_model(type(operator).__name__, terms, size, fermionic=False)
