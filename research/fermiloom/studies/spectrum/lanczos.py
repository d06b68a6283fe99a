"""The levels in a vector, and the ends of a spectrum, from products with a sparse matrix."""

from typing import Any

import numpy as np
from scipy.linalg import eigh_tridiagonal

from fermimap.memory import require_memory

DEPTH = 100
"""The usual number of Lanczos vectors."""

_CLOSED = 1e-7


def ritz_levels(matrix: Any, vector: np.ndarray, depth: int = DEPTH) -> tuple[np.ndarray, ...]:
    """Energies, the vector's weights on them, and its Krylov basis with their states as columns.

    This is Gauss's quadrature of the vector's spectral measure. Strong and outer levels converge
    first; where levels crowd, one energy stands for several, with their joint weight.
    """
    norm, what = np.linalg.norm(vector), f"finding the levels among {len(vector):,} states"
    require_memory(vector.nbytes * depth, what, "use a smaller system")
    basis = np.empty((min(depth, len(vector)), len(vector)), np.result_type(matrix.dtype, vector))
    basis[0], means, links = vector / norm, [], list[float]()
    centre = matrix.diagonal().real.mean()
    for k, latest in enumerate(basis):
        image = matrix @ latest - centre * latest
        means.append(np.vdot(latest, image).real)
        scale = np.linalg.norm(image)
        for _ in range(2):
            image -= (basis[: k + 1] @ image.conj()).conj() @ basis[: k + 1]
        link = float(np.linalg.norm(image))
        if k + 1 == len(basis) or link <= _CLOSED * scale + 1e-14 * abs(centre):
            break
        basis[k + 1] = image / link
        links.append(link)
    energies, states = eigh_tridiagonal(means, links)
    return energies + centre, (norm * states[0]) ** 2, basis[: len(means)], states


def spectral_ends(matrix: Any) -> tuple[float, float]:
    """The lowest and highest eigenvalue, each approached from within."""
    energies = ritz_levels(matrix, np.random.default_rng(0).normal(size=matrix.shape[0]))[0]
    return float(energies[0]), float(energies[-1])
