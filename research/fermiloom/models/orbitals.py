"""One choice among equivalent orbitals: the same on every machine, and the one with most zeros."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from fermiloom.models.molecules import BOHR
from fermiloom.models.point_group import symmetric_shape

_DEGENERATE = 1e-7
_IMPURITY = 1e-3


@dataclass(frozen=True)
class Symmetry:
    """What a molecule's shape says of its basis functions.

    Attributes:
        flips: The matrix by which each flip of `Shape` acts on coefficients.
        moments: The matrices of z^2 and y^2, which part orbitals that no flip tells apart.
        to_axes: Turns coefficients to the molecule's own axes.
        asymmetry: How far the atoms are from having this symmetry, in angstrom.
    """

    flips: list[np.ndarray] = field(default_factory=list)
    moments: list[np.ndarray] = field(default_factory=list)
    to_axes: np.ndarray | None = None
    asymmetry: float = 0.0


def basis_symmetry(system: Any, density: np.ndarray | None = None) -> Symmetry:
    """That of PySCF's molecule. An open shell's `density` orients an atom or a line of atoms."""
    positions = system.atom_coords() * BOHR
    kinds = [
        (system.atom_charge(k), [system.bas_exp(s).tolist() for s in system.atom_shell_ids(k)])
        + (int(stop - start),)
        for k, (*_, start, stop) in enumerate(system.aoslice_by_atom())
    ]
    with system.with_common_origin(positions.mean(axis=0) / BOHR):
        moments = system.intor("int1e_rr").reshape(3, 3, system.nao, system.nao)
    hints = None
    if density is not None:
        spreads, directions = np.linalg.eigh(np.tensordot(moments, density))
        gaps = np.diff(spreads)
        if gaps.max() > 1e-4:
            hints = directions if gaps[0] > gaps[1] else directions[:, ::-1]
    shape = symmetric_shape(kinds, positions, hints)
    axes = shape.axes
    return Symmetry(
        [_action(system, axes @ flip @ axes.T, images) for flip, images in shape.flips],
        [np.tensordot(np.outer(axis, axis), moments) for axis in axes.T[:0:-1]],
        _action(system, axes, np.arange(system.natm)),
        shape.moved,
    )


def _action(system: Any, matrix: np.ndarray, images: np.ndarray) -> np.ndarray:
    """How coefficients change when r goes to r @ matrix, and each atom to its image."""
    from scipy.linalg import block_diag

    @cache
    def turned(momentum: int) -> np.ndarray:
        before, after = (_shell(momentum, system.cart, r) for r in (np.eye(3), matrix.T))
        return np.linalg.lstsq(before, after)[0]

    action, slices = np.zeros((system.nao,) * 2), system.aoslice_by_atom()[:, 2:]
    for atom, image in enumerate(images):
        shells = system.atom_shell_ids(atom)
        blocks = [turned(system.bas_angular(s)) for s in shells for _ in range(system.bas_nctr(s))]
        if blocks:
            action[slice(*slices[image]), slice(*slices[atom])] = block_diag(*blocks)
    return action


def _shell(momentum: int, cartesian: bool, matrix: np.ndarray) -> np.ndarray:
    """One shell's angular functions, in PySCF's order, at fixed points turned by `matrix`."""
    from pyscf import gto

    points = np.random.default_rng(0).normal(size=(100, 3))
    x, y, z = (points / np.linalg.norm(points, axis=1, keepdims=True) @ matrix).T
    powers = [(a, b) for a in range(momentum, -1, -1) for b in range(momentum - a, -1, -1)]
    values = np.column_stack([x**a * y**b * z ** (momentum - a - b) for a, b in powers])
    return values if cartesian else values @ gto.cart2sph(momentum)


def canonical_orbitals(
    orbitals: np.ndarray,
    energies: np.ndarray,
    occupations: np.ndarray,
    overlap: np.ndarray,
    symmetry: Symmetry,
) -> tuple[np.ndarray, list[np.ndarray | None]]:
    """Orbitals of the same span, and their parities under each flip, or None where they break it.

    Orbitals of equal energy and occupation are turned into eigenvectors of the flips, then of the
    moments. What freedom remains, signs included, goes to the earliest basis functions.
    """
    orbitals = np.array(orbitals, float)
    width = _DEGENERATE + 5 * symmetry.asymmetry
    sets = [
        group
        for filling in np.unique(occupations.round(6))
        for group in _runs(np.flatnonzero(occupations.round(6) == filling), energies, width)
    ]
    flips = [overlap @ flip for flip in symmetry.flips]
    for probe, gap in [*((-f, 1.0) for f in flips), *((-m, 1e-2) for m in symmetry.moments)]:
        finer = []
        for group in sets:
            block = orbitals[:, group].T @ probe @ orbitals[:, group]
            values, vectors = np.linalg.eigh(block + block.T)
            orbitals[:, group] = orbitals[:, group] @ vectors
            finer += np.split(group, np.flatnonzero(np.diff(values) > gap) + 1)
        sets = finer
    for group in sets:
        block = orbitals[:, group]
        orbitals[:, group] = block @ _echelon(
            block if symmetry.to_axes is None else symmetry.to_axes @ block
        )
    parities: list[np.ndarray | None] = []
    for flip in flips:
        matrix = orbitals.T @ flip @ orbitals
        if abs(abs(matrix.diagonal()) - 1).max() > _IMPURITY + 10 * symmetry.asymmetry:
            parities.append(None)
            continue
        # A field converged loosely, or on a grid, mixes a little of the other parity in.
        parity = np.sign(matrix.diagonal())
        u, _, v = np.linalg.svd(np.eye(len(parity)) + (matrix + matrix.T) / 2 * parity)
        orbitals = orbitals @ u @ v
        parities.append(parity)
    return orbitals, parities


def _runs(members: np.ndarray, energies: np.ndarray, width: float) -> Sequence[np.ndarray]:
    """The members in sets of equal energy."""
    members = members[np.argsort(energies[members])]
    cuts = np.flatnonzero(np.diff(energies[members]) > width) + 1
    return [np.sort(group) for group in np.split(members, cuts)]


def _echelon(coefficients: np.ndarray) -> np.ndarray:
    """The rotation that gives each column in turn all of the first large row that is left."""
    rest, columns = coefficients, []
    for _ in range(coefficients.shape[1]):
        sizes = np.linalg.norm(rest, axis=1)
        # Symmetry makes rows tie for the largest, but is unlikely to give this ratio.
        row = np.argmax(sizes > sizes.max() / np.e)
        columns.append(rest[row] / sizes[row])
        rest = rest - np.outer(rest @ columns[-1], columns[-1])
    return np.column_stack(columns)
