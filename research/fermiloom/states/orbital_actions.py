"""One mode's operator on a Slater determinant, and between two. Orbitals are orthonormal rows."""

from collections.abc import Sequence

import numpy as np

from fermiloom.states.actions import VANISHING, Action


def applied(action: Action, mode: int, orbitals: np.ndarray) -> tuple[complex, np.ndarray] | None:
    """A factor and the orbitals of `O |orbitals>`, unless that vanishes."""
    column, unit = orbitals[:, mode], np.arange(orbitals.shape[1]) == mode
    if action is Action.PARITY:
        return 1, orbitals * (1 - 2 * unit)
    if action is Action.CREATE:
        new = unit - column.conj() @ orbitals
        norm = float(np.linalg.norm(new))
        return (norm, np.vstack([new / norm, orbitals])) if norm > VANISHING else None
    if np.linalg.norm(column) <= VANISHING:
        return None
    # After this rotation only the first orbital has the mode in it.
    rotation, triangle = np.linalg.qr(column[:, None], mode="complete")
    return triangle[0, 0] * np.linalg.det(rotation), (rotation.conj().T @ orbitals)[1:]


def elements(action: Action, modes: Sequence[int], bra: np.ndarray, ket: np.ndarray) -> np.ndarray:
    """`<bra| O_p |ket>` for each mode, by cofactors of the overlaps, which may be singular."""
    if action is Action.CREATE:
        return elements(Action.DESTROY, modes, ket, bra).conj()
    if len(ket) != len(bra) + (action is Action.DESTROY):
        return np.zeros(len(modes), complex)
    overlaps = bra.conj() @ ket.T
    if action is Action.DESTROY:
        null = np.linalg.qr(overlaps.conj().T, mode="complete")[0][:, -1]
        return null @ ket[:, modes] * np.linalg.det(np.vstack([null.conj(), overlaps]))
    left, values, right = np.linalg.svd(overlaps)
    others = np.where(np.eye(len(values), dtype=bool), 1, values).prod(axis=1)
    pairs = (left.conj().T @ bra[:, modes].conj()) * (right.conj() @ ket[:, modes])
    return np.linalg.det(left @ right) * (values.prod() - 2 * others @ pairs)
