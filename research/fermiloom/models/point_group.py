"""The symmetry of a set of atoms whose coordinates may be rounded, and the axes that show it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from fermiloom.models.molecules import BOHR

# Lengths are in angstrom.
_EXACT = 1e-9
_FLIPS = [np.array(signs) for signs in product((1.0, -1.0), repeat=3)][1:]

Operation = tuple[np.ndarray, np.ndarray]
"""An orthogonal matrix R and a permutation p of the atoms, with x[i] R = x[p[i]]."""


@dataclass(frozen=True)
class Shape:
    """Atoms made exactly symmetric.

    Attributes:
        positions: Those of the atoms, from `centre` and along `axes`.
        centre: Their mean, in the given coordinates.
        axes: Three orthonormal columns, which turn with the molecule.
        flips: The symmetries that only reverse axes: a subgroup of D2h, less the identity.
        moved: The farthest that an atom was moved.
    """

    positions: np.ndarray
    centre: np.ndarray
    axes: np.ndarray
    flips: list[Operation]
    moved: float


def symmetric_shape(
    kinds: Sequence[object], positions: np.ndarray, hints: np.ndarray | None = None
) -> Shape:
    """The most symmetric shape within the rounding of `positions`.

    The columns of `hints` are the axes to take where the atoms leave them free.
    """
    alike = np.array([[a == b for b in kinds] for a in kinds])
    centre = positions.mean(axis=0)
    given, tolerance = positions - centre, _rounding(positions)
    while (x := _symmetrised(given, alike, tolerance)) is None:
        tolerance /= 3
    axes = _axes(x, alike, np.eye(3) if hints is None else hints)
    return Shape(x @ axes, centre, axes, _flips(x @ axes, alike), _farthest(x - given))


def _rounding(positions: np.ndarray) -> float:
    """One unit of the last decimal in angstrom or bohr, held between 1e-5 and 1e-3."""
    for decimals, unit in product((3, 4), (1, BOHR)):
        if abs((positions / unit).round(decimals) - positions / unit).max() < _EXACT:
            return unit * 10.0**-decimals
    return 1e-5


def _farthest(vectors: np.ndarray) -> float:
    return float(np.linalg.norm(vectors, axis=1).max())


def _symmetrised(given: np.ndarray, alike: np.ndarray, tolerance: float) -> np.ndarray | None:
    """The average over all near symmetries, unless that moves an atom past `tolerance`."""
    if tolerance < _EXACT / 1000:
        return given
    line = np.linalg.svd(given)[2][0]
    x = np.outer(given @ line, line)
    if _farthest(x - given) <= tolerance:
        if (images := _images(x, -x, alike, 2 * tolerance)) is not None:
            x = (x - x[images]) / 2
    else:
        x, operations = given, list(_operations(given, alike, 2 * tolerance))
        # The matrices are only as good as the positions, so each pass fits them again.
        for _ in range(8 if operations else 0):
            x = np.mean([x[p] @ _fitted(x, x[p], np.linalg.det(r)).T for r, p in operations], 0)
    return x if _farthest(x - given) <= tolerance else None


def _fitted(source: np.ndarray, target: np.ndarray, determinant: float) -> np.ndarray:
    """Kabsch's orthogonal matrix of this determinant that best takes `source` to `target`."""
    u, _, v = np.linalg.svd(source.T @ target)
    u[:, 2] *= np.sign(determinant * np.linalg.det(u @ v))
    return np.asarray(u @ v)


def _images(x: np.ndarray, moved: np.ndarray, alike: np.ndarray, reach: float) -> np.ndarray | None:
    """The atom on which each moved atom lands, if all of them land."""
    distances = np.where(alike, np.linalg.norm(moved[:, None] - x, axis=2), np.inf)
    images = distances.argmin(axis=1)
    return images if distances.min(axis=1).max() <= reach and len(set(images)) == len(x) else None


def _operations(x: np.ndarray, alike: np.ndarray, tolerance: float) -> Iterator[Operation]:
    """The point group of atoms that are not in line, from where it can take two of them."""
    radii, slack = np.linalg.norm(x, axis=1), 10 * tolerance
    a = int(radii.round(6).argmax())
    b = int(np.linalg.norm(np.cross(x, x[a]), axis=1).round(6).argmax())
    peers = (np.flatnonzero(alike[k] & (abs(radii - radii[k]) < slack)) for k in (a, b))
    for c, d in product(*peers):
        if abs(np.linalg.norm(x[c] - x[d]) - np.linalg.norm(x[a] - x[b])) < slack:
            for determinant in 1, -1:
                rough = _fitted(x[[a, b]], x[[c, d]], determinant)
                if (images := _images(x, x @ rough, alike, slack)) is not None:
                    matrix = _fitted(x, x[images], determinant)
                    if _farthest(x @ matrix - x[images]) <= tolerance:
                        yield matrix, images


def _flips(x: np.ndarray, alike: np.ndarray) -> list[Operation]:
    found = ((np.diag(signs), _images(x, x * signs, alike, _EXACT)) for signs in _FLIPS)
    return [(matrix, images) for matrix, images in found if images is not None]


def _axes(x: np.ndarray, alike: np.ndarray, hints: np.ndarray) -> np.ndarray:
    """The axes with most flips, and of those most rotations. Ties go by the order of the atoms."""
    special = []
    if np.linalg.matrix_rank(x, tol=_EXACT) > 1:
        for matrix, _ in _operations(x, alike, _EXACT):
            rotation = matrix * np.linalg.det(matrix)
            if abs(rotation.trace() + 1) < _EXACT:
                special.append(np.linalg.eigh(rotation)[1][:, 2])
    pairs = [[u, v] for u, v in combinations(special, 2) if abs(u @ v) < 1e-6]
    starts = pairs or [[u] for u in special] or [[]]

    def merit(axes: np.ndarray) -> tuple[int, float]:
        flips = _flips(x @ axes, alike)
        return len(flips), sum(matrix.diagonal().prod() for matrix, _ in flips)

    axes = max((_completed([*start, *x, *hints.T]) for start in starts), key=merit)
    leading = [next((value for value in column if abs(value) > 1e-6), 1) for column in (x @ axes).T]
    return np.asarray(axes * np.sign(leading))


def _completed(vectors: list[np.ndarray]) -> np.ndarray:
    """Gram-Schmidt's first three directions, as z, y and x."""
    axes = np.zeros((3, 0))
    for vector in vectors:
        rest = vector - axes @ (vector @ axes)
        if np.linalg.norm(rest) > 1e-4 and axes.shape[1] < 3:
            axes = np.column_stack([axes, rest / np.linalg.norm(rest)])
    return np.asarray(np.linalg.qr(axes)[0][:, ::-1])
