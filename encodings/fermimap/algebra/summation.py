"""Adding like terms, so that exact cancellation leaves nothing and small terms survive."""

import numpy as np

from fermimap.algebra.rows import Rows

ROUNDING = 4 * float(np.finfo(float).eps)
"""A sum below this share of its summands' total size has no significant digit left."""


def add_like_terms(
    rows: Rows, coefficients: np.ndarray, sizes: np.ndarray | None = None
) -> tuple[Rows, np.ndarray]:
    """Add the coefficients of equal rows, and leave out the rows whose sum cancels.

    There is no absolute tolerance. Real and imaginary parts are each judged against the size
    of what was added to make them; `sizes` gives those, as the parts of a complex number, for
    coefficients that are themselves sums.
    """
    if not np.isfinite(coefficients).all():
        raise ValueError("the operator has a coefficient that is not finite; correct or remove it")
    numbers, firsts = rows.distinct()
    sizes = coefficients if sizes is None else sizes
    sums = np.zeros(len(firsts), complex)
    for part in (np.real, np.imag):
        total = np.bincount(numbers, part(coefficients), len(firsts))
        size = np.bincount(numbers, np.abs(part(sizes)), len(firsts))
        part(sums)[:] = np.where(np.abs(total) > ROUNDING * size, total, 0)
    kept = np.flatnonzero(sums)
    return rows.take(firsts[kept]), sums[kept]
