"""The double factorisation of a molecule's two-body integrals (Motta et al., arXiv:1808.02625).

The integrals are diagonalised as a matrix over pairs of orbitals, and then each eigenvector as a
matrix over orbitals. Nothing is optimised afterwards, as it is in compressed factorisations.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from fermiloom.models.integrals import Integrals
from fermiloom.models.model import Model
from fermimap.errors import NotApplicable
from fermimap.memory import require_memory

_ROUNDING = 1e-14
_DEGENERATE = 1e-13
_SYMMETRIC = 1e-10


@dataclass(frozen=True, eq=False)
class Factorisation:
    """`(pq|rs) = sum_t weights[t] L_t[p, q] L_t[r, s]`, where `L_t = U diag(values[t]) U^T`.

    Attributes:
        given: The integrals before truncation.
        orbitals: Each `U`, of shape `(rank, spins, n, n)`; restricted integrals have one spin.
        values: Of shape `(rank, spins, n)`. Those that were dropped are 0.
        tolerance: The largest error that any integral may have.
    """

    given: Integrals
    weights: np.ndarray
    orbitals: np.ndarray
    values: np.ndarray
    tolerance: float

    @property
    def rank(self) -> int:
        """The number of factors."""
        return len(self.weights)

    @cached_property
    def matrices(self) -> np.ndarray:
        """Each `L_t`, in the shape of `orbitals`."""
        return self.orbitals * self.values[:, :, None] @ self.orbitals.swapaxes(2, 3)

    @cached_property
    def error(self) -> float:
        """The largest that any integral has."""
        return self.distance_from(_over_pairs(self.given, self.values.shape[1]))

    def distance_from(self, matrix: np.ndarray) -> float:
        """The largest difference from integrals that are given as a matrix over pairs."""
        p, q = np.triu_indices(self.given.n_orbitals)
        vectors = self.matrices[:, :, p, q].reshape(self.rank, len(matrix))
        return float(abs(vectors.T * self.weights @ vectors - matrix).max())

    @property
    def one_body(self) -> np.ndarray:
        """For each spin, `h'` in `H = constant + h' + sum_t weights[t] L_t^2 / 2`, as operators."""
        exchange = np.tensordot(self.weights, self.matrices @ self.matrices, 1)
        return np.stack([self.given.one_body_block(spin).real for spin in (0, 1)]) - exchange / 2

    def truncated(self) -> Integrals:
        """The integrals that the factors add up to."""
        spins = [(0, 0), (0, 1), (1, 1)] if self.values.shape[1] == 2 else [(0, 0)]
        weighted = self.weights[:, None, None, None] * self.matrices
        blocks = [np.tensordot(weighted[:, s], self.matrices[:, t], (0, 0)) for s, t in spins]
        two_body = blocks[0] if len(blocks) == 1 else np.stack(blocks)
        two_body[abs(two_body) < _ROUNDING * abs(two_body).max()] = 0
        return Integrals(self.given.constant, self.given.one_body.real, two_body)


def checked_tolerance(tolerance: Any) -> float:
    """Refuse what cannot bound an error."""
    is_number = isinstance(tolerance, Real) and not isinstance(tolerance, bool)
    if not (is_number and 0 <= float(tolerance) < math.inf):
        raise ValueError(
            "the low-rank tolerance is the largest error in any integral, so it must be a finite "
            f"number from 0 up, such as 1e-3, not {tolerance!r}"
        )
    return float(tolerance)


def factorise(model: Model, tolerance: float) -> Factorisation:
    """Drop the values that weigh least, for as long as no integral errs by more than `tolerance`.

    A factor with no value left is dropped whole. A tolerance of 0 drops only rounding.
    """
    tolerance, given = checked_tolerance(tolerance), _real_integrals(model)
    n, spins = given.n_orbitals, 1 if given.two_body.ndim == 4 else 2
    matrix, (p, q) = _over_pairs(given, spins), np.triu_indices(n)
    norms = np.tile(np.where(p == q, 1, math.sqrt(2)), spins)  # A pair stands for both orders.
    weights, vectors = eigenpairs(matrix * norms * norms[:, None])
    order = np.argsort(-abs(weights), kind="stable")
    order = order[abs(weights[order]) > _ROUNDING * abs(weights).max()]
    weights, factors = weights[order], np.zeros((len(order), spins, n, n))
    entries = (vectors.T[order] / norms).reshape(len(order), spins, len(p))
    factors[:, :, p, q] = factors[:, :, q, p] = entries
    values, orbitals = np.empty(factors.shape[:3]), np.empty_like(factors)
    for place in np.ndindex(factors.shape[:2]):
        values[place], orbitals[place] = eigenpairs(factors[place])
    return _pruned(Factorisation(given, weights, orbitals, values, tolerance), matrix)


def eigenpairs(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `numpy.linalg.eigh`, but rounding chooses neither among degenerate vectors nor signs."""
    values, vectors = np.linalg.eigh(matrix)
    ramp = np.sqrt(np.arange(1, len(values) + 1))
    gaps = np.flatnonzero(np.diff(values) > _DEGENERATE * abs(values).max())
    for level in np.split(vectors, gaps + 1, axis=1):
        if level.shape[1] > 1:
            level[:] = level @ np.linalg.eigh(level.T * ramp @ level)[1]
    return values, vectors * np.where(ramp @ vectors < 0, -1, 1)


