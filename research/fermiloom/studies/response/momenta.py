"""From the correlations of sites to those of plane waves."""

import numpy as np

from fermiloom.models.unit_cells import CUBIC, SQUARE, TRIANGULAR, Tiling
from fermiloom.studies.response.sources import Orbit


def momenta_of(tiling: Tiling) -> np.ndarray:
    """`[k, axis]`, in radians a cell, with the first axis changing fastest."""
    return 2 * np.pi * np.array(tiling.corners()) / tiling.shape


def in_momentum(tiling: Tiling, orbits: list[Orbit], columns: np.ndarray) -> np.ndarray:
    """The mean over the orbits' sites `j` of `sum_i exp(-i k (R_i - R_j)) C_ij`.

    `columns[..., orbit, i, time]` is `C_ij` for each orbit's first `j`. `R` is a site's cell, and
    `i` has the same place in its cell as `j`, so that the result is the mean over the bands.
    """
    basis = len(tiling.cell.sites)
    waves = np.exp(-1j * momenta_of(tiling) @ np.array(tiling.corners()).T).repeat(basis, axis=1)
    total = np.zeros((*columns.shape[:-3], len(waves), columns.shape[-1]), complex)
    for k, orbit in enumerate(orbits):
        weights = np.zeros_like(waves)
        for site, moved in orbit.items():
            weights += waves[:, moved] * (moved % basis == site % basis) / waves[:, [site]]
        total += weights @ columns[..., k, :, :]
    return total / sum(map(len, orbits))


def zone_of(tiling: Tiling) -> dict[str, tuple[float, ...]] | None:
    """The named points of the Brillouin zone, in the order of the usual path. A chain has none."""
    if len(tiling.shape) == 1:
        return None
    points: dict[str, tuple[float, ...]]
    if tiling.cell == CUBIC:
        points = {"Γ": (0, 0, 0), "X": (1, 0, 0), "M": (1, 1, 0), "R": (1, 1, 1)}
    elif tiling.cell == SQUARE:
        points = {"Γ": (0, 0), "X": (1, 0), "M": (1, 1)}
    else:
        corner = (2 / 3, 2 / 3) if tiling.cell == TRIANGULAR else (4 / 3, 2 / 3)
        points = {"Γ": (0, 0), "M": (1, 0), "K": corner}
    return {name: tuple(np.pi * k for k in point) for name, point in points.items()}
