"""State fidelity from measurements in every product of the X, Y and Z bases."""

from collections.abc import Sequence
from functools import reduce
from itertools import product

import numpy as np

from fermiloom.circuits.gates import TO_Z, Gate
from fermimap.algebra.paulis import X, Y, Z

MOST_QUBITS = 4
_PAULIS = {X: np.array([[0, 1], [1, 0]]), Y: np.array([[0, -1j], [1j, 0]]), Z: np.diag([1, -1])}


def basis_changes(n_qubits: int) -> list[list[Gate]]:
    """The gates before each of the `3^n` measurements."""
    if n_qubits > MOST_QUBITS:
        raise ValueError(
            f"tomography of {n_qubits} qubits needs 3^{n_qubits} circuits; "
            f"use at most {MOST_QUBITS} qubits"
        )
    return [
        [Gate(TO_Z[pauli], (qubit,)) for qubit, pauli in enumerate(basis) if pauli != Z]
        for basis in product(_PAULIS, repeat=n_qubits)
    ]


def state_fidelity(
    state: np.ndarray, bits: Sequence[np.ndarray], weights: Sequence[np.ndarray]
) -> np.ndarray:
    """`<state| rho |state>`, with `rho` the mean over shots of `prod_q (1 + 3 (-1)^b_q P_q) / 2`.

    That is linear inversion, which has no bias, but may pass 1 within its error.
    `weights[k][..., i]` belongs to `bits[k][i]`, read after the `k`-th basis change.
    """
    terms = []
    bases = product(_PAULIS.values(), repeat=bits[0].shape[1])
    for basis, rows, shares in zip(bases, bits, weights, strict=True):
        snapshots = (
            reduce(np.kron, [np.eye(2) / 2 + 1.5 * (-1) ** b * p for b, p in zip(row, basis)])
            for row in rows.tolist()
        )
        terms.append(shares @ [np.vdot(state, snapshot @ state).real for snapshot in snapshots])
    return np.mean(terms, axis=0)
