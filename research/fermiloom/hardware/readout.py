"""Readout correction among the bit strings that were seen, so that its cost follows the shots.

Bits flip independently: `A[i, j] = prod_q P(string i reads on q | string j is true on q)`. As in
matrix-free measurement mitigation (Nation et al., 2021), `A` keeps only the rows and columns of
the strings seen, each column is scaled to sum to 1, and `A x = measured` is solved.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import gmres

_MOST_DENSE = 2048
_BLOCK_ENTRIES = 1 << 22
_NEGLIGIBLE = 1e-5
"""Of a sparse matrix's entries, those this far below their column's diagonal are left out."""


def corrected(bits: np.ndarray, shares: np.ndarray, flips: np.ndarray) -> np.ndarray:
    """Quasi-probabilities, which may be slightly negative, for each row of `shares`.

    `shares[r, i]` is the share of `bits[i]` in replica `r`, and `flips[r, b, q]` the chance that
    bit `q` is misread when it is truly `b`. Replicas after the first are small changes to it.
    """
    _require_contrast(flips[0])
    targets = shares - _first_order_change(bits, shares[0], flips - flips[0])
    if len(bits) <= _MOST_DENSE:
        matrix = _assignment(bits, bits, flips[0])
        return np.linalg.solve(matrix / matrix.sum(axis=0), targets.T).T
    return _solve_sparse(bits, targets, flips[0])


def corrected_signs(bits: np.ndarray, flips: np.ndarray) -> np.ndarray:
    """For each bit, a number whose mean is its qubit's true Z: `(z - e1 + e0) / (1 - e0 - e1)`.

    Products of these correct any string of Z, however few of the bit strings were seen.
    """
    _require_contrast(flips)
    zero, one = flips[..., 0, :], flips[..., 1, :]
    return (1 - 2.0 * bits - one + zero) / (1 - zero - one)


def _require_contrast(flips: np.ndarray) -> None:
    if (flips.sum(axis=-2) > 0.9).any():
        raise ValueError(
            "a measured qubit reads at random, so its readout cannot be corrected; "
            "try another seed or device"
        )


def nearest_probabilities(quasi: np.ndarray) -> np.ndarray:
    """For each row, the distribution at the least Euclidean distance."""
    descending = -np.sort(-quasi, axis=-1)
    shifts = (descending.cumsum(axis=-1) - 1) / np.arange(1, quasi.shape[-1] + 1)
    return np.maximum(quasi - shifts.max(axis=-1, keepdims=True), 0)


def _assignment(read: np.ndarray, true: np.ndarray, flips: np.ndarray) -> np.ndarray:
    wrong = np.where(true, flips[1], flips[0]).clip(1e-12, 1 - 1e-12)
    one = np.where(true, 1 - wrong, wrong)
    return np.exp(read @ np.log(one / (1 - one)).T + np.log(1 - one).sum(axis=1))


def _solve_sparse(bits: np.ndarray, targets: np.ndarray, flips: np.ndarray) -> np.ndarray:
    width, blocks = max(1, _BLOCK_ENTRIES // len(bits)), []
    for start in range(0, len(bits), width):
        block = _assignment(bits, bits[start : start + width], flips)
        block[block < _NEGLIGIBLE * block.diagonal(-start)] = 0
        blocks.append(sparse.csc_array(block / block.sum(axis=0)))
    matrix = sparse.hstack(blocks, format="csr")
    jacobi = sparse.diags_array(1 / matrix.diagonal())
    solutions = [gmres(matrix, target, rtol=1e-6, M=jacobi, maxiter=100) for target in targets]
    if any(failed for _, failed in solutions):
        raise ValueError("readout correction did not converge; run without it")
    return np.array([solution for solution, _ in solutions])


def _first_order_change(bits: np.ndarray, shares: np.ndarray, extra: np.ndarray) -> np.ndarray:
    """How the shares would move if each bit flipped with these small extra chances."""
    places = {row.tobytes(): k for k, row in enumerate(bits)}
    change = np.zeros((len(extra), len(bits)))
    for q, flip in enumerate(np.eye(bits.shape[1], dtype=bits.dtype)):
        partners = np.array([places.get(row.tobytes(), -1) for row in bits ^ flip])
        seen = np.flatnonzero(partners >= 0)
        flow = extra[:, bits[seen, q], q] * shares[seen]
        change[:, seen] -= flow
        change[:, partners[seen]] += flow
    return change
