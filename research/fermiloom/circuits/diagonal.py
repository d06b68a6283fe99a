"""The circuit of a diagonal unitary, from the Walsh series of its phases."""

from collections.abc import Sequence

import numpy as np

from fermiloom.circuits.gates import Gate

_ROUNDING = 4 * np.finfo(float).eps


def walsh_series(values: np.ndarray) -> np.ndarray:
    """The `c` with `values[j] = sum_s c[s] (-1)^popcount(j & s)`.

    A coefficient below the rounding error of the largest value is zero. A polynomial of degree
    `d` in the bits of `j` therefore keeps only the masks `s` of at most `d` bits.
    """
    series = np.array(values, float)
    for bit in range(len(series).bit_length() - 1):
        low, high = series.reshape(-1, 2, 1 << bit).swapaxes(0, 1)
        series = np.stack([low + high, low - high], axis=1).ravel() / 2
    return np.where(abs(series) > _ROUNDING * abs(values).max(), series, 0.0)


def diagonal_gates(series: np.ndarray, qubits: Sequence[int]) -> list[Gate]:
    """`exp(-i sum_{s > 0} series[s] Z^s)`, where bit `k` of `s` is `qubits[k]`.

    Each parity is gathered on its highest qubit, in Gray-code order. That takes `2^n - 2` CNOTs
    for a full series, and at most `n (n - 1)` for a quadratic one.
    """
    gates: list[Gate] = []
    for top, target in enumerate(qubits):
        ranks = np.arange(1 << top)
        gray = ranks ^ ranks >> 1
        coefficients = series[1 << top :]
        held = 0
        for mask in gray[coefficients[gray] != 0].tolist():
            gates += _add_parity(held ^ mask, qubits, target)
            gates.append(Gate("RZ", (target,), 2 * float(coefficients[mask])))
            held = mask
        gates += _add_parity(held, qubits, target)
    return gates


def _add_parity(mask: int, qubits: Sequence[int], target: int) -> list[Gate]:
    return [Gate("CX", (qubit, target)) for k, qubit in enumerate(qubits) if mask >> k & 1]
