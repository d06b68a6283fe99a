"""Exact evolution under `M + w diag(slopes)` for many `w` at once, by Chebyshev's series.

    exp(-i H t) = exp(-i c t) sum_k (2 - [k = 0]) (-i)^k J_k(r t) T_k((H - c) / r)

for a spectrum within `c - r` to `c + r`. Real and imaginary parts are rows of their own, and rows
that the start never reaches are dropped, so a real problem costs half of a complex one.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.special import jv

from fermiloom.simulation.subspace.lanes import LANES
from fermiloom.studies.spectrum.kernels import recur, zero_rows

_MOST_TERMS = 10**7
_MARGIN = 0.005


def reached(links: Any, start: np.ndarray) -> np.ndarray:
    """The places that the entries of a symmetric sparse matrix join to those of the start."""
    labels = connected_components(links != 0, directed=False)[1]
    return np.flatnonzero(np.isin(labels, labels[start != 0]))


def term_count(width: float, time: float) -> int:
    """How many terms take the series to rounding, for a spectrum of this width."""
    reach = (0.5 + _MARGIN) * width * time
    return int(reach + 12 * reach ** (1 / 3)) + 20


class Chebyshev:
    """`ends` are, nearly or generously, the ends of the spectrum of the Hermitian `matrix`."""

    def __init__(
        self, matrix: Any, ends: tuple[float, float], slopes: np.ndarray, start: np.ndarray
    ) -> None:
        self.size, self.width = len(start), ends[1] - ends[0]
        matrix = matrix - sum(ends) / 2 * sparse.eye_array(self.size)
        matrix = sparse.block_array([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])
        start = start * np.exp(-1j * np.angle(start[abs(start).argmax()]))
        start = np.concatenate([start.real, start.imag * (abs(start.imag).max() > 1e-15)])
        self.places = reached(matrix, start)
        self.matrix = matrix.tocsr()[self.places][:, self.places]
        self.matrix.eliminate_zeros()
        self.slopes, self.start = np.tile(slopes, 2)[self.places], start[self.places]

    @property
    def working_bytes(self) -> int:
        """The memory that one batch takes."""
        return 8 * LANES * (4 * len(self.places) + 3 * self.size)

    def states(self, frequencies: np.ndarray, time: float) -> np.ndarray:
        """A column for each of `LANES` frequencies, up to a phase."""
        frequencies = np.resize(frequencies, LANES).astype(float)
        spread = 2 * abs(self.slopes).max() * abs(frequencies).max()
        states = self._series(frequencies, time, self.width + spread)
        if not np.allclose(np.linalg.norm(states, axis=0), 1, rtol=0, atol=1e-9):
            # A level lay beyond the ends, where the series diverges. Row sums cannot be passed.
            width = 2 * abs(self.matrix).sum(axis=1).max()
            states = self._series(frequencies, time, width + spread)
        return states

    def _series(self, frequencies: np.ndarray, time: float, width: float) -> np.ndarray:
        if (count := term_count(width, time)) > _MOST_TERMS:
            raise ValueError(
                f"a time of {time:g} needs {count:.1e} products with the Hamiltonian at each "
                "frequency; use a shorter time"
            )
        radius, orders = (0.5 + _MARGIN) * width or 1 / time, np.arange(count)
        weights = 2 * (-1.0) ** (orders // 2) * jv(orders, radius * time)
        weights = weights[: np.flatnonzero(abs(weights) > 1e-16)[-1] + 1]
        older, newer, cosine, sine = (zero_rows(len(self.places), LANES) for _ in range(4))
        newer += self.start[:, None]
        cosine += weights[0] / 2 * newer
        first, later = (
            ((self.matrix.indptr, self.matrix.indices, self.matrix.data * x), self.slopes * x)
            for x in (1 / radius, 2 / radius)
        )
        for k, weight in enumerate(weights[1:].tolist(), 1):
            matrix, slopes = first if k == 1 else later
            recur(matrix, slopes, frequencies, (older, newer, sine if k % 2 else cosine), weight)
            older, newer = newer, older
        states = np.zeros((self.size, LANES), complex)
        split = np.searchsorted(self.places, self.size)
        for unit, rows in ((1, slice(split)), (1j, slice(split, None))):
            states[self.places[rows] % self.size] += unit * (cosine[rows] - 1j * sine[rows])
        return states