def _pruned(whole: Factorisation, matrix: np.ndarray) -> Factorisation:
    """Bisect for the least size of `weight * value` to keep. Equal sizes go or stay together."""
    sizes = abs(whole.weights[:, None, None] * whole.values)
    levels = np.unique(np.append(sizes, 0).clip(_ROUNDING * sizes.max(initial=0)))
    cuts = levels[np.append(levels[1:] > levels[:-1] * (1 + 1e-8), True)]

    def above(cut: float) -> Factorisation:
        kept = (sizes > cut).any(axis=(1, 2))
        values = np.where(sizes > cut, whole.values, 0)[kept]
        return replace(
            whole, weights=whole.weights[kept], orbitals=whole.orbitals[kept], values=values
        )

    low, high = 0, len(cuts)
    while high - low > 1:
        middle = (low + high) // 2
        is_close = above(cuts[middle]).distance_from(matrix) <= whole.tolerance
        low, high = (middle, high) if is_close else (low, middle)
    return above(cuts[low])


def _over_pairs(integrals: Integrals, spins: int) -> np.ndarray:
    """`(pq|rs)` with a row for each spin and `p <= q`."""
    p, q = np.triu_indices(integrals.n_orbitals)
    blocks = [[integrals.two_body_block(s, t).real for t in range(spins)] for s in range(spins)]
    return np.block([[block[p, q][:, p, q] for block in row] for row in blocks])


def _real_integrals(model: Model) -> Integrals:
    if (integrals := model.integrals) is None:
        raise NotApplicable(
            f"low-rank steps factorise a molecule's integrals, and {model.name} has none; give a "
            "geometry, an FCIDUMP, MolecularData or a PySCF mean field, or leave out low-rank"
        )
    n, spins = integrals.n_orbitals, integrals.one_body.ndim - 1
    require_memory(40 * spins**2 * n**4, f"the factors of {n} orbitals", "use an active space")
    one, two = integrals.one_body, integrals.two_body
    blocks = [integrals.two_body_block(s, t) for s in range(spins) for t in range(s, spins)]
    faults = [abs(one - one.real.swapaxes(-1, -2)).max(), abs(two.imag).max()]
    faults += [abs(b - b.swapaxes(*axes)).max() for b in blocks for axes in ((0, 1), (2, 3))]
    faults += [abs(b - b.transpose(2, 3, 0, 1)).max() for b in blocks[::2]]
    if max(faults) > _SYMMETRIC * max(abs(one).max(), abs(two).max()):
        raise NotApplicable(
            f"low-rank steps rotate real orbitals, but the integrals of {model.name} are complex "
            f"or lack the symmetry (pq|rs) = (qp|rs), by {max(faults):.2g}; use real orbitals, "
            "or leave out low-rank"
        )
    return integrals
