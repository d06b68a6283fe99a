"""What a low-rank factorisation kept, and what the rest does to the energy."""

import math
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any

import numpy as np

from fermiloom.circuits.low_rank.system import LowRank
from fermiloom.circuits.system import System
from fermiloom.models.integrals import Integrals

_MOST_ENTRIES = 400_000  # Determinants times pairs of orbitals, for a solution within a second.
_MOST_DENSE = 40


@dataclass(frozen=True)
class Truncation:
    """Energies are those of the truncated Hamiltonian less those of the whole one.

    Attributes:
        tolerance: As it was asked for.
        rank: The number of factors kept.
        integral_error: The largest that any integral has.
        energy_shift: Of the reference determinant: `hf`, or `neel` if no electrons are given.
        ground_shift: Of the lowest level with its electrons and spin, if that was solved for.
    """

    tolerance: float
    rank: int
    integral_error: float
    energy_shift: float
    ground_shift: float | None = None

    def __str__(self) -> str:
        ground = self.ground_shift
        return (
            f"Low rank {self.rank}: no integral errs by more than {self.integral_error:.2g}.\n"
            f"That shifts the reference determinant's energy by {self.energy_shift:+.2g}"
            f"{'' if ground is None else f', and the lowest level by {ground:+.2g}'}."
        )


def truncation_of(system: System | None, *, solving: bool = True) -> Truncation | None:
    """None unless the system is factorised. If `solving`, a small sector is diagonalised."""
    if not isinstance(system, LowRank):
        return None
    factors, filled = system.factors, system.reference
    assert system.model.integrals
    both, n = (system.model.integrals, factors.given), system.model.n_sites
    shift, ground = _repulsion(both[0], filled) - _repulsion(both[1], filled), None
    numbers = filled.sum(axis=1).tolist()
    if solving and n**2 * math.prod(math.comb(n, k) for k in numbers) <= _MOST_ENTRIES:
        excitations = _excitations(n, *numbers)
        ground = _lowest(both[0], excitations) - _lowest(both[1], excitations)
    return Truncation(factors.tolerance, factors.rank, factors.error, float(shift), ground)


def _repulsion(integrals: Integrals, filled: np.ndarray) -> float:
    """The two-body energy of a determinant."""
    total = 0.0
    for s, t in product((0, 1), repeat=2):
        coulomb, exchange = integrals.coulomb_and_exchange(s, t)
        total += filled[s] @ (coulomb - (s == t) * exchange) @ filled[t] / 2
    return total


def _excitations(n: int, up: int, down: int) -> Any:
    """The sparse matrices of `a+_p a_q` for each spin, `p` and `q`, one above the other."""
    from scipy import sparse

    def of_one_spin(number: int) -> Any:
        strings = {string: k for k, string in enumerate(combinations(range(n), number))}
        matrix = sparse.dok_array((n * n * len(strings), len(strings)))
        for string, source in strings.items():
            for place, q in enumerate(string):
                rest = string[:place] + string[place + 1 :]
                for p in set(range(n)).difference(rest):
                    target = tuple(sorted((*rest, p)))
                    row = (p * n + q) * len(strings) + strings[target]
                    matrix[row, source] = (-1) ** (place + target.index(p))
        return matrix.tocsr()

    ups, downs = of_one_spin(up), of_one_spin(down)
    height, width = ups.shape[1], downs.shape[1]
    parts = (downs[k * width : (k + 1) * width] for k in range(n * n))
    lower = [sparse.kron(sparse.eye_array(height), part, "csr") for part in parts]
    return sparse.vstack([sparse.kron(ups, sparse.eye_array(width), "csr"), *lower], "csr")


def _lowest(integrals: Integrals, excitations: Any) -> float:
    """By direct configuration interaction, without the constant."""
    from scipy.sparse.linalg import LinearOperator, eigsh

    size, pairs = excitations.shape[1], integrals.n_orbitals**2
    blocks = [[integrals.two_body_block(s, t).real for t in (0, 1)] for s in (0, 1)]
    two = np.block([[block.reshape(pairs, pairs) for block in row] for row in blocks])
    own = [integrals.one_body_block(s).real - np.einsum("prrq", blocks[s][s]) / 2 for s in (0, 1)]
    one, gathering = np.ravel(own), excitations.T

    def times(vector: np.ndarray) -> np.ndarray:
        excited = (excitations @ vector).reshape(2 * pairs, size)
        return one @ excited + gathering @ (two @ excited).ravel() / 2

    start = np.random.default_rng(0).normal(size=size)
    if not times(start).any():  # ARPACK fails on the zero matrix.
        return 0.0
    if size <= _MOST_DENSE:
        return float(np.linalg.eigvalsh([times(column) for column in np.eye(size)])[0])
    operator = LinearOperator((size, size), times, dtype=float)
    return float(eigsh(operator, 1, which="SA", v0=start, tol=1e-9)[0][0])
