"""The lowest eigenvalues and eigenvectors of an operator on a subspace."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from scipy.linalg import eigh_tridiagonal, get_blas_funcs

from fermiloom.progress import track
from fermiloom.simulation.subspace.operator import SubspaceOperator
from fermiloom.simulation.subspace.product_operator import ProductOperator
from fermimap.memory import available_bytes, require_memory

Operator = SubspaceOperator | ProductOperator

MOST_COPIES = 32
_LARGEST_DENSE = 1200
_LARGEST_DENSE_FOR_MANY = 12_000
_TOLERANCE = 1e-10
_ROUGH_TOLERANCE = 1e-7  # Enough to tell whether a level has another copy.
_SAME_LEVEL = 1e-9
_MOST_ITERATIONS = 50_000


def lowest_eigenpairs(
    operator: Operator, count: int, *, whole: bool = False, vectors: bool = True
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The lowest `count` eigenvalues, each as often as it occurs, and their vectors.

    With `whole`, the further copies of the last one follow, as far as `MOST_COPIES`. Without
    `vectors`, some may be missing.

    Each comes from a Lanczos run in the complement of those before it, so no copy of a degenerate
    level is missed. A run starts from a seeded random vector, which no symmetry keeps from any
    level.
    """
    size, (low, high) = len(operator.basis), operator.bounds()
    width, gap = high - low, _SAME_LEVEL * (high - low)
    if size <= max(_LARGEST_DENSE, 8 * count, min(60 * count, _LARGEST_DENSE_FOR_MANY)):
        require_memory(48 * size**2, f"a dense matrix of {size:,} states", "ask for fewer levels")
        if not vectors:
            return np.linalg.eigvalsh(operator.dense())[:count], []
        levels, columns = np.linalg.eigh(operator.dense())
        count = int((levels <= levels[:count][-1] + gap).sum()) if whole else count
        return levels[:count], list(columns.T[:count])
    values, found = list[float](), list[np.ndarray]()
    while len(values) < (MOST_COPIES if whole else count):
        needed = (
            (4 + max(count - len(found) - (not vectors), 0)) * size * (8 if operator.real else 16)
        )
        require_memory(
            needed, f"the levels of {size:,} states", "ask for fewer, or a smaller system"
        )
        if len(values) >= count:
            rough, _ = _lanczos(operator, found, _ROUGH_TOLERANCE * width, vector=False)
            if rough > values[count - 1] + _ROUGH_TOLERANCE * width:
                break
        is_needed = vectors or len(values) + 1 < count
        value, vector = _lanczos(operator, found, _TOLERANCE * width, vector=is_needed)
        if len(values) >= count and value > values[count - 1] + gap:
            break
        values.append(value)
        found += [] if vector is None else [vector]
    return np.array(values), found


def _lanczos(
    operator: Operator, known: list[np.ndarray], residual: float, *, vector: bool
) -> tuple[float, Any]:
    """The lowest eigenvalue outside the span of `known`, and if asked its vector.

    The run ends as soon as that level has converged, which is before lost orthogonality can repeat
    it. Its vectors are kept if they fit in memory, and otherwise made a second time.
    """
    alphas, betas, kept = [], [], list[np.ndarray]()
    room = available_bytes() / 4 if vector else 0
    run = islice(_recurrence(operator, known), _MOST_ITERATIONS)
    for current, alpha, beta in track(run, "Lanczos iterations"):
        alphas.append(alpha)
        betas.append(beta)
        if room > 150 * current.nbytes and len(kept) * current.nbytes < room:
            kept.append(current.copy())
        if len(alphas) % 4 == 0 or beta <= residual:
            (value,), weights = eigh_tridiagonal(
                alphas, betas[:-1], select="i", select_range=(0, 0)
            )
            if beta * abs(weights[-1, 0]) <= residual:
                break
    else:
        raise ValueError(
            f"no level converged in {_MOST_ITERATIONS:,} iterations; rescale the terms"
        )
    if not vector:
        return float(value), None
    total, axpy = np.zeros_like(current), get_blas_funcs("axpy", [current])
    del run, current
    again = (each for each, _, _ in _recurrence(operator, known))
    parts = kept if len(kept) == len(alphas) else track(again, "Lanczos vectors", len(alphas))
    for weight, part in zip(weights[:, 0], parts):
        axpy(part, total, a=weight)
    total /= np.linalg.norm(total)
    return float(value), total


def _recurrence(operator: Operator, known: list[np.ndarray]) -> Iterator[tuple[Any, float, float]]:
    """Each Lanczos vector, which is overwritten later, with its two entries of the tridiagonal."""
    current = np.random.default_rng(len(known)).normal(size=len(operator.basis))
    current = current if operator.real else current.astype(complex)
    other, axpy = np.zeros_like(current), get_blas_funcs("axpy", [current])

    def deflated_norm(vector: np.ndarray) -> float:
        for each in known:
            axpy(each, vector, a=-np.vdot(each, vector))
        return float(np.vdot(vector, vector).real ** 0.5)

    beta = deflated_norm(current)
    while True:
        current *= 1 / beta
        other *= -beta
        operator.add_times(other, current, 1, 0)
        alpha = float(np.vdot(current, other).real)
        axpy(current, other, a=-alpha)
        beta = deflated_norm(other)
        yield current, alpha, beta
        current, other = other, current
