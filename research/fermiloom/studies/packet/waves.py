"""Preparing Gaussian waves on a grid, and measuring where they have gone."""

import warnings
from functools import reduce
from itertools import combinations

import numpy as np

from fermiloom.circuits.grid import Grid

_EDGE_PROBABILITY = 1e-3
_EDGE_SHARE = 32  # An edge is this part of the grid, and at least one point.


def gaussians(
    grid: Grid, centres: np.ndarray, momenta: np.ndarray, widths: np.ndarray
) -> np.ndarray:
    """A normalised product of Gaussians, with an axis for each particle, if the grid holds it."""
    if abs(centres).max() >= grid.length / 2:
        raise ValueError(f"positions must lie within ±{grid.length / 2:g}; raise the length")
    if abs(momenta).max() >= np.pi / grid.spacing:
        raise ValueError(f"this grid holds momenta within ±{np.pi / grid.spacing:.4g}; add qubits")
    if widths.min() < grid.spacing / 4:
        raise ValueError(
            f"width {widths.min():g} is too narrow for points {grid.spacing:g} apart; add qubits"
        )
    x = grid.positions[:, None]
    waves = np.exp(-(((x - centres) / (2 * widths)) ** 2) + 1j * momenta * x)
    return reduce(np.multiply.outer, (waves / np.linalg.norm(waves, axis=0)).T)


def measure(
    grid: Grid, state: np.ndarray, pair: np.ndarray | None
) -> tuple[list[np.ndarray], list[np.ndarray], float]:
    """Each particle's distributions of position and of momentum, and the energy of all pairs."""
    in_x, in_p = abs(state) ** 2, abs(np.fft.fftn(state, norm="ortho")) ** 2
    axes = range(grid.particles)
    energy = 0.0
    if pair is not None:
        joint = sum(_marginal(in_x, *couple) for couple in combinations(axes, 2))
        energy = float((joint * grid.between(pair)).sum())
    return [_marginal(in_x, a) for a in axes], [_marginal(in_p, a) for a in axes], energy


def _marginal(distribution: np.ndarray, *kept: int) -> np.ndarray:
    return distribution.sum(tuple(a for a in range(distribution.ndim) if a not in kept))


def at_edge(distributions: np.ndarray, times: np.ndarray, where: str, remedy: str) -> float:
    """The largest probability at the two ends of the last axis, with a warning if it matters."""
    margin = max(1, distributions.shape[-1] // _EDGE_SHARE)
    edge = (distributions[..., :margin] + distributions[..., -margin:]).sum(-1).max(1)
    if edge.max() > _EDGE_PROBABILITY:
        warnings.warn(
            f"the packet reaches the edge of the {where} at time "
            f"{times[np.argmax(edge > _EDGE_PROBABILITY)]:.3g} (probability up to "
            f"{edge.max():.2g}) and wraps round; {remedy}",
            stacklevel=3,
        )
    return float(edge.max())
