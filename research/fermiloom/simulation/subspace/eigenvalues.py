"""The lowest eigenvalues and eigenvectors of an operator on a subspace."""

from contextlib import closing
from itertools import count as naturals

import numpy as np

from fermiloom.progress import track
from fermiloom.simulation.subspace.basis import require_subspace
from fermiloom.simulation.subspace.operator import SubspaceOperator
from fermimap.memory import require_memory

MOST_COPIES = 32
_LARGEST_DENSE = 1200
_TOLERANCE = 1e-10


def lowest_eigenpairs(
    operator: SubspaceOperator, count: int, *, whole: bool = False, vectors: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """The lowest `count` eigenvalues, each as often as it occurs, and their vectors as rows.

    With `whole`, the further copies of the last one follow, as far as `MOST_COPIES`. Without
    `vectors` there may be no rows.

    Lanczos starts from a seeded random vector, which no symmetry keeps from any level. One run
    can miss the repeats of a degenerate level, so further runs search what is orthogonal to the
    vectors found until nothing lower is left.
    """
    size, (low, high) = len(operator.basis), operator.bounds()
    gap = _TOLERANCE * (high - low)
    if size <= max(_LARGEST_DENSE, 8 * count):
        require_memory(48 * size**2, f"a dense matrix of {size:,} states", "ask for fewer levels")
        if not vectors:
            return np.linalg.eigvalsh(operator.dense())[:count], np.empty((0, size))
        values, columns = np.linalg.eigh(operator.dense())
        count = int((values <= values[:count][-1] + 10 * gap).sum()) if whole else count
        return values[:count], columns.T[:count]
    require_subspace(size, operator.basis.n_qubits, vectors=32 + 4 * count)
    if low == high:
        count = MOST_COPIES if whole else count
        return np.full(count, low), np.eye(count, size)
    rng = np.random.default_rng(0)
    values, found = _lanczos(operator, count, np.empty((0, size)), high, high - low, rng)
    while len(values) < MOST_COPIES if whole else count > 1:
        require_subspace(size, operator.basis.n_qubits, vectors=32 + 2 * len(values))
        more, vector = _lanczos(operator, 1, found, high, high - low, rng)
        if more[0] > np.sort(values)[count - 1] + (10 * gap if whole else -gap):
            break
        values, found = np.append(values, more), np.concatenate([found, vector])
    order = np.argsort(values, kind="stable")[: len(values) if whole else count]
    return values[order], found[order]


def _lanczos(
    operator: SubspaceOperator,
    count: int,
    known: np.ndarray,
    top: float,
    width: float,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Eigenpairs of `H + width |known><known|`. The shift keeps them all away from zero."""
    from scipy.sparse.linalg import LinearOperator, eigsh

    size, dtype, shift = len(operator.basis), float if operator.real else complex, top + width
    ticks = (tick for tick in track(naturals(), "Lanczos iterations"))

    def times(vector: np.ndarray) -> np.ndarray:
        next(ticks)
        vector = np.ascontiguousarray(vector.ravel())
        out = operator.times(vector) - shift * vector
        return out + width * (known @ vector.conj()).conj() @ known if len(known) else out

    start = rng.normal(size=size).astype(dtype)
    with closing(ticks):
        values, vectors = eigsh(
            LinearOperator((size, size), times, dtype=dtype),
            count,
            which="SA",
            v0=start,
            ncv=max(20, 3 * count),
            tol=_TOLERANCE,
        )
    return values + shift, np.linalg.qr(vectors)[0].T
