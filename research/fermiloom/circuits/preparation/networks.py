"""Greedy circuits for two kinds of Clifford: linear maps of bits, and quadratic phases."""

import numpy as np

from fermiloom.circuits.gates import Gate

PHASE_GATES = {1: "S", 2: "Z", 3: "S_DAG"}


def linear_network(matrix: np.ndarray) -> tuple[list[int], list[Gate]]:
    """A qubit for each bit of `x`, and CNOTs that leave `matrix @ x` modulo 2 on all the qubits.

    The columns must be independent. Rows are added while that thins them, and Gauss-Jordan
    elimination does the rest.
    """
    rows, undoing = matrix.astype(np.float32), list[Gate]()

    def add(source: int, target: int) -> None:
        rows[target] = rows[target] != rows[source]
        undoing.append(Gate("CX", (int(source), int(target))))

    overlaps = rows @ rows.T
    while True:
        gains = 2 * overlaps - overlaps.diagonal()
        np.fill_diagonal(gains, 0)
        target, source = divmod(int(gains.argmax()), len(rows))
        if gains[target, source] <= 0:
            break
        add(source, target)
        overlaps[target] = overlaps[:, target] = rows @ rows[target]

    homes, free = [0] * rows.shape[1], np.ones(len(rows), bool)
    for column in np.argsort(rows.sum(axis=0), kind="stable"):
        holders = np.flatnonzero(rows[:, column])
        homes[column] = home = int(min(holders[free[holders]], key=lambda row: rows[row].sum()))
        free[home] = False
        for other in holders[holders != home]:
            add(home, other)
    return homes, undoing[::-1]


def phase_network(form: np.ndarray) -> tuple[list[Gate], list[Gate]]:
    """CNOTs `C` and diagonal gates `D` with `C+ D C |x> = i^(x form x) |x>`, for a symmetric form.

    A CNOT is taken while it saves more CZs than the two gates that it and its inverse cost.
    """
    form, frame = form % 4, list[Gate]()
    edges = (form % 2 * (1 - np.eye(len(form)))).astype(np.float32)
    common = edges @ edges
    while edges.any():
        gains = 2 * common - common.diagonal() + edges + form.diagonal() % 2 * (2 * edges - 1)
        np.fill_diagonal(gains, 0)
        control, target = divmod(int(gains.argmax()), len(form))
        if gains[control, target] <= 2:
            break
        frame.append(Gate("CX", (control, target)))
        form[control] = (form[control] + form[target]) % 4
        form[:, control] = (form[:, control] + form[:, target]) % 4
        old, new = edges[control].copy(), form[control] % 2 * (np.arange(len(form)) != control)
        edges[control] = edges[:, control] = new
        common += np.outer(new, new) - np.outer(old, old)
        common[control] = common[:, control] = edges @ edges[control]
    gates = [Gate(PHASE_GATES[k], (q,)) for q, k in enumerate(form.diagonal().tolist()) if k]
    return frame, gates + [Gate("CZ", (a, b)) for a, b in np.argwhere(np.triu(edges)).tolist()]
