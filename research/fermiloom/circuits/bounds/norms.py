"""An upper bound on the spectral norm of a Hermitian sum of monomials.

The sum is cut into parts whose extreme eigenvalues are known. The highest eigenvalue of the whole
is at most the sum of the parts' highest, and likewise for the lowest.
"""

import numpy as np

from fermiloom.circuits.bounds.clusters import clusters
from fermiloom.circuits.bounds.exact import extremes
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.memory import require_memory

_RANK = 16  # Independent terms in a cluster, whose matrices then have at most 256 rows.
_MAJORANAS_AT_ONCE = 512
_WORTH_TAKING_APART = 0.3


def one_norm(operator: MajoranaSum) -> float:
    """The sum of the coefficients' sizes."""
    return float(abs(operator.coefficients).sum())


def norm_bound(operator: MajoranaSum, fermionic: bool, most_clusters: int) -> float:
    """At least the spectral norm, and equal to it for a small or a quadratic operator."""
    if len(operator.coefficients) < 2 or not most_clusters:
        return one_norm(operator)
    if (ends := extremes(operator, fermionic, _RANK)) is not None:
        return float(abs(ends).max())
    is_quadratic = (operator.monomials.lengths == 2) & fermionic
    if is_quadratic.all():
        return _quadratic_norm(operator)
    bound = _by_clusters(operator, fermionic, most_clusters)
    quadratic, rest = (operator.take(np.flatnonzero(m)) for m in (is_quadratic, ~is_quadratic))
    if one_norm(quadratic) < _WORTH_TAKING_APART * one_norm(operator):
        return bound
    return min(bound, _quadratic_norm(quadratic) + _by_clusters(rest, fermionic, most_clusters))


def _by_clusters(operator: MajoranaSum, fermionic: bool, most: int) -> float:
    labels, ends = clusters(operator, fermionic, _RANK, most), np.zeros(2)
    for members in _groups(labels):
        part = operator.take(members)
        found = extremes(part, fermionic, _RANK) if labels[members[0]] >= 0 else None
        ends += (-one_norm(part), one_norm(part)) if found is None else found
    return float(abs(ends).max())


def _quadratic_norm(operator: MajoranaSum) -> float:
    """`|| sum_(j<k) i A_jk g_j g_k ||` is half the sum of the singular values of `A = -A^T`.

    Beyond a few hundred connected Majoranas, slabs of them are taken in turn to keep time linear.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    pairs, size = operator.monomials.values.reshape(-1, 2), 2 * operator.n_modes
    graph = csr_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(size, size))
    places = np.argsort(reverse_cuthill_mckee(graph))
    total = 0.0
    for members in _groups(places[pairs].min(axis=1) // _MAJORANAS_AT_ONCE):
        used, local = np.unique(pairs[members].ravel(), return_inverse=True)
        require_memory(32.0 * len(used) ** 2, "a single-particle matrix", "use fewer modes")
        matrix = np.zeros((len(used), len(used)))
        matrix[local[::2], local[1::2]] = operator.coefficients[members].imag
        total += np.linalg.svd(matrix - matrix.T, compute_uv=False).sum() / 2
    return float(total)


def _groups(labels: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, 1 + np.flatnonzero(np.diff(labels[order])))
