"""Telling the noise of single precision, or of eight printed decimals, from a real violation.

Noise is a mismatch between coefficients that should agree. A term is never dropped for being small.
"""

import logging
from collections import defaultdict

import numpy as np

from fermimap.algebra.majoranas import MajoranaSum, unpaired_mask
from fermimap.algebra.rows import Rows
from fermimap.graphs.symmetry import conserved_numbers

SINGLE_PRECISION = 2e-6
"""Relative to the largest coefficient: a few roundings of a 32-bit number."""

_LAST_DECIMAL = 1e-8
_DOUBLE_PRECISION = 1e-14
_MOST_FLIPS = 8

_logger = logging.getLogger("fermiloom")


def is_noise(mismatch: np.ndarray | float, scale: np.ndarray | float) -> np.ndarray:
    """Whether rounding explains a `mismatch` between coefficients that are as large as `scale`."""
    printing = np.minimum(2 * _LAST_DECIMAL, 1e-3 * scale)
    return mismatch <= np.maximum(SINGLE_PRECISION * scale, printing)


def hermitian_coefficients(operator: MajoranaSum, *, fermionic: bool) -> np.ndarray:
    """The coefficients of `(H + H+) / 2`."""
    rows, coefficients = operator.monomials, operator.coefficients
    # Reversing a monomial swaps every pair of Majoranas; for spins, only the X and Y of a site.
    swaps = rows.lengths if fermionic else rows.where(~unpaired_mask(rows)).lengths
    return np.where(swaps // 2 % 2, 1j * coefficients.imag, coefficients.real)


def made_hermitian(operator: MajoranaSum, name: str, *, fermionic: bool) -> MajoranaSum:
    """`(H + H+) / 2` if that differs from `H` by noise alone, and otherwise `H`."""
    rows, coefficients = operator.monomials, operator.coefficients
    hermitian = hermitian_coefficients(operator, fermionic=fermionic)
    mismatch, sizes = abs(coefficients - hermitian), abs(coefficients)
    scales = np.maximum(sizes, sizes[rows.lengths > 0].max(initial=0))
    if (mismatch <= _DOUBLE_PRECISION * scales).all() or not is_noise(mismatch, scales).all():
        return operator
    report_noise(f"{name} is Hermitian only to {mismatch.max():.0e}; using its Hermitian part")
    return MajoranaSum(rows, hermitian).take(np.flatnonzero(hermitian))


def made_conserving(operator: MajoranaSum, name: str, size: int) -> MajoranaSum:
    """Spins' terms without the noise that alone keeps them from conserving a number of ones.

    `X X` and `Y Y` with nearly equal coefficients leave a trace of `s+ s+`. So the terms that
    flip the same spins are rewritten in `s+` and `s-`, and such traces are taken out.
    """
    groups: dict[tuple, dict[int, complex]] = defaultdict(dict)
    for row, coefficient in zip(operator.monomials.lists(), operator.coefficients.tolist()):
        flipped = [i for i in row if i ^ 1 not in row]
        shape = tuple(i & ~1 for i in flipped), tuple(i for i in row if i ^ 1 in row)
        groups[shape][sum((i & 1) << k for k, i in enumerate(flipped))] = coefficient
    terms, largest = {}, 0.0
    for (xs, zs), group in groups.items():
        if len(group) > 1 and len(xs) <= _MOST_FLIPS:
            group, trace = _without_traces(group, len(xs))
            largest = max(largest, trace)
        for ys, coefficient in group.items():
            terms[tuple(sorted([*zs, *(x + (ys >> k & 1) for k, x in enumerate(xs))]))] = (
                coefficient
            )
    if not largest:
        return operator
    cleaned = MajoranaSum(Rows.of(terms), np.array([*terms.values()], complex))
    if conserved_numbers(cleaned, size) == conserved_numbers(operator, size):
        return operator
    report_noise(
        f"{name} conserves particle number only to {largest:.0e}; using the part that does"
    )
    return cleaned


def _without_traces(group: dict[int, complex], flips: int) -> tuple[dict[int, complex], float]:
    """Coefficients by which factors are Y, and the size of the largest trace taken out."""
    entries = np.arange(1 << flips)
    signs = 1.0 - 2 * (np.bitwise_count(entries[:, None] & entries) & 1)
    phases = np.array([1, 1j, -1, -1j])[np.bitwise_count(entries) % 4]
    values = np.array([group.get(entry, 0) for entry in entries.tolist()], complex)
    ladders, scale = signs @ (phases * values), abs(values).max()
    mismatch = abs(ladders) / len(group)
    decimals = abs(values) / _LAST_DECIMAL
    printed = np.allclose(decimals, decimals.round(), rtol=0, atol=1e-4) and decimals.max() > 2.5
    traces = is_noise(mismatch, scale) | printed & (mismatch <= 0.51 * _LAST_DECIMAL)
    if (largest := mismatch[traces].max(initial=0)) <= 1e-16 * scale or traces.all():
        return group, 0.0
    values = signs @ np.where(traces, 0, ladders) / phases / len(entries)
    kept = np.flatnonzero(abs(values) > _DOUBLE_PRECISION * scale)
    return dict(zip(kept.tolist(), values[kept].tolist())), largest


def report_noise(finding: str) -> None:
    """Say what was cleaned, and how to keep it."""
    _logger.warning("%s, as that is rounding noise (--keep-noise leaves it in)", finding)
